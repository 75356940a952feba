// Package safefile writes files that are either whole or absent, whenever the
// process or the machine stops.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"regcap/internal/crash"
)

// Write replaces the file at path with content.
func Write(path string, content []byte, mode fs.FileMode) error {
	return Fill(path, mode, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Fill replaces the file at path with what fill writes, unless fill fails.
func Fill(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	partial, err := os.CreateTemp(dir, ".partial-*")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(fill(partial), partial.Chmod(mode), partial.Sync(), partial.Close()); err != nil {
		return err
	}
	crash.At("rename:" + filepath.Base(path))
	return Rename(partial.Name(), path)
}

// Rename moves a finished file into place and makes the move last.
func Rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		return err
	}
	// Some systems cannot sync a folder. The file is whole all the same.
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}
