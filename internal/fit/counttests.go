package fit

import (
	"context"
	"math"
	"slices"
	"sort"

	"regcap/internal/dist"
	"regcap/internal/random"
)

// mostCells bounds the work of measuring large counts, which share cells.
const mostCells = 1000

// cell is the counts above the cell before, and up to top.
type cell struct {
	top int
	// seen is the share of the sample in the cell; the rest are the law's.
	seen, chance, cdf, survival float64
}

// cellsOf covers the sample and all but a millionth of the law. The last cell
// is open above.
func cellsOf(law dist.Frequency, t tally) []cell {
	lo, hi := min(law.Quantile(1e-6), int(t.rows[0].X)), max(law.Quantile(1-1e-6), int(t.highest()))
	stride := (hi-lo)/mostCells + 1
	cells := make([]cell, (hi-lo+stride-1)/stride+2)
	last := len(cells) - 1
	a, b, recursive := law.Panjer()
	for i := range cells[:last] {
		c := &cells[i]
		c.top = lo + i*stride
		switch {
		case i == 0:
			c.cdf = law.CDF(c.top)
			c.chance = c.cdf
		case stride == 1 && recursive && i > 1 && cells[i-1].chance > 1e-200:
			c.chance = max(a+b/float64(c.top), 0) * cells[i-1].chance
		case stride == 1:
			c.chance = dist.PMF(law, c.top)
		case cells[i-1].cdf < 0.5:
			c.chance = law.CDF(c.top) - cells[i-1].cdf
		default:
			c.chance = law.Survival(c.top-stride) - law.Survival(c.top)
		}
		if i > 0 {
			c.cdf = cells[i-1].cdf + c.chance
		}
	}
	cells[last] = cell{top: math.MaxInt, chance: law.Survival(cells[last-1].top), cdf: 1}
	for i := last - 1; i >= 0; i-- {
		cells[i].survival = cells[i+1].survival + cells[i+1].chance
	}
	for _, row := range t.rows {
		cells[(int(row.X)-lo+stride-1)/stride].seen += row.P / t.n
	}
	return cells
}

// measureCounts uses the discrete forms of the statistics, in which sums over
// the counts replace integrals. Chi-square pools cells until each expects 5.
func measureCounts(law dist.Frequency, t tally) distances {
	const fewest = 5
	var ks, ad, upper, chi, msd, seenAbove, seen, expected float64
	cells := cellsOf(law, t)
	for _, c := range slices.Backward(cells) {
		gap := c.survival - seenAbove
		ks, msd = max(ks, math.Abs(gap)), msd+c.seen*gap*gap
		if c.survival > 0 && c.cdf > 0 {
			ad += t.n * gap * gap * c.chance / (c.cdf * c.survival)
			upper += t.n * (gap / c.survival) * (gap / c.survival) * c.chance
		}
		if c.seen > 0 && c.chance == 0 {
			ad, upper = inf, inf
		}
		seenAbove, seen, expected = seenAbove+c.seen, seen+t.n*c.seen, expected+t.n*c.chance
		if expected >= fewest && t.n*(c.cdf-c.chance) >= fewest {
			chi, seen, expected = chi+(seen-expected)*(seen-expected)/expected, 0, 0
		}
	}
	chi += (seen - expected) * (seen - expected) / expected
	return distances{ks, ad, upper, math.Round(chi*1e12) / 1e12, msd}.finiteOrInf()
}

// measure adds what only a study needs.
func (f *FrequencyFit) measure(t tally) {
	if f.partial {
		return
	}
	d := measureCounts(f.Law, t)
	f.distances = &d
	for i := range f.Parameters {
		switch parameter := &f.Parameters[i]; {
		case parameter.Given || f.AtBoundary:
		case parameter.Name == "mean":
			parameter.StandardError = math.Sqrt(f.Law.Variance() / t.n)
		case parameter.Name == "size" && !f.moments && len(f.Spec.Args) == 0:
			// The size and the mean are orthogonal.
			profile := func(at []float64) float64 {
				return t.logLik(dist.NegBin{Size: parameter.Value * math.Exp(at[0]), Mu: t.mean}) / t.n
			}
			for _, e := range standardErrors(profile, []float64{0}, t.n) {
				parameter.StandardError = e * parameter.Value
			}
		}
	}
}

func (f *FrequencyFit) test(ctx context.Context, t tally, options Options) (err error) {
	draw := countSampler(f.Law, int(math.Round(t.n)))
	once := func(stream *random.Stream) (distances, bool) {
		sample := newTally(draw(stream))
		if !(sample.mean > 0) {
			return distances{}, false
		}
		again, err := estimateCounts(f.Spec, sample, f.moments)
		if err != nil {
			return distances{}, false
		}
		return measureCounts(again.Law, sample), true
	}
	f.pValues, err = bootstrap(ctx, options, f.Name, *f.distances, func() replicate { return once })
	return err
}

// countSampler draws n counts by inversion, one by one if they are few. Else it
// halves the range of values again and again, sharing them out by a binomial draw.
func countSampler(law dist.Frequency, n int) func(*random.Stream) []dist.Atom {
	const oneByOne, longestTable = 2000, 100_000
	lo, hi := law.Quantile(1e-15), law.Quantile(1-1e-15)
	cdf := func(k int) float64 { return law.CDF(k) }
	if hi-lo < longestTable {
		table := make([]float64, hi-lo+1)
		for i := range table {
			table[i] = law.CDF(lo + i)
		}
		cdf = func(k int) float64 { return table[k-lo] }
	}
	return func(stream *random.Stream) (rows []dist.Atom) {
		if n <= oneByOne {
			for range n {
				u := stream.Uniform()
				rows = append(rows, dist.Atom{X: float64(lo + sort.Search(hi-lo, func(i int) bool { return cdf(lo+i) >= u })), P: 1})
			}
			return rows
		}
		var share func(n, from, to int, below, upTo float64)
		share = func(n, from, to int, below, upTo float64) {
			if n == 0 {
				return
			}
			if from == to || upTo <= below {
				rows = append(rows, dist.Atom{X: float64(from), P: float64(n)})
				return
			}
			middle := from + (to-from)/2
			split := min(max(cdf(middle), below), upTo)
			lower := dist.Binomial{N: n, P: (split - below) / (upTo - below)}.Quantile(stream.Uniform())
			share(lower, from, middle, below, split)
			share(n-lower, middle+1, to, split, upTo)
		}
		share(n, lo, hi, 0, 1)
		return rows
	}
}
