package dist

import "math"

// Weibull has S(x) = exp(-(x/Scale)^Shape).
type Weibull struct {
	smooth
	Shape, Scale float64
}

func (d Weibull) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d Weibull) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d Weibull) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d Weibull) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d Weibull) Mean() float64                     { return math.Exp(d.logMean()) }
func (d Weibull) String() string                    { return write("weibull", d.Shape, d.Scale) }

func (d Weibull) LogSurvival(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return -math.Exp(d.Shape * logRatio(x, d.Scale))
}

func (d Weibull) LogPDF(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return -inf
	}
	t := d.Shape * logRatio(x, d.Scale)
	return logRatio(d.Shape, x) + t - math.Exp(t)
}

func (d Weibull) Variance() float64 {
	spread := lgamma(1+2/d.Shape) - 2*lgamma(1+1/d.Shape)
	return math.Exp(2*d.logMean() + logExpm1(spread))
}

func (d Weibull) Excess(a, b float64) float64 {
	share := logGammaBetween(1+1/d.Shape, -d.LogSurvival(a), -d.LogSurvival(b))
	return excessFrom(d, a, b, d.logMean()+share)
}

func (d Weibull) logMean() float64 { return math.Log(d.Scale) + lgamma(1+1/d.Shape) }

func (d Weibull) atLogSurvival(logS float64) float64 {
	return timesExp(d.Scale, math.Log(math.Abs(logS))/d.Shape)
}
