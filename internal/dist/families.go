package dist

import (
	"math"
	"slices"
)

// largestCount is the most losses that a written frequency may expect.
const largestCount = 1e15

// domain is the values that a parameter may take.
type domain struct {
	words string
	holds func(float64) bool
}

var (
	anyNumber   = domain{"between -1e9 and 1e9", func(x float64) bool { return math.Abs(x) <= 1e9 }}
	positive    = domain{"positive, from 1e-300 to 1e300", func(x float64) bool { return x >= 1e-300 && x <= 1e300 }}
	shape       = domain{"positive, from 1e-12 to 1e15", func(x float64) bool { return x >= 1e-12 && x <= 1e15 }}
	amount      = domain{"zero or positive", func(x float64) bool { return x >= 0 && x <= 1e300 }}
	meanCount   = domain{"zero or positive, up to the limit of 1e15", func(x float64) bool { return x >= 0 && x <= largestCount }}
	count       = domain{"a whole number from 0 to the limit of 1e15", func(x float64) bool { return meanCount.holds(x) && x == math.Trunc(x) }}
	probability = domain{"between 0 and 1", func(x float64) bool { return x >= 0 && x <= 1 }}
	success     = domain{"above 0 and at most 1", func(x float64) bool { return x >= 1/largestCount && x <= 1 }}
)

type parameter struct {
	name   string
	domain domain
}

// family is a law whose parameters are all numbers. It has one constructor.
type family struct {
	name       string
	parameters []parameter
	severity   func(v []float64) Severity
	frequency  func(v []float64) Frequency
}

var families = []family{
	{name: "exponential", parameters: []parameter{{"mean", positive}},
		severity: func(v []float64) Severity { return Exponential{Scale: v[0]} }},
	{name: "gamma", parameters: []parameter{{"shape", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return Gamma{Shape: v[0], Scale: v[1]} }},
	{name: "weibull", parameters: []parameter{{"shape", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return Weibull{Shape: v[0], Scale: v[1]} }},
	{name: "rayleigh", parameters: []parameter{{"scale", positive}},
		severity: func(v []float64) Severity { return newRayleigh(v[0]) }},
	{name: "lognormal", parameters: []parameter{{"mu", anyNumber}, {"sigma", shape}},
		severity: func(v []float64) Severity { return Lognormal{Mu: v[0], Sigma: v[1]} }},
	{name: "logweibull", parameters: []parameter{{"shape", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return LogWeibull{Shape: v[0], Scale: v[1]} }},
	{name: "pareto", parameters: []parameter{{"alpha", shape}, {"min", positive}},
		severity: func(v []float64) Severity { return NewPareto(v[0], v[1]) }},
	{name: "lomax", parameters: []parameter{{"alpha", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return newLomax(v[0], v[1]) }},
	{name: "loglogistic", parameters: []parameter{{"shape", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return newLogLogistic(v[0], v[1]) }},
	{name: "burr", parameters: []parameter{{"alpha", shape}, {"gamma", shape}, {"scale", positive}},
		severity: func(v []float64) Severity { return Burr{Alpha: v[0], Gamma: v[1], Scale: v[2]} }},
	{name: "gpd", parameters: []parameter{{"xi", anyNumber}, {"scale", positive}, {"min", amount}},
		severity: func(v []float64) Severity { return GPD{Xi: v[0], Scale: v[1], Min: v[2]} }},

	{name: "poisson", parameters: []parameter{{"mean", meanCount}},
		frequency: func(v []float64) Frequency { return Poisson{v[0]} }},
	{name: "negbin", parameters: []parameter{{"size", shape}, {"mean", meanCount}},
		frequency: func(v []float64) Frequency { return NegBin{v[0], v[1]} }},
	{name: "geometric", parameters: []parameter{{"p", success}},
		frequency: func(v []float64) Frequency { return NegBin{1, (1 - v[0]) / v[0]} }},
	{name: "binomial", parameters: []parameter{{"n", count}, {"p", probability}},
		frequency: func(v []float64) Frequency { return Binomial{int(v[0]), v[1]} }},
	{name: "fixed", parameters: []parameter{{"n", count}},
		frequency: func(v []float64) Frequency { return NewFixed(int(v[0])) }},
}

// negbinByChance is the negbin's other way of being written.
var negbinByChance = family{name: "negbin", parameters: []parameter{{"size", shape}, {"p", success}},
	frequency: func(v []float64) Frequency { return NegBin{v[0], v[0] * (1 - v[1]) / v[1]} }}

func findFamily(name string) (family, bool) {
	i := slices.IndexFunc(families, func(f family) bool { return f.name == name })
	if i < 0 {
		return family{}, false
	}
	return families[i], true
}

func (f family) names() []string {
	names := make([]string, len(f.parameters))
	for i, p := range f.parameters {
		names[i] = p.name
	}
	return names
}

// Parameters names a family's parameters, in the order of the notation.
func Parameters(name string) []string {
	f, _ := findFamily(name)
	return f.names()
}

// NewSeverity is the law of a family with these values of its Parameters, if
// they are valid.
func NewSeverity(name string, values ...float64) (Severity, bool) {
	f, _ := findFamily(name)
	if f.severity == nil || len(values) != len(f.parameters) {
		return nil, false
	}
	for i, p := range f.parameters {
		if !p.domain.holds(values[i]) {
			return nil, false
		}
	}
	return f.severity(values), true
}
