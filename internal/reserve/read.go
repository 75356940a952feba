package reserve

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	mostPeriods   = 200
	largestAmount = 1e18
)

// entry is one row of a triangle in long form.
type entry struct {
	place       fault.Place
	row         int
	label       string
	origin      origin
	development int
	isTail      bool
	amount      decimal.Decimal
}

// reader turns entries into a triangle, gathering faults on the way.
type reader struct {
	*Triangle
	// blanks are the rows with no amount, which is right only in the future.
	entries, blanks []entry
	rows            int
	cumulative      bool
	faults          fault.List
	// An origin's and a development's index is (place - first) / step.
	firstOrigin, originStep           int
	firstDevelopment, developmentStep int
}

// Read builds a triangle from a data set in long form. If a period is given,
// the diagonals that end after it are left out.
func Read(set *dataset.Set, settings Settings, period calendar.Month) (*Triangle, error) {
	r := newReader(set)
	if err := r.parse(); err != nil {
		return nil, err
	}
	r.attempt(
		func() { r.leaveOutBefore(string(settings.FirstOrigin)) },
		func() { r.measureOrigins(settings.Per) },
		r.measureDevelopments,
		func() { r.cutAt(period) },
		r.refuseZeroFuture,
		r.fill,
	)
	if r.hasTail && (settings.TailFactor != nil || settings.ExtrapolateTail) {
		r.refuse("the triangle has a tail development, and a tail factor would count that twice", "keep one of the two")
	}
	if err := r.faults.Err(); err != nil {
		return nil, err
	}
	return r.Triangle, nil
}

func newReader(set *dataset.Set) *reader {
	return &reader{Triangle: &Triangle{set: set}, cumulative: set.Column("cumulative") >= 0}
}

// attempt takes the steps until there is a fault, and reports whether there is none.
func (r *reader) attempt(steps ...func()) bool {
	for _, step := range steps {
		if r.faults.Err() == nil {
			step()
		}
	}
	return r.faults.Err() == nil
}

func (r *reader) hasTailEntry() bool {
	return slices.ContainsFunc(r.entries, func(e entry) bool { return e.isTail })
}

func (r *reader) refuse(cause, remedy string) { r.faults.Add(r.set.Fault(cause, remedy)) }

func (r *reader) blame(e entry, column, value, cause, remedy string) {
	r.faults.Add(fault.Fault{Place: e.place, Column: column, Value: value, Cause: cause, Remedy: remedy})
}

func (r *reader) amountColumn() string {
	if r.cumulative {
		return "cumulative"
	}
	return "incremental"
}

func (r *reader) parse() error {
	originAt, developmentAt, amountAt := r.set.Column("origin"), r.set.Column("development"), r.set.Column(r.amountColumn())
	for row, err := range r.set.Rows {
		if err != nil {
			return err
		}
		e := entry{place: row.Place, row: r.rows, label: row.Text(originAt), amount: row.Decimal(amountAt)}
		r.rows++
		development := row.Text(developmentAt)
		e.isTail = strings.EqualFold(development, tailName)
		var isOrigin, isWhole bool
		e.origin, isOrigin = parseOrigin(e.label)
		e.development, isWhole = parseWhole(development)
		switch {
		case row.Text(amountAt) == "":
			if isOrigin && isWhole {
				r.blanks = append(r.blanks, e)
			}
		case !isOrigin:
			r.blame(e, "origin", e.label, "this is not an origin period", "write a year, a quarter (2020Q1), the period's first or last day, or a serial number")
		case len(r.entries) > 0 && e.origin.form != r.entries[0].origin.form:
			r.blame(e, "origin", e.label, "this origin is not written like "+r.entries[0].label, "write all origins in one way")
		case !isWhole && !e.isTail:
			r.blame(e, "development", development, "this is not a development", "write a whole number from 0 or 1, or tail")
		case math.Abs(e.amount.InexactFloat64()) > largestAmount:
			r.blame(e, r.amountColumn(), row.Text(amountAt), "an amount may not exceed 1e18", "check the cell")
		default:
			r.entries = append(r.entries, e)
		}
	}
	if r.faults.Err() == nil && !slices.ContainsFunc(r.entries, func(e entry) bool { return !e.isTail }) {
		r.refuse("the triangle has no payments", "give a row for each origin and development")
	}
	slices.SortStableFunc(r.entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.origin.place, b.origin.place), cmp.Compare(a.development, b.development))
	})
	r.countFromOrigin()
	return nil
}

// countFromOrigin turns developments written as the year of payment into years
// since the origin.
func (r *reader) countFromOrigin() {
	isLag := func(e entry) bool {
		return !e.isTail && (e.origin.form != formYear || e.development < e.origin.place/monthsInYear)
	}
	if slices.ContainsFunc(r.entries, isLag) {
		return
	}
	for _, entries := range [][]entry{r.entries, r.blanks} {
		for i, e := range entries {
			entries[i].development -= e.origin.place / monthsInYear
		}
	}
}

