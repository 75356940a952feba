// Package joint turns the units of an advanced measurement model into one
// capital figure: it joins them, deducts the expected loss, applies insurance,
// and allocates the result.
package joint

import (
	"context"

	"regcap/internal/calendar"
	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

// Unit is one unit of measure, over the horizon.
type Unit struct {
	Name string
	// Frequency and Severity are nil for a unit that has only scenarios.
	Frequency dist.Frequency
	Severity  dist.Severity
	Scenarios []Part
	// Monthly holds the total loss of each month of the window, or nothing
	// where there are no loss data. All units cover the same months.
	Monthly []float64
}

// Part is a named compound sum that is independent of the unit's own losses.
type Part struct {
	Name      string
	Frequency dist.Frequency
	Severity  dist.Severity
}

// Rules are the supervisor's limits on the credit for insurance.
type Rules struct {
	// ReliefCap is the share of the capital that insurance may take off.
	ReliefCap float64
	// NoticeDays is the least notice of cancellation.
	NoticeDays int
	// A policy with NoCreditDays left counts for nothing, and one with
	// FullCreditDays left in full.
	NoCreditDays, FullCreditDays int
}

// Settings are what the rest of the model has decided.
type Settings struct {
	Level float64
	// Years is the length of the horizon, and Horizon its name in labels.
	Years   float64
	Horizon figure.Value
	// Tolerance is that of the transform; zero means its default.
	Tolerance float64
	Seed      uint64
	PeriodEnd calendar.Date
	Rules     Rules
	Detail    Detail
}

// Detail is how much is worked out beside the capital, which it never changes.
type Detail int

const (
	// Filed is the filed aggregation alone.
	Filed Detail = iota
	// Compared adds the other aggregations, the capital under each fitted
	// copula, and the deductible study that the model file asks for.
	Compared
	// Thorough, for a sealed run, adds the charts that compare the methods, and
	// a deductible study although the model file asks for none.
	Thorough
)

func (s Settings) compares() bool { return s.Detail >= Compared }

// Outcome is the way from the units' VaRs to the capital:
// Capital = VaR - Deduction - Relief.
type Outcome struct {
	// Sum is that of the units' VaRs, and VaR the filed aggregation's.
	Sum, VaR compound.Estimate
	// Mean is infinite where there is none. Deduction is the mean or zero.
	Mean, Deduction compound.Estimate
	BeforeInsurance compound.Estimate
	// EconomicRelief counts every policy in full. Relief is what the rules
	// recognise, after eligibility, the haircut and the cap.
	EconomicRelief, Relief compound.Estimate
	Capital                compound.Estimate
	// Allocation has each unit's part of the capital, in the units' order.
	Allocation []compound.Estimate
	// Results hold the sections ama.dependence, ama.insurance and
	// ama.deductible, and the figures ama.METHOD.var and .ul for each
	// aggregation, ama.var, ama.mean, ama.before_insurance, ama.insurance.*,
	// ama.policy.*, ama.unit.NAME.net.* and ama.deductible.*. The caller
	// reports the capital and its allocation.
	Results *figure.Results
}

// CheckUnits refuses a config that names a unit or a scenario that there is
// not, whose copula cannot join the units, or whose shocks a frequency over so
// many years cannot take. It needs no severity, and passes over a unit with no
// frequency.
func CheckUnits(cfg Config, units []Unit, years float64) error {
	check, m := newChecker(), newModel(cfg, units, Settings{Years: years})
	m.checkNames(check)
	for i, unit := range units {
		if unit.Frequency != nil {
			m.checkShocks(check, i)
		}
	}
	return check.faults.Err()
}

// Compute joins and insures the units. The config must have passed Check.
func Compute(ctx context.Context, cfg Config, units []Unit, settings Settings) (*Outcome, error) {
	m := newModel(cfg, units, settings)
	if err := m.check(); err != nil {
		return nil, err
	}
	d, err := m.newDependence(ctx)
	if err != nil {
		return nil, err
	}
	if err := m.measure(ctx, m.gross...); err != nil {
		return nil, err
	}
	for _, method := range d.applicable() {
		if d.totals[method], err = d.aggregate(ctx, method); err != nil {
			return nil, err
		}
	}
	out := &Outcome{Sum: d.totals[bySum].estimate, VaR: d.totals[m.Aggregation].estimate, Mean: m.mean(), Results: m.results}
	out.Deduction = m.deduction(out.VaR)
	out.BeforeInsurance = minus(out.VaR, out.Deduction)
	out.Capital = out.BeforeInsurance
	if err := d.report(ctx, out); err != nil {
		return nil, err
	}
	if len(m.contracts) > 0 {
		if err := d.insure(ctx, out); err != nil {
			return nil, err
		}
	}
	out.Allocation = d.allocate(out.Capital)
	return out, nil
}
