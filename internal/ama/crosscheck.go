package ama

import (
	"context"
	"math"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/random"
)

const (
	// drawBudget is the random numbers that the cross-check shares among the units.
	drawBudget       = 1.5e8
	mostCheckedPaths = 250_000
	// resolvedFrom is how many paths must lie beyond a level for it to be checked.
	resolvedFrom = 50
	// falseAlarm is how often chance alone may block a run.
	falseAlarm = 1e-5
)

// secondOpinion is a unit's VaR by transform and by simulation.
type secondOpinion struct {
	// paths is zero where the budget resolves no level.
	paths                int
	level                float64
	transform, simulated compound.Estimate
	// chance is that of a gap so large, if the transform is right.
	chance float64
}

func (m *model) crossCheck(ctx context.Context, r *figure.Results) ([]figure.Block, error) {
	opinions := make([]secondOpinion, len(m.units))
	err := m.eachUnit(ctx, "cross-checking units", func(i int, u *unit) (err error) {
		opinions[i], err = m.simulate(ctx, u)
		return err
	})
	if err != nil {
		return nil, err
	}
	table := &figure.Table{ID: "ama.cross_check", Note: figure.Say("ama.cross_check.note"), Columns: []figure.Value{
		figure.Say("ama.column.unit"), figure.Say("ama.column.paths"), figure.Say("ama.level"),
		figure.Say("ama.column.transform"), figure.Say("ama.column.simulation"), figure.Say("ama.column.p_value")}}
	for i, u := range m.units {
		o := opinions[i]
		if o.paths == 0 {
			r.Find(figure.Warning("not-cross-checked", figure.Say("ama.finding.not_cross_checked", u.label())))
			continue
		}
		level := givenPercent(o.level)
		table.Add(u.label(), figure.Count(o.paths), level, u.money(o.transform), u.money(o.simulated), chance(o.chance))
		r.Add(figure.Figure{ID: u.id("simulated_var"), Value: u.money(o.simulated), Rule: rule, Inputs: []string{u.id("var")},
			Label:   figure.Say("ama.cross_check.var", u.label(), figure.Say("ama.basis", m.Horizon.label(), level)),
			Formula: figure.Say("ama.cross_check.formula", figure.Count(o.paths), u.money(o.transform))})
		if o.chance*float64(len(m.units)) < falseAlarm {
			r.Find(figure.Blocking("methods-disagree", figure.Say("ama.finding.disagree", u.label(), level, u.money(o.transform), u.money(o.simulated))))
		}
	}
	return []figure.Block{figure.Paragraph(figure.Say("ama.cross_check.intro")), table.Block()}, nil
}

func (m *model) simulate(ctx context.Context, u *unit) (o secondOpinion, err error) {
	parts, err := u.parts(u.laws, m.Horizon, stageControls)
	if err != nil {
		return o, err
	}
	draws := 0.0
	for _, part := range parts {
		draws += 1 + part.Frequency.Mean()
	}
	paths := int(min(drawBudget/float64(len(m.units))/draws, mostCheckedPaths))
	if o.level = resolvedLevel(paths, m.level); o.level == 0 {
		return o, nil
	}
	o.paths, o.transform = paths, u.stages[stageControls]
	if o.level != m.level {
		if o.transform, err = compound.VaR(ctx, parts, o.level, m.tolerance); err != nil {
			return o, err
		}
	}
	totals, err := compound.Totals(ctx, parts, random.NewKey(m.in.Seed, "ama.cross_check").Sub(u.name), paths)
	if err != nil {
		return o, err
	}
	o.chance, o.simulated = chanceOfGap(totals, o.level, o.transform), compound.SampleVaR(totals, o.level)
	return o, nil
}

// resolvedLevel is the highest level up to the filed one that so many paths
// resolve, or zero.
func resolvedLevel(paths int, filed float64) float64 {
	for _, level := range []float64{filed, 0.999, 0.995, 0.99, 0.95, 0.9, 0.5} {
		if level <= filed && math.Round(float64(paths)*(1-level)) >= resolvedFrom {
			return level
		}
	}
	return 0
}

// chanceOfGap is an exact two-sided test of a quantile. If it is right, at most
// 1-level of the outcomes lie above it, and at least that share reach it; this
// holds for a law with atoms too.
func chanceOfGap(totals []float64, level float64, quantile compound.Estimate) float64 {
	const rounding = 1e-7 // of the simulation's table of losses
	margin := quantile.Error + rounding*quantile.Value
	above, reaching := 0, 0
	for _, total := range totals {
		if total > quantile.Value+margin {
			above++
		}
		if total >= quantile.Value-margin {
			reaching++
		}
	}
	beyond := dist.Binomial{N: len(totals), P: 1 - level}
	return min(1, 2*beyond.Survival(above-1), 2*beyond.CDF(reaching))
}
