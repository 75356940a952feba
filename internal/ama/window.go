package ama

import (
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// The years of history that the rule asks for, and accepts on first use.
const (
	fullHistoryYears  = 5
	leastHistoryYears = 3
	monthsInYear      = 12
)

// window is the span of days whose losses are modelled.
type window struct {
	// opens is the first day of the years that the model file asks for.
	opens calendar.Date
	// from is later than opens where the collection of losses began later.
	from, to calendar.Date
}

// newWindow ends with the period. History begins at since, or else in the
// month of the first row.
func newWindow(years int, period calendar.Month, since, firstRow calendar.Date) window {
	opens := (period - calendar.Month(years*monthsInYear) + 1).First()
	if since == 0 && firstRow != 0 {
		since = firstRow.Month().First()
	}
	return window{opens: opens, from: max(opens, since), to: period.Last()}
}

// firstMonth is the first month that the window holds whole.
func (w window) firstMonth() calendar.Month { return (w.from - 1).Month() + 1 }

// months is how many months the window holds whole.
func (w window) months() int { return max(int(w.to.Month()-w.firstMonth())+1, 0) }

func (w window) selector() figure.Selector {
	return figure.Selector{Set: string(dataset.Losses), From: w.from, To: w.to}
}

// findings judge the length of the history.
func (w window) findings() []figure.Finding {
	months, from := figure.Count(w.months()), figure.Date(w.from)
	switch {
	case w.months() < leastHistoryYears*monthsInYear:
		return []figure.Finding{figure.Blocking("short-history", figure.Say("ama.finding.history_under_three", months, from))}
	case w.months() < fullHistoryYears*monthsInYear:
		return []figure.Finding{figure.Warning("short-history", figure.Say("ama.finding.history_under_five", months, from))}
	}
	return nil
}
