package reports

import (
	"bytes"
	"context"
	"encoding/csv"
	"regexp"
	"slices"
	"strconv"

	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports/internal/layout"
)

var csvHeader = []string{"entity", "name", "period", "run", "table", "row", "column", "row_group", "row_label", "column_label", "value", "error", "unit"}

// CSV has a line for each figure, each cell of a table and each finding.
// Numbers and dates are in no language and keep all their digits.
func CSV(ctx context.Context, run Run) ([]byte, error) {
	l, err := layout.Read(ctx, run.Snapshot, run.Language)
	if err != nil {
		return nil, err
	}
	flat := flatFile{run: run, book: l.Book, lines: [][]string{csvHeader}}
	for _, f := range run.Results.Figures {
		flat.add(address{table: "figures", row: f.ID, rowLabel: l.Book.Write(f.Label)}, f.Value)
	}
	for _, table := range run.tables() {
		flat.addTable(table)
	}
	for i, f := range run.Results.Findings {
		flat.add(address{table: "findings", row: strconv.Itoa(i + 1), rowLabel: f.Code, columnLabel: string(f.Severity)}, f.Message)
	}
	var out bytes.Buffer
	err = csv.NewWriter(&out).WriteAll(flat.lines)
	return out.Bytes(), err
}

// tables are those of the results and of the bridge, whatever the layout omits.
func (r Run) tables() []*figure.Table {
	var tables []*figure.Table
	for _, section := range r.sections() {
		for _, block := range section.Blocks {
			if block.Table != nil {
				tables = append(tables, block.Table)
			}
		}
	}
	return tables
}

func (r Run) sections() []figure.Section {
	sections := r.Results.Sections
	if bridge := r.Snapshot.Context.Bridge; bridge != nil {
		sections = append(sections[:len(sections):len(sections)], *bridge)
	}
	return sections
}

type flatFile struct {
	run   Run
	book  *wording.Book
	lines [][]string
}

type address struct{ table, row, column, group, rowLabel, columnLabel string }

func (f *flatFile) addTable(table *figure.Table) {
	group := ""
	for i, row := range table.Rows {
		at := address{table: table.ID, row: strconv.Itoa(i + 1), group: group, rowLabel: f.rowLabel(row)}
		if headsGroup(row) {
			group = at.rowLabel
			continue
		}
		for j, cell := range row.Cells {
			at.column, at.columnLabel = strconv.Itoa(j+1), ""
			if j < len(table.Columns) {
				at.columnLabel = label(f.book, table.Columns[j])
			}
			if filled(cell) {
				f.add(at, cell)
			}
		}
	}
}

func filled(cell figure.Value) bool { return cell.Kind != figure.KindText || cell.Raw != "" }

// headsGroup reports whether a row only names those under it, as a business line does.
func headsGroup(row figure.Row) bool {
	return row.Total && len(row.Cells) > 0 && !row.Cells[0].IsNumber() && !slices.ContainsFunc(row.Cells[1:], filled)
}

// rowLabel joins the words that a row starts with, such as a code and its name.
func (f *flatFile) rowLabel(row figure.Row) string {
	var words []byte
	for i, cell := range row.Cells {
		if i > 1 || i > 0 && cell.Kind != figure.KindText && cell.Kind != figure.KindPhrase {
			break
		}
		words = append(append(words, ' '), label(f.book, cell)...)
	}
	return string(bytes.TrimSpace(words))
}

// label writes a value that may be left out.
func label(book *wording.Book, v figure.Value) string {
	if v.IsNull() {
		return ""
	}
	return book.Write(v)
}

func (f *flatFile) add(at address, v figure.Value) {
	inputs := f.run.Snapshot.Inputs
	line := []string{inputs.Entity, f.run.Name, inputs.Period.String(), f.run.Snapshot.Context.Run, at.table, at.row, at.column, at.group, at.rowLabel, at.columnLabel}
	for i := range line {
		line[i] = inert(line[i])
	}
	value, size, unit := v.Raw, "", ""
	if v.Kind == figure.KindText || v.Kind == figure.KindPhrase {
		value = inert(f.book.Write(v))
	}
	if v.Error > 0 {
		size = strconv.FormatFloat(v.Error, 'f', -1, 64)
	}
	if v.Kind == figure.KindMoney {
		unit = inert(f.run.Results.Currency)
	}
	f.lines = append(f.lines, append(line, value, size, unit))
}

// formulaStart finds where a spreadsheet would begin a formula: at the start of
// a field, or after what some locales take for the end of one.
var formulaStart = regexp.MustCompile(`(^[\s"]*|[;,\t\r\n]"*)([=+\-@])`)

// inert puts an apostrophe there, which makes the cell text.
func inert(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }
