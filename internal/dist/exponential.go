package dist

import "math"

// Exponential has S(x) = exp(-x/Scale). Scale is its mean.
type Exponential struct {
	smooth
	Scale float64
}

func (d Exponential) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d Exponential) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d Exponential) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d Exponential) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d Exponential) LogSurvival(x float64) float64     { return -max(x, 0) / d.Scale }
func (d Exponential) Mean() float64                     { return d.Scale }
func (d Exponential) Variance() float64                 { return d.Scale * d.Scale }
func (d Exponential) Excess(a, b float64) float64       { return d.Scale * d.CDF(b-a) }
func (d Exponential) String() string                    { return write("exponential", d.Scale) }

func (d Exponential) LogPDF(x float64) float64 {
	if x < 0 {
		return -inf
	}
	return -x/d.Scale - math.Log(d.Scale)
}

func (d Exponential) atLogSurvival(logS float64) float64 { return math.Abs(logS) * d.Scale }
