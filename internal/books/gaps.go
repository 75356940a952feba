package books

import (
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// CheckYears refuses a year with no income or expense at all: it is missing,
// not a year of zero.
func (l *Ledger) CheckYears(years []Year) error {
	var faults fault.List
	for _, year := range years {
		if !l.posted(year.First(), year.Last) {
			faults.Add(l.Fault(
				"there is no posting of income or expense in "+year.String(),
				"add that year to the ledger, or give oprisk.business_since if the firm is younger",
			))
		}
	}
	return faults.Err()
}

func (l *Ledger) posted(first, last calendar.Month) bool {
	for m := first; m <= last; m++ {
		if l.months[m] != nil && l.months[m].counted {
			return true
		}
	}
	return false
}

// Gaps lists the last month of each month, quarter, half or year without
// postings in the years, by the ledger's own rhythm. A year may have a finer
// rhythm than the whole, as where the older years are kept only as totals.
func (l *Ledger) Gaps(years []Year) []calendar.Month {
	gaps := l.gaps(years[0].opened(), years[len(years)-1].Last)
	var unclosed []calendar.Month
	for _, year := range years {
		if l.postedMonths(year) > monthsInYear/2 {
			gaps = append(gaps, l.gaps(year.opened(), year.Last)...)
		}
		if !l.posted(year.Last, year.Last) {
			unclosed = append(unclosed, year.Last)
		}
	}
	// Where the other years run to their last month, one that does not was cut short.
	if len(unclosed) == 1 && len(years) > 2 {
		gaps = append(gaps, unclosed...)
	}
	slices.Sort(gaps)
	return slices.Compact(gaps)
}

func (l *Ledger) postedMonths(year Year) (count int) {
	for m := year.First(); m <= year.Last; m++ {
		if l.posted(m, m) {
			count++
		}
	}
	return count
}

func (l *Ledger) gaps(first, last calendar.Month) []calendar.Month {
	// A yearly ledger with a few late postings must not pass for a quarterly
	// one full of gaps, so the longer steps must be nearly all there.
	for _, rhythm := range []struct {
		step       calendar.Month
		leastShare float64
	}{{1, 0.5}, {3, 0.7}, {6, 0.8}, {monthsInYear, 0}} {
		var gaps []calendar.Month
		steps := 0
		for end := last; end >= first; end -= rhythm.step {
			if steps++; !l.posted(end-rhythm.step+1, end) {
				gaps = append(gaps, end)
			}
		}
		if float64(steps-len(gaps)) > rhythm.leastShare*float64(steps) {
			return gaps
		}
	}
	return []calendar.Month{last}
}

// Findings are what is amiss with the ledger over the years in force.
func (l *Ledger) Findings(years []Year) []figure.Finding {
	var findings []figure.Finding
	for _, month := range l.Gaps(years) {
		findings = append(findings, figure.Warning("missing-month", figure.Say("books.missing_month", figure.Month(month))))
	}
	first := years[0]
	if first.Idle > 0 {
		findings = append(findings, figure.Note("short-year", figure.Say("books.short_year", first.Name(), figure.Count(monthsInYear-first.Idle))))
	}
	if opened := first.opened(); l.posted(l.from, opened-1) {
		findings = append(findings, figure.Warning("income-before-business", figure.Say("books.before_business", figure.Month(opened))))
	}
	return append(findings, l.reversed(years)...)
}

// reversed names the incomes and expenses that add up to less than zero. Many
// ledgers keep one side so, and its figures would look plausible all the same.
func (l *Ledger) reversed(years []Year) []figure.Finding {
	var findings []figure.Finding
	for _, item := range slices.Concat(incomes, expenses) {
		var sum exact.Number
		for _, year := range years {
			sum = sum.Add(l.Total(year, Item(item), Lines...))
		}
		if sum.Sign() < 0 {
			findings = append(findings, figure.Warning("sign-reversed", figure.Say("books.sign_reversed", ItemName(item))))
		}
	}
	return findings
}
