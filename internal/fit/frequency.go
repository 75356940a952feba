package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// largestCount bounds a count, and the total of a table's weights.
const largestCount = 1e12

// FrequencyFit is one law fitted to counts.
type FrequencyFit struct {
	Estimate
	// Law is that of one period, or of one policy. Its Over gives a year's.
	Law dist.Frequency
	// Spec is what was fitted, with `auto` settled.
	Spec dist.Spec

	moments bool
}

// FrequencyStudy is a sample of counts with the laws fitted to it.
type FrequencyStudy struct {
	// Best is the first of Fits, which are ranked.
	Best        *FrequencyFit
	Fits        []*FrequencyFit
	Description Description
	// Findings are the sample's, the best fit's and the ranking's.
	Findings []figure.Finding

	rank Measure
	data tally
}

// tally has ascending, distinct counts. Its variance divides by n.
type tally struct {
	rows              []dist.Atom
	n, mean, variance float64
}

func (c Counts) usable() (tally, error) {
	for _, row := range c {
		if !(row.X >= 0 && row.X <= largestCount) || row.X != math.Trunc(row.X) {
			return tally{}, fault.New(fmt.Sprintf("%g is not a count", row.X), "use whole numbers from 0 to the limit of 1e12")
		}
		if !(row.P >= 0 && row.P <= largestCount) {
			return tally{}, fault.New(fmt.Sprintf("%g is not a weight", row.P), "use numbers from 0 to the limit of 1e12")
		}
	}
	t := newTally(slices.Clone(c))
	if !(t.mean > 0) {
		return t, fault.New("there is no loss in any period, so no frequency can be fitted", "supply data, or write the frequency with its parameters")
	}
	return t, nil
}

func newTally(rows []dist.Atom) tally {
	slices.SortFunc(rows, func(a, b dist.Atom) int { return cmp.Compare(a.X, b.X) })
	t := tally{rows: rows[:0]}
	for _, row := range rows {
		if last := len(t.rows) - 1; last >= 0 && t.rows[last].X == row.X {
			t.rows[last].P += row.P
		} else if row.P > 0 {
			t.rows = append(t.rows, row)
		}
		t.n, t.mean = t.n+row.P, t.mean+row.P*row.X
	}
	t.mean /= t.n
	for _, row := range t.rows {
		t.variance += row.P * (row.X - t.mean) * (row.X - t.mean) / t.n
	}
	return t
}

func (t tally) highest() float64    { return t.rows[len(t.rows)-1].X }
func (t tally) overdispersed() bool { return t.variance > t.mean*(1+1e-12) }

func (t tally) logLik(law dist.Frequency) float64 {
	var sum float64
	for _, row := range t.rows {
		sum += row.P * law.LogPMF(int(row.X))
	}
	return sum
}

// Frequency fits, measures, ranks and tests the specs, or `auto` if there is
// none. A spec that is written in full is only measured and tested.
func Frequency(ctx context.Context, counts Counts, options Options, specs ...dist.Spec) (*FrequencyStudy, error) {
	t, err := counts.usable()
	if err != nil {
		return nil, err
	}
	fits, notes, err := estimateAllCounts(specs, t, options.Moments)
	if err != nil {
		return nil, err
	}
	for _, f := range fits {
		f.measure(t)
	}
	if err := rank(fits, options.Rank); err != nil {
		return nil, err
	}
	for i, f := range fits {
		if options.Tests == TestNone || options.Tests == TestBest && i > 0 || f.AtBoundary || f.distances == nil {
			continue
		}
		if err := f.test(ctx, t, options); err != nil {
			return nil, err
		}
	}
	return &FrequencyStudy{Best: fits[0], Fits: fits, Description: describeTable(t.rows),
		Findings: slices.Concat(warnIfSmall(t.n), gather(fits), notes), rank: options.Rank, data: t}, nil
}

// Refit fits the same family to a like sample. Where a negbin or a binomial has
// no fit it gives their limit, the Poisson law. It is safe for concurrent use.
func (f *FrequencyFit) Refit(counts Counts) (*FrequencyFit, error) {
	t, err := counts.usable()
	if err != nil {
		return nil, err
	}
	return estimateCounts(f.Spec, t, f.moments)
}

func estimateAllCounts(specs []dist.Spec, t tally, moments bool) ([]*FrequencyFit, []figure.Finding, error) {
	specs, err := expand(specs, []string{"poisson", "negbin", "geometric"}, CheckFrequency)
	if err != nil {
		return nil, nil, err
	}
	var findings []figure.Finding
	plain := func(name string) int {
		return slices.IndexFunc(specs, func(s dist.Spec) bool { return s.Name == name && len(s.Args) == 0 })
	}
	if i := plain("negbin"); i >= 0 && !t.overdispersed() && t.n > 2 {
		findings = append(findings, figure.Note("no-negbin", figure.Say("fit.finding.no_negbin",
			figure.Number(figure.Round(t.variance, 4)), figure.Number(figure.Round(t.mean, 4)))))
		// With no spread there is no binomial either, and Poisson's is the only law left.
		instead := "binomial"
		if len(t.rows) == 1 {
			instead = "poisson"
		}
		if plain(instead) < 0 {
			specs[i] = dist.Spec{Name: instead}
		} else {
			specs = slices.Delete(specs, i, i+1)
		}
	}
	if len(t.rows) == 1 {
		findings = append(findings, figure.Warning("no-spread", figure.Say("fit.finding.no_spread", figure.Count(int(t.mean)))))
	}
	fits, notes, err := candidates(specs, func(spec dist.Spec) (*FrequencyFit, error) { return estimateCounts(spec, t, moments) })
	return fits, append(findings, notes...), err
}

// CheckFrequency checks, without data, that a spec is a law of counts or can be
// fitted as one. The zero spec stands for `auto`.
func CheckFrequency(spec dist.Spec) error {
	if spec.Written() {
		_, err := spec.Frequency()
		return err
	}
	switch spec.Name {
	case "", "auto", "empirical":
		return spec.Only()
	case "discrete":
		return spec.Fault("discrete must be written with its values", "write them, or fit empirical")
	}
	return checkFamily(spec, "counts", append(dist.Names(true), "auto", "empirical"))
}
