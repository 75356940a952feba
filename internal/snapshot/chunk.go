package snapshot

import (
	"errors"
	"iter"
	"strings"
)

// A chunk is CSV in UTF-8. Each row ends with a line feed, and a cell is quoted
// only if it holds a comma, a quote or a line feed. Rows are in the order of
// their bytes, which is that of their dates since the date comes first. Only
// an undated series stays in the order of its source.

var errNotCSV = errors.New("it is not canonical CSV")

// AppendCell appends a cell as a chunk spells it, without a separator.
func AppendCell(dst []byte, cell string) []byte {
	if !needsQuotes(cell) {
		return append(dst, cell...)
	}
	dst = append(dst, '"')
	dst = append(dst, strings.ReplaceAll(cell, `"`, `""`)...)
	return append(dst, '"')
}

func needsQuotes(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; c == ',' || c == '"' || c == '\n' {
			return true
		}
	}
	return false
}

// EncodeChunk writes rows as a chunk, in the order given.
func EncodeChunk(rows [][]string) []byte {
	var content []byte
	for _, cells := range rows {
		for i, cell := range cells {
			if i > 0 {
				content = append(content, ',')
			}
			content = AppendCell(content, cell)
		}
		content = append(content, '\n')
	}
	return content
}

// DecodeChunk yields a chunk's rows. The slice is reused for the next row, but
// its strings may be kept.
func DecodeChunk(content []byte) iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		var cells []string
		for text := string(content); text != ""; {
			var err error
			if cells, text, err = cutRow(cells[:0], text); err != nil {
				yield(nil, err)
				return
			}
			if !yield(cells, nil) {
				return
			}
		}
	}
}

// widestRow stops a forged chunk of commas from filling the memory.
const widestRow = 1 << 15

func cutRow(cells []string, text string) ([]string, string, error) {
	for len(cells) < widestRow {
		cell, rest := cutCell(text)
		if rest == "" || rest[0] != ',' && rest[0] != '\n' {
			break
		}
		cells, text = append(cells, cell), rest[1:]
		if rest[0] == '\n' {
			return cells, text, nil
		}
	}
	return nil, "", errNotCSV
}

// cutCell splits text after its first cell. The rest is empty if the cell has no end.
func cutCell(text string) (cell, rest string) {
	end := 0
	for end < len(text) && text[end] != ',' && text[end] != '\n' && text[end] != '"' {
		end++
	}
	if end > 0 || !strings.HasPrefix(text, `"`) {
		return text[:end], text[end:]
	}
	for end = 1; ; end++ {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", ""
		}
		end += next + 1
		if !strings.HasPrefix(text[end:], `"`) {
			break
		}
	}
	if cell = strings.ReplaceAll(text[1:end-1], `""`, `"`); !needsQuotes(cell) {
		return "", ""
	}
	return cell, text[end:]
}
