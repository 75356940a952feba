package oprisk

import (
	"slices"

	"regcap/internal/books"
	"regcap/internal/exact"
	"regcap/internal/figure"
)

// adequacy sets own funds against all the requirements, where the balances
// hold them.
func (c *calculation) adequacy() {
	if _, known := c.balances.LatestYear("own_funds"); !known {
		c.results.Find(figure.Note("no-capital-ratio", figure.Say("adequacy.no_own_funds")))
		return
	}
	version := rule(c, "adequacy", c.Rules.Adequacy)
	minimum := exact.Of(version.MinimumRatio)
	funds, fundsID, _ := c.latest("own_funds")
	credit, creditID, hasCredit := c.latest("credit_requirement")
	market, marketID, hasMarket := c.latest("market_requirement")
	filed := c.results.Value(filedID)
	capital, hasCapital := filed.Decimal()
	others := credit.Add(market)
	all := others.Add(exact.Of(capital))

	parts := []string{creditID, marketID, filedID}
	rwa := figure.Figure{ID: "adequacy.rwa", Label: figure.Say("adequacy.rwa"), Formula: figure.Say("adequacy.formula.rwa", minimum.Percent()), Inputs: parts}
	before := figure.Figure{ID: "adequacy.ratio_before", Label: figure.Say("adequacy.ratio_before"), Formula: figure.Say("adequacy.formula.ratio_before", minimum.Percent()), Inputs: []string{fundsID, creditID, marketID}}
	ratio := figure.Figure{ID: "adequacy.ratio", Label: figure.Say("adequacy.ratio"), Formula: figure.Say("adequacy.formula.ratio"), Inputs: []string{fundsID, rwa.ID}}
	share := figure.Figure{ID: "adequacy.oprisk_share", Label: figure.Say("adequacy.oprisk_share"), Formula: figure.Say("adequacy.formula.share"), Inputs: parts}
	switch {
	case !hasCredit || credit.Sign() < 0 || market.Sign() < 0 || all.Sign() <= 0:
		c.results.Find(figure.Warning("no-capital-ratio", figure.Say("adequacy.no_requirements")))
	default:
		if others.Sign() > 0 {
			before.Value = funds.Mul(minimum).Div(others).Percent()
		} else {
			c.results.Find(figure.Note("no-capital-ratio", figure.Say("adequacy.no_other_risk")))
		}
		if !hasMarket {
			c.results.Find(figure.Warning("no-market-requirement", figure.Say("adequacy.no_market")))
		}
		if !hasCapital {
			break // the filed figure's own finding says why
		}
		after := funds.Mul(minimum).Div(all)
		rwa.Value = inherit(filed, all.Div(minimum).Money(c.Places), exact.Int(1).Div(minimum))
		ratio.Value = inherit(filed, after.Percent(), after.Div(all))
		share.Value = inherit(filed, exact.Of(capital).Div(all).Percent(), others.Div(all).Div(all))
		if after.Cmp(minimum) < 0 {
			c.results.Find(figure.Warning("below-minimum", figure.Say("adequacy.below_minimum", ratio.Value, minimum.Percent())))
		}
	}
	shown := append([]string{fundsID}, parts...)
	for _, f := range []figure.Figure{rwa, before, ratio, {ID: "adequacy.minimum", Label: figure.Say("adequacy.minimum"), Value: minimum.Percent()}, share} {
		f.Rule = version.Citation
		shown = append(shown, c.results.Add(f))
	}
	c.results.Headline = slices.Insert(c.results.Headline, 1, ratio.ID, "adequacy.minimum", fundsID)
	c.results.Show("adequacy", figure.Say("approach.adequacy"), figure.Paragraph(figure.Say("adequacy.about")), figure.List(shown...))
}

// latest records an item's last balance, or a null if it has none.
func (c *calculation) latest(item string) (amount exact.Number, id string, known bool) {
	f := figure.Figure{ID: "adequacy." + item, Label: books.ItemName(item), Formula: figure.Say("books.formula.no_balance")}
	if year, known := c.balances.LatestYear(item); known {
		held := c.balances.In(year, item, books.Lines...)
		c.results.Find(held.Findings...)
		if held.Date.Month() != c.Inputs.Period {
			c.results.Find(figure.Note("old-balance", figure.Say("adequacy.old_balance", f.Label, figure.Date(held.Date))))
		}
		f.Value, f.Formula, f.Rows = held.Amount.Money(c.Places), figure.Say("books.formula.balance", figure.Date(held.Date)), held.Rows
		return held.Amount, c.results.Add(f), true
	}
	return exact.Number{}, c.results.Add(f), false
}

// inherit passes a modelled figure's error on to a value that moves with it at
// the given slope.
func inherit(from, value figure.Value, slope exact.Number) figure.Value {
	if !from.Modelled {
		return value
	}
	x, _ := value.Float()
	moved := figure.Number(x).Within(from.Error * slope.Float())
	moved.Kind = value.Kind
	return moved
}
