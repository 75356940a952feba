// Package names knows what columns and categories are called in English,
// Portuguese and Spanish.
package names

import (
	"slices"
	"strconv"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/source/cell"
)

var joiningWords = strings.Fields("and of the to in e y de do da dos das del a ao em en na no nas nos la las el los")

// keyOf is a name without what people spell freely: letter case, accents,
// spacing, punctuation and small joining words.
func keyOf(name string) string {
	words := cell.Words(name)
	if len(words) > 1 {
		words = slices.DeleteFunc(words, func(word string) bool { return slices.Contains(joiningWords, word) })
	}
	return strings.Join(words, "")
}

// vocabulary maps the key of every spelling to the product's name.
type vocabulary map[string]string

// newVocabulary reads lines of "name: spelling; spelling".
func newVocabulary(lines string) vocabulary {
	known := vocabulary{}
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		name, spellings, _ := strings.Cut(strings.TrimSpace(line), ":")
		for spelling := range strings.SplitSeq(name+";"+spellings, ";") {
			if key := keyOf(spelling); key != "" {
				known[key], known[cell.Fold(spelling)] = name, name
			}
		}
	}
	return known
}

// Scheme says whose numbering a bare number follows.
type Scheme string

// The schemes.
const (
	Basel  Scheme = "basel"
	Brazil Scheme = "brazil"
)

var (
	brazilLines = append([]string{"retail_banking", "commercial_banking", "corporate_finance", "trading_sales"}, dataset.BusinessLines[4:]...)
	brazilTypes = slices.Insert(slices.Clone(dataset.EventTypes), 6, dataset.ITFailures)
)

// BusinessLine reads a name, BL1 to BL8, or a number of the scheme.
func BusinessLine(text string, scheme Scheme) (string, bool) {
	return category(text, businessLines, "bl", scheme, dataset.BusinessLines, brazilLines)
}

// EventType reads a name, ET1 to ET7, or a number of the scheme.
func EventType(text string, scheme Scheme) (string, bool) {
	return category(text, eventTypes, "et", scheme, dataset.EventTypes, brazilTypes)
}

func category(text string, known vocabulary, prefix string, scheme Scheme, basel, brazil []string) (string, bool) {
	if cell.IsDigits(text) {
		return nth(map[Scheme][]string{Basel: basel, Brazil: brazil}[scheme], text)
	}
	key := keyOf(text)
	if name, found := known[key]; found {
		return name, true
	}
	// A number may lead a name, as in "3 - Retail banking"; the name decides.
	rest, coded := strings.CutPrefix(key, prefix)
	if coded && cell.IsDigits(rest) && !strings.ContainsAny(text, ".,") {
		return nth(basel, rest)
	}
	if !coded || rest == "" || !cell.IsDigits(rest[:1]) {
		rest = key
	}
	name, found := known[strings.TrimLeft(rest, "0123456789")]
	return name, found
}

func nth(list []string, digits string) (string, bool) {
	if n, err := strconv.Atoi(digits); err == nil && n >= 1 && n <= len(list) {
		return list[n-1], true
	}
	return "", false
}

// Item reads the name of a ledger or balance item.
func Item(text string) (string, bool) {
	name, found := items[keyOf(text)]
	return name, found && !strings.Contains(text, "*")
}

// Likeness says how surely a header names a column.
type Likeness int

// The degrees of likeness.
const (
	Unlike Likeness = iota
	// Vague is a word that serves only for a column that must be there, such as "period".
	Vague
	// Loose is a word that often means something else, such as "value".
	Loose
	Synonym
	Same
)

// Header is a column's heading, ready to be compared.
type Header struct{ folded, key string }

// NewHeader prepares a heading.
func NewHeader(text string) Header {
	bare, _ := cell.CutCurrency(text)
	return Header{cell.Fold(text), keyOf(bare)}
}

// Names reports how surely the header names a column of the product.
func (h Header) Names(column string) Likeness {
	switch {
	case h.folded == strings.ReplaceAll(column, "_", ""):
		return Same
	case headers[h.key] == column:
		return Synonym
	case slices.Contains(looseHeaders[column], h.key):
		return Loose
	case vagueHeaders[h.key] == column:
		return Vague
	}
	return Unlike
}

// Hints reports whether a header that names no column speaks of this one.
func Hints(header, column string) bool {
	words := cell.Words(header)
	isDate := slices.ContainsFunc(words, func(word string) bool { return headers[word] == "date" })
	return !isDate && slices.ContainsFunc(words, func(word string) bool { return headers[word] == column })
}

// IsSide reports whether a header is that of a column that says debit or credit.
func IsSide(header string) bool { return sides[cell.Fold(header)] != "" }

// Multiple finds the word by which a title says that amounts are in thousands
// or millions. After a quantity, as in "over 1 million", it says no such thing.
func Multiple(title string) string {
	words := cell.Words(title)
	for i, word := range words {
		const yearDigits = 4
		if multiples[word] != "" && (i == 0 || !cell.IsDigits(words[i-1]) || len(words[i-1]) == yearDigits) {
			return word
		}
	}
	return ""
}

// Total says whether a label is the word for a total alone, or starts with it.
func Total(label string) (alone, starts bool) {
	if !mayBeTotal(label) {
		return false, false
	}
	words := cell.Words(label)
	alone = totals[keyOf(label)] != ""
	return alone, alone || len(words) > 0 && totals[words[0]] != "" || len(words) > 1 && words[len(words)-1] == "total"
}

// mayBeTotal spares nearly every row of a ledger the cost of folding.
func mayBeTotal(label string) bool {
	for i := 0; i+3 <= len(label); i++ {
		a, b, c := label[i]|' ', label[i+1]|' ', label[i+2]|' '
		if a == 't' && b == 'o' && c == 't' || a == 's' && (b == 'u' || b == 'o') && c == 'm' {
			return true
		}
	}
	return false
}

// StartsNote reports whether text opens as a note under a table does.
func StartsNote(text string) bool {
	words := cell.Words(text)
	counted := len(words) > 1 && strings.HasPrefix(text, "(") && strings.HasPrefix(words[1], "row")
	return counted || strings.HasPrefix(text, "# ") || strings.HasPrefix(text, "*") || len(words) > 1 && notes[words[0]] != ""
}

var iberianHeaders = strings.Fields("data fecha conta cuenta valor importe monto montante debito credito debe haber perda perdida taxa tasa nome nombre origem origen acumulado")

// IsIberian reports whether a header is plainly Portuguese or Spanish.
func IsIberian(header string) bool {
	return slices.ContainsFunc(cell.Words(header), func(word string) bool { return slices.Contains(iberianHeaders, word) })
}
