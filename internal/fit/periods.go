package fit

import (
	"cmp"
	"fmt"
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/dist"
	"regcap/internal/fault"
)

// Period is the span that losses are counted over. The zero value stands for Month.
type Period string

// The periods. A week runs from Monday to Sunday.
const (
	Day     Period = "day"
	Week    Period = "week"
	Month   Period = "month"
	Quarter Period = "quarter"
	Year    Period = "year"
)

// UnmarshalText accepts a period's name.
func (p *Period) UnmarshalText(text []byte) error {
	return choose(p, "period", string(text), []Period{Day, Week, Month, Quarter, Year})
}

// PerYear is the number of periods whose sum is the annual law.
func (p Period) PerYear() float64 {
	switch p {
	case Day:
		return 365
	case Week:
		return 52
	case Quarter:
		return 4
	case Year:
		return 1
	}
	return 12
}

// index numbers the periods.
func (p Period) index(day calendar.Date) int {
	switch p {
	case Day:
		return int(day)
	case Week:
		return (int(day) + 6) / 7 // day 1 is a Monday
	}
	month := day.Month()
	return (month.Year()*12 + int(month.OfYear()) - 1) / (12 / int(p.PerYear()))
}

// Window fills in a bound that is zero with the outer end of the first or last
// date's period. There must then be a date.
func (p Period) Window(dates []calendar.Date, from, to calendar.Date) (first, last calendar.Date) {
	if from == 0 {
		for from = slices.Min(dates); p.index(from-1) == p.index(from); {
			from--
		}
	}
	if to == 0 {
		for to = slices.Max(dates); p.index(to+1) == p.index(to); {
			to++
		}
	}
	return from, to
}

// Bin counts the dates in each period that lies wholly between from and to, both
// included, oldest first. A bound that is zero is filled in by Window.
func Bin(dates []calendar.Date, per Period, from, to calendar.Date) ([]int, error) {
	return BinCounts(dates, slices.Repeat([]int{1}, len(dates)), per, from, to)
}

// BinCounts is Bin for dates that each had some number of losses.
func BinCounts(dates []calendar.Date, losses []int, per Period, from, to calendar.Date) ([]int, error) {
	if len(dates) == 0 && (from == 0 || to == 0) {
		return nil, fault.New("there is no date to count", "supply losses with their dates")
	}
	from, to = per.Window(dates, from, to)
	first, last := per.index(from-1)+1, per.index(to+1)-1
	if last < first {
		return nil, fault.New(fmt.Sprintf("the window holds no whole %s", cmp.Or(per, Month)), "widen it, or count by a shorter period")
	}
	counts := make([]int, last-first+1)
	for j, day := range dates {
		if i := per.index(day); i >= first && i <= last {
			counts[i-first] += losses[j]
		}
	}
	return counts, nil
}

// Counts is a sample of counts: each X with the number P of periods, or of
// policies, that had it. A value may appear more than once.
type Counts []dist.Atom

// Tally gives each count a weight of 1.
func Tally(counts []int) Counts {
	table := make(Counts, len(counts))
	for i, count := range counts {
		table[i] = dist.Atom{X: float64(count), P: 1}
	}
	return table
}
