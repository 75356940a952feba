package ama

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"regcap/internal/ama/joint"
	"regcap/internal/calendar"
	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

// leastRecordedShare bounds extrapolation to a hundred unseen losses for each
// one seen.
const leastRecordedShare = 0.01

// The four elements, in the order in which the bridge adds them.
const (
	stageInternal = iota
	stageExternal
	stageScenarios
	stageControls
	stageCount
)

// evidence is the data that a unit's laws are fitted to.
type evidence struct {
	dates     []calendar.Date
	amounts   []float64
	threshold float64
	// counts are by the unit's period, if its frequency is fitted.
	counts []int
	// external are the scaled external losses that the filter kept.
	external []float64
}

// laws describe a unit's own losses. They are nil where it has only scenarios.
type laws struct {
	// frequency counts the recorded losses of one period, and recorded is the
	// law of one of them.
	frequency dist.Frequency
	recorded  dist.Severity
	// whole is the severity before the threshold cuts it.
	whole     dist.Severity
	threshold float64
	// blended is recorded after external data.
	blended dist.Severity
}

// unit is a unit of measure with its model.
type unit struct {
	*scope
	evidence evidence
	laws     laws
	// frequency and severity are nil where the law is written.
	frequency *fit.FrequencyStudy
	severity  *fit.SeverityStudy
	// blend is nil where no external loss falls in the unit.
	blend   *blend
	control float64
	// scenarios gives the unit's scenarios over a horizon of so many years.
	scenarios func(years float64) []joint.Part

	// stages are the VaR after each element, and result the measures after all.
	stages   [stageCount]compound.Estimate
	result   compound.Result
	rivals   []rival
	chart    []figure.Block
	findings []figure.Finding
}

func (c Config) newUnit(s *scope) *unit {
	u := &unit{scope: s, control: 1, evidence: evidence{amounts: s.amounts(), threshold: s.threshold}}
	for _, l := range s.losses {
		u.evidence.dates = append(u.evidence.dates, l.date)
	}
	if control, found := c.Controls[s.name]; found {
		u.control = control.factor()
	}
	u.scenarios = func(years float64) []joint.Part { return c.scenarioParts(s.name, years) }
	return u
}

func (u *unit) hasOwnLosses() bool { return u.laws.frequency != nil }
func (u *unit) hasScenarios() bool { return len(u.scenarios(1)) > 0 }
func (u *unit) wasFitted() bool    { return u.frequency != nil || u.severity != nil }

// fitLaws settles the unit's own laws. One that cannot be fitted is refused,
// unless scenarios speak for it.
func (u *unit) fitLaws(ctx context.Context, m *model) error {
	if u.settings.ScenariosOnly {
		return nil
	}
	err := u.fitAs(ctx, m, u.settings.Frequency, u.settings.Severity)
	why, unfit := fault.In(err)
	if !unfit {
		return err
	}
	if !u.hasScenarios() {
		return u.cannotBeFitted(why.Faults[0])
	}
	u.laws, u.frequency, u.severity, u.findings = laws{}, nil, nil, nil
	if len(u.losses) == 0 {
		u.findings = []figure.Finding{figure.Warning("unit-not-fitted", figure.Say("ama.finding.scenarios_only"))}
		return nil
	}
	frequency, severity := u.settings.Frequency, u.settings.Severity
	if !frequency.Written() {
		frequency = dist.Spec{Name: "poisson"}
	}
	if !severity.Written() {
		severity = dist.Spec{Name: "empirical"}
	}
	if len(u.losses) >= ownUnitFrom || u.fitAs(ctx, m, frequency, severity) != nil {
		return u.cannotBeFitted(why.Faults[0])
	}
	u.findings = append(u.findings, figure.Warning("unit-not-fitted", figure.Say("ama.finding.resampled", figure.Count(len(u.losses)))))
	return nil
}

var noLosses = fault.New("there is nothing to fit", "")

