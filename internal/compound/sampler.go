package compound

import (
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/random"
)

// Sampler draws from any severity by inversion, through a table that is right
// to about eight digits. Jumps and the outer 1 in 130,000 at each end go to
// the exact inverse. It is safe for concurrent use.
type Sampler struct {
	severity dist.Severity
	table    table
	// finer splits some of the rows that no cubic fits.
	finer [2 * halfRows]*[1 << finerBits]cubic
	// steps is set for a law with many atoms. It then stands in for the rows
	// that hold nothing else, and those give zero.
	steps *steps
}

const (
	finerBits = 6
	// mostFiner bounds the work on a law that is rough everywhere.
	mostFiner = 48
)

// NewSampler tabulates a severity, with some 8,000 calls of its inverse.
func NewSampler(severity dist.Severity) *Sampler {
	s := &Sampler{severity: severity, steps: newSteps(severity)}
	const rows = octaves << rowBits
	for i := range s.table {
		s.table[i] = cubic{math.NaN()}
	}
	var split int
	for row := rows + 1; row > 0; row-- {
		for half := range 2 {
			index, bits := half*halfRows+row, uint32(firstRow+row)<<placeBits
			if s.steps != nil && s.steps.owns[index] {
				s.table[index] = cubic{}
				continue
			}
			s.table[index] = s.fit(half, bits, 1<<placeBits)
			if math.IsNaN(s.table[index][0]) && split < mostFiner {
				split++
				s.finer[index] = new([1 << finerBits]cubic)
				for j := range s.finer[index] {
					const width = 1 << (placeBits - finerBits)
					s.finer[index][j] = s.fit(half, bits+uint32(j*width), width)
				}
			}
		}
	}
	return s
}

// exact is the loss that has the given probability beyond it, in its half.
func (s *Sampler) exact(half int, tail float64) float64 {
	if half == 0 {
		return s.severity.InverseSurvival(tail)
	}
	return s.severity.Quantile(tail)
}

// tailAt is the probability for which a float32's bits stand.
func tailAt(bits uint32) float64 { return float64(math.Float32frombits(bits)) * 0x1p-32 }

// fit passes a cubic through four places of a row, and checks it at a fifth.
func (s *Sampler) fit(half int, bits, width uint32) cubic {
	at := func(quarters uint32) float64 { return s.exact(half, tailAt(bits+quarters*width/4)) }
	y0, y4 := at(0), at(4)
	if y0 == y4 {
		return cubic{y0}
	}
	y1, y3 := at(1), at(3)
	// Newton's divided differences, at the quarters 0, 1, 3 and 4.
	d01, d13, d34 := y1-y0, (y3-y1)/2, y4-y3
	second := (d13 - d01) / 3
	third := ((d34-d13)/3 - second) / 4
	q := 4 / float64(width)
	c := cubic{y0, (d01 - second + 3*third) * q, (second - 4*third) * q * q, third * q * q * q}
	// Near a bound a cubic must not overshoot it, so the check is on the row's
	// rise as well as on its size.
	if miss := math.Abs(c.at(float64(width/2)) - at(2)); !(miss <= min(3e-8*min(y0, y4), 1e-4*math.Abs(y4-y0)+1e-14*y0)) {
		return cubic{math.NaN()}
	}
	return c
}

// mend gives the loss for a draw that met a row of NaN. The further random
// bits are used only in the far tails.
func (s *Sampler) mend(draw uint32, further func() float64) float64 {
	row, place := locate(draw)
	if finer := s.finer[row]; finer != nil {
		const shift = placeBits - finerBits
		if x := finer[place>>shift].at(float64(place & (1<<shift - 1))); !math.IsNaN(x) {
			return x
		}
	}
	within := 0.5
	if row%halfRows == 0 {
		within = further()
	}
	return s.exact(int(draw>>31), (float64(draw&^(1<<31))+within)*0x1p-32)
}

// Draw takes one loss from a stream, with one word. Years is faster for many.
func (s *Sampler) Draw(stream *random.Stream) float64 {
	word := stream.Uint64()
	row, place := locate(uint32(word))
	x := s.table[row].at(float64(place))
	switch {
	case math.IsNaN(x):
		return s.mend(uint32(word), func() float64 { return (float64(word>>32) + 0.5) * 0x1p-32 })
	case s.steps != nil && s.steps.owns[row]:
		return s.steps.at(uint32(word))
	}
	return x
}

// fill draws a path's n losses from number first on, a multiple of chunk, into
// the scratch space, and returns their sum.
func (s *Sampler) fill(work *scratch, key, tails *random.Key, path, first, n int) float64 {
	key.Words(path, first/2, work.words[:(n+15)/16*8])
	sum := evaluate(&s.table, work, n)
	if s.steps == nil && !math.IsNaN(sum) {
		return sum
	}
	losses := work.losses[:n]
	if s.steps != nil {
		s.steps.add(work, n)
	}
	for i := 0; math.IsNaN(sum); i++ {
		skip := slices.IndexFunc(losses[i:], math.IsNaN)
		if skip < 0 {
			break
		}
		i += skip
		losses[i] = s.mend(work.draw(i), func() float64 {
			var words [8]uint64
			tails.Words(path, (first+i)*len(words), words[:])
			return (float64(words[0]>>12) + 0.5) * 0x1p-52
		})
	}
	return addInLanes(losses)
}
