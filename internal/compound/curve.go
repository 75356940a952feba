package compound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// tie is how far above a level's tail a probability may be and still count as
// equal to it: 0.98 + 0.01 must reach 0.99.
const tie = 4e-16

// curve is the survival function of a total whose losses lie on a lattice,
// over a window of it.
type curve struct {
	start, step float64
	// tail is the smallest probability that will be read from the curve, and
	// fill the share of the window at which it is expected.
	tail, fill float64
	// survival[k] is P(S > start + k x step).
	survival []float64
	// before is P(S > start) off the lattice.
	before float64
	// mean is the lattice law's. It differs from the formulas' by rounding
	// alone, but a TCE would magnify that.
	mean float64
	// wrapped bounds the mass that came round from beyond the window. Rounding
	// is about noise x exp(growth x k).
	wrapped, noise, growth float64
}

func (c *curve) node(k int) float64 { return c.start + float64(k)*c.step }

// doubt is how far survival[k] may be from the lattice law's.
func (c *curve) doubt(k int) float64 { return c.wrapped + c.noise*math.Exp(c.growth*float64(k)) }

// first is the first point whose survival is at most tail, or else the number of points.
func (c *curve) first(tail float64) int {
	bound := tail + tie + c.doubt(int(c.fill*float64(len(c.survival))))
	if k := slices.IndexFunc(c.survival, func(s float64) bool { return s <= bound }); k >= 0 {
		return k
	}
	return len(c.survival)
}

// quantile interpolates: the lattice law's survival at a point stands for the
// true one half a step further on. The error is that of wrapping and rounding.
func (c *curve) quantile(tail float64) Estimate {
	k := min(c.first(tail), len(c.survival)-1)
	to := c.node(k) + c.step/2
	drop := c.mass(k)
	if !(drop > 0) {
		return Estimate{to, c.step}
	}
	back := (to - max(to-c.step, c.start)) * min(max((tail-c.survival[k])/drop, 0), 1)
	return Estimate{to - back, c.step * min(c.doubt(k)/drop, 1)}
}

// mass is the probability at point k, without the years that have no loss.
func (c *curve) mass(k int) float64 {
	switch {
	case k < 0 || k >= len(c.survival):
		return 0
	case k == 0:
		return c.before - c.survival[0]
	}
	return c.survival[k-1] - c.survival[k]
}

// roughness bounds what reading between the points can miss at a tail. On a
// smooth law that falls with the square of the step. At an atom or a gap it is
// a step or two, and grids may agree there by chance.
func (c *curve) roughness(tail float64) (quantile, tce float64) {
	at := min(c.first(tail), len(c.survival)-1)
	var uneven, heaviest float64
	for k := at - 1; k <= at+2; k++ {
		a, b := math.Abs(c.mass(k-1)), math.Abs(c.mass(k))
		uneven, heaviest = max(uneven, math.Abs(a-b)/(a+b+c.doubt(at)-c.wrapped)), max(heaviest, a)
	}
	return c.step * min(uneven*(0.3+8*uneven), 2), c.step * min(heaviest/tail*(1+4*uneven)/8, 1)
}

// tce comes from the mean and the body, so the tail beyond the window does not
// enter: TCE = VaR + (mean - E min(S, VaR))/tail. That also splits an atom.
func (c *curve) tce(tail float64) Estimate {
	k := min(c.first(tail), len(c.survival)-1)
	excess := c.mean - c.start - c.step*floats.SumCompensated(c.survival[:k])
	// The rounding of many points largely cancels.
	doubt := c.step*(c.wrapped*float64(k)+(c.doubt(k)-c.wrapped)*math.Sqrt(float64(k))) + roundoff*c.mean
	return Estimate{c.node(k) + max(excess, 0)/tail, doubt / tail}
}

// exactTCE has an error only if it would show in the digits that are kept.
func (c *curve) exactTCE(tail float64) Estimate {
	tce := c.tce(tail)
	if tce.share() < 1e-9 {
		tce.Error = 0
	}
	return tce
}

// nest is one window at three steps, each twice the last. Its errors come from
// the changes between them.
type nest [3]*curve

func (n nest) quantile(tail float64) Estimate {
	fine := n[0].quantile(tail)
	middle, coarse := n[1].quantile(tail).Value, n[2].quantile(tail).Value
	rough, _ := n[0].roughness(tail)
	fine.Error += max(remaining(fine.Value, middle, coarse), rough)
	return fine
}

func (n nest) tce(tail float64) Estimate {
	fine := n[0].tce(tail)
	_, rough := n[0].roughness(tail)
	fine.Error += remaining(fine.Value, n[1].tce(tail).Value, n[2].tce(tail).Value) + rough
	return fine
}

// remaining bounds the error of the finest of three results. On a smooth law
// each halving of the step leaves a quarter of the error, and the last change
// is three times too much. While the step is above most losses, a halving
// leaves a half or more, and the changes still to come are summed.
func remaining(fine, middle, coarse float64) float64 {
	const slowest, margin = 1.35, 1.5
	last, earlier := math.Abs(fine-middle), math.Abs(middle-coarse)
	if last == 0 {
		return earlier / 4
	}
	return max(last*max(1, margin/(max(earlier/last, slowest)-1)), earlier/4)
}
