package solvency

import (
	"context"
	"math"
	"slices"
	"strings"

	"regcap/internal/adjust"
	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/figure"
	"regcap/internal/outcome"
)

const (
	idCapital  = "solvency.capital"
	idOwnFunds = "solvency.own_funds"
	idRatio    = "solvency.ratio"
	idPaths    = "solvency.paths"
	idCopula   = "solvency.copula"
)

// report writes the sections on the insurer as a whole.
func (s *insurer) report(ctx context.Context, t *total) error {
	risk := outcome.Risk{ID: "solvency.total", Name: figure.Say("solvency.name.total"), Formula: figure.Say("solvency.formula.total")}
	for _, m := range t.margins {
		risk.Inputs = append(risk.Inputs, s.measureID(m.risk))
	}
	risk.Inputs = append(risk.Inputs, idCopula, idPaths)
	s.results.Add(figure.Figure{ID: idCopula, Label: figure.Say("solvency.copula"), Value: figure.Text(s.copulaText(t)), Formula: fixedOrDefault(idCopula)})
	measures := risk.Record(s.results, t.result)
	s.results.Headline = []string{idCapital, idOwnFunds, idRatio, risk.MeasureID("var", solvencyIILevel)}
	position, err := s.reportCapital(t, risk)
	if err != nil {
		return err
	}
	stresses, atRiskFree, err := s.reportStresses(ctx, t)
	if err != nil {
		return err
	}
	contributions, err := s.reportContributions(ctx, t, risk)
	if err != nil {
		return err
	}
	s.results.Show("solvency.total", figure.Say("solvency.title.total"), slices.Concat(
		[]figure.Block{figure.Paragraph(figure.Say("solvency.about.total", s.measureName())), figure.List(append(position, atRiskFree...)...)},
		measures, risk.Charts(t.result, s.cfg.level(), compound.Sample{Losses: t.losses}),
	)...)
	s.results.Show("solvency.contributions", figure.Say("solvency.title.contributions"), append(contributions, s.reportDependence(t, risk)...)...)
	if stresses != nil {
		s.results.Show("solvency.stresses", figure.Say("solvency.title.stresses"), stresses...)
	}
	s.reportStandardFormula()
	s.reportLimits()
	return nil
}

func (s *insurer) copulaText(t *total) string {
	if len(t.margins) == 1 || s.cfg.Copula.IsZero() {
		return t.copula.String()
	}
	return s.cfg.Copula.String()
}

func (s *insurer) measureID(risk outcome.Risk) string {
	return risk.MeasureID(s.cfg.measure(), s.cfg.level())
}

func (s *insurer) measureName() figure.Value {
	if s.cfg.measure() == "var" {
		return figure.Say("solvency.measure.var", figure.Percent(s.cfg.level()))
	}
	return figure.Say("solvency.measure.tce", figure.Percent(s.cfg.level()))
}

// capital is what a total calls for, with the management adjustments that
// reportCapital has applied.
func (s *insurer) capital(result compound.Result) compound.Estimate {
	capital := floored(s.measured(result))
	adjustment, _ := s.results.Value(adjust.TotalID).Float()
	capital.Value += adjustment
	return floored(capital)
}

// ratio is own funds over a capital, or null if that is zero or infinite.
func (s *insurer) ratio(capital compound.Estimate) figure.Value {
	if capital.Value == 0 || math.IsInf(capital.Value, 0) {
		return figure.Value{}
	}
	ratio := s.cfg.OwnFunds.InexactFloat64() / capital.Value
	return figure.Percent(ratio).Within(ratio * capital.Error / capital.Value)
}

// minus is null where either side is infinite.
func minus(a, b compound.Estimate) figure.Value {
	if math.IsInf(a.Value, 0) || math.IsInf(b.Value, 0) {
		return figure.Value{}
	}
	return figure.Money(a.Value - b.Value).Within(math.Hypot(a.Error, b.Error))
}