func (u *unit) cannotBeFitted(why fault.Fault) fault.Fault {
	return fault.AtKey(cmp.Or(why.Key, u.key()),
		fmt.Sprintf("the unit %s cannot be fitted to its losses (%d in the window, at or above the threshold): %s", u.name, len(u.losses), why.Cause),
		"pool it with another unit, fix its law by writing it with its parameters, or add a scenario")
}

func (u *unit) fitAs(ctx context.Context, m *model, frequency, severity dist.Spec) error {
	if len(u.losses) == 0 && (!frequency.Written() || !severity.Written()) {
		return noLosses
	}
	options := fit.Options{Rank: u.settings.RankBy, Seed: m.in.Seed, Risk: "ama.unit." + u.name}
	if m.opts.Validate {
		options.Tests = fit.TestBest
	}
	u.laws.threshold = u.threshold
	if err := u.fitSeverity(ctx, severity, options, !frequency.Written()); err != nil {
		return fault.Under(u.key()+".severity", err)
	}
	return fault.Under(u.key()+".frequency", u.fitFrequency(ctx, m, frequency, options))
}

// fitSeverity runs a written law as it is written, unless it is paired with
// the observed frequency, which counts only the losses above the threshold.
func (u *unit) fitSeverity(ctx context.Context, spec dist.Spec, options fit.Options, observedFrequency bool) (err error) {
	if !spec.Written() {
		if u.severity, err = fit.Severity(ctx, fit.Sample{Amounts: u.evidence.amounts, Threshold: u.threshold}, options, spec); err != nil {
			return err
		}
		u.findings = append(u.findings, u.severity.Findings...)
		u.laws.recorded, u.laws.whole, u.laws.blended = u.severity.Best.Law, u.severity.Best.Untruncated, u.severity.Best.Law
		return nil
	}
	if u.laws.whole, err = spec.Severity(); err != nil {
		return err
	}
	u.laws.recorded = u.laws.whole
	if observedFrequency {
		u.laws.recorded, err = dist.Truncate(u.laws.whole, u.threshold, math.Inf(1))
	}
	u.laws.blended = u.laws.recorded
	return err
}

func (u *unit) fitFrequency(ctx context.Context, m *model, spec dist.Spec, options fit.Options) (err error) {
	if spec.Written() {
		u.laws.frequency, err = spec.Frequency()
		return err
	}
	if u.evidence.counts, err = m.history.window.bin(u.evidence.dates, u.settings.Per); err != nil {
		return err
	}
	options.Risk += ".frequency"
	if u.frequency, err = fit.Frequency(ctx, fit.Tally(u.evidence.counts), options, spec); err != nil {
		return err
	}
	u.findings = append(u.findings, u.frequency.Findings...)
	u.laws.frequency = u.frequency.Best.Law
	return nil
}

func (w window) bin(dates []calendar.Date, per fit.Period) ([]int, error) {
	return fit.Bin(dates, per, w.from, w.to)
}

// refit fits the chosen families to other evidence. A severity that is not the
// zero spec replaces the chosen one.
func (u *unit) refit(e evidence, severity dist.Spec) (laws, error) {
	refitted := u.laws
	refitted.threshold = e.threshold
	if u.frequency != nil {
		counts, err := u.frequency.Best.Refit(fit.Tally(e.counts))
		if err != nil {
			return laws{}, err
		}
		refitted.frequency = counts.Law
	}
	if u.severity == nil {
		return refitted, nil
	}
	estimate, like := u.severity.Best.Refit, u.blend.fitted()
	if !severity.IsZero() {
		estimate, like = func(s fit.Sample) (*fit.SeverityFit, error) { return fit.EstimateSeverity(severity, s) }, nil
	}
	own, err := estimate(fit.Sample{Amounts: e.amounts, Threshold: e.threshold})
	if err != nil {
		return laws{}, err
	}
	refitted.recorded, refitted.whole, refitted.blended = own.Law, own.Untruncated, own.Law
	if u.blend.changes() {
		refitted.blended, _, err = u.blend.combine(e, own, like)
	}
	return refitted, err
}

