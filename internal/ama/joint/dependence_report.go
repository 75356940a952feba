package joint

import (
	"context"
	"slices"

	"regcap/internal/copula"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// The rules that figures cite: the approach's as a whole, and that on dependence.
const (
	Rule           = "Basel II, paragraphs 664-683"
	RuleDependence = "Basel II, paragraph 669(d)"
)

// label adds the level and the horizon, without which a VaR means nothing.
func (m *model) label(what figure.Value) figure.Value {
	return figure.Say("dependence.label", what, figure.Percent(m.Level), m.Horizon)
}

// overHorizon labels a figure that does not depend on the level.
func (m *model) overHorizon(what figure.Value) figure.Value {
	return figure.Say("dependence.label_horizon", what, m.Horizon)
}

func (m *model) unitFigures(suffix string) (ids []string) {
	for _, name := range m.names {
		ids = append(ids, "ama.unit."+name+"."+suffix)
	}
	return ids
}

func methodName(method string) figure.Value {
	switch method {
	case byIndependence:
		return figure.Say("dependence.method.independent")
	case byCopula:
		return figure.Say("dependence.method.copula")
	case byShocks:
		return figure.Say("dependence.method.shocks")
	case byPairwise:
		return figure.Say("dependence.method.pairwise")
	}
	return figure.Say("dependence.method.sum")
}

func (d *dependence) formula(method string) figure.Value {
	switch total := d.totals[method]; {
	case method == bySum || len(d.names) == 1 || method == byCopula && d.copula.Family() == copula.Comonotone:
		return figure.Say("dependence.formula.sum")
	case method == byPairwise:
		return figure.Say("dependence.formula.pairwise", d.copula.Brief(), figure.Number(*d.Prudence))
	case method == byShocks:
		return figure.Say("dependence.formula.shocks", figure.Count(total.paths))
	case total.paths > 0:
		return figure.Say("dependence.formula.copula", d.copula.Brief(), figure.Count(total.paths))
	}
	return figure.Say("dependence.formula.independent")
}

// halfWidth is an estimate's error as a table's cell.
func halfWidth(e estimate) figure.Value {
	if infinite(e) {
		return figure.Value{}
	}
	return figure.Money(figure.Round(e.Error, 2))
}

// diversification is the share by which a VaR is below the sum.
func (d *dependence) diversification(total estimate) figure.Value {
	if sum := d.totals[bySum].Value; sum > 0 {
		return figure.Percent(figure.Round(1-total.Value/sum, 3))
	}
	return figure.Value{}
}

func (d *dependence) report(ctx context.Context, out *Outcome) error {
	blocks := []figure.Block{figure.Paragraph(figure.Say("dependence.filed", methodName(d.Aggregation), d.formula(d.Aggregation))), d.sideBySide()}
	if len(d.names) == 1 {
		blocks = []figure.Block{figure.Paragraph(figure.Say("dependence.one_unit"))}
	}
	blocks = append(blocks, figure.List(d.headline(out)...))
	d.findings(out)
	if len(d.names) > 1 {
		for _, part := range []func(context.Context) ([]figure.Block, error){d.copulaBlocks, d.pairBlocks, d.charts} {
			more, err := part(ctx)
			if err != nil {
				return err
			}
			blocks = append(blocks, more...)
		}
	}
	d.results.Show("ama.dependence", figure.Say("dependence.title"), append(blocks, d.shockBlocks()...)...)
	return nil
}

func (d *dependence) sideBySide() figure.Block {
	table := &figure.Table{
		ID: "ama.aggregations", Sheet: "Dependence", Title: d.label(figure.Say("dependence.side_by_side")), Note: figure.Say("dependence.side_by_side.note"),
		Columns: []figure.Value{
			figure.Say("dependence.method"), figure.Say("dependence.var"), figure.Say("dependence.error"), figure.Say("dependence.ul"), figure.Say("dependence.below_sum"),
		},
	}
	for _, method := range d.applicable() {
		total, name := d.totals[method].estimate, methodName(method)
		id := d.results.Add(figure.Figure{
			ID: "ama." + method + ".var", Label: d.label(figure.Say("dependence.var_by", name)), Value: money(total),
			Formula: d.formula(method), Rule: RuleDependence, Inputs: d.unitFigures("var"),
		})
		unexpected := money(minus(total, d.mean()))
		d.results.Add(figure.Figure{
			ID: "ama." + method + ".ul", Label: d.label(figure.Say("dependence.ul_by", name)), Value: unexpected,
			Formula: figure.Say("dependence.formula.ul"), Inputs: []string{id, "ama.mean"},
		})
		cells := []figure.Value{name, money(total), halfWidth(total), unexpected, d.diversification(total)}
		table.Rows = append(table.Rows, figure.Row{Cells: cells, Total: method == d.Aggregation})
	}
	return table.Block()
}

func (d *dependence) headline(out *Outcome) []string {
	before := figure.Figure{
		ID: "ama.before_insurance", Label: d.label(figure.Say("dependence.before_insurance")), Value: money(out.BeforeInsurance),
		Formula: figure.Say("dependence.formula.include"), Rule: Rule, Inputs: []string{"ama.var"},
	}
	if d.deducts() {
		before.Formula, before.Inputs = figure.Say("dependence.formula.ul"), []string{"ama.var", "ama.mean"}
	}
	return []string{
		d.results.Add(figure.Figure{
			ID: "ama.var", Label: d.label(figure.Say("dependence.aggregate")), Value: money(out.VaR),
			Formula: figure.Say("dependence.formula.filed", methodName(d.Aggregation)), Rule: RuleDependence, Inputs: []string{"ama." + d.Aggregation + ".var"},
		}),
		d.results.Add(figure.Figure{
			ID: "ama.mean", Label: d.overHorizon(figure.Say("dependence.mean")), Value: money(out.Mean),
			Formula: figure.Say("dependence.formula.mean"), Inputs: d.unitFigures("mean"),
		}),
		d.results.Add(before),
	}
}

func (d *dependence) findings(out *Outcome) {
	find := d.results.Find
	exceeds := func(a, b estimate) bool { return a.Value-a.Error > (b.Value+b.Error)*(1+1e-9) }
	for _, method := range d.applicable() {
		if total := d.totals[method].estimate; exceeds(total, out.Sum) {
			find(figure.Warning("sum-exceeded", figure.Say("dependence.finding.sum_exceeded", methodName(method), money(total), money(out.Sum))))
		}
	}
	for _, g := range d.gross {
		if mean := (estimate{Value: g.mean}); !infinite(mean) && exceeds(mean, g.quantile) {
			find(figure.Warning("var-below-mean", figure.Say("dependence.finding.var_below_mean", figure.Text(g.unit), money(g.quantile), money(mean))))
		}
	}
	if d.needsCopula() && len(d.names) > 1 {
		if _, upper := d.copula.Pair(0, 1).Tails(); !d.copula.Family().HasUpperTail() || d.copula.Family() == copula.Gumbel && upper == 0 {
			find(figure.Warning("no-tail-dependence", figure.Say("dependence.finding.no_tail", d.copula.Brief())))
		}
	}
	if paired, ok := d.totals[byPairwise]; ok && exceeds(d.totals[byCopula].estimate, paired.estimate) {
		find(figure.Warning("pairwise-below-copula", figure.Say("dependence.finding.pairwise_low", money(paired.estimate), money(d.totals[byCopula].estimate))))
	}
	if d.Aggregation != byShocks && len(d.Shocks) > 0 && len(d.names) > 1 {
		find(figure.Note("shocks-not-filed", figure.Say("dependence.finding.shocks_not_filed")))
	}
	switch {
	case d.ExpectedLoss == "deduct" && !d.deducts():
		find(figure.Blocking("expected-loss-not-deducted", figure.Say("dependence.finding.no_mean")))
	case d.deducts() && out.Deduction.Value < out.Mean.Value:
		find(figure.Blocking("no-unexpected-loss", figure.Say("dependence.finding.no_ul")))
	}
}

func (d *dependence) copulaBlocks(ctx context.Context) ([]figure.Block, error) {
	if d.copula == nil || !d.compares() && !d.needsCopula() {
		return nil, nil
	}
	used := figure.Figure{ID: "ama.dependence.copula", Label: figure.Say("dependence.copula"), Value: d.copula.Brief(), Formula: figure.Say("dependence.copula.given")}
	fitted := d.study != nil && d.study.Of(d.copula.Family()).Copula == d.copula
	if fitted {
		used.Formula = figure.Say("dependence.copula.fitted")
	}
	blocks := []figure.Block{figure.Heading(figure.Say("dependence.copula")), figure.List(d.results.Add(used))}
	blocks = append(blocks, d.copula.MatrixBlocks("ama.dependence.matrix", d.names)...)
	if d.study == nil {
		return blocks, nil
	}
	var study figure.Results
	blocks = append(blocks, figure.Paragraph(figure.Say("dependence.assumption")))
	blocks = append(blocks, d.study.Report(&study, "ama.dependence.", d.copula.Family())...)
	for i := range study.Findings {
		// A fit that is only shown is no reason to doubt the filed figure.
		if !fitted || !d.needsCopula() {
			study.Findings[i].Severity = figure.SeverityNote
		}
	}
	d.results.Merge(&study)
	if !d.compares() {
		return blocks, nil
	}
	table, err := d.underEachCopula(ctx)
	return append(blocks, table.Block()), err
}

func (d *dependence) underEachCopula(ctx context.Context) (*figure.Table, error) {
	table := &figure.Table{
		ID: "ama.dependence.capitals", Title: d.label(figure.Say("dependence.each_copula")),
		Columns: []figure.Value{
			figure.Say("copula.copula"), figure.Say("dependence.before_insurance"), figure.Say("dependence.error"),
			figure.Say("dependence.below_sum"), figure.Say("dependence.paths"),
		},
	}
	for _, fit := range d.study.Fits {
		total := d.totals[byCopula]
		if fit.Copula != d.copula {
			var err error
			if total, err = d.joined(ctx, plan{joining: joining{copula: fit.Copula}, effort: d.aside(workEachCopula)}); err != nil {
				return table, err
			}
		}
		capital, family := minus(total.estimate, d.deduction(total.estimate)), string(fit.Copula.Family())
		d.results.Add(figure.Figure{
			ID: "ama.dependence.fit." + family + ".capital", Label: d.label(figure.Say("dependence.capital_under", figure.Text(family))), Value: money(capital),
			Formula: figure.Say("dependence.formula.copula", fit.Copula.Brief(), figure.Count(total.paths)), Inputs: d.unitFigures("var"),
		})
		cells := []figure.Value{fit.Copula.Brief(), money(capital), halfWidth(capital), d.diversification(total.estimate), figure.Count(total.paths)}
		table.Rows = append(table.Rows, figure.Row{Cells: cells, Total: fit.Copula == d.copula})
	}
	return table, nil
}

func (d *dependence) pairBlocks(ctx context.Context) ([]figure.Block, error) {
	if !slices.Contains(d.applicable(), byPairwise) {
		return nil, nil
	}
	profiles, err := d.profiles(ctx, d.gross)
	if err != nil {
		return nil, err
	}
	method := d.pairing(profiles)
	table := &figure.Table{
		ID: "ama.pairs", Title: figure.Say("dependence.pairs", figure.Number(*d.Prudence)), Note: figure.Say("dependence.pairs.note"),
		Columns: []figure.Value{
			figure.Say("dependence.pair"), figure.Say("dependence.larger_ul"), figure.Say("dependence.smaller_ul"),
			figure.Text("p/p+"), figure.Say("dependence.weight"), figure.Say("dependence.var"),
		},
	}
	for _, units := range d.pairs {
		p := method.join(units[0], units[1])
		first, second := profiles[p.a].unexpected(), profiles[p.b].unexpected()
		table.Add(figure.Say("copula.pair", figure.Text(d.names[p.a]), figure.Text(d.names[p.b])),
			money(estimate{Value: max(first, second)}), money(estimate{Value: min(first, second)}),
			figure.Number(figure.Round(p.ratio, 4)), figure.Percent(figure.Round(p.weight, 4)), money(p.quantile))
	}
	blocks := []figure.Block{figure.Heading(figure.Say("dependence.pairwise")), table.Block()}
	if len(d.names) <= 2 || len(d.names) > mostEnumerated {
		return blocks, nil
	}
	lowest, highest := method.extremes()
	add := func(id string, label figure.Value, total estimate) string {
		return d.results.Add(figure.Figure{ID: id, Label: d.label(label), Value: money(total), Formula: d.formula(byPairwise), Inputs: d.unitFigures("var")})
	}
	return append(blocks, figure.List(
		add("ama.pairwise.lowest", figure.Say("dependence.lowest"), lowest), add("ama.pairwise.highest", figure.Say("dependence.highest"), highest),
	)), nil
}

func (d *dependence) shockBlocks() []figure.Block {
	if len(d.Shocks) == 0 {
		return nil
	}
	table := &figure.Table{
		ID: "ama.shocks", Note: figure.Say("dependence.shocks.note"),
		Columns: []figure.Value{
			figure.Say("dependence.shock"), figure.Say("dependence.rate"), figure.Say("dependence.unit"), figure.Say("dependence.hit"), figure.Say("dependence.loss"),
		},
	}
	for _, name := range setting.Names(d.Shocks) {
		shock, loss := d.Shocks[name], figure.Say("dependence.own_loss")
		if !shock.Severity.IsZero() {
			loss = figure.Text(shock.Severity.String())
		}
		for _, unit := range setting.Names(shock.Hits) {
			table.Add(figure.Text(name), figure.Number(shock.Rate), figure.Text(unit), figure.Percent(shock.Hits[unit]), loss)
		}
	}
	return []figure.Block{figure.Heading(figure.Say("dependence.shocks")), table.Block()}
}
