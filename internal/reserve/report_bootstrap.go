package reserve

import (
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/figure"
	"regcap/internal/outcome"
)

func (p *reporter) bootstrap() []figure.Block {
	risk := outcome.Risk{ID: p.id("bootstrap"), Name: figure.Say("reserve.bootstrap"), Formula: figure.Say("reserve.formula.bootstrap"), Rows: p.rows}
	if p.draws == nil {
		if !p.why.IsNull() { // and not just left out by the caller
			p.find(figure.Warning("no-bootstrap", p.why))
			risk.RecordNull(p.results, outcome.Levels())
		}
		return nil
	}
	count, exploded := p.settings.replications(), p.draws.exploded
	risk.Inputs = slices.Concat(p.factorIDs, []string{
		p.add(figure.Figure{ID: "bootstrap.replications", Label: figure.Say("reserve.replications"), Value: figure.Count(count), Formula: figure.Say("reserve.formula.setting")}),
		p.add(figure.Figure{ID: "bootstrap.exploded", Label: figure.Say("reserve.exploded"), Value: figure.Count(exploded).Within(2 * math.Sqrt(float64(exploded))),
			Formula: figure.Say("reserve.formula.exploded"), Rows: p.rows}),
		p.add(figure.Figure{ID: "bootstrap.scale", Label: figure.Say("reserve.bootstrap_scale"), Value: figure.Number(p.resampler.scale),
			Formula: figure.Say("reserve.formula.bootstrap_scale"), Rule: ruleODP, Rows: p.rows}),
	})
	blocks := []figure.Block{figure.Heading(figure.Say("reserve.heading.bootstrap")), figure.List(risk.Inputs[len(p.factorIDs):]...)}
	if p.IsUnstable() {
		p.find(figure.Warning("bootstrap-exploded", figure.Say("reserve.finding.exploded", figure.Count(exploded), figure.Count(count))))
		risk.RecordNull(p.results, outcome.Levels())
		return blocks
	}
	result := compound.Summarise(p.draws.totals[0], outcome.Levels()...)
	p.sample = &result
	p.doubtBootstrap()
	blocks = append(blocks, risk.Record(p.results, result)...)
	if p.isValued() {
		risk.ID, risk.Name = p.id("bootstrap.present_value"), figure.Say("reserve.bootstrap_value")
		risk.Formula, risk.Inputs = figure.Say("reserve.formula.bootstrap_value"), append(slices.Clone(risk.Inputs), p.id("inflation"))
		blocks = append(blocks, risk.Record(p.results, compound.Summarise(p.draws.totals[1], outcome.Levels()...))...)
	}
	return blocks
}

func (p *reporter) doubtBootstrap() {
	const biased = 0.1
	if n := p.draws.exploded; n > 0 {
		p.find(figure.Warning("bootstrap-trimmed", figure.Say("reserve.finding.trimmed", figure.Count(n), figure.Count(p.settings.replications()))))
	}
	if p.resampler.scale == 0 {
		p.find(figure.Warning("perfect-fit", figure.Say("reserve.finding.perfect_fit")))
	}
	if n := p.resampler.unfitted; n > 0 {
		p.find(figure.Warning("bootstrap-zero-cells", figure.Say("reserve.finding.unfitted", figure.Count(n))))
	}
	reserve, mean := p.overOrigins(p.reserve), p.sample.Mean
	if gap := math.Abs(mean.Value - reserve); p.resampler.scale > 0 && gap > biased*math.Abs(reserve)+2*mean.Error {
		p.find(figure.Warning("bootstrap-biased", figure.Say("reserve.finding.biased", figure.Money(figure.Round(mean.Value, 3)), figure.Money(reserve))))
	}
}

func (a *Analysis) bootstrapCharts() []figure.Block {
	const marked = 0.99
	if a.draws == nil || a.IsUnstable() {
		return nil
	}
	totals := a.draws.totals[0]
	return outcome.Risk{Name: figure.Say("reserve.bootstrap"), Axis: figure.Say("reserve.column.reserve")}.Charts(compound.Summarise(totals, marked), marked, compound.Sample{Losses: totals})
}
