package sheets

import (
	"cmp"
	"strings"

	"github.com/xuri/excelize/v2"

	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/internal/wording"
)

// role is what a cell is in its table.
type role int

const (
	roleBody role = iota
	roleTotal
	roleHeader
	roleTitle
	roleNote
)

// look decides a cell's style.
type look struct {
	role   role
	format string
}

// textFormat keeps a cell text even after someone edits it.
const textFormat = "@"

// Excel counts days from here, and is right only from March 1900.
var (
	dayZero    = calendar.Day(1899, 12, 30)
	firstRight = calendar.Day(1900, 3, 1)
)

func (s *sheet) put(column int, role role, v figure.Value) {
	cell, err := excelize.CoordinatesToCellName(column, s.row)
	if err != nil {
		s.keep(err)
		return
	}
	format := ""
	number, isNumber := v.Float()
	day, _ := calendar.ParseDate(v.Raw)
	switch {
	case v.IsNull():
	case isNumber:
		format, err = numberFormat(v), s.file.SetCellFloat(s.name, cell, number, -1, 64)
	case v.Kind == figure.KindDate && day >= firstRight:
		format, err = "yyyy-mm-dd", s.file.SetCellInt(s.name, cell, int64(day-dayZero))
	default:
		text := s.book.Write(v)
		if text != "" {
			err = s.file.SetCellStr(s.name, cell, text)
		}
		if strings.IndexAny(text, "=+-@") == 0 {
			format = textFormat
		}
	}
	style := s.style(look{role, format})
	s.keep(cmp.Or(err, s.file.SetCellStyle(s.name, cell, cell, style)))
}

// numberFormat shows the decimals that the PDF does. The reader's own settings
// choose the marks.
func numberFormat(v figure.Value) string {
	const mostPlaces = 10
	places, decimals := wording.Places(v), ""
	if places > 0 {
		decimals = "." + strings.Repeat("0", int(places))
	}
	switch {
	case places > mostPlaces:
		return "0.00E+00"
	case v.Kind == figure.KindPercent:
		return "0" + decimals + "%"
	case wording.IsYear(v):
		return "0"
	}
	return "#,##0" + decimals
}

func (w *Workbook) style(l look) int {
	if id, made := w.styles[l]; made {
		return id
	}
	fill := func(colour string) excelize.Fill {
		return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
	}
	style := &excelize.Style{
		Font:      &excelize.Font{Family: "Arial", Size: 10},
		Alignment: &excelize.Alignment{Vertical: "top", WrapText: true},
		Border:    []excelize.Border{{Type: "bottom", Color: "D9DDE3", Style: 1}},
	}
	if l.format != "" {
		style.CustomNumFmt = &l.format
	}
	switch l.role {
	case roleTotal:
		style.Font.Bold, style.Fill = true, fill("F0F2F5")
	case roleHeader:
		style.Font.Bold, style.Font.Color, style.Fill = true, "FFFFFF", fill(w.colour)
		style.Alignment.Vertical, style.Alignment.Horizontal = "center", "center"
	case roleTitle:
		style.Font.Bold, style.Font.Size, style.Font.Color, style.Alignment, style.Border = true, 12, w.colour, nil, nil
	case roleNote:
		style.Font.Size, style.Font.Color, style.Alignment, style.Border = 9, "5B6573", nil, nil
	}
	id, err := w.file.NewStyle(style)
	w.keep(err)
	w.styles[l] = id
	return id
}
