package cell

import (
	"regexp"
	"strings"
	"time"
)

// clock is a time of day. It matters only if it states its offset.
type clock struct {
	zoned            bool
	sinceMidnightUTC time.Duration
}

// cutTime takes a time such as 23:59, 11:59:59.5 pm or T23:59:59-03:00 off the
// end of a date. It reports false if there is one that cannot be read.
func cutTime(text string) (date string, c clock, ok bool) {
	colon := strings.IndexByte(text, ':')
	if colon < 0 {
		return text, c, true
	}
	date = strings.TrimRight(text[:colon], "0123456789")
	hour, rest := text[len(date):colon], text[colon+1:]
	if hour == "" || len(hour) > 2 || small(hour) > 23 || leadingDigits(rest) != 2 || small(rest[:2]) > 59 {
		return "", c, false
	}
	hours, minutes := small(hour), small(rest[:2])
	if rest = rest[2:]; strings.HasPrefix(rest, ":") {
		rest = strings.TrimLeft(rest[1:], "0123456789.,")
	}
	date = strings.TrimRight(date, "T ,")
	if rest == "" {
		return date, c, true
	}
	rest = clockNoise.Replace(strings.ToUpper(rest))
	if half := rest[:min(2, len(rest))]; half == "AM" || half == "PM" {
		if hours, rest = hours%12, rest[2:]; half == "PM" {
			hours += 12
		}
	}
	if rest == "" {
		return date, c, true
	}
	offset, ok := offsetMinutes(rest)
	return date, clock{true, time.Duration(hours*60+minutes-offset) * time.Minute}, ok
}

var clockNoise = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", ".", "", ":", "")

// offsetMinutes reads Z, UTC, +01 or GMT-0300. Names such as CST mean several
// zones, and are not read.
func offsetMinutes(text string) (int, bool) {
	for _, utc := range []string{"Z", "UTC", "GMT"} {
		text = strings.TrimPrefix(text, utc)
	}
	if text == "" {
		return 0, true
	}
	sign, digits := text[0], text[1:]
	if sign != '+' && sign != '-' || !IsDigits(digits) || len(digits) > 4 {
		return 0, false
	}
	if len(digits) <= 2 {
		digits += "00"
	}
	hours, minutes := small(digits[:len(digits)-2]), small(digits[len(digits)-2:])
	if sign == '-' {
		return -hours*60 - minutes, hours <= 14 && minutes < 60
	}
	return hours*60 + minutes, hours <= 14 && minutes < 60
}

// otherClock is a time with no colon after its hour, or with one before it:
// 23h59, 23.59.59, T235959 and SAS's 31DEC2025:23:59:59.
var otherClock = regexp.MustCompile(`^(.{7,}\d)(?: (\d\d?)h(\d\d)| (\d\d?)\.(\d\d)\.\d\d|T(\d\d)(\d\d)\d\d|:(\d\d):(\d\d):\d\d)(Z|[-+][\d:]+)?$`)

// withPlainClock rewrites such a time as 23:59, and leaves any other text alone.
func withPlainClock(text string) string {
	return otherClock.ReplaceAllString(text, "$1 $2$4$6$8:$3$5$7$9${10}")
}
