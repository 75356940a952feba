package compound

import (
	"math"
	"slices"

	"regcap/internal/figure"
)

// Marks are the vertical lines for a result's mean, and for the VaR and TCE at
// each of its levels. Those that do not exist are left out.
func (r Result) Marks() []figure.Mark {
	marks := []figure.Mark{{Label: figure.Say("common.mean"), X: r.Mean.Value}}
	for _, m := range r.Levels {
		marks = append(marks,
			figure.Mark{Label: figure.Say("compound.mark.var", figure.Percent(m.Level)), X: m.VaR.Value},
			figure.Mark{Label: figure.Say("compound.mark.tce", figure.Percent(m.Level)), X: m.TCE.Value})
	}
	return slices.DeleteFunc(marks, func(m figure.Mark) bool { return !figure.IsFinite(m.X) })
}

const (
	bins        = 120
	curvePoints = 200
	// outside is the probability that a chart may leave out at each end.
	outside = 0.001
)

// Chart is a histogram of the law, wide enough for the marks.
func (l *Law) Chart(title figure.Value, marks ...figure.Mark) figure.Chart {
	from, to := widen(l.Quantile(outside), l.Quantile(0.99), marks)
	chart := newChart(title, figure.Say("compound.axis.probability"), marks)
	chart.Series = []figure.Series{histogram(figure.Value{}, from, to, l.CDF)}
	return chart
}

// TailChart shows the chance of exceeding each total, on logarithmic axes. It
// stays readable where a heavy tail squeezes a histogram into its first bar.
func (l *Law) TailChart(title figure.Value, marks ...figure.Mark) figure.Chart {
	top := l.Survival(0) * 0.99
	bottom := min(1e-4, top/100)
	for _, mark := range marks {
		if s := l.Survival(mark.X); s > 0 {
			bottom = min(bottom, s/3)
		}
	}
	curve := figure.Series{Style: figure.StyleLine}
	for i := range curvePoints {
		s := top * math.Pow(bottom/top, math.Pow(float64(i)/(curvePoints-1), 1.5))
		curve.X, curve.Y = append(curve.X, l.InverseSurvival(s)), append(curve.Y, s)
	}
	chart := newChart(title, figure.Say("compound.axis.exceeded"), marks)
	chart.Series = []figure.Series{curve}
	chart.X.Log, chart.Y.Log = curve.X[curvePoints-1] > 20*curve.X[0], true
	return chart
}

// Sample is simulated losses, with a name for the legend if there are several.
type Sample struct {
	Name   figure.Value
	Losses []float64
}

// Histogram shows the share of each sample's paths in the same bins, wide
// enough for the marks. The first is drawn as bars and the others as outlines.
func Histogram(title figure.Value, marks []figure.Mark, samples ...Sample) figure.Chart {
	chart := newChart(title, figure.Say("compound.axis.share"), marks)
	from, to := rangeOf(samples, marks)
	for i, sample := range samples {
		bars := histogram(sample.Name, from, to, tally(sample.Losses, from, to, bins))
		if i > 0 {
			bars.Style = figure.StyleLine
		}
		chart.Series = append(chart.Series, bars)
	}
	return chart
}

// DistributionChart shows each sample's distribution function.
func DistributionChart(title figure.Value, marks []figure.Mark, samples ...Sample) figure.Chart {
	chart := newChart(title, figure.Say("compound.axis.cumulative"), marks)
	from, to := rangeOf(samples, marks)
	for _, sample := range samples {
		cdf, curve := tally(sample.Losses, from, to, curvePoints), figure.Series{Name: sample.Name, Style: figure.StyleLine}
		for i := range curvePoints + 1 {
			x := from + (to-from)*float64(i)/curvePoints
			curve.X, curve.Y = append(curve.X, x), append(curve.Y, cdf(x))
		}
		chart.Series = append(chart.Series, curve)
	}
	return chart
}

func newChart(title, height figure.Value, marks []figure.Mark) figure.Chart {
	return figure.Chart{
		Kind:  figure.ChartXY,
		Title: title,
		X:     figure.Axis{Label: figure.Say("compound.axis.loss"), Kind: figure.KindMoney},
		Y:     figure.Axis{Label: height, Kind: figure.KindPercent},
		Marks: marks,
	}
}

func rangeOf(samples []Sample, marks []figure.Mark) (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	for _, sample := range samples {
		if n := len(sample.Losses); n > 0 {
			ends := orderStatistics(sample.Losses, []int{Rank(n, outside), Rank(n, 0.995)})
			from, to = min(from, ends[0]), max(to, ends[1])
		}
	}
	if !(from <= to) {
		from, to = 0, 0
	}
	return widen(from, to, marks)
}

// widen stretches a range over the marks, and rounds its ends so that a
// processor's last bits cannot move the bins.
func widen(from, to float64, marks []figure.Mark) (float64, float64) {
	for _, mark := range marks {
		from, to = min(from, mark.X), max(to, mark.X)
	}
	margin := (to - from) / 20
	if !(margin > 1e-6*math.Abs(to)) {
		margin = max(math.Abs(to)/20, 1e-3)
	}
	unit := math.Pow(10, math.Floor(math.Log10(margin)))
	low := math.Floor((from-margin)/unit) * unit
	if from >= 0 {
		low = max(low, 0)
	}
	return low, math.Ceil((to+margin)/unit) * unit
}

func histogram(name figure.Value, from, to float64, cdf func(float64) float64) figure.Series {
	bars := figure.Series{Name: name, Style: figure.StyleHistogram}
	width, below := (to-from)/bins, cdf(from)
	if from == 0 {
		below = cdf(-width) // the years with no loss belong in the first bar
	}
	for i := range bins {
		upTo := cdf(from + float64(i+1)*width)
		// Rounding noise would differ between processors.
		bars.X, bars.Y = append(bars.X, from+(float64(i)+0.5)*width), append(bars.Y, math.Round((upTo-below)*1e9)/1e9)
		below = upTo
	}
	return bars
}

// tally gives a sample's distribution function at the edges of equal bins.
func tally(sample []float64, from, to float64, bins int) func(float64) float64 {
	// One more bin lies before the first edge.
	width := (to - from) / float64(bins)
	upTo := make([]int, bins+2)
	for _, x := range sample {
		if x <= to {
			upTo[min(int(max(math.Ceil((x-from)/width)+1, 0)), bins+1)]++
		}
	}
	for i := 1; i < len(upTo); i++ {
		upTo[i] += upTo[i-1]
	}
	return func(edge float64) float64 {
		return float64(upTo[int(math.Round((edge-from)/width))+1]) / float64(max(len(sample), 1))
	}
}
