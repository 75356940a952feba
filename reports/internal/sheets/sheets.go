// Package sheets writes tables of values as an xlsx workbook. Numbers and dates
// are stored as such, and text is never stored as a formula.
package sheets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

// Widths of columns, in characters.
const (
	narrowest   = 10
	widest      = 70
	widestTitle = 22
)

// Workbook gathers sheets. The first error is kept until Bytes.
type Workbook struct {
	file   *excelize.File
	book   *wording.Book
	colour string
	names  []string
	styles map[look]int
	err    error
}

// New starts a workbook whose headers are in a colour, written 0xRRGGBB.
func New(book *wording.Book, colour uint32) *Workbook {
	return &Workbook{file: excelize.NewFile(), book: book, colour: fmt.Sprintf("%06X", colour), styles: map[look]int{}}
}

func (w *Workbook) keep(err error) { w.err = cmp.Or(w.err, err) }

// Bytes is the finished file, dated made.
func (w *Workbook) Bytes(title, author string, made time.Time) ([]byte, error) {
	defer w.file.Close()
	stamp := made.UTC().Format(time.RFC3339)
	w.keep(w.file.SetDocProps(&excelize.DocProperties{Title: title, Creator: author, Created: stamp, Modified: stamp}))
	w.keep(w.file.SetAppProps(&excelize.AppProperties{Application: "regcap"}))
	out, err := w.file.WriteToBuffer()
	if w.keep(err); w.err != nil {
		return nil, fmt.Errorf("writing the workbook: %w", w.err)
	}
	return out.Bytes(), nil
}

// sheetName is the nearest to wanted that Excel allows and no other sheet has.
func (w *Workbook) sheetName(wanted string) string {
	const room = excelize.MaxSheetNameLength - len(" (999)")
	clean := []rune(strings.Map(func(r rune) rune {
		if strings.ContainsRune(`:\/?*[]'`, r) || !unicode.IsPrint(r) || r > 0xffff {
			return '_'
		}
		return r
	}, cmp.Or(strings.TrimSpace(wanted), "_")))
	name := string(clean[:min(len(clean), excelize.MaxSheetNameLength)])
	taken := func(other string) bool { return strings.EqualFold(other, name) }
	for n := 2; slices.ContainsFunc(w.names, taken); n++ {
		name = fmt.Sprintf("%s (%d)", string(clean[:min(len(clean), room)]), n)
	}
	return name
}

// sheet is one being filled from the top.
type sheet struct {
	*Workbook
	name   string
	row    int
	widths []int
	// long are the cells that may wrap.
	long []longCell
}

type longCell struct{ row, column, length int }

// Add makes a sheet of tables, one under the other, below a line that says what
// they are about. A table that has the sheet to itself keeps its header in view.
func (w *Workbook) Add(name, about string, tables ...*figure.Table) {
	s := &sheet{Workbook: w, name: w.sheetName(name), row: 1}
	if len(w.names) == 0 {
		w.keep(w.file.SetSheetName(w.file.GetSheetName(0), s.name))
	} else {
		_, err := w.file.NewSheet(s.name)
		w.keep(err)
	}
	w.names = append(w.names, s.name)
	s.line(roleNote, figure.Text(about))
	frozen := 1
	for _, table := range tables {
		s.line(roleTitle, table.Title)
		s.cells(roleHeader, table.Columns)
		if len(tables) == 1 {
			frozen = s.row - 1
		}
		for _, row := range table.Rows {
			role := roleBody
			if row.Total {
				role = roleTotal
			}
			s.cells(role, row.Cells)
		}
		s.line(roleNote, table.Note)
		s.row++
	}
	s.finish(frozen)
}

func (s *sheet) finish(frozenRows int) {
	for i, width := range s.widths {
		column, err := excelize.ColumnNumberToName(i + 1)
		s.keep(cmp.Or(err, s.file.SetColWidth(s.name, column, column, float64(min(max(width, narrowest), widest))*1.1+2)))
	}
	s.heighten()
	s.keep(s.file.SetPanes(s.name, &excelize.Panes{Freeze: true, YSplit: frozenRows, TopLeftCell: fmt.Sprintf("A%d", frozenRows+1), ActivePane: "bottomLeft"}))
	s.keep(s.file.SetSheetView(s.name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	s.keep(s.file.SetSheetProps(s.name, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	s.keep(s.file.SetPageLayout(s.name, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(0)}))
}

// heighten makes room for wrapped text, which not every spreadsheet does by itself.
func (s *sheet) heighten() {
	const lineHeight = 13.5
	lines := make([]int, s.row)
	for _, cell := range s.long {
		lines[cell.row] = max(lines[cell.row], (cell.length-1)/min(s.widths[cell.column], widest)+1)
	}
	for row, count := range lines {
		if count > 1 {
			s.keep(s.file.SetRowHeight(s.name, row, min(float64(count)*lineHeight, excelize.MaxRowHeight)))
		}
	}
}

// line is text that runs on over the empty cells beside it.
func (s *sheet) line(role role, v figure.Value) {
	if !v.IsNull() {
		s.put(1, role, v)
		s.row++
	}
}

func (s *sheet) cells(role role, values []figure.Value) {
	for i, v := range values {
		s.put(i+1, role, v)
		width := utf8.RuneCountInString(s.book.Write(v))
		if width > widestTitle {
			s.long = append(s.long, longCell{s.row, i, width})
		}
		if role == roleHeader {
			width = min(width, widestTitle)
		}
		if i == len(s.widths) {
			s.widths = append(s.widths, 0)
		}
		s.widths[i] = max(s.widths[i], width)
	}
	if len(values) > 0 {
		s.row++
	}
}
