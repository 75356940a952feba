package ama

import (
	"context"

	"regcap/internal/compound"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

const (
	// closeCall is the gap in BIC below which Kass and Raftery (1995) do not
	// call the evidence strong.
	closeCall = 6
	// tellingRatio is how far apart two families' VaRs must be for the choice
	// between them to be a finding.
	tellingRatio = 2
)

// rival is a ranked severity, and the VaR that it gives on internal data.
type rival struct {
	name   string
	behind float64
	found  compound.Estimate
}

// weighRivals prices each family that the ranking passed over. Families that
// fit alike can differ a hundredfold far beyond the largest loss.
func (u *unit) weighRivals(ctx context.Context, m *model) error {
	if u.severity == nil || len(u.severity.Fits) < 2 {
		return nil
	}
	chosen := rival{name: u.severity.Best.Name, found: u.stages[stageInternal]}
	best, _ := u.severity.Best.Measure(fit.BIC)
	u.rivals = []rival{chosen}
	for _, f := range u.severity.Fits[1:] {
		bic, known := f.Measure(fit.BIC)
		if !known || !f.Ranked() {
			continue
		}
		l := u.laws
		l.recorded, l.whole = f.Law, f.Untruncated
		found, err := u.valueAtRisk(ctx, m, l, stageInternal, trialTolerance)
		if isFault(err) {
			continue
		}
		if err != nil {
			return err
		}
		u.rivals = append(u.rivals, rival{f.Name, bic - best, found})
	}
	for _, other := range u.rivals[1:] {
		a, b := chosen.found.Value, other.found.Value
		if other.behind < closeCall && max(a, b) > tellingRatio*min(a, b) {
			u.findings = append(u.findings, figure.Warning("family-in-doubt", figure.Say("ama.finding.family_in_doubt",
				figure.Text(chosen.name), u.money(chosen.found), figure.Text(other.name), u.money(other.found))))
			break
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
		table.Add(figure.Text(r.name), figure.Number(figure.Round(r.behind, 3)), u.money(r.found))
	}
	return []figure.Block{table.Block()}
}
