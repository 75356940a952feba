package snapshot

import (
	"context"
	"fmt"
	"sync"

	"regcap/internal/scratch"
)

// Spool holds the blobs of a pull in a temporary file until they are stored.
type Spool struct {
	file   scratch.File
	mu     sync.Mutex
	blocks map[Digest]scratch.Block
}

// NewSpool makes an empty spool, and fails if no temporary file can be made.
func NewSpool() (*Spool, error) {
	spool := &Spool{blocks: map[Digest]scratch.Block{}}
	return spool, spool.file.Open()
}

// Put keeps a copy of content.
func (s *Spool) Put(content []byte) (Digest, error) {
	digest := DigestOf(content)
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, held := s.blocks[digest]; held {
		return digest, nil
	}
	block, err := s.file.Add(content)
	if err != nil {
		return "", err
	}
	s.blocks[digest] = block
	return digest, nil
}

// Blob returns what was put under a digest.
func (s *Spool) Blob(_ context.Context, digest Digest) ([]byte, error) {
	s.mu.Lock()
	block, held := s.blocks[digest]
	s.mu.Unlock()
	if !held {
		return nil, fmt.Errorf("the spool holds no blob %s", digest)
	}
	return s.file.AppendTo(nil, block)
}

// Close discards the blobs.
func (s *Spool) Close() error { return s.file.Close() }
