package dist

import (
	"math"
	"sort"
	"strings"
)

// Part is one law of a mixture, and the chance that a loss comes from it.
type Part struct {
	Weight float64
	Law    Severity
}

// Mix draws each loss from one of several laws.
type Mix struct {
	parts []Part
	atoms []Atom
}

// NewMix is the mixture of the parts in proportion to their weights, of which
// one must be positive.
func NewMix(parts ...Part) *Mix {
	var total float64
	for _, part := range parts {
		total += part.Weight
	}
	d := &Mix{}
	for _, part := range parts {
		if part.Weight > 0 {
			d.parts = append(d.parts, Part{part.Weight / total, part.Law})
			for _, atom := range part.Law.Atoms() {
				d.atoms = append(d.atoms, Atom{atom.X, atom.P * (part.Weight / total)})
			}
		}
	}
	if d.atoms != nil {
		d.atoms = mergeAtoms(d.atoms)
	}
	return d
}

// Parts are the laws with a positive weight. The caller must not change them.
func (d *Mix) Parts() []Part { return d.parts }

func (d *Mix) CDF(x float64) float64             { return min(d.average(Severity.CDF, x), 1) }
func (d *Mix) Survival(x float64) float64        { return min(d.average(Severity.Survival, x), 1) }
func (d *Mix) LogPDF(x float64) float64          { return d.logAverage(Severity.LogPDF, x) }
func (d *Mix) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d *Mix) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }

func (d *Mix) LogSurvival(x float64) float64 {
	switch s := d.Survival(x); {
	case s > 0.9:
		return math.Log1p(-d.CDF(x))
	case s > underflowing:
		return math.Log(s)
	}
	return d.logAverage(Severity.LogSurvival, x)
}

func (d *Mix) Mean() float64 {
	var mean float64
	for _, part := range d.parts {
		mean += part.Weight * part.Law.Mean()
	}
	return mean
}

func (d *Mix) Variance() float64 {
	mean := d.Mean()
	if math.IsInf(mean, 1) {
		return inf
	}
	var sum float64
	for _, part := range d.parts {
		gap := part.Law.Mean() - mean
		sum += part.Weight * (part.Law.Variance() + gap*gap)
	}
	return sum
}

func (d *Mix) Excess(a, b float64) float64 {
	// Weights are kept relative to the largest survival so far.
	top, weights, sum := -inf, 0.0, 0.0
	for _, part := range d.parts {
		logS := part.Law.LogSurvival(a)
		if math.IsInf(logS, -1) {
			continue
		}
		excess := part.Law.Excess(a, b)
		if math.IsInf(excess, 1) {
			return inf
		}
		if logS > top {
			shrink := math.Exp(top - logS)
			top, weights, sum = logS, weights*shrink, sum*shrink
		}
		weight := part.Weight * math.Exp(logS-top)
		weights, sum = weights+weight, sum+weight*excess
	}
	if weights == 0 {
		return 0
	}
	return sum / weights
}

func (d *Mix) Atoms() []Atom { return d.atoms }

func (d *Mix) Breaks() []float64 {
	var points []float64
	for _, part := range d.parts {
		points = append(points, part.Law.Breaks()...)
	}
	return tidyBreaks(points)
}

func (d *Mix) String() string {
	parts := make([]string, len(d.parts))
	for i, part := range d.parts {
		parts[i] = number(part.Weight) + ": " + part.Law.String()
	}
	return "mix(" + strings.Join(parts, ", ") + ")"
}

func (d *Mix) average(f func(Severity, float64) float64, x float64) float64 {
	var sum float64
	for _, part := range d.parts {
		sum += part.Weight * f(part.Law, x)
	}
	return sum
}

func (d *Mix) logAverage(f func(Severity, float64) float64, x float64) float64 {
	sum := -inf
	for _, part := range d.parts {
		sum = logSum(sum, math.Log(part.Weight)+f(part.Law, x))
	}
	return sum
}

func (d *Mix) atLogSurvival(logS float64) float64 {
	lo, hi := inf, 0.0
	for _, part := range d.parts {
		x := atLogSurvival(part.Law, logS)
		lo, hi = min(lo, x), max(hi, x)
	}
	switch {
	case logS >= 0:
		return lo
	case math.IsInf(logS, -1) || lo == hi:
		return hi
	case d.atoms == nil:
		return invert(d, logS, halfway(lo, hi), lo, hi)
	}
	// The answer is the first atom that reaches the level, or lies in the smooth
	// stretch before it.
	level := logS + tie*min(-logS, 1)
	passes := func(x float64) bool { return d.LogSurvival(x) <= level }
	next := sort.Search(len(d.atoms), func(i int) bool { x := d.atoms[i].X; return x >= hi || x >= lo && passes(x) })
	if next > 0 {
		lo = max(lo, d.atoms[next-1].X)
	}
	if next < len(d.atoms) && d.atoms[next].X <= hi {
		if hi = d.atoms[next].X; hi <= lo || !passes(math.Nextafter(hi, 0)) {
			return hi
		}
	}
	// Newton's answer stands unless the law is flat there, or it is out by rounding.
	if x := invert(d, logS, halfway(lo, hi), lo, hi); passes(x) && !passes(x*(1-1e-9)) && x > lo {
		return x
	}
	return smallest(lo, hi, passes)
}
