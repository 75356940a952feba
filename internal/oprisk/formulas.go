package oprisk

import (
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/basel"
	"regcap/internal/books"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
	"regcap/internal/setting"
)

func (c *calculation) worksheet(prefix string, lines []string) *basel.Worksheet {
	return &basel.Worksheet{
		Results: c.results, Ledger: c.ledger, Balances: c.balances, Years: c.years, Lines: lines, Prefix: prefix, Places: c.Places,
	}
}

func (c *calculation) formulas() error {
	w := c.worksheet("", books.Lines)
	if slices.ContainsFunc(c.Config.Approaches, func(a string) bool { return a != advanced && a != basel3 }) {
		w.ShowIncome()
	}
	var faults fault.List
	for _, approach := range c.Config.Approaches {
		if approach == advanced {
			continue
		}
		if _, err := c.formula(w, approach); faults.Absorb(err) != nil {
			return err
		}
	}
	return faults.Err()
}

// formula runs one approach and returns the id of its capital.
func (c *calculation) formula(w *basel.Worksheet, approach string) (string, error) {
	choices := basel.Choices{
		Offsetting:  setting.Or(c.Config.Offsetting, true),
		PoolBanking: slices.Contains(c.Config.ASAPool, "banking"), PoolOthers: slices.Contains(c.Config.ASAPool, "others"),
	}
	betas, _ := rules.On(c.Inputs.Period.Last(), sa, c.Rules.SA)
	switch approach {
	case bia:
		return w.BIA(rule(c, bia, c.Rules.BIA)), nil
	case sa:
		return w.SA(rule(c, sa, c.Rules.SA), choices), nil
	case asa:
		return w.ASA(rule(c, asa, c.Rules.ASA), betas, choices)
	case synthetic:
		return w.Synthetic(rule(c, synthetic, c.Rules.Synthetic), betas)
	}
	b := basel.Basel3{
		Rule: rule(c, basel3, c.Rules.Basel3), Adequacy: rule(c, "adequacy", c.Rules.Adequacy), Rate: exact.Int(1),
		Losses: c.losses, LossesSince: c.Config.LossesSince, Approval: c.Config.ExclusionsApproval,
		Threshold: setting.Or(c.Config.LossThreshold, decimal.Zero),
	}
	if b.Rule.Currency != c.Inputs.Currency {
		if err := c.convertLimits(w, &b); err != nil {
			return "", err
		}
	}
	return w.Basel3(b)
}

// convertLimits prefers the rate on the last day of the years, which holds the
// figure in force still until they move on.
func (c *calculation) convertLimits(w *basel.Worksheet, b *basel.Basel3) error {
	f := figure.Figure{ID: "basel3.rate", Label: figure.Say("oprisk.rules_rate", figure.Text(b.Rule.Currency)), Formula: figure.Say("oprisk.formula.rate_given")}
	if given := c.Config.RulesRate; given != nil {
		b.Rate = exact.Of(*given)
	} else {
		rates, err := c.Inputs.Rates()
		if err != nil {
			return err
		}
		day := w.Years[len(w.Years)-1].Last.Last()
		rate, found := rates.On(b.Rule.Currency, day)
		if !found {
			day = c.Inputs.Period.Last()
			rate, found = rates.On(b.Rule.Currency, day)
		}
		if !found {
			return fault.AtKey("oprisk.rules_rate",
				"the rule set's bucket limits are in "+b.Rule.Currency+" and the entity's currency is "+c.Inputs.Currency,
				"give the exchange rate here or in data.fx_rates, or name a rule set of your own in oprisk.rules")
		}
		b.Rate, f.Formula = exact.Of(rate), figure.Say("oprisk.formula.rate_on", figure.Date(day))
	}
	f.Value = b.Rate.Plain()
	b.RateID = w.Results.Add(f)
	return nil
}

// projection says when the figure in force will next move, and gives the one
// that the twelve months to the period would give.
func (c *calculation) projection() []figure.Block {
	approach := c.Config.filed()
	last, step := c.Config.inForce(c.Rules, c.Inputs.Period)
	if approach == advanced || approach == partial {
		others := slices.DeleteFunc(slices.Clone(c.Config.Approaches), func(a string) bool { return a == advanced })
		if len(others) == 0 {
			return nil
		}
		approach = others[0]
	}
	if step == 1 {
		return []figure.Block{figure.Paragraph(figure.Say("oprisk.rolling", figure.Month(last)))}
	}
	inForce := figure.Say("oprisk.in_force", figure.Month(last), figure.Month(last+step))
	c.results.Find(figure.Note("figure-in-force", inForce))
	name := figure.Say("approach.short." + approach)
	f := figure.Figure{ID: "oprisk.projection", Label: figure.Say("oprisk.projection", name), Formula: figure.Say("oprisk.formula.projection", name, figure.Month(c.Inputs.Period))}

	// The projection's working and findings stay out of the report.
	scratch := *c
	scratch.results, scratch.years = &figure.Results{}, books.InBusiness(books.Years(c.Inputs.Period, incomeYears), c.Config.BusinessSince)
	if gaps := c.ledger.Gaps(scratch.years); len(gaps) > 0 && gaps[len(gaps)-1] > last {
		c.results.Find(figure.Note("no-projection", figure.Say("oprisk.projection_gap", figure.Month(gaps[len(gaps)-1]))))
	} else if id, err := scratch.formula(scratch.worksheet("", books.Lines), approach); err == nil && !scratch.results.Value(id).IsNull() {
		f.Value = scratch.results.Value(id)
	} else {
		c.results.Find(figure.Note("no-projection", figure.Say("oprisk.projection_lacks_data")))
	}
	if c.results.Add(f); approach == c.Config.filed() && last != c.Inputs.Period {
		c.results.Headline = append(c.results.Headline, f.ID)
	}
	return []figure.Block{figure.Paragraph(inForce), figure.List(f.ID)}
}

// partialUse adds AMA on its lines to a formula on all the others.
func (c *calculation) partialUse() error {
	p := c.Config.Partial
	rest := slices.DeleteFunc(slices.Clone(books.Lines), func(line string) bool { return slices.Contains(p.AMALines, line) })
	first := len(c.results.Sections)
	formulaID, err := c.formula(c.worksheet(partial+".", rest), p.Rest)
	if err != nil {
		return err
	}
	f := figure.Figure{
		ID: partial + ".capital", Label: figure.Say("oprisk.partial_capital"), Formula: figure.Say("oprisk.formula.partial"),
		Rule: "Basel II, paragraphs 680-683", Inputs: []string{advanced + ".capital", formulaID},
	}
	modelled := c.results.Value(f.Inputs[0])
	x, hasModelled := modelled.Float()
	if y, hasFormula := c.results.Value(formulaID).Float(); hasModelled && hasFormula {
		f.Value = figure.Money(x + y).Within(modelled.Error)
	}
	table := &figure.Table{ID: partial, Columns: []figure.Value{figure.Say("common.business_line"), figure.Say("oprisk.approach")}}
	for _, line := range p.AMALines {
		table.Add(figure.Category(line), figure.Say("approach."+advanced))
	}
	for _, line := range rest {
		table.Add(figure.Category(line), figure.Say("approach."+p.Rest))
	}
	c.results.Sections = slices.Insert(c.results.Sections, first, figure.Section{
		ID: partial, Title: figure.Say("approach." + partial), Blocks: []figure.Block{table.Block(), figure.List(f.Inputs[0], formulaID, c.results.Add(f))},
	})
	return nil
}
