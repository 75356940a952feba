// Package books turns a ledger and its balances into the items that the
// capital rules speak of, and shows that nothing was lost on the way.
package books

import (
	"strconv"

	"regcap/internal/calendar"
	"regcap/internal/figure"
)

const monthsInYear = 12

// Year is twelve months, named by the last.
type Year struct {
	Last calendar.Month
	// Idle counts its first months, in which the firm was not yet in business.
	Idle int
}

// Years are the n years that end with a month, oldest first.
func Years(last calendar.Month, n int) []Year {
	years := make([]Year, n)
	for i := range years {
		years[i].Last = last - calendar.Month((n-1-i)*monthsInYear)
	}
	return years
}

// InBusiness drops the years that ended before a firm's first day, and marks
// the idle months of the one in which it began.
func InBusiness(years []Year, since calendar.Date) []Year {
	var kept []Year
	for _, year := range years {
		if since > year.Last.Last() {
			continue
		}
		if since > year.First().First() {
			year.Idle = int(since.Month() - year.First())
		}
		kept = append(kept, year)
	}
	return kept
}

// First is the year's first month.
func (y Year) First() calendar.Month { return y.Last - monthsInYear + 1 }

// opened is the first month in business.
func (y Year) opened() calendar.Month { return y.First() + calendar.Month(y.Idle) }

// Holds reports whether a day lies in the year.
func (y Year) Holds(day calendar.Date) bool { return y.First().First() <= day && day <= y.Last.Last() }

func (y Year) isCalendar() bool { return y.First().Year() == y.Last.Year() }

// Label is the year's number, or its last month if it is no calendar year.
func (y Year) Label() figure.Value {
	if y.isCalendar() {
		return figure.Text(strconv.Itoa(y.Last.Year()))
	}
	return figure.Month(y.Last)
}

// Name is the year as a sentence would call it.
func (y Year) Name() figure.Value {
	if y.isCalendar() {
		return y.Label()
	}
	return figure.Say("books.year_to", y.Label())
}

func (y Year) String() string {
	if y.isCalendar() {
		return strconv.Itoa(y.Last.Year())
	}
	return "the year " + y.First().String() + " to " + y.Last.String()
}
