package fit

import (
	"math"
	"slices"
	"sort"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// solveGPD profiles xi out, and climbs in t = log(1 + top xi/scale), where top
// is the largest excess. The likelihood is unbounded below xi = -1, and as xi
// grows if a loss equals the lowest value, so only a peak between them counts.
func solveGPD(p *points, lowest float64, warm []float64) (solution, error) {
	top := p.highest - lowest
	losses, cuts := excessesOver(p.x, lowest, top), excessesOver(p.floors, lowest, top)
	if p.floors == nil && p.floor > lowest {
		cuts.exact = []node{{(p.floor - lowest) / top, 1}}
	}
	profile := func(t float64) (value, xi, scale float64) {
		if t == 0 {
			t = 1e-100
		}
		theta := math.Expm1(t)
		sum := losses.meanLog1p(theta)
		xi = sum - cuts.meanLog1p(theta)
		if !(xi > -1) {
			return -inf, xi, 0
		}
		return -math.Log(xi/theta) - 1 - sum, xi, top * xi / theta
	}
	f := func(at []float64) float64 {
		value, _, _ := profile(at[0])
		return value
	}
	furthest := 4 - losses.lowestLog
	peak := summit{value: -inf}
	if warm != nil {
		peak = climb(f, warm)
	}
	if !(peak.flattest > 1e-9) || peak.at[0] > furthest+1 {
		peak = climbPeaks(f, -14, furthest, 1)
	}
	found := solution{family: "gpd", logLik: -inf}
	if peak.flattest > 1e-9 && peak.at[0] <= furthest+1 {
		_, xi, scale := profile(peak.at[0])
		found = solution{family: "gpd", values: []float64{xi, scale, lowest}, logLik: p.n() * (peak.value - math.Log(top)), at: peak.at}
	}
	// The limit at xi = -1 is uniform. It ends just past the largest loss, even when rounded.
	uniform := solution{family: "gpd", values: []float64{-1, top * (1 + 1e-7), lowest}, logLik: -p.n() * (math.Log(top) + cuts.meanLog1p(-1))}
	if math.IsInf(found.logLik, -1) && p.n()*(f([]float64{furthest})-math.Log(top)) > uniform.logLik {
		return found, noMaximum("gpd")
	}
	return found.orLimit(p, uniform)
}

// excesses are shares of the largest. Binned ones serve unless the law ends
// near that, where the likelihood is not smooth.
type excesses struct {
	exact, binned []node
	lowestLog     float64
}

func excessesOver(amounts []float64, lowest, top float64) excesses {
	var e excesses
	var logs []float64
	for _, x := range amounts {
		if share := (x - lowest) / top; share > 0 {
			e.exact, logs = append(e.exact, node{share, 1 / float64(len(amounts))}), append(logs, math.Log(share))
			e.lowestLog = min(e.lowestLog, logs[len(logs)-1])
		}
	}
	if len(logs) > 4*exactUpTo {
		e.binned = compress(logs, 1.0/16, len(amounts))
		for i := range e.binned {
			e.binned[i].y = math.Exp(e.binned[i].y)
		}
	}
	return e
}

func (e excesses) meanLog1p(theta float64) float64 {
	nodes := e.exact
	if e.binned != nil && theta > -0.5 {
		nodes = e.binned
	}
	var sum float64
	for _, n := range nodes {
		sum += n.weight * math.Log1p(theta*n.y)
	}
	return sum
}

// Tail is the part of a sample that a splice or a fit of peaks treats apart.
type Tail struct {
	// From is the threshold, which the tail's losses strictly exceed.
	From  float64
	Count int
	// Share is the tail's probability.
	Share float64
	// Reason says why an automatic threshold is where it is, and is else null.
	Reason figure.Value
}

// tailLevels are the quantiles that an automatic threshold may sit at.
var tailLevels = []float64{0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 0.99}

// chooseTail takes the lowest threshold at which, and at the next two, the
// Anderson-Darling test accepts a GPD. Failing that, it takes the 95th percentile.
func chooseTail(p *points) (from float64, reason figure.Value) {
	const fewest, run = 50, 3
	sorted := p.sorted()
	var first, passed int
	for i, level := range tailLevels {
		tail := p.within(thresholdAt(sorted, level), inf)
		if len(tail.x) < fewest || passed == run {
			break
		}
		if passed++; !looksPareto(tail) {
			first, passed = i+1, 0
		}
	}
	if passed == 0 {
		return thresholdAt(sorted, 0.95), figure.Say("fit.tail.fallback")
	}
	return thresholdAt(sorted, tailLevels[first]), figure.Say("fit.tail.accepted", figure.Percent(tailLevels[first]))
}

// thresholdAt is a quantile, rounded unless that would move losses across it.
func thresholdAt(sorted []float64, level float64) float64 {
	exact := quantile(sorted, level)
	upTo := func(x float64) int { return sort.Search(len(sorted), func(i int) bool { return sorted[i] > x }) }
	if upTo(round(exact)) == upTo(exact) {
		return round(exact)
	}
	return exact
}

func looksPareto(tail *points) bool {
	found, err := solveGPD(tail, tail.floor, nil)
	if err != nil || found.atBoundary {
		return false
	}
	law := dist.GPD{Xi: found.values[0], Scale: found.values[1], Min: tail.floor}
	return measureLosses(law, tail)[slices.Index(distanceMeasures[:], AD)] < criticalAD(law.Xi)
}

// criticalAD is near the 5% point of the Anderson-Darling statistic of a GPD
// with both parameters estimated, from 1.3 at xi = -0.5 to 0.77 at xi = 1.
func criticalAD(xi float64) float64 { return 0.72 + 0.255*math.Exp(-1.7*max(xi, -0.5)) }
