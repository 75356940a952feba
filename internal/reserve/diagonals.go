package reserve

import (
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

// DiagonalEnds gives, for each row of a triangle, the month in which its
// diagonal ends, or zero for a row that Read ignores. It is nil where the rows
// cannot be dated: the origins are only numbered, the triangle is faulty, or it
// has a tail estimate, which holds only for the triangle as a whole.
func DiagonalEnds(set *dataset.Set) []calendar.Month {
	r := newReader(set)
	if r.parse() != nil || !r.attempt(func() { r.measureOrigins("") }, r.measureDevelopments) {
		return nil
	}
	firstEnd := r.entries[0].origin.lastMonth(r.months)
	if firstEnd == 0 || r.hasTailEntry() {
		return nil
	}
	ends := make([]calendar.Month, r.rows)
	for _, e := range slices.Concat(r.entries, r.blanks) {
		if i, j := r.cell(e); min(i, j) >= 0 && max(i, j) < mostPeriods {
			ends[e.row] = firstEnd + calendar.Month((i+j)*r.months)
		}
	}
	return ends
}
