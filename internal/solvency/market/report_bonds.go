package market

import (
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/outcome"
)

// shortRate reports the model of interest rates, and returns its parameters' ids.
func (p *reporter) shortRate() []string {
	r, parameters, tests := p.rates, p.newSheet(keyRates), newTestTable(keyRates)
	var rows []figure.Selector
	if r.history != nil {
		rows = r.history.rows()
	}
	if r.residuals != nil {
		p.test(tests, keyRates, figure.Say("market.rate_residuals"), r.residuals)
	}
	enter := func(name string, label, value, formula figure.Value, given *float64, rows []figure.Selector, inputs ...string) {
		id := keyRates + "." + name
		parameters.enter(figure.Figure{ID: id, Label: label, Value: value, Formula: formula, Rows: rows, Inputs: inputs}, given == nil, id)
	}
	martingale := figure.Say("market.formula.martingale", figure.Number(r.perYear))
	enter("r0", figure.Say("market.r0"), figure.Percent(r.r0), figure.Say("market.formula.r0"), r.settings.R0,
		[]figure.Selector{{Set: string(dataset.ShortRate), From: r.observed, To: r.observed}})
	if r.shift != 0 {
		enter("shift", figure.Say("market.shift"), figure.Percent(r.shift), figure.Value{}, &r.shift, nil)
	}
	enter("speed", figure.Say("market.speed"), figure.Number(r.speed), martingale, r.settings.Speed, rows)
	enter("b", figure.Say("market.b"), figure.Number(r.b), martingale, r.settings.B, rows, keyRates+".speed")
	enter("sigma", figure.Say("market.rate_sigma"), figure.Number(r.sigma), martingale, r.settings.Sigma, rows, keyRates+".speed", keyRates+".b")
	enter("a", figure.Say("market.a"), figure.Number(r.a).Within(searchError*max(math.Abs(r.a), 0.01)), figure.Say("market.formula.a"), r.settings.A,
		[]figure.Selector{{Set: string(dataset.ZeroCurve)}}, keyRates+".r0", keyRates+".b", keyRates+".sigma")

	mean, variance := r.stepMoments(r.r0+r.shift, 1)
	derive := func(name string, label figure.Value, value float64, formula figure.Value) string {
		return p.results.Add(figure.Figure{ID: keyRates + "." + name, Label: label, Value: figure.Percent(value), Formula: formula, Inputs: parameters.ids[:len(parameters.ids)-1]})
	}
	derived := figure.List(
		derive("long_run", figure.Say("market.long_run"), r.b/r.speed-r.shift, figure.Say("market.formula.long_run")),
		derive("year_end.mean", figure.Say("market.year_end_mean"), mean-r.shift, figure.Say("market.formula.year_end")),
		derive("year_end.sd", figure.Say("market.year_end_sd"), r.sigma*math.Sqrt(variance), figure.Say("market.formula.year_end")),
	)
	p.results.Show(keyRates, figure.Say("market.name.rates"), slices.Concat(
		[]figure.Block{figure.Paragraph(figure.Say("market.about.rates")), parameters.Block(), derived}, filled(tests), p.rateCharts(),
	)...)
	return parameters.ids
}

