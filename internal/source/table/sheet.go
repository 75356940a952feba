package table

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"regcap/internal/source/cell"
)

// noValue stands for a formula that was never calculated. Left blank, it would
// pass for an optional cell that is empty.
const noValue = "#FORMULA WITH NO STORED VALUE"

// walk visits each element of a name. A visit reads its element to the end.
func walk(ctx context.Context, d *xml.Decoder, name string, visit func(xml.StartElement) (bool, error)) error {
	for depth := 0; ; {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		}
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.EndElement:
			depth--
		case xml.StartElement:
			if t.Name.Local != name {
				depth++
				continue
			}
			if more, err := visit(t); err != nil || !more || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
		}
	}
}

// stored is the content of a cell or of a shared string.
type stored struct {
	text              string
	formula, hasValue bool
}

// readStored reads up to the end of the element that was just opened.
func readStored(d *xml.Decoder, row int) (s stored, err error) {
	var text []byte
	for depth, inValue, phonetic := 1, false, false; depth > 0; {
		token, err := d.RawToken()
		if err != nil {
			return s, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			name := t.Name.Local
			depth, inValue = depth+1, name == "v" || name == "t"
			s.formula, s.hasValue, phonetic = s.formula || name == "f", s.hasValue || inValue, phonetic || name == "rPh"
		case xml.EndElement:
			depth, inValue, phonetic = depth-1, false, phonetic && t.Name.Local != "rPh"
		case xml.CharData:
			if inValue && !phonetic {
				if text = append(text, t...); len(text) > MostCellBytes {
					return s, LongCell(row)
				}
			}
		}
	}
	s.text = Trim(unescape(string(text)))
	return s, nil
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16)
		return string(rune(code))
	})
}

func (b *workbook) loadStrings(ctx context.Context, d *xml.Decoder) error {
	return walk(ctx, d, "si", func(xml.StartElement) (bool, error) {
		s, err := readStored(d, 0)
		b.strings = append(b.strings, s.text)
		return true, err
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (b *workbook) rows(ctx context.Context, part string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var row Row
		lastFilled, wanted := 0, true
		err := b.parse(part, mostUnzippedBytes, func(d *xml.Decoder) error {
			return walk(ctx, d, "row", func(element xml.StartElement) (bool, error) {
				row.Number, row.Cells = row.Number+1, row.Cells[:0]
				if number, err := strconv.Atoi(attribute(element, "r")); err == nil && number > 0 {
					row.Number = number
				}
				if row.Number > MostRows {
					return false, TooLong()
				}
				if err := b.readCells(d, &row); err != nil || len(row.Cells) == 0 {
					return true, err
				}
				row.AfterGap, lastFilled = row.Number > lastFilled+1, row.Number
				wanted = yield(row, nil)
				return wanted, nil
			})
		})
		if err != nil && wanted {
			yield(Row{}, err)
		}
	}
}

func (b *workbook) readCells(d *xml.Decoder, row *Row) error {
	for column := -1; ; {
		token, err := d.RawToken()
		if _, ended := token.(xml.EndElement); ended || err != nil {
			return err
		}
		element, started := token.(xml.StartElement)
		if !started {
			continue
		}
		content, err := readStored(d, row.Number)
		if err != nil {
			return err
		}
		if element.Name.Local != "c" {
			continue
		}
		column = columnOf(attribute(element, "r"), column+1)
		value, err := b.cellOf(content, attribute(element, "t"), attribute(element, "s"))
		switch {
		case err != nil:
			return err
		case value.Text == "":
			continue
		case column >= mostColumns:
			return tooWide(row.Number)
		case column < len(row.Cells):
			return fmt.Errorf("the cells of row %d are out of order", row.Number)
		}
		row.Cells = append(append(row.Cells, make([]Cell, column-len(row.Cells))...), value)
	}
}

// columnOf reads the letters of a reference such as AB12, counting from 0.
func columnOf(reference string, next int) int {
	column := 0
	for _, letter := range reference {
		if letter < 'A' || letter > 'Z' || column > mostColumns {
			break
		}
		column = column*26 + int(letter-'A') + 1
	}
	if column == 0 {
		return next
	}
	return column - 1
}

func (b *workbook) cellOf(content stored, storedAs, styleIndex string) (Cell, error) {
	switch {
	case content.text == "" && content.formula && (storedAs != "str" || !content.hasValue):
		return Cell{Text: noValue}, nil
	case content.text == "":
		return Cell{}, nil
	case storedAs == "s":
		index, err := strconv.Atoi(content.text)
		if err != nil || index < 0 || index >= len(b.strings) {
			return Cell{}, errors.New("a cell refers to a string that is missing")
		}
		return Cell{Text: b.strings[index]}, nil
	case storedAs == "b":
		return Cell{Text: strconv.FormatBool(content.text == "1")}, nil
	case storedAs != "" && storedAs != "n":
		return Cell{Text: content.text}, nil
	}
	var format style
	if index, err := strconv.Atoi(styleIndex); err == nil && index >= 0 && index < len(b.styles) {
		format = b.styles[index]
	}
	return b.number(content.text, format), nil
}

func (b *workbook) number(text string, format style) Cell {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(value, 0) || math.IsNaN(value) {
		return Cell{Text: text}
	}
	if format.kind == Date {
		if day := b.epoch.Day(value); day != 0 {
			return Cell{Text: day.String(), Kind: Date}
		}
	}
	if cell.IsDigits(text) {
		text = strings.Repeat("0", max(0, format.width-len(text))) + text
	} else {
		text = FloatText(value)
	}
	if format.kind == Percent {
		return Cell{Text: text, Kind: Percent}
	}
	return Cell{Text: text, Kind: Number}
}

// FloatText writes a number that its source held in binary. It keeps the 15
// digits that every decimal survives, so that 0.1 + 0.2 reads as 0.3, and never
// rounds away cents that the number can hold.
func FloatText(x float64) string {
	if math.Abs(x) < 1e13 {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
