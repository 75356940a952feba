package ama

import (
	"math"

	"github.com/shopspring/decimal"

	"regcap/internal/ama/joint"
	"regcap/internal/compound"
	"regcap/internal/figure"
)

const (
	// optimiserSlack is the share by which another processor's fit may move a
	// unit's figures.
	optimiserSlack = 2e-5
	// noisyFrom is the error, as a share of the capital, that is a finding.
	noisyFrom = 0.05
)

var stageNames = [stageCount]string{"internal", "external", "scenarios", "controls"}

// money is one of the unit's figures, with the optimiser's error added to the
// transform's.
func (u *unit) money(e compound.Estimate) figure.Value { return u.widened(e).Money() }

func (u *unit) widened(e compound.Estimate) compound.Estimate {
	if u.wasFitted() {
		e.Error += optimiserSlack * math.Abs(e.Value)
	}
	return e
}

// slack is the share of a total that the units' fits leave in doubt.
func (m *model) slack() float64 {
	for _, u := range m.units {
		if u.wasFitted() {
			return optimiserSlack
		}
	}
	return 0
}

func (m *model) widened(e compound.Estimate) compound.Estimate {
	e.Error += m.slack() * math.Abs(e.Value)
	return e
}

// step is what an element adds to the sum of the units' VaRs.
func (m *model) step(stage int) (step compound.Estimate) {
	for _, u := range m.units {
		if !u.uses(stage) {
			continue
		}
		after, before := u.widened(u.stages[stage]), compound.Estimate{}
		if stage > stageInternal {
			before = u.widened(u.stages[stage-1])
		}
		step.Value += after.Value - before.Value
		step.Error += after.Error + before.Error
	}
	return step
}

// bridgeStep is a step, and the running total after it.
type bridgeStep struct {
	figure.Figure
	total compound.Estimate
	err   float64
}

func (m *model) elementSteps() []bridgeStep {
	steps := make([]bridgeStep, stageCount)
	total := m.widened(m.outcome.Sum)
	for stage := stageControls; stage >= stageInternal; stage-- {
		name, step := stageNames[stage], m.step(stage)
		steps[stage] = bridgeStep{total: total, err: step.Error, Figure: figure.Figure{ID: "ama.step." + name,
			Label: figure.Say("ama.step." + name), Formula: figure.Say("ama.step." + name + ".formula"), Rule: rule}}
		if stage > stageInternal && step != (compound.Estimate{}) {
			total = m.sumAfter(stage - 1)
		}
		for _, u := range m.units {
			if u.uses(stage) {
				steps[stage].Inputs = append(steps[stage].Inputs, u.id("step."+name))
			}
		}
	}
	return steps
}

func (m *model) sumAfter(stage int) (sum compound.Estimate) {
	for _, u := range m.units {
		sum.Value += u.stages[stage].Value
		sum.Error += u.widened(u.stages[stage]).Error
	}
	return sum
}

func (m *model) reliefSteps() []bridgeStep {
	o := m.outcome
	step := func(name, cited string, total compound.Estimate, err float64, inputs ...string) bridgeStep {
		return bridgeStep{total: m.widened(total), err: err, Figure: figure.Figure{ID: "ama.step." + name, Label: figure.Say("ama.step." + name),
			Formula: figure.Say("ama.step." + name + ".formula"), Rule: cited, Inputs: inputs}}
	}
	diversificationError := 0.0
	if o.VaR != o.Sum {
		diversificationError = m.widened(o.VaR).Error + m.widened(o.Sum).Error
	}
	insurance := step("insurance", rule, o.Capital, m.widened(o.Relief).Error, "ama.before_insurance")
	if _, found := o.Results.Figure("ama.insurance.relief"); found {
		insurance.Inputs = append(insurance.Inputs, "ama.insurance.relief")
	}
	return []bridgeStep{
		step("diversification", joint.RuleDependence, o.VaR, diversificationError, "ama.var", "ama.sum.var"),
		step("expected_loss", rule, o.BeforeInsurance, m.widened(o.Deduction).Error, "ama.mean"),
		insurance,
	}
}

// printed is an amount as the results hold it.
func printed(x float64) decimal.Decimal {
	amount, _ := figure.Money(x).Decimal()
	return amount
}

// modelledMoney keeps every digit of a difference of printed amounts, so that
// parts sum to their whole exactly.
func modelledMoney(amount decimal.Decimal, err float64) figure.Value {
	return figure.Value{Kind: figure.KindMoney, Raw: amount.String(), Modelled: true}.Within(err)
}

