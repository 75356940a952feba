package wording

import (
	"strings"
	"unicode"

	"regcap/internal/figure"
)

// Fraction is the end of a written number, from where its whole digits stop.
// A column lines its numbers up on that place.
func (b *Book) Fraction(number string) string {
	whole := func(r rune) bool {
		return unicode.IsDigit(r) || r == '-' || strings.ContainsRune(b.phrases["format.group"], r)
	}
	return strings.TrimLeftFunc(number, whole)
}

// OfOneKind reports whether all the numbers of a table's column are of one
// kind. Only then does it help a reader to line up their decimal marks.
func OfOneKind(table *figure.Table, column int) bool {
	kind := figure.KindNull
	for _, row := range table.Rows {
		if column < len(row.Cells) && row.Cells[column].IsNumber() {
			if kind != figure.KindNull && kind != row.Cells[column].Kind {
				return false
			}
			kind = row.Cells[column].Kind
		}
	}
	return true
}
