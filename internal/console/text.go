package console

import (
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

// WriteText prints the results' sections and then their findings, as aligned
// tables. Charts are left out.
func WriteText(w io.Writer, results *figure.Results) error {
	p := printer{results: results, book: wording.English()}
	for _, section := range results.Sections {
		title := p.write(section.Title)
		p.paragraph(title + "\n" + strings.Repeat("=", utf8.RuneCountInString(title)))
		for _, block := range section.Blocks {
			p.block(block)
		}
	}
	var findings []string
	for _, f := range results.Findings {
		findings = append(findings, string(f.Severity)+" ("+f.Code+"): "+p.write(f.Message))
	}
	p.paragraph(strings.Join(findings, "\n"))
	_, err := io.WriteString(w, strings.TrimPrefix(p.out.String(), "\n"))
	return err
}

type printer struct {
	results *figure.Results
	book    *wording.Book
	out     strings.Builder
}

// write keeps users' text from moving the cursor or breaking a table.
func (p *printer) write(v figure.Value) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, p.book.Write(v))
}

func (p *printer) paragraph(text string) {
	if text != "" {
		p.out.WriteString("\n" + text + "\n")
	}
}

func (p *printer) block(block figure.Block) {
	switch {
	case !block.Heading.IsNull():
		p.paragraph(p.write(block.Heading))
	case !block.Paragraph.IsNull():
		p.paragraph(p.write(block.Paragraph))
	case block.Table != nil:
		p.table(block.Table)
	case len(block.Figures) > 0:
		list := &figure.Table{}
		for _, id := range block.Figures {
			if f, found := p.results.Figure(id); found {
				list.Add(f.Label, f.Value, figure.Text(p.suffix(f.Value)), figure.Text(id))
			}
		}
		p.table(list)
	}
}

func (p *printer) suffix(v figure.Value) string {
	var parts []string
	if v.Kind == figure.KindMoney && p.results.Currency != "" {
		parts = append(parts, p.results.Currency)
	}
	if v.Error > 0 {
		size := figure.Number(figure.Round(v.Error, 2))
		if v.Kind == figure.KindPercent {
			size.Kind = v.Kind
		}
		parts = append(parts, "± "+p.write(size))
	}
	return strings.Join(parts, " ")
}

func (p *printer) table(table *figure.Table) {
	rows := table.Rows
	if len(table.Columns) > 0 {
		rows = append([]figure.Row{{Cells: table.Columns}}, rows...)
	}
	var widths []int
	var numeric []bool
	texts := make([][]string, len(rows))
	for i, row := range rows {
		for j, cell := range row.Cells {
			if j == len(widths) {
				widths, numeric = append(widths, 0), append(numeric, false)
			}
			texts[i] = append(texts[i], p.write(cell))
			widths[j] = max(widths[j], utf8.RuneCountInString(texts[i][j]))
			numeric[j] = numeric[j] || cell.IsNumber()
		}
	}
	var lines []string
	if !table.Title.IsNull() {
		lines = append(lines, p.write(table.Title))
	}
	for _, cells := range texts {
		for j, cell := range cells {
			padding := strings.Repeat(" ", widths[j]-utf8.RuneCountInString(cell))
			if cells[j] = cell + padding; numeric[j] {
				cells[j] = padding + cell
			}
		}
		lines = append(lines, strings.TrimRight("  "+strings.Join(cells, "  "), " "))
	}
	if !table.Note.IsNull() {
		lines = append(lines, p.write(table.Note))
	}
	p.paragraph(strings.Join(lines, "\n"))
}
