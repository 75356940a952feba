package market

import (
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/outcome"
)

// significant is the p-value under which a test is worth a finding.
const significant = 0.05

// Part is one kind of asset as it was reported.
type Part struct {
	outcome.Risk
	Losses []float64
	Result compound.Result
}

// reporter writes the market's sections.
type reporter struct {
	*Model
	results *figure.Results
	level   float64
	// shared are the inputs of every simulated figure.
	shared []string
	parts  []Part
}

// Report adds the market's figures, findings and sections, at the usual levels
// and the one given. It returns the kinds of asset and, last, their total.
// shared names the figures that every simulated one rests on.
func (m *Model) Report(r *figure.Results, losses *Losses, level float64, shared []string) []Part {
	p := &reporter{Model: m, results: r, level: level}
	r.Find(m.findings...)
	correlations, ids := p.correlations(m.factors, keyMarket)
	p.shared = slices.Concat(shared, ids)
	first := len(r.Sections)
	if m.equities != nil {
		p.equity(losses.Equity)
	}
	if len(m.currencies) > 0 {
		p.currency(losses.Currency)
	}
	if m.rates != nil {
		inputs := p.shortRate()
		if m.portfolio != nil {
			p.bonds(losses.Bonds, losses.detail, inputs)
			losses.detail = nil // it is large, and no rerun needs it
		}
	}
	if !m.HasAssets() {
		return nil
	}
	risk := outcome.Risk{ID: keyMarket, Name: figure.Say("market.name.market"), Formula: figure.Say("market.formula.market")}
	for _, part := range p.parts {
		risk.Inputs = append(risk.Inputs, part.ID+".mean", part.MeasureID("tce", level))
	}
	blocks := p.part(risk, losses.Total())
	if len(p.parts) == 2 {
		blocks = blocks[:2] // the charts would repeat those of the only kind of asset
	}
	r.Sections = slices.Insert(r.Sections, first, figure.Section{ID: keyMarket, Title: risk.Name, Blocks: append(blocks, correlations...)})
	return p.parts
}

func (p *reporter) part(risk outcome.Risk, losses []float64) []figure.Block {
	risk.Inputs = slices.Concat(risk.Inputs, p.shared)
	result := compound.Summarise(losses, outcome.Levels(p.level)...)
	p.parts = append(p.parts, Part{risk, losses, result})
	return append(risk.Record(p.results, result), risk.Charts(result, p.level, compound.Sample{Losses: losses})...)
}

// sheet is a table of parameters that says where each came from.
type sheet struct {
	figure.Table
	results *figure.Results
	ids     []string
}

func (p *reporter) newSheet(id string) *sheet {
	return &sheet{results: p.results, Table: figure.Table{ID: id + ".parameters", Columns: []figure.Value{
		figure.Say("market.column.parameter"), figure.Say("market.column.value"), figure.Say("market.column.source"),
	}}}
}

func origin(estimated bool) figure.Value {
	if estimated {
		return figure.Say("market.source.estimated")
	}
	return figure.Say("market.source.fixed")
}

// enter records a parameter. The figure is written as if estimated; a fixed
// one names its key instead.
func (s *sheet) enter(f figure.Figure, estimated bool, key string) {
	if !estimated {
		f = figure.Figure{ID: f.ID, Label: f.Label, Value: f.Value.Within(0), Formula: figure.Say("market.formula.fixed", figure.Text(key))}
	}
	s.ids = append(s.ids, s.results.Add(f))
	s.Add(f.Label, f.Value, origin(estimated))
}

// statistic is a test's statistic, or null where a perfect fit makes it infinite.
func statistic(x float64) figure.Value {
	const perfect = 1e6
	if !(math.Abs(x) < perfect) {
		return figure.Value{}
	}
	return figure.Number(figure.Round(x, 6))
}

func newTestTable(id string) *figure.Table {
	return &figure.Table{ID: id + ".tests", Title: figure.Say("market.table.tests"), Columns: []figure.Value{
		figure.Say("market.column.test"), figure.Say("market.column.observations"), figure.Say("market.column.lags"),
		figure.Say("market.column.statistic"), figure.Say("market.column.p"),
	}}
}

// test checks a series' steps for autocorrelation and for changing variance.
func (p *reporter) test(table *figure.Table, id string, name figure.Value, s *series) {
	steps := s.steps()
	tests := []struct {
		id, code       string
		label, verdict figure.Value
		sample         []float64
	}{
		{"autocorrelation_p", "autocorrelated-returns", figure.Say("market.test.autocorrelation", name), figure.Say("market.finding.autocorrelation", name), steps},
		{"changing_variance_p", "changing-variance", figure.Say("market.test.variance", name), figure.Say("market.finding.variance", name), squaredDeviations(steps)},
	}
	for _, t := range tests {
		result, defined := ljungBox(t.sample)
		if !defined {
			continue
		}
		p.results.Add(figure.Figure{ID: id + "." + t.id, Label: figure.Say("market.p_of", t.label), Value: figure.Brief(result.p),
			Formula: figure.Say("market.formula.ljung_box", figure.Count(result.lags)), Rule: "Ljung and Box (1978)", Rows: s.rows()})
		table.Add(t.label, figure.Count(len(steps)), figure.Count(result.lags), statistic(result.statistic), figure.Brief(result.p))
		if result.p < significant {
			p.results.Find(figure.Note(t.code, t.verdict))
		}
	}
}

