package dist

import "math"

// Burr has S(x) = (1 + (x/Scale)^Gamma)^-Alpha.
type Burr struct {
	smooth
	Alpha, Gamma, Scale float64
}

func (d Burr) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d Burr) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d Burr) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d Burr) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d Burr) LogSurvival(x float64) float64     { return -d.Alpha * log1pExp(d.logPower(x)) }
func (d Burr) Mean() float64                     { return math.Exp(d.logMoment(1)) }
func (d Burr) String() string                    { return write("burr", d.Alpha, d.Gamma, d.Scale) }

func (d Burr) LogPDF(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return -inf
	}
	t := d.logPower(x)
	return logRatio(d.Alpha*d.Gamma, x) - log1pExp(-t) - d.Alpha*log1pExp(t)
}

func (d Burr) Variance() float64 {
	if d.Alpha*d.Gamma <= 2 {
		return inf
	}
	first := d.logMoment(1)
	return math.Exp(2*first + logExpm1(d.logMoment(2)-2*first))
}

func (d Burr) Excess(a, b float64) float64 {
	p, q := 1+1/d.Gamma, d.Alpha-1/d.Gamma
	if q <= 0 && math.IsInf(b, 1) {
		return inf
	}
	// The incomplete beta function needs a mean, and loses digits as it grows.
	if q < 1e-3*d.Alpha && !math.IsInf(b, 1) {
		return excessByQuadrature(d, a, b)
	}
	tails := func(x float64) (float64, float64) {
		t := d.logPower(x)
		return logBetaTails(p, q, -log1pExp(-t), -log1pExp(t))
	}
	lowerA, upperA := tails(a)
	lowerB, upperB := tails(b)
	share := logDifference(upperA, upperB)
	if lowerB < upperA {
		share = logDifference(lowerB, lowerA)
	}
	return excessFrom(d, a, b, d.logMoment(1)+share)
}

func (d Burr) logMoment(order float64) float64 {
	q := d.Alpha - order/d.Gamma
	if q <= 0 {
		return inf
	}
	return order*math.Log(d.Scale) + math.Log(d.Alpha) + logBeta(1+order/d.Gamma, q)
}

func (d Burr) logPower(x float64) float64 {
	if x <= 0 {
		return -inf
	}
	return d.Gamma * logRatio(x, d.Scale)
}

func (d Burr) atLogSurvival(logS float64) float64 {
	return timesExp(d.Scale, logExpm1(math.Abs(logS)/d.Alpha)/d.Gamma)
}
