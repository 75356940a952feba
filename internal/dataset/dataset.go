// Package dataset is the calculations' view of their inputs: what each kind
// of data set holds, and rows whose cells are already in one canonical form.
package dataset

import (
	"iter"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

// Inputs are all that a calculation sees besides its own settings.
type Inputs struct {
	Period   calendar.Month
	Currency string
	Seed     uint64
	Sets     []*Set
	// Stale, if it is given, learns of each old exchange rate that is used.
	Stale *StaleRates
}

// Set returns the data set with that name, or nil if the model has none.
func (in Inputs) Set(name string) *Set {
	for _, set := range in.Sets {
		if set.Name == name {
			return set
		}
	}
	return nil
}

// Need is a calculation's declaration that it reads a data set.
type Need struct {
	// Name is the key under [data]. It equals the kind, but for a triangle.
	Name string
	Kind Kind
	// Optional is set where the calculation does without.
	Optional bool
	// From is the first day wanted, or zero for all that there is.
	From calendar.Date
	// By is the key of the model file that asks for the set.
	By string
}

// Set is a frozen data set. Dated rows come in order of date, and none is
// later than the period; a kind that keeps its order does so.
type Set struct {
	Name string
	Kind Kind
	// Columns are those that the source had: the kind's own in the kind's
	// order, and then any open ones as the source named them.
	Columns []string
	// Origin names the files or the query, for faults that have no one row.
	Origin string
	// Rows may be ranged over many times. A row's Cells slice is reused for
	// the next row, but its strings may be kept.
	Rows iter.Seq2[Row, error]
}

// Column is the index of a column in each row, or -1. A row reads column -1
// as blank.
func (s *Set) Column(name string) int { return slices.Index(s.Columns, name) }

// All reads a small data set into memory.
func (s *Set) All() ([]Row, error) {
	var rows []Row
	for row, err := range s.Rows {
		if err != nil {
			return nil, err
		}
		rows = append(rows, Row{Place: row.Place, Cells: slices.Clone(row.Cells)})
	}
	return rows, nil
}

// Fault blames the data set as a whole.
func (s *Set) Fault(cause, remedy string) fault.Fault {
	return fault.Fault{Place: fault.Place{File: s.Origin}, Key: "data." + s.Name, Cause: cause, Remedy: remedy}
}

// InMemory makes a set of rows that are already canonical.
func InMemory(name string, kind Kind, columns []string, rows ...[]string) *Set {
	each := func(yield func(Row, error) bool) {
		for i, cells := range rows {
			if !yield(Row{Place: fault.Place{File: name, Row: i + 2}, Cells: cells}, nil) {
				return
			}
		}
	}
	return &Set{Name: name, Kind: kind, Columns: columns, Origin: name, Rows: each}
}

// Yes is the canonical cell of a flag that is set. One that is not is blank.
const Yes = "yes"

// Row is one record. Its cells were checked when they were read: a date is
// YYYY-MM-DD, a number is plain decimal digits, a category is its canonical
// name, and a missing optional cell is blank.
type Row struct {
	// Place is for faults alone. It must never reach a result, since moving a
	// row in its file changes no input.
	Place fault.Place
	Cells []string
}

// Text is the cell in a column.
func (r Row) Text(column int) string {
	if column < 0 {
		return ""
	}
	return r.Cells[column]
}

// Date is the cell of a date column, or zero if it is blank.
func (r Row) Date(column int) calendar.Date {
	cell := r.Text(column)
	if cell == "" {
		return 0
	}
	day, _ := calendar.ParseDate(cell)
	return day
}

// Decimal is the cell of a number column, or zero if it is blank.
func (r Row) Decimal(column int) decimal.Decimal {
	cell := r.Text(column)
	if cell == "" {
		return decimal.Zero
	}
	x, _ := decimal.NewFromString(cell)
	return x
}

// Float is the cell of a number column, and whether there is one.
func (r Row) Float(column int) (float64, bool) {
	cell := r.Text(column)
	if cell == "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil
}

// Flag is the cell of a flag column.
func (r Row) Flag(column int) bool { return r.Text(column) == Yes }
