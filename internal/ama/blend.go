package ama

import (
	"cmp"
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

// comparisonTolerance is enough for a figure that is shown and not filed.
const comparisonTolerance = 5e-4

// combination is a way to join external losses to a unit's own.
type combination struct {
	method      string
	threshold   float64
	includesOwn bool
}

// blend is what the external losses do to one unit.
type blend struct {
	combination
	losses []*externalLoss
	// fit is of the pooled losses or of the external tail, and nil where
	// neither could be made.
	fit *fit.SeverityFit
	// alternatives are in the order of the package's comparisons.
	alternatives []figure.Value
}

func (b *blend) changes() bool { return b.fitted() != nil }

func (b *blend) fitted() *fit.SeverityFit {
	if b == nil {
		return nil
	}
	return b.fit
}

// assign gives a unit with a fitted severity its external losses.
func (d *externalData) assign(u *unit) {
	if !u.settings.fitsSeverity() || len(d.settings.Units) > 0 && !slices.Contains(d.settings.Units, u.name) {
		return
	}
	losses := d.where(func(l *externalLoss) bool { return l.unit == u.scope && !l.setAside })
	if len(losses) == 0 {
		return
	}
	u.blend = &blend{losses: losses, combination: combination{cmp.Or(d.settings.Method, methodIntersection), d.threshold, d.settings.IncludesOwn}}
	for _, l := range losses {
		u.evidence.external = append(u.evidence.external, l.scaled())
	}
}

// from is the smallest scaled external loss that the method uses.
func (c combination) from(ownThreshold float64) float64 {
	if c.method == methodUnion {
		return ownThreshold
	}
	return max(c.threshold, ownThreshold)
}

// ownShare is the unit's losses that join the union.
func (c combination) ownShare(e evidence) []float64 {
	return slices.DeleteFunc(slices.Clone(e.amounts), func(x float64) bool { return c.includesOwn && x >= c.threshold })
}

func (c combination) sample(e evidence) fit.Sample {
	from := c.from(e.threshold)
	sample := fit.Sample{Amounts: atOrAbove(e.external, from), Threshold: from}
	if c.method == methodUnion {
		sample.Amounts = append(c.ownShare(e), sample.Amounts...)
	}
	return sample
}

// combine gives the severity with external data, and the fit behind it. like,
// if not nil, is that fit for like evidence.
func (c combination) combine(e evidence, own, like *fit.SeverityFit) (law dist.Severity, fitted *fit.SeverityFit, err error) {
	sample := c.sample(e)
	if like != nil {
		fitted, err = like.Refit(sample)
	} else {
		fitted, err = fit.EstimateSeverity(c.family(own.Spec), sample)
	}
	if err != nil {
		return nil, nil, err
	}
	law, err = c.join(own.Law, fitted.Law, sample.Threshold)
	return law, fitted, err
}

// family is what is fitted to the sample: above the external threshold, a
// splice has only its tail.
func (c combination) family(own dist.Spec) dist.Spec {
	if c.method == methodIntersection && own.Name == "splice" {
		if _, tail, err := own.SpliceParts(); err == nil {
			return tail
		}
	}
	return own
}

func (c combination) join(own, fitted dist.Severity, at float64) (dist.Severity, error) {
	if c.method == methodUnion {
		return fitted, nil
	}
	return dist.NewSplice(own, fitted, at, figure.Round(own.Survival(at), printedDigits))
}

// blendExternal changes the unit's severity, or says why it cannot.
func (u *unit) blendExternal() error {
	if u.blend == nil || u.severity == nil {
		u.blend = nil
		return nil
	}
	law, fitted, err := u.blend.combine(u.evidence, u.severity.Best, nil)
	usable := len(atOrAbove(u.evidence.external, u.blend.from(u.threshold)))
	if isFault(err) || usable == 0 {
		u.findings = append(u.findings, figure.Warning("external-not-fitted", figure.Say("ama.finding.external_not_fitted", figure.Count(usable))))
		return nil
	}
	if err != nil {
		return err
	}
	u.laws.blended, u.blend.fit = law, fitted
	// A law that serves only above a threshold may say what it likes below it.
	findings := slices.DeleteFunc(slices.Clone(fitted.Findings), func(f figure.Finding) bool {
		return f.Code == "mass-below-threshold" && u.blend.method == methodIntersection
	})
	u.findings = append(u.findings, figure.About(figure.Say("ama.external.title"), findings)...)
	switch {
	case u.blend.method == methodUnion:
		large := len(atOrAbove(u.evidence.amounts, u.blend.threshold))
		if usable > 2*large {
			u.findings = append(u.findings, figure.Warning("union-overstates", figure.Say("ama.finding.union", figure.Count(usable), figure.Count(large))))
		}
	case u.laws.recorded.Survival(u.blend.threshold) < 1e-6:
		u.findings = append(u.findings, figure.Warning("external-out-of-reach", figure.Say("ama.finding.out_of_reach", givenMoney(u.blend.threshold))))
	}
	return nil
}

// comparison is one way to reach a unit's VaR from the two sets of losses.
type comparison struct {
	id string
	// method is blank for the unit's own losses alone.
	method                   string
	empirical, ownThresholds bool
}

var comparisons = []comparison{
	{id: "internal"},
	{id: "intersection", method: methodIntersection},
	{id: "union", method: methodUnion},
	{id: "union_own_thresholds", method: methodUnion, ownThresholds: true},
	{id: "internal_empirical", empirical: true},
	{id: "intersection_empirical", method: methodIntersection, empirical: true},
	{id: "union_empirical", method: methodUnion, empirical: true},
}

// compare computes each comparison's VaR, before scenarios and controls. One
// that the data does not allow stays null.
func (u *unit) compare(ctx context.Context, m *model) error {
	if !u.blend.changes() {
		return nil
	}
	u.blend.alternatives = make([]figure.Value, len(comparisons))
	for i, c := range comparisons {
		found, err := u.comparedVaR(ctx, m, c)
		if err != nil && !isFault(err) {
			return err
		}
		if err == nil {
			u.blend.alternatives[i] = u.money(found)
		}
	}
	return nil
}

func (u *unit) comparedVaR(ctx context.Context, m *model, c comparison) (compound.Estimate, error) {
	how := u.blend.combination
	how.method = c.method
	l, err := u.laws, error(nil)
	switch {
	case c.empirical:
		return u.empiricalVaR(ctx, m, how)
	case c.method == "":
		return u.stages[stageInternal], nil
	case c.ownThresholds:
		l.blended, err = u.fitAtOwnThresholds()
	case c.method == u.blend.method:
		return u.stages[stageExternal], nil
	default:
		l.blended, _, err = how.combine(u.evidence, u.severity.Best, nil)
	}
	if err != nil {
		return compound.Estimate{}, err
	}
	return u.valueAtRisk(ctx, m, l, stageExternal, comparisonTolerance)
}

// fitAtOwnThresholds pools the losses, each truncated where its own collection
// began. Scaling moves an external loss's threshold with it.
func (u *unit) fitAtOwnThresholds() (dist.Severity, error) {
	sample := fit.Sample{Amounts: u.blend.ownShare(u.evidence), Threshold: u.threshold}
	sample.Thresholds = slices.Repeat([]float64{u.threshold}, len(sample.Amounts))
	for _, l := range u.blend.losses {
		if floor := max(u.blend.threshold*l.factor, u.threshold); l.scaled() >= floor {
			sample.Amounts, sample.Thresholds = append(sample.Amounts, l.scaled()), append(sample.Thresholds, floor)
		}
	}
	fitted, err := fit.EstimateSeverity(u.severity.Best.Spec, sample)
	if err != nil {
		return nil, err
	}
	return fitted.Law, nil
}

// empiricalVaR resamples the monthly counts and the amounts.
func (u *unit) empiricalVaR(ctx context.Context, m *model, how combination) (compound.Estimate, error) {
	var none compound.Estimate
	counts, err := m.history.window.bin(u.evidence.dates, fit.Month)
	if err != nil {
		return none, err
	}
	part := compound.Part{Severity: dist.NewEmpirical(u.evidence.amounts)}
	if part.Frequency, err = dist.NewEmpiricalCounts(fit.Tally(counts)).Over(m.Horizon.periods(fit.Month)); err != nil {
		return none, err
	}
	if how.method != "" {
		sample := how.sample(u.evidence)
		if len(sample.Amounts) == 0 {
			return none, fault.New("no loss reaches the threshold", "")
		}
		if part.Severity, err = how.join(part.Severity, dist.NewEmpirical(sample.Amounts), sample.Threshold); err != nil {
			return none, err
		}
	}
	return compound.VaR(ctx, []compound.Part{part}, m.level, comparisonTolerance)
}

// showExternal reports the external data and what it does to each unit.
func (m *model) showExternal(r *figure.Results) {
	blocks := m.external.report(r, m.units)
	fitted := &figure.Table{ID: "ama.external.fitted", Title: figure.Say("ama.external.fitted", m.basis), Note: figure.Say("ama.external.fitted.note"),
		Columns: []figure.Value{figure.Say("ama.column.unit")}}
	empirical := &figure.Table{ID: "ama.external.empirical", Title: figure.Say("ama.external.empirical", m.basis),
		Note: figure.Say("ama.external.empirical.note"), Columns: []figure.Value{figure.Say("ama.column.unit")}}
	tableOf := map[bool]*figure.Table{false: fitted, true: empirical}
	for _, c := range comparisons {
		tableOf[c.empirical].Columns = append(tableOf[c.empirical].Columns, c.label())
	}
	for _, u := range m.units {
		if !u.blend.changes() {
			continue
		}
		fitted.Add(u.label())
		empirical.Add(u.label())
		for i, c := range comparisons {
			row, value := &tableOf[c.empirical].Rows[len(fitted.Rows)-1], u.blend.alternatives[i]
			if row.Cells = append(row.Cells, value); !value.IsNull() {
				r.Add(figure.Figure{ID: u.id("external." + c.id + ".var"), Value: value, Rule: rule, Rows: m.rowsOf(u),
					Label: figure.Say("ama.external.compared", u.label(), m.basis, c.label()), Inputs: []string{"ama.external.used"}})
			}
		}
	}
	if len(fitted.Rows) == 0 {
		r.Find(figure.Warning("external-unused", figure.Say("ama.finding.external_unused")))
	} else {
		blocks = append(blocks, fitted.Block(), empirical.Block())
	}
	r.Show("ama.external", figure.Say("ama.external.title"), blocks...)
	if step := m.step(stageExternal); step.Value < -step.Error {
		message := figure.Say("ama.finding.external_lowers", figure.Money(-step.Value))
		if aside := m.external.setAside(); len(aside) > 0 {
			message = figure.Say("ama.finding.filter_lowers", figure.Money(-step.Value), figure.Count(len(aside)), figure.Money(aside[0].amount))
		}
		r.Find(figure.Warning("external-lowers-capital", message))
	}
}

func (c comparison) label() figure.Value { return figure.Say("ama.comparison." + c.id) }
