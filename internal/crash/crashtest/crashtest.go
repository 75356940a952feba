// Package crashtest builds the program for the tests that kill it.
package crashtest

import (
	"fmt"
	"os/exec"
)

// Build writes regcap to path, with the steps of package crash armed.
func Build(path string) error {
	if output, err := exec.Command("go", "build", "-tags", "crashpoints", "-ldflags", "-s -w", "-o", path, "regcap/cmd/regcap").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
}
