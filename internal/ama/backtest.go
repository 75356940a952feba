package ama

import (
	"context"
	"math"
	"slices"
	"strconv"

	"regcap/internal/compound"
	"regcap/internal/figure"
)

// rejectedBelow is the p-value, shared among the units, at which too many
// exceptions are a finding.
const rejectedBelow = 0.05

var backtestLevels = [...]float64{0.9, 0.95}

// record is monthly totals and the model's quantiles for them.
type record struct {
	totals    []float64
	quantiles [len(backtestLevels)]compound.Estimate
}

func (rec record) exceptions(level int) (count int) {
	for _, total := range rec.totals {
		if q := rec.quantiles[level]; total > q.Value+q.Error {
			count++
		}
	}
	return count
}

// kupiec is the p-value of the likelihood-ratio test that each of so many
// months is an exception with the chance 1-level.
func kupiec(exceptions, months int, level float64) float64 {
	term := func(observed int, p float64) float64 {
		if observed == 0 {
			return 0
		}
		return float64(observed) * math.Log(float64(observed)/(p*float64(months)))
	}
	halfRatio := term(exceptions, 1-level) + term(months-exceptions, level)
	return math.Erfc(math.Sqrt(max(halfRatio, 0)))
}

// monthlyRecord is nil for a unit with no data, or with a law that has no month.
func (m *model) monthlyRecord(ctx context.Context, u *unit) (*record, error) {
	if len(u.cells) == 0 || u.settings.ScenariosOnly {
		return nil, nil
	}
	// Only recorded losses can be compared, so nothing is extrapolated.
	recorded := u.laws
	recorded.threshold = 0
	parts, err := u.parts(recorded, oneMonth, stageControls)
	rec := &record{totals: u.monthly(m.history.window)}
	for i := 0; i < len(backtestLevels) && err == nil; i++ {
		rec.quantiles[i], err = compound.VaR(ctx, parts, backtestLevels[i], comparisonTolerance)
	}
	if err != nil {
		return nil, unlessFault(err)
	}
	return rec, nil
}

func (m *model) backtest(ctx context.Context, r *figure.Results) ([]figure.Block, error) {
	if m.history == nil {
		return []figure.Block{figure.Paragraph(figure.Say("ama.backtest.no_data"))}, nil
	}
	records := make([]*record, len(m.units))
	err := m.eachUnit(ctx, "back-testing units", func(i int, u *unit) (err error) {
		records[i], err = m.monthlyRecord(ctx, u)
		return err
	})
	if err != nil {
		return nil, err
	}
	months := m.history.window.months()
	table := &figure.Table{ID: "ama.backtest", Columns: []figure.Value{figure.Say("ama.column.unit")}}
	for _, level := range backtestLevels {
		table.Columns = append(table.Columns, figure.Say("ama.column.quantile", givenPercent(level)),
			figure.Say("ama.column.exceptions", figure.Brief(float64(months)*(1-level))), figure.Say("ama.column.p_value"))
	}
	whole := record{totals: make([]float64, months)}
	for i, u := range m.units {
		if records[i] == nil {
			table.Note = figure.Say("ama.backtest.untested")
			continue
		}
		table.Add(m.judgeRecord(r, u.id("backtest"), u.label(), *records[i])...)
		whole.add(*records[i])
	}
	if len(table.Rows) == 0 {
		return []figure.Block{figure.Paragraph(table.Note)}, nil
	}
	subject := figure.Say("ama.backtest.all_units")
	if total := m.judgeRecord(r, "ama.backtest", subject, whole); len(table.Rows) > 1 {
		table.AddTotal(total...)
	}
	return []figure.Block{figure.Paragraph(figure.Say("ama.backtest.intro", figure.Count(months))), whole.chart(), table.Block()}, nil
}

func (rec *record) add(other record) {
	for month, total := range other.totals {
		rec.totals[month] += total
	}
	for i, q := range other.quantiles {
		rec.quantiles[i].Value += q.Value
		rec.quantiles[i].Error += q.Error
	}
}

// judgeRecord adds a record's figures and findings, and returns its row.
func (m *model) judgeRecord(r *figure.Results, prefix string, subject figure.Value, rec record) []figure.Value {
	cells := []figure.Value{subject}
	for i, level := range backtestLevels {
		at, shown := "@"+strconv.FormatFloat(level, 'f', -1, 64), givenPercent(level)
		exceptions, months := rec.exceptions(i), len(rec.totals)
		p := kupiec(exceptions, months, level)
		quantile := r.Add(figure.Figure{ID: prefix + ".quantile" + at, Label: figure.Say("ama.backtest.quantile", subject, shown),
			Value: m.widened(rec.quantiles[i]).Money(), Formula: figure.Say("ama.backtest.quantile.formula")})
		counted := r.Add(figure.Figure{ID: prefix + ".exceptions" + at, Label: figure.Say("ama.backtest.exceptions", subject, shown),
			Value: figure.Count(exceptions), Inputs: []string{quantile, "ama.window.months"}})
		r.Add(figure.Figure{ID: prefix + ".p_value" + at, Label: figure.Say("ama.backtest.p_value", subject, shown), Value: figure.Number(p).Within(1e-8 * p),
			Formula: figure.Say("ama.backtest.p_value.formula"), Inputs: []string{counted}})
		if float64(exceptions) > float64(months)*(1-level) && p*float64(len(m.units)) < rejectedBelow {
			r.Find(figure.Warning("backtest-failed", figure.Say("ama.finding.backtest", subject, figure.Count(exceptions), figure.Count(months), shown, chance(p))))
		}
		cells = append(cells, r.Value(quantile), figure.Count(exceptions), chance(p))
	}
	return cells
}

func (rec record) chart() figure.Block {
	months := make([]float64, len(rec.totals))
	for i := range months {
		months[i] = float64(i + 1)
	}
	chart := figure.Chart{Kind: figure.ChartXY, Title: figure.Say("ama.backtest.chart"),
		X:      figure.Axis{Label: figure.Say("ama.backtest.month"), Kind: figure.KindCount},
		Y:      figure.Axis{Label: figure.Say("common.amount"), Kind: figure.KindMoney, Log: !slices.Contains(rec.totals, 0)},
		Series: []figure.Series{{Name: figure.Say("ama.backtest.observed"), Style: figure.StylePoints, X: months, Y: rec.totals}}}
	for i, level := range backtestLevels {
		q := rec.quantiles[i].Value
		chart.Series = append(chart.Series, figure.Series{Name: figure.Say("ama.column.quantile", givenPercent(level)), Style: figure.StyleDashed,
			X: []float64{1, float64(len(months))}, Y: []float64{q, q}})
	}
	return chart.Block()
}
