package dist

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits of the notation.
const (
	maxDepth  = 16
	maxLength = 1 << 20
)

// Parse reads the notation into a tree, checking its grammar alone:
//
//	law    = name [ "(" [ arg { "," arg } [ "," ] ] ")" ]
//	arg    = [ name "=" | number ":" ] ( number | law | matrix )
//	matrix = "[" row { "," row } "]"
//	row    = "[" number { "," number } "]"
func Parse(text string) (Spec, error) {
	if len(text) > maxLength {
		return Spec{}, faultAt(0, fmt.Sprintf("the distribution is longer than the limit of %d characters", maxLength), "shorten it")
	}
	p := &parser{text: text}
	spec, err := p.law(1)
	if err != nil {
		return Spec{}, err
	}
	if p.peek(); p.at < len(text) {
		return Spec{}, p.expected("the end")
	}
	return spec, nil
}

// ParseList reads laws with commas between them.
func ParseList(text string) ([]Spec, error) {
	p := &parser{text: text}
	var specs []Spec
	for more := true; more; more = p.take(',') {
		spec, err := p.law(1)
		if err != nil {
			return nil, err
		}
		specs = append(specs, spec)
	}
	if p.peek(); p.at < len(text) {
		return nil, p.expected("',' or the end")
	}
	return specs, nil
}

// parser accepts only ASCII, so a byte's place is its column.
type parser struct {
	text string
	at   int
}

// peek skips blanks and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for p.at < len(p.text) && strings.IndexByte(" \t\r\n", p.text[p.at]) >= 0 {
		p.at++
	}
	if p.at == len(p.text) {
		return 0
	}
	return p.text[p.at]
}

func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *parser) expected(what string) error {
	found := "the end"
	if p.peek(); p.at < len(p.text) {
		r, _ := utf8.DecodeRuneInString(p.text[p.at:])
		found = strconv.QuoteRune(r)
	}
	return faultAt(p.at+1, fmt.Sprintf("expected %s but found %s", what, found), "write it like lognormal(mu=10, sigma=1.5)")
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return c >= '0' && c <= '9' }

func (p *parser) name() string {
	start := p.at
	for p.at < len(p.text) && (isLetter(p.text[p.at]) || isDigit(p.text[p.at]) || p.text[p.at] == '_') {
		p.at++
	}
	return strings.ToLower(p.text[start:p.at])
}

func (p *parser) number() (float64, error) {
	if c := p.peek(); !isDigit(c) && c != '-' && c != '+' && c != '.' {
		return 0, p.expected("a number")
	}
	start := p.at
	for p.at < len(p.text) && (isDigit(p.text[p.at]) || strings.IndexByte("+-.eE_", p.text[p.at]) >= 0) {
		p.at++
	}
	x, err := strconv.ParseFloat(p.text[start:p.at], 64)
	if err != nil {
		return 0, faultAt(start+1, fmt.Sprintf("%.40q is not a finite number", p.text[start:p.at]), "write it like 1500, 0.25 or 1e6")
	}
	return x, nil
}

// list reads items up to the closing bracket.
func (p *parser) list(closing byte, item func() error) error {
	for !p.take(closing) {
		if err := item(); err != nil {
			return err
		}
		if !p.take(',') && p.peek() != closing {
			return p.expected(fmt.Sprintf("',' or %q", closing))
		}
	}
	return nil
}

func (p *parser) law(depth int) (Spec, error) {
	if !isLetter(p.peek()) {
		return Spec{}, p.expected("the name of a distribution")
	}
	spec := Spec{Column: p.at + 1}
	if depth > maxDepth {
		return Spec{}, spec.Fault(fmt.Sprintf("distributions are nested deeper than the limit of %d", maxDepth), "simplify it")
	}
	spec.Name = p.name()
	if !p.take('(') {
		return spec, nil
	}
	named := map[string]bool{}
	err := p.list(')', func() error {
		arg, err := p.arg(depth)
		switch {
		case err != nil:
			return err
		case named[arg.Name]:
			return arg.Fault(fmt.Sprintf("%.40s is given twice", arg.Name), "remove one")
		case arg.Name != "":
			named[arg.Name] = true
		}
		spec.Args = append(spec.Args, arg)
		return nil
	})
	return spec, err
}

func (p *parser) arg(depth int) (Arg, error) {
	first := p.peek()
	start := p.at
	arg := Arg{Column: start + 1}
	if isLetter(first) {
		if arg.Name = p.name(); !p.take('=') {
			arg.Name, p.at = "", start
		}
	} else if key, err := p.number(); err == nil && p.take(':') {
		arg.Keyed, arg.Key = true, key
	} else {
		p.at = start
	}
	var err error
	switch c := p.peek(); {
	case isLetter(c):
		arg.Law = new(Spec)
		*arg.Law, err = p.law(depth + 1)
	case c == '[':
		arg.Matrix, err = p.matrix()
	default:
		arg.Number, err = p.number()
	}
	return arg, err
}

func (p *parser) matrix() ([][]float64, error) {
	column := p.at + 1
	p.take('[')
	var rows [][]float64
	err := p.list(']', func() error {
		if !p.take('[') {
			return p.expected("'[' to start a row")
		}
		var row []float64
		err := p.list(']', func() error {
			x, err := p.number()
			row = append(row, x)
			return err
		})
		rows = append(rows, row)
		return err
	})
	if err != nil {
		return nil, err
	}
	square := len(rows) > 0
	for _, row := range rows {
		square = square && len(row) == len(rows)
	}
	if !square {
		return nil, faultAt(column, "the matrix is not square", "write it like [[1, 0.3], [0.3, 1]]")
	}
	return rows, nil
}
