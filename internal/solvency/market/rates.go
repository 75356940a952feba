package market

import (
	"cmp"
	"fmt"
	"math"

	"regcap/internal/calendar"
	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// tolerableMisfit is the gap between a model yield and the market's that is
// worth a warning.
const tolerableMisfit = 0.005

// The floor of a valley of squares is flat, so the pricing speed has fewer
// digits that every processor agrees on than the other estimates.
const searchDigits, searchError = 6, 1e-5

// shortRate is the model of interest rates, with where its numbers came from.
type shortRate struct {
	cir
	settings Rates
	// history is the shifted rates that were estimated from, and residuals the
	// running sum of their standardised residuals. Both are nil with no estimate.
	history, residuals *series
	perYear            float64
	// observed is the date of r0, if it was read from the data.
	observed calendar.Date
	factor   int
}

func needsShift(cause string, lowest float64) fault.Fault {
	return fault.AtKey(keyRates+".shift", cause+", and the model holds only rates above zero",
		fmt.Sprintf("set shift above %g, so that it models the rate plus the shift", math.Abs(lowest)))
}

func (b *builder) shortRate(hasBonds bool) (*shortRate, error) {
	if b.cfg.Rates == nil && !hasBonds {
		return nil, nil
	}
	r := &shortRate{settings: *cmp.Or(b.cfg.Rates, &Rates{})}
	r.shift = r.settings.Shift
	if r.settings.R0 == nil || r.settings.needsHistory() {
		if err := b.readRates(r); err != nil {
			return nil, err
		}
	}
	if r.settings.R0 != nil {
		r.r0 = *r.settings.R0
	}
	if r.r0+r.shift <= 0 {
		return nil, needsShift(fmt.Sprintf("today's rate is %g", r.r0), r.r0)
	}
	if err := b.estimateDrift(r); err != nil {
		return nil, err
	}
	if err := r.estimateVolatility(); err != nil {
		return nil, err
	}
	if b.base != nil {
		return r, nil // a stress prices with the base model
	}
	return r, b.fitCurve(r)
}

func (b *builder) readRates(r *shortRate) error {
	set := b.in.Set(string(dataset.ShortRate))
	if set == nil {
		return fault.AtKey(keyRates, "there is no series of short rates to estimate from", "add data.short_rate, or fix r0, speed, b and sigma")
	}
	var faults fault.List
	history, lowest := &series{set: set.Name, dated: true}, math.Inf(1)
	dateAt, rateAt := set.Column("date"), set.Column("rate")
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		rate, _ := row.Float(rateAt)
		switch day := row.Date(dateAt); {
		case !curve.IsRate(rate):
			faults.Add(curve.NotARate(row.Place, "rate", row.Text(rateAt)))
		case day == r.observed:
			faults.Add(fault.Fault{Place: row.Place, Column: "date", Value: day.String(), Cause: "there are two rates on this date", Remedy: "keep one"})
		default:
			if r.r0, r.observed = rate, day; b.prices.joint.holds(day) {
				history.add(day, rate+r.shift)
				lowest = min(lowest, rate)
			}
		}
	}
	switch {
	case faults.Err() != nil:
		return faults.Err()
	case r.observed == 0:
		return set.Fault("there is no short rate up to "+b.in.Period.String(), "give the series, or fix the parameters under "+keyRates)
	case r.settings.R0 == nil:
		b.find(staleness(set.Name, r.observed, b.in.Period)...)
	}
	if !r.settings.needsHistory() {
		return nil
	}
	return b.keepHistory(r, set, history, lowest)
}

func (b *builder) keepHistory(r *shortRate, set *dataset.Set, history *series, lowest float64) error {
	steps := len(history.levels) - 1
	if steps < fewestSteps {
		return set.Fault(fmt.Sprintf("there are %d rates to estimate from, and at least %d are needed", steps+1, fewestSteps+1), "give more or widen the window, or fix speed, b and sigma")
	}
	if lowest+r.shift <= 0 {
		return needsShift(fmt.Sprintf("the short rate falls to %g", lowest), lowest)
	}
	var regular bool
	if r.perYear, regular = perYear(history.times); !regular {
		return set.Fault("the rates are not daily, weekly or monthly", "give a series at one of those steps")
	}
	if steps < ampleSteps {
		b.find(figure.Warning("short-series", figure.Say("market.finding.short", figure.Text(set.Name), figure.Count(steps))))
	}
	longest := calendar.Date(max(1.6*365/r.perYear, 10))
	for i := range steps {
		if from, to := history.times[i], history.times[i+1]; to-from > longest {
			b.find(figure.Warning("series-gap", figure.Say("market.finding.gap", figure.Date(from), figure.Date(to))))
			break
		}
	}
	r.history = history
	return nil
}

