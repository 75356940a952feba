package main

import (
	"context"
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed *.py *.R
var scripts embed.FS

// timing is what a peer's script prints. Its start-up is not in the seconds.
type timing struct {
	version string
	seconds float64
	// answer, if there is one, shows that the peer did the same work.
	answer float64
}

func runScript(ctx context.Context, interpreter, name string, repeats int, args ...string) (timing, error) {
	folder, err := os.MkdirTemp("", "peers")
	if err != nil {
		return timing{}, err
	}
	defer os.RemoveAll(folder)
	if err := os.CopyFS(folder, scripts); err != nil {
		return timing{}, err
	}
	command := exec.CommandContext(ctx, interpreter, append([]string{filepath.Join(folder, name), strconv.Itoa(repeats)}, args...)...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return timing{}, fmt.Errorf("%s %s: %w; it needs python3-numpy, r-cran-actuar and r-cran-fitdistrplus", interpreter, name, err)
	}
	var t timing
	if n, _ := fmt.Fscan(strings.NewReader(string(output)), &t.version, &t.seconds, &t.answer); n < 2 {
		return timing{}, fmt.Errorf("%s printed %q", name, output)
	}
	return t, nil
}
