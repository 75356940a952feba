package source

import (
	"math"

	"github.com/shopspring/decimal"
)

// sum adds canonical numbers exactly. Ordinary amounts are added as integers,
// one for each count of decimals, since big numbers would halve a pull's speed.
type sum struct {
	used       bool
	byDecimals [smallDigits]int64
	rest       decimal.Decimal
}

// smallDigits fit in an int64 with room to add them.
const smallDigits = 18

func (s *sum) add(number []byte) {
	s.used = true
	if len(number) > smallDigits {
		s.rest = s.rest.Add(decimal.RequireFromString(string(number)))
		return
	}
	var units int64
	decimals := 0
	for i, c := range number {
		if c == '.' {
			decimals = len(number) - i - 1
		} else if c != '-' {
			units = units*10 + int64(c-'0')
		}
	}
	if number[0] == '-' {
		units = -units
	}
	total := s.byDecimals[decimals] + units
	if total > math.MaxInt64/2 || total < math.MinInt64/2 {
		s.rest, total = s.rest.Add(decimal.New(total, -int32(decimals))), 0
	}
	s.byDecimals[decimals] = total
}

func (s *sum) value() decimal.Decimal {
	total := s.rest
	for decimals, units := range s.byDecimals {
		if units != 0 {
			total = total.Add(decimal.New(units, -int32(decimals)))
		}
	}
	return total
}

// rough is the value as a float, cheaply enough to ask for on every row.
func (s *sum) rough() (total float64) {
	if !s.rest.IsZero() {
		total = s.rest.InexactFloat64()
	}
	for decimals, units := range s.byDecimals {
		total += float64(units) / math.Pow10(decimals)
	}
	return total
}