// parts are the unit's total over a horizon, with the elements up to a stage.
// The unit's own losses come first.
func (u *unit) parts(l laws, h Horizon, stage int) ([]compound.Part, error) {
	var parts []compound.Part
	if l.frequency != nil {
		own, err := u.ownPart(l, h, stage)
		if err != nil {
			return nil, err
		}
		parts = append(parts, own)
	}
	if stage >= stageScenarios {
		for _, s := range u.scenarios(h.years()) {
			parts = append(parts, compound.Part{Frequency: s.Frequency, Severity: s.Severity})
		}
	}
	return parts, nil
}

func (u *unit) ownPart(l laws, h Horizon, stage int) (compound.Part, error) {
	frequency, err := l.frequency.Over(h.periods(u.settings.Per))
	if err != nil {
		return compound.Part{}, fault.Under(u.key()+".frequency", err)
	}
	part := compound.Part{Frequency: frequency, Severity: l.blended}
	if stage == stageInternal {
		part.Severity = l.recorded
	}
	if u.settings.Extrapolate {
		if part, err = l.extend(part); err != nil {
			return part, fault.Under(u.key()+".extrapolate", err)
		}
	}
	if stage >= stageControls && u.control != 1 {
		part.Frequency = part.Frequency.ScaleMean(u.control)
	}
	return part, nil
}

// extend adds the losses that the severity implies below the threshold.
func (l laws) extend(recorded compound.Part) (compound.Part, error) {
	under := math.Nextafter(l.threshold, 0)
	share := l.whole.Survival(under)
	if l.threshold == 0 || share > 1-1e-9 {
		return recorded, nil
	}
	if share < leastRecordedShare {
		return recorded, fault.New(fmt.Sprintf("the severity puts only %.2g of all losses above the threshold, and the limit is %v", share, leastRecordedShare),
			"remove this key: so many unseen losses are a guess")
	}
	small, err := dist.Truncate(l.whole, 0, l.threshold)
	if err != nil {
		return recorded, err
	}
	return compound.Part{Frequency: recorded.Frequency.ScaleMean(1 / share),
		Severity: dist.NewMix(dist.Part{Weight: 1 - share, Law: small}, dist.Part{Weight: share, Law: recorded.Severity})}, nil
}

// uses reports whether an element changes the unit.
func (u *unit) uses(stage int) bool {
	return [stageCount]bool{u.hasOwnLosses(), u.blend.changes(), u.hasScenarios(), u.hasOwnLosses() && u.control != 1}[stage]
}

// measure computes the unit's figures, and its VaR before each element.
func (u *unit) measure(ctx context.Context, m *model) error {
	parts, err := u.parts(u.laws, m.Horizon, stageControls)
	if err != nil {
		return err
	}
	if u.result, err = compound.Compute(ctx, parts, []float64{m.level}, compound.Options{Tolerance: m.tolerance}); err != nil {
		return fault.Under(u.key(), err)
	}
	u.findings = append(u.findings, u.result.Findings...)
	u.stages[stageControls] = u.result.Levels[0].VaR
	for stage := stageControls; stage > stageInternal; stage-- {
		u.stages[stage-1] = u.stages[stage]
		if u.uses(stage) {
			if u.stages[stage-1], err = u.valueAtRisk(ctx, m, u.laws, stage-1, m.tolerance); err != nil {
				return err
			}
		}
	}
	return nil
}

func (u *unit) valueAtRisk(ctx context.Context, m *model, l laws, stage int, tolerance float64) (compound.Estimate, error) {
	parts, err := u.parts(l, m.Horizon, stage)
	if err != nil || len(parts) == 0 {
		return compound.Estimate{}, err
	}
	found, err := compound.VaR(ctx, parts, m.level, tolerance)
	return found, fault.Under(u.key(), err)
}

// monthly totals the unit's losses by each whole month of the window.
func (u *unit) monthly(w window) []float64 {
	totals := make([]float64, w.months())
	for _, l := range u.losses {
		if month := int(l.date.Month() - w.firstMonth()); month >= 0 {
			totals[month] += l.amount
		}
	}
	return totals
}
