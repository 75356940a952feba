package compound

import (
	"context"
	"math"

	"regcap/internal/dist"
)

// span is the largest step of which every possible loss is a multiple, or 0 if
// there is none as large as least.
func (t *total) span(least float64) float64 {
	var span float64
	for _, part := range t.parts {
		if !dist.IsDiscrete(part.Severity) {
			return 0
		}
		for _, atom := range part.Severity.Atoms() {
			if span = commonStep(span, atom.X); span > 0 && span < least {
				return 0
			}
		}
	}
	return span
}

// commonStep is Euclid's algorithm for amounts such as 0.1, which binary cannot
// hold. It follows the continued fraction of their ratio until only rounding is left.
func commonStep(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	if a == 0 {
		return b
	}
	ratio := b / a
	rest, before, parts := ratio, 0.0, 1.0
	for parts < 1e9 && math.Abs(ratio*parts-math.Round(ratio*parts)) > 1e-14*ratio*parts {
		rest = 1 / (rest - math.Floor(rest))
		before, parts = parts, math.Floor(rest)*parts+before
	}
	return a / parts
}

// exactly computes the total on the lattice that its losses already lie on. It
// gives nil if there is none, or if the tail is more than most points away.
func (t *total) exactly(ctx context.Context, method gridMethod, tail float64, most int) (*curve, error) {
	for _, part := range t.parts {
		if !dist.IsDiscrete(part.Severity) {
			return nil, nil
		}
	}
	// A rough answer tells how many points an exact one takes.
	rough, err := t.refine(ctx, byTransform, goal{tails: []float64{tail}, tolerance: 0.01}, t.firstGrid(tail, 0.01))
	if err != nil {
		return nil, err
	}
	reach := rough.quantile(tail).Value
	if method.slides {
		// The window will be some twenty deviations wide, or else start at zero.
		var variance float64
		for _, part := range t.parts {
			mean := part.Severity.Mean()
			variance += part.Frequency.Mean()*part.Severity.Variance() + part.Frequency.Variance()*mean*mean
		}
		reach = min(reach, max(reach-t.mean, 0)/10+12*math.Sqrt(variance))
	}
	span := t.span(reach / float64(most) / aimedFill)
	if span == 0 {
		return nil, nil
	}
	// Room to spare makes wrapping and rounding vanish, and is cheap on a small lattice.
	points := max(powerOfTwo(reach/span/aimedFill), min(powerOfTwo(8*reach/span), 1<<13), 64)
	for ; points <= most; points *= 2 {
		c := &curve{step: span, tail: tail, fill: min(max(reach/span/float64(points), 0.1), aimedFill), mean: t.mean}
		cells := t.latticeCells(span, points)
		if method.slides {
			c.start = t.floor(cells, span)
		}
		// A second pass tilts for the place where the first found the tail.
		for range 2 {
			if err := method.solve(ctx, t, cells, c); err != nil {
				return nil, err
			}
			fill := float64(c.first(tail)+1) / float64(points)
			if fill > 0.8 {
				break
			}
			if fill <= c.fill+0.05 {
				return c, nil
			}
			c.fill = fill
		}
	}
	return nil, nil
}

func (t *total) latticeCells(span float64, points int) [][]float64 {
	all := make([][]float64, len(t.parts))
	for i, part := range t.parts {
		cells := make([]float64, points)
		for _, atom := range part.Severity.Atoms() {
			if k := int(min(math.Round(atom.X/span), float64(points))); k > 0 {
				cells[k-1] += atom.P
			}
		}
		for k := points - 2; k >= 0; k-- {
			cells[k] += cells[k+1]
		}
		all[i] = cells
	}
	return all
}