func (m *model) showSummary(r *figure.Results) {
	steps := append(m.elementSteps(), m.reliefSteps()...)
	capital := figure.Figure{ID: "ama.capital", Label: figure.Say("ama.capital", m.basis), Value: m.capital(),
		Formula: figure.Say("ama.capital.formula"), Rule: ruleSoundness}
	for _, step := range steps {
		capital.Inputs = append(capital.Inputs, step.ID)
	}
	r.Add(capital)
	table := &figure.Table{ID: "ama.bridge", Title: figure.Say("ama.bridge", m.basis),
		Columns: []figure.Value{figure.Say("ama.column.step"), figure.Say("common.amount"), figure.Say("ama.column.running_total")}}
	chart := figure.Chart{Kind: figure.ChartWaterfall, Title: figure.Say("ama.bridge", m.basis), Y: figure.Axis{Kind: figure.KindMoney}, Series: make([]figure.Series, 1)}
	before := decimal.Zero
	for _, step := range steps {
		name, after := step.Label, printed(step.total.Value)
		step.Label, step.Value = figure.Say("ama.step", name, m.basis), modelledMoney(after.Sub(before), step.err)
		r.Add(step.Figure)
		table.Add(name, step.Value, step.total.Money())
		chart.Categories, chart.Series[0].Y = append(chart.Categories, name), append(chart.Series[0].Y, after.Sub(before).InexactFloat64())
		before = after
	}
	table.AddTotal(figure.Say("ama.column.capital"), capital.Value, figure.Text(""))
	chart.Categories, chart.Series[0].Y = append(chart.Categories, figure.Say("ama.column.capital")), append(chart.Series[0].Y, m.outcome.Capital.Value)
	m.addSettings(r)
	r.Show("ama.summary", figure.Say("ama.title"), figure.Paragraph(figure.Say("ama.intro", m.Horizon.label(), givenPercent(m.level))),
		figure.List("ama.capital"), chart.Block(), table.Block(), m.unitsTable())
}

// addSettings states the terms of the figures, and warns where they or the
// precision fall short.
func (m *model) addSettings(r *figure.Results) {
	r.Add(figure.Figure{ID: "ama.level", Label: figure.Say("ama.level"), Value: givenPercent(m.level), Formula: fromKey("ama.level"), Rule: ruleSoundness})
	r.Add(figure.Figure{ID: "ama.horizon", Label: figure.Say("ama.horizon"), Value: figure.Text(m.Horizon.String()), Formula: fromKey("ama.horizon"), Rule: ruleSoundness})
	r.Add(figure.Figure{ID: "ama.units", Label: figure.Say("ama.units"), Value: figure.Count(len(m.units))})
	if capital := m.outcome.Capital; capital.Error > noisyFrom*math.Abs(capital.Value) {
		r.Find(figure.Warning("capital-imprecise", figure.Say("ama.finding.imprecise", figure.Money(figure.Round(capital.Error, 2)))))
	}
	if m.level < defaultLevel || m.Horizon.years() < 1 {
		r.Find(figure.Warning("below-soundness-standard", figure.Say("ama.finding.soundness", m.basis)))
	}
}

func (m *model) capital() figure.Value { return m.widened(m.outcome.Capital).Money() }

func (m *model) unitsTable() figure.Block {
	table := &figure.Table{ID: "ama.units", Title: figure.Say("ama.units.table", m.basis), Columns: []figure.Value{
		figure.Say("ama.column.unit"), figure.Say("ama.column.losses"), figure.Say("ama.column.frequency"), figure.Say("ama.column.severity"),
		figure.Say("common.mean"), figure.Say("ama.column.var")}}
	var losses figure.Value
	total := 0
	for _, u := range m.units {
		var count, frequency, severity figure.Value
		if m.history != nil {
			total += len(u.losses)
			count, losses = figure.Count(len(u.losses)), figure.Count(total)
		}
		if u.hasOwnLosses() {
			frequency, severity = figure.Text(u.settings.Frequency.Name), figure.Text(u.settings.Severity.Name)
		}
		if u.frequency != nil {
			frequency = figure.Text(u.frequency.Best.Name)
		}
		if u.severity != nil {
			severity = figure.Text(u.severity.Best.Name)
		}
		table.Add(u.label(), count, frequency, severity, u.money(u.result.Mean), u.money(u.stages[stageControls]))
	}
	table.AddTotal(figure.Say("common.total"), losses, figure.Text(""), figure.Text(""), m.widened(m.outcome.Mean).Money(), m.widened(m.outcome.Sum).Money())
	return table.Block()
}
