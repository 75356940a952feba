package dist

import "math"

// Lognormal has a normal logarithm, of mean Mu and standard deviation Sigma.
type Lognormal struct {
	smooth
	Mu, Sigma float64
}

func (d Lognormal) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d Lognormal) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d Lognormal) CDF(x float64) float64             { return normalSurvival(-d.standard(x)) }
func (d Lognormal) Survival(x float64) float64        { return normalSurvival(d.standard(x)) }
func (d Lognormal) LogSurvival(x float64) float64     { return NormalLogSurvival(d.standard(x)) }
func (d Lognormal) Mean() float64                     { return math.Exp(d.Mu + d.Sigma*d.Sigma/2) }
func (d Lognormal) String() string                    { return write("lognormal", d.Mu, d.Sigma) }

func (d Lognormal) LogPDF(x float64) float64 {
	if x <= 0 {
		return -inf
	}
	logX := math.Log(x)
	z := (logX - d.Mu) / d.Sigma
	return -z*z/2 - logX - math.Log(d.Sigma) - logRoot2Pi
}

func (d Lognormal) Variance() float64 {
	v := d.Sigma * d.Sigma
	return math.Exp(2*d.Mu + v + logExpm1(v))
}

func (d Lognormal) Excess(a, b float64) float64 {
	share := logNormalBetween(d.standard(a)-d.Sigma, d.standard(b)-d.Sigma)
	return excessFrom(d, a, b, d.Mu+d.Sigma*d.Sigma/2+share)
}

func (d Lognormal) standard(x float64) float64 {
	if x <= 0 {
		return -inf
	}
	return (math.Log(x) - d.Mu) / d.Sigma
}

func (d Lognormal) atLogSurvival(logS float64) float64 {
	return math.Exp(d.Mu + d.Sigma*normalAtLogSurvival(logS))
}
