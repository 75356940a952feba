package source

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"regcap/internal/dataset"
)

// book writes workbooks with excelize, which shares no code with the reader.
type book struct {
	*excelize.File
	t testing.TB
}

func newBook(t testing.TB) book { return book{excelize.NewFile(), t} }

func (b book) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b book) row(sheet, at string, cells ...any) {
	_, err := b.NewSheet(sheet)
	b.must(err)
	b.must(b.SetSheetRow(sheet, at, &cells))
}

func (b book) format(from, to, code string) {
	style, err := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	b.must(err)
	b.must(b.SetCellStyle("Sheet1", from, to, style))
}

func (b book) content() string {
	buffer, err := b.WriteToBuffer()
	b.must(err)
	return buffer.String()
}

func TestAWorkbooksStoredValuesAreRead(t *testing.T) {
	// 31 December 2024 is day 45657 from 1900, and 1,462 days fewer from 1904.
	for serial, from1904 := range map[float64]bool{45657: false, 45657 - 1462: true} {
		b, tenth := newBook(t), 0.1
		b.must(b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		b.row("Notes", "A1", "Made up")
		b.row("Sheet1", "B1", "Razão")
		b.row("Sheet1", "B3", "Data", "Conta", nil, "Valor")
		b.row("Sheet1", "B4", serial+0.99, 41, nil, 1.234)
		b.row("Sheet1", "B5", serial+1, "0042", nil, tenth+0.2)
		b.row("Sheet1", "B6", "13/01/2025", 4300, nil, "1.000,5")
		b.row("Sheet1", "B8", "Total", nil, nil, 1002.034)
		b.format("B4", "B4", `[$-416]d\-mmm\-yy;@`)
		b.format("C4", "C4", "0000")
		b.format("E4", "E8", `#,##0 "days"`)
		got, err := pullText(t, dataset.Ledger, b.content(), Spec{})
		wantRows(t, got, err, "date|account|amount\n2024-12-31|0041|1.234\n2025-01-01|0042|0.3\n2025-01-13|4300|1000.5")
	}
}

func TestASheetIsChosenAndNeverGuessed(t *testing.T) {
	b := newBook(t)
	for sheet, rate := range map[string]float64{"Sheet1": 0.025, "Before": 3} {
		b.row(sheet, "A1", "years", "rate")
		b.row(sheet, "A2", 1, rate)
	}
	b.format("B2", "B2", "0.0%")
	_, err := pullText(t, dataset.ZeroCurve, b.content(), Spec{})
	wantFault(t, err, "data.zero_curve.sheet")
	_, err = pullText(t, dataset.ZeroCurve, b.content(), Spec{Sheet: "Befor"})
	wantFault(t, err, "did you mean Before?")
	for sheet, want := range map[string]string{"Sheet1": "0.025", "before": "0.03"} {
		got, err := pullText(t, dataset.ZeroCurve, b.content(), Spec{Sheet: sheet, Scale: scale("0.01")})
		wantRows(t, got, err, "years|rate\n1|"+want)
	}
}

func TestAFormulaWithNoValueIsNotABlank(t *testing.T) {
	b := newBook(t)
	b.row("Sheet1", "A1", "date", "amount", "recovery")
	b.row("Sheet1", "A2", "2025-01-01", 10)
	b.must(b.SetCellFormula("Sheet1", "C2", "B2/2"))
	_, err := pullText(t, dataset.Losses, b.content(), Spec{})
	wantFault(t, err, "row 2", "recovery", "NO STORED VALUE")
}

func TestDamagedAndOverblownWorkbooksAreRefused(t *testing.T) {
	whole := newBook(t).content()
	_, err := pullText(t, dataset.Losses, whole[:len(whole)/2], Spec{})
	wantFault(t, err, "damaged")

	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	part, _ := archive.Create("xl/workbook.xml")
	_, _ = part.Write([]byte(strings.Repeat(" ", 10<<20)))
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	_, err = pullText(t, dataset.Losses, buffer.String(), Spec{})
	wantFault(t, err, "limit")
}
