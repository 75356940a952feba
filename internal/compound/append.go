package compound

import "regcap/internal/random"

// Append appends n losses of a path, from its loss number first on, which must
// be a multiple of 16. A loss depends only on the two keys, the path and its
// number, so a path can be drawn in pieces, and drawn again. The second key
// serves the far tails.
func (s *Sampler) Append(losses []float64, key, tails *random.Key, path, first, n int) []float64 {
	work := scratches.Get().(*scratch)
	for end := first + n; first < end; first += chunk {
		size := min(chunk, end-first)
		s.fill(work, key, tails, path, first, size)
		losses = append(losses, work.losses[:size]...)
	}
	scratches.Put(work)
	return losses
}
