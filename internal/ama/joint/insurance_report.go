package joint

import (
	"math"
	"slices"
	"strings"

	"regcap/internal/cover"
	"regcap/internal/figure"
)

func (d *dependence) reportInsurance(p programme, out *Outcome, atCap bool) {
	how := figure.Say("insurance.by_transform")
	if p.paths > 0 {
		how = figure.Say("insurance.by_simulation", figure.Count(p.paths))
	}
	policies := d.policyTable(p)
	d.results.Show("ama.insurance", figure.Say("insurance.title"),
		figure.Paragraph(how), figure.List(d.reliefFigures(p, out, how)...), policies, d.termsTable(), d.risksTable(), d.eligibilityTable(),
		d.netTable(p, how), figure.Paragraph(d.haircutText()), d.haircutChart())
	if atCap {
		d.results.Find(figure.Note("insurance-capped", figure.Say("insurance.finding.capped", money(d.relief(p.total[regulatory])), figure.Percent(d.Rules.ReliefCap))))
	}
	for _, c := range d.contracts {
		d.policyFindings(c)
	}
}

func (d *dependence) reliefFigures(p programme, out *Outcome, how figure.Value) []string {
	var recoveries, shares []string
	for _, c := range d.contracts {
		recoveries, shares = append(recoveries, "ama.policy."+c.name+".recovery"), append(shares, "ama.policy."+c.name+".recognised")
	}
	const before = "ama.before_insurance"
	add := func(id string, label figure.Value, e estimate, formula figure.Value, rule string, inputs ...string) string {
		return d.results.Add(figure.Figure{ID: "ama.insurance." + id, Label: d.label(label), Value: money(e), Formula: formula, Rule: rule, Inputs: inputs})
	}
	whole := add("economic", figure.Say("insurance.economic"), out.EconomicRelief, figure.Say("insurance.formula.economic", how), "",
		slices.Concat([]string{before}, recoveries)...)
	net := p.total[economic].quantile.net
	if d.deducts() {
		net = minus(net, p.total[economic].mean.net)
	}
	economicCapital := add("economic_capital", figure.Say("insurance.economic_capital"), net, figure.Say("insurance.formula.economic_capital"), "", before, whole)
	uncapped := add("before_cap", figure.Say("insurance.before_cap"), d.relief(p.total[regulatory]), figure.Say("insurance.formula.before_cap"), Rule,
		slices.Concat([]string{before}, recoveries, shares)...)
	most := add("cap", figure.Say("insurance.cap"), times(out.BeforeInsurance, d.Rules.ReliefCap),
		figure.Say("insurance.formula.cap", figure.Percent(d.Rules.ReliefCap)), Rule, before)
	relief := add("relief", figure.Say("insurance.relief"), out.Relief, figure.Say("insurance.formula.relief"), Rule, uncapped, most)
	return []string{before, whole, economicCapital, uncapped, most, relief}
}

func (d *dependence) policyTable(p programme) figure.Block {
	table := &figure.Table{
		ID: "ama.policies", Sheet: "Insurance", Title: figure.Say("insurance.policies"),
		Columns: []figure.Value{
			figure.Say("insurance.policy"), figure.Say("insurance.covers"), figure.Say("insurance.end"), figure.Say("insurance.days_left"),
			figure.Say("insurance.recovery"), figure.Say("insurance.recognised"),
		},
	}
	for i, c := range d.contracts {
		name, policy := figure.Text(c.name), d.Policies[c.name]
		var end, days figure.Value
		if policy.End != 0 {
			end, days = figure.Date(policy.End), figure.Count(max(int(policy.End-d.PeriodEnd), 0))
		}
		d.results.Add(figure.Figure{
			ID: "ama.policy." + c.name + ".recovery", Label: d.overHorizon(figure.Say("insurance.recovery_of", name)), Value: money(p.recoveries[i]),
			Formula: figure.Say("insurance.formula.recovery"),
		})
		formula := figure.Say("insurance.formula.ineligible")
		if policy.eligible(d.Settings) {
			formula = figure.Say("insurance.formula.recognised", days, figure.Count(d.Rules.NoCreditDays), figure.Count(d.Rules.FullCreditDays))
		}
		d.results.Add(figure.Figure{
			ID: "ama.policy." + c.name + ".recognised", Label: figure.Say("insurance.recognised_of", name), Value: figure.Percent(c.recognised),
			Formula: formula, Rule: Rule,
		})
		covers := figure.Text(strings.Join(slices.Concat(c.units, c.scenarios), ", "))
		table.Add(name, covers, end, days, money(p.recoveries[i]), figure.Percent(c.recognised))
	}
	return table.Block()
}

