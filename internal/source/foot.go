package source

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// foot is the state of telling data from totals and notes.
type foot struct {
	dataRows int
	// afterData is set once a total or a note has followed the last row of data.
	afterData bool
	// ifMore is a fault should more data follow, and ifLast should none.
	ifMore, ifLast []fault.Fault
}

// setAside reports whether a row is no data: a repeated header, a total or a note.
func (s *sheet) setAside(row table.Row) bool {
	dated, undated := s.dateState(row)
	label := s.labelOf(row, dated)
	alone, starts := names.Total(label)
	if dated && !alone {
		return s.isData()
	}
	switch {
	case !s.queried && label != "" && sameCells(row, s.header), !s.queried && isRule(row):
		return true
	case starts && undated:
		s.checkTotal(row)
		return true
	case starts && s.isTotal(row), label == "" && s.isUnlabelledTotal(row, undated):
		s.passTotal()
		return true
	case s.isNote(row, label):
		s.afterData = true
		if len(s.ifMore) < fault.ShownInFull {
			s.ifMore = append(s.ifMore, fault.Fault{Place: fault.Place{File: s.name, Row: s.row}, Value: label, Cause: "this text stands among the rows", Remedy: "remove it, or complete the row"})
		}
		return true
	}
	s.isData()
	switch {
	case alone:
		s.ifLast = s.totalFaults(row)
	case label == "" && s.dataRows > 5 && s.mayBeBareTotal(row):
		s.ifLast = []fault.Fault{{Place: fault.Place{File: s.name, Row: s.row}, Cause: "the last row is the sum of the rows above it", Remedy: "remove it if it is a total, or move it up if it is not"}}
	}
	return false
}

// isRule spots a line drawn in dashes, as under the header of a query's printout.
func isRule(row table.Row) bool {
	drawn := func(c table.Cell) bool { return len(c.Text) >= len("---") }
	other := func(c table.Cell) bool { return strings.Trim(c.Text, "-=_+: ") != "" }
	return len(row.Cells) > 1 && !slices.ContainsFunc(row.Cells, other) && slices.ContainsFunc(row.Cells, drawn)
}

func (s *sheet) isData() bool {
	if len(s.ifMore) > 0 {
		s.reading.faults.Add(s.ifMore...)
	}
	s.foot = foot{dataRows: s.dataRows + 1}
	return false
}

func (s *sheet) closeFoot() { s.reading.faults.Add(s.ifLast...) }

// dateState says whether a row has a date, or lacks one that it must have.
func (s *sheet) dateState(row table.Row) (dated, undated bool) {
	for _, c := range s.columns {
		if c == s.date || c.Type == dataset.TypeDate && c.Required {
			value := row.At(c.index)
			// A cell that opens with a digit is a date or a fault, but for Excel's "2025 Total".
			dated = value.Text != "" && (cell.IsDigits(value.Text[:1]) || isDate(value)) && !strings.HasSuffix(value.Text, "otal")
			return dated, !dated && c.Required
		}
	}
	return false, false
}

// labelOf is the text that could call a row a total. In a dated row only the
// account can, since a description may well begin with "Total loss".
func (s *sheet) labelOf(row table.Row, dated bool) string {
	if dated {
		for _, c := range s.columns {
			if c.Type == dataset.TypeAccount || c == s.id {
				if text := row.At(c.index).Text; len(text) >= 3 && !cell.IsDigits(text[len(text)-1:]) {
					return text
				}
			}
		}
		return ""
	}
	for _, c := range row.Cells {
		if cell.HasLetter(c.Text) && !isNumber(c) {
			return c.Text
		}
	}
	return ""
}

func (s *sheet) isNote(row table.Row, label string) bool {
	if label == "" || filled(row) > 1 || s.queried || cell.IsMissing(label) || label[0] == '#' && !names.StartsNote(label) {
		return false
	}
	// Under a lone column of numbers, a stray word is more likely a bad cell.
	return names.StartsNote(label) || (row.AfterGap || s.afterData) && len(s.columns) > 1
}

