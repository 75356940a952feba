package reports

import (
	"context"
	"slices"
	"strings"

	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/sheets"
)

// Workbook is the run as an xlsx file: its figures, a sheet for each table that
// names one, the other tables together, the findings and the provenance.
func Workbook(ctx context.Context, run Run) ([]byte, error) {
	l, err := layout.Read(ctx, run.Snapshot, run.Language)
	if err != nil {
		return nil, err
	}
	frozen := run.Snapshot.Context
	w := sheets.New(l.Book, uint32(l.Colour))
	about := []string{run.name(), l.Book.Write(figure.Month(run.Snapshot.Inputs.Period)), frozen.Run}
	if currency := run.Results.Currency; currency != "" {
		about = append(about, l.Book.Say("report.amounts_in", figure.Text(currency)))
	}
	add := func(name string, tables ...*figure.Table) { w.Add(name, strings.Join(about, " · "), tables...) }

	add(l.Book.Say("report.sheet.figures"), figuresTable(l.Book, run, figure.Text(run.title(l.Book))))
	var others []*figure.Table
	for _, section := range run.sections() {
		for _, table := range titledTables(section) {
			if table.Sheet != "" {
				add(sheetName(l.Book, table.Sheet), table)
			} else {
				others = append(others, table)
			}
		}
	}
	if len(others) > 0 {
		add(l.Book.Say("report.sheet.tables"), others...)
	}
	add(l.Book.Say("report.findings.title"), findingsTable(run.Results))
	add(l.Book.Say("report.provenance.title"), provenanceTable(run))
	return w.Bytes(run.title(l.Book), run.name(), frozen.SealedAt)
}

// sheetName translates a name that is a word, and keeps a supervisor's code.
func sheetName(book *wording.Book, name string) string {
	if key := "report.sheet." + strings.ToLower(name); book.Has(key) {
		return book.Say(key)
	}
	return name
}

// titledTables names each table after its section, which the workbook does not show.
func titledTables(section figure.Section) []*figure.Table {
	var tables []*figure.Table
	for _, block := range section.Blocks {
		if block.Table == nil {
			continue
		}
		table := *block.Table
		if table.Title.IsNull() {
			table.Title = section.Title
		} else if table.Sheet == "" {
			table.Title = figure.Say("finding.about", section.Title, table.Title)
		}
		tables = append(tables, &table)
	}
	return tables
}

func figuresTable(book *wording.Book, run Run, title figure.Value) *figure.Table {
	table := &figure.Table{Title: title, Columns: []figure.Value{
		figure.Say("report.sheet.id"), figure.Say("report.sheet.figure"), figure.Say("report.sheet.value"), figure.Say("report.sheet.error"),
		figure.Say("report.sheet.unit"), figure.Say("report.sheet.formula"), figure.Say("report.sheet.rule"),
	}}
	blank := figure.Text("")
	for _, f := range headlineFirst(run.Results) {
		size, unit, formula := blank, blank, blank
		if f.Value.Error > 0 {
			size = figure.Number(f.Value.Error)
			if f.Value.Kind == figure.KindPercent {
				size.Kind = figure.KindPercent
			}
		}
		if f.Value.Kind == figure.KindMoney {
			unit = figure.Text(run.Results.Currency)
		}
		if !f.Formula.IsNull() {
			formula = f.Formula
		}
		table.Rows = append(table.Rows, figure.Row{
			Cells: []figure.Value{figure.Text(f.ID), f.Label, f.Value, size, unit, formula, figure.Text(book.Cite(f.Rule))},
			Total: len(run.Results.Headline) > 0 && f.ID == run.Results.Headline[0],
		})
	}
	return table
}

func headlineFirst(results *figure.Results) []figure.Figure {
	rank := func(f figure.Figure) int {
		if i := slices.Index(results.Headline, f.ID); i >= 0 {
			return i
		}
		return len(results.Headline)
	}
	sorted := slices.Clone(results.Figures)
	slices.SortStableFunc(sorted, func(a, b figure.Figure) int { return rank(a) - rank(b) })
	return sorted
}

func findingsTable(results *figure.Results) *figure.Table {
	table := &figure.Table{Title: figure.Say("report.findings.title"), Columns: []figure.Value{
		figure.Say("report.findings.severity"), figure.Say("report.sheet.code"), figure.Say("report.findings.finding"),
	}}
	for _, f := range gravestFirst(results.Findings) {
		table.Add(severityName(f.Severity), figure.Text(f.Code), f.Message)
	}
	if len(table.Rows) == 0 {
		table.Note = figure.Say("report.findings.none")
	}
	return table
}

func provenanceTable(run Run) *figure.Table {
	table := &figure.Table{Title: figure.Say("report.provenance.title"), Columns: []figure.Value{figure.Say("report.sheet.item"), figure.Say("report.sheet.value")}}
	blank := figure.Text("")
	for _, d := range run.provenance() {
		table.AddTotal(d.title, blank)
		for _, f := range d.facts {
			table.Add(f.name, f.value)
		}
		if d.listing != "" {
			for _, line := range linesOf(d.listing) {
				table.Add(blank, figure.Text(line))
			}
		}
	}
	return table
}
