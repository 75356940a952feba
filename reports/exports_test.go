package reports

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"regcap/internal/calendar"
	"regcap/internal/figure"
)

var formulas = []string{"=1+1", "+1", "-1+1", "@SUM(A1)", " \t=1", "a;=1+1", "a\n=1"}

func awkwardRun() Run {
	run := sampleRun(0)
	run.Name = "=1+1 Société 🙂"
	table := &figure.Table{ID: "text", Sheet: "or2", Columns: figure.Texts("=A1", "When", "Change")}
	for _, text := range formulas {
		table.Add(figure.Text(text), figure.Date(calendar.Day(2025, 12, 31)), money("-5"))
	}
	table.AddTotal(figure.Texts("Retail", "", "")...)
	table.Add(figure.Text("Largest"), figure.Value{}, money("-5"))
	run.Results.Show("text", figure.Text("Text"), table.Block(), wideTable("a/b:"+strings.Repeat("c", 40), 1, 1, "1").Block())
	return run
}

func TestTheWorkbookHasRealNumbersAndNoFormulas(t *testing.T) {
	content, err := Workbook(t.Context(), awkwardRun())
	if err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(bytes.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := file.GetSheetList(), []string{"Figures", "OR2", "or2 (2)", "a_b_" + strings.Repeat("c", 27), "Findings", "Provenance"}; !slices.Equal(got, want) {
		t.Errorf("the sheets are %q, want %q", got, want)
	}
	for _, c := range []struct{ sheet, cell, stored, shown string }{
		{"Figures", "C4", "19500", "19,500.00"},
		{"Figures", "C5", "0.14285714", "14.29%"},
		{"Figures", "C6", "9123456.78", "9,123,457"},
		{"OR2", "B4", "1234567.5", "1,234,567.50"},
		{"or2 (2)", "A4", "=1+1", "=1+1"},
		{"or2 (2)", "B4", "46022", "2025-12-31"},
		{"Provenance", "B5", "=1+1 Société 🙂", "=1+1 Société 🙂"},
	} {
		stored, _ := file.GetCellValue(c.sheet, c.cell, excelize.Options{RawCellValue: true})
		shown, _ := file.GetCellValue(c.sheet, c.cell)
		if formula, _ := file.GetCellFormula(c.sheet, c.cell); stored != c.stored || shown != c.shown || formula != "" {
			t.Errorf("%+v: stored %q, shown %q, formula %q", c, stored, shown, formula)
		}
	}
	if panes, err := file.GetPanes("OR2"); err != nil || !panes.Freeze || panes.YSplit != 3 {
		t.Errorf("the header is not frozen: %+v, %v", panes, err)
	}
}

func TestTheCSVIsFlatAndInert(t *testing.T) {
	run := awkwardRun()
	run.Language = "pt"
	content, err := CSV(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	const start = "bank,'=1+1 Société 🙂,2025-12,bank/2025-12/1,"
	wantAll(t, string(content),
		start+"figures,ama.capital,,,VaR at 99.9% over one year,,9123456.78,4200,EUR",
		start+"OR2,3,2,,Varejo,Gross loss of year 2025,1234567.50,,EUR",
		start+"text,1,2,,'=1+1,When,2025-12-31,,",
		start+"text,1,3,,'=1+1,Change,-5.00,,EUR",
		start+"text,9,3,Retail,Largest,Change,-5.00,,EUR",
		start+"findings,2,,,unmapped-account,blocking,Account 7777")
	lines, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, field := range slices.Concat(lines...) {
		for piece := range strings.FieldsFuncSeq(field, func(r rune) bool { return r == ';' || r == '\n' }) {
			if strings.IndexAny(strings.TrimSpace(piece), "=+-@") == 0 && field != "-5.00" {
				t.Errorf("%q can start a formula", field)
			}
		}
	}
}

func TestSVGIsWellFormedWhateverTheChart(t *testing.T) {
	var charts []*figure.Chart
	for _, block := range slices.Concat(unitCharts(), otherCharts(), degenerateCharts("<script>&\x00\"")) {
		charts = append(charts, block.Chart)
	}
	content, err := SVG("pt", "BRL", charts...)
	if err != nil {
		t.Fatal(err)
	}
	var picture struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(content, &picture); err != nil {
		t.Fatal(err)
	}
	wantAll(t, strings.Join(picture.Texts, "|"), "|Yearly loss (BRL milhões)|", "|1,5%|", "|<script>& \"|")
	for _, bad := range []string{"<script", "NaN", "Inf", "style="} {
		if bytes.Contains(content, []byte(bad)) {
			t.Errorf("the SVG holds %q", bad)
		}
	}
}

func TestChartsAloneMakeAPDF(t *testing.T) {
	pdf, err := ChartsPDF(sampleRun(1).Results)
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, strings.Join(pagesOf(t, pdf), ""), "Unit 1", "Yearly loss (EUR million)", "Clayton density")
	checkBoxes(t, pdf)
}