// isUnlabelledTotal recognises sums under their columns with nothing beside them.
func (s *sheet) isUnlabelledTotal(row table.Row, undated bool) bool {
	unnamed := func(c *column) bool { return c.Required && !c.holdsNumbers() && row.At(c.index).Text == "" }
	return (undated || slices.ContainsFunc(s.columns, unnamed)) && s.isTotal(row)
}

// mayBeBareTotal suspects a row of numbers alone that equals the sum of all above it.
func (s *sheet) mayBeBareTotal(row table.Row) bool {
	const leastSuspect = 100
	for _, c := range s.columns {
		if c.Type == dataset.TypeScaled {
			stated, _ := strconv.ParseFloat(string(s.quietly(c, row)), 64)
			return stated >= leastSuspect && math.Abs(stated/c.sum.Rough()-1) < 1e-9 && s.isTotal(row)
		}
	}
	return false
}

// stated reads a cell of a row that is not kept, and leaves no fault behind.
func (s *sheet) stated(c *column, row table.Row) (decimal.Decimal, bool) {
	if text := s.quietly(c, row); len(text) > 0 {
		return decimal.RequireFromString(string(text)), true
	}
	return decimal.Zero, false
}

func (s *sheet) quietly(c *column, row table.Row) []byte {
	faults, faulty, stuck := s.reading.faults, c.faulty, c.marks.stuck
	s.line = s.line[:0]
	s.write(c, row.At(c.index))
	s.reading.faults, c.faulty, c.marks.stuck = faults, faulty, stuck
	return s.line
}

// countLater adds a row after the period to the sums, since a total row includes it.
func (s *sheet) countLater(row table.Row) {
	for _, c := range s.columns {
		if c.Type == dataset.TypeScaled && !c.marks.stuck {
			if amount := s.quietly(c, row); len(amount) > 0 {
				c.sum.Add(exact.ParseTerm(amount))
			}
		}
	}
}

func (s *sheet) isTotal(row table.Row) bool {
	states := func(c *column) bool {
		_, given := s.stated(c, row)
		return given
	}
	return s.dataRows > 0 && slices.ContainsFunc(s.scaled(), states) && len(s.totalFaults(row)) == 0
}

func (s *sheet) scaled() []*column {
	return slices.DeleteFunc(slices.Clone(s.columns), func(c *column) bool { return c.Type != dataset.TypeScaled })
}

func (s *sheet) checkTotal(row table.Row) {
	if filled(row) == 1 || s.fitsHeader(row) {
		s.reading.faults.Add(s.totalFaults(row)...)
	}
	s.passTotal()
}

func (s *sheet) passTotal() {
	for _, c := range s.columns {
		c.atSubtotal = c.sum.Value()
	}
	s.afterData, s.ifLast = true, nil
	s.note(figure.Say("source.total_row"))
}

// totalFaults compares a total row with all rows above it, or with those since the last total.
func (s *sheet) totalFaults(row table.Row) (faults []fault.Fault) {
	for _, c := range s.scaled() {
		text := row.At(c.index).Text
		if c.faulty || text == "" || cell.IsDash(text) {
			continue
		}
		stated, given := s.stated(c, row)
		if all := c.sum.Value(); !given || !agree(stated, all) && !agree(stated, all.Sub(c.atSubtotal)) {
			faults = append(faults, fault.Fault{
				Place: fault.Place{File: s.name, Row: s.row}, Column: c.heading, Value: text,
				Cause:  fmt.Sprintf("this total is not that of the rows above it, which add up to %s", s.unscaled(all)),
				Remedy: "look for rows that are missing or were changed, or remove the total",
			})
		}
	}
	return faults
}

func (s *sheet) unscaled(amount decimal.Decimal) decimal.Decimal {
	if s.spec.Scale == nil {
		return amount
	}
	return amount.Div(*s.spec.Scale)
}

// agree allows for a spreadsheet's binary arithmetic, and for nothing more.
func agree(a, b decimal.Decimal) bool {
	return a.Sub(b).Abs().LessThanOrEqual(decimal.Max(b.Abs().Shift(-13), decimal.New(1, -7)))
}
