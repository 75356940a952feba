package ama

import (
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/fit"
	"regcap/internal/setting"
)

// chartTolerance is finer than a line on a page.
const chartTolerance = 5e-3

// draw plots the law of the unit's total.
func (u *unit) draw(ctx context.Context, m *model) error {
	parts, err := u.parts(u.laws, m.Horizon, stageControls)
	if err != nil {
		return err
	}
	law, err := compound.NewLaw(ctx, parts, chartTolerance)
	if err != nil {
		return unlessFault(err)
	}
	body := law.Chart(figure.Say("ama.unit.chart", m.Horizon.label()), u.result.Marks()...)
	tail := law.TailChart(figure.Say("ama.unit.tail_chart", m.Horizon.label()), u.result.Marks()...)
	body.Half, tail.Half = true, true
	u.chart = []figure.Block{body.Block(), tail.Block()}
	return nil
}

func (m *model) rowsOf(u *unit) []figure.Selector {
	if m.history == nil {
		return nil
	}
	return selectCells(u.cells, m.history.window)
}

func (m *model) showUnit(r *figure.Results, u *unit) {
	data := m.addUnitData(r, u)
	laws := m.addUnitLaws(r, u, data)
	steps := m.addUnitSteps(r, u)
	blocks := []figure.Block{figure.List(slices.Concat(m.addUnitMeasures(r, u, laws, steps), data)...)}
	if len(steps) > 1 {
		blocks = append(blocks, figure.List(steps...))
	}
	for _, id := range laws {
		law, _ := r.Figure(id)
		blocks = append(blocks, figure.Paragraph(figure.Say("ama.unit.law", law.Label, law.Value)))
	}
	blocks = append(blocks, u.chart...)
	if u.severity != nil {
		blocks = slices.Concat(blocks, []figure.Block{figure.Heading(figure.Say("ama.column.severity"))},
			u.severity.Tables(u.id("severity")), m.showRivals(u), u.severity.Charts())
	}
	if u.frequency != nil {
		blocks = slices.Concat(blocks, []figure.Block{figure.Heading(figure.Say("ama.unit.counts", perLabel(u.settings.Per)))},
			u.frequency.Tables(u.id("frequency")), u.frequency.Charts())
	}
	for _, f := range u.findings {
		if f.Severity == figure.SeverityNote {
			blocks = append(blocks, figure.Paragraph(f.Message))
		}
	}
	r.Show("ama.unit."+u.name, figure.Say("ama.unit.title", u.label()), blocks...)
}

// unitFindings names each finding's unit. A note that many units share is given
// once, so that it does not drown the warnings.
func (m *model) unitFindings() (findings []figure.Finding) {
	const mostRepeated = 3
	noted := func(code string) func(figure.Finding) bool {
		return func(f figure.Finding) bool { return f.Code == code && f.Severity == figure.SeverityNote }
	}
	for _, u := range m.units {
		for _, f := range figure.About(figure.Say("ama.unit.title", u.label()), u.findings) {
			sharing := slices.DeleteFunc(slices.Clone(m.units), func(other *unit) bool { return !slices.ContainsFunc(other.findings, noted(f.Code)) })
			switch {
			case f.Severity != figure.SeverityNote || len(sharing) <= mostRepeated:
				findings = append(findings, f)
			case !slices.ContainsFunc(findings, noted(f.Code)):
				findings = append(findings, figure.Note(f.Code, figure.Say("ama.finding.shared_note", f.Message, figure.Count(len(sharing)-1))))
			}
		}
	}
	return findings
}

func perLabel(per fit.Period) figure.Value { return figure.Say("ama.per." + string(per)) }

func (m *model) addUnitData(r *figure.Results, u *unit) []string {
	if m.history == nil || len(u.cells) == 0 || u.settings.ScenariosOnly {
		return nil
	}
	threshold := figure.Figure{ID: u.id("threshold"), Label: figure.Say("ama.unit.threshold", u.label()), Value: givenMoney(u.threshold),
		Formula: figure.Say("ama.unit.threshold.formula", givenMoney(u.booked)), Rule: rule}
	if m.history.prices.given() {
		threshold.Formula, threshold.Inputs = figure.Say("ama.unit.threshold.restated", givenMoney(u.booked)), []string{"ama.price_factor"}
	}
	counted := func(suffix string, label, value, formula figure.Value) string {
		return r.Add(figure.Figure{ID: u.id(suffix), Label: label, Value: value, Formula: formula, Rule: rule,
			Inputs: []string{threshold.ID, "ama.window.from"}, Rows: m.rowsOf(u)})
	}
	total := 0.0
	for _, amount := range u.evidence.amounts {
		total += amount
	}
	return []string{
		counted("losses", figure.Say("ama.unit.losses", u.label()), figure.Count(len(u.losses)), figure.Say("ama.losses.formula")),
		counted("total", figure.Say("ama.unit.total", u.label()), figure.Money(total), figure.Say("ama.unit.total.formula")),
		r.Add(threshold),
	}
}