func limit(amount float64) figure.Value {
	if math.IsInf(amount, 1) {
		return figure.Say("insurance.unlimited")
	}
	return figure.Money(amount)
}

func form(t cover.Terms) figure.Value {
	if t.Erodes {
		return figure.Say("insurance.form.eroding")
	}
	return figure.Say("insurance.form.layer")
}

func (d *dependence) termsTable() figure.Block {
	table := &figure.Table{
		ID: "ama.policies.terms", Title: figure.Say("insurance.terms"),
		Columns: []figure.Value{
			figure.Say("insurance.policy"), figure.Say("insurance.form"), figure.Say("insurance.deductible"), figure.Say("insurance.limit"),
			figure.Say("insurance.aggregate_deductible"), figure.Say("insurance.aggregate_limit"),
		},
	}
	for _, c := range d.contracts {
		t := c.terms
		table.Add(figure.Text(c.name), form(t), figure.Money(t.Deductible), limit(t.Limit), figure.Money(t.AggregateDeductible), limit(t.AggregateLimit))
	}
	return table.Block()
}

func (d *dependence) risksTable() figure.Block {
	table := &figure.Table{
		ID: "ama.policies.risks", Title: figure.Say("insurance.risks"),
		Columns: []figure.Value{
			figure.Say("insurance.policy"), figure.Say("insurance.insurer"), figure.Say("insurance.rating"), figure.Say("insurance.default"),
			figure.Say("insurance.honoured"), figure.Say("insurance.share"), figure.Say("insurance.worth"),
		},
	}
	for _, c := range d.contracts {
		t, policy := c.terms, d.Policies[c.name]
		table.Add(figure.Text(c.name), figure.Text(policy.Insurer), figure.Text(policy.InsurerRating), figure.Percent(t.DefaultProbability),
			figure.Percent(t.PaymentProbability), figure.Percent(t.Share), figure.Percent(t.Worth))
	}
	return table.Block()
}

func (d *dependence) eligibilityTable() figure.Block {
	table := &figure.Table{ID: "ama.policies.eligibility", Title: figure.Say("insurance.eligibility"), Columns: []figure.Value{figure.Say("insurance.policy")}}
	for i, c := range d.contracts {
		cells := []figure.Value{figure.Text(c.name)}
		for _, t := range d.Policies[c.name].tests(d.Settings) {
			if i == 0 {
				table.Columns = append(table.Columns, t.name)
			}
			if t.passed {
				cells = append(cells, figure.Say("common.yes"))
			} else {
				cells = append(cells, figure.Say("common.no"))
			}
		}
		table.Add(cells...)
	}
	return table.Block()
}

func (d *dependence) policyFindings(c contract) {
	name, policy := figure.Text(c.name), d.Policies[c.name]
	for _, t := range policy.tests(d.Settings) {
		if !t.passed {
			d.results.Find(figure.Warning("policy-ineligible", figure.Say("insurance.finding.ineligible", name, t.failure)))
		}
	}
	switch days := int(policy.End - d.PeriodEnd); {
	case policy.End != 0 && days < 0:
		d.results.Find(figure.Warning("policy-expired", figure.Say("insurance.finding.expired", name, figure.Date(policy.End))))
	case policy.eligible(d.Settings) && c.recognised < 1:
		d.results.Find(figure.Note("policy-haircut", figure.Say("insurance.finding.haircut", name, figure.Count(days), figure.Percent(c.recognised))))
	}
}

