package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	// fewestSteps is the least that any estimate is made from, and under
	// ampleSteps it is a warning.
	fewestSteps = 5
	ampleSteps  = 30
	tradingDays = 260
)

// series is a level through time, such as a log price, whose steps are returns.
type series struct {
	set   string
	dated bool
	// times are dates, or row numbers where the set has none.
	times  []calendar.Date
	levels []float64
}

func (s *series) steps() []float64 {
	steps := make([]float64, max(len(s.levels)-1, 0))
	for i := range steps {
		steps[i] = s.levels[i+1] - s.levels[i]
	}
	return steps
}

func (s *series) add(time calendar.Date, level float64) {
	s.times, s.levels = append(s.times, time), append(s.levels, level)
}

// common cuts two series down to the times that both have, so that their steps
// cover the same intervals even if one is daily and the other monthly.
func common(a, b *series) (x, y *series) {
	x, y = &series{set: a.set, dated: a.dated}, &series{set: b.set, dated: b.dated}
	if a.dated != b.dated || !a.dated && a.set != b.set {
		return x, y
	}
	for i, j := 0, 0; i < len(a.times) && j < len(b.times); {
		switch {
		case a.times[i] < b.times[j]:
			i++
		case a.times[i] > b.times[j]:
			j++
		default:
			x.add(a.times[i], a.levels[i])
			y.add(b.times[j], b.levels[j])
			i, j = i+1, j+1
		}
	}
	return x, y
}

func (s *series) rows() []figure.Selector {
	if !s.dated || len(s.times) == 0 {
		return []figure.Selector{{Set: s.set}}
	}
	return []figure.Selector{{Set: s.set, From: s.times[0], To: s.times[len(s.times)-1]}}
}

// perYear reads the number of steps in a year off the usual gap between dates.
func perYear(dates []calendar.Date) (float64, bool) {
	gaps := make([]calendar.Date, len(dates)-1)
	for i := range gaps {
		gaps[i] = dates[i+1] - dates[i]
	}
	slices.Sort(gaps)
	switch gap := gaps[len(gaps)/2]; {
	case gap <= 3:
		return tradingDays, true
	case gap >= 6 && gap <= 8:
		return 52, true
	case gap >= 27 && gap <= 33:
		return 12, true
	}
	return 0, false
}

// priceBook reads columns of the sets of prices.
type priceBook struct {
	in     dataset.Inputs
	joint  Joint
	loaded map[string][]dataset.Row
}

func (b *priceBook) set(name string) *dataset.Set {
	return b.in.Set(cmp.Or(name, string(dataset.Prices)))
}

func (b *priceBook) has(setName, column string) bool {
	set := b.set(setName)
	return set != nil && !strings.EqualFold(column, "date") && set.Column(spelt(column, set.Columns)) >= 0
}

// logPrices reads a column within the window. A blank is a day with no price.
func (b *priceBook) logPrices(setName, column string) (*series, error) {
	set := b.set(setName)
	switch {
	case set == nil:
		return nil, fault.New("there are no prices of "+column+" to estimate from", "add data.prices, or fix the parameters")
	case !b.has(setName, column):
		return nil, set.Fault("there is no column "+column, fault.Suggest(column, set.Columns))
	}
	if b.loaded[set.Name] == nil {
		rows, err := set.All()
		if err != nil {
			return nil, err
		}
		b.loaded[set.Name] = rows
	}
	return b.column(set, b.loaded[set.Name], spelt(column, set.Columns))
}