// estimateDrift applies the martingale estimators. A window too short to show
// mean reversion is the rule in a stress, which therefore keeps the base drift.
func (b *builder) estimateDrift(r *shortRate) error {
	given := r.settings
	switch {
	case b.base != nil:
		r.speed, r.b = b.base.rates.speed, b.base.rates.b
		return nil
	case given.Speed != nil && given.B != nil:
		r.speed, r.b = *given.Speed, *given.B
		return nil
	}
	rates := r.history.levels
	n := float64(len(rates) - 1)
	var ratios, after, before, inverses float64
	for i, rate := range rates[1:] {
		ratios, after, before, inverses = ratios+rate/rates[i], after+rate, before+rates[i], inverses+1/rates[i]
	}
	e := (n*ratios - after*inverses) / (n*n - before*inverses)
	speed := -math.Log(e) * r.perYear
	if given.Speed != nil {
		speed, e = *given.Speed, math.Exp(-*given.Speed/r.perYear)
	}
	r.speed = fixedOr(given.Speed, speed).value
	r.b = fixedOr(given.B, speed*(n*e-ratios)/((e-1)*inverses)).value
	if !(e > 0 && e < 1 && r.b > 0) {
		return fault.AtKey(keyRates, "data.short_rate shows no mean reversion to a rate above zero, so the model cannot be estimated from it",
			"fix the parameters speed and b, and sigma if you wish")
	}
	return nil
}

func (r *shortRate) estimateVolatility() error {
	if r.settings.Sigma != nil {
		r.sigma = *r.settings.Sigma
		return nil
	}
	rates := r.history.levels
	r.residuals = &series{set: r.history.set, dated: true, times: r.history.times, levels: make([]float64, len(rates))}
	var squares, variances float64
	for i, rate := range rates[1:] {
		mean, variance := r.stepMoments(rates[i], 1/r.perYear)
		squares, variances = squares+(rate-mean)*(rate-mean)/rates[i], variances+variance/rates[i]
		r.residuals.levels[i+1] = r.residuals.levels[i] + (rate-mean)/math.Sqrt(variance)
	}
	if r.sigma = estimate(math.Sqrt(squares / variances)).value; !(r.sigma > 0) {
		return fault.AtKey(keyRates+".sigma", "the short rate shows no volatility", "check the series, or fix sigma")
	}
	return nil
}

func (b *builder) fitCurve(r *shortRate) error {
	switch {
	case r.settings.A != nil:
		r.a = *r.settings.A
	case len(b.zero) == 0:
		return fault.AtKey(keyRates+".a", "there is no zero curve to fit the pricing speed to", "add data.zero_curve, or fix a")
	default:
		lowest := math.Inf(1)
		for _, p := range b.zero {
			lowest = min(lowest, p.Rate)
		}
		if lowest+r.shift <= 0 {
			return needsShift(fmt.Sprintf("the zero curve falls to %g", lowest), lowest)
		}
		a, inside := r.fitPricingSpeed(b.zero)
		if !inside {
			return fault.AtKey(keyRates+".a", "no pricing speed brings the model near the zero curve", "check that the curve and the short rate are in the same units, or fix a")
		}
		r.a = figure.Round(a, searchDigits)
	}
	var worst curve.Point
	for _, p := range b.zero {
		if gap := r.yield(r.r0, p.Years) - p.Rate; math.Abs(gap) > math.Abs(worst.Rate) {
			worst = curve.Point{Years: p.Years, Rate: gap}
		}
	}
	if math.Abs(worst.Rate) > tolerableMisfit {
		b.find(figure.Warning("curve-misfit", figure.Say("market.finding.misfit", figure.Number(worst.Years), figure.Percent(figure.Round(worst.Rate, 3)))))
	}
	return nil
}
