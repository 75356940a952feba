package web

import (
	"html/template"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"

	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports"
)

// sheet writes results out for the templates.
type sheet struct {
	currency string
	figures  map[string]figure.Figure
	// run is the address under which the figures are explained, if they are.
	run string
}

func newSheet(results *figure.Results, run string) sheet {
	s := sheet{currency: results.Currency, figures: make(map[string]figure.Figure, len(results.Figures)), run: run}
	for _, f := range results.Figures {
		s.figures[f.ID] = f
	}
	return s
}

type figureView struct {
	ID, Label, Value, Unit, Error string
	Formula, Rule, URL            string
	Numeric                       bool
}

func (s sheet) figure(f figure.Figure) figureView {
	view := figureView{ID: f.ID, Label: write(f.Label), Value: write(f.Value), Error: wording.English().Error(f.Value), Rule: f.Rule, Numeric: f.Value.IsNumber()}
	if f.Label.IsNull() {
		view.Label = f.ID
	}
	if f.Value.Kind == figure.KindMoney {
		view.Unit = s.currency
	}
	if !f.Formula.IsNull() {
		view.Formula = write(f.Formula)
	}
	if s.run != "" {
		view.URL = s.run + "/figures/" + url.PathEscape(f.ID)
	}
	return view
}

func (s sheet) list(ids []string) []figureView {
	var views []figureView
	for _, id := range ids {
		if f, found := s.figures[id]; found {
			views = append(views, s.figure(f))
		}
	}
	return views
}

type sectionView struct {
	Title  string
	Blocks []blockView
}

type blockView struct {
	Heading, Paragraph string
	Figures            []figureView
	Table              *tableView
	Chart              template.HTML
}

func (s sheet) section(section figure.Section) (*sectionView, error) {
	view := &sectionView{Title: write(section.Title)}
	for i := 0; i < len(section.Blocks); i++ {
		var shown blockView
		switch block := section.Blocks[i]; {
		case block.Chart != nil:
			charts := []*figure.Chart{block.Chart}
			if rest := section.Blocks[i+1:]; block.Chart.Half && len(rest) > 0 && rest[0].Chart != nil && rest[0].Chart.Half {
				charts, i = append(charts, rest[0].Chart), i+1
			}
			drawn, err := reports.SVG("en", s.currency, charts...)
			if err != nil {
				return nil, err
			}
			shown.Chart = template.HTML(drawn) // SVG escapes users' text itself
		case block.Table != nil:
			shown.Table = newTableView(block.Table)
		case !block.Heading.IsNull():
			shown.Heading = write(block.Heading)
		case !block.Paragraph.IsNull():
			shown.Paragraph = write(block.Paragraph)
		default:
			shown.Figures = s.list(block.Figures)
		}
		view.Blocks = append(view.Blocks, shown)
	}
	return view, nil
}

type tableView struct {
	Title, Note string
	Columns     []cellView
	Rows        []rowView
}

type rowView struct {
	Cells []cellView
	Total bool
}

type cellView struct {
	Text string
	// Class is "num" in a column of numbers, and "word" for a text too short to wrap.
	Class string
}

func newTableView(table *figure.Table) *tableView {
	const shortText = 24
	view := &tableView{Title: optional(table.Title), Note: optional(table.Note)}
	for _, row := range table.Rows {
		cells := make([]cellView, len(table.Columns))
		for i, cell := range row.Cells[:min(len(cells), len(row.Cells))] {
			if cells[i].Text = write(cell); len(cells[i].Text) <= shortText {
				cells[i].Class = "word"
			}
		}
		view.Rows = append(view.Rows, rowView{cells, row.Total})
	}
	for i, column := range table.Columns {
		view.Columns = append(view.Columns, cellView{Text: optional(column)})
		if slices.ContainsFunc(table.Rows, func(row figure.Row) bool { return i < len(row.Cells) && row.Cells[i].IsNumber() }) {
			view.alignNumbers(table, i)
		}
	}
	return view
}

// alignNumbers lines up a column's decimal marks with spaces as wide as digits.
func (v *tableView) alignNumbers(table *figure.Table, column int) {
	const digitSpace, markSpace = "\u2007", "\u2008"
	v.Columns[column].Class = "num"
	fractions, widest := map[int]string{}, 0
	for i, row := range table.Rows {
		cell := &v.Rows[i].Cells[column]
		isNumber := column < len(row.Cells) && row.Cells[column].IsNumber()
		if isNumber {
			fractions[i] = wording.English().Fraction(cell.Text)
			widest = max(widest, utf8.RuneCountInString(fractions[i]))
		}
		if isNumber || cell.Class != "" {
			cell.Class = "num"
		}
	}
	if !wording.OfOneKind(table, column) {
		return
	}
	for i, fraction := range fractions {
		padding := strings.Repeat(digitSpace, widest-utf8.RuneCountInString(fraction))
		if !strings.Contains(fraction, ".") {
			padding = strings.Replace(padding, digitSpace, markSpace, 1)
		}
		v.Rows[i].Cells[column].Text += padding
	}
}

func optional(v figure.Value) string {
	if v.IsNull() {
		return ""
	}
	return write(v)
}

type findingView struct {
	Code, Message string
	Severity      figure.Severity
	Waived        bool
}

// findingsView has the gravest first. Of many, First has all that block and then
// one of each code, so that a warning on every unit cannot hide another. A few
// warnings are all shown, however many notes follow.
type findingsView struct {
	First, More []findingView
}

func newFindingsView(findings []figure.Finding, waived []string) findingsView {
	const unfolded = 8
	var view findingsView
	counted := 0 // the findings of this severity or a graver one
	for _, severity := range []figure.Severity{figure.SeverityBlocking, figure.SeverityWarning, figure.SeverityNote} {
		blocks := severity == figure.SeverityBlocking
		for _, f := range findings {
			if f.Severity == severity {
				counted++
			}
		}
		for _, f := range findings {
			shown := findingView{f.Code, write(f.Message), severity, blocks && slices.Contains(waived, f.Code)}
			repeats := slices.ContainsFunc(view.First, func(other findingView) bool { return other.Code == f.Code && other.Severity == severity })
			switch {
			case f.Severity != severity:
			case blocks || counted <= unfolded || len(view.First) < unfolded && !repeats:
				view.First = append(view.First, shown)
			default:
				view.More = append(view.More, shown)
			}
		}
	}
	return view
}
