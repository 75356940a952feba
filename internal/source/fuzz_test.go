package source

import (
	"archive/zip"
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// readOrRefuse wants any content to be frozen in canonical form, which
// pullLast checks, or blamed on the file. A panic fails by itself.
func readOrRefuse(t *testing.T, dir, content string, kind uint8) {
	schema := dataset.Schemas[int(kind)%len(dataset.Schemas)]
	spec := Spec{File: "in.csv"}
	if schema.Kind == dataset.Triangle {
		spec.Amounts = cumulative
	}
	writeFile(t, dir, spec.File, content)
	_, err := pullLast(t, requestFor(dir, schema.Kind, spec))
	wantNoFailure(t, err)
	table, err := Open(t.Context(), Spec{File: filepath.Join(dir, spec.File)})
	if wantNoFailure(t, err); err == nil {
		defer table.Close()
		_, err = table.Numbers(t.Context(), table.NumberColumns...)
		wantNoFailure(t, err)
	}
}

func wantNoFailure(t *testing.T, err error) {
	if _, bad := fault.In(err); err != nil && !bad {
		t.Fatalf("bad data was blamed on the surroundings: %v", err)
	}
}

func FuzzText(f *testing.F) {
	for kind, schema := range dataset.Schemas {
		var header, row []string
		for _, column := range schema.Columns {
			header = append(header, column.Name)
			row = append(row, map[dataset.Type]string{dataset.TypeDate: "31/12/24 23:00+01", dataset.TypeText: `"a""b"`, dataset.TypeAccount: "41",
				dataset.TypeScaled: "(1.234,5 €)", dataset.TypeNumber: "5%", dataset.TypeItem: "loans", dataset.TypeEventType: "ET1"}[column.Type])
		}
		f.Add(strings.Join(header, ";")+";A\r\n"+strings.Join(row, ";")+";1e3\r\n", uint8(kind))
		f.Add("Title\n,1,2,tail\n2024,1,2,3\n2025,1\nTotal,2,2\n", uint8(kind))
	}
	f.Add(cleanLedger+"Total,,1080003\n", uint8(0))
	f.Add("\xff\xfes\x00e\x00p\x00=\x00;\x00\n\x00", uint8(0))
	dir := f.TempDir() // a folder for each input would cost more than reading it
	f.Fuzz(func(t *testing.T, content string, kind uint8) { readOrRefuse(t, dir, content, kind) })
}

// FuzzSheet varies a sheet's XML inside a sound archive, which a fuzzer would
// otherwise never get past.
func FuzzSheet(f *testing.F) {
	b := newBook(f)
	b.row("Sheet1", "A1", "date", "account", "amount")
	b.row("Sheet1", "A2", 45657, "0041", 1.5)
	b.format("A2", "A2", "dd/mm/yyyy")
	whole := b.content()
	sound, err := zip.NewReader(strings.NewReader(whole), int64(len(whole)))
	b.must(err)
	const sheetPart = "xl/worksheets/sheet1.xml"
	part, err := sound.Open(sheetPart)
	b.must(err)
	seed, err := io.ReadAll(part)
	b.must(err)
	f.Add(seed)
	f.Add([]byte(`<a><row><c t="inlineStr"><is><r><t>date</t></r></is></c><c t="b"><f>1</f><v>1</v></c></row></a>`))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, sheet []byte) {
		var buffer bytes.Buffer
		archive := zip.NewWriter(&buffer)
		for _, part := range sound.File {
			if part.Name != sheetPart {
				_ = archive.Copy(part)
			}
		}
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: sheetPart})
		_, _ = part.Write(sheet)
		_ = archive.Close()
		readOrRefuse(t, dir, buffer.String(), 0)
	})
}