func (r *reader) leaveOutBefore(label string) {
	if label == "" {
		return
	}
	first, _ := parseOrigin(label)
	from := slices.IndexFunc(r.entries, func(e entry) bool { return e.origin == first })
	switch {
	case from < 0:
		r.refuse(fmt.Sprintf("the first origin to keep, %q, is not in the triangle", label), "name one from "+r.entries[0].label+" to "+r.entries[len(r.entries)-1].label)
	case slices.ContainsFunc(r.entries[:from], func(e entry) bool { return e.isTail }):
		r.refuse("the tail belongs to an origin that is left out", "give the outstanding estimate of "+label+" as the tail instead")
	case from > 0:
		r.entries = r.entries[from:]
		r.findings = append(r.findings, figure.Warning("origins-left-out", figure.Say("reserve.finding.left_out", figure.Text(label))))
	}
}

func (r *reader) measureOrigins(per string) {
	distinct := slices.CompactFunc(slices.Clone(r.entries), func(a, b entry) bool { return a.origin == b.origin })
	r.months = monthsInYear
	if per == "quarter" || per == "" && distinct[0].development == monthsInQuarter {
		r.months = monthsInQuarter
	}
	asked, first := r.months, distinct[0].origin
	switch {
	case first.form == formYear:
		r.months = monthsInYear
	case first.form == formQuarter:
		r.months = monthsInQuarter
	case first.form != formSerial && len(distinct) > 1:
		r.months = distinct[1].origin.place - first.place
	}
	if r.firstOrigin, r.originStep = first.place, r.months; first.form == formSerial {
		r.originStep = 1
	}
	switch {
	case len(distinct) > mostPeriods:
		r.refuse(fmt.Sprintf("the triangle has %d origins, and the limit is %d", len(distinct), mostPeriods), "leave the early ones out")
		return
	case r.months != monthsInYear && r.months != monthsInQuarter:
		r.refuse(fmt.Sprintf("the first origins are %d months apart", r.months), "group the triangle by year or by quarter")
		return
	case per != "" && asked != r.months:
		r.refuse("the origins' labels show that a period is not a "+per, "drop that setting")
	}
	for i, e := range distinct {
		r.origins = append(r.origins, e.label)
		if i > 0 && e.origin.place-distinct[i-1].origin.place != r.originStep {
			r.blame(e, "origin", e.label, "this origin does not directly follow "+distinct[i-1].label, "give every origin between them, with zeros if it had no claims")
		}
	}
}

// measureDevelopments accepts periods counted from 0 or 1, or months (12, 24...).
func (r *reader) measureDevelopments() {
	first := math.MaxInt
	for _, e := range r.entries {
		if !e.isTail {
			first = min(first, e.development)
		}
	}
	r.firstDevelopment, r.developmentStep = first, max(first, 1)
	if first > 1 && first != r.months {
		r.refuse("the developments do not start with the origin period itself", fmt.Sprintf("count them from 0 or 1, or in months from %d", r.months))
		return
	}
	for _, e := range r.entries {
		if _, j := r.cell(e); !e.isTail && (e.development%r.developmentStep != 0 || j >= mostPeriods) {
			r.blame(e, "development", strconv.Itoa(e.development),
				fmt.Sprintf("developments run in steps of %d, and the limit is %d of them", r.developmentStep, mostPeriods), "check the cell")
		}
	}
}

func (r *reader) cell(e entry) (i, j int) {
	return (e.origin.place - r.firstOrigin) / r.originStep, (e.development - r.firstDevelopment) / r.developmentStep
}

// cutAt finds the latest diagonal, and drops those that end after the period.
func (r *reader) cutAt(period calendar.Month) {
	for _, e := range r.entries {
		if i, j := r.cell(e); !e.isTail {
			r.latest = max(r.latest, i+j)
		}
	}
	firstEnd := r.entries[0].origin.lastMonth(r.months)
	if firstEnd == 0 {
		return
	}
	r.asAt = firstEnd + calendar.Month(r.latest*r.months)
	switch {
	case period == 0:
		return
	case r.asAt > period && firstEnd > period:
		r.refuse("every origin ends after "+period.String(), "give the triangle as it stood then")
		return
	case r.asAt > period && r.hasTailEntry():
		r.refuse(fmt.Sprintf("the triangle and its tail estimate run to %s, after %s", r.asAt, period), "give the triangle as it stood then")
		return
	case r.asAt > period:
		r.latest = int(period-firstEnd) / r.months
		r.asAt = firstEnd + calendar.Month(r.latest*r.months)
		r.origins = r.origins[:min(len(r.origins), r.latest+1)]
		r.entries = slices.DeleteFunc(r.entries, func(e entry) bool { i, j := r.cell(e); return i+j > r.latest })
	}
	if r.asAt < period {
		stale := figure.Note("triangle-before-period", figure.Say("reserve.finding.stale", figure.Month(r.asAt), figure.Month(period)))
		if period-r.asAt >= monthsInQuarter {
			stale.Severity = figure.SeverityWarning
		}
		r.findings = append(r.findings, stale)
	}
}
