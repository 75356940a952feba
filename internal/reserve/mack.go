package reserve

import (
	"math"
	"slices"

	"regcap/internal/figure"
)

// mack is the distribution-free errors of the chain ladder: to ultimate (Mack
// 1993) and over the next year (Merz and Wüthrich 2008). A NaN is an error
// that cannot be had, and why says so for the total.
type mack struct {
	*ladder
	// variances are the sigma squared of each factor.
	variances []float64
	// onward[j] multiplies an amount at development j+1 up to ultimate.
	onward []float64
	// jumps counts the cells that rose from zero, which the model forbids.
	jumps int
	why   figure.Value
}

func newMack(l *ladder) *mack {
	m := &mack{ladder: l, onward: make([]float64, len(l.factors))}
	product := l.tailFactor
	for j := len(l.factors) - 1; j >= 0; j-- {
		m.onward[j], product = product, product*l.factors[j]
	}
	for j := range l.factors {
		variance, why := m.variance(j)
		if !why.IsNull() && m.why.IsNull() && m.needs(j) {
			m.why = why
		}
		m.variances = append(m.variances, variance)
	}
	return m
}

// isSilent reports an error of zero for a reserve that is neither zero nor
// fitted exactly: the sigmas in use had nothing to go on.
func (m *mack) isSilent(standardError, reserve float64) bool {
	return standardError == 0 && reserve != 0 && (m.jumps > 0 || slices.ContainsFunc(m.variances, func(v float64) bool { return v > 0 }))
}

func (m *mack) variance(j int) (float64, figure.Value) {
	development := figure.Text(m.developments[j])
	squares, pairs := 0.0, 0
	for _, row := range m.observed {
		switch {
		case j+1 >= len(row):
		case row[j] < 0:
			return math.NaN(), figure.Say("reserve.finding.mack_negative", development)
		case row[j] > 0:
			miss := sum([]float64{row[j+1], -m.factors[j] * row[j]})
			squares, pairs = squares+miss*miss/row[j], pairs+1
		case row[j+1] != 0:
			m.jumps++
		}
	}
	switch {
	case pairs == 0:
		return math.NaN(), figure.Say("reserve.finding.mack_no_factor", development)
	case pairs > 1:
		return squares / float64(pairs-1), figure.Value{}
	case j < 2 || math.IsNaN(m.variances[j-1]+m.variances[j-2]):
		return math.NaN(), figure.Say("reserve.finding.mack_too_few", development)
	}
	last, before := m.variances[j-1], m.variances[j-2]
	if before == 0 {
		return 0, figure.Value{}
	}
	return min(last*last/before, last, before), figure.Value{}
}

// allOrigins stands for the total where an origin's index is asked for.
const allOrigins = -1

// ultimateError is Mack's standard error.
func (m *mack) ultimateError(only int) float64 { return m.errorOver(len(m.developments), only) }

// oneYearError is the standard error of the next year's claims development result.
func (m *mack) oneYearError(only int) float64 { return m.errorOver(monthsInYear/m.months, only) }

// errorOver is the standard error of the change in the estimated ultimate over
// so many periods. The origins that pass through a factor in that time bring
// their own noise; the younger ones feel it through the revised factor, in
// which the new amounts weigh passing/(divisor + passing). Over one period
// this is Merz and Wüthrich's formula, and over all of them Mack's.
func (m *mack) errorOver(periods, only int) float64 {
	total := 0.0
	for j, divisor := range m.divisors {
		var passing, size, own, waiting float64
		for i := range m.origins {
			ahead, amount := j+1-m.paidTo(i), m.projected[i][j]
			if ahead < 0 {
				continue
			}
			wanted := only == allOrigins || only == i
			if ahead < periods {
				passing += amount
			}
			switch {
			case wanted && ahead < periods:
				own += amount
				size += math.Abs(amount)
			case wanted:
				waiting += amount
			}
		}
		if size == 0 && waiting == 0 {
			continue
		}
		revised := waiting / (divisor + passing)
		noise := size*(1+revised)*(1+revised) + math.Abs(passing-own)*revised*revised
		exposure := own + revised*passing
		total += m.variances[j] * m.onward[j] * m.onward[j] * (noise + exposure*exposure/divisor)
	}
	return math.Sqrt(total)
}
