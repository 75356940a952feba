package table

import (
	"archive/zip"
	"bytes"
	"io"
	"testing"

	"regcap/internal/fault"
)

// These targets stop at cells. Those of package source go on to frozen rows,
// but link the database drivers, whose coverage counters slow every execution.

// splitOrRefuse wants any content to give rows within the limits, or a fault.
func splitOrRefuse(t *testing.T, content []byte) {
	blame := func(err error) {
		if _, bad := fault.In(err); err != nil && !bad {
			t.Fatalf("bad data was blamed on the surroundings: %v", err)
		}
	}
	file, err := read(t.Context(), io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), Options{})
	if blame(err); err != nil {
		return
	}
	for _, view := range file.Views {
		for row, err := range view.Rows {
			if blame(err); err == nil && (row.Number < 1 || len(row.Cells) == 0 || len(row.Cells) > mostColumns) {
				t.Fatalf("row %d has %d cells", row.Number, len(row.Cells))
			}
		}
	}
}

func FuzzSplit(f *testing.F) {
	f.Add([]byte("Raz\xe3o\r\n\r\nData;Conta;Valor\r\n31/12/2025;=\"0041\";\"1.234,5\"\r\n"))
	f.Add([]byte("\ufeffsep=|\na|\"b\"\"\nc\"\r1|2"))
	f.Add([]byte("\xff\xfea\x00\t\x00b\x00\n\x00"))
	f.Fuzz(splitOrRefuse)
}

// FuzzParts varies a workbook's XML inside a sound archive.
func FuzzParts(f *testing.F) {
	f.Add(`<a><row r="2"><c r="B2" t="s"><v>0</v></c><c s="0"><v>45657</v></c><c t="b"><f>1</f><v>1</v></c></row></a>`,
		`<a><si><r><t>date_x000D_</t></r></si></a>`,
		`<a><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs></a>`)
	f.Fuzz(func(t *testing.T, sheet, texts, styles string) {
		var buffer bytes.Buffer
		archive := zip.NewWriter(&buffer)
		for _, part := range [][2]string{
			{"workbook.xml", `<a><sheets><sheet name="S" id="1"/></sheets></a>`},
			{"_rels/workbook.xml.rels", `<a><Relationship Id="1" Type="worksheet" Target="1"/>` +
				`<Relationship Type="sharedStrings" Target="2"/><Relationship Type="styles" Target="3"/></a>`},
			{"1", sheet}, {"2", texts}, {"3", styles},
		} {
			w, _ := archive.CreateHeader(&zip.FileHeader{Name: "xl/" + part[0]})
			_, _ = io.WriteString(w, part[1])
		}
		_ = archive.Close()
		splitOrRefuse(t, buffer.Bytes())
	})
}
