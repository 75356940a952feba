package books

import (
	"slices"

	"regcap/internal/calendar"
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
// postings in the years, by the ledger's own rhythm.
func (l *Ledger) Gaps(years []Year) []calendar.Month {
	first, last := years[0].First()+calendar.Month(years[0].Idle), years[len(years)-1].Last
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
			slices.Reverse(gaps)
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
	if opened := first.First() + calendar.Month(first.Idle); l.posted(l.from, opened-1) {
		findings = append(findings, figure.Warning("income-before-business", figure.Say("books.before_business", figure.Month(opened))))
	}
	return findings
}
