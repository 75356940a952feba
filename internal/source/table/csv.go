package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"regcap/internal/fault"
	"regcap/internal/source/cell"
)

const blockBytes = 128 << 10

func readText(ctx context.Context, content *io.SectionReader, head []byte, encoding string) (*File, error) {
	chosen, digest, err := chooseCharset(ctx, content, head, encoding)
	if err != nil {
		return nil, err
	}
	viewOf := func(separator byte) View {
		return View{Encoding: chosen.name, Separator: separator, Rows: func(yield func(Row, error) bool) {
			s := scanner{input: chosen.open(content), block: make([]byte, min(blockBytes, 3*content.Size()+1)), separator: separator}
			if err := s.each(ctx, yield); err != nil {
				yield(Row{}, err)
			}
		}}
	}
	start, err := io.ReadAll(io.LimitReader(chosen.open(content), 16))
	if err != nil {
		return nil, err
	}
	if separator, declared := declaredSeparator(string(start)); declared {
		return &File{Digest: digest, Views: []View{viewOf(separator)}}, nil
	}
	file, scores := &File{Digest: digest}, map[byte]int{}
	for _, separator := range []byte{0, '\t', ';', '|', ','} {
		view := viewOf(separator)
		sample, _ := view.Sample() // a wrong separator may fail; the right one fails again when it is read
		file.Views, scores[separator] = append(file.Views, view), tableRows(sample)
	}
	slices.SortStableFunc(file.Views, func(a, b View) int { return cmp.Compare(scores[b.Separator], scores[a.Separator]) })
	return file, nil
}

// declaredSeparator reads Excel's first line "sep=;".
func declaredSeparator(text string) (byte, bool) {
	text = strings.TrimLeft(text, "\ufeff\"")
	if len(text) < 5 || !strings.EqualFold(text[:4], "sep=") || !strings.Contains(",;\t|:^~", text[4:5]) {
		return 0, false
	}
	return text[4], true
}

// tableRows counts the rows that fit under the best header of several columns.
// Decimal commas split rows too, but not the header above them.
func tableRows(sample []Row) (most int) {
	for i, header := range sample {
		if len(header.Cells) < 2 || !slices.ContainsFunc(header.Cells, isHeading) || i+1 < len(sample) && len(sample[i+1].Cells) < 2 {
			continue
		}
		fitting := 0
		for _, row := range sample[i:] {
			if len(row.Cells) >= 2 && len(row.Cells) <= len(header.Cells) {
				fitting++
			}
		}
		most = max(most, fitting)
	}
	return most
}

func isHeading(c Cell) bool {
	return cell.HasLetter(c.Text) && !strings.ContainsAny(c.Text[:1], "0123456789-(") && cell.ParseNumber(c.Text).Ways == 0
}

// scanner splits text into rows. Unlike encoding/csv it takes any line end and
// space around quotes, and hands out parts of one block without copying them.
type scanner struct {
	input     io.Reader
	block     []byte
	separator byte
	// text is what is left of the input read so far; it is all there is if ended.
	text  string
	ended bool
	lines int
	cells []Cell
}

// errMore asks for the rest of a row.
var errMore = errors.New("the row goes on")

func (s *scanner) each(ctx context.Context, yield func(Row, error) bool) error {
	for blanks := 0; s.text != "" || !s.ended; {
		number := s.lines + 1
		err := s.row()
		if errors.Is(err, errMore) {
			if err = cmp.Or(ctx.Err(), s.fill()); err == nil {
				continue
			}
		}
		switch {
		case err != nil:
			return err
		case number > MostRows:
			return TooLong()
		case isBlank(s.cells) || number == 1 && strings.HasPrefix(strings.ToLower(s.cells[0].Text), "sep="):
			if blanks++; blanks > mostBlankRows {
				return overLimit(number, fmt.Sprintf("more blank rows follow each other than the limit of %d million", mostBlankRows/1_000_000))
			}
		case !yield(Row{Number: number, AfterGap: blanks > 0, Cells: s.cells}, nil):
			return nil
		default:
			blanks = 0
		}
	}
	return nil
}

func (s *scanner) fill() error {
	if len(s.text) > mostRowBytes {
		return s.fault(fmt.Sprintf("the row is longer than the limit of %d MiB", mostRowBytes>>20), "look for a quote that is never closed")
	}
	size, err := io.ReadFull(s.input, s.block)
	if s.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); err != nil && !s.ended {
		return err
	}
	if s.text += string(s.block[:size]); s.lines == 0 {
		s.text = strings.TrimPrefix(s.text, "\ufeff")
	}
	return nil
}

func (s *scanner) fault(cause, remedy string) error {
	return fault.Fault{Place: fault.Place{Row: s.lines + 1}, Cause: cause, Remedy: remedy}
}

// row takes one row off the text, or leaves the text alone if it fails.
func (s *scanner) row() error {
	text, lines := s.text, 1
	s.cells = s.cells[:0]
	for {
		size := s.plainSize(text)
		value := Trim(text[:size])
		if value != "" && (value[0] == '"' || value[0] == '=') {
			var err error
			if value, size, err = s.quoted(text, size); err != nil {
				return err
			}
			lines += strings.Count(value, "\n")
			value = Trim(value)
		}
		switch text = text[size:]; {
		case len(value) > MostCellBytes:
			return LongCell(s.lines + 1)
		case len(s.cells) < mostColumns:
			s.cells = append(s.cells, Cell{Text: value})
		case value != "":
			return tooWide(s.lines + 1)
		}
		switch {
		case len(text) < 2 && !s.ended:
			return errMore
		case text == "":
		case text[0] == s.separator:
			text = text[1:]
			continue
		case strings.HasPrefix(text, "\r\n"):
			text = text[2:]
		default:
			text = text[1:]
		}
		s.text, s.lines = text, s.lines+lines
		return nil
	}
}

// plainSize is the distance to the next separator or line end.
func (s *scanner) plainSize(text string) int {
	separator := s.separator
	for i := range len(text) {
		if c := text[i]; c == separator || c == '\n' || c == '\r' {
			return i
		}
	}
	return len(text)
}

// quoted reads a cell that opens with a quote, or with the =" that keeps Excel
// from dropping leading zeros. plain is its size if its quotes are only text.
func (s *scanner) quoted(text string, plain int) (value string, size int, err error) {
	start := strings.IndexByte(text[:plain], '"') + 1
	if start == 0 || strings.TrimPrefix(Trim(text[:start-1]), "=") != "" {
		return text[:plain], plain, nil
	}
	for size = start; ; size++ {
		next := strings.IndexByte(text[size:], '"')
		if next < 0 && !s.ended {
			return "", 0, errMore
		}
		if next < 0 {
			return "", 0, s.unclosed()
		}
		if size += next + 1; !strings.HasPrefix(text[size:], `"`) {
			break
		}
	}
	value = text[start : size-1]
	trailing := s.plainSize(text[size:])
	switch {
	case Trim(text[size:size+trailing]) == "":
		value = strings.ReplaceAll(value, `""`, `"`)
		if inner, guarded := strings.CutPrefix(value, `="`); guarded && strings.HasSuffix(inner, `"`) {
			value = inner[:len(inner)-1]
		}
		return value, size + trailing, nil
	case strings.ContainsAny(value, "\r\n"):
		return "", 0, s.unclosed()
	}
	return text[:size+trailing], size + trailing, nil
}

func (s *scanner) unclosed() error {
	return s.fault("a quote opens here and is not closed", `close it, and write a quote inside a cell as ""`)
}
