package basel

import (
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/books"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
)

// BankingLines are those for which ASA takes loans in place of income.
var BankingLines = []string{"retail_banking", "commercial_banking"}

// Choices are what a supervisor leaves to the bank under SA and ASA.
type Choices struct {
	// Offsetting lets a negative line lower the others in the same year.
	Offsetting bool
	// PoolBanking and PoolOthers put ASA's two lines, or its other six, under one beta.
	PoolBanking, PoolOthers bool
}

// charge is a row of the working: one beta on an indicator for each year.
type charge struct {
	label      figure.Value
	beta       decimal.Decimal
	indicators []exact.Number
	inputs     [][]string
}

func newCharge(label figure.Value, beta decimal.Decimal, years int) charge {
	return charge{label, beta, make([]exact.Number, years), make([][]string, years)}
}

func (c charge) include(terms []term, factor exact.Number) {
	for i, t := range terms {
		c.indicators[i] = c.indicators[i].Add(t.Mul(factor))
		c.inputs[i] = append(c.inputs[i], t.id)
	}
}

func isZero(terms []term) bool {
	return !slices.ContainsFunc(terms, func(t term) bool { return t.Sign() != 0 })
}

// SA is the standardised approach. It returns the id of its capital.
func (w *Worksheet) SA(rule rules.SA, choices Choices) string {
	return w.standardised("sa", rule.Citation, w.incomeCharges(rule, w.Lines), choices, figure.Say("basel.sa.about"))
}

func (w *Worksheet) incomeCharges(rule rules.SA, lines []string) []charge {
	var charges []charge
	for _, line := range lines {
		income := w.lineIncome(line)
		beta, known := rule.Betas[line]
		if !known {
			if isZero(income) {
				continue
			}
			for _, other := range rule.Betas {
				beta = decimal.Max(beta, other)
			}
			w.Results.Find(figure.Warning("no-business-line", figure.Say("basel.no_business_line", figure.ExactPercent(beta))))
		}
		c := newCharge(figure.Category(line), beta, len(w.Years))
		c.include(income, exact.Int(1))
		charges = append(charges, c)
	}
	return charges
}

// ASA is the alternative standardised approach. It returns the id of its capital.
func (w *Worksheet) ASA(rule rules.ASA, sa rules.SA, choices Choices) (string, error) {
	isBanking := func(line string) bool { return slices.Contains(BankingLines, line) }
	charges, loans, err := w.loanCharges(rule, sa, slices.DeleteFunc(slices.Clone(w.Lines), func(line string) bool { return !isBanking(line) }))
	if err != nil {
		return "", err
	}
	others := w.incomeCharges(sa, slices.DeleteFunc(slices.Clone(w.Lines), isBanking))
	if choices.PoolBanking {
		charges = w.pool(figure.Say("basel.pool.banking"), rule.BankingBeta, charges)
	}
	if choices.PoolOthers {
		others = w.pool(figure.Say("basel.pool.others"), rule.OthersBeta, others)
	}
	about := figure.Say("basel.asa.about", figure.ExactNumber(rule.LoanFactor))
	return w.standardised("asa", rule.Citation, append(charges, others...), choices, about, loans.Block()), nil
}

func (w *Worksheet) loanCharges(rule rules.ASA, sa rules.SA, lines []string) ([]charge, *figure.Table, error) {
	table := w.yearTable("asa.loans", books.ItemName("loans"), figure.Say("common.business_line"))
	unclassified := func(year books.Year) bool { return w.Balances.In(year, "loans", "").Date != 0 }
	if len(lines) > 0 && slices.ContainsFunc(w.Years, unclassified) {
		lines = append(lines, "")
	}
	var charges []charge
	var faults fault.List
	for _, line := range lines {
		label := figure.Say("basel.of_line", books.ItemName("loans"), figure.Category(line))
		var loans []term
		for i, year := range w.Years {
			held := w.Balances.In(year, "loans", line)
			if held.Date == 0 && line != "" && !unclassified(year) && w.lends(year, line) {
				faults.Add(w.Balances.Fault("there is no balance of loans for "+line+" in "+year.String(), "add it, as 0 if the line had none"))
			} else if held.Amount.Sign() < 0 {
				faults.Add(w.Balances.Fault("the loans of "+LineID(line)+" in "+year.String()+" are below zero", "give sign = -1 in data.accounts if the books keep them so"))
			}
			loans = append(loans, w.balance("loans."+YearID(i)+"."+LineID(line), figure.Say("basel.in_year", label, year.Name()), held))
		}
		beta, known := sa.Betas[line]
		if !known {
			beta = decimal.Max(sa.Betas[BankingLines[0]], sa.Betas[BankingLines[1]])
			w.Results.Find(figure.Warning("no-business-line", figure.Say("basel.no_loan_line", figure.ExactPercent(beta))))
		}
		c := newCharge(label, beta, len(w.Years))
		c.include(loans, exact.Of(rule.LoanFactor))
		charges = append(charges, c)
		table.Add(row(figure.Category(line), w.moneys(loans)...)...)
	}
	return charges, table, faults.Err()
}

