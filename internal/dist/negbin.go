package dist

import "math"

// NegBin counts the failures before the Size-th success. Mu is its mean, which
// keeps its digits where the chance of success is near 1. The geometric law
// is the one of size 1.
type NegBin struct {
	Size, Mu float64
}

// P is the chance of success.
func (d NegBin) P() float64 { return d.Size / (d.Size + d.Mu) }

func (d NegBin) Mean() float64                      { return d.Mu }
func (d NegBin) Variance() float64                  { return d.Mu * (1 + d.Mu/d.Size) }
func (d NegBin) ScaleMean(factor float64) Frequency { return NegBin{d.Size, d.Mu * factor} }
func (d NegBin) String() string                     { return write("negbin", d.Size, d.Mu) }

func (d NegBin) LogPMF(k int) float64 {
	logP, logQ := d.logs()
	switch {
	case k < 0:
		return -inf
	case k == 0:
		return d.Size * logP
	}
	n := float64(k)
	return d.Size*logP + n*logQ - math.Log(n) - logBeta(d.Size, n)
}

func (d NegBin) CDF(k int) float64 {
	lower, _ := d.logTails(k)
	return math.Exp(lower)
}

func (d NegBin) Survival(k int) float64 {
	_, upper := d.logTails(k)
	return math.Exp(upper)
}

func (d NegBin) Quantile(p float64) int {
	return countQuantile(d, p, (1+2*d.Mu/d.Size)/math.Sqrt(d.Variance()))
}

func (d NegBin) LogPGF1p(w complex128) complex128 {
	return timesLog1p(-d.Size, scaled(w, -d.Mu/d.Size))
}

func (d NegBin) Panjer() (a, b float64, ok bool) {
	q := d.Mu / (d.Size + d.Mu)
	return q, (d.Size - 1) * q, true
}

func (d NegBin) Over(periods float64) (Frequency, error) {
	return NegBin{d.Size * periods, d.Mu * periods}, nil
}

func (d NegBin) logs() (logP, logQ float64) {
	return -math.Log1p(d.Mu / d.Size), -math.Log1p(d.Size / d.Mu)
}

func (d NegBin) logTails(k int) (lower, upper float64) {
	if k < 0 {
		return -inf, 0
	}
	logP, logQ := d.logs()
	return logBetaTails(d.Size, float64(k)+1, logP, logQ)
}
