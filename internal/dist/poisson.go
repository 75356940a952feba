package dist

import "math"

// Poisson has P(k) = exp(-Lambda) Lambda^k / k!. Lambda is its mean.
type Poisson struct {
	Lambda float64
}

func (d Poisson) Mean() float64                           { return d.Lambda }
func (d Poisson) Variance() float64                       { return d.Lambda }
func (d Poisson) Quantile(p float64) int                  { return countQuantile(d, p, 1/math.Sqrt(d.Lambda)) }
func (d Poisson) LogPGF1p(w complex128) complex128        { return scaled(w, d.Lambda) }
func (d Poisson) Panjer() (a, b float64, ok bool)         { return 0, d.Lambda, true }
func (d Poisson) Over(periods float64) (Frequency, error) { return d.ScaleMean(periods), nil }
func (d Poisson) ScaleMean(factor float64) Frequency      { return Poisson{d.Lambda * factor} }
func (d Poisson) String() string                          { return write("poisson", d.Lambda) }

func (d Poisson) LogPMF(k int) float64 {
	switch {
	case k < 0:
		return -inf
	case k == 0:
		return -d.Lambda
	}
	return logGammaKernel(float64(k), d.Lambda) - math.Log(float64(k))
}

func (d Poisson) CDF(k int) float64 {
	if k < 0 {
		return 0
	}
	return math.Exp(logGammaUpper(float64(k)+1, d.Lambda))
}

func (d Poisson) Survival(k int) float64 {
	if k < 0 {
		return 1
	}
	return math.Exp(logGammaLower(float64(k)+1, d.Lambda))
}
