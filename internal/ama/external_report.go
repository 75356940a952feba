package ama

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

// report shows how the external losses were mapped, filtered and scaled.
func (d *externalData) report(r *figure.Results, units []*unit) []figure.Block {
	intro := figure.Say("ama.external.intro.intersection", givenMoney(d.threshold))
	if d.settings.Method == methodUnion {
		intro = figure.Say("ama.external.intro.union")
	}
	blocks := []figure.Block{figure.Paragraph(intro), d.account(r, units), d.statistics(units)}
	blocks = append(blocks, d.outliers()...)
	blocks = append(blocks, d.scaling.report(r)...)
	r.Find(d.findings()...)
	return blocks
}

func (d *externalData) findings() (findings []figure.Finding) {
	categories := d.unmappedCategories()
	for _, category := range categories[:min(len(categories), longestList)] {
		findings = append(findings, figure.Warning("unmapped-category", figure.Say("ama.finding.unmapped", figure.Text(category.name),
			figure.Count(d.unmapped[category]), figure.Text("ama.external."+category.column+"s"))))
	}
	for _, name := range d.scaling.ignored {
		findings = append(findings, figure.Warning("external-unscaled", figure.Say("ama.finding.unscaled", figure.Text(name), figure.Text("ama.external."+name))))
	}
	return findings
}

func (d *externalData) setAside() []*externalLoss {
	aside := d.where(func(l *externalLoss) bool { return l.setAside })
	slices.SortStableFunc(aside, func(a, b *externalLoss) int { return cmp.Compare(b.amount, a.amount) })
	return aside
}

// account gives every external row its fate.
func (d *externalData) account(r *figure.Results, units []*unit) figure.Block {
	used, below := 0, 0
	for _, u := range units {
		if u.blend.changes() {
			counted := len(atOrAbove(u.evidence.external, u.blend.from(u.threshold)))
			used += counted
			below += len(u.evidence.external) - counted
		}
	}
	aside := len(d.setAside())
	fates := []struct {
		id    string
		label figure.Value
		rows  int
	}{
		{"used", figure.Say("ama.external.used"), used},
		{"not_positive", figure.Say("ama.external.not_positive"), d.notPositive},
		{"unmapped", figure.Say("ama.external.unmapped"), d.unmappedRows},
		{"set_aside", figure.Say("ama.external.set_aside"), aside},
		{"below_threshold", figure.Say("ama.external.below_threshold"), below + d.belowRestated},
		{"no_unit", figure.Say("ama.external.no_unit"), len(d.losses) - aside - used - below},
	}
	table := &figure.Table{ID: "ama.external.account", Title: figure.Say("ama.external.account"),
		Columns: []figure.Value{figure.Say("ama.column.fate"), figure.Say("common.rows")}}
	var parts []string
	for _, f := range fates {
		parts = append(parts, r.Add(figure.Figure{ID: "ama.external." + f.id, Label: f.label, Value: figure.Count(f.rows), Rule: rule}))
		if f.rows > 0 || f.id == "used" {
			table.Add(f.label, figure.Count(f.rows))
		}
	}
	r.Add(figure.Figure{ID: "ama.external.rows", Label: figure.Say("ama.external.rows"), Value: figure.Count(d.rows),
		Formula: figure.Say("ama.rows.total.formula"), Inputs: parts, Rows: []figure.Selector{{Set: string(dataset.ExternalLosses)}}})
	table.AddTotal(figure.Say("common.total"), figure.Count(d.rows))
	return table.Block()
}

// statistics sets the external losses beside the entity's own large ones.
func (d *externalData) statistics(units []*unit) figure.Block {
	kept := d.where(func(l *externalLoss) bool { return !l.setAside })
	var scaled, own []float64
	for _, l := range kept {
		scaled = append(scaled, l.scaled())
	}
	for _, u := range units {
		own = append(own, atOrAbove(u.amounts(), d.threshold)...)
	}
	names := []figure.Value{figure.Say("ama.external.column.all"), figure.Say("ama.external.column.filtered"),
		figure.Say("ama.external.column.scaled"), figure.Say("ama.external.column.own")}
	table := fit.DescriptionTable("ama.external.statistics", names,
		fit.Describe(unscaledAmounts(d.losses)), fit.Describe(unscaledAmounts(kept)), fit.Describe(scaled), fit.Describe(own))
	table.Title = figure.Say("ama.external.statistics")
	return table.Block()
}

func atOrAbove(amounts []float64, threshold float64) []float64 {
	return slices.DeleteFunc(slices.Clone(amounts), func(x float64) bool { return x < threshold })
}

