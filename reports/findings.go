package reports

import (
	"slices"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

// severities are in the order in which findings are shown.
var severities = []figure.Severity{figure.SeverityBlocking, figure.SeverityWarning, figure.SeverityNote}

var severityColours = map[figure.Severity]canvas.Colour{
	figure.SeverityBlocking: 0xa31621, figure.SeverityWarning: 0x9a5b00, figure.SeverityNote: canvas.Muted,
}

func severityName(s figure.Severity) figure.Value { return figure.Say("severity." + string(s)) }

func gravestFirst(findings []figure.Finding) []figure.Finding {
	sorted := slices.Clone(findings)
	slices.SortStableFunc(sorted, func(a, b figure.Finding) int {
		return slices.Index(severities, a.Severity) - slices.Index(severities, b.Severity)
	})
	return sorted
}

func (r *report) severityCell(s figure.Severity) typeset.Cell {
	return typeset.Cell{Text: r.book.Write(severityName(s)), Face: canvas.Bold, Colour: severityColours[s], Whole: true}
}

func (r *report) findings() {
	r.openChapter(layout.Findings, r.book.Say("report.findings.title"))
	if len(r.results.Findings) == 0 {
		r.flow.Paragraph(typeset.Body, r.book.Say("report.findings.none"))
		return
	}
	r.flow.Lead(r.book.Say("report.findings.lead"))
	table := &typeset.Table{Header: []string{r.book.Say("report.findings.severity"), r.book.Say("report.findings.finding")}, Stretch: true}
	for _, f := range gravestFirst(r.results.Findings) {
		table.Rows = append(table.Rows, typeset.Row{Cells: []typeset.Cell{r.severityCell(f.Severity), {Text: r.book.Write(f.Message), Note: f.Code}}})
	}
	r.flow.Table(table)
}

// findingsInBrief counts the findings and quotes the gravest, within the summary's page.
func (r *report) findingsInBrief() {
	const mostQuoted, mostLines, roomForOne, heading = 5, 3, 42, 80
	findings := gravestFirst(r.results.Findings)
	quoted := max(0, min(len(findings), mostQuoted, int((r.flow.Room()-heading)/roomForOne)))
	r.flow.Heading(typeset.Subhead, "", r.book.Say("report.findings.title"))
	if len(findings) == 0 {
		r.flow.Paragraph(typeset.Body, r.book.Say("report.findings.none"))
		return
	}
	r.severityCounts()
	table, font := &typeset.Table{Stretch: true}, canvas.Font{Size: 8.5}
	for _, f := range findings[:quoted] {
		message := font.Shorten(r.book.Write(f.Message), r.flow.Width()*0.76*mostLines)
		table.Rows = append(table.Rows, typeset.Row{Cells: []typeset.Cell{r.severityCell(f.Severity), {Text: message}}})
	}
	if quoted < len(findings) {
		table.Note = r.book.Say("report.findings.more", figure.Count(quoted), figure.Count(len(findings)))
	}
	r.flow.Table(table)
}

func (r *report) severityCounts() {
	const height, inset = 16, 8
	page, box := r.flow.Take(height + 7)
	x := box.X
	for _, severity := range severities {
		count := 0
		for _, f := range r.results.Findings {
			if f.Severity == severity {
				count++
			}
		}
		font, ground := bold(8, canvas.White), severityColours[severity]
		if count == 0 {
			font, ground = canvas.Font{Size: 8, Colour: canvas.Muted}, canvas.Faint
		}
		text := font.Shorten(r.book.Say("report.findings.count", severityName(severity), figure.Count(count)), box.W/4)
		width := font.Width(text) + 2*inset
		page.Fill(ground, canvas.Box{X: x, Y: box.Y, W: width, H: height})
		page.Text(x+inset, box.Y+11, canvas.Left, font, text)
		x += width + 5
	}
}