func (s *insurer) reportCapital(t *total, risk outcome.Risk) ([]string, error) {
	const cents = 2
	measured := s.measured(t.result)
	filed, err := s.cfg.Adjustments.Apply(s.results, figure.Figure{ID: idCapital, Label: figure.Say("solvency.capital"), Value: floored(measured).Money(),
		Formula: figure.Say("solvency.formula.capital", s.measureName()), Inputs: []string{s.measureID(risk)}}, s.in.Period, cents)
	if err != nil {
		return nil, err
	}
	capital, funds := s.capital(t.result), compound.Estimate{Value: s.cfg.OwnFunds.InexactFloat64()}
	switch {
	case math.IsInf(capital.Value, 0):
		s.results.Find(figure.Blocking("no-capital", figure.Say("solvency.finding.no_capital")))
	case funds.Value < capital.Value:
		s.results.Find(figure.Warning("capital-shortfall", figure.Say("solvency.finding.shortfall", figure.Money(capital.Value-funds.Value))))
	}
	if capital.Value == 0 {
		s.results.Find(figure.Note("capital-floored", figure.Say("solvency.finding.floored", s.measureName(), measured.Money())))
	}
	both := []string{idOwnFunds, idCapital}
	return []string{
		s.results.Add(filed),
		s.results.Add(figure.Figure{ID: idOwnFunds, Label: figure.Say("solvency.own_funds"), Value: figure.ExactMoney(*s.cfg.OwnFunds, cents), Formula: fixedAt(idOwnFunds)}),
		s.results.Add(figure.Figure{ID: idRatio, Label: figure.Say("solvency.ratio"), Value: s.ratio(capital), Formula: figure.Say("solvency.formula.ratio"), Inputs: both}),
		s.results.Add(figure.Figure{ID: "solvency.surplus", Label: figure.Say("solvency.surplus"), Value: minus(funds, capital), Formula: figure.Say("solvency.formula.surplus"), Inputs: both}),
		s.results.Add(figure.Figure{ID: "solvency.capital_before_expected", Label: figure.Say("solvency.capital_before_expected"), Value: minus(measured, t.result.Mean),
			Formula: figure.Say("solvency.formula.before_expected", s.measureName()), Inputs: []string{s.measureID(risk), risk.ID + ".mean"}}),
	}, nil
}

// reportContributions sets each risk's own figures beside its share of the
// total's TCE. The market appears as its kinds of asset.
func (s *insurer) reportContributions(ctx context.Context, t *total, whole outcome.Risk) ([]figure.Block, error) {
	level, worst := s.cfg.level(), s.tails(t)
	table := &figure.Table{ID: "solvency.risks", Note: figure.Say("solvency.table.risks_note"),
		Columns: append(outcome.Brief(figure.Say("solvency.column.risk"), level), figure.Say("solvency.column.contribution"))}
	chart := figure.Chart{Kind: figure.ChartWaterfall, Title: figure.Say("solvency.chart.contributions", figure.Percent(level)),
		Y: figure.Axis{Label: figure.Say("compound.axis.loss"), Kind: figure.KindMoney}, Series: make([]figure.Series, 1)}
	show := func(name figure.Value, result compound.Result, share compound.Estimate) []figure.Value {
		chart.Categories, chart.Series[0].Y = append(chart.Categories, name), append(chart.Series[0].Y, share.Value)
		return append(outcome.Row(name, result, level), share.Money())
	}
	tce := outcome.At(t.result, level).TCE
	for i, m := range t.margins {
		for _, part := range append(slices.Clone(m.parts), m) {
			share := tce // all of it, or infinite
			if t.hasMean() && (len(t.margins) > 1 || part != m) {
				var err error
				if share, err = s.contribution(ctx, t, worst, part.law, t.ranks[i]); err != nil {
					return nil, err
				}
			}
			s.results.Add(figure.Figure{ID: "solvency.contribution" + strings.TrimPrefix(part.risk.ID, "solvency"), Label: figure.Say("solvency.contribution", part.risk.Name),
				Value: share.Money(), Formula: figure.Say("solvency.formula.contribution"), Inputs: []string{whole.MeasureID("tce", level), part.risk.MeasureID("tce", level)}})
			if part.parts == nil {
				table.Add(show(part.risk.Name, part.result, share)...)
			}
		}
	}
	if table.AddTotal(show(figure.Say("common.total"), t.result, tce)...); !t.hasMean() || len(table.Rows) < 3 {
		return []figure.Block{table.Block()}, nil
	}
	return []figure.Block{table.Block(), chart.Block()}, nil
}

