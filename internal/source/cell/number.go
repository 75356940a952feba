// Package cell reads single cells as people write them. It decides nothing
// that one cell cannot show: it says under which conventions a cell can be
// read, and its caller settles on one for the whole column.
package cell

import (
	"strconv"
	"strings"

	"regcap/internal/snapshot"
)

// Ways is a set of conventions, for numbers or for dates.
type Ways uint8

// The conventions.
const (
	DecimalPoint Ways = 1 << iota
	DecimalComma
	DayFirst
	MonthFirst
	YearFirst

	AnyMark  = DecimalPoint | DecimalComma
	AnyOrder = DayFirst | MonthFirst | YearFirst
)

// First is the first convention of the set.
func (w Ways) First() Ways { return w & -w }

// Settled reports whether exactly one convention is left.
func (w Ways) Settled() bool { return w != 0 && w == w.First() }

// Number is a written number, whose decimal mark may not be known yet.
type Number struct {
	// Ways are the decimal marks under which it is a number: none if it is not one.
	Ways Ways
	// Marked is set if it holds a point or a comma, so that the mark matters.
	Marked  bool
	Percent bool
	// Currency is the sign or code written beside it.
	Currency string

	negative bool
	exponent int
	body     string
}

// longestNumber leaves room for every canonical number, grouped and signed.
const longestNumber = 200

// ParseNumber takes a number apart.
func ParseNumber(text string) Number {
	if len(text) > longestNumber {
		return Number{}
	}
	text = strings.TrimPrefix(text, "'") // a spreadsheet's mark of text
	n := Number{body: strings.TrimPrefix(text, "-")}
	n.negative = len(n.body) < len(text)
	if !n.measure() {
		if n = undress(text); !n.measure() {
			return Number{}
		}
	}
	return n
}

// measure finds the ways to read a body of digits, marks and group separators.
// It reports false if there is anything else.
func (n *Number) measure() bool {
	digits, points, commas, spaces := 0, 0, 0, 0
	for i := range len(n.body) {
		switch c := n.body[i]; {
		case isDigit(c):
			digits++
		case c == '.':
			points++
		case c == ',':
			commas++
		case c == ' ' || c == '\'':
			spaces++
		default:
			return false
		}
	}
	if digits == 0 || n.body[0] == ' ' {
		return false
	}
	n.Marked = points+commas > 0
	if !n.Marked && spaces == 0 {
		n.Ways = AnyMark
		return true
	}
	if points <= 1 && (commas+spaces == 0 || n.groupedUnder('.')) {
		n.Ways |= DecimalPoint
	}
	if commas <= 1 && (points+spaces == 0 || n.groupedUnder(',')) {
		n.Ways |= DecimalComma
	}
	return true
}

// groupedUnder reports whether the digits before the mark are in thousands, or
// in India's lakhs, with one kind of separator.
func (n *Number) groupedUnder(mark byte) bool {
	whole := n.body
	if at := strings.IndexByte(whole, mark); at >= 0 {
		if whole = whole[:at]; leadingDigits(n.body[at+1:]) != len(n.body)-at-1 {
			return false
		}
	}
	first := leadingDigits(whole)
	if first == 0 || first > 3 || first == len(whole) || whole[0] == '0' || n.exponent != 0 {
		return false
	}
	separator, inner := whole[first], 0
	for rest := whole[first:]; ; {
		size := leadingDigits(rest[1:])
		if rest[0] != separator {
			return false
		}
		if rest = rest[1+size:]; rest == "" {
			return size == 3
		}
		lakh := size == 2 && separator == ',' && first <= 2
		if size != 3 && !lakh || inner != 0 && size != inner {
			return false
		}
		inner = size
	}
}

var plainSigns = strings.NewReplacer(
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2007", " ", "\u2019", "'", "\u02bc", "'",
	"\u2212", "-", "\u2013", "-", "\u2012", "-", "\u2010", "-", "\u2011", "-", "\uff0d", "-",
	"\u200b", "", "\u200e", "", "\u200f", "", "\ufeff", "",
)

// undress takes off signs, brackets, a currency, a percent sign and an
// exponent. It leaves no body if anything else surrounds the digits.
func undress(text string) Number {
	text = strings.TrimPrefix(plainSigns.Replace(text), "'")
	start, end := strings.IndexAny(text, "0123456789.,"), strings.LastIndexAny(text, "0123456789.,")+1
	if start < 0 {
		return Number{}
	}
	n, before, after := Number{body: text[start:end]}, text[:start], text[end:]
	if at := strings.IndexAny(n.body, "eE"); at > 0 {
		exponent, err := strconv.ParseInt(n.body[at+1:], 10, 16)
		if err != nil {
			return Number{}
		}
		n.body, n.exponent = n.body[:at], int(exponent)
	}
	minuses := 0
	if strings.Contains(before, "(") && strings.Contains(after, ")") {
		before, after = strings.Replace(before, "(", "", 1), strings.Replace(after, ")", "", 1)
		minuses++
	}
	n.Percent = strings.Contains(after, "%")
	around := before + " " + strings.Replace(after, "%", "", 1)
	minuses += strings.Count(around, "-")
	if minuses+strings.Count(around, "+") > 1 {
		return Number{}
	}
	n.negative = minuses == 1
	if unit := strings.Trim(around, " +-"); unit != "" {
		if n.Currency = currencySign(unit); n.Currency == "" || n.Percent {
			return Number{}
		}
	}
	return n
}

// Append appends the number times 10^shift in canonical form. It reports false
// if that has more digits than a snapshot holds.
func (n *Number) Append(dst []byte, way Ways, shift int) ([]byte, bool) {
	mark := byte('.')
	if way == DecimalComma {
		mark = ','
	}
	var room [48]byte
	digits, decimals, afterMark := room[:0], 0, false
	for i := range len(n.body) {
		c := n.body[i]
		if !isDigit(c) {
			afterMark = afterMark || c == mark
			continue
		}
		if afterMark {
			decimals++
		}
		if c != '0' || len(digits) > 0 {
			digits = append(digits, c)
		}
	}
	if len(digits) == 0 {
		return append(dst, '0'), true
	}
	whole := len(digits) - decimals + n.exponent + shift
	if n.Percent {
		whole -= 2
	}
	for digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	if whole > snapshot.MostWholeDigits || len(digits)-whole > snapshot.MostDecimals {
		return dst, false
	}
	if n.negative {
		dst = append(dst, '-')
	}
	switch {
	case whole <= 0:
		return append(appendZeros(append(dst, "0."...), -whole), digits...), true
	case whole >= len(digits):
		return appendZeros(append(dst, digits...), whole-len(digits)), true
	}
	return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...), true
}

// EndsInZero reports whether the last digit written is a zero.
func (n *Number) EndsInZero() bool { return strings.HasSuffix(n.body, "0") }

func appendZeros(dst []byte, count int) []byte {
	for range count {
		dst = append(dst, '0')
	}
	return dst
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func leadingDigits(text string) int {
	count := 0
	for count < len(text) && isDigit(text[count]) {
		count++
	}
	return count
}

// IsDigits reports whether text is one or more digits and nothing else.
func IsDigits(text string) bool { return text != "" && leadingDigits(text) == len(text) }
