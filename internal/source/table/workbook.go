package table

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"regcap/internal/fault"
	"regcap/internal/source/cell"
)

// A workbook is read here and not by excelize, whose streaming reader does not
// say whether a cell is a number or a text. That decides what 1.234 means.

// The limits of a workbook.
const (
	mostUnzippedBytes = 2 << 30
	mostStringBytes   = 256 << 20
	mostIndexBytes    = 32 << 20
	mostSheets        = 500
	// Past smallPartBytes, a part may be mostExpansion times its zipped size.
	smallPartBytes = 8 << 20
	mostExpansion  = 200
)

type workbook struct {
	parts   map[string]*zip.File
	epoch   cell.Epoch
	strings []string
	styles  []style
}

// style is what a cell's number format says of its stored value.
type style struct {
	kind Kind
	// width is the count of digits to which a code is padded with zeros.
	width int
}

type workbookIndex struct {
	Properties struct {
		Date1904 string `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		ID    string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

type relationships struct {
	Links []link `xml:"Relationship"`
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type styleSheet struct {
	Formats []struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	} `xml:"numFmts>numFmt"`
	Cells []struct {
		Format int `xml:"numFmtId,attr"`
	} `xml:"cellXfs>xf"`
}

func readWorkbook(ctx context.Context, content *io.SectionReader, sheet string) (*File, error) {
	book, err := unzip(content)
	if err != nil {
		return nil, err
	}
	var index workbookIndex
	var links relationships
	if err := errors.Join(book.decode("xl/workbook.xml", &index), book.decode("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	if len(index.Sheets) > mostSheets {
		return nil, overLimit(0, fmt.Sprintf("the workbook has more sheets than the limit of %d", mostSheets))
	}
	if flag := index.Properties.Date1904; flag == "1" || flag == "true" {
		book.epoch = 1904
	}
	sheets, err := book.follow(ctx, links.Links)
	if err != nil {
		return nil, err
	}
	file := &File{}
	var all []string
	for _, s := range index.Sheets {
		part, isTable := sheets[s.ID]
		visible := s.State == "" || s.State == "visible"
		if all = append(all, s.Name); isTable && (sheet == "" && visible || sheet != "" && strings.EqualFold(cell.Text(s.Name), cell.Text(sheet))) {
			file.Views = append(file.Views, View{Sheet: s.Name, Epoch: book.epoch, Rows: book.rows(ctx, part)})
		}
	}
	if len(file.Views) == 0 {
		return nil, fault.Fault{Value: sheet, Cause: "the workbook has no such sheet", Remedy: fault.Suggest(sheet, all)}
	}
	file.Digest, err = digestOf(ctx, content, func([]byte) error { return nil })
	return file, err
}

// unzip goes by the sizes that the archive declares, which archive/zip enforces.
func unzip(content *io.SectionReader) (*workbook, error) {
	archive, err := zip.NewReader(content, content.Size())
	if err != nil {
		return nil, damaged(err)
	}
	book := &workbook{parts: map[string]*zip.File{}, epoch: 1900}
	var total uint64
	for _, part := range archive.File {
		total += min(part.UncompressedSize64, mostUnzippedBytes+1)
		book.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if total > mostUnzippedBytes || total > smallPartBytes && total/mostExpansion > uint64(content.Size()) {
		return nil, overLimit(0, fmt.Sprintf("the workbook unzips past the limit of %d GiB, or of %d times its size", mostUnzippedBytes>>30, mostExpansion))
	}
	if book.parts["xl/workbook.xml"] == nil {
		return nil, fault.New("this is a zip archive, but not an xlsx workbook", "save the table as .xlsx or CSV")
	}
	return book, nil
}

// damaged blames the file, unless the disk or the user stopped the reading.
func damaged(err error) error {
	_, blamed := fault.In(err)
	_, disk := errors.AsType[*fs.PathError](err)
	if err == nil || blamed || disk || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fault.New(fmt.Sprintf("the workbook is damaged (%.100s)", err), "open it and save it again, as .xlsx or CSV")
}

func (b *workbook) parse(name string, mostBytes uint64, read func(*xml.Decoder) error) error {
	part := b.parts[strings.ToLower(name)]
	if part == nil {
		return damaged(errors.New("it lacks " + name))
	}
	if part.UncompressedSize64 > mostBytes {
		return overLimit(0, fmt.Sprintf("the workbook's %s is larger than the limit of %d MiB", name, mostBytes>>20))
	}
	content, err := part.Open()
	if err != nil {
		return damaged(err)
	}
	defer content.Close()
	return damaged(read(xml.NewDecoder(content)))
}

func (b *workbook) decode(name string, into any) error {
	return b.parse(name, mostIndexBytes, func(d *xml.Decoder) error { return d.Decode(into) })
}

// follow loads the shared strings and styles, and returns each sheet's part by its id.
func (b *workbook) follow(ctx context.Context, links []link) (map[string]string, error) {
	sheets, parts := map[string]string{}, map[string]string{}
	for _, l := range links {
		part, absolute := strings.CutPrefix(l.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		if parts[path.Base(l.Type)] = part; path.Base(l.Type) == "worksheet" {
			sheets[l.ID] = part
		}
	}
	if part, linked := parts["styles"]; linked {
		if err := b.loadStyles(part); err != nil {
			return nil, err
		}
	}
	if part, linked := parts["sharedStrings"]; linked {
		return sheets, b.parse(part, mostStringBytes, func(d *xml.Decoder) error { return b.loadStrings(ctx, d) })
	}
	return sheets, nil
}

func (b *workbook) loadStyles(part string) error {
	var sheet styleSheet
	if err := b.decode(part, &sheet); err != nil {
		return err
	}
	byID := map[int]style{9: {kind: Percent}, 10: {kind: Percent}}
	for _, id := range []int{14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58} {
		byID[id] = style{kind: Date}
	}
	for _, format := range sheet.Formats {
		byID[format.ID] = styleOf(format.Code)
	}
	for _, c := range sheet.Cells {
		b.styles = append(b.styles, byID[c.Format])
	}
	return nil
}

var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func styleOf(code string) style {
	if code != "" && strings.Trim(code, "0") == "" {
		return style{width: min(len(code), 30)}
	}
	switch bare := strings.ToLower(formatLiterals.ReplaceAllString(code, "")); {
	case strings.ContainsAny(bare, "0#?") && strings.Contains(bare, "%"):
		return style{kind: Percent}
	case slices.ContainsFunc([]string{"yy", "dd", "mmm", "d/m", "m/d"}, func(part string) bool { return strings.Contains(bare, part) }):
		return style{kind: Date}
	}
	return style{}
}
