package fit

import (
	"math"
	"slices"
	"sort"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

const (
	// chartedFits is the most laws that one chart can tell apart.
	chartedFits = 4
	curvePoints = 80
	// cloudPoints is about the most losses that a chart shows.
	cloudPoints = 150
)

func amountAxis(label figure.Value) figure.Axis {
	return figure.Axis{Label: label, Kind: figure.KindMoney, Log: true}
}

func halfChart(title figure.Value, x, y figure.Axis, series ...figure.Series) figure.Chart {
	return figure.Chart{Kind: figure.ChartXY, Title: title, X: x, Y: y, Series: series, Half: true}
}

// Charts are the density, Q-Q, log-log tail and mean-excess plots, and the
// stability of the tail's shape if the best fit has a tail of its own.
func (s *SeverityStudy) Charts() []figure.Block {
	if s.data.lowest == s.data.highest {
		return nil
	}
	blocks := []figure.Block{s.densityChart(), s.quantileChart(), s.TailChart(), s.meanExcessChart()}
	if s.Best.Tail != nil {
		blocks = append(blocks, s.stabilityCharts()...)
	}
	return blocks
}

func (s *SeverityStudy) charted() []*SeverityFit {
	fits := []*SeverityFit{s.Best}
	for _, f := range s.Fits[1:] {
		if !f.AtBoundary && len(fits) < chartedFits {
			fits = append(fits, f)
		}
	}
	return fits
}

// survival is a share of all of the losses, even for a fit of peaks, which has
// none below its threshold.
func (f *SeverityFit) survival(x float64) float64 {
	if f.Tail == nil || f.tail != nil {
		return f.Law.Survival(x)
	}
	if x < f.Tail.From {
		return math.NaN()
	}
	return f.Tail.Share * f.Law.Survival(x)
}

// logSpaced runs from lowest to highest in equal ratios.
func logSpaced(lowest, highest float64, steps int) []float64 {
	x := make([]float64, steps+1)
	for i := range x {
		x[i] = lowest * math.Pow(highest/lowest, float64(i)/float64(steps))
	}
	x[steps] = highest
	return x
}

// shownRanks picks places in a sorted sample: each of the largest, and fewer
// and fewer of the rest.
func shownRanks(n int) []int {
	var ranks []int
	growth := math.Pow(float64(n), 1.0/cloudPoints) - 1
	for fromTop := 1; fromTop < n; fromTop += max(min(int(float64(fromTop)*growth), n/40), 1) {
		ranks = append(ranks, n-fromTop)
	}
	ranks = append(ranks, 0)
	slices.Reverse(ranks)
	return ranks
}

// densityChart is a histogram of the losses' logarithms under the fitted laws.
func (s *SeverityStudy) densityChart() figure.Block {
	x := s.data.sorted()
	edges := logSpaced(x[0], x[len(x)-1], min(max(int(math.Sqrt(s.data.n())), 5), 40))
	bars := figure.Series{Name: figure.Say("fit.chart.observed"), Style: figure.StyleHistogram}
	for i, edge := range edges[:len(edges)-1] {
		end := sort.SearchFloat64s(x, edges[i+1])
		if i == len(edges)-2 {
			end = len(x)
		}
		bars.X = append(bars.X, math.Sqrt(edge*edges[i+1]))
		bars.Y = append(bars.Y, float64(end-sort.SearchFloat64s(x, edge))/s.data.n()/math.Log(edges[1]/edges[0]))
	}
	chart := halfChart(figure.Say("fit.chart.density"), amountAxis(figure.Say("fit.chart.loss")),
		figure.Axis{Label: figure.Say("fit.chart.density_axis"), Kind: figure.KindNumber}, bars)
	grid := logSpaced(x[0], x[len(x)-1], curvePoints)
	for _, f := range s.charted() {
		curve := figure.Series{Name: figure.Text(f.Name), Style: figure.StyleLine}
		for i, from := range grid[:curvePoints] {
			curve.X = append(curve.X, math.Sqrt(from*grid[i+1]))
			curve.Y = append(curve.Y, (f.survival(from)-f.survival(grid[i+1]))/math.Log(grid[1]/grid[0]))
		}
		chart.Series = append(chart.Series, curve)
	}
	return chart.Block()
}

// quantileChart plots the losses against the best law's quantiles.
func (s *SeverityStudy) quantileChart() figure.Block {
	x := s.Best.data.sorted()
	cloud := figure.Series{Name: figure.Text(s.Best.Name), Style: figure.StylePoints}
	for _, i := range shownRanks(len(x)) {
		cloud.X, cloud.Y = append(cloud.X, s.Best.Law.Quantile((float64(i)+0.5)/float64(len(x)))), append(cloud.Y, x[i])
	}
	ends := []float64{x[0], x[len(x)-1]}
	return halfChart(figure.Say("fit.chart.quantiles"), amountAxis(figure.Say("fit.chart.fitted_quantile")), amountAxis(figure.Say("fit.chart.loss")),
		cloud, figure.Series{Name: figure.Say("fit.chart.perfect"), Style: figure.StyleDashed, X: ends, Y: ends}).Block()
}

// TailChart plots the chance of a larger loss on two logarithmic axes.
func (s *SeverityStudy) TailChart() figure.Block {
	x := s.data.sorted()
	cloud := figure.Series{Name: figure.Say("fit.chart.observed"), Style: figure.StylePoints}
	for _, i := range shownRanks(len(x)) {
		cloud.X, cloud.Y = append(cloud.X, x[i]), append(cloud.Y, 1-(float64(i)+0.5)/s.data.n())
	}
	chart := halfChart(figure.Say("fit.chart.tail"), amountAxis(figure.Say("fit.chart.loss")),
		figure.Axis{Label: figure.Say("fit.chart.survival"), Kind: figure.KindNumber, Log: true}, cloud)
	for _, f := range s.charted() {
		curve := figure.Series{Name: figure.Text(f.Name), Style: figure.StyleLine}
		for _, amount := range logSpaced(max(x[0], f.data.lowest), 2*x[len(x)-1], curvePoints) {
			if survival := f.survival(amount); survival > 0.02/s.data.n() {
				curve.X, curve.Y = append(curve.X, amount), append(curve.Y, survival)
			}
		}
		chart.Series = append(chart.Series, curve)
	}
	chart.Marks = s.marks()
	return chart.Block()
}

func (s *SeverityStudy) marks() []figure.Mark {
	if s.Best.Tail == nil {
		return nil
	}
	return []figure.Mark{{Label: figure.Say("fit.chart.threshold"), X: s.Best.Tail.From}}
}

// meanExcessChart plots the mean excess over each threshold, which is a
// straight line where the tail is a GPD.
func (s *SeverityStudy) meanExcessChart() figure.Block {
	x := s.data.sorted()
	sample := dist.NewEmpirical(x)
	cloud := figure.Series{Name: figure.Say("fit.chart.observed"), Style: figure.StylePoints}
	curve := figure.Series{Name: figure.Text(s.Best.Name), Style: figure.StyleLine}
	for _, i := range shownRanks(len(x)) {
		// The last few means are of too few losses to say anything.
		if i < len(x)-min(4, len(x)/2) && x[i] < x[len(x)-1] {
			cloud.X, cloud.Y = append(cloud.X, x[i]), append(cloud.Y, sample.Excess(x[i], inf))
		}
	}
	if len(cloud.X) > 0 {
		from, to := s.Best.data.lowest, cloud.X[len(cloud.X)-1]
		for i := 0.0; i <= 20 && from < to; i++ {
			u := from + (to-from)*i/20
			if excess := s.Best.Law.Excess(u, inf); excess < 5*slices.Max(cloud.Y) {
				curve.X, curve.Y = append(curve.X, u), append(curve.Y, excess)
			}
		}
	}
	chart := halfChart(figure.Say("fit.chart.mean_excess"), figure.Axis{Label: figure.Say("fit.chart.threshold"), Kind: figure.KindMoney},
		figure.Axis{Label: figure.Say("fit.chart.mean_excess"), Kind: figure.KindMoney}, cloud)
	if len(curve.X) > 1 {
		chart.Series = append(chart.Series, curve)
	}
	chart.Marks = s.marks()
	return chart.Block()
}

// stabilityCharts plots a GPD's shape against its threshold, with a 95% band.
// There is no chart if the losses are too few.
func (s *SeverityStudy) stabilityCharts() []figure.Block {
	const fewest, most, thresholds = 15, 5000, 24
	x := s.data.sorted()
	if len(x) < 4*fewest {
		return nil
	}
	shape := figure.Series{Name: figure.Say("fit.chart.shape"), Style: figure.StyleLine}
	upper, lower := figure.Series{Name: figure.Say("fit.chart.band"), Style: figure.StyleDashed}, figure.Series{Style: figure.StyleDashed}
	widest := min(s.data.n()*0.7, most)
	if s.Best.Tail != nil {
		widest = max(widest, min(1.5*float64(s.Best.Tail.Count), s.data.n()-1))
	}
	var warm []float64
	for _, count := range logSpaced(widest, fewest, thresholds) {
		from := x[len(x)-1-int(count+0.4)]
		tail := s.data.within(from, inf)
		if tail.enoughFor("gpd", fewest-1) != nil {
			continue
		}
		found, err := solveGPD(tail, from, warm)
		if warm = found.at; err != nil || found.atBoundary {
			continue
		}
		xi := found.values[0]
		band := 1.96 * (1 + max(xi, -0.5)) / math.Sqrt(tail.n())
		shape.X, shape.Y, upper.Y, lower.Y = append(shape.X, from), append(shape.Y, xi), append(upper.Y, xi+band), append(lower.Y, xi-band)
	}
	if len(shape.X) < 2 {
		return nil
	}
	upper.X, lower.X = shape.X, shape.X
	chart := halfChart(figure.Say("fit.chart.stability"), amountAxis(figure.Say("fit.chart.threshold")),
		figure.Axis{Label: figure.Say("fit.chart.shape"), Kind: figure.KindNumber}, shape, upper, lower)
	chart.Marks = s.marks()
	return []figure.Block{chart.Block()}
}

// Charts plot the counts against each fit: their shares, and their CDF.
func (s *FrequencyStudy) Charts() []figure.Block {
	const mostBars = 30
	t := s.data
	lo, hi := max(int(t.rows[0].X)-1, 0), int(t.highest())+1
	stride := (hi-lo)/mostBars + 1
	seen := dist.NewCounts(t.rows)
	series := func(name figure.Value, law dist.Frequency, mass, cumulative figure.Style) (figure.Series, figure.Series) {
		shares, cdf := figure.Series{Name: name, Style: mass}, figure.Series{Name: name, Style: cumulative}
		for k := lo; k <= hi; k += stride {
			shares.X, shares.Y = append(shares.X, float64(k)+float64(stride-1)/2), append(shares.Y, law.CDF(k+stride-1)-law.CDF(k-1))
			cdf.X, cdf.Y = append(cdf.X, float64(k+stride-1)), append(cdf.Y, law.CDF(k+stride-1))
		}
		return shares, cdf
	}
	count, share := figure.Axis{Label: figure.Say("fit.chart.count"), Kind: figure.KindCount}, figure.Axis{Label: figure.Say("fit.chart.share"), Kind: figure.KindPercent}
	bars, dots := series(figure.Say("fit.chart.observed"), seen, figure.StyleHistogram, figure.StylePoints)
	masses, sums := halfChart(figure.Say("fit.chart.counts"), count, share, bars), halfChart(figure.Say("fit.chart.cumulative"), count, share, dots)
	for i, f := range s.Fits {
		if i == 0 || !f.AtBoundary {
			shares, cdf := series(figure.Text(f.Name), f.Law, figure.StyleLine, figure.StyleLine)
			masses.Series, sums.Series = append(masses.Series, shares), append(sums.Series, cdf)
		}
	}
	return []figure.Block{masses.Block(), sums.Block()}
}