func (p *reporter) rateCharts() []figure.Block {
	const points, shortest, zReach = 60, 5.0, 3.1
	r, longest := p.rates, shortest
	rate := figure.Axis{Label: figure.Say("market.axis.rate"), Kind: figure.KindPercent}
	quoted := figure.Series{Name: figure.Say("market.series.market"), Style: figure.StylePoints}
	for _, point := range p.zero {
		quoted.X, quoted.Y, longest = append(quoted.X, point.Years), append(quoted.Y, point.Rate), max(longest, point.Years)
	}
	modelled := figure.Series{Name: figure.Say("market.series.model"), Style: figure.StyleLine}
	for i := range points {
		years := longest * float64(i+1) / points
		modelled.X, modelled.Y = append(modelled.X, years), append(modelled.Y, r.yield(r.r0, years))
	}
	yields := figure.Chart{Kind: figure.ChartXY, Title: figure.Say("market.chart.curve"), Half: true, Y: rate,
		X: figure.Axis{Label: figure.Say("market.axis.years"), Kind: figure.KindNumber}, Series: []figure.Series{modelled}}
	if len(p.zero) > 0 {
		yields.Series = append(yields.Series, quoted)
	}
	law := figure.Series{Style: figure.StyleLine}
	for node, then := range r.yearEnd() {
		if z := normalAt(node); math.Abs(z) <= zReach {
			law.X, law.Y = append(law.X, then), append(law.Y, math.Erfc(-z/math.Sqrt2)/2)
		}
	}
	yearEnd := figure.Chart{Kind: figure.ChartXY, Title: figure.Say("market.chart.year_end"), Half: true, X: rate,
		Y: figure.Axis{Label: figure.Say("compound.axis.cumulative"), Kind: figure.KindPercent}, Series: []figure.Series{law},
		Marks: []figure.Mark{{Label: figure.Say("market.mark.today"), X: r.r0}}}
	return []figure.Block{yields.Block(), yearEnd.Block()}
}

func (p *reporter) bonds(losses []float64, detail *bondDetail, rateInputs []string) {
	value, duration := p.portfolio.summary(allSectors)
	holdings := p.holdingFigures(keyBonds, figure.Say("market.name.bonds"), value, duration)
	risk := outcome.Risk{ID: keyBonds, Name: figure.Say("market.name.bonds"), Formula: figure.Say("market.formula.bonds"), Inputs: slices.Concat(holdings, rateInputs)}
	for _, kind := range []dataset.Kind{dataset.Bonds, dataset.Transitions, dataset.Spreads, dataset.IssuerCorrelations} {
		if p.in.Set(string(kind)) != nil {
			risk.Rows = append(risk.Rows, figure.Selector{Set: string(kind)})
		}
	}
	credit, creditInputs := p.credit()
	risk.Inputs = append(risk.Inputs, creditInputs...)
	mapping := figure.Say("market.about.cashflow")
	if p.portfolio.mapping == "duration" {
		mapping = figure.Say("market.about.duration")
	}
	blocks := slices.Concat([]figure.Block{figure.Paragraph(risk.Formula), figure.Paragraph(mapping), figure.List(holdings...)}, p.part(risk, losses))
	whole := p.parts[len(p.parts)-1]
	p.results.Show(keyBonds, risk.Name, slices.Concat(blocks, p.bondTables(whole, detail), credit)...)
}

func (p *reporter) holdingFigures(id string, name figure.Value, value, duration float64, where ...figure.Match) []string {
	return []string{
		p.results.Add(figure.Figure{ID: id + ".value", Label: figure.Say("market.value_of", name), Value: figure.Money(value),
			Formula: figure.Say("market.formula.value"), Rows: totalOf(dataset.Bonds, where...)}),
		p.results.Add(figure.Figure{ID: id + ".duration", Label: figure.Say("market.duration_of", name), Value: figure.Number(duration),
			Formula: figure.Say("market.formula.duration"), Rows: []figure.Selector{{Set: string(dataset.Bonds), Where: where}}}),
	}
}

