// Package curve holds rates by maturity: a zero curve, or credit spreads.
package curve

import (
	"cmp"
	"math"
	"slices"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// LongestTerm, in years, tells a term from a calendar year typed in its place.
const LongestTerm = 150

// Point is a yearly compounded rate for a term in years.
type Point struct{ Years, Rate float64 }

// Curve is points in order of term. It is linear between them and flat beyond
// the ends. The empty curve is zero everywhere.
type Curve []Point

// Flat has one rate for every term.
func Flat(rate float64) Curve { return Curve{{1, rate}} }

// Rate interpolates.
func (c Curve) Rate(years float64) float64 {
	after, _ := c.search(years)
	switch {
	case len(c) == 0:
		return 0
	case after == 0:
		return c[0].Rate
	case after == len(c):
		return c[after-1].Rate
	}
	a, b := c[after-1], c[after]
	return a.Rate + (b.Rate-a.Rate)*(years-a.Years)/(b.Years-a.Years)
}

// Discount is today's price of 1 paid after so many years.
func (c Curve) Discount(years float64) float64 { return math.Pow(1+c.Rate(years), -years) }

// Shifted adds the same amount to every rate. The empty curve stays empty.
func (c Curve) Shifted(by float64) Curve {
	shifted := slices.Clone(c)
	for i := range shifted {
		shifted[i].Rate += by
	}
	return shifted
}

// With adds a point in its place. It reports false if the term is there already.
func (c Curve) With(p Point) (Curve, bool) {
	at, found := c.search(p.Years)
	if found {
		return c, false
	}
	return slices.Insert(c, at, p), true
}

func (c Curve) search(years float64) (int, bool) {
	return slices.BinarySearchFunc(c, years, func(p Point, years float64) int { return cmp.Compare(p.Years, years) })
}

// IsRate reports whether a number can be a yearly rate written as a fraction.
func IsRate(rate float64) bool { return rate > -0.2 && rate < 1 }

// NotARate is the fault of a cell that fails IsRate.
func NotARate(place fault.Place, column, value string) fault.Fault {
	return fault.Fault{
		Place: place, Column: column, Value: value, Cause: "a rate is a fraction between -0.2 and 1",
		Remedy: "write 3% as 0.03, or set scale = 0.01 on a source in percent",
	}
}

// Read reads a zero curve. A set that is nil gives the empty curve.
func Read(set *dataset.Set) (Curve, error) {
	if set == nil {
		return nil, nil
	}
	var (
		curve  Curve
		faults fault.List
	)
	yearsAt, rateAt := set.Column("years"), set.Column("rate")
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		years, _ := row.Float(yearsAt)
		rate, _ := row.Float(rateAt)
		bad := fault.Fault{Place: row.Place, Column: "years", Value: row.Text(yearsAt)}
		var isNew bool
		switch curve, isNew = curve.With(Point{years, rate}); {
		case years <= 0 || years > LongestTerm:
			bad.Cause, bad.Remedy = "a term lies above 0 and within 150 years", "give the years to maturity"
			faults.Add(bad)
		case !isNew:
			bad.Cause, bad.Remedy = "this term has two rates", "keep one"
			faults.Add(bad)
		case !IsRate(rate):
			faults.Add(NotARate(row.Place, "rate", row.Text(rateAt)))
		}
	}
	if len(curve) == 0 {
		faults.Add(set.Fault("the zero curve has no rows", "give a rate for at least one term"))
	}
	return curve, faults.Err()
}
