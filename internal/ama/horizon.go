package ama

import (
	"strconv"

	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

const longestHorizonYears = 10

var horizonUnits = map[byte]fit.Period{'d': fit.Day, 'w': fit.Week, 'm': fit.Month, 'q': fit.Quarter, 'y': fit.Year}

// Horizon is the span over which losses are totalled, written as 30d, 1m or
// 1y. The zero value is one year.
type Horizon struct {
	count  int
	period fit.Period
}

var oneMonth = Horizon{1, fit.Month}

// UnmarshalText reads a count and the first letter of a period.
func (h *Horizon) UnmarshalText(text []byte) error {
	bad := fault.Fault{Value: string(text), Cause: "this is not a horizon", Remedy: "write a number of days, months or years, as 30d, 1m or 1y"}
	if len(text) < 2 {
		return bad
	}
	count, err := strconv.Atoi(string(text[:len(text)-1]))
	period, known := horizonUnits[text[len(text)-1]]
	if err != nil || !known || count < 1 {
		return bad
	}
	if *h = (Horizon{count, period}); h.years() > longestHorizonYears {
		bad.Cause, bad.Remedy = "the horizon is beyond the limit of 10 years", "shorten it"
		return bad
	}
	return nil
}

// MarshalText is the inverse of UnmarshalText.
func (h Horizon) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

func (h Horizon) String() string {
	h = h.orYear()
	return strconv.Itoa(h.count) + string(h.period[:1])
}

func (h Horizon) orYear() Horizon {
	if h.count == 0 {
		return Horizon{1, fit.Year}
	}
	return h
}

func (h Horizon) years() float64 { return h.periods(fit.Year) }

// periods is how many of these periods the horizon lasts.
func (h Horizon) periods(per fit.Period) float64 {
	const daysInWeek = 7
	h = h.orYear()
	switch {
	case h.period == fit.Day && per == fit.Week:
		return float64(h.count) / daysInWeek
	case h.period == fit.Week && per == fit.Day:
		return float64(h.count) * daysInWeek
	}
	return float64(h.count) * per.PerYear() / h.period.PerYear()
}

func (h Horizon) label() figure.Value {
	if h = h.orYear(); h.count == 1 {
		return figure.Say("ama.horizon.one." + string(h.period))
	}
	return figure.Say("ama.horizon.many."+string(h.period), figure.Count(h.count))
}