// addUnitLaws returns the ids of the unit's laws, in the notation.
func (m *model) addUnitLaws(r *figure.Results, u *unit, data []string) []string {
	if !u.hasOwnLosses() {
		return nil
	}
	frequency := figure.Figure{ID: u.id("frequency"), Label: figure.Say("ama.unit.frequency", u.label(), perLabel(u.settings.Per)),
		Value: figure.Text(u.laws.frequency.String()), Formula: fromKey(u.key() + ".frequency")}
	if u.frequency != nil {
		fitted := u.frequency.AddFigures(r, fit.Report{Prefix: frequency.ID, Rows: m.rowsOf(u)})
		frequency.Value = figure.Fitted(u.laws.frequency.String())
		frequency.Formula, frequency.Inputs = figure.Say("ama.unit.frequency.formula"), append(fitted[1:], data[0])
	}
	severity := figure.Figure{ID: u.id("severity"), Label: figure.Say("ama.unit.severity", u.label()),
		Value: figure.Text(u.laws.recorded.String()), Formula: fromKey(u.key() + ".severity")}
	if u.severity != nil {
		fitted := u.severity.AddFigures(r, fit.Report{Prefix: severity.ID, Rows: m.rowsOf(u)})
		severity.Value = figure.Fitted(u.laws.recorded.String())
		severity.Formula, severity.Inputs = figure.Say("ama.unit.severity.formula"), slices.Concat(fitted[1:], data)
	}
	ids := []string{r.Add(frequency), r.Add(severity)}
	if u.blend.changes() {
		ids = append(ids, r.Add(figure.Figure{ID: u.id("external.severity"), Label: figure.Say("ama.unit.blended", u.label()),
			Value: figure.Fitted(u.laws.blended.String()), Formula: figure.Say("ama.unit.blended." + u.blend.method), Rule: rule,
			Inputs: append([]string{severity.ID, "ama.external.used"}, m.external.scaling.factorIDs...),
			Rows:   []figure.Selector{{Set: string(dataset.ExternalLosses)}}}))
	}
	return ids
}

// addUnitSteps gives what each element that the unit uses adds to its VaR.
func (m *model) addUnitSteps(r *figure.Results, u *unit) (ids []string) {
	var scenarios []string
	for _, name := range setting.Names(m.Scenarios) {
		if m.Scenarios[name].Unit == u.name {
			scenarios = append(scenarios, "ama.scenario."+name+".rate", "ama.scenario."+name+".severity")
		}
	}
	inputs := [stageCount][]string{{u.id("frequency"), u.id("severity")}, {u.id("external.severity")}, scenarios, {u.id("control_factor")}}
	var before compound.Estimate
	for stage, name := range stageNames {
		after := u.widened(u.stages[stage])
		if u.uses(stage) {
			ids = append(ids, r.Add(figure.Figure{ID: u.id("step." + name), Inputs: inputs[stage],
				Label:   figure.Say("ama.unit.step", u.label(), figure.Say("ama.step."+name), m.basis),
				Value:   modelledMoney(printed(after.Value).Sub(printed(before.Value)), after.Error+before.Error),
				Formula: figure.Say("ama.unit.step.formula", figure.Money(after.Value), figure.Money(before.Value))}))
		}
		before = after
	}
	return ids
}

func (m *model) addUnitMeasures(r *figure.Results, u *unit, laws, steps []string) []string {
	measures, horizon := u.result.Levels[0], m.Horizon.label()
	add := func(suffix string, label, value, formula figure.Value, inputs ...string) string {
		return r.Add(figure.Figure{ID: u.id(suffix), Label: label, Value: value, Formula: formula, Inputs: inputs})
	}
	ul := measures.UL
	ul.Error = u.widened(measures.VaR).Error + u.widened(u.result.Mean).Error
	return []string{
		r.Add(figure.Figure{ID: u.id("var"), Label: figure.Say("ama.unit.var", u.label(), m.basis), Value: u.money(measures.VaR),
			Formula: figure.Say("ama.unit.var.formula"), Rule: ruleSoundness, Inputs: steps}),
		add("mean", figure.Say("ama.unit.mean", u.label(), horizon), u.money(u.result.Mean), figure.Say("ama.unit.mean.formula"), laws...),
		add("ul", figure.Say("ama.unit.ul", u.label(), m.basis), ul.Money(), figure.Say("ama.unit.ul.formula"), u.id("var"), u.id("mean")),
		add("tce", figure.Say("ama.unit.tce", u.label(), m.basis), u.money(measures.TCE), figure.Say("ama.unit.tce.formula"), u.id("var"), u.id("mean")),
	}
}
