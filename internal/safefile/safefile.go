// Package safefile writes files that are either whole or absent, whenever the
// process or the machine stops.
package safefile

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"regcap/internal/crash"
	"regcap/internal/snapshot"
)

const (
	partialPrefix = ".regcap-partial-"
	// abandoned is far longer than any living writer leaves its file alone.
	abandoned = 24 * time.Hour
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
	sweep(dir)
	partial, err := os.OpenFile(filepath.Join(dir, partialPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(fill(partial), partial.Sync(), partial.Close()); err != nil {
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

// sweep removes what killed writers left behind, as far as it can.
func sweep(dir string) {
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), partialPrefix) {
			continue
		}
		if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > abandoned {
			_ = os.Remove(filepath.Join(dir, file.Name()))
		}
	}
}

// Digest is the SHA-256 of a file, which is never all in memory.
func Digest(path string) (snapshot.Digest, error) { return Copy(io.Discard, path) }

// Copy writes a file's content to w, and returns the digest of what it wrote.
func Copy(w io.Writer, path string) (snapshot.Digest, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(io.MultiWriter(w, hash), file)
	return snapshot.Digest(hex.EncodeToString(hash.Sum(nil))), err
}
