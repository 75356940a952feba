package compound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/figure"
)

const (
	// z95 is the half-width of a normal's central 95%.
	z95 = 1.959963984540054
	// batches is how many batches a sample is dealt into, path by path.
	batches = 32
	// fewestBeyond is how many paths must lie on each side of a VaR for the
	// interval from order statistics to hold.
	fewestBeyond = 10
)

// Summarise gives the statistics of simulated losses, which may be negative.
// Each error is the half-width of a 95% interval. The sample is left as it is.
// An empty sample, or one with a NaN, gives NaN, which figure.Results refuses.
func Summarise(sample []float64, levels ...float64) Result {
	n := float64(len(sample))
	mean := floats.SumCompensated(sample) / n
	var result Result
	if math.IsNaN(mean) && (n == 0 || slices.ContainsFunc(sample, math.IsNaN)) {
		broken := Estimate{mean, mean}
		result.Mean, result.SD = broken, broken
		for _, level := range levels {
			result.Levels = append(result.Levels, Measures{level, broken, broken, broken})
		}
		return result
	}
	result.Mean, result.SD = moments(sample, mean)
	for i, quantile := range quantiles(sample, levels) {
		level := levels[i]
		excess := meanExcess(sample, quantile.Value)
		result.Levels = append(result.Levels, Measures{
			Level: level,
			VaR:   quantile,
			TCE:   Estimate{quantile.Value + excess.Value/(1-level), excess.Error / (1 - level)},
			UL:    Estimate{quantile.Value - mean, math.Hypot(quantile.Error, result.Mean.Error)},
		})
		if beyond := min(level, 1-level); n*beyond < fewestBeyond-1e-6 {
			result.Findings = append(result.Findings, figure.Warning("few-paths", figure.Say("compound.too_few_paths",
				figure.Count(len(sample)), figure.Percent(level), figure.Count(int(math.Ceil(fewestBeyond/beyond-1e-3))))))
		}
	}
	return result
}

// SampleVaR is the VaR alone of a sample that is not empty and has no NaN.
func SampleVaR(sample []float64, level float64) Estimate {
	return quantiles(sample, []float64{level})[0]
}

// Rank is the place of the VaR, counted from 0, among n sorted outcomes.
func Rank(n int, level float64) int {
	// In binary 0.999 x 1000 may be a hair over 999.
	return min(max(int(math.Ceil(float64(n)*level*(1-1e-14)))-1, 0), n-1)
}

func moments(sample []float64, mean float64) (average, deviation Estimate) {
	var second, fourth float64
	for _, x := range sample {
		square := float64((x - mean) * (x - mean))
		second += square
		fourth += float64(square * square)
	}
	n := float64(len(sample))
	sd := math.Sqrt(second / max(n-1, 1))
	deviation.Value = sd
	if sd > 0 {
		deviation.Error = z95 * math.Sqrt(max(fourth-second*second/n, 0)) / n / (2 * sd)
	}
	return Estimate{mean, z95 * sd / math.Sqrt(n)}, deviation
}

// meanExcess is the mean of max(x - threshold, 0), with its error from batches.
func meanExcess(sample []float64, threshold float64) Estimate {
	var sums [batches]float64
	for i, x := range sample {
		if x > threshold {
			sums[i%batches] += x - threshold
		}
	}
	used := sums[:min(batches, len(sample))]
	k, n := float64(len(used)), float64(len(sample))
	total := floats.SumCompensated(used)
	_, spread := moments(used, total/k)
	student := distuv.StudentsT{Sigma: 1, Nu: max(k-1, 1)}.Quantile(0.975)
	return Estimate{total / n, student * spread.Value * math.Sqrt(k) / n}
}

func quantiles(sample []float64, levels []float64) []Estimate {
	n := len(sample)
	var ranks []int
	for _, level := range levels {
		rank, reach := Rank(n, level), int(math.Ceil(z95*math.Sqrt(float64(n)*level*(1-level))))
		ranks = append(ranks, max(rank-reach, 0), rank, min(rank+reach, n-1))
	}
	values := orderStatistics(sample, ranks)
	estimates := make([]Estimate, len(levels))
	for i := range estimates {
		estimates[i] = Estimate{values[3*i+1], (values[3*i+2] - values[3*i]) / 2}
	}
	return estimates
}

// orderStatistics gives the values that sorting would put at the ranks.
func orderStatistics(sample []float64, ranks []int) []float64 {
	if len(ranks) == 0 {
		return nil
	}
	work := slices.Clone(sample)
	placeAll(work, 0, slices.Compact(slices.Sorted(slices.Values(ranks))))
	values := make([]float64, len(ranks))
	for i, rank := range ranks {
		values[i] = work[rank]
	}
	return values
}

// placeAll places each of the rising ranks in x, which starts at rank first.
func placeAll(x []float64, first int, ranks []int) {
	if len(ranks) == 0 {
		return
	}
	middle := (len(ranks) - 1) / 2
	k := ranks[middle] - first
	place(x, k)
	placeAll(x[:k], first, ranks[:middle])
	placeAll(x[k+1:], first+k+1, ranks[middle+1:])
}

// place rearranges x so that nothing before x[k] is larger and nothing after
// it smaller. As in Floyd and Rivest's selection, the pivot comes from a
// subsample, so that one pass leaves little to do.
func place(x []float64, k int) {
	for len(x) > 64 {
		var probes [63]float64
		for i := range probes {
			probes[i] = x[i*len(x)/len(probes)]
		}
		slices.Sort(probes[:])
		// Aim a little towards the middle, so that k falls in the short part.
		aim := k * len(probes) / len(x)
		if aim > len(probes)/2 {
			aim -= 2
		} else {
			aim += 2
		}
		below, above := partition(x, probes[aim])
		switch {
		case k < below:
			x = x[:below]
		case k >= above:
			x, k = x[above:], k-above
		default:
			return
		}
	}
	slices.Sort(x)
}

// partition leaves x[:below] <= pivot <= x[above:], and the pivot between them.
// The pivot is one of x.
func partition(x []float64, pivot float64) (below, above int) {
	i, j := 0, len(x)-1
	for i <= j {
		for x[i] < pivot {
			i++
		}
		for x[j] > pivot {
			j--
		}
		if i <= j {
			x[i], x[j] = x[j], x[i]
			i, j = i+1, j-1
		}
	}
	return j + 1, i
}
