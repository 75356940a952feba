// Package table turns a CSV or xlsx file into rows of cells. It knows nothing
// of what they mean.
package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strings"
	"unicode/utf8"

	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
)

// The limits of a table.
const (
	mostFileBytes = 8 << 30
	MostRows      = 100_000_000
	mostColumns   = 2000
	MostCellBytes = 128 << 10
	mostRowBytes  = 1 << 20
	// mostBlankRows in one run allow for a whole empty sheet of Excel's.
	mostBlankRows = 2_000_000
)

// Kind is what a source itself knows of a cell.
type Kind uint8

// The kinds of cell.
const (
	// Text is written by the conventions of its column.
	Text Kind = iota
	// Number has a decimal point, whatever its column's convention.
	Number
	// Percent is a Number that its sheet shows as a percentage.
	Percent
	// Date is YYYY-MM-DD.
	Date
)

// Cell has no space at either end.
type Cell struct {
	Text string
	Kind Kind
}

// Row is a row that is not blank. Its Cells slice is reused for the next.
type Row struct {
	// Number is the line or the sheet's row, counted from 1.
	Number int
	// AfterGap is set if a blank row came before it.
	AfterGap bool
	Cells    []Cell
}

// At is the cell in a column, or a blank past the row's end.
func (r Row) At(column int) Cell {
	if column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// View is one way to see a file as a table: a sheet, or a choice of separator.
type View struct {
	Sheet string
	Epoch cell.Epoch
	// Encoding is set for a text file, whose Separator is 0 if it has one column.
	Encoding  string
	Separator byte
	// Rows may be ranged over many times, even at once.
	Rows iter.Seq2[Row, error]
}

// A sample holds any title block, the header and some rows.
const (
	sampleRows  = 200
	sampleBytes = 256 << 10
)

// Sample copies the first rows. With an error, it returns those before it.
func (v View) Sample() ([]Row, error) {
	var rows []Row
	size := 0
	for row, err := range v.Rows {
		if err != nil {
			return rows, err
		}
		row.Cells = append([]Cell(nil), row.Cells...)
		for _, c := range row.Cells {
			size += len(c.Text) + 8
		}
		if rows = append(rows, row); len(rows) == sampleRows || size > sampleBytes {
			break
		}
	}
	return rows, nil
}

// Options are what the user declared of a file.
type Options struct {
	Encoding, Sheet string
}

// File is an open file. Its faults have a row but no file name.
type File struct {
	Digest snapshot.Digest
	// Views has the likeliest first.
	Views []View

	file   *os.File
	opened fs.FileInfo
}

// Open opens a file and tells its format by its content.
func Open(ctx context.Context, path string, options Options) (*File, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.New("there is no such file", "check its name and folder")
	case err != nil:
		return nil, fault.New("it cannot be opened: "+errors.Unwrap(err).Error(), "check its name and permissions")
	case !info.Mode().IsRegular():
		return nil, fault.New("this is not an ordinary file", "name a CSV or xlsx file, or a pattern such as losses/*.csv")
	case info.Size() > mostFileBytes:
		return nil, overLimit(0, fmt.Sprintf("the file is larger than the limit of %d GiB", mostFileBytes>>30))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	opened, err := read(ctx, io.NewSectionReader(file, 0, info.Size()), options)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	opened.file, opened.opened = file, info
	return opened, nil
}

func read(ctx context.Context, content *io.SectionReader, options Options) (*File, error) {
	head := make([]byte, min(content.Size(), 4096))
	if _, err := content.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return readWorkbook(ctx, content, options.Sheet)
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.New("this is an old .xls workbook, or one with a password", "save it as .xlsx or CSV, with no password")
	case bytes.HasPrefix(head, []byte("\x1f\x8b")) || bytes.HasPrefix(head, []byte("%PDF")):
		return nil, fault.New("this is a compressed file or a PDF, not a table", "give the CSV or xlsx file itself")
	}
	return readText(ctx, content, head, options.Encoding)
}

// Close fails if the file was written to while it was read, since its rows may
// then match neither its digest nor each other.
func (f *File) Close() error {
	if f.file == nil {
		return nil
	}
	info, err := f.file.Stat()
	if err == nil && (info.Size() != f.opened.Size() || !info.ModTime().Equal(f.opened.ModTime())) {
		err = fmt.Errorf("%s changed while it was being read; try again when it is complete", info.Name())
	}
	return errors.Join(err, f.file.Close())
}

func overLimit(row int, cause string) error {
	return fault.Fault{Place: fault.Place{Row: row}, Cause: cause, Remedy: "leave out what is not needed, or split the data"}
}

func tooWide(row int) error {
	return overLimit(row, fmt.Sprintf("the row has more columns than the limit of %d", mostColumns))
}

// LongCell is the fault of a cell of more than MostCellBytes.
func LongCell(row int) error {
	return overLimit(row, fmt.Sprintf("a cell is longer than the limit of %d KiB", MostCellBytes>>10))
}

// TooLong is the fault of more than MostRows.
func TooLong() error {
	return overLimit(0, fmt.Sprintf("there are more rows than the limit of %d million", MostRows/1_000_000))
}

// Trim takes the space off both ends of a cell.
func Trim(text string) string {
	if text == "" {
		return ""
	}
	if first, last := text[0], text[len(text)-1]; first > ' ' && last > ' ' && first|last < utf8.RuneSelf {
		return text
	}
	return strings.TrimSpace(strings.Trim(strings.TrimSpace(text), "\ufeff\u200b\x1a"))
}

func isBlank(cells []Cell) bool {
	for _, c := range cells {
		if c.Text != "" {
			return false
		}
	}
	return true
}
