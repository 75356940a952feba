package dist

import "math"

// LogWeibull has a Weibull logarithm: S(x) = exp(-(log(x)/Scale)^Shape), x > 1.
type LogWeibull struct {
	smooth
	Shape, Scale float64
}

func (d LogWeibull) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d LogWeibull) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d LogWeibull) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d LogWeibull) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d LogWeibull) LogSurvival(x float64) float64     { return d.ofLog().LogSurvival(math.Log(max(x, 1))) }
func (d LogWeibull) Mean() float64                     { return d.Excess(0, inf) }
func (d LogWeibull) Breaks() []float64                 { return []float64{1} }
func (d LogWeibull) String() string                    { return write("logweibull", d.Shape, d.Scale) }

func (d LogWeibull) LogPDF(x float64) float64 {
	if x <= 1 {
		return -inf
	}
	return d.ofLog().LogPDF(math.Log(x)) - math.Log(x)
}

func (d LogWeibull) Variance() float64 {
	if !d.hasMoment(2) {
		return inf
	}
	return varianceByQuadrature(d)
}

func (d LogWeibull) Excess(a, b float64) float64 {
	if math.IsInf(b, 1) && !d.hasMoment(1) {
		return inf
	}
	return excessByQuadrature(d, a, b)
}

func (d LogWeibull) hasMoment(order float64) bool {
	return d.Shape > 1 || d.Shape == 1 && order*d.Scale < 1
}

func (d LogWeibull) ofLog() Weibull { return Weibull{Shape: d.Shape, Scale: d.Scale} }

func (d LogWeibull) atLogSurvival(logS float64) float64 {
	return math.Exp(d.ofLog().atLogSurvival(logS))
}