func filled(tables ...*figure.Table) (blocks []figure.Block) {
	for _, table := range tables {
		if len(table.Rows) > 0 {
			blocks = append(blocks, table.Block())
		}
	}
	return blocks
}

func (p *reporter) motion(s *sheet, tests *figure.Table, id string, name figure.Value, m *motion) {
	var rows []figure.Selector
	if m.prices != nil {
		rows = m.prices.rows()
		p.test(tests, id, name, m.prices)
	}
	perYear, formula := figure.Number(m.perYear), figure.Say("market.formula.sigma", figure.Number(m.perYear))
	if m.settings.Volatility == "ewma" {
		formula = figure.Say("market.formula.ewma", perYear, figure.Number(m.decay()))
	}
	s.enter(figure.Figure{ID: id + ".mu", Label: figure.Say("market.mu", name), Value: figure.Percent(m.mu.value), Formula: figure.Say("market.formula.mu", perYear), Rows: rows}, m.mu.estimated, m.key+".mu")
	s.enter(figure.Figure{ID: id + ".sigma", Label: figure.Say("market.sigma", name), Value: figure.Percent(m.sigma.value), Formula: formula, Rows: rows}, m.sigma.estimated, m.key+".sigma")
}

func totalOf(set dataset.Kind, where ...figure.Match) []figure.Selector {
	return []figure.Selector{{Set: string(set), Where: where, Add: []string{"value"}}}
}

func named(column, value string) figure.Match {
	return figure.Match{Column: column, Values: []string{value}}
}

func (p *reporter) equity(losses []float64) {
	e, parameters, tests := p.equities, p.newSheet(keyEquity), newTestTable(keyEquity)
	for _, index := range e.indices {
		id, name := keyEquity+".index."+index.name, figure.Text(index.name)
		if index == e.main {
			id = keyEquity
		}
		if index.name == "" {
			name = figure.Say("market.the_index")
		}
		p.motion(parameters, tests, id, name, index)
	}
	parameters.enter(figure.Figure{ID: keyEquity + ".risk_free", Label: figure.Say("market.risk_free"), Value: figure.Percent(e.riskFree.value),
		Formula: figure.Say("market.formula.risk_free"), Rows: []figure.Selector{{Set: string(dataset.ZeroCurve)}}}, e.riskFree.estimated, keyEquity+".risk_free")
	shares, betas := p.shares()
	var (
		exposure float64
		beta     figure.Value
	)
	for _, index := range e.indices {
		exposure += e.exposure(index)
	}
	if e.value() != 0 {
		beta = figure.Number(exposure / e.value())
	} else {
		p.results.Find(figure.Note("no-portfolio-beta", figure.Say("market.finding.no_beta")))
	}
	rows := []figure.Selector{{Set: string(dataset.Equities)}}
	holdings := []string{
		p.results.Add(figure.Figure{ID: keyEquity + ".value", Label: figure.Say("market.equity_value"), Value: figure.Money(e.value()), Formula: figure.Say("market.formula.value"), Rows: totalOf(dataset.Equities)}),
		p.results.Add(figure.Figure{ID: keyEquity + ".beta", Label: figure.Say("market.portfolio_beta"), Value: beta, Formula: figure.Say("market.formula.portfolio_beta"), Inputs: betas, Rows: rows}),
		p.results.Add(figure.Figure{ID: keyEquity + ".specific_sd", Label: figure.Say("market.specific_sd"), Value: figure.Money(e.specificDeviation()), Formula: figure.Say("market.formula.specific_sd"), Inputs: betas, Rows: rows}),
	}
	risk := outcome.Risk{ID: keyEquity, Name: figure.Say("market.name.equity"), Formula: figure.Say("market.formula.equity"), Inputs: slices.Concat(holdings, parameters.ids)}
	p.results.Show(keyEquity, risk.Name, slices.Concat(
		[]figure.Block{figure.Paragraph(risk.Formula)}, p.part(risk, losses),
		[]figure.Block{figure.Heading(figure.Say("market.heading.estimates")), figure.List(holdings...)}, filled(&parameters.Table, tests, shares),
	)...)
}

