package source

import (
	"regexp"
	"slices"
	"strconv"

	"regcap/internal/dataset"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// bindAmounts lets the amounts setting say what a long triangle's plain column
// of amounts holds, and which to take where there are both.
func (r *reading) bindAmounts(l *layout, headers []names.Header) {
	form := r.spec.Amounts
	switch other := slices.IndexFunc(l.fields, func(f field) bool { return r.inEither(f.Name) && f.Name != form }); {
	case form != "" && other >= 0 && l.find(form) >= 0:
		l.fields = slices.Delete(l.fields, other, other+1)
	case form != "" && other >= 0:
		l.refuse("the amounts are said to be "+form+", but their column is "+l.fields[other].Name, "correct one or the other")
	case other < 0 && l.find(form) < 0:
		isAmount := func(i int) bool {
			return headers[i].Names("amount") >= names.Loose || slices.Contains([]string{"paid", "pago", "pagado"}, cell.Fold(l.header.At(i).Text))
		}
		column, declared := r.column(form)
		if !declared {
			column, _ = r.column(cumulative)
		}
		if r.bindAlike(l, column, isAmount); !declared && l.find(cumulative) >= 0 {
			r.askAmounts(l)
		}
	}
}

func (r *reading) askAmounts(l *layout) {
	l.refuse("nothing says whether the amounts are cumulative or incremental", "give "+r.setting("amounts", cumulative)+", or "+incremental)
}

// groupedYear is what a year becomes when a whole sheet is formatted in thousands.
var groupedYear = regexp.MustCompile(`^(1[,. ']9|2[,. ']0)\d\d$`)

var developmentHeading = regexp.MustCompile(`^(?:x|d|dev|development|lag|year|ano|desenvolvimento|desarrollo)?0*(\d{1,3})(?:m|months|meses)?$`)

// development reads a heading such as 3, X3, "Dev 3" or "36 months".
func development(heading string) (string, bool) {
	folded := cell.Fold(heading)
	if folded == "tail" || folded == "cauda" || folded == "cola" {
		return "tail", true
	}
	if number := cell.ParseNumber(heading); number.Marked {
		// A program that holds whole numbers as floats writes 3.0 or 3.0E+00, but 3.000 may be thousands.
		whole, fits := number.Append(nil, number.Ways, 0)
		return string(whole), fits && number.Ways.Settled() && len(whole) <= 3 && cell.IsDigits(string(whole))
	}
	if parts := developmentHeading.FindStringSubmatch(folded); parts != nil {
		return parts[1], true
	}
	return "", false
}

// wideLayout finds a header of evenly rising developments, with the origins to
// their left. Columns after them, such as totals or premiums, are not read.
func (r *reading) wideLayout(sample []table.Row) (layout, bool) {
	for _, row := range sample {
		for start := 1; start < len(row.Cells); start++ {
			developments := developmentsFrom(row, start)
			if len(developments) < 2 {
				continue
			}
			l := layout{header: row, unfolds: r.spec.Amounts}
			origin, _ := r.column("origin")
			if heading := r.spec.Columns["origin"]; heading != "" {
				r.bindDeclared(&l, "origin", heading)
			} else if r.bindAlike(&l, origin, func(i int) bool { return names.NewHeader(row.At(i).Text).Names("origin") >= names.Loose }); len(l.fields) == 0 {
				l.fields = []field{{Column: origin, index: start - 1}}
			}
			l.fields = append(l.fields, developments...)
			for _, c := range row.Cells[start+len(developments):] {
				if _, another := development(c.Text); another {
					l.refuse("the developments do not rise evenly at "+c.Text, "put them in order, with none missing")
					break
				}
			}
			if l.unfolds == "" {
				r.askAmounts(&l)
			}
			return l, true
		}
	}
	return layout{}, false
}

func developmentsFrom(row table.Row, start int) (fields []field) {
	var first, step int
	for i, c := range row.Cells[start:] {
		name, ok := development(c.Text)
		number, err := strconv.Atoi(name)
		tail := ok && err != nil
		switch i {
		case 0:
			first = number
		case 1:
			step = number - first
		}
		even := i == 0 || slices.Contains([]int{1, 3, 6, 12}, step) && first <= step && number == first+i*step
		if !ok || tail && i == 0 || !tail && !even {
			break
		}
		fields = append(fields, field{dataset.Column{Name: name, Type: dataset.TypeScaled}, start + i, true})
		if tail {
			break
		}
	}
	return fields
}

// unfold writes a row of a wide triangle as one long row for each development.
func (s *sheet) unfold(at snapshot.Position) error {
	var line []byte
	for _, c := range s.columns[1:] {
		line = append(append(line[:0], s.written(s.columns[0])...), ',')
		line = append(append(append(line, c.Name...), ','), s.written(c)...)
		if err := s.holdCell(line, at); err != nil {
			return err
		}
	}
	return nil
}
