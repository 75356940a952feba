// Package scratch is a temporary file for what is too large to keep in memory.
package scratch

import (
	"fmt"
	"os"
	"slices"
	"sync"
)

// pendingBytes are gathered for each write, since small writes cost far more.
const pendingBytes = 1 << 20

// File holds blocks of bytes until it is closed. The zero value is ready to
// use, and touches the disk only once it holds more than a megabyte.
type File struct {
	mu   sync.Mutex
	file *os.File
	// pending follows the written bytes.
	written int64
	pending []byte
	// named is set where the system would not unlink an open file.
	named bool
}

// Block is where some bytes lie in a File.
type Block struct {
	offset int64
	size   int
}

// Open makes the file at once, to learn early that it cannot be made.
func (f *File) Open() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.write(nil)
}

// Add stores a block.
func (f *File) Add(content []byte) (Block, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	block := Block{f.written + int64(len(f.pending)), len(content)}
	if len(f.pending)+len(content) > pendingBytes {
		if err := f.write(f.pending); err != nil {
			return Block{}, err
		}
		f.pending = f.pending[:0]
	}
	if len(content) > pendingBytes {
		return block, f.write(content)
	}
	f.pending = append(f.pending, content...)
	return block, nil
}

func (f *File) write(content []byte) error {
	if f.file == nil {
		file, err := os.CreateTemp("", "regcap-")
		if err != nil {
			return fmt.Errorf("making a temporary file: %w", err)
		}
		// Unlinked at once, a ledger is not left lying about by a killed process.
		f.file, f.named = file, os.Remove(file.Name()) != nil
	}
	if _, err := f.file.WriteAt(content, f.written); err != nil {
		return fmt.Errorf("writing a temporary file: %w", err)
	}
	f.written += int64(len(content))
	return nil
}

// AppendTo appends a block's bytes to dst.
func (f *File) AppendTo(dst []byte, block Block) ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if at := int(block.offset - f.written); at >= 0 {
		if at+block.size > len(f.pending) {
			return nil, fmt.Errorf("reading a temporary file: %w", os.ErrClosed)
		}
		return append(dst, f.pending[at:at+block.size]...), nil
	}
	start := len(dst)
	dst = slices.Grow(dst, block.size)[:start+block.size]
	if _, err := f.file.ReadAt(dst[start:], block.offset); err != nil {
		return nil, fmt.Errorf("reading a temporary file: %w", err)
	}
	return dst, nil
}

// Close gives the space back.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	file := f.file
	if f.file, f.written, f.pending = nil, 0, nil; file == nil {
		return nil
	}
	if err := file.Close(); err != nil || !f.named {
		return err
	}
	return os.Remove(file.Name())
}