func (p *reporter) shares() (table *figure.Table, ids []string) {
	table = &figure.Table{ID: keyEquity + ".shares", Title: figure.Say("market.table.shares"), Columns: []figure.Value{
		figure.Say("market.column.share"), figure.Say("market.column.market_value"), figure.Say("market.column.beta"), figure.Say("market.column.source"),
		figure.Say("market.column.t"), figure.Say("market.column.r_squared"), figure.Say("market.column.specific"),
	}}
	for _, s := range p.equities.shares {
		name := figure.Text(s.name)
		beta := figure.Figure{ID: keyEquity + ".beta." + s.name, Label: figure.Say("market.beta", name), Value: figure.Number(s.beta.value),
			Formula: figure.Say("market.formula.beta_given"), Rows: []figure.Selector{{Set: string(dataset.Equities), Where: []figure.Match{named("name", s.name)}}}}
		var t, rSquared figure.Value
		if s.beta.estimated {
			beta.Formula, beta.Rows = figure.Say("market.formula.beta", figure.Text(s.index.name), figure.Count(s.fit.returns)), s.fit.rows
			t, rSquared = statistic(s.fit.t), statistic(s.fit.rSquared)
		}
		ids = append(ids, p.results.Add(beta))
		if !t.IsNull() {
			p.results.Add(figure.Figure{ID: beta.ID + ".t", Label: figure.Say("market.t_of", beta.Label), Value: t, Formula: figure.Say("market.formula.beta_t"), Rows: beta.Rows})
			p.results.Add(figure.Figure{ID: beta.ID + ".r_squared", Label: figure.Say("market.r_squared_of", beta.Label), Value: rSquared, Formula: figure.Say("market.formula.r_squared"), Rows: beta.Rows})
		}
		table.Add(name, figure.Money(s.value), beta.Value, origin(s.beta.estimated), t, rSquared, figure.Percent(figure.Round(s.specific, 4)))
	}
	return table, ids
}

func (p *reporter) currency(losses []float64) {
	const id = "solvency.currency"
	parameters, tests := p.newSheet(id), newTestTable(id)
	var positions []string
	for _, c := range p.currencies {
		positions = append(positions, p.results.Add(figure.Figure{ID: id + "." + c.name + ".value", Label: figure.Say("market.position", figure.Text(c.name)),
			Value: figure.Money(c.value), Formula: figure.Say("market.formula.value"), Rows: totalOf(dataset.Currencies, named("name", c.name))}))
		p.motion(parameters, tests, id+"."+c.name, figure.Text(c.name), c.motion)
	}
	risk := outcome.Risk{ID: id, Name: figure.Say("market.name.currency"), Formula: figure.Say("market.formula.currency"), Inputs: slices.Concat(positions, parameters.ids)}
	p.results.Show(id, risk.Name, slices.Concat(
		[]figure.Block{figure.Paragraph(risk.Formula)}, p.part(risk, losses),
		[]figure.Block{figure.Heading(figure.Say("market.heading.estimates")), figure.List(positions...)}, filled(&parameters.Table, tests),
	)...)
}

// memberName puts into words the two factors that the user does not name.
func memberName(name string) figure.Value {
	switch name {
	case "rates":
		return figure.Say("market.factor.rates")
	case "equity":
		return figure.Say("market.factor.equity")
	}
	return figure.Text(name)
}

// correlations reports a web's pairs: all of a small one, and the strongest of
// a large one.
func (p *reporter) correlations(w *web, id string) (blocks []figure.Block, ids []string) {
	const mostShown = 45
	table := &figure.Table{ID: id + ".correlations", Title: figure.Say("market.table.correlations"), Columns: []figure.Value{
		figure.Say("market.column.pair"), figure.Say("market.column.correlation"), figure.Say("market.column.source"),
		figure.Say("market.column.observations"), figure.Say("market.column.t"), figure.Say("market.column.p"),
	}}
	links := w.links
	if len(links) > mostShown {
		links, table.Note = w.strongest(mostShown), figure.Say("market.table.strongest", figure.Count(mostShown), figure.Count(len(w.links)), figure.Count(w.significantLinks()))
	}
	for _, l := range links {
		pair := figure.Say("market.pair", memberName(w.names[l.a]), memberName(w.names[l.b]))
		f := figure.Figure{ID: id + ".correlation." + w.names[l.a] + "." + w.names[l.b], Label: figure.Say("market.correlation", pair),
			Value: figure.Number(figure.Round(w.matrix[l.a][l.b], parameterDigits)), Formula: figure.Say("market.formula.correlation_given"), Rows: l.rows}
		cells := []figure.Value{pair, f.Value, origin(l.source == measured), {}, {}, {}}
		switch l.source {
		case assumedZero:
			f.Formula, cells[2] = figure.Say("market.formula.correlation_zero"), figure.Say("market.source.independent")
		case measured:
			t, chance := copula.CorrelationTest(l.rho, l.steps)
			f.Formula = figure.Say("market.formula.correlation", figure.Count(l.steps))
			copy(cells[3:], []figure.Value{figure.Count(l.steps), statistic(t), figure.Brief(chance)})
		}
		ids = append(ids, p.results.Add(f))
		if !cells[4].IsNull() {
			p.results.Add(figure.Figure{ID: f.ID + ".t", Label: figure.Say("market.t_of", f.Label), Value: cells[4], Formula: figure.Say("market.formula.correlation_t"), Inputs: []string{f.ID}})
		}
		table.Add(cells...)
	}
	return filled(table), ids
}
