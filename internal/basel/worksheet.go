// Package basel computes the formula approaches to operational-risk capital.
// All of it is exact, and each figure is rounded once, when it is written.
package basel

import (
	"strconv"

	"regcap/internal/books"
	"regcap/internal/exact"
	"regcap/internal/figure"
)

// Worksheet is one choice of years and business lines, and the results that
// the approaches write their working into.
type Worksheet struct {
	Results  *figure.Results
	Ledger   *books.Ledger
	Balances *books.Balances
	// Years are those of income, oldest first: three, or fewer for a young firm.
	Years []books.Year
	// Lines are those of books.Lines that the approaches cover.
	Lines []string
	// Prefix starts every id, to keep a second worksheet apart from the first.
	Prefix string
	// Places is the number of decimals in the currency.
	Places int32
}

// YearID is the part of an id that names the i-th of a worksheet's years.
func YearID(i int) string { return "year" + strconv.Itoa(i+1) }

// LineID is the part of an id that names one of books.Lines.
func LineID(line string) string {
	if line == "" {
		return "none"
	}
	return line
}

// term is an exact amount and the figure that shows it.
type term struct {
	exact.Number
	id string
}

func numbers(terms []term) []exact.Number {
	values := make([]exact.Number, len(terms))
	for i, t := range terms {
		values[i] = t.Number
	}
	return values
}

func ids(terms ...term) []string {
	names := make([]string, len(terms))
	for i, t := range terms {
		names[i] = t.id
	}
	return names
}

// add records a figure, unless an earlier approach already has.
func (w *Worksheet) add(f figure.Figure) string {
	f.ID = w.Prefix + f.ID
	if _, known := w.Results.Figure(f.ID); known {
		return f.ID
	}
	return w.Results.Add(f)
}

func (w *Worksheet) amount(x exact.Number, f figure.Figure) term {
	f.Value = w.money(x)
	return term{x, w.add(f)}
}

func (w *Worksheet) money(x exact.Number) figure.Value { return x.Money(w.Places) }

func (w *Worksheet) moneys(terms []term) []figure.Value {
	cells := make([]figure.Value, len(terms))
	for i, t := range terms {
		cells[i] = w.money(t.Number)
	}
	return cells
}

func (w *Worksheet) show(approach string, blocks ...figure.Block) {
	title := figure.Say("approach." + approach)
	if w.Prefix != "" {
		title = figure.Say("basel.partial_title", title)
	}
	w.Results.Show(w.Prefix+approach, title, blocks...)
}

// yearTable starts a table with a column for each year after the first ones.
func (w *Worksheet) yearTable(id string, title figure.Value, first ...figure.Value) *figure.Table {
	table := &figure.Table{ID: w.Prefix + id, Title: title, Columns: first}
	for _, year := range w.Years {
		table.Columns = append(table.Columns, year.Label())
	}
	return table
}

func row(label figure.Value, cells ...figure.Value) []figure.Value {
	return append([]figure.Value{label}, cells...)
}

// posted is the ledger's total of weighted items in each year.
func (w *Worksheet) posted(suffix string, label, formula figure.Value, weights books.Weights, lines ...string) []term {
	terms := make([]term, len(w.Years))
	for i, year := range w.Years {
		how := formula
		if year.Idle > 0 {
			how = figure.Say("basel.formula.scaled_up", formula)
		}
		terms[i] = w.amount(w.Ledger.Total(year, weights, lines...), figure.Figure{
			ID: "income." + YearID(i) + suffix, Label: figure.Say("basel.in_year", label, year.Name()),
			Formula: how, Rows: w.Ledger.Rows(year, weights, lines...),
		})
	}
	return terms
}

func (w *Worksheet) grossIncome() []term {
	return w.posted("", books.ItemName("gross_income"), figure.Say("basel.formula.gross_income"), books.GrossIncome, w.Lines...)
}

func (w *Worksheet) lineIncome(line string) []term {
	label := figure.Say("basel.of_line", books.ItemName("gross_income"), figure.Category(line))
	return w.posted(".line."+LineID(line), label, figure.Say("basel.formula.gross_income"), books.GrossIncome, line)
}

func (w *Worksheet) item(name string) []term {
	return w.posted(".item."+name, books.ItemName(name), figure.Say("books.formula.postings"), books.Item(name), w.Lines...)
}

// balance records a balance as a figure, with what was noticed about it.
func (w *Worksheet) balance(id string, label figure.Value, b books.Balance) term {
	w.Results.Find(b.Findings...)
	formula := figure.Say("books.formula.balance", figure.Date(b.Date))
	if b.Date == 0 {
		formula = figure.Say("books.formula.no_balance")
	}
	return w.amount(b.Amount, figure.Figure{ID: id, Label: label, Formula: formula, Rows: b.Rows})
}
