package dist

import "math"

// Gamma has a density proportional to x^(Shape-1) exp(-x/Scale).
type Gamma struct {
	smooth
	Shape, Scale float64
}

func (d Gamma) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d Gamma) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d Gamma) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d Gamma) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d Gamma) LogSurvival(x float64) float64     { return logGammaUpper(d.Shape, x/d.Scale) }
func (d Gamma) Mean() float64                     { return d.Shape * d.Scale }
func (d Gamma) Variance() float64                 { return d.Shape * d.Scale * d.Scale }
func (d Gamma) String() string                    { return write("gamma", d.Shape, d.Scale) }

func (d Gamma) LogPDF(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return -inf
	}
	return logGammaKernel(d.Shape, x/d.Scale) - math.Log(x)
}

func (d Gamma) Excess(a, b float64) float64 {
	return excessFrom(d, a, b, math.Log(d.Mean())+logGammaBetween(d.Shape+1, a/d.Scale, b/d.Scale))
}

func (d Gamma) atLogSurvival(logS float64) float64 {
	if logS >= 0 {
		return 0
	}
	if math.IsInf(logS, -1) {
		return inf
	}
	// Wilson and Hilferty's cube, or the first term of the lower tail's series.
	c := 1 / (9 * d.Shape)
	root := 1 - c + normalAtLogSurvival(logS)*math.Sqrt(c)
	low := math.Exp((log1mExp(logS) + lgamma(d.Shape+1)) / d.Shape)
	if low == 0 {
		return 0
	}
	return invert(d, logS, d.Scale*max(d.Shape*root*root*root, low), 0, inf)
}
