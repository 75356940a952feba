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

// firstNear is first for an answer known to be near k.
func (c *curve) firstNear(k int, tail float64) int {
	const reach = 8
	end := min(k+reach, len(c.survival)-1)
	for k = max(k-reach, 0); k < end && c.survival[k] > tail; {
		k++
	}
	return k
}

// between reads the quantile off the line that ends at point k. The lattice
// law's survival at a point stands for the true one half a step further on.
func (c *curve) between(k int, tail float64) Estimate {
	from, to, above := c.start, c.node(k)+c.step/2, c.before
	if k > 0 {
		from, above = to-c.step, c.survival[k-1]
	}
	drop := above - c.survival[k]
	if !(drop > 0) {
		return Estimate{to, c.step}
	}
	return Estimate{from + (to-from)*min(max((above-tail)/drop, 0), 1), c.step * c.doubt(k) / drop}
}

// quantile has the error that wrapping and rounding cause.
func (c *curve) quantile(tail float64) Estimate {
	return c.between(min(c.first(tail), len(c.survival)-1), tail)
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
	fine.Error += max(remaining(fine.Value, middle, coarse), n.roughness(tail))
	return fine
}

func (n nest) tce(tail float64) Estimate {
	fine := n[0].tce(tail)
	fine.Error += remaining(fine.Value, n[1].tce(tail).Value, n[2].tce(tail).Value)
	return fine
}

// remaining bounds the error of the finest of three results. On a smooth law
// each halving of the step leaves a quarter of the error, and the last change
// is three times too much. While the step is above most losses, a halving
// leaves a half or more, and the changes still to come are summed.
func remaining(fine, middle, coarse float64) float64 {
	const slowest, margin = 1.35, 1.2
	last, earlier := math.Abs(fine-middle), math.Abs(middle-coarse)
	if last == 0 {
		return earlier / 4
	}
	return max(last*max(1, margin/(max(earlier/last, slowest)-1)), earlier/4)
}

// roughness is how far apart the two finer curves are around the quantile. At
// an atom they may cross just at the level, and agree there by chance.
func (n nest) roughness(tail float64) float64 {
	fine, middle := n[0], n[1]
	at := fine.first(tail)
	var widest float64
	for k := max(at-2, 1); k < min(at+2, len(fine.survival)); k++ {
		if fine.survival[k-1]-fine.survival[k] > 100*fine.doubt(k) {
			s := (fine.survival[k-1] + fine.survival[k]) / 2
			widest = max(widest, math.Abs(middle.between(middle.firstNear(k/2, s), s).Value-fine.node(k)))
		}
		if s := fine.survival[k]; k+1 < len(fine.survival) && min(fine.survival[k-1]-s, s-fine.survival[k+1]) > 100*fine.doubt(k) {
			widest = max(widest, math.Abs(middle.between(middle.firstNear(k/2, s), s).Value-fine.node(k)-fine.step/2))
		}
	}
	return min(2*widest, 1.5*fine.step)
}
