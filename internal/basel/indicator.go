package basel

import (
	"regcap/internal/books"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
)

// indicator is Basel III's business indicator, and its part of table OR2.
type indicator struct {
	w     *Worksheet
	rule  rules.Basel3
	table *figure.Table
}

// businessIndicator takes absolute values year by year, then the means, and
// only then minima and maxima.
func (w *Worksheet) businessIndicator(rule rules.Basel3) (term, *figure.Table, error) {
	var faults fault.List
	for _, year := range w.Years {
		if w.Ledger.Uses(year, "gross_income") {
			faults.Add(w.Ledger.Fault("basel3 cannot use the total gross_income posted in "+year.String(), "map those accounts to its items: interest_income, fee_income and so on"))
		}
	}
	table := w.yearTable("or2", figure.Say("basel.or2"), figure.Say("books.item"))
	table.Sheet, table.Note = "OR2", figure.Say("basel.template_note")
	table.Columns = append(table.Columns, figure.Say("basel.three_year"))
	b := indicator{w, rule, table}
	parts := []term{b.interest(&faults), b.services(), b.financial()}
	bi := b.total("bi", figure.Say("basel.bi"), figure.Say("basel.formula.bi"), exact.Sum(numbers(parts)...), parts)
	return bi, table, faults.Err()
}

func (b indicator) interest(faults *fault.List) term {
	income, expense := b.item("interest_income"), b.item("interest_expense")
	assets, net := make([]term, len(income)), make([]exact.Number, len(income))
	for i, year := range b.w.Years {
		held := b.w.Balances.In(year, "interest_earning_assets", b.w.Lines...)
		net[i] = income[i].Sub(expense[i].Number).Abs()
		if held.Date == 0 && net[i].Sign() != 0 || held.Amount.Sign() < 0 {
			faults.Add(fault.AtKey("data.balances", "basel3 needs a balance of interest_earning_assets, zero or more, in "+year.String(), "add it: it caps the net interest"))
		}
		assets[i] = b.w.balance("basel3.assets."+YearID(i), figure.Say("basel.in_year", books.ItemName("interest_earning_assets"), year.Name()), held)
	}
	b.show("interest_earning_assets", assets)
	dividends := b.item("dividend_income")
	capped := exact.Min(exact.Mean(net...), mean(assets).Mul(exact.Of(b.rule.AssetCap)))
	formula := figure.Say("basel.formula.ildc", figure.ExactPercent(b.rule.AssetCap))
	return b.total("ildc", figure.Say("basel.ildc"), formula, capped.Add(mean(dividends)), income, expense, assets, dividends)
}

func (b indicator) services() term {
	feeIncome, feeExpense, outsourcing := b.item("fee_income"), b.item("fee_expense"), b.item("outsourcing_fees")
	otherIncome, otherExpense := b.item("other_operating_income"), b.item("other_operating_expense")
	value := exact.Max(mean(otherIncome), mean(otherExpense)).Add(exact.Max(mean(feeIncome), mean(feeExpense).Add(mean(outsourcing))))
	return b.total("sc", figure.Say("basel.sc"), figure.Say("basel.formula.sc"), value, feeIncome, feeExpense, outsourcing, otherIncome, otherExpense)
}

func (b indicator) financial() term {
	trading, banking := b.item("trading_pnl"), b.item("banking_book_pnl")
	sizes := make([]exact.Number, len(trading))
	for i := range sizes {
		sizes[i] = trading[i].Abs().Add(banking[i].Abs())
	}
	return b.total("fc", figure.Say("basel.fc"), figure.Say("basel.formula.fc"), exact.Mean(sizes...), trading, banking)
}

func mean(terms []term) exact.Number { return exact.Mean(numbers(terms)...) }

func (b indicator) item(name string) []term {
	terms := b.w.item(name)
	b.show(name, terms)
	return terms
}

func (b indicator) show(name string, terms []term) {
	b.table.Add(append(row(books.ItemName(name), b.w.moneys(terms)...), figure.Text(""))...)
}

func (b indicator) total(id string, label, formula figure.Value, value exact.Number, inputs ...[]term) term {
	f := figure.Figure{ID: "basel3." + id, Label: label, Formula: formula, Rule: b.rule.Citation}
	for _, terms := range inputs {
		f.Inputs = append(f.Inputs, ids(terms...)...)
	}
	addLast(b.table, label, b.w.money(value))
	return b.w.amount(value, f)
}

// addLast appends a row that has a value in its last column alone.
func addLast(table *figure.Table, label, value figure.Value) {
	cells := row(label)
	for range len(table.Columns) - 2 {
		cells = append(cells, figure.Text(""))
	}
	table.AddTotal(append(cells, value)...)
}