// lends reports whether a line's having no loans in a year is a gap in the
// data: it had income, or loans in another year, or no line has any.
func (w *Worksheet) lends(year books.Year, line string) bool {
	return w.Ledger.Total(year, books.GrossIncome, line).Sign() != 0 ||
		w.Balances.In(year, "loans", BankingLines...).Date == 0 ||
		slices.ContainsFunc(w.Years, func(other books.Year) bool { return w.Balances.In(other, "loans", line).Date != 0 })
}

func (w *Worksheet) pool(label figure.Value, beta decimal.Decimal, charges []charge) []charge {
	pooled := newCharge(label, beta, len(w.Years))
	for _, c := range charges {
		for i := range w.Years {
			pooled.indicators[i] = pooled.indicators[i].Add(c.indicators[i])
			pooled.inputs[i] = append(pooled.inputs[i], c.inputs[i]...)
		}
	}
	return []charge{pooled}
}

// standardised sums each year's charges, floors the sums and averages them.
func (w *Worksheet) standardised(approach, citation string, charges []charge, choices Choices, about figure.Value, first ...figure.Block) string {
	line, beta := figure.Say("common.business_line"), figure.Say("basel.beta")
	indicators := w.yearTable(approach+".indicators", figure.Say("basel.indicators"), line)
	working := w.yearTable(approach, figure.Say("basel.charges"), line, beta)
	sums := make([]exact.Number, len(w.Years))
	inputs := make([][]string, len(w.Years))
	for _, c := range charges {
		given, charged := row(c.label), row(c.label, figure.ExactPercent(c.beta))
		for i, indicator := range c.indicators {
			amount := indicator.Mul(exact.Of(c.beta))
			if !choices.Offsetting {
				amount = exact.Max(amount, exact.Number{})
			}
			sums[i], inputs[i] = sums[i].Add(amount), append(inputs[i], c.inputs[i]...)
			given, charged = append(given, w.money(indicator)), append(charged, w.money(amount))
		}
		indicators.Add(given...)
		working.Add(charged...)
	}
	formula := figure.Say("basel.formula.year_offset")
	if !choices.Offsetting {
		formula = figure.Say("basel.formula.year_floored")
	}
	years := make([]term, len(w.Years))
	for i, year := range w.Years {
		if sums[i].Sign() < 0 {
			w.Results.Find(figure.Note("year-floored", figure.Say("basel.year_floored", figure.Say("approach."+approach), year.Name())))
		}
		years[i] = w.amount(exact.Max(sums[i], exact.Number{}), figure.Figure{
			ID: approach + "." + YearID(i), Label: figure.Say("basel.in_year", figure.Say("basel.charge"), year.Name()),
			Formula: formula, Rule: citation, Inputs: inputs[i],
		})
	}
	working.AddTotal(append(row(figure.Say("basel.year_total"), figure.Text("")), w.moneys(years)...)...)
	working.Note = formula
	f := capitalFigure(approach, citation, figure.Say("basel.formula.mean_of_years", figure.Count(len(years))))
	f.Inputs = ids(years...)
	capital := w.amount(exact.Mean(numbers(years)...), f)
	w.show(approach, slices.Concat([]figure.Block{figure.Paragraph(about)}, first, []figure.Block{indicators.Block(), working.Block(), figure.List(capital.id)})...)
	return capital.id
}
