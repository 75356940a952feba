package ama

import (
	"context"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/setting"
)

const (
	// trialTolerance keeps the transform's error far below what a refit moves.
	trialTolerance = 2e-3
	// mostRedraws is how often a resample that cannot be fitted is drawn again.
	mostRedraws = 10
	// intervalTail is the share of replicates beyond each end of the interval.
	intervalTail = 0.05
	// wideUncertainty is the standard error, as a share of the summed VaR, from
	// which the reader is warned.
	wideUncertainty = 0.5
	normal95        = 1.96
)

func resample[T any](sample []T, stream *random.Stream) []T {
	drawn := make([]T, len(sample))
	for i := range drawn {
		drawn[i] = sample[stream.IntN(len(sample))]
	}
	return drawn
}

// replicate is the unit's VaR on a resample of its losses, its counts and its
// external losses. It is NaN if no resample could be fitted.
func (m *model) replicate(ctx context.Context, u *unit, stream *random.Stream) (float64, error) {
	for range mostRedraws {
		e := u.evidence
		e.amounts, e.counts, e.external = resample(e.amounts, stream), resample(e.counts, stream), resample(e.external, stream)
		if found, err := m.trial(ctx, u, e, dist.Spec{}); !isFault(err) {
			return found.Value, err
		}
	}
	return math.NaN(), nil
}

// trial is the unit's VaR with all four elements, refitted to other evidence.
func (m *model) trial(ctx context.Context, u *unit, e evidence, severity dist.Spec) (compound.Estimate, error) {
	refitted, err := u.refit(e, severity)
	if err != nil {
		return compound.Estimate{}, err
	}
	return u.valueAtRisk(ctx, m, refitted, stageControls, trialTolerance)
}

// replicates gives each unit's VaRs. A unit with nothing fitted repeats its own.
func (m *model) replicates(ctx context.Context, count int) ([][]float64, error) {
	values, keys := make([][]float64, len(m.units)), make([]*random.Key, len(m.units))
	for i, u := range m.units {
		values[i] = slices.Repeat([]float64{u.stages[stageControls].Value}, count)
		keys[i] = random.NewKey(m.in.Seed, "ama.bootstrap").Sub(u.name)
	}
	return values, each(ctx, "bootstrapping units", len(m.units)*count, func(piece int) (err error) {
		if i, b := piece/count, piece%count; m.units[i].wasFitted() {
			stream := keys[i].Path(b)
			values[i][b], err = m.replicate(ctx, m.units[i], &stream)
		}
		return err
	})
}

func (m *model) bootstrap(ctx context.Context, r *figure.Results) ([]figure.Block, error) {
	if !slices.ContainsFunc(m.units, (*unit).wasFitted) {
		return []figure.Block{figure.Paragraph(figure.Say("ama.bootstrap.nothing_fitted"))}, nil
	}
	count := setting.Or(m.Validation.Bootstraps, defaultBootstraps)
	values, err := m.replicates(ctx, count)
	if err != nil {
		return nil, err
	}
	table := &figure.Table{ID: "ama.bootstrap", Columns: []figure.Value{figure.Say("ama.column.unit"), figure.Say("ama.column.var"),
		figure.Say("ama.column.se"), figure.Say("ama.column.low"), figure.Say("ama.column.high")}}
	sums := make([]float64, count)
	for i, u := range m.units {
		failed := 0
		for b := range sums {
			if math.IsNaN(values[i][b]) {
				values[i][b] = u.stages[stageControls].Value
				failed++
			}
			sums[b] += values[i][b]
		}
		if failed > 0 {
			r.Find(figure.Warning("bootstrap-failed", figure.Say("ama.finding.bootstrap_failed", u.label(), figure.Count(failed), figure.Count(count))))
		}
		if u.wasFitted() {
			se, low, high := spreadOf(values[i])
			r.Add(figure.Figure{ID: u.id("parameter_se"), Label: figure.Say("ama.unit.parameter_se", u.label(), m.basis), Value: se.Money(),
				Formula: figure.Say("ama.parameter_se.formula", figure.Count(count)), Inputs: []string{u.id("var")}})
			table.Add(u.label(), u.money(u.stages[stageControls]), se.Money(), low.Money(), high.Money())
		}
	}
	blocks := []figure.Block{figure.Paragraph(figure.Say("ama.bootstrap.intro", figure.Count(count))), m.addUncertainty(r, sums)}
	if len(m.units) > 1 {
		blocks = append(blocks, table.Block())
	}
	return blocks, nil
}

func (m *model) addUncertainty(r *figure.Results, sums []float64) figure.Block {
	se, low, high := spreadOf(sums)
	count := figure.Count(len(sums))
	add := func(id string, label figure.Value, value compound.Estimate, formula figure.Value) string {
		return r.Add(figure.Figure{ID: id, Label: label, Value: value.Money(), Formula: formula, Rule: rule, Inputs: []string{"ama.sum.var"}})
	}
	if se.Value > wideUncertainty*m.outcome.Sum.Value {
		r.Find(figure.Warning("wide-uncertainty", figure.Say("ama.finding.wide_uncertainty", m.outcome.Sum.Money(), low.Money(), high.Money())))
	}
	return figure.List("ama.sum.var",
		add("ama.parameter_se", figure.Say("ama.parameter_se", m.basis), se, figure.Say("ama.parameter_se.formula", count)),
		add("ama.parameter_low", figure.Say("ama.parameter_low", m.basis), low, figure.Say("ama.parameter_interval.formula", givenPercent(intervalTail), count)),
		add("ama.parameter_high", figure.Say("ama.parameter_high", m.basis), high, figure.Say("ama.parameter_interval.formula", givenPercent(1-intervalTail), count)))
}

// spreadOf gives the replicates' standard deviation and their 90% interval.
// Each error is what another set of replicates could change.
func spreadOf(replicates []float64) (sd, low, high compound.Estimate) {
	sorted, n := slices.Sorted(slices.Values(replicates)), float64(len(replicates))
	var mean, second, fourth float64
	for _, x := range sorted {
		mean += x / n
	}
	for _, x := range sorted {
		second += square(x-mean) / n
	}
	if second > 0 {
		for _, x := range sorted {
			fourth += square(square(x-mean)/second) / n
		}
		sd.Value = math.Sqrt(second * n / (n - 1))
		sd.Error = normal95 * sd.Value * math.Sqrt(max(fourth-1, 0)/(4*n))
	}
	reach := normal95 * math.Sqrt(intervalTail*(1-intervalTail)/n)
	end := func(p float64) compound.Estimate {
		value := quantileOf(sorted, p)
		width := quantileOf(sorted, min(p+reach, 1)) - quantileOf(sorted, max(p-reach, 0))
		return compound.Estimate{Value: value, Error: width/2 + trialTolerance*value}
	}
	return sd, end(intervalTail), end(1 - intervalTail)
}
