package dist

import "math"

// invert solves LogSurvival(x) = logS for a law with no atoms, between lo and
// hi. It takes Newton's steps on the logarithms of x and of the nearer tail,
// and bisects when one leaves the bracket.
func invert(d Severity, logS, x, lo, hi float64) float64 {
	upper := logS < -math.Ln2
	target := logS
	if !upper {
		target = log1mExp(logS)
	}
	for step := range 200 {
		if !(x > lo && x < hi) || step > 40 {
			if x = halfway(lo, hi); x == lo {
				return hi
			}
		}
		tail := d.LogSurvival(x)
		gap := tail - target
		if !upper {
			tail = log1mExp(tail)
			gap = target - tail
		}
		if gap > 0 {
			lo = x
		} else {
			hi = x
		}
		move := gap / (x * math.Exp(d.LogPDF(x)-tail))
		if math.Abs(move) < 1e-10 && math.Abs(gap) < 1e-6 {
			return x + x*move
		}
		x *= math.Exp(move)
	}
	return hi
}

// smallest is the least x in [lo, hi] that passes a test that hi passes. It
// lands exactly on an atom.
func smallest(lo, hi float64, passes func(float64) bool) float64 {
	if passes(lo) {
		return lo
	}
	for {
		x := halfway(lo, hi)
		switch {
		case x == lo:
			return hi
		case passes(x):
			hi = x
		default:
			lo = x
		}
	}
}

// halfway has as many floating-point numbers below it as above it.
func halfway(lo, hi float64) float64 {
	a, b := math.Float64bits(math.Abs(lo)), math.Float64bits(math.Abs(hi))
	return math.Float64frombits(a + (b-a)/2)
}
