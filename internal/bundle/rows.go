package bundle

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"regcap/internal/snapshot"
)

// A data set's file is its header and then its chunks, with two reversible
// changes that keep a spreadsheet from running a cell as a formula. A cell that
// starts with = + - @ ' or a control character, and is not a negative number,
// gains an apostrophe in front. A cell with a carriage return is quoted.

func needsEscape(cell string) bool {
	if cell == "" || cell[0] >= ' ' && !strings.Contains("=+-@'", cell[:1]) {
		return false
	}
	return cell[0] != '-' || strings.Trim(cell[1:], "0123456789.") != ""
}

func escapeChunk(chunk []byte) ([]byte, error) {
	escaped := make([]byte, 0, len(chunk)+len(chunk)/64)
	for cells, err := range snapshot.DecodeChunk(chunk) {
		if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			if i > 0 {
				escaped = append(escaped, ',')
			}
			if needsEscape(cell) {
				cell = "'" + cell
			}
			if strings.ContainsRune(cell, '\r') {
				escaped = append(escaped, `"`+strings.ReplaceAll(cell, `"`, `""`)+`"`...)
			} else {
				escaped = snapshot.AppendCell(escaped, cell)
			}
		}
		escaped = append(escaped, '\n')
	}
	return escaped, nil
}

// unescapeChunk undoes escapeChunk. Of any other text it makes something that
// will not escape to that text again.
func unescapeChunk(escaped []byte) []byte {
	chunk := make([]byte, 0, len(escaped))
	start, quoted := 0, false
	for i, c := range escaped {
		if c == '"' {
			quoted = !quoted
		}
		if quoted || c != ',' && c != '\n' {
			continue
		}
		cell := escaped[start:i]
		if len(cell) >= 2 && cell[0] == '"' {
			text := strings.ReplaceAll(string(cell[1:len(cell)-1]), `""`, `"`)
			chunk = snapshot.AppendCell(chunk, strings.TrimPrefix(text, "'"))
		} else {
			chunk = append(chunk, bytes.TrimPrefix(cell, []byte("'"))...)
		}
		chunk, start = append(chunk, c), i+1
	}
	return chunk
}

var errRows = errors.New("the rows are cut short or too long")

// readChunk takes so many rows off a data set's file, and undoes their escape.
func readChunk(file *bufio.Reader, rows int) ([]byte, error) {
	var escaped []byte
	for quotes := 0; rows > 0; {
		line, err := file.ReadSlice('\n')
		escaped = append(escaped, line...)
		quotes += bytes.Count(line, []byte(`"`))
		switch {
		case len(escaped) > largestChunk || errors.Is(err, io.EOF):
			return nil, errRows
		case err == nil && quotes%2 == 0:
			rows--
		case err != nil && !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
	}
	chunk := unescapeChunk(escaped)
	if again, err := escapeChunk(chunk); err != nil || !bytes.Equal(again, escaped) {
		return nil, errRows
	}
	return chunk, nil
}

func header(set snapshot.Set) []byte { return snapshot.EncodeChunk([][]string{set.Columns}) }
