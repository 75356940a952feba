// Package scratch is a temporary file for what is too large to keep in memory.
package scratch

import (
	"fmt"
	"os"
	"slices"
	"sync"
)

// File holds blocks of bytes until it is closed. The zero value is ready to
// use, and touches the disk only when the first block is added.
type File struct {
	mu   sync.Mutex
	file *os.File
	size int64
	// named is set where the system would not unlink an open file.
	named bool
}

// Block is where some bytes lie in a File.
type Block struct {
	offset int64
	size   int
}

// Add stores a block.
func (f *File) Add(content []byte) (Block, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.file == nil {
		file, err := os.CreateTemp("", "regcap-")
		if err != nil {
			return Block{}, fmt.Errorf("making a temporary file: %w", err)
		}
		// Unlinked at once, a ledger is not left lying about by a killed process.
		f.file, f.named = file, os.Remove(file.Name()) != nil
	}
	block := Block{f.size, len(content)}
	if _, err := f.file.WriteAt(content, f.size); err != nil {
		return Block{}, fmt.Errorf("writing a temporary file: %w", err)
	}
	f.size += int64(len(content))
	return block, nil
}

// AppendTo appends a block's bytes to dst.
func (f *File) AppendTo(dst []byte, block Block) ([]byte, error) {
	f.mu.Lock()
	file := f.file
	f.mu.Unlock()
	start := len(dst)
	dst = slices.Grow(dst, block.size)[:start+block.size]
	if _, err := file.ReadAt(dst[start:], block.offset); err != nil {
		return nil, fmt.Errorf("reading a temporary file: %w", err)
	}
	return dst, nil
}

// Close gives the space back.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	file := f.file
	if file == nil {
		return nil
	}
	f.file, f.size = nil, 0
	if err := file.Close(); err != nil || !f.named {
		return err
	}
	return os.Remove(file.Name())
}
