package ama

import (
	"context"
	"math"

	"regcap/internal/compound"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

const (
	// closeCall is the gap in BIC below which the evidence for one family is
	// not taken to be strong.
	closeCall = 6
	// tellingRatio is how far apart two families' VaRs must be for the choice
	// between them to be a finding.
	tellingRatio = 2
)

// rival is a severity, and the VaR that it gives on internal data.
type rival struct {
	name string
	// behind is how far its BIC lies above the chosen family's, or NaN where the
	// two cannot be compared.
	behind float64
	found  compound.Estimate
}

// weighRivals prices the families that the model does not use. Families that
// fit alike can differ a hundredfold far beyond the largest loss.
func (u *unit) weighRivals(ctx context.Context, m *model) error {
	if u.severity == nil {
		return nil
	}
	chosen, study := u.severity.Best, u.severity
	ranked := u.settings.Severity.Name == automatic
	if !ranked {
		var err error
		sample := fit.Sample{Amounts: u.evidence.amounts, Threshold: u.threshold}
		if study, err = fit.Severity(ctx, sample, fit.Options{Rank: u.settings.RankBy}); err != nil {
			return unlessFault(err)
		}
	}
	u.rivals = []rival{{name: chosen.Name, found: u.stages[stageInternal]}}
	for _, f := range study.Fits {
		if !f.Ranked() || f.Spec.String() == chosen.Spec.String() {
			continue
		}
		l := u.laws
		l.recorded, l.whole = f.Law, f.Untruncated
		if found, err := u.valueAtRisk(ctx, m, l, stageInternal, trialTolerance); err == nil {
			u.rivals = append(u.rivals, rival{f.Name, comparableBIC(f) - comparableBIC(chosen), found})
		} else if !isFault(err) {
			return err
		}
	}
	if ranked {
		u.findings = append(u.findings, u.closeCalls()...)
	}
	return nil
}

func comparableBIC(f *fit.SeverityFit) float64 {
	if bic, known := f.Measure(fit.BIC); known && f.Ranked() {
		return bic
	}
	return math.NaN()
}

func (u *unit) closeCalls() []figure.Finding {
	chosen := u.rivals[0]
	for _, other := range u.rivals[1:] {
		a, b := chosen.found.Value, other.found.Value
		if other.behind < closeCall && max(a, b) > tellingRatio*min(a, b) {
			return []figure.Finding{figure.Warning("family-in-doubt", figure.Say("ama.finding.family_in_doubt",
				figure.Text(chosen.name), u.money(chosen.found), figure.Text(other.name), u.money(other.found)))}
		}
	}
	return nil
}

func (m *model) showRivals(u *unit) []figure.Block {
	if len(u.rivals) < 2 {
		return nil
	}
	table := &figure.Table{ID: u.id("severity.rivals"), Title: figure.Say("ama.unit.rivals", m.basis),
		Columns: []figure.Value{figure.Say("ama.column.severity"), figure.Say("ama.column.behind"), figure.Say("ama.column.var")}}
	for _, r := range u.rivals {
		var behind figure.Value
		if !math.IsNaN(r.behind) {
			behind = figure.Number(math.Round(10*r.behind) / 10)
		}
		table.Add(figure.Text(r.name), behind, u.money(r.found))
	}
	return []figure.Block{table.Block()}
}
