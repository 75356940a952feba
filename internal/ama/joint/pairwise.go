package joint

import (
	"cmp"
	"context"
	"math"
	"slices"

	"regcap/internal/copula"
)

// profile is what the pairwise method needs of one unit.
type profile struct {
	quantile, mean estimate
	// atMean is the chance that the total is at most its mean.
	atMean estimate
}

func (p profile) unexpected() float64 { return p.quantile.Value - p.mean.Value }

func (m *model) profiles(ctx context.Context, margins []*margin) ([]profile, error) {
	if err := cmp.Or(m.measure(ctx, margins...), m.tabulate(ctx, margins...)); err != nil {
		return nil, err
	}
	profiles := make([]profile, len(margins))
	for i, g := range margins {
		profiles[i] = profile{quantile: g.quantile, mean: estimate{Value: g.mean}, atMean: estimate{Value: 1}}
		if !math.IsInf(g.mean, 1) {
			// The nudge takes in an atom that sits on the mean.
			at := g.tabulated.CDF(g.mean * (1 + 1e-12))
			profiles[i].atMean = estimate{Value: at, Error: g.tabulated.CDF(g.mean*(1+m.lawTolerance())) - at}
		}
	}
	return profiles, nil
}

// pair is two units, and what the pairwise method makes of them.
type pair struct {
	a, b int
	// ratio is p / p+, and weight the share of the smaller unexpected loss that
	// counts.
	ratio, weight float64
	quantile      estimate
}

// pairing is the pairwise method on one set of profiles.
type pairing struct {
	profiles        []profile
	copula          *copula.Copula
	level, prudence float64
}

// join gives UL = U1 + U2 (p/p+)^(1/tan(pi xi/2)), and adds the means.
func (w pairing) join(a, b int) pair {
	first, second := w.profiles[a], w.profiles[b]
	p := pair{a: a, b: b, ratio: 1, weight: 1, quantile: plus(first.quantile, second.quantile)}
	smaller := min(first.unexpected(), second.unexpected())
	if !(smaller > 0) {
		return p
	}
	ratioAt := func(u, v float64) float64 {
		most := w.level - max(u, v)
		if most <= 0 {
			return 1
		}
		// Rounding must not pass for mass: a power near zero would magnify it.
		const noise = 1e-14
		return min(max(w.copula.Pair(a, b).Mass(u, w.level, v, w.level)-noise, 0)/most, 1)
	}
	power := 1 / math.Tan(math.Pi*w.prudence/2)
	p.ratio = ratioAt(first.atMean.Value, second.atMean.Value)
	p.weight = math.Pow(p.ratio, power)
	doubt := math.Abs(math.Pow(ratioAt(first.atMean.Value+first.atMean.Error, second.atMean.Value), power)-p.weight) +
		math.Abs(math.Pow(ratioAt(first.atMean.Value, second.atMean.Value+second.atMean.Error), power)-p.weight)
	p.quantile = minus(p.quantile, estimate{Value: (1 - p.weight) * smaller, Error: doubt*smaller + max(first.mean.Error, second.mean.Error)})
	return p
}

// total adds the pairs, and the units in none at their own VaR.
func (w pairing) total(pairs [][2]int) (total estimate) {
	paired := make([]bool, len(w.profiles))
	for _, p := range pairs {
		total = plus(total, w.join(p[0], p[1]).quantile)
		paired[p[0]], paired[p[1]] = true, true
	}
	for unit, p := range w.profiles {
		if !paired[unit] {
			total = plus(total, p.quantile)
		}
	}
	return total
}

// mostEnumerated units have all their pairings tried.
const mostEnumerated = 10

// extremes are the lowest and highest totals over all pairings.
func (w pairing) extremes() (lowest, highest estimate) {
	n := len(w.profiles)
	joined := grid[estimate](n, n)
	for a := range n {
		for b := a + 1; b < n; b++ {
			joined[a][b] = w.join(a, b).quantile
		}
	}
	lowest.Value, highest.Value = math.Inf(1), math.Inf(-1)
	var extend func(total estimate, free []int)
	extend = func(total estimate, free []int) {
		if len(free) == 0 {
			if total.Value < lowest.Value {
				lowest = total
			}
			if total.Value > highest.Value {
				highest = total
			}
			return
		}
		if len(free)%2 == 1 {
			extend(plus(total, w.profiles[free[0]].quantile), free[1:])
		}
		for i := 1; i < len(free); i++ {
			extend(plus(total, joined[free[0]][free[i]]), slices.Concat(free[1:i], free[i+1:]))
		}
	}
	extend(estimate{}, upTo(n))
	return lowest, highest
}

func upTo(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// choosePairs takes the named pairs, and then pairs the other units by
// descending Kendall's tau.
func (m *model) choosePairs(tau func(a, b int) float64) (pairs [][2]int) {
	var candidates [][2]int
	for a := range m.names {
		for b := a + 1; b < len(m.names); b++ {
			candidates = append(candidates, [2]int{a, b})
		}
	}
	taus := grid[float64](len(m.names), len(m.names))
	for _, p := range candidates {
		taus[p[0]][p[1]] = tau(p[0], p[1])
	}
	slices.SortStableFunc(candidates, func(p, q [2]int) int { return cmp.Compare(taus[q[0]][q[1]], taus[p[0]][p[1]]) })
	var named [][2]int
	for _, p := range m.Pairs {
		named = append(named, [2]int{slices.Index(m.names, p[0]), slices.Index(m.names, p[1])})
	}
	taken := make([]bool, len(m.names))
	for _, p := range append(named, candidates...) {
		if !taken[p[0]] && !taken[p[1]] {
			pairs, taken[p[0]], taken[p[1]] = append(pairs, p), true, true
		}
	}
	return pairs
}