// outliers lists what the filter set aside, as candidates for scenarios.
func (d *externalData) outliers() []figure.Block {
	aside := d.setAside()
	if len(aside) == 0 {
		return nil
	}
	table := &figure.Table{ID: "ama.external.outliers", Title: figure.Say("ama.external.outliers"), Columns: []figure.Value{
		figure.Say("common.date"), figure.Say("ama.column.unit"), figure.Say("ama.factor.region"), figure.Say("ama.factor.size"), figure.Say("common.amount")}}
	for _, l := range aside[:min(longestList, len(aside))] {
		var date, unit figure.Value
		if l.date != 0 {
			date = figure.Date(l.date)
		}
		if l.unit != nil {
			unit = l.unit.label()
		}
		table.Add(date, unit, figure.Text(l.region), figure.Text(l.size), figure.Money(l.amount))
	}
	if len(aside) > longestList {
		table.Note = figure.Say("ama.listed", figure.Count(longestList), figure.Count(len(aside)))
	}
	return []figure.Block{table.Block()}
}

// report shows the factor of each level, and the regression behind them.
func (s *scaling) report(r *figure.Results) []figure.Block {
	if len(s.dimensions) == 0 {
		return []figure.Block{figure.Paragraph(figure.Say("ama.external.not_scaled"))}
	}
	table := &figure.Table{ID: "ama.external.factors", Title: figure.Say("ama.external.factors"), Columns: []figure.Value{
		figure.Say("ama.column.category"), figure.Say("ama.column.level"), figure.Say("ama.column.effect"), figure.Say("ama.column.factor")}}
	taken := map[string]bool{}
	for _, dim := range s.dimensions {
		for _, level := range dim.levels() {
			name := idPart(level)
			for taken[name] {
				name = dim.name + "_" + name
			}
			taken[name] = true
			s.addFactor(r, dim, level, name)
			table.Add(factorLabel(dim.name), figure.Text(level), figure.Number(dim.effects[level]), figure.Number(dim.factor(level)))
		}
	}
	if s.regression == nil {
		return []figure.Block{table.Block()}
	}
	return []figure.Block{s.regressionTable(r), table.Block()}
}

func (s *scaling) addFactor(r *figure.Results, dim dimension, level, name string) {
	effect := figure.Figure{ID: "ama.external.effect." + name, Label: figure.Say("ama.external.effect", figure.Text(level)),
		Value: givenNumber(dim.effects[level]), Formula: fromKey("ama.external.effects." + dim.name)}
	factor := figure.Number(dim.factor(level))
	if s.regression != nil {
		const lastDigit = 1e-7
		effect.Value, factor = figure.Number(dim.effects[level]).Within(lastDigit), factor.Within(lastDigit*dim.factor(level))
		effect.Formula, effect.Rows = figure.Say("ama.external.effect.formula"), []figure.Selector{{Set: string(dataset.ExternalLosses)}}
	}
	s.factorIDs = append(s.factorIDs, r.Add(figure.Figure{ID: "ama.external.factor." + name,
		Label: figure.Say("ama.external.factor", figure.Text(level)), Value: factor, Rule: rule, Inputs: []string{r.Add(effect)},
		Formula: figure.Say("ama.external.factor.formula", figure.Text(dim.own), figure.Number(dim.effects[dim.own]))}))
}

func (s *scaling) regressionTable(r *figure.Results) figure.Block {
	fitted := s.regression
	r.Add(figure.Figure{ID: "ama.external.r_squared", Label: figure.Say("ama.external.r_squared"), Value: figure.Number(fitted.rSquared).Within(1e-8)})
	table := &figure.Table{ID: "ama.external.regression", Title: figure.Say("ama.external.regression"),
		Columns: []figure.Value{figure.Say("ama.column.category"), figure.Say("ama.column.level"), figure.Say("ama.column.losses"),
			figure.Say("ama.column.effect"), figure.Say("ama.column.se"), figure.Text("t"), figure.Say("ama.column.p_value")},
		Note: figure.Say("ama.external.regression.note", figure.Count(fitted.observations), figure.Count(s.ownLosses),
			figure.Brief(fitted.rSquared), figure.Brief(fitted.residualSD))}
	for _, c := range fitted.coefficients {
		level := figure.Text(c.level)
		if c.factor == "business_line" || c.factor == "event_type" {
			level = figure.Category(c.level)
		}
		cells := []figure.Value{factorLabel(c.factor), level, figure.Count(c.count), figure.Brief(c.estimate), {}, {}, {}}
		if c.aliased {
			cells[3] = figure.Value{}
		} else if c.se > 0 {
			cells[4], cells[5], cells[6] = figure.Brief(c.se), figure.Brief(c.t), chance(c.pValue)
		}
		table.Add(cells...)
	}
	return table.Block()
}

func factorLabel(name string) figure.Value {
	switch name {
	case "":
		return figure.Say("ama.factor.intercept")
	case "business_line", "event_type":
		return figure.Say("common." + name)
	}
	return figure.Say("ama.factor." + name)
}

// chance is a p-value to four places.
func chance(p float64) figure.Value { return figure.Number(math.Round(p*1e4) / 1e4) }

// idPart makes a provider's word fit to end a figure's id.
func idPart(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return '_'
	}, text)
}
