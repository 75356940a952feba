package ama

import (
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// validate adds the checks of a sealed run. It only reads the model.
func (m *model) validate(ctx context.Context, r *figure.Results) error {
	checks := []struct {
		title figure.Value
		run   func(context.Context, *figure.Results) ([]figure.Block, error)
	}{
		{figure.Say("ama.cross_check.title"), m.crossCheck},
		{figure.Say("ama.bootstrap.title"), m.bootstrap},
		{figure.Say("ama.sensitivity.title"), m.sensitivities},
		{figure.Say("ama.backtest.title"), m.backtest},
		{figure.Say("ama.benchmark.title"), m.benchmarks},
	}
	var blocks []figure.Block
	for _, check := range checks {
		shown, err := check.run(ctx, r)
		if err != nil {
			return err
		}
		if len(shown) > 0 {
			blocks = slices.Concat(blocks, []figure.Block{figure.Heading(check.title)}, shown)
		}
	}
	r.Show("ama.validation", figure.Say("ama.validation.title"), blocks...)
	return nil
}

// isFault tells a trial that the data does not allow from a failure.
func isFault(err error) bool {
	_, is := fault.In(err)
	return is
}

// unlessFault is for what is only shown where the data allows it.
func unlessFault(err error) error {
	if isFault(err) {
		return nil
	}
	return err
}

// benchmarks sets simpler approaches beside the capital.
func (m *model) benchmarks(ctx context.Context, r *figure.Results) ([]figure.Block, error) {
	table := &figure.Table{ID: "ama.benchmarks", Columns: []figure.Value{
		figure.Say("ama.column.approach"), figure.Say("common.amount"), figure.Say("ama.column.of_capital")}}
	row := func(f figure.Figure) {
		var share figure.Value
		if amount, known := f.Value.Float(); known {
			share = ratio(amount, m.outcome.Capital.Value)
		}
		table.Add(f.Label, f.Value, share)
	}
	capital, _ := r.Figure("ama.capital")
	row(capital)
	table.Rows[0].Total = true
	for _, formula := range m.opts.Benchmarks {
		row(formula)
	}
	if ima, found := m.internalMeasurement(); found {
		r.Add(ima)
		row(ima)
	} else {
		table.Note = figure.Say("ama.benchmark.no_ima")
	}
	approximation, err := m.singleLossApproximation(ctx)
	if err == nil {
		r.Add(approximation)
		row(approximation)
	} else if !isFault(err) {
		return nil, err
	}
	return []figure.Block{table.Block()}, nil
}

// internalMeasurement needs a factor and a finite mean for every unit.
func (m *model) internalMeasurement() (figure.Figure, bool) {
	ima := figure.Figure{ID: "ama.benchmark.ima", Label: figure.Say("ama.benchmark.ima", m.Horizon.label()),
		Formula: figure.Say("ama.benchmark.ima.formula"), Rule: "BCBS, Operational Risk (consultative document, January 2001)"}
	var total compound.Estimate
	for _, u := range m.units {
		if u.settings.IMAFactor == nil || u.result.Mean.Money().IsNull() {
			return ima, false
		}
		mean := u.widened(u.result.Mean)
		total.Value += float64(*u.settings.IMAFactor * mean.Value)
		total.Error += *u.settings.IMAFactor * mean.Error
		ima.Inputs = append(ima.Inputs, u.id("mean"))
	}
	ima.Value = total.Money()
	return ima, true
}

func (m *model) singleLossApproximation(ctx context.Context) (figure.Figure, error) {
	var total compound.Estimate
	for _, u := range m.units {
		parts, err := u.parts(u.laws, m.Horizon, stageControls)
		if err != nil {
			return figure.Figure{}, err
		}
		found, err := compound.Compute(ctx, parts, []float64{m.level}, compound.Options{Method: compound.SLA})
		if err != nil {
			return figure.Figure{}, err
		}
		total.Value += found.Levels[0].VaR.Value
	}
	return figure.Figure{ID: "ama.benchmark.sla", Label: figure.Say("ama.benchmark.sla", m.basis), Value: m.widened(total).Money(),
		Formula: figure.Say("ama.benchmark.sla.formula")}, nil
}
