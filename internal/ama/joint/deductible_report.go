package joint

import (
	"slices"
	"strconv"
	"strings"

	"regcap/internal/figure"
)

const studyID = "ama.deductible"

// StudyIn cuts a run's results down to its deductible study, if it has one.
// The findings all stay, since they bear on the same model.
func StudyIn(results *figure.Results) (study *figure.Results, found bool) {
	study = &figure.Results{Currency: results.Currency, Findings: results.Findings}
	for _, f := range results.Figures {
		if strings.HasPrefix(f.ID, studyID+".") || slices.Contains([]string{"ama.var", "ama.mean", "ama.before_insurance"}, f.ID) {
			study.Figures = append(study.Figures, f)
		}
	}
	study.Sections = slices.DeleteFunc(slices.Clone(results.Sections), func(s figure.Section) bool { return s.ID != studyID })
	return study, len(study.Sections) > 0
}

// premium is the most that cover is worth: what it is expected to pay, and the
// cost of the capital that it frees during the horizon.
func (s deductibleStudy) premium(t trial, saved estimate) estimate {
	return plus(t.recovery, times(saved, s.costOfCapital*s.Years))
}

func (s deductibleStudy) report(bare trial, trials []trial, last estimate, histogram figure.Block) {
	name := figure.Text(s.policy.name)
	blocks := []figure.Block{figure.Paragraph(figure.Say("deductible.about", name, limit(s.policy.terms.AggregateLimit), figure.Percent(s.costOfCapital)))}
	if paths := slices.MinFunc(trials, func(a, b trial) int { return a.paths - b.paths }).paths; paths > 0 {
		blocks = append(blocks, figure.Paragraph(figure.Say("deductible.paths", figure.Count(paths))))
		if float64(paths)*(1-s.Level) < 2*fewestBeyond {
			s.results.Find(figure.Note("deductible-rough", figure.Say("deductible.finding.rough", figure.Count(paths))))
		}
	}
	if infinite(last) {
		s.results.Find(figure.Note("deductible-range", figure.Say("deductible.finding.range", name)))
	}
	blocks = append(blocks, figure.List(s.results.Add(figure.Figure{
		ID: studyID + ".no_saving_from", Label: s.label(figure.Say("deductible.no_saving", name)), Value: money(last),
		Formula: figure.Say("deductible.formula.no_saving", figure.Percent(negligibleSaving)),
	})))
	for _, t := range trials {
		s.figures(t)
	}
	blocks = append(blocks, s.riskTable(bare, trials), s.valueTable(trials))
	blocks = append(blocks, s.curves(trials)...)
	s.results.Show(studyID, figure.Say("deductible.title", name), append(blocks, histogram)...)
}

func (s deductibleStudy) figures(t trial) {
	at := "@" + strconv.FormatFloat(t.deductible, 'f', -1, 64)
	add := func(id string, what figure.Value, e estimate, formula figure.Value, inputs ...string) string {
		return s.results.Add(figure.Figure{
			ID: studyID + "." + id + at, Label: s.label(figure.Say("deductible.at", what, figure.Money(t.deductible))), Value: money(e), Formula: formula, Inputs: inputs,
		})
	}
	rerun, priced := figure.Say("deductible.formula.rerun"), figure.Say("deductible.formula.premium", figure.Percent(s.costOfCapital))
	quantile, mean := add("var", figure.Say("insurance.net_var"), t.quantile, rerun, "ama.var"), add("mean", figure.Say("insurance.net_mean"), t.mean, rerun, "ama.mean")
	add("ul", figure.Say("dependence.ul"), minus(t.quantile, t.mean), figure.Say("dependence.formula.ul"), quantile, mean)
	recovery := add("recovery", figure.Say("insurance.recovery"), t.recovery, rerun)
	saved := add("saved", figure.Say("deductible.saved"), t.saved, rerun, "ama.before_insurance")
	recognised := add("recognised", figure.Say("deductible.recognised"), t.recognised, rerun, "ama.before_insurance")
	add("premium", figure.Say("deductible.premium"), s.premium(t, t.saved), priced, recovery, saved)
	add("recognised_premium", figure.Say("deductible.recognised_premium"), s.premium(t, t.recognised), priced, recovery, recognised)
}

