package copula

import (
	"cmp"
	"math"
	"slices"
)

// Coefficient is a measure of association with the two-sided p-value of the
// hypothesis that there is none.
type Coefficient struct{ Value, P float64 }

// Association holds the three usual correlations of two samples.
type Association struct{ Pearson, Kendall, Spearman Coefficient }

// associate measures two samples of one length, given with their ranks.
// Neither may be constant.
func associate(x, y, xRanks, yRanks []float64) Association {
	return Association{Pearson: pearson(x, y), Kendall: kendall(xRanks, yRanks), Spearman: pearson(xRanks, yRanks)}
}

func pearson(x, y []float64) Coefficient {
	x, y = standardised(x), standardised(y)
	r := 0.0
	for i := range x {
		r += float64(x[i] * y[i])
	}
	r = max(-1, min(r, 1))
	_, p := CorrelationTest(r, len(x))
	return Coefficient{r, p}
}

// standardised has mean 0 and a sum of squares of 1.
func standardised(x []float64) []float64 {
	scale := max(slices.Max(x), -slices.Min(x))
	mean, squares, out := 0.0, 0.0, make([]float64, len(x))
	for _, value := range x {
		mean += value / scale
	}
	for i, value := range x {
		out[i] = value/scale - mean/float64(len(x))
		squares += float64(out[i] * out[i])
	}
	for i := range out {
		out[i] /= math.Sqrt(squares)
	}
	return out
}

func ascending(x []float64) []int {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
	return order
}

// runs calls visit with each run of equal values, from the lowest up, and
// with how many values lie below it.
func runs(x []float64, visit func(members []int, below int)) {
	order := ascending(x)
	for first, end := 0, 0; first < len(x); first = end {
		for end < len(x) && x[order[end]] == x[order[first]] {
			end++
		}
		visit(order[first:end], first)
	}
}

// ranks count from 1, and tied values share their mean rank.
func ranks(x []float64) []float64 {
	out := make([]float64, len(x))
	runs(x, func(members []int, below int) {
		for _, i := range members {
			out[i] = float64(below) + float64(len(members)+1)/2
		}
	})
	return out
}

// ties holds, over the runs of t equal values, the sums of t(t-1),
// t(t-1)(t-2) and t(t-1)(2t+5).
type ties struct{ pairs, triples, spread float64 }

func (s *ties) add(t float64) {
	s.pairs += t * (t - 1)
	s.triples += t * (t - 1) * (t - 2)
	s.spread += t * (t - 1) * (2*t + 5)
}

// kendall is tau-b of two sets of ranks, with the normal test that allows for
// ties. A Fenwick tree counts the concordant pairs in n log n steps.
func kendall(x, y []float64) Coefficient {
	tree := make([]int, len(y)+1)
	upTo := func(rank int) (count int) {
		for ; rank > 0; rank &= rank - 1 {
			count += tree[rank]
		}
		return count
	}
	var inX, inY, all ties
	excess := 0
	runs(x, func(members []int, below int) {
		inX.add(float64(len(members)))
		for _, i := range members {
			excess += upTo(int(y[i])-1) - (below - upTo(int(y[i])))
		}
		for _, i := range members {
			for rank := int(y[i]); rank < len(tree); rank += rank & -rank {
				tree[rank]++
			}
		}
	})
	runs(y, func(members []int, _ int) { inY.add(float64(len(members))) })
	all.add(float64(len(x)))
	variance := (all.spread-inX.spread-inY.spread)/18 + inX.pairs*inY.pairs/(2*all.pairs) + inX.triples*inY.triples/(9*all.triples)
	tau := 2 * float64(excess) / math.Sqrt((all.pairs-inX.pairs)*(all.pairs-inY.pairs))
	return Coefficient{tau, math.Erfc(math.Abs(float64(excess)) / math.Sqrt(2*variance))}
}
