package dist

import (
	"fmt"
	"math"

	"regcap/internal/fault"
)

// Truncated is Base given Min <= X <= Max. Its fields are for reading.
type Truncated struct {
	Base     Severity
	Min, Max float64
	// above is the largest amount that is cut off below.
	above float64
	// logAbove and logBeyond are Base's log-survival at the two ends.
	logAbove, logBeyond float64
	// kept is P(X <= Max | X > above).
	kept float64
}

// Truncate is d given lowest <= X <= highest; pass 0 or +Inf for no bound. The
// result is d itself if nothing is cut off. It is a fault if nothing is left.
func Truncate(d Severity, lowest, highest float64) (Severity, error) {
	above := lowest
	if len(d.Atoms()) > 0 {
		above = math.Nextafter(lowest, -inf)
	}
	if law := restrict(d, lowest, above, highest); law != nil {
		return law, nil
	}
	return nil, fault.New(fmt.Sprintf("%s has no probability between %s and %s", d, number(lowest), number(highest)),
		"widen the bounds")
}

// restrict is d given above < X <= highest, or nil if that cannot happen.
func restrict(d Severity, lowest, above, highest float64) Severity {
	t := &Truncated{Base: d, Min: lowest, Max: highest, above: above,
		logAbove: d.LogSurvival(above), logBeyond: d.LogSurvival(highest)}
	t.kept = -math.Expm1(t.logBeyond - t.logAbove)
	if !(t.kept > 0) {
		return nil
	}
	if t.logAbove == 0 && math.IsInf(t.logBeyond, -1) {
		return d
	}
	if table, ok := d.(*Discrete); ok {
		kept := NewDiscrete(table.atoms[table.upTo(above):table.upTo(highest)])
		kept.empirical = table.empirical
		return kept
	}
	return t
}

func (d *Truncated) Survival(x float64) float64        { return math.Exp(d.LogSurvival(x)) }
func (d *Truncated) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d *Truncated) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }
func (d *Truncated) Mean() float64                     { return StopLoss(d, 0) }

func (d *Truncated) LogPDF(x float64) float64 {
	if x < d.Min || x > d.Max {
		return -inf
	}
	return d.Base.LogPDF(x) - d.logAbove - math.Log(d.kept)
}

func (d *Truncated) CDF(x float64) float64 {
	switch {
	case x <= d.above:
		return 0
	case x >= d.Max:
		return 1
	}
	return min(max(-math.Expm1(d.Base.LogSurvival(x)-d.logAbove)/d.kept, 0), 1)
}

func (d *Truncated) LogSurvival(x float64) float64 {
	switch {
	case x <= d.above:
		return 0
	case x >= d.Max:
		return -inf
	}
	logS := d.Base.LogSurvival(x)
	if math.IsInf(d.logBeyond, -1) {
		return min(logS-d.logAbove, 0)
	}
	if p := -math.Expm1(logS-d.logAbove) / d.kept; p < 0.5 {
		return math.Log1p(-max(p, 0))
	}
	return logDifference(logS, d.logBeyond) - d.logAbove - math.Log(d.kept)
}

func (d *Truncated) Variance() float64 {
	if math.IsInf(d.Max, 1) && math.IsInf(d.Base.Variance(), 1) {
		return inf
	}
	return varianceByQuadrature(d)
}

func (d *Truncated) Excess(a, b float64) float64 {
	b = min(b, d.Max)
	if b <= a {
		return 0
	}
	if b <= d.above {
		return b - a
	}
	sure := max(d.above-a, 0)
	a = max(a, d.above)
	if math.IsInf(d.logBeyond, -1) {
		return sure + d.Base.Excess(a, b)
	}
	kept := -math.Expm1(d.logBeyond - d.Base.LogSurvival(a))
	if kept < 1e-4 {
		// The difference below would cancel.
		return sure + excessByQuadrature(d, a, b)
	}
	return sure + max(d.Base.Excess(a, b)-(b-a)*(1-kept), 0)/kept
}

func (d *Truncated) Atoms() []Atom {
	var atoms []Atom
	for _, atom := range d.Base.Atoms() {
		if atom.X > d.above && atom.X <= d.Max {
			atoms = append(atoms, Atom{atom.X, timesExp(atom.P, -d.logAbove) / d.kept})
		}
	}
	return atoms
}

func (d *Truncated) Breaks() []float64 {
	points := []float64{d.Min, d.Max}
	for _, x := range d.Base.Breaks() {
		if x > d.Min && x < d.Max {
			points = append(points, x)
		}
	}
	return tidyBreaks(points)
}

func (d *Truncated) String() string {
	text := "truncate(" + d.Base.String()
	if d.Min > 0 {
		text += ", min=" + number(d.Min)
	}
	if !math.IsInf(d.Max, 1) {
		text += ", max=" + number(d.Max)
	}
	return text + ")"
}

func (d *Truncated) atLogSurvival(logS float64) float64 {
	var target float64
	if logS > -math.Ln2 {
		target = d.logAbove + math.Log1p(math.Expm1(logS)*d.kept)
	} else {
		target = logSum(d.logBeyond, d.logAbove+logS+math.Log(d.kept))
	}
	x := min(max(atLogSurvival(d.Base, target), d.Min), d.Max)
	switch {
	case logS >= 0 && d.Base.LogPDF(d.Min) > -inf:
		return d.Min
	case math.IsInf(logS, -1) && d.Base.LogPDF(d.Max) > -inf:
		return d.Max
	case d.above != d.Min && d.CDF(x) == 0:
		// Base's answer fell in a gap of its support, below the first atom kept.
		return smallest(x, d.Max, func(x float64) bool { return d.CDF(x) > 0 })
	}
	return x
}
