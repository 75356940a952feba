package dist

import "math"

// GPD is the generalised Pareto law, S(x) = (1 + Xi (x-Min)/Scale)^(-1/Xi).
// It is exponential at Xi = 0, and ends at Min - Scale/Xi below that.
type GPD struct {
	smooth
	Xi, Scale, Min float64
}

func (d GPD) CDF(x float64) float64             { return -math.Expm1(d.LogSurvival(x)) }
func (d GPD) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d GPD) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d GPD) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d GPD) Mean() float64                     { return d.Excess(0, inf) }
func (d GPD) String() string                    { return write("gpd", d.Xi, d.Scale, d.Min) }

func (d GPD) LogSurvival(x float64) float64 {
	y := max(x-d.Min, 0)
	if d.Xi == 0 {
		return -y / d.Scale
	}
	t := d.Xi * (y / d.Scale)
	switch {
	case t <= -1:
		return -inf
	case math.IsInf(t, 1):
		return -logRatio(y, d.Scale/d.Xi) / d.Xi
	}
	return -math.Log1p(t) / d.Xi
}

func (d GPD) LogPDF(x float64) float64 {
	logS := d.LogSurvival(x)
	if x < d.Min || math.IsInf(logS, -1) {
		return -inf
	}
	return (1+d.Xi)*logS - math.Log(d.Scale)
}

func (d GPD) Variance() float64 {
	if d.Xi >= 0.5 {
		return inf
	}
	return d.Scale * d.Scale / ((1 - d.Xi) * (1 - d.Xi) * (1 - 2*d.Xi))
}

func (d GPD) Excess(a, b float64) float64 {
	if b <= d.Min || b <= a {
		return b - a
	}
	sure := max(d.Min-a, 0)
	a = max(a, d.Min)
	above := GPD{Xi: d.Xi, Scale: d.Scale + d.Xi*(a-d.Min), Min: a}
	if above.Scale <= 0 {
		return 0
	}
	logS := above.LogSurvival(b)
	if d.Xi == 1 {
		return sure - above.Scale*logS
	}
	return sure - above.Scale*math.Expm1((1-d.Xi)*logS)/(1-d.Xi)
}

func (d GPD) Breaks() []float64 { return tidyBreaks([]float64{d.Min, d.InverseSurvival(0)}) }

func (d GPD) atLogSurvival(logS float64) float64 {
	if d.Xi == 0 {
		return d.Min - d.Scale*logS
	}
	return d.Min + d.Scale*math.Expm1(-d.Xi*logS)/d.Xi
}
