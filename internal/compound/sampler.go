package compound

import (
	"math"

	"regcap/internal/dist"
	"regcap/internal/random"
)

// Sampler draws from any severity by inversion, through a table that is right
// to about eight digits of the loss, or of the median if that is larger. Jumps
// and the outer 1 in 130,000 at each end go to the exact inverse. It is safe
// for concurrent use.
type Sampler struct {
	severity dist.Severity
	// median is that of the losses above zero.
	median float64
	table  table
	// finer splits the rows that no cubic fits.
	finer [2 * halfRows]*split
	// steps is set for a law with many atoms.
	steps *steps
}

// split is a row, or a part of one, in equal parts.
type split struct {
	parts [1 << splitBits]cubic
	finer [1 << splitBits]*split
}

const (
	splitBits = 4
	// narrowestPart, as a number of bits of the place, ends the splitting.
	narrowestPart = placeBits - 3*splitBits
	// mostSplits bounds the work on a law that is rough everywhere.
	mostSplits = 200
)

// NewSampler tabulates a severity, with some 1,000 calls of its inverse.
func NewSampler(severity dist.Severity) *Sampler {
	s := &Sampler{severity: severity, median: severity.InverseSurvival(severity.Survival(0) / 2), steps: newSteps(severity)}
	for i := range s.table {
		s.table[i] = cubic{math.NaN()}
	}
	splits := mostSplits
	// The likeliest rows come first, and have first call on the splits.
	for row, rows := octaves<<rowBits+1, 1; row > 0; row, rows = row-1<<rowBits, 1<<rowBits {
		for half := range 2 {
			s.tabulate(half, row, rows, &splits)
		}
	}
	return s
}

// tabulate fills some rows of one octave. Where the inverse is smooth over all
// of them, a polynomial stands in for it, because a mixture's is slow.
func (s *Sampler) tabulate(half, first, rows int, splits *int) {
	const fewRows = 4
	start := func(row int) uint32 { return uint32(firstRow+row) << placeBits }
	if s.steps != nil && s.steps.serves(half, start(first), start(first+rows)) {
		return
	}
	inverse := func(tail float64) float64 { return s.exact(half, tail) }
	if rows > 1 {
		smooth := false
		if rows > fewRows {
			inverse, smooth = standIn(inverse, tailAt(start(first)), tailAt(start(first+rows)))
		}
		if !smooth {
			s.tabulate(half, first+rows/2, rows/2, splits)
			s.tabulate(half, first, rows/2, splits)
			return
		}
	}
	for row := first; row < first+rows; row++ {
		s.table[half*halfRows+row], s.finer[half*halfRows+row] = s.fitOrSplit(inverse, start(row), placeBits, splits)
	}
}

// standIn is a cheap function that agrees with a monotone one to ten digits, if
// there is one. An atom or a gap, however narrow, moves all that lies past it,
// and so cannot hide between the points.
func standIn(f func(float64) float64, from, to float64) (func(float64) float64, bool) {
	a, b := f(from), f(to)
	if a == b {
		return func(float64) float64 { return a }, true
	}
	p, fits := interpolate(f, from, to, min(1e-11*min(a, b), 1e-8*math.Abs(a-b)))
	return func(x float64) float64 { return p.at(2*(x-from)/(to-from) - 1) }, fits
}

func (s *Sampler) fitOrSplit(inverse func(float64) float64, start, widthBits uint32, splits *int) (cubic, *split) {
	c := s.fit(inverse, start, 1<<widthBits)
	if !math.IsNaN(c[0]) || widthBits == narrowestPart || *splits == 0 {
		return c, nil
	}
	*splits--
	finer := new(split)
	widthBits -= splitBits
	for i := range finer.parts {
		finer.parts[i], finer.finer[i] = s.fitOrSplit(inverse, start+uint32(i)<<widthBits, widthBits, splits)
	}
	return c, finer
}

// exact is the loss that has the given probability beyond it, in its half.
func (s *Sampler) exact(half int, tail float64) float64 {
	if half == 0 {
		return s.severity.InverseSurvival(tail)
	}
	return s.severity.Quantile(tail)
}

// tailAt is the probability for which a float32's bits stand.
func tailAt(place uint32) float64 { return float64(math.Float32frombits(place)) * 0x1p-32 }

// fit passes a cubic through four places of a row, and checks it at a fifth.
func (s *Sampler) fit(inverse func(float64) float64, start, width uint32) cubic {
	at := func(quarters uint32) float64 { return inverse(tailAt(start + quarters*width/4)) }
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
	if miss := math.Abs(c.at(float64(width/2)) - at(2)); !(miss <= min(3e-8*max(min(y0, y4), s.median), 1e-4*math.Abs(y4-y0)+1e-14*y0)) {
		return cubic{math.NaN()}
	}
	return c
}

// lookCloser gives the loss of a draw whose row is NaN, or NaN if no table has it.
func (s *Sampler) lookCloser(draw uint32) float64 {
	if s.steps != nil {
		if atom := s.steps.at(draw); !math.IsNaN(atom) {
			return atom
		}
	}
	row, place := locate(draw)
	x := math.NaN()
	for finer, shift := s.finer[row], placeBits-splitBits; finer != nil; shift -= splitBits {
		part := place >> shift
		place &= 1<<shift - 1
		x, finer = finer.parts[part].at(float64(place)), finer.finer[part]
	}
	return x
}

// invert gives a draw's exact loss. In the far tails, where 32 bits are too
// coarse, further ones place it within its draw.
func (s *Sampler) invert(draw, further uint32) float64 {
	return s.exact(int(draw>>31), (float64(draw&^(1<<31))+(float64(further)+0.5)*0x1p-32)*0x1p-32)
}

// Draw takes one loss from a stream, with one word. Append is faster for many.
func (s *Sampler) Draw(stream *random.Stream) float64 {
	word := stream.Uint64()
	draw := uint32(word)
	row, place := locate(draw)
	x := s.table[row].at(float64(place))
	if math.IsNaN(x) {
		x = s.lookCloser(draw)
	}
	if math.IsNaN(x) {
		x = s.invert(draw, uint32(word>>32))
	}
	return x
}

// fill draws a path's n losses from number first on, a multiple of chunk, into
// the scratch space, and returns their sum.
func (s *Sampler) fill(work *scratch, key, tails *random.Key, path, first, n int) float64 {
	key.Words(path, first/2, work.words[:(n+15)/16*8])
	var sum float64
	if s.steps != nil && s.steps.lead {
		sum = climb(s.steps, work, n)
	} else {
		sum = evaluate(&s.table, work, n)
	}
	if !math.IsNaN(sum) {
		return sum
	}
	sum, missing := sweep(work, n)
	for _, i := range work.missing[:missing] {
		draw := work.draw(int(i))
		row, place := locate(draw)
		x := s.table[row%(2*halfRows)].at(float64(place))
		if math.IsNaN(x) {
			x = s.lookCloser(draw)
		}
		if math.IsNaN(x) {
			var further [8]uint64
			tails.Words(path, (first+int(i))*len(further), further[:])
			x = s.invert(draw, uint32(further[0]))
		}
		work.losses[i] = x
		sum += x
	}
	return sum
}
