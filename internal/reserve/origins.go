package reserve

import (
	"regexp"
	"strconv"
	"strings"

	"regcap/internal/calendar"
)

const (
	monthsInYear    = 12
	monthsInQuarter = 3
)

// labelForm is how an origin is written. One triangle keeps to one form.
type labelForm int

const (
	formSerial   labelForm = iota // 1, 2, 3
	formYear                      // 2020 or AY2020
	formQuarter                   // 2020Q1, 2020-Q1, Q1 2020, 1Q2020
	formFirstDay                  // 2020-01-01
	formLastDay                   // 2020-12-31
	formMonth                     // 2020-01, 2020-03 or 202003
)

// origin is a parsed label. Its place is a serial number, or else a month.
type origin struct {
	form  labelForm
	place int
}

var (
	yearThenQuarter = regexp.MustCompile(`^(\d{4})[-/ ]?[QT]([1-4])$`)
	quarterThenYear = regexp.MustCompile(`^(?:[QT]([1-4])|([1-4])[QT])[-/ ]?(\d{4})$`)
	namedYear       = regexp.MustCompile(`^(?:AY|UY|UWY)[-_ ]?(\d{4})$`)
	compactMonth    = regexp.MustCompile(`^((?:19|2[01])\d\d)(0[1-9]|1[0-2])$`)
)

func parseOrigin(label string) (origin, bool) {
	label = strings.ToUpper(strings.TrimSpace(label))
	label = compactMonth.ReplaceAllString(namedYear.ReplaceAllString(label, "$1"), "$1-$2")
	if n, whole := parseWhole(label); whole {
		if n >= 1900 && n <= 2200 {
			return origin{formYear, n * monthsInYear}, true
		}
		return origin{formSerial, n}, true
	}
	if m := yearThenQuarter.FindStringSubmatch(label); m != nil {
		return quarterOrigin(m[1], m[2]), true
	}
	if m := quarterThenYear.FindStringSubmatch(label); m != nil {
		return quarterOrigin(m[3], m[1]+m[2]), true
	}
	if month, err := calendar.ParseMonth(label); err == nil {
		return origin{formMonth, int(month)}, true
	}
	day, err := calendar.ParseDate(label)
	switch {
	case err == nil && day == day.Month().First():
		return origin{formFirstDay, int(day.Month())}, true
	case err == nil && day == day.Month().Last():
		return origin{formLastDay, int(day.Month())}, true
	}
	return origin{}, false
}

func quarterOrigin(year, quarter string) origin {
	y, _ := strconv.Atoi(year)
	q, _ := strconv.Atoi(quarter)
	return origin{formQuarter, y*monthsInYear + (q-1)*monthsInQuarter}
}

// parseWhole reads 7, and the 7.0 that a spreadsheet may make of it.
func parseWhole(text string) (int, bool) {
	n, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimSpace(text), ".0"), 10, 32)
	return int(n), err == nil && n >= 0
}

// lastMonth is the month in which the origin period ends, or zero if the label
// is no date. A bare month opens its period unless it closes a quarter.
func (o origin) lastMonth(months int) calendar.Month {
	switch {
	case o.form == formSerial:
		return 0
	case o.form == formLastDay, o.form == formMonth && o.place%monthsInQuarter == monthsInQuarter-1:
		return calendar.Month(o.place)
	}
	return calendar.Month(o.place + months - 1)
}
