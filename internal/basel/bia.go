package basel

import (
	"slices"

	"regcap/internal/books"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/figure"
	"regcap/internal/rules"
)

// ShowIncome adds the section that builds gross income from the ledger's items.
func (w *Worksheet) ShowIncome() {
	table := w.yearTable("income", figure.Value{}, figure.Say("books.item"))
	for _, name := range dataset.LedgerItems {
		weight := books.GrossIncome[name]
		if weight == 0 || !slices.ContainsFunc(w.Years, func(y books.Year) bool { return w.Ledger.Uses(y, name) }) {
			continue
		}
		label := books.ItemName(name)
		if name == "gross_income" {
			label = figure.Say("basel.given_as_total")
		} else if weight < 0 {
			label = figure.Say("basel.less", label)
		}
		table.Add(row(label, w.moneys(w.item(name))...)...)
	}
	table.AddTotal(row(books.ItemName("gross_income"), w.moneys(w.grossIncome())...)...)
	w.Results.Show(w.Prefix+"income", books.ItemName("gross_income"), figure.Paragraph(figure.Say("basel.income.about")), table.Block())
}

// BIA is the basic indicator approach. It returns the id of its capital.
func (w *Worksheet) BIA(rule rules.BIA) string {
	alpha := term{exact.Of(rule.Alpha), w.add(figure.Figure{
		ID: "bia.alpha", Label: figure.Say("basel.alpha"), Value: figure.ExactPercent(rule.Alpha), Rule: rule.Citation,
	})}
	capital, blocks := w.onPositiveYears("bia", alpha, rule.Citation)
	w.show("bia", append([]figure.Block{figure.Paragraph(figure.Say("basel.bia.about", alpha.Percent()))}, blocks...)...)
	return capital
}

// onPositiveYears applies a rate to the mean gross income of the positive years.
func (w *Worksheet) onPositiveYears(approach string, rate term, citation string) (string, []figure.Block) {
	table := &figure.Table{ID: w.Prefix + approach, Columns: []figure.Value{
		figure.Say("common.year"), books.ItemName("gross_income"), figure.Say("basel.counted"),
	}}
	incomes := w.grossIncome()
	var positive []exact.Number
	for i, income := range incomes {
		counted := figure.Say("common.yes")
		if income.Sign() > 0 {
			positive = append(positive, income.Number)
		} else {
			counted = figure.Say("common.no")
			w.Results.Find(figure.Note("year-left-out", figure.Say("basel.year_left_out", w.Years[i].Name(), w.money(income.Number))))
		}
		table.Add(w.Years[i].Name(), w.money(income.Number), counted)
	}
	mean := figure.Figure{
		ID: approach + ".mean_income", Label: figure.Say("basel.mean_income"),
		Formula: figure.Say("basel.formula.mean_income"), Rule: citation, Inputs: ids(incomes...),
	}
	capital := capitalFigure(approach, citation, figure.Say("basel.formula.rate_on_mean", rate.Percent()))
	if len(positive) > 0 {
		mean.Value, capital.Value = w.money(exact.Mean(positive...)), w.money(exact.Mean(positive...).Mul(rate.Number))
	} else {
		w.Results.Find(figure.Warning("no-positive-year", figure.Say("basel.no_positive_year", figure.Say("approach."+approach))))
	}
	meanID := w.add(mean)
	capital.Inputs = []string{rate.id, meanID}
	id := w.add(capital)
	return id, []figure.Block{table.Block(), figure.List(meanID, rate.id, id)}
}

func capitalFigure(approach, citation string, formula figure.Value) figure.Figure {
	return figure.Figure{ID: approach + ".capital", Label: figure.Say("basel.capital." + approach), Formula: formula, Rule: citation}
}

// Synthetic weights the lines' betas by their assets, for a bank that has no
// income by line. It returns the id of its capital.
func (w *Worksheet) Synthetic(rule rules.Synthetic, sa rules.SA) (string, error) {
	year, _ := w.Balances.LatestYear("assets")
	all := w.Balances.In(year, "assets", w.Lines...)
	if all.Amount.Sign() <= 0 {
		return "", w.Balances.Fault("the synthetic beta needs assets above zero", "add a balance of assets for each business line")
	}
	w.Results.Find(all.Findings...)
	table := &figure.Table{ID: w.Prefix + "synthetic.assets", Columns: []figure.Value{
		figure.Say("common.business_line"), books.ItemName("assets"), figure.Say("basel.share"), figure.Say("basel.beta"),
	}}
	var beta exact.Number
	var inputs []string
	for _, line := range w.Lines {
		held := w.Balances.In(year, "assets", line)
		if held.Date == 0 {
			continue
		}
		if held.Amount.Sign() < 0 {
			return "", w.Balances.Fault("the assets of "+LineID(line)+" on "+held.Date.String()+" are below zero", "give sign = -1 in data.accounts if the books keep them so")
		}
		lineBeta, known := sa.Betas[line]
		if !known {
			lineBeta = rule.UnclassifiedBeta
		}
		assets := w.balance("assets."+LineID(line), figure.Say("basel.of_line", books.ItemName("assets"), figure.Category(line)), held)
		share := assets.Div(all.Amount)
		beta, inputs = beta.Add(share.Mul(exact.Of(lineBeta))), append(inputs, assets.id)
		table.Add(figure.Category(line), w.money(assets.Number), brief(share), figure.ExactPercent(lineBeta))
	}
	table.AddTotal(figure.Say("common.total"), w.money(all.Amount), brief(exact.Int(1)), brief(beta))
	betaID := w.add(figure.Figure{
		ID: "synthetic.beta", Label: figure.Say("basel.synthetic_beta"), Value: beta.Percent(),
		Formula: figure.Say("basel.formula.synthetic_beta", figure.ExactPercent(rule.UnclassifiedBeta)), Rule: rule.Citation, Inputs: inputs,
	})
	capital, blocks := w.onPositiveYears("synthetic", term{beta, betaID}, rule.Citation)
	w.show("synthetic", append([]figure.Block{figure.Paragraph(figure.Say("basel.synthetic.about", figure.Date(all.Date))), table.Block()}, blocks...)...)
	return capital, nil
}

// brief is a share to a hundredth of a percent, for a table.
func brief(share exact.Number) figure.Value { return figure.ExactPercent(share.Round(4)) }