// bondTables splits the result by cause and by sector.
func (p *reporter) bondTables(whole Part, detail *bondDetail) []figure.Block {
	sample := make([]float64, len(whole.Losses))
	row := func(id string, name, formula figure.Value, losses []float32) []figure.Value {
		for path, loss := range losses {
			sample[path] = float64(loss)
		}
		risk, result := whole.Risk, compound.Summarise(sample, outcome.Levels(p.level)...)
		risk.ID, risk.Name, risk.Formula, result.Findings = keyBonds+"."+id, name, formula, nil
		risk.Record(p.results, result)
		return outcome.Row(name, result, p.level)
	}
	total := outcome.Row(figure.Say("common.total"), whole.Result, p.level)
	causes := &figure.Table{ID: keyBonds + ".causes", Title: figure.Say("market.table.causes"), Note: figure.Say("market.table.causes_note"), Columns: outcome.Brief(figure.Text(""), p.level)}
	causes.Add(row("rate_risk", figure.Say("market.name.rate_alone"), figure.Say("market.formula.rate_alone"), detail.rateAlone)...)
	causes.Add(row("credit_risk", figure.Say("market.name.credit_alone"), figure.Say("market.formula.credit_alone"), detail.creditAlone)...)
	causes.AddTotal(total...)

	sectors := &figure.Table{ID: keyBonds + ".sectors", Title: figure.Say("market.table.sectors"), Columns: slices.Insert(
		outcome.Brief(figure.Say("market.column.sector"), p.level), 1, figure.Say("market.column.market_value"), figure.Say("market.column.duration"))}
	sized := func(cells []figure.Value, sector int) []figure.Value {
		value, duration := p.portfolio.summary(sector)
		return slices.Insert(slices.Clone(cells), 1, figure.Money(value), figure.Brief(duration))
	}
	for i, sector := range p.portfolio.sectors {
		value, duration := p.portfolio.summary(i)
		p.holdingFigures(keyBonds+".sector."+sector, figure.Text(sector), value, duration, p.portfolio.rowsOf(sector))
		sectors.Add(sized(row("sector."+sector, figure.Text(sector), whole.Formula, detail.sectors[i]), i)...)
	}
	sectors.AddTotal(sized(total, allSectors)...)
	return []figure.Block{causes.Block(), sectors.Block()}
}

// credit reports the transition matrix as it was used, and the issuers' links.
func (p *reporter) credit() (blocks []figure.Block, ids []string) {
	const widestShown = 11
	m, links := p.portfolio.migration, p.portfolio.links
	if m == nil {
		return nil, nil
	}
	blocks = []figure.Block{figure.Heading(figure.Say("market.heading.credit")), figure.Paragraph(figure.Say("market.about.credit", figure.Count(len(p.portfolio.issuers))))}
	table := &figure.Table{ID: keyCredit + ".transitions", Title: figure.Say("market.table.transitions"), Columns: []figure.Value{figure.Say("market.column.from")}}
	firstShown := 0
	if len(m.ratings) > widestShown {
		firstShown = len(m.ratings)
	}
	for _, rating := range m.ratings[firstShown:] {
		table.Columns = append(table.Columns, figure.Text(rating))
	}
	table.Columns = append(table.Columns, figure.Say("market.column.default"))
	for _, from := range m.ratings {
		if chances := m.rows[from]; chances != nil {
			cells := []figure.Value{figure.Text(from)}
			for _, chance := range chances[firstShown:] {
				cells = append(cells, figure.Percent(math.Round(chance*1e5)/1e5))
			}
			table.Add(cells...)
		}
	}
	blocks = append(blocks, table.Block())
	if links.web != nil {
		pairs, ids := p.correlations(links.web, keyCredit)
		return append(blocks, pairs...), ids
	}
	id := p.results.Add(figure.Figure{ID: keyCredit + ".correlation", Label: figure.Say("market.issuer_correlation"),
		Value: figure.Number(links.uniform), Formula: figure.Say("market.formula.issuer_correlation")})
	return append(blocks, figure.List(id)), []string{id}
}

// rowsOf selects a sector's bonds, however their rows spell it.
func (p *portfolio) rowsOf(sector string) figure.Match {
	var spellings []string
	for _, b := range p.bonds {
		if b.sector == sector {
			spellings = append(spellings, b.writtenSector)
		}
	}
	slices.Sort(spellings)
	return figure.Match{Column: "sector", Values: slices.Compact(spellings)}
}
