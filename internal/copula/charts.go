package copula

import (
	"math"

	"regcap/internal/figure"
)

// charts compare the most dependent pair of columns with a copula.
func (s *Study) charts(c *Copula) []figure.Block {
	pair := s.sample.strongest()
	u := s.sample.byRanks()
	x := figure.Axis{Label: figure.Say("copula.rank_of", figure.Text(s.sample.names[pair.i])), Kind: figure.KindNumber}
	y := figure.Axis{Label: figure.Say("copula.rank_of", figure.Text(s.sample.names[pair.j])), Kind: figure.KindNumber}
	model, title := c.Pair(pair.i, pair.j), s.sample.title(pair)
	diagonal, tails := diagonalCharts(u[pair.i], u[pair.j], model, title)
	blocks := []figure.Block{scatter(u[pair.i], u[pair.j], x, y, title), contour(model, x, y), diagonal, tails}
	if len(u) > 2 {
		blocks = append(blocks, heatMap(figure.Say("copula.kendall"), s.sample.names, s.sample.Kendall()))
	}
	return blocks
}

func scatter(u, v []float64, x, y figure.Axis, title figure.Value) figure.Block {
	const mostPoints = 1500
	points := figure.Series{Style: figure.StylePoints}
	count := min(len(u), mostPoints)
	for i := range count {
		row := i * len(u) / count
		points.X, points.Y = append(points.X, u[row]), append(points.Y, v[row])
	}
	return figure.Chart{
		Kind: figure.ChartXY, Title: figure.Say("copula.scatter", title), X: x, Y: y, Series: []figure.Series{points}, Half: true,
	}.Block()
}

// contour draws the density's logarithm: the density itself is all corners.
func contour(model Pair, x, y figure.Axis) figure.Block {
	const cells, floor = 30, -4
	chart := figure.Chart{Kind: figure.ChartContour, Title: figure.Say("copula.contour", figure.Text(string(model.family))), X: x, Y: y, Half: true}
	for row := range cells {
		heights := make([]float64, cells)
		for column := range heights {
			heights[column] = math.Round(max(model.logDensity((float64(column)+0.5)/cells, (float64(row)+0.5)/cells), floor)*1e3) / 1e3
		}
		chart.Series = append(chart.Series, figure.Series{Y: heights})
	}
	return chart.Block()
}

// diagonalCharts draw C(t, t), and the chance that both margins are beyond t
// given that one is, which tends to the tail dependence at each end.
func diagonalCharts(u, v []float64, model Pair, title figure.Value) (diagonal, tails figure.Block) {
	const steps = 50
	observed := func(t float64) (share float64) {
		for row := range u {
			if u[row] <= t && v[row] <= t {
				share++
			}
		}
		return share / float64(len(u))
	}
	curves := []struct {
		name  figure.Value
		style figure.Style
		at    func(float64) float64
	}{
		{figure.Say("copula.observed"), figure.StylePoints, observed},
		{figure.Text(string(model.family)), figure.StyleLine, func(t float64) float64 { return model.CDF(t, t) }},
		{figure.Say("copula.independent"), figure.StyleDashed, func(t float64) float64 { return t * t }},
	}
	level := figure.Axis{Label: figure.Say("copula.level"), Kind: figure.KindNumber}
	whole := figure.Chart{
		Kind: figure.ChartXY, Title: figure.Say("copula.diagonal", title), Half: true,
		X: level, Y: figure.Axis{Label: figure.Say("copula.both_below"), Kind: figure.KindNumber},
	}
	ends := whole
	ends.Title, ends.Y.Label = figure.Say("copula.concentration", title), figure.Say("copula.both_beyond")
	for _, curve := range curves {
		section, ratio := figure.Series{Name: curve.name, Style: curve.style}, figure.Series{Name: curve.name, Style: curve.style}
		for i := 1; i < steps; i++ {
			t := float64(i) / steps
			height := curve.at(t)
			both := height / t
			if t > 0.5 {
				both = (1 - 2*t + height) / (1 - t)
			}
			section.X, section.Y = append(section.X, t), append(section.Y, height)
			ratio.X, ratio.Y = append(ratio.X, t), append(ratio.Y, math.Round(max(0, min(both, 1))*1e6)/1e6)
		}
		whole.Series, ends.Series = append(whole.Series, section), append(ends.Series, ratio)
	}
	return whole.Block(), ends.Block()
}

func heatMap(title figure.Value, names []string, m Matrix) figure.Block {
	chart := figure.Chart{Kind: figure.ChartHeatMap, Title: title, Y: figure.Axis{Kind: figure.KindNumber}}
	for i, row := range m {
		series := figure.Series{Name: figure.Text(names[i])}
		for _, x := range row {
			series.Y = append(series.Y, math.Round(x*100)/100)
		}
		chart.Categories, chart.Series = append(chart.Categories, series.Name), append(chart.Series, series)
	}
	return chart.Block()
}
