package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"regcap/internal/crash/crashtest"
	"regcap/internal/storetest"
)

// TestAKilledRunLosesNothing kills the real program at each step of its first
// run, and then runs it again.
func TestAKilledRunLosesNothing(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("builds the program, and needs SIGKILL")
	}
	program := filepath.Join(t.TempDir(), "regcap")
	if err := crashtest.Build(program); err != nil {
		t.Fatal(err)
	}
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		for _, step := range []string{"rename:regcap.key", "commit", "pulled", "computed", "rendered", "blobs", "stored", "appended", "sealed", "rename:report.pdf", "published"} {
			t.Run(step, func(t *testing.T) {
				place := empty(t)
				place.WriteWorkspace(t)
				run := func(crashAt string) ([]byte, error) {
					command := exec.Command(program, "run", "bank", "2025-12", "--dir", place.Dir)
					command.Env = append(os.Environ(), "REGCAP_CRASH="+crashAt)
					return command.CombinedOutput()
				}
				if output, err := run(step); err == nil || !strings.Contains(err.Error(), "killed") {
					t.Fatalf("it was not killed: %v\n%s", err, output)
				}
				if output, err := run(""); err != nil || !bytes.Contains(output, []byte("30,000.00")) {
					t.Fatalf("%v\n%s", err, output)
				}
				report := storetest.Whole(t, place.Open(t))
				copies, _ := filepath.Glob(filepath.Join(place.Dir, "out/bank/2025-12/*/report.*"))
				if report.Runs != 1 || len(report.Cautions) > 0 || len(copies) != 3 {
					t.Errorf("report %+v, copies %v", report, copies)
				}
			})
		}
	})
}
