package source

import (
	"fmt"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// convention is what a column's decimal mark, or its order of day and month,
// may still be. Each cell narrows it. A cell is written only once all that is
// left agrees on its value, so no later evidence can change an earlier reading;
// it can only contradict it, which is a fault.
type convention struct {
	possible cell.Ways
	declared bool
	// by is the row that narrowed it last, or 0.
	by int
	// mattered is set once a cell depended on it, and stuck once it was refused as ambiguous.
	mattered, stuck bool
	// plain and padded record whole numbers with no mark, and marked ones that end in a zero.
	plain, padded bool
}

func newConvention(possible cell.Ways) convention {
	return convention{possible: possible, declared: possible.Settled()}
}

// narrow reports false, and changes nothing, if the ways contradict it.
func (v *convention) narrow(ways cell.Ways, row int) bool {
	left := v.possible & ways
	if left != 0 && left != v.possible {
		v.possible, v.by = left, row
	}
	return left != 0
}

// because says what ruled a cell's reading out.
func (v *convention) because() string {
	switch {
	case v.declared:
		return "as the settings say"
	case v.by > 0:
		return fmt.Sprintf("as row %d shows", v.by)
	}
	return "like the rest of the table"
}

// survey reads ahead for evidence on every column. The first survey stops when
// it is enough, so that most files are read once; the second goes to the end,
// so that none is read more than three times.
func (s *sheet) survey(enough func() bool) {
	const whole = 2
	if s.queried || s.surveys >= whole {
		return
	}
	s.surveys++
	for row, err := range s.view.Rows {
		// The reading itself will meet the same error, and report it.
		if err != nil || s.surveys < whole && enough() {
			return
		}
		if row.Number > s.header.Number {
			s.gather(row)
		}
	}
	s.surveys = whole
}

func (s *sheet) gather(row table.Row) {
	for _, c := range s.columns {
		value := row.At(c.index)
		if value.Kind != table.Text || value.Text == "" {
			continue
		}
		if c.Type == dataset.TypeAccount && strings.Contains(value.Text, ".") && !isFloated(value.Text) {
			c.pointed = true
		}
		if (c.holdsNumbers() || c.isMaturity()) && !c.marks.possible.Settled() {
			number := cell.ParseNumber(value.Text)
			c.marks.narrow(number.Ways, row.Number)
			c.marks.plain = c.marks.plain || number.Ways != 0 && !number.Marked && value.Text != "0"
			c.marks.padded = c.marks.padded || number.Marked && number.EndsInZero()
		}
		if (c.Type == dataset.TypeDate || c.isMaturity()) && !c.orders.possible.Settled() {
			c.orders.narrow(s.dates.Parse(value.Text).Ways, row.Number)
		}
	}
}

// neighbours is what the other columns of the table allow.
func (s *sheet) neighbours(of func(*column) *convention) cell.Ways {
	ways := cell.AnyMark | cell.AnyOrder
	for _, c := range s.columns {
		ways &= of(c).possible
	}
	return ways
}

var markNames = map[cell.Ways]string{cell.DecimalPoint: "point", cell.DecimalComma: "comma"}

// markOf is the decimal mark of a number that holds a point or a comma, or 0 after a fault.
func (s *sheet) markOf(c *column, text string, ways cell.Ways) cell.Ways {
	marks := &c.marks
	marks.mattered = true
	if !marks.narrow(ways, s.row) {
		s.refuseCell(c, text, fmt.Sprintf("this is not a number with a decimal %s, which the column has %s", markNames[marks.possible], marks.because()),
			"write the whole column with one decimal mark")
		return 0
	}
	if marks.possible.Settled() {
		return marks.possible
	}
	if marks.stuck {
		return 0
	}
	s.survey(func() bool { return marks.possible.Settled() })
	marks.narrow(s.neighbours(func(c *column) *convention { return &c.marks }), 0)
	if s.pointIsCustomary(c, text) {
		marks.narrow(cell.DecimalPoint, 0)
	}
	if marks.stuck = !marks.possible.Settled(); marks.stuck {
		s.refuseCell(c, text, "no number in the column shows whether its mark is for decimals or for thousands",
			"give the decimal mark as "+s.setting("decimal", ".")+` or ","`)
		return 0
	}
	return marks.possible
}

// pointIsCustomary settles a column such as 1.234, 5.678 where programs that
// write a decimal comma would not have written the table so: a database's
// text, or commas between cells with nothing Portuguese or Spanish about them.
func (s *sheet) pointIsCustomary(c *column, text string) bool {
	if s.queried {
		return strings.Contains(text, ".")
	}
	if s.view.Separator != ',' {
		return false
	}
	for _, other := range s.header.Cells {
		if names.IsIberian(other.Text) {
			return false
		}
	}
	if strings.Contains(text, ",") {
		return true
	}
	// Whoever writes 500 with no decimals does not write 240 as 240.000.
	return (!c.marks.plain || !c.marks.padded) && cell.ParseNumber(text).Currency != "BRL"
}

var orderNames = map[cell.Ways]string{cell.DayFirst: "day", cell.MonthFirst: "month", cell.YearFirst: "year"}

func (s *sheet) dayOf(c *column, text string, date *cell.Date) (calendar.Date, bool) {
	orders := &c.orders
	if _, same := date.Under(date.Ways); !same || date.Ways != cell.AnyOrder {
		orders.mattered = true
	}
	if !orders.narrow(date.Ways, s.row) {
		s.refuseCell(c, text, fmt.Sprintf("this is not a date with the %s first, which the column has %s", orderNames[orders.possible.First()], orders.because()),
			"write the whole column in one order, and check date_format")
		return 0, false
	}
	day, decided := date.Under(orders.possible)
	if decided || orders.stuck {
		return day, decided
	}
	s.survey(func() bool { return orders.possible.Settled() })
	orders.narrow(s.neighbours(func(c *column) *convention { return &c.orders }), 0)
	if day, decided = date.Under(orders.possible); !decided {
		orders.stuck = true
		s.refuseCell(c, text, "no date in the column shows the order of day, month and year",
			"give it as "+s.setting("date_format", "DD/MM/YYYY")+` or "MM/DD/YYYY"`)
	}
	return day, decided
}

// noteConventions records each reading with all the columns that had it.
func (s *sheet) noteConventions() {
	note := func(had func(*column) bool, say func(columns figure.Value) figure.Value) {
		var headings []string
		for _, c := range s.columns {
			if had(c) {
				headings = append(headings, c.heading)
			}
		}
		if len(headings) > 0 {
			s.note(say(figure.Text(listed(headings))))
		}
	}
	mark := func(way cell.Ways) func(*column) bool {
		return func(c *column) bool { return c.marks.mattered && c.marks.possible == way }
	}
	order := func(way cell.Ways) func(*column) bool {
		return func(c *column) bool { return c.orders.mattered && c.orders.possible == way }
	}
	type value = figure.Value
	note(mark(cell.DecimalPoint), func(v value) value { return figure.Say("source.decimal_point", v) })
	note(mark(cell.DecimalComma), func(v value) value { return figure.Say("source.decimal_comma", v) })
	note(order(cell.DayFirst), func(v value) value { return figure.Say("source.day_first", v) })
	note(order(cell.MonthFirst), func(v value) value { return figure.Say("source.month_first", v) })
	note(order(cell.YearFirst), func(v value) value { return figure.Say("source.year_first", v) })
	note(func(c *column) bool { return c.seen.percent }, func(v value) value { return figure.Say("source.percent", v) })
	note(func(c *column) bool { return c.seen.shortYear }, func(v value) value { return figure.Say("source.short_year", v) })
	note(func(c *column) bool { return c.seen.noDay }, func(v value) value { return figure.Say("source.no_day", v) })
	note(func(c *column) bool { return c.seen.serial }, func(v value) value { return figure.Say("source.serial", v) })
	note(func(c *column) bool { return c.seen.floated }, func(v value) value { return figure.Say("source.floated", v) })
	note(func(c *column) bool { return c.seen.zoned }, func(v value) value { return figure.Say("source.zoned", v, figure.Text(s.zone.String())) })
}
