// Package exact is arithmetic that never rounds: a third stays a third until
// the figure is printed.
package exact

import (
	"math/big"

	"github.com/shopspring/decimal"

	"regcap/internal/figure"
)

// ratioPlaces is how far a ratio that does not end is printed.
const ratioPlaces = 10

// Number is a fraction of whole numbers. It never changes, and the zero value
// is zero.
type Number struct{ rat *big.Rat }

// Of is a decimal's value.
func Of(x decimal.Decimal) Number { return Number{x.Rat()} }

// Int is a whole number.
func Int(n int) Number { return Number{big.NewRat(int64(n), 1)} }

func (x Number) value() *big.Rat {
	if x.rat == nil {
		return new(big.Rat)
	}
	return x.rat
}

// Add is x + y.
func (x Number) Add(y Number) Number { return Number{new(big.Rat).Add(x.value(), y.value())} }

// Sub is x - y.
func (x Number) Sub(y Number) Number { return Number{new(big.Rat).Sub(x.value(), y.value())} }

// Mul is x times y.
func (x Number) Mul(y Number) Number { return Number{new(big.Rat).Mul(x.value(), y.value())} }

// Div is x over y, which must not be zero.
func (x Number) Div(y Number) Number { return Number{new(big.Rat).Quo(x.value(), y.value())} }

// Abs is x without its sign.
func (x Number) Abs() Number { return Number{new(big.Rat).Abs(x.value())} }

// Sign is -1, 0 or 1.
func (x Number) Sign() int { return x.value().Sign() }

// Cmp is the sign of x - y.
func (x Number) Cmp(y Number) int { return x.value().Cmp(y.value()) }

// Min is the smaller of two numbers.
func Min(x, y Number) Number {
	if y.Cmp(x) < 0 {
		return y
	}
	return x
}

// Max is the larger of two numbers.
func Max(x, y Number) Number {
	if y.Cmp(x) > 0 {
		return y
	}
	return x
}

// Sum adds numbers up.
func Sum(numbers ...Number) Number {
	var sum Number
	for _, x := range numbers {
		sum = sum.Add(x)
	}
	return sum
}

// Mean is the mean of one number or more.
func Mean(numbers ...Number) Number { return Sum(numbers...).Div(Int(len(numbers))) }

// Round keeps so many decimal places, with a half going away from zero.
func (x Number) Round(places int32) decimal.Decimal { return decimal.NewFromBigRat(x.value(), places) }

// Money is x as an amount in a currency with so many decimal places.
func (x Number) Money(places int32) figure.Value { return figure.ExactMoney(x.Round(places), places) }

// Percent is x as a fraction that is shown as a percentage.
func (x Number) Percent() figure.Value { return figure.ExactPercent(x.Round(ratioPlaces)) }

// Plain is x as a pure number.
func (x Number) Plain() figure.Value { return figure.ExactNumber(x.Round(ratioPlaces)) }

// Float is the nearest floating-point number.
func (x Number) Float() float64 {
	nearest, _ := x.value().Float64()
	return nearest
}
