// Package calendar has days and months with no time zone and no clock.
package calendar

import (
	"fmt"
	"time"

	"regcap/internal/fault"
)

const secondsInDay = 24 * 60 * 60

// Date is a day, counted so that 1 January of year 1 is day 1. Dates compare
// and subtract as integers, and the zero value means no date.
type Date int32

const unixEpoch Date = 719163

// Day is the date of a year, month and day. Like time.Date, it carries over.
func Day(year int, month time.Month, day int) Date {
	return unixEpoch + Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()/secondsInDay)
}

// DateOf is the day on which t falls in its own location.
func DateOf(t time.Time) Date { return Day(t.Date()) }

// ParseDate reads YYYY-MM-DD.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fault.Fault{Value: text, Cause: "this is not a date", Remedy: "write it as 2025-12-31"}
	}
	return DateOf(t), nil
}

// ParseOptionalDate is ParseDate, but for a blank, which is the zero Date.
func ParseOptionalDate(text string) (Date, error) {
	if text == "" {
		return 0, nil
	}
	return ParseDate(text)
}

// Time is the date's midnight in UTC.
func (d Date) Time() time.Time { return time.Unix(int64(d-unixEpoch)*secondsInDay, 0).UTC() }

// Month is the month that holds the date.
func (d Date) Month() Month {
	year, month, _ := d.Time().Date()
	return MonthOf(year, month)
}

func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.Time().Format(time.DateOnly)
}

// MarshalText writes YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads YYYY-MM-DD.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

// Month is a calendar month, and so a reporting period. Months compare, add
// and subtract as integers, and the zero value means no month.
type Month int32

// MonthOf is the month of a year.
func MonthOf(year int, month time.Month) Month { return Month(year*12 + int(month) - 1) }

// ParseMonth reads YYYY-MM.
func ParseMonth(text string) (Month, error) {
	t, err := time.Parse("2006-01", text)
	if err != nil || t.Year() < 1000 {
		return 0, fault.Fault{Value: text, Cause: "this is not a period", Remedy: "write a month as 2025-12"}
	}
	return MonthOf(t.Year(), t.Month()), nil
}

// Year is the month's year.
func (m Month) Year() int { return int(m) / 12 }

// OfYear is the month's place in its year.
func (m Month) OfYear() time.Month { return time.Month(m%12 + 1) }

// First is the month's first day.
func (m Month) First() Date { return Day(m.Year(), m.OfYear(), 1) }

// Last is the month's last day.
func (m Month) Last() Date { return (m + 1).First() - 1 }

func (m Month) String() string {
	if m == 0 {
		return ""
	}
	return fmt.Sprintf("%04d-%02d", m.Year(), int(m.OfYear()))
}

// MarshalText writes YYYY-MM.
func (m Month) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads YYYY-MM.
func (m *Month) UnmarshalText(text []byte) (err error) {
	*m, err = ParseMonth(string(text))
	return err
}
