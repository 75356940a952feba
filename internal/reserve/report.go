package reserve

import (
	"math"
	"slices"
	"strings"

	"regcap/internal/compound"
	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// widestShown is how many developments fit across a page.
const widestShown = 10

const (
	ruleMack    = "Mack (1993)"
	ruleOneYear = "Merz and Wüthrich (2008)"
	ruleODP     = "England and Verrall (2002)"
)

// reporter writes one analysis into the results.
type reporter struct {
	*Analysis
	results  *figure.Results
	prefix   string
	rows     []figure.Selector
	blind    bool
	mack     *mack
	glm      *glm
	findings []figure.Finding
	// factorIDs are the inputs of everything projected.
	factorIDs []string
	// sample summarises the bootstrap, if it is fit to be reported.
	sample *compound.Result
}

// Report adds the figures, under ids that start with prefix, and returns the
// blocks that show them and the findings. curveRows selects the zero curve.
func (a *Analysis) Report(r *figure.Results, prefix string, curveRows []figure.Selector) ([]figure.Block, []figure.Finding) {
	p := &reporter{
		Analysis: a, results: r, prefix: prefix, rows: []figure.Selector{{Set: a.set.Name}},
		blind: a.isBlind(), mack: newMack(a.ladder), findings: slices.Clone(a.findings),
	}
	if a.restated {
		p.rows = append(p.rows, figure.Selector{Set: string(dataset.PriceIndex)})
	}
	var why figure.Value
	if p.glm, why = newGLM(a.ladder); p.glm == nil {
		p.find(figure.Note("no-glm", why))
	}
	p.doubtLadder()
	factors := p.factorTable()
	summary := p.summary()
	valuation := p.valuation(curveRows)
	bootstrap := p.bootstrap()
	blocks := slices.Concat(
		[]figure.Block{figure.Paragraph(p.description()), figure.List(append(summary, valuation...)...), p.originTable(), p.calendarTable()},
		[]figure.Block{figure.Heading(figure.Say("reserve.heading.ladder"))}, p.triangleTable(), []figure.Block{factors},
		p.glmBlocks(), bootstrap,
	)
	return blocks, p.findings
}

// find may be given a finding twice, since the results keep each only once.
func (p *reporter) find(finding figure.Finding) { p.findings = append(p.findings, finding) }

func (p *reporter) id(parts ...string) string {
	return p.prefix + "." + strings.ReplaceAll(strings.Join(parts, "."), " ", "_")
}

// add records a figure whose id lacks the prefix.
func (p *reporter) add(f figure.Figure) string {
	f.ID = p.id(f.ID)
	return p.results.Add(f)
}

// projectedMoney is an amount that rests on the chain ladder, or null.
func (p *reporter) projectedMoney(x float64) figure.Value {
	if p.blind || !figure.IsFinite(x) {
		return figure.Value{}
	}
	return figure.Money(x)
}

func (p *reporter) description() figure.Value {
	size := []figure.Value{figure.Text(p.origins[0]), figure.Text(p.origins[len(p.origins)-1]), figure.Count(len(p.developments))}
	shape, prices := figure.Say("reserve.shape.yearly", size...), figure.Say("reserve.prices.as_paid")
	if p.months == monthsInQuarter {
		shape = figure.Say("reserve.shape.quarterly", size...)
	}
	if p.restated {
		prices = figure.Say("reserve.prices.restated")
	}
	return figure.Say("reserve.description", shape, prices)
}

func (p *reporter) isEmpty() bool {
	return !slices.ContainsFunc(p.cells, func(row []float64) bool {
		return slices.ContainsFunc(row, func(x float64) bool { return x != 0 })
	})
}

// doubtLadder says where the chain ladder's answer is a convention.
func (p *reporter) doubtLadder() {
	var undefined, unpaid []string
	for j, divisor := range p.divisors {
		if divisor == 0 {
			undefined = append(undefined, p.developments[j])
		}
	}
	for i, origin := range p.origins {
		if p.paid(i) == 0 && p.paidTo(i) < len(p.developments) {
			unpaid = append(unpaid, origin)
		}
	}
	if len(undefined) > 0 {
		p.find(figure.Warning("zero-divisor", figure.Say("reserve.finding.zero_divisor", figure.Text(strings.Join(undefined, ", ")))))
	}
	switch {
	case p.blind:
		p.find(figure.Warning("no-development", figure.Say("reserve.finding.blind")))
	case p.isEmpty():
		p.find(figure.Warning("no-payments", figure.Say("reserve.finding.empty")))
	case len(unpaid) > 0:
		p.find(figure.Warning("nothing-paid", figure.Say("reserve.finding.nothing_paid", figure.Text(strings.Join(unpaid, ", ")))))
	}
	switch reserve := p.overOrigins(p.reserve); {
	case reserve < 0:
		p.find(figure.Warning("negative-reserve", figure.Say("reserve.finding.negative")))
	case reserve == 0 && !p.blind && !p.isEmpty():
		p.find(figure.Warning("nothing-outstanding", figure.Say("reserve.finding.nothing_outstanding")))
	}
	if j := slices.IndexFunc(p.factors, func(f float64) bool { return f <= 0 }); j >= 0 {
		p.find(figure.Warning("factor-not-positive", figure.Say("reserve.finding.wild_factor", figure.Text(p.developments[j]))))
	}
	const stillDeveloping = 1.02
	if n := len(p.factors); n > 0 && p.factors[n-1] > stillDeveloping && !p.hasTail && p.settings.TailFactor == nil && !p.settings.ExtrapolateTail {
		p.find(figure.Note("no-tail", figure.Say("reserve.finding.no_tail", figure.Number(figure.Round(p.factors[n-1], 5)))))
	}
}

func (p *reporter) factorTable() figure.Block {
	table := &figure.Table{ID: p.id("factors"), Title: figure.Say("reserve.table.factors"), Columns: []figure.Value{
		figure.Say("reserve.column.from"), figure.Say("reserve.column.factor"), figure.Say("reserve.column.to_ultimate"), figure.Say("reserve.column.sigma"),
	}}
	for j, factor := range p.factors {
		from, sigma := figure.Text(p.developments[j]), figure.Value{}
		p.factorIDs = append(p.factorIDs, p.add(figure.Figure{
			ID: "factor." + p.developments[j], Label: figure.Say("reserve.factor", from), Value: figure.Number(factor),
			Formula: figure.Say("reserve.formula.factor", from, figure.Text(p.developments[j+1])), Rows: p.rows,
		}))
		if !math.IsNaN(p.mack.variances[j]) {
			sigma = figure.Number(math.Sqrt(p.mack.variances[j]))
		}
		table.Add(from, figure.Number(factor), figure.Number(factor*p.mack.onward[j]), sigma)
	}
	if p.settings.TailFactor == nil && !p.settings.ExtrapolateTail {
		return table.Block()
	}
	tail := figure.Figure{ID: "tail_factor", Label: figure.Say("reserve.tail_factor"), Value: figure.Number(p.tailFactor), Formula: figure.Say("reserve.formula.tail_given")}
	if p.settings.ExtrapolateTail {
		tail.Formula, tail.Inputs = figure.Say("reserve.formula.tail_extrapolated"), slices.Clone(p.factorIDs)
	}
	p.factorIDs, table.Note = append(p.factorIDs, p.add(tail)), tail.Formula
	table.Add(tail.Label, tail.Value, tail.Value, figure.Text(""))
	return table.Block()
}

// mackError is null where the formula's zero would be false: see isSilent.
func (p *reporter) mackError(x, reserve float64) figure.Value {
	if p.isEmpty() || p.mack.isSilent(x, reserve) {
		return figure.Value{}
	}
	return p.projectedMoney(x)
}

// odpError is the GLM's prediction error of the chosen cells, or null.
func (p *reporter) odpError(chosen func(i, j int) bool) figure.Value {
	if p.glm == nil {
		return figure.Value{}
	}
	return figure.Money(p.glm.predictionError(chosen))
}

func (p *reporter) summary() []string {
	paid, reserve := p.overOrigins(p.paid), p.overOrigins(p.reserve)
	var byOrigin []string
	for _, origin := range p.origins {
		byOrigin = append(byOrigin, p.id("origin", origin))
	}
	ultimateError, oneYearError := p.mackError(p.mack.ultimateError(allOrigins), reserve), p.mackError(p.mack.oneYearError(allOrigins), reserve)
	switch {
	case !p.mack.why.IsNull():
		p.find(figure.Note("no-mack", p.mack.why))
	case p.mack.isSilent(p.mack.ultimateError(allOrigins), reserve):
		p.find(figure.Note("no-mack", figure.Say("reserve.finding.mack_silent")))
	case ultimateError.IsNull():
		p.find(figure.Note("no-mack", figure.Say("reserve.finding.mack_undefined")))
	case oneYearError.IsNull():
		p.find(figure.Note("no-one-year-error", figure.Say("reserve.finding.one_year_silent")))
	case p.mack.jumps > 0:
		p.find(figure.Warning("mack-zero-cells", figure.Say("reserve.finding.mack_jumps", figure.Count(p.mack.jumps))))
	}
	return []string{
		p.add(figure.Figure{ID: "paid", Label: figure.Say("reserve.paid"), Value: figure.Money(paid), Formula: figure.Say("reserve.formula.paid"), Rows: p.rows}),
		p.add(figure.Figure{ID: "total", Label: figure.Say("reserve.total"), Value: p.projectedMoney(reserve), Formula: figure.Say("reserve.formula.total"), Inputs: byOrigin}),
		p.add(figure.Figure{ID: "ultimate", Label: figure.Say("reserve.ultimate"), Value: p.projectedMoney(paid + reserve),
			Formula: figure.Say("reserve.formula.ultimate"), Inputs: []string{p.id("paid"), p.id("total")}}),
		p.add(p.errorFigure("mack_se", figure.Say("reserve.mack_se"), ultimateError, ruleMack)),
		p.add(p.errorFigure("one_year_se", figure.Say("reserve.one_year_se"), oneYearError, ruleOneYear)),
		p.add(p.errorFigure("odp.se", figure.Say("reserve.odp_se"), p.odpError(func(_, _ int) bool { return true }), ruleODP)),
	}
}

func (p *reporter) errorFigure(id string, label, value figure.Value, rule string) figure.Figure {
	f := figure.Figure{ID: id, Label: label, Value: value, Rule: rule, Inputs: p.factorIDs, Rows: p.rows}
	switch rule {
	case ruleMack:
		f.Formula = figure.Say("reserve.formula.mack")
	case ruleOneYear:
		f.Formula = figure.Say("reserve.formula.one_year")
	default:
		f.Formula, f.Inputs = figure.Say("reserve.formula.odp_se"), []string{p.id("odp.scale")}
	}
	return f
}

// valuation adds the present value, its duration and the year's unwind.
func (p *reporter) valuation(curveRows []figure.Selector) []string {
	var timed, unwind float64
	weights := p.weights(p.basis)
	for period, payment := range p.payments() {
		worth, years := payment*weights[period], p.years(period)
		timed, unwind = timed+worth*years, unwind+worth*(1/p.basis.Curve.Discount(min(years, 1))-1)
	}
	value, _ := p.PresentValue(p.basis)
	duration := figure.Value{}
	if value > 0 {
		duration = figure.Number(timed / value)
	} else if !p.blind {
		p.find(figure.Note("no-duration", figure.Say("reserve.finding.no_duration")))
	}
	inputs := []string{p.add(figure.Figure{ID: "inflation", Label: figure.Say("reserve.inflation"), Value: figure.Percent(p.basis.Inflation), Formula: figure.Say("reserve.formula.inflation")})}
	for period := range weights {
		inputs = append(inputs, p.id("calendar", p.futureLabel(period)))
	}
	add := func(id string, label, value, formula figure.Value) string {
		return p.add(figure.Figure{ID: id, Label: label, Value: value, Formula: formula, Inputs: inputs, Rows: curveRows})
	}
	valueID := add("present_value", figure.Say("reserve.present_value"), p.projectedMoney(value), figure.Say("reserve.formula.present_value"))
	durationID := add("duration", figure.Say("reserve.duration"), duration, figure.Say("reserve.formula.duration"))
	unwindID := add("unwind", figure.Say("reserve.unwind"), p.projectedMoney(unwind), figure.Say("reserve.formula.unwind"))
	if !p.isValued() {
		return []string{durationID}
	}
	return []string{inputs[0], valueID, durationID, unwindID}
}

// isValued reports whether a present value differs from the plain reserve.
func (p *reporter) isValued() bool { return p.basis.Inflation != 0 || len(p.basis.Curve) > 0 }

func (p *reporter) futureLabel(period int) string { return p.calendarLabel(p.latest + 1 + period) }

func (p *reporter) originTable() figure.Block {
	table := &figure.Table{ID: p.id("origins"), Title: figure.Say("reserve.table.origins"), Columns: []figure.Value{
		figure.Say("reserve.column.origin"), figure.Say("reserve.column.paid"), figure.Say("reserve.column.reserve"), figure.Say("reserve.column.mack"),
		figure.Say("reserve.column.one_year"), figure.Say("reserve.column.odp"), figure.Say("reserve.column.bootstrap"),
	}}
	for i, origin := range p.origins {
		id, name := "origin."+origin, figure.Text(origin)
		of := func(label figure.Value) figure.Value { return figure.Say("reserve.of_origin", label, name) }
		rows := []figure.Selector{{Set: p.set.Name, Where: []figure.Match{{Column: "origin", Values: []string{origin}}}}}
		figures := []figure.Figure{
			{ID: id, Label: of(figure.Say("reserve.total")), Value: p.projectedMoney(p.reserve(i)), Formula: figure.Say("reserve.formula.origin"),
				Inputs: p.factorIDs[min(p.paidTo(i)-1, len(p.factors)):], Rows: append(rows, p.rows[1:]...)},
			p.errorFigure(id+".mack_se", of(figure.Say("reserve.mack_se")), p.mackError(p.mack.ultimateError(i), p.reserve(i)), ruleMack),
			p.errorFigure(id+".one_year_se", of(figure.Say("reserve.one_year_se")), p.mackError(p.mack.oneYearError(i), p.reserve(i)), ruleOneYear),
			p.errorFigure(id+".odp_se", of(figure.Say("reserve.odp_se")), p.odpError(func(row, _ int) bool { return row == i }), ruleODP),
		}
		cells, spread := []figure.Value{name, figure.Money(p.paid(i))}, figure.Value{}
		for _, f := range figures {
			p.add(f)
			cells = append(cells, f.Value)
		}
		if p.mack.isSilent(p.mack.oneYearError(i), p.reserve(i)) {
			table.Note = figure.Say("reserve.table.origins_note")
			p.find(figure.Note("no-mack-for-origin", table.Note))
		}
		if p.sample != nil {
			spread = figure.Money(figure.Round(p.draws.originErrors[i], 3))
		}
		table.Add(append(cells, spread)...)
	}
	totals := []figure.Value{figure.Say("common.total")}
	for _, id := range []string{"paid", "total", "mack_se", "one_year_se", "odp.se", "bootstrap.sd"} {
		totals = append(totals, p.results.Value(p.id(id)))
	}
	table.AddTotal(totals...)
	return table.Block()
}

func (p *reporter) calendarTable() figure.Block {
	table := &figure.Table{ID: p.id("calendar"), Title: figure.Say("reserve.table.calendar"), Columns: []figure.Value{
		figure.Say("reserve.column.calendar"), figure.Say("reserve.column.payments"), figure.Say("reserve.column.odp"),
	}}
	totals := []figure.Value{figure.Say("common.total"), p.results.Value(p.id("total")), p.results.Value(p.id("odp.se"))}
	if p.isValued() {
		table.Columns = append(table.Columns, figure.Say("reserve.column.weight"), figure.Say("reserve.column.present_value"))
		totals = append(totals, figure.Text(""), p.results.Value(p.id("present_value")))
	}
	weights := p.weights(p.basis)
	for period, payment := range p.payments() {
		id, name := "calendar."+p.futureLabel(period), figure.Text(p.futureLabel(period))
		spread := p.odpError(func(i, j int) bool { return p.due(i, j) == period })
		p.add(figure.Figure{ID: id, Label: figure.Say("reserve.due_in", name), Value: p.projectedMoney(payment),
			Formula: figure.Say("reserve.formula.calendar"), Inputs: p.factorIDs, Rows: p.rows})
		p.add(p.errorFigure(id+".odp_se", figure.Say("reserve.error_in", name), spread, ruleODP))
		cells := []figure.Value{name, p.projectedMoney(payment), spread, figure.Number(weights[period]), p.projectedMoney(payment * weights[period])}
		table.Add(cells[:len(table.Columns)]...)
	}
	table.AddTotal(totals...)
	return table.Block()
}

func (p *reporter) triangleTable() []figure.Block {
	if len(p.developments) > widestShown {
		return nil
	}
	table := &figure.Table{ID: p.id("triangle"), Title: figure.Say("reserve.table.triangle"), Columns: []figure.Value{figure.Say("reserve.column.origin")}}
	for _, development := range p.developments {
		table.Columns = append(table.Columns, figure.Text(development))
	}
	for i, row := range p.cells {
		cells := slices.Repeat([]figure.Value{figure.Text("")}, len(table.Columns))
		cells[0] = figure.Text(p.origins[i])
		for j, x := range row {
			cells[j+1] = figure.Money(x)
		}
		table.Add(cells...)
	}
	return []figure.Block{table.Block()}
}