func (b *priceBook) column(set *dataset.Set, rows []dataset.Row, column string) (*series, error) {
	dateAt, priceAt := set.Column("date"), set.Column(column)
	s := &series{set: set.Name, dated: slices.ContainsFunc(rows, func(r dataset.Row) bool { return r.Text(dateAt) != "" })}
	if !s.dated && !b.joint.IsZero() {
		return nil, set.Fault("the prices have no dates, so no window applies to them", "add a date column, or drop from and to")
	}
	var faults fault.List
	for i, row := range rows {
		price, given := row.Float(priceAt)
		time, bad := row.Date(dateAt), fault.Fault{Place: row.Place, Column: column, Value: row.Text(priceAt)}
		switch {
		case !given:
			continue
		case price <= 0:
			bad.Cause, bad.Remedy = "a price must be above zero", "leave the cell blank on a day with no price"
		case !s.dated:
			s.add(calendar.Date(i), math.Log(price))
		case time == 0:
			bad.Cause, bad.Remedy = "this price has no date, though others have", "date every row or none"
		case len(s.times) > 0 && time == s.times[len(s.times)-1]:
			bad.Cause, bad.Remedy = "there are two prices on "+time.String(), "keep one"
		case b.joint.holds(time):
			s.add(time, math.Log(price))
		}
		if bad.Cause != "" {
			faults.Add(bad)
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	if len(s.levels) <= fewestSteps {
		return nil, set.Fault(fmt.Sprintf("%s has %d prices to estimate from, and at least %d are needed", column, len(s.levels), fewestSteps+1), "give more or widen the window, or fix the parameters")
	}
	return s, nil
}

func (b *priceBook) perYear(s *series) (float64, error) {
	if given := b.joint.ObservationsPerYear; given != nil {
		return *given, nil
	}
	if !s.dated {
		return tradingDays, nil
	}
	if n, regular := perYear(s.times); regular {
		return n, nil
	}
	return 0, fault.AtKey(keyMarket+".observations_per_year", "the dates of data."+s.set+" are not daily, weekly or monthly", "give the number of prices in a year")
}

// doubts lists what is suspect in a series of log prices.
func (b *priceBook) doubts(name string, s *series) []figure.Finding {
	const splitLike = 0.6
	var findings []figure.Finding
	steps := s.steps()
	if len(steps) < ampleSteps {
		findings = append(findings, figure.Warning("short-series", figure.Say("market.finding.short", figure.Text(name), figure.Count(len(steps)))))
	}
	if jump := slices.MaxFunc(steps, func(x, y float64) int { return cmp.Compare(math.Abs(x), math.Abs(y)) }); math.Abs(jump) > splitLike {
		findings = append(findings, figure.Warning("price-jump", figure.Say("market.finding.jump", figure.Text(name), figure.Percent(figure.Round(math.Expm1(jump), 3)))))
	}
	if s.dated && b.joint.To == 0 {
		findings = append(findings, staleness(name, s.times[len(s.times)-1], b.in.Period)...)
	}
	return findings
}

func staleness(name string, last calendar.Date, period calendar.Month) []figure.Finding {
	if last.Month() >= period-1 {
		return nil
	}
	return []figure.Finding{figure.Warning("stale-series", figure.Say("market.finding.stale", figure.Text(name), figure.Date(last)))}
}

func mean(xs []float64) float64 {
	total := 0.0
	for _, x := range xs {
		total += x
	}
	return total / float64(len(xs))
}

// comoments are the sums of squares and of products about the means.
func comoments(xs, ys []float64) (xx, xy, yy float64) {
	mx, my := mean(xs), mean(ys)
	for i := range xs {
		x, y := xs[i]-mx, ys[i]-my
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	return xx, xy, yy
}

// portmanteau is a Ljung-Box test that the first autocorrelations are zero.
type portmanteau struct {
	lags         int
	statistic, p float64
}

func ljungBox(xs []float64) (portmanteau, bool) {
	const mostLags, stepsPerLag = 10, 5
	test, n, centre := portmanteau{lags: min(mostLags, len(xs)/stepsPerLag)}, float64(len(xs)), mean(xs)
	squares, _, _ := comoments(xs, xs)
	if squares == 0 || test.lags == 0 {
		return test, false
	}
	for lag := 1; lag <= test.lags; lag++ {
		products := 0.0
		for i := lag; i < len(xs); i++ {
			products += (xs[i] - centre) * (xs[i-lag] - centre)
		}
		test.statistic += n * (n + 2) * (products / squares) * (products / squares) / (n - float64(lag))
	}
	test.p = distuv.ChiSquared{K: float64(test.lags)}.Survival(test.statistic)
	return test, true
}

func squaredDeviations(xs []float64) []float64 {
	centre, squares := mean(xs), make([]float64, len(xs))
	for i, x := range xs {
		squares[i] = (x - centre) * (x - centre)
	}
	return squares
}
