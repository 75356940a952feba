package exact

import (
	"math"

	"github.com/shopspring/decimal"
)

// smallDigits fit in an int64 with room to add them.
const smallDigits = 18

// Term is a decimal ready to be added to a Total. The zero value is zero.
type Term struct {
	units    int64
	decimals int
	// large holds the value instead, where an int64 cannot.
	large *decimal.Decimal
}

// ParseTerm reads a number in canonical form. A blank one is zero.
func ParseTerm[Text string | []byte](number Text) Term {
	if len(number) > smallDigits {
		return TermOf(decimal.RequireFromString(string(number)))
	}
	var t Term
	for i := range len(number) {
		if c := number[i]; c == '.' {
			t.decimals = len(number) - i - 1
		} else if c != '-' {
			t.units = t.units*10 + int64(c-'0')
		}
	}
	if len(number) > 0 && number[0] == '-' {
		t.units = -t.units
	}
	return t
}

// TermOf is any decimal.
func TermOf(x decimal.Decimal) Term { return Term{large: &x} }

// Negated is the term with its sign turned.
func (t Term) Negated() Term {
	if t.large != nil {
		return TermOf(t.large.Neg())
	}
	return Term{units: -t.units, decimals: t.decimals}
}

// Times is the term multiplied by x.
func (t Term) Times(x decimal.Decimal) Term {
	if t.large != nil {
		return TermOf(t.large.Mul(x))
	}
	return TermOf(decimal.New(t.units, -int32(t.decimals)).Mul(x))
}

// Total adds millions of decimals exactly. Ordinary amounts are added as
// integers, one for each count of decimals, since big numbers would halve the
// speed of a run. The zero value is ready to use.
type Total struct {
	byDecimals [smallDigits]int64
	rest       decimal.Decimal
	used       bool
}

// Add takes one more term.
func (s *Total) Add(t Term) {
	s.used = true
	if t.large != nil {
		s.rest = s.rest.Add(*t.large)
		return
	}
	sum := s.byDecimals[t.decimals] + t.units
	if sum > math.MaxInt64/2 || sum < math.MinInt64/2 {
		s.rest, sum = s.rest.Add(decimal.New(sum, -int32(t.decimals))), 0
	}
	s.byDecimals[t.decimals] = sum
}

// Used reports whether anything was added.
func (s *Total) Used() bool { return s.used }

// Value is the sum.
func (s *Total) Value() decimal.Decimal {
	sum := s.rest
	for decimals, units := range s.byDecimals {
		if units != 0 {
			sum = sum.Add(decimal.New(units, -int32(decimals)))
		}
	}
	return sum
}

// Rough is the sum as a float, cheaply enough to ask for on every row.
func (s *Total) Rough() (sum float64) {
	if !s.rest.IsZero() {
		sum = s.rest.InexactFloat64()
	}
	for decimals, units := range s.byDecimals {
		sum += float64(units) / math.Pow10(decimals)
	}
	return sum
}