// reportDependence shows what the copula is worth. VaR and TCE add up over
// comonotone risks, so that total needs no simulation.
func (s *insurer) reportDependence(t *total, whole outcome.Risk) []figure.Block {
	var summed compound.Estimate
	for _, m := range t.margins {
		summed = plus(summed, s.measured(m.result))
	}
	comonotone := s.results.Add(figure.Figure{ID: "solvency.comonotone", Label: figure.Say("solvency.comonotone", s.measureName()), Value: summed.Money(),
		Formula: figure.Say("solvency.formula.comonotone"), Inputs: whole.Inputs[:len(t.margins)]})
	benefit := s.results.Add(figure.Figure{ID: "solvency.diversification", Label: figure.Say("solvency.diversification"), Value: minus(summed, s.measured(t.result)),
		Formula: figure.Say("solvency.formula.diversification"), Inputs: []string{comonotone, s.measureID(whole)}})
	if t.copula.Family() == copula.Independent && len(t.margins) > 1 {
		finding := figure.Note("independent-risks", figure.Say("solvency.finding.independent_risks", s.measureName(), summed.Money(), s.measured(t.result).Money()))
		if len(s.lines) > 1 {
			finding = figure.Warning("independent-lines", figure.Say("solvency.finding.independent_lines", s.measureName(), summed.Money(), s.measured(t.result).Money()))
		}
		s.results.Find(finding)
	}
	blocks := []figure.Block{figure.List(idCopula, comonotone, benefit, idPaths)}
	if matrix := t.copula.Spec().Matrix; matrix != nil {
		table := &figure.Table{ID: "solvency.correlations", Title: figure.Say("solvency.table.correlations"), Columns: []figure.Value{figure.Text("")}}
		for i, m := range t.margins {
			cells := []figure.Value{figure.Say("solvency.numbered", figure.Count(i+1), m.risk.Name)}
			for _, rho := range matrix[i] {
				cells = append(cells, figure.Number(rho))
			}
			table.Columns = append(table.Columns, figure.Count(i+1))
			table.Add(cells...)
		}
		blocks = append(blocks, table.Block())
	}
	return blocks
}

func (s *insurer) reportLimits() {
	var (
		unwind float64
		inputs []string
	)
	for _, l := range s.lines {
		if l.reserve != nil {
			inputs = append(inputs, l.reserve.id()+".unwind")
			own, _ := s.results.Value(l.reserve.id() + ".unwind").Float()
			unwind += own
		}
	}
	s.results.Add(figure.Figure{ID: "solvency.unwind", Label: figure.Say("solvency.unwind"), Value: figure.Money(unwind), Formula: figure.Say("solvency.formula.unwind"), Inputs: inputs})
	s.results.Show("solvency.limits", figure.Say("solvency.title.limits"),
		figure.Paragraph(figure.Say("solvency.limit.horizon")), figure.List("solvency.unwind"),
		figure.Paragraph(figure.Say("solvency.limit.funds")), figure.List("solvency.capital_before_expected"),
		figure.Paragraph(figure.Say("solvency.limit.scr")),
		figure.Paragraph(figure.Say("solvency.limit.errors")),
	)
}
