package ama

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"regcap/internal/ama/joint"
	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// widestScenario is the largest sigma of a scenario's lognormal.
const widestScenario = 6

// severity is the lognormal through the expert's two losses, rounded as it is
// printed.
func (s Scenario) severity() dist.Lognormal {
	level := setting.Or(s.SevereLevel, defaultSevereLevel)
	if !(level > 0.5 && level < 1) {
		return dist.Lognormal{}
	}
	return dist.Lognormal{
		Mu:    figure.Round(math.Log(s.Typical), printedDigits),
		Sigma: figure.Round(math.Log(s.Severe/s.Typical)/mathext.NormalQuantile(level), printedDigits),
	}
}

// scenarioParts are the scenarios of a unit over a horizon of so many years.
func (c Config) scenarioParts(unit string, years float64) []joint.Part {
	var parts []joint.Part
	for _, name := range setting.Names(c.Scenarios) {
		if s := c.Scenarios[name]; s.Unit == unit {
			parts = append(parts, joint.Part{Name: name, Frequency: dist.Poisson{Lambda: years / s.EveryYears}, Severity: s.severity()})
		}
	}
	return append(parts, c.ShockParts(unit, years)...)
}

func (c Config) showScenarios(r *figure.Results) []figure.Block {
	if len(c.Scenarios) == 0 {
		return nil
	}
	table := &figure.Table{ID: "ama.scenarios", Columns: []figure.Value{
		figure.Say("ama.column.scenario"), figure.Say("ama.column.unit"), figure.Say("ama.scenario.every_years"), figure.Say("ama.scenario.typical"),
		figure.Say("ama.scenario.severe"), figure.Say("ama.scenario.severe_level"), figure.Say("ama.scenario.yearly_mean")}}
	var stories []figure.Block
	for _, name := range setting.Names(c.Scenarios) {
		s, id, label := c.Scenarios[name], "ama.scenario."+name, figure.Text(name)
		law, level := s.severity(), givenPercent(setting.Or(s.SevereLevel, defaultSevereLevel))
		mean := figure.Money(law.Mean() / s.EveryYears)
		r.Add(figure.Figure{ID: id + ".rate", Label: figure.Say("ama.scenario.rate", label), Value: figure.Number(1 / s.EveryYears),
			Formula: figure.Say("ama.scenario.rate.formula", givenNumber(s.EveryYears)), Rule: rule})
		r.Add(figure.Figure{ID: id + ".severity", Label: figure.Say("ama.scenario.severity", label), Value: figure.Fitted(law.String()),
			Formula: figure.Say("ama.scenario.severity.formula", givenMoney(s.Typical), givenMoney(s.Severe), level), Rule: rule})
		r.Add(figure.Figure{ID: id + ".mean", Label: figure.Say("ama.scenario.mean", label), Value: mean,
			Formula: figure.Say("ama.scenario.mean.formula"), Inputs: []string{id + ".rate", id + ".severity"}})
		table.Add(label, figure.Text(s.Unit), givenNumber(s.EveryYears), givenMoney(s.Typical), givenMoney(s.Severe), level, mean)
		stories = append(stories, figure.Paragraph(figure.Say("ama.scenario.story", label, figure.Text(law.String()), figure.Text(s.Description))))
		if s.Author != "" {
			stories[len(stories)-1] = figure.Paragraph(figure.Say("ama.scenario.story_by", label, figure.Text(law.String()),
				figure.Text(s.Description), figure.Text(s.Author)))
		}
	}
	return append([]figure.Block{table.Block()}, stories...)
}

func (c Control) band() float64 { return setting.Or(c.Band, defaultBand) }

func (c Control) weight(score string) float64 {
	if len(c.Weights) == 0 {
		return 1
	}
	return c.Weights[score]
}

// factor multiplies the mean of the unit's own frequency.
func (c Control) factor() float64 {
	factor := setting.Or(c.Factor, 1)
	if c.Factor == nil {
		var weighted, weights float64
		for _, name := range setting.Names(c.Scores) {
			weighted += float64(c.weight(name) * c.Scores[name])
			weights += c.weight(name)
		}
		factor += c.band() * weighted / weights
	}
	return figure.Round(min(max(factor, 1-c.band()), 1+c.band()), printedDigits)
}

func (c Config) showControls(r *figure.Results) []figure.Block {
	factors := &figure.Table{ID: "ama.controls", Columns: []figure.Value{figure.Say("ama.column.unit"), figure.Say("ama.column.factor"),
		figure.Say("ama.control.band"), figure.Say("ama.control.author"), figure.Say("ama.control.reason")}}
	scores := &figure.Table{ID: "ama.controls.scores", Title: figure.Say("ama.control.scores"), Columns: []figure.Value{
		figure.Say("ama.column.unit"), figure.Say("ama.control.indicator"), figure.Say("ama.control.score"), figure.Say("ama.control.weight")}}
	for _, unit := range setting.Names(c.Controls) {
		control, label := c.Controls[unit], figure.Text(unit)
		factor, band := givenNumber(control.factor()), givenPercent(control.band())
		formula := figure.Say("ama.control.formula.scores", band)
		if control.Factor != nil {
			formula = figure.Say("ama.control.formula.stated", givenNumber(*control.Factor), band)
			if figure.Round(*control.Factor, printedDigits) != control.factor() {
				r.Find(figure.Warning("control-outside-band", figure.Say("ama.finding.control_held", label, givenNumber(*control.Factor), band, factor)))
			}
		}
		r.Add(figure.Figure{ID: "ama.unit." + unit + ".control_factor", Label: figure.Say("ama.control.factor", label), Value: factor,
			Formula: formula, Rule: rule})
		factors.Add(label, factor, band, figure.Text(control.Author), figure.Text(control.Reason))
		for _, name := range setting.Names(control.Scores) {
			scores.Add(label, figure.Text(name), givenNumber(control.Scores[name]), givenNumber(control.weight(name)))
		}
	}
	if len(scores.Rows) == 0 {
		return []figure.Block{factors.Block()}
	}
	return []figure.Block{factors.Block(), scores.Block()}
}
