package source

import (
	"fmt"
	"slices"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
	"regcap/internal/source/table"
)

// sheet is the reading of one table: a file, or the result of a query.
type sheet struct {
	*reading
	name string
	file int
	view table.View
	// queried is set where the rows can be read only once.
	queried bool

	layout
	columns []*column
	// date, id and code are the columns of the row's date, id and currency, if any.
	date, id, code *column
	either         []*column
	// needed is the least count of cells in a row, and headed the most.
	needed, headed int
	// A separator may end every row but the header. If the first row proves to be
	// alone in that, firstSplit is its fault.
	firstWidth int
	firstSplit *fault.Fault

	dates   cell.Dates
	lastDay string
	surveys int

	// line is the row being written, and row its number.
	line []byte
	row  int
	foot
}

// place puts this table's name on the faults in err.
func (s *sheet) place(err error) error {
	return fault.Amend(err, func(f *fault.Fault) { f.File = s.name })
}

func (s *sheet) refuseCell(c *column, value, cause, remedy string) {
	c.faulty = true
	s.reading.faults.Add(fault.Fault{Place: fault.Place{File: s.name, Row: s.row}, Column: c.heading, Value: value, Cause: cause, Remedy: remedy})
}

func (s *sheet) read(l layout) error {
	if err := s.prepare(l); err != nil {
		return s.place(err)
	}
	for row, err := range s.view.Rows {
		if err == nil && row.Number > s.header.Number {
			s.row = row.Number
			err = s.take(row)
		} else if err == nil && row.Number < s.header.Number {
			s.doubtScale(row.Cells...)
		}
		if err != nil {
			return err
		}
	}
	s.closeFoot()
	s.noteColumns()
	return nil
}

func (s *sheet) prepare(l layout) error {
	s.layout = l
	format, _ := cell.ParseDateFormat(s.spec.DateFormat)
	s.dates = cell.Dates{Format: format, Zone: s.zone, Year: s.period.Year()}
	if s.period != 0 {
		s.lastDay = s.period.Last().String()
	}
	s.alignOpenFields()
	var names []string
	for _, f := range s.fields {
		c := s.newColumn(f)
		s.columns, names = append(s.columns, c), append(names, f.Name)
		// A triangle's blanks are kept, for the reserve to tell holes from the future.
		if s.inEither(f.Name) && s.schema.Kind != dataset.Triangle {
			s.either = append(s.either, c)
		}
		if c.Required || slices.Contains(s.either, c) {
			s.needed = max(s.needed, f.index+1)
		}
		switch {
		case f.open || s.inOrder:
		case f.Name == "date":
			s.date = c
		case f.Name == "id":
			s.id = c
		case f.Name == "currency":
			s.code = c
		}
	}
	for i, c := range s.header.Cells {
		if c.Text != "" {
			s.headed = i + 1
		}
	}
	if s.unfolds != "" {
		names = []string{"origin", "development", s.unfolds}
	}
	return s.start(names)
}

// alignOpenFields lets the later files of a pattern have their open columns in another order.
func (s *sheet) alignOpenFields() {
	if s.freezer != nil && s.schema.Open {
		slices.SortStableFunc(s.fields, func(a, b field) int {
			return slices.Index(s.set.Columns, a.Name) - slices.Index(s.set.Columns, b.Name)
		})
	}
}

func (s *sheet) take(row table.Row) error {
	if s.setAside(row) {
		return nil
	}
	s.source.Read++
	if !s.fitsHeader(row) {
		return nil
	}
	s.line = s.line[:0]
	for i, c := range s.columns {
		if i > 0 {
			s.line = append(s.line, ',')
		}
		c.from = len(s.line)
		s.write(c, row.At(c.index))
		c.to = len(s.line)
		if c == s.date && s.lastDay != "" && string(s.line) > s.lastDay {
			s.countLater(row)
			return nil
		}
	}
	return s.keep(row)
}

// written is a column's cell in the line.
func (s *sheet) written(c *column) []byte { return s.line[c.from:c.to] }

