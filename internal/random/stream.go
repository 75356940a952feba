// Package random draws numbers that depend only on a seed, a risk's name and a
// path's number. Neither the number of workers, nor the order of the work, nor
// adding a risk changes any other draw.
//
//	key := random.NewKey(seed, "equity")
//	err := random.Run(ctx, random.Job{Task: "equity", Paths: len(out)}, func() func(random.Block) {
//		return func(b random.Block) {
//			for path := b.First; path < b.End; path++ {
//				stream := key.Path(path)
//				out[path] = stream.Normal()
//			}
//		}
//	})
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
)

// Key names one risk's random numbers. It never changes, so workers share it.
type Key struct {
	keys [rounds + 1]block
}

// NewKey is the key of the risk with that name. Make it once, not for each path.
func NewKey(seed uint64, risk string) *Key { return derive(block{seed}, risk) }

// Sub is the key of a named part of the risk, independent of the risk's own.
func (k *Key) Sub(name string) *Key { return derive(k.keys[0], name) }

func derive(parent block, name string) *Key {
	text := binary.LittleEndian.AppendUint64(nil, parent[0])
	text = binary.LittleEndian.AppendUint64(text, parent[1])
	digest := sha256.Sum256(append(text, name...))
	key := new(Key)
	expand(key.keys[:], block{binary.LittleEndian.Uint64(digest[:]), binary.LittleEndian.Uint64(digest[8:])})
	return key
}

// Path is the stream of one path, at its start. It costs next to nothing.
func (k *Key) Path(path int) Stream { return Stream{key: k, path: uint64(path), used: group} }

// Words fills words from a path's stream, starting at word number first. It is
// for kernels that cannot afford a Stream: both first and len(words) must be
// multiples of 8.
func (k *Key) Words(path, first int, words []uint64) {
	generate(k.keys[:], uint64(first/2), uint64(path), words)
}

// Stream is one path's sequence of draws. A copy repeats the same draws.
type Stream struct {
	key     *Key
	path    uint64
	counter uint64
	used    uint
	words   [group]uint64
}

// Uint64 draws 64 bits.
func (s *Stream) Uint64() uint64 {
	if s.used >= group {
		s.refill()
	}
	s.used++
	return s.words[(s.used-1)%group]
}

//go:noinline
func (s *Stream) refill() {
	s.generate(s.words[:])
	s.used = 0
}

func (s *Stream) generate(words []uint64) {
	generate(s.key.keys[:], s.counter, s.path, words)
	s.counter += uint64(len(words) / 2)
}

// Fill gives the words that as many calls of Uint64 would, several times faster.
func (s *Stream) Fill(words []uint64) {
	for ; len(words) > 0 && s.used < group; words = words[1:] {
		words[0] = s.Uint64()
	}
	whole := len(words) &^ (group - 1)
	s.generate(words[:whole])
	for i := whole; i < len(words); i++ {
		words[i] = s.Uint64()
	}
}

// Uniform draws from the open interval (0, 1), symmetrically: 1-u is exact.
func (s *Stream) Uniform() float64 { return uniform(s.Uint64()) }

func uniform(word uint64) float64 { return float64(int64(word>>11|1)) * 0x1p-53 }

// batch is how many words the block fills draw at once.
const batch = 64

// Uniforms fills out as calls of Uniform would.
func (s *Stream) Uniforms(out []float64) {
	var words [batch]uint64
	for len(out) > 0 {
		n := min(batch, len(out))
		s.Fill(words[:n])
		for i, word := range words[:n] {
			out[i] = uniform(word)
		}
		out = out[n:]
	}
}

// IntN draws from 0 to n-1 with one word. The bias is under n in 2^64.
func (s *Stream) IntN(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// Shuffle puts items in a random order.
func Shuffle[T any](s *Stream, items []T) {
	for i := len(items) - 1; i > 0; i-- {
		j := s.IntN(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