func (s deductibleStudy) riskTable(bare trial, trials []trial) figure.Block {
	change := figure.Say("deductible.change")
	table := &figure.Table{
		ID: "ama.deductible.risk", Sheet: "Deductibles", Title: s.label(figure.Say("deductible.risk")),
		Columns: []figure.Value{
			figure.Say("insurance.deductible"), figure.Say("dependence.var"), change, figure.Say("common.mean"), change, figure.Say("dependence.ul"), change,
		},
	}
	for _, t := range trials {
		meanSaved := minus(bare.mean, t.mean)
		table.Add(figure.Money(t.deductible), money(t.quantile), money(times(t.quantileSaved, -1)), money(t.mean), money(times(meanSaved, -1)),
			money(minus(t.quantile, t.mean)), money(minus(meanSaved, t.quantileSaved)))
	}
	blank := figure.Text("")
	table.AddTotal(figure.Say("deductible.none"), money(bare.quantile), blank, money(bare.mean), blank, money(minus(bare.quantile, bare.mean)), blank)
	return table.Block()
}

func (s deductibleStudy) valueTable(trials []trial) figure.Block {
	table := &figure.Table{
		ID: "ama.deductible.value", Title: figure.Say("deductible.value"), Note: figure.Say("deductible.value.note"),
		Columns: []figure.Value{
			figure.Say("insurance.deductible"), figure.Say("insurance.recovery"), figure.Say("deductible.saved"), figure.Say("dependence.error"),
			figure.Say("deductible.premium"), figure.Say("deductible.recognised"), figure.Say("deductible.recognised_premium"),
		},
	}
	for _, t := range trials {
		table.Add(figure.Money(t.deductible), money(t.recovery), money(t.saved), halfWidth(t.saved), money(s.premium(t, t.saved)),
			money(t.recognised), money(s.premium(t, t.recognised)))
	}
	return table.Block()
}

func (s deductibleStudy) curves(trials []trial) (blocks []figure.Block) {
	const widestLinear = 30
	lowest, highest := trials[0].deductible, trials[len(trials)-1].deductible
	if lowest == 0 && len(trials) > 1 {
		lowest = trials[1].deductible
	}
	chart := func(title figure.Value, names ...figure.Value) *figure.Chart {
		c := &figure.Chart{
			Kind: figure.ChartXY, Title: title, Half: true, Y: figure.Axis{Label: figure.Say("common.amount"), Kind: figure.KindMoney},
			X:     figure.Axis{Label: figure.Say("insurance.deductible"), Kind: figure.KindMoney, Log: highest > widestLinear*lowest},
			Marks: []figure.Mark{{Label: figure.Say("deductible.own"), X: s.policy.terms.Deductible}},
		}
		for _, name := range names {
			c.Series = append(c.Series, figure.Series{Name: name, Style: figure.StyleLine})
		}
		return c
	}
	economicName, recognisedName := figure.Say("deductible.economic"), figure.Say("deductible.after_cap")
	risk := chart(figure.Say("deductible.risk"), figure.Say("dependence.var"), figure.Say("common.mean"), figure.Say("dependence.ul"))
	saved := chart(figure.Say("deductible.saved"), economicName, recognisedName)
	premium := chart(figure.Say("deductible.premium"), economicName, recognisedName, figure.Say("insurance.recovery"))
	for _, t := range trials {
		plot(risk, t.deductible, t.quantile.Value, t.mean.Value, t.quantile.Value-t.mean.Value)
		plot(saved, t.deductible, t.saved.Value, t.recognised.Value)
		plot(premium, t.deductible, s.premium(t, t.saved).Value, s.premium(t, t.recognised).Value, t.recovery.Value)
	}
	return []figure.Block{risk.Block(), saved.Block(), premium.Block()}
}
