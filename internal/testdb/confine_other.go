//go:build !linux

package testdb

import (
	"errors"
	"os"
	"os/exec"
)

// confine accepts only an ordinary user of a system with Unix sockets and signals.
func confine(*exec.Cmd, string, string) error {
	if os.Geteuid() <= 0 {
		return errors.New("it takes Linux, or an ordinary user of another Unix")
	}
	return nil
}
