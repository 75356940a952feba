package reserve

import (
	"fmt"
	"strconv"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// tailName is the development that holds the oldest origin's outstanding estimate.
const tailName = "tail"

// Triangle is payments by origin and development, with no holes.
type Triangle struct {
	set *dataset.Set
	// origins and developments are the labels, oldest and earliest first.
	origins, developments []string
	// cells holds each origin's increments. With hasTail, the oldest origin's
	// last cell is its outstanding estimate.
	cells   [][]float64
	hasTail bool
	// latest is the last calendar period observed, as origin + development.
	latest int
	// months is the length of a period.
	months int
	// asAt is the month in which the latest period ends, or zero if unknown.
	asAt     calendar.Month
	restated bool
	findings []figure.Finding
}

// paidTo is how many of an origin's cells have been paid.
func (t *Triangle) paidTo(i int) int {
	if i == 0 && t.hasTail {
		return len(t.cells[0]) - 1
	}
	return len(t.cells[i])
}

// due is the future period, from 0, in which a cell is paid. The tail of an
// origin that finished long ago falls in the first.
func (t *Triangle) due(i, j int) int { return max(i+j-t.latest-1, 0) }

// years is the time from now to the end of a future period.
func (t *Triangle) years(period int) float64 {
	return float64((period+1)*t.months) / monthsInYear
}

// lastMonth is the month in which a past calendar period ends.
func (t *Triangle) lastMonth(period int) calendar.Month {
	return t.asAt - calendar.Month((t.latest-period)*t.months)
}

// calendarLabel names a calendar period, counted like latest.
func (t *Triangle) calendarLabel(period int) string {
	end := t.lastMonth(period)
	switch {
	case t.asAt == 0:
		first, _ := parseWhole(t.origins[0])
		return strconv.Itoa(first + period)
	case t.months == monthsInYear && end.OfYear() == monthsInYear:
		return strconv.Itoa(end.Year())
	}
	return end.String()
}

// Restate brings past payments to the prices of the month `today`, by the
// index at the end of each calendar period. With no such month it takes the
// triangle's own date; a triangle with no date is taken to end in that month.
func (t *Triangle) Restate(index *dataset.Set, today calendar.Month) error {
	if t.asAt == 0 && today == 0 {
		return t.set.Fault("the origins are not dates, so no price index applies to them", "label them as years, quarters (2020Q1) or dates")
	}
	if t.asAt == 0 {
		t.asAt = today
		t.findings = append(t.findings, figure.Note("undated-triangle", figure.Say("reserve.finding.undated", figure.Month(today))))
	}
	prices, err := ReadPrices(index)
	if err != nil {
		return err
	}
	var faults fault.List
	level := func(month calendar.Month) float64 {
		value, known := prices.On(month.Last())
		if !known {
			faults.Add(index.Fault(fmt.Sprintf("the index has no value on %s or in the year before it", month.Last()), "add one, since the triangle is restated by it"))
		}
		return value
	}
	levels := make([]float64, t.latest+1)
	for period := range levels {
		levels[period] = level(t.lastMonth(period))
	}
	now := levels[t.latest]
	if today > t.asAt {
		now = level(today)
	}
	if err := faults.Err(); err != nil {
		return err
	}
	for i, row := range t.cells {
		for j := range t.paidTo(i) {
			row[j] *= now / levels[i+j]
		}
	}
	t.restated = true
	return nil
}

type datedLevel struct {
	day   calendar.Date
	value float64
}

// Prices is a price index, oldest first.
type Prices []datedLevel

// ReadPrices reads a data set of the kind price_index.
func ReadPrices(set *dataset.Set) (Prices, error) {
	var (
		prices Prices
		faults fault.List
	)
	dateAt, valueAt := set.Column("date"), set.Column("value")
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		value, _ := row.Float(valueAt)
		next, bad := datedLevel{row.Date(dateAt), value}, fault.Fault{Place: row.Place, Column: "value", Value: row.Text(valueAt)}
		switch last := len(prices) - 1; {
		case value <= 0:
			bad.Cause, bad.Remedy = "a price index must be above zero", "give its level, not its change"
			faults.Add(bad)
		case last >= 0 && prices[last].day == next.day && prices[last].value != value:
			bad.Cause, bad.Remedy = "the index has two values on "+next.day.String(), "keep one"
			faults.Add(bad)
		}
		prices = append(prices, next)
	}
	return prices, faults.Err()
}

// On is the last value dated on that day or less than a year before it.
func (p Prices) On(day calendar.Date) (float64, bool) {
	yearBefore := (day.Month() - monthsInYear).First() + (day - day.Month().First())
	if day == day.Month().Last() {
		yearBefore = (day.Month() - monthsInYear).Last()
	}
	for i := len(p) - 1; i >= 0; i-- {
		if p[i].day <= day {
			return p[i].value, p[i].day > yearBefore
		}
	}
	return 0, false
}