func (s *sheet) keep(row table.Row) error {
	s.source.Kept++
	if len(s.either) > 0 && !slices.ContainsFunc(s.either, func(c *column) bool { return c.to > c.from || !c.readsAsBlank(row.At(c.index).Text) }) {
		s.refuseCell(s.either[0], row.At(s.either[0].index).Text, "the row has no amount", "fill it in, with 0 if it is nil, or remove the row")
	}
	at := snapshot.At(s.file, s.row)
	if s.id != nil && s.id.to > s.id.from {
		if err := s.ids.add(s.written(s.id), at); err != nil {
			return err
		}
	}
	for i, c := range s.columns {
		if c.Type == dataset.TypeScaled && c.to > c.from {
			c.sum.Add(exact.ParseTerm(s.written(c)))
			c.seen.negative = c.seen.negative || s.line[c.from] == '-'
			s.doubtSign(c)
			if s.schema.Kind != dataset.Triangle {
				s.totals[i].Add(exact.ParseTerm(s.written(c)))
			}
		}
	}
	switch {
	case len(s.reading.faults.Faults) > 0:
		return nil
	case s.unfolds != "":
		return s.unfold(at)
	case s.schema.Kind == dataset.Triangle:
		return s.holdCell(s.line, at)
	}
	return s.freezer.Add(s.line, at)
}

// fitsHeader refuses a row whose cells may have slipped into other columns.
func (s *sheet) fitsHeader(row table.Row) bool {
	width := len(row.Cells)
	if s.firstWidth == 0 {
		s.firstWidth = width
	}
	if s.view.Encoding == "" || width == s.headed && width == s.firstWidth {
		return true
	}
	overlong := width > len(s.header.Cells)
	// A remark in a margin that the header spans is harmless; a number there is not.
	spills := width > s.headed && slices.ContainsFunc(row.Cells[s.headed:], func(c table.Cell) bool {
		return c.Text != "" && (overlong || !cell.HasLetter(c.Text))
	})
	if width < s.needed {
		s.reading.faults.Add(s.ragged(row, "complete it, or remove it"))
		return false
	}
	if !overlong && s.firstSplit != nil {
		s.reading.faults.Add(*s.firstSplit)
		s.firstSplit = nil
	}
	if !spills && (!overlong || !s.maySplitNumber(row)) {
		return true
	}
	const quoteIt = "put quotes around a cell that holds the separator, or give every column a header"
	if spills || width != s.firstWidth {
		s.reading.faults.Add(s.ragged(row, quoteIt))
		return false
	}
	if s.dataRows <= 1 {
		s.firstSplit = new(s.ragged(row, quoteIt))
	}
	return true
}

// maySplitNumber reports whether 1,500 written without quotes could have made two cells.
func (s *sheet) maySplitNumber(row table.Row) bool {
	return s.view.Separator == ',' && slices.ContainsFunc(s.columns, func(c *column) bool {
		next := row.At(c.index + 1).Text
		return c.holdsNumbers() && row.At(c.index).Text != "" && next != "" && cell.IsDigits(next[:1])
	})
}

func (s *sheet) ragged(row table.Row, remedy string) fault.Fault {
	texts := make([]string, min(len(row.Cells), 40))
	for i := range texts {
		texts[i] = row.Cells[i].Text
	}
	return fault.Fault{
		Place: fault.Place{File: s.name, Row: s.row}, Value: strings.Join(texts, string(rune(s.view.Separator))),
		Cause: fmt.Sprintf("the row has %d cells, but the header has %d", len(row.Cells), s.headed), Remedy: remedy,
	}
}

// noteColumns records what was decided for each column, and which were not read.
func (s *sheet) noteColumns() {
	var unread []string
	used := map[int]bool{}
	for _, c := range s.columns {
		if used[c.index] = true; c.Type == dataset.TypeScaled {
			s.doubtScale(s.header.At(c.index))
		}
		if cell.Fold(c.heading) != cell.Fold(c.Name) && s.unfolds == "" {
			s.note(figure.Say("source.column", figure.Text(c.heading), figure.Text(c.Name)))
		}
	}
	for i, c := range s.header.Cells {
		if c.Text != "" && !used[i] {
			unread = append(unread, cell.Text(c.Text))
			s.doubtUnread(cell.Text(c.Text))
		}
	}
	if len(unread) > 0 {
		s.note(figure.Say("source.unread", figure.Text(listed(unread))))
	}
	s.noteConventions()
	if s.spec.Scale != nil {
		s.note(figure.Say("source.scale", figure.ExactNumber(*s.spec.Scale)))
	}
}
