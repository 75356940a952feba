package compound

import (
	"math"

	"regcap/internal/figure"
)

// Estimate is a number and how far from the truth it may be. The value is
// infinite where the moment behind it does not exist.
type Estimate struct{ Value, Error float64 }

// Money is the estimate as a figure's value: null where it is infinite.
func (e Estimate) Money() figure.Value {
	if math.IsInf(e.Value, 0) {
		return figure.Value{}
	}
	if e.Error > 0 {
		// A figure keeps nine digits, so no error can be smaller than their rounding.
		e.Error = max(e.Error, 5e-9*math.Abs(e.Value))
	}
	return figure.Money(e.Value).Within(e.Error)
}

// Measures are the measures of risk at one level.
type Measures struct {
	Level float64
	// VaR is the smallest x with F(x) >= Level.
	VaR Estimate
	// TCE is the mean of the worst 1-Level of outcomes.
	TCE Estimate
	// UL is the VaR less the mean.
	UL Estimate
}

// Result describes a total loss.
type Result struct {
	Mean Estimate
	// SD is the standard deviation. Only a simulated result has one.
	SD Estimate
	// Levels are in the order in which they were asked for.
	Levels   []Measures
	Findings []figure.Finding
}

// withoutMean takes away the figures that an infinite mean leaves undefined,
// and says so. A sample has a finite mean whatever its law has.
func (r *Result) withoutMean() {
	infinite := Estimate{Value: math.Inf(1)}
	r.Mean, r.SD = infinite, infinite
	for i := range r.Levels {
		r.Levels[i].TCE, r.Levels[i].UL = infinite, Estimate{Value: math.Inf(-1)}
	}
	r.Findings = append(r.Findings, figure.Warning("infinite-mean", figure.Say("compound.infinite_mean")))
}

// withoutVariance takes away a sample's standard deviation, and says that the
// errors of its means cannot be trusted.
func (r *Result) withoutVariance() {
	r.SD = Estimate{Value: math.Inf(1)}
	r.Findings = append(r.Findings, figure.Warning("infinite-variance", figure.Say("compound.infinite_variance")))
}

// setMean puts a mean known from the formulas in the result, and the
// unexpected losses that follow from it.
func (r *Result) setMean(mean float64) {
	if math.IsInf(mean, 1) {
		r.withoutMean()
		return
	}
	r.Mean = Estimate{Value: mean}
	for i, m := range r.Levels {
		r.Levels[i].UL = Estimate{m.VaR.Value - mean, m.VaR.Error}
	}
}
