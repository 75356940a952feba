// Package compound gives the law of a total of losses, S = X1 + ... + XN, and
// of sums of independent totals.
//
//   - Compute gives VaR, TCE, UL and the mean, with errors, by any method.
//   - VaR gives one quantile cheaply, for bootstraps.
//   - NewLaw tabulates the whole law, for sampling by inversion and for charts.
//   - Totals simulates it; NewCounter and NewSampler draw counts and single losses.
//   - Summarise gives the statistics of any simulated sample.
package compound

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Part is a random number of independent losses. A total is the sum of
// independent parts; with none it is zero. A severity may have atoms, at zero too.
type Part struct {
	Frequency dist.Frequency
	Severity  dist.Severity
}

// Method is a way of computing a total's law.
type Method string

// The methods.
const (
	FFT    Method = "fft"
	Panjer Method = "panjer"
	MC     Method = "mc"
	SLA    Method = "sla"
)

// The defaults of Options.
const (
	DefaultTolerance = 1e-4
	DefaultPaths     = 1_000_000
)

// The limits of what may be asked for.
const (
	// nearestLevel is how near to 0 or 1 a level may be. Beyond it, rounding in
	// the transform is as large as the tail.
	nearestLevel     = 1e-9
	loosestTolerance = 0.1
	mostLosses       = 1e12
)

// Options say how to compute. The zero value is fft, to 0.01%.
type Options struct {
	Method Method
	// Tolerance is the error allowed to fft and panjer, as a share of the figure.
	Tolerance float64
	// Paths, Seed and Risk are for mc. Risk names the random numbers.
	Paths int
	Seed  uint64
	Risk  string
}

// Compute gives the mean of the parts' total, and its measures at each level.
// A level's figures do not depend on the other levels asked for.
func Compute(ctx context.Context, parts []Part, levels []float64, options Options) (Result, error) {
	tolerance := cmp.Or(options.Tolerance, DefaultTolerance)
	t, err := newTotal(parts, levels, tolerance)
	if err != nil {
		return Result{}, err
	}
	var result Result
	switch cmp.Or(options.Method, FFT) {
	case FFT:
		result, err = t.measure(ctx, byTransform, levels, tolerance)
	case Panjer:
		result, err = t.measure(ctx, byRecursion, levels, tolerance)
	case SLA:
		result, err = t.approximate(ctx, levels, tolerance)
	case MC:
		result, _, err = simulate(ctx, parts, levels, options)
		return result, err
	default:
		return Result{}, fault.New(fmt.Sprintf("there is no method %q", options.Method), "use fft, panjer, mc or sla")
	}
	if err != nil {
		return Result{}, err
	}
	result.setMean(t.mean)
	return result, nil
}

// VaR is the quantile alone, by fft. At a tolerance of 0.5% or 1% it is cheap
// enough for a bootstrap. Its error says what was reached.
func VaR(ctx context.Context, parts []Part, level, tolerance float64) (Estimate, error) {
	tolerance = cmp.Or(tolerance, DefaultTolerance)
	t, err := newTotal(parts, []float64{level}, tolerance)
	if err != nil {
		return Estimate{}, err
	}
	m, err := t.atLevel(ctx, byTransform, level, goal{tolerance: tolerance})
	return m.VaR, err
}

// meanOf is the mean of the parts' total, or +Inf.
func meanOf(parts []Part) float64 {
	var mean float64
	for _, part := range parts {
		if count := part.Frequency.Mean(); count > 0 {
			mean += float64(count * part.Severity.Mean())
		}
	}
	return mean
}

// total is a sum of parts, with what every method needs to know of it.
type total struct {
	// parts leaves out those that never lose anything.
	parts []Part
	// count is the mean number of losses.
	count float64
	mean  float64
	// positive is P(S > 0).
	positive float64
}

func newTotal(parts []Part, levels []float64, tolerance float64) (*total, error) {
	var faults fault.List
	for _, level := range levels {
		if !(min(level, 1-level) >= nearestLevel*0.999) {
			faults.Add(fault.New(fmt.Sprintf("the level %v is not between the limits of %v and 1 - %[2]v", level, nearestLevel),
				"write it as a fraction, such as 0.999"))
		}
	}
	if !(tolerance > 0 && tolerance <= loosestTolerance) {
		faults.Add(fault.New(fmt.Sprintf("the tolerance %v is not above 0 and within the limit of %v", tolerance, loosestTolerance),
			"write it as a fraction, such as 0.0001"))
	}
	t := new(total)
	var logNone float64
	for _, part := range parts {
		count, counted := part.Frequency.Mean(), part.Severity.Survival(0)
		if count == 0 || counted == 0 {
			continue
		}
		t.parts = append(t.parts, part)
		t.count += count
		logNone += real(part.Frequency.LogPGF1p(complex(-min(counted, 1), 0)))
	}
	if !(t.count <= mostLosses) {
		faults.Add(fault.New(fmt.Sprintf("a mean of %.6g losses is over the limit of %v", t.count, mostLosses),
			"check the frequency and the number of periods"))
	}
	t.mean, t.positive = meanOf(t.parts), -math.Expm1(logNone)
	return t, faults.Err()
}

// measure works out each level on grids of its own.
func (t *total) measure(ctx context.Context, method gridMethod, levels []float64, tolerance float64) (Result, error) {
	var result Result
	for _, level := range levels {
		m, err := t.atLevel(ctx, method, level, goal{tolerance: tolerance, withTCE: !math.IsInf(t.mean, 1)})
		if err != nil {
			return Result{}, err
		}
		result.Levels = append(result.Levels, m)
		if reached := max(m.VaR.share(), m.TCE.share()); reached > tolerance {
			result.Findings = append(result.Findings, figure.Warning("tolerance-not-met",
				figure.Say("compound.tolerance_not_met", figure.Percent(level), roughly(reached), figure.Percent(tolerance))))
		}
	}
	return result, nil
}

func roughly(share float64) figure.Value { return figure.Percent(figure.Round(share, 2)) }

// share is the error as a share of the value.
func (e Estimate) share() float64 {
	if e.Error == 0 {
		return 0
	}
	return e.Error / max(math.Abs(e.Value), e.Error)
}

func (t *total) atLevel(ctx context.Context, method gridMethod, level float64, g goal) (Measures, error) {
	tail := 1 - level
	if t.positive <= tail+tie {
		return Measures{Level: level, TCE: Estimate{Value: t.mean / tail}}, nil
	}
	g.tails = []float64{tail}
	exact, err := t.exactly(ctx, method, tail, min(method.mostPoints, powerOfTwo(200/g.tolerance)))
	if err != nil {
		return Measures{}, err
	}
	if exact != nil {
		return Measures{Level: level, VaR: Estimate{Value: exact.node(exact.first(tail))}, TCE: exact.exactTCE(tail)}, nil
	}
	g.grain = t.grain(tail)
	grids, err := t.refine(ctx, method, g, t.firstGrid(tail, g.tolerance))
	if err != nil {
		return Measures{}, err
	}
	m := Measures{Level: level, VaR: g.quantile(grids, tail)}
	if g.withTCE {
		m.TCE = g.tce(grids, tail)
		// At the top of a bounded law the two are equal but for their errors.
		if m.TCE.Value < m.VaR.Value {
			m.VaR = Estimate{m.TCE.Value, max(m.VaR.Error, m.TCE.Error)}
		}
	}
	return m, nil
}