func (d *dependence) netTable(p programme, how figure.Value) figure.Block {
	table := &figure.Table{
		ID: "ama.insurance.units", Title: d.label(figure.Say("insurance.units")), Note: figure.Say("insurance.units.note"),
		Columns: []figure.Value{
			figure.Say("dependence.unit"), figure.Say("insurance.gross_var"), figure.Say("insurance.net_var"), figure.Say("dependence.error"),
			figure.Say("insurance.gross_mean"), figure.Say("insurance.net_mean"),
		},
	}
	for unit, gross := range d.gross {
		if !d.covered(d.contracts, unit) {
			continue
		}
		name, id := figure.Text(gross.unit), "ama.unit."+gross.unit
		quantile, mean := p.units[economic][unit].quantile.net, p.units[economic][unit].mean.net
		d.results.Add(figure.Figure{ID: id + ".net.var", Label: d.label(figure.Say("insurance.net_var_of", name)), Value: money(quantile), Formula: how, Inputs: []string{id + ".var"}})
		d.results.Add(figure.Figure{ID: id + ".net.mean", Label: d.overHorizon(figure.Say("insurance.net_mean_of", name)), Value: money(mean), Formula: how, Inputs: []string{id + ".mean"}})
		d.results.Add(figure.Figure{
			ID: id + ".net.ul", Label: d.label(figure.Say("insurance.net_ul_of", name)), Value: money(minus(quantile, mean)),
			Formula: figure.Say("dependence.formula.ul"), Inputs: []string{id + ".net.var", id + ".net.mean"},
		})
		table.Add(name, money(gross.quantile), money(quantile), halfWidth(quantile), money(estimate{Value: gross.mean}), money(mean))
		for b := basis(0); b < bases && d.transformable(d.contracts, unit); b++ {
			missed := slices.DeleteFunc(slices.Clone(d.netMargin(d.contracts, unit, b).findings), func(f figure.Finding) bool {
				return slices.ContainsFunc(gross.findings, func(known figure.Finding) bool { return known.Code == f.Code })
			})
			d.results.Find(figure.About(figure.Say("insurance.net_of", name), missed)...)
		}
	}
	return table.Block()
}

func (d *dependence) haircutText() figure.Value {
	return figure.Say("insurance.haircut", figure.Count(d.Rules.NoCreditDays), figure.Count(d.Rules.FullCreditDays), figure.Percent(d.Rules.ReliefCap))
}

func (d *dependence) haircutChart() figure.Block {
	curve := figure.Series{Name: figure.Say("insurance.curve"), Style: figure.StyleLine}
	policies := figure.Series{Name: figure.Say("insurance.policies"), Style: figure.StylePoints}
	longest := d.Rules.FullCreditDays + d.Rules.NoCreditDays
	for _, c := range d.contracts {
		if policy := d.Policies[c.name]; policy.eligible(d.Settings) {
			days := max(int(policy.End-d.PeriodEnd), 0)
			longest = max(longest, days)
			policies.X, policies.Y = append(policies.X, float64(days)), append(policies.Y, c.recognised)
		}
	}
	for _, days := range []int{0, d.Rules.NoCreditDays, d.Rules.FullCreditDays, longest} {
		curve.X, curve.Y = append(curve.X, float64(days)), append(curve.Y, d.Rules.termShare(days))
	}
	chart := figure.Chart{
		Kind: figure.ChartXY, Title: figure.Say("insurance.haircut.title"), Series: []figure.Series{curve}, Half: true,
		X: figure.Axis{Label: figure.Say("insurance.days_left"), Kind: figure.KindCount}, Y: figure.Axis{Label: figure.Say("insurance.recognised"), Kind: figure.KindPercent},
	}
	if policies.X != nil {
		chart.Series = append(chart.Series, policies)
	}
	return chart.Block()
}
