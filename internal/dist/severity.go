// Package dist holds the laws of amounts and of counts, and the notation in
// which model files, flags and reports write them.
//
// A family is a small value type whose fields must be valid: build one from
// a user's text with ParseSeverity or ParseFrequency, which check them.
package dist

import (
	"math"
	"strconv"
	"strings"
)

// Severity is the law of one loss, which is never negative. It is safe for
// concurrent use. PDF, Layer, LimitedMean and StopLoss are derived from it.
type Severity interface {
	// LogPDF is the logarithm of the density of the continuous part.
	LogPDF(x float64) float64
	// CDF is P(X <= x).
	CDF(x float64) float64
	// Survival is P(X > x), with its digits down to 1e-300.
	Survival(x float64) float64
	// LogSurvival keeps its digits both near zero and where Survival underflows.
	LogSurvival(x float64) float64
	// Quantile is the smallest x with CDF(x) >= p, and the lowest loss at 0.
	Quantile(p float64) float64
	// InverseSurvival is the smallest x with Survival(x) <= s, and the highest
	// loss, often +Inf, at 0.
	InverseSurvival(s float64) float64
	// Mean is +Inf where there is none.
	Mean() float64
	// Variance is +Inf where there is none.
	Variance() float64
	// Excess is E[min(X, b) - a | X > a] for 0 <= a <= b <= +Inf, and 0 where
	// no loss exceeds a. Being conditional, it keeps its digits in any tail.
	Excess(a, b float64) float64
	// Atoms are the values with a probability of their own, ascending. The
	// caller must not change them.
	Atoms() []Atom
	// Breaks are the finite positive points where the law is not smooth,
	// ascending: atoms, joins and the ends of the support.
	Breaks() []float64
	// String is the law in the notation. It leaves an empirical law's values
	// out, so equal strings do not prove equal laws.
	String() string
}

// Atom is a value and its probability.
type Atom struct {
	X, P float64
}

// Layer is E[min(X, b) - min(X, a)], the integral of the survival function
// from a to b. For the cells of a grid it is more accurate than a difference
// of limited means, and faster for a law with no closed form.
func Layer(d Severity, a, b float64) float64 {
	excess := d.Excess(a, b)
	if excess == 0 || math.IsInf(excess, 1) {
		return excess
	}
	return excess * d.Survival(a)
}

// LimitedMean is E[min(X, x)].
func LimitedMean(d Severity, x float64) float64 {
	if x <= 0 {
		return x
	}
	return Layer(d, 0, x)
}

// StopLoss is E[max(X - x, 0)].
func StopLoss(d Severity, x float64) float64 {
	return Layer(d, max(x, 0), inf) - min(x, 0)
}

// IsDiscrete reports whether the atoms hold all of the probability.
func IsDiscrete(d Severity) bool {
	switch d := d.(type) {
	case *Discrete:
		return true
	case *Mix:
		for _, part := range d.parts {
			if !IsDiscrete(part.Law) {
				return false
			}
		}
		return true
	case *Splice:
		return IsDiscrete(d.Mix)
	case *Truncated:
		if IsDiscrete(d.Base) {
			return true
		}
	}
	var total float64
	for _, atom := range d.Atoms() {
		total += atom.P
	}
	return total >= 1-1e-15
}

var inf = math.Inf(1)

// smooth is embedded by the laws that have a density on all positive amounts.
type smooth struct{}

func (smooth) Atoms() []Atom     { return nil }
func (smooth) Breaks() []float64 { return nil }

// logInverter is a law that can be inverted where its survival underflows.
type logInverter interface {
	atLogSurvival(logS float64) float64
}

func atLogSurvival(d Severity, logS float64) float64 {
	if exact, ok := d.(logInverter); ok {
		return exact.atLogSurvival(logS)
	}
	if logS > -math.Ln2 {
		return d.Quantile(-math.Expm1(logS))
	}
	return d.InverseSurvival(math.Exp(logS))
}

// excessFrom is Excess, given the logarithm of E[X; a < X <= b].
func excessFrom(d Severity, a, b, logPartialMean float64) float64 {
	logSa := d.LogSurvival(a)
	if b <= a || math.IsInf(logSa, -1) {
		return 0
	}
	excess := math.Exp(logPartialMean-logSa) - a
	if math.IsInf(b, 1) {
		return max(excess, 0)
	}
	beyond := math.Exp(d.LogSurvival(b) - logSa)
	// The bounds save a thin layer, whose digits cancel.
	return min(max(excess+b*beyond, (b-a)*beyond), b-a)
}

// number writes x for the notation, without the last bits of a sum.
func number(x float64) string {
	if rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64); err == nil {
		x = rounded
	}
	return exactNumber(x)
}

func exactNumber(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e15) {
		return strings.Replace(strconv.FormatFloat(x, 'e', -1, 64), "e+", "e", 1)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// write is the notation of a family, with values in the order of Parameters.
func write(family string, values ...float64) string {
	names := Parameters(family)
	args := make([]string, len(values))
	for i, value := range values {
		args[i] = names[i] + "=" + number(value)
	}
	return family + "(" + strings.Join(args, ", ") + ")"
}
