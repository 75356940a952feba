package reserve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/figure"
)

// significant is the p-value under which a test is worth a finding.
const significant = 0.05

func (p *reporter) glmBlocks() []figure.Block {
	var scale, deviance, pValue, freedom figure.Value
	if g := p.glm; g != nil {
		scale, freedom = figure.Number(g.scale), figure.Count(g.freedom)
		deviance, pValue = p.devianceTest()
	}
	tests := []string{
		p.add(figure.Figure{ID: "odp.scale", Label: figure.Say("reserve.odp_scale"), Value: scale, Formula: figure.Say("reserve.formula.odp_scale"), Rule: ruleODP, Rows: p.rows}),
		p.add(figure.Figure{ID: "odp.degrees_of_freedom", Label: figure.Say("reserve.freedom"), Value: freedom, Formula: figure.Say("reserve.formula.freedom"), Rows: p.rows[:1]}),
		p.add(figure.Figure{ID: "odp.scaled_deviance", Label: figure.Say("reserve.deviance"), Value: deviance, Formula: figure.Say("reserve.formula.deviance"),
			Inputs: []string{p.id("odp.scale")}, Rows: p.rows}),
		p.add(figure.Figure{ID: "odp.deviance_p", Label: figure.Say("reserve.deviance_p"), Value: pValue, Formula: figure.Say("reserve.formula.deviance_p"),
			Inputs: []string{p.id("odp.scaled_deviance"), p.id("odp.degrees_of_freedom")}}),
	}
	if p.glm == nil {
		return nil
	}
	return append([]figure.Block{figure.Heading(figure.Say("reserve.heading.glm")), figure.List(tests...), p.estimateTable()}, p.residualCharts()...)
}

func (p *reporter) devianceTest() (deviance, pValue figure.Value) {
	scaled, defined := p.glm.scaledDeviance()
	if !defined {
		p.find(figure.Note("no-deviance", figure.Say("reserve.finding.no_deviance")))
		return figure.Value{}, figure.Value{}
	}
	chance := distuv.ChiSquared{K: float64(p.glm.freedom)}.Survival(scaled)
	if pValue = figure.Brief(chance); chance < significant {
		p.find(figure.Warning("glm-misfit", figure.Say("reserve.finding.misfit", pValue)))
	}
	return figure.Number(scaled), pValue
}

func (p *reporter) estimateTable() figure.Block {
	table := &figure.Table{ID: p.id("odp.estimates"), Note: figure.Say("reserve.table.estimates_note"), Columns: []figure.Value{
		figure.Say("reserve.column.parameter"), figure.Say("reserve.column.estimate"), figure.Say("reserve.column.error"),
		figure.Say("reserve.column.wald"), figure.Say("reserve.column.p"),
	}}
	for k, estimate := range p.glm.estimates {
		id, label := "odp.intercept", figure.Say("reserve.intercept")
		if j := k - len(p.origins) + 1; j > 0 {
			id, label = "odp.development."+p.developments[j], figure.Say("reserve.development_effect", figure.Text(p.developments[j]))
		} else if k > 0 {
			id, label = "odp.origin."+p.origins[k], figure.Say("reserve.origin_effect", figure.Text(p.origins[k]))
		}
		spread := p.glm.standardError(k)
		p.add(figure.Figure{ID: id, Label: label, Value: figure.Number(estimate), Formula: figure.Say("reserve.formula.effect"), Rule: ruleODP, Rows: p.rows})
		p.add(figure.Figure{ID: id + ".se", Label: figure.Say("reserve.error_of", label), Value: figure.Number(spread),
			Formula: figure.Say("reserve.formula.effect_se"), Inputs: []string{p.id("odp.scale")}, Rows: p.rows})
		var wald, pValue figure.Value
		if z := estimate / spread; spread > 0 {
			wald, pValue = figure.Number(figure.Round(z*z, 5)), figure.Brief(math.Erfc(math.Abs(z)/math.Sqrt2))
		}
		table.Add(label, figure.Number(estimate), figure.Number(spread), wald, pValue)
	}
	return table.Block()
}

func (p *reporter) residualCharts() []figure.Block {
	residuals := p.glm.residuals()
	if len(residuals) == 0 {
		return nil
	}
	height := figure.Axis{Label: figure.Say("reserve.axis.residual"), Kind: figure.KindNumber}
	against := func(title figure.Value, axis figure.Axis, x func(residual) float64) figure.Block {
		points := figure.Series{Style: figure.StylePoints}
		for _, r := range residuals {
			points.X, points.Y = append(points.X, x(r)), append(points.Y, r.value)
		}
		zero := figure.Series{Style: figure.StyleDashed, X: []float64{slices.Min(points.X), slices.Max(points.X)}, Y: []float64{0, 0}}
		return figure.Chart{Kind: figure.ChartXY, Title: title, X: axis, Y: height, Series: []figure.Series{points, zero}, Half: true}.Block()
	}
	counted := func(label figure.Value) figure.Axis { return figure.Axis{Label: label, Kind: figure.KindCount} }
	first := figure.Text(p.origins[0])
	return []figure.Block{
		against(figure.Say("reserve.chart.by_origin"), counted(figure.Say("reserve.axis.origin", first)), func(r residual) float64 { return float64(r.origin + 1) }),
		against(figure.Say("reserve.chart.by_development"), counted(figure.Say("reserve.axis.development")), func(r residual) float64 { return float64(r.development + 1) }),
		against(figure.Say("reserve.chart.by_calendar"), counted(figure.Say("reserve.axis.calendar", first)), func(r residual) float64 { return float64(r.origin + r.development + 1) }),
		against(figure.Say("reserve.chart.by_fitted"), figure.Axis{Label: figure.Say("reserve.axis.fitted"), Kind: figure.KindMoney, Log: true}, func(r residual) float64 { return r.fitted }),
		normalPlot(residuals, height),
		p.paymentChart(),
	}
}

func normalPlot(residuals []residual, height figure.Axis) figure.Block {
	points, n := figure.Series{Style: figure.StylePoints}, float64(len(residuals))
	for k, r := range residuals {
		points.X, points.Y = append(points.X, mathext.NormalQuantile((float64(k)+0.5)/n)), append(points.Y, r.value)
	}
	slices.Sort(points.Y)
	ends := []float64{points.X[0], -points.X[0]}
	return figure.Chart{
		Kind: figure.ChartXY, Title: figure.Say("reserve.chart.normal"), Half: true, Y: height,
		X:      figure.Axis{Label: figure.Say("reserve.axis.normal"), Kind: figure.KindNumber},
		Series: []figure.Series{points, {Style: figure.StyleDashed, X: ends, Y: ends}},
	}.Block()
}

func (p *reporter) paymentChart() figure.Block {
	chart := figure.Chart{
		Kind: figure.ChartBars, Title: figure.Say("reserve.table.calendar"), Half: true,
		Y: figure.Axis{Label: figure.Say("reserve.column.payments"), Kind: figure.KindMoney}, Series: []figure.Series{{Y: p.payments()}},
	}
	for period := range p.horizon() {
		chart.Categories = append(chart.Categories, figure.Text(p.futureLabel(period)))
	}
	return chart.Block()
}
