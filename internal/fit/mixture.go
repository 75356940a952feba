package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// sigmaFloor keeps a component from collapsing on one value. It is a share of
// the standard deviation of the losses' logarithms.
const sigmaFloor = 0.05

// deepest is how many sigmas a component's mu may lie beyond a bound.
const deepest = 30

// component is a normal law of the standardised logarithm.
type component struct {
	weight, mu, sigma float64
}

// mixtureStarts cut the sample at these shares, one slice for each component.
var mixtureStarts = map[int][][]float64{
	2: {{0.5}, {0.2}, {0.8}, {0.95}, {0.05}},
	3: {{0.33, 0.67}, {0.1, 0.5}, {0.5, 0.9}, {0.1, 0.9}, {0.8, 0.97}, {0.03, 0.2}},
}

// mixture is the likelihood of lognormals that are each cut at the law's
// bounds, so that a weight is a share of the recorded losses.
type mixture struct {
	*logSample
	floor, ceiling float64
}

// logMass is the logarithm of a component's probability from y to the ceiling.
func (m mixture) logMass(c component, y float64) float64 {
	from, to := (y-c.mu)/c.sigma, (m.ceiling-c.mu)/c.sigma
	if to < -from {
		from, to = -to, -from
	}
	logS := dist.NormalLogSurvival(from)
	return logS + math.Log(-math.Expm1(dist.NormalLogSurvival(to)-logS))
}

// expect is the mean log-likelihood. If sums is not nil, it gets each
// component's share of the losses and of their first two powers.
func (m mixture) expect(parts []component, sums [][3]float64) float64 {
	var offsets, density [3]float64
	for j, c := range parts {
		offsets[j] = math.Log(c.weight/c.sigma) - logRoot2Pi - m.logMass(c, m.floor)
	}
	var value float64
	for _, n := range m.losses() {
		top, total := -inf, 0.0
		for j, c := range parts {
			z := (n.y - c.mu) / c.sigma
			if density[j] = offsets[j] - z*z/2; density[j] > top {
				top = density[j]
			}
		}
		for j := range parts {
			density[j] = math.Exp(density[j] - top)
			total += density[j]
		}
		value += n.weight * (top + math.Log(total))
		for j := range sums {
			share := n.weight * density[j] / total
			sums[j] = [3]float64{sums[j][0] + share, sums[j][1] + share*n.y, sums[j][2] + share*n.y*n.y}
		}
	}
	if m.floors != nil {
		for _, cut := range append([]node{{-inf, m.uncut()}}, m.thresholds()...) {
			var mass float64
			for _, c := range parts {
				mass += c.weight * math.Exp(m.logMass(c, cut.y)-m.logMass(c, m.floor))
			}
			if cut.weight > 0 {
				value -= cut.weight * math.Log(mass)
			}
		}
	}
	return value
}

// maximise is EM's second step, with the losses beyond the bounds as missing data.
func (m mixture) maximise(c component, sums [3]float64) component {
	if !(sums[0] > 1e-12) {
		return component{1e-12, c.mu, c.sigma}
	}
	logMass := m.logMass(c, m.floor)
	var first, second float64
	for _, end := range []node{{m.floor, 1}, {m.ceiling, -1}} {
		if z := (end.y - c.mu) / c.sigma; figure.IsFinite(z) {
			edge := end.weight * math.Exp(-z*z/2-logRoot2Pi)
			first, second = first+edge, second+z*edge
		}
	}
	mass, mean := math.Exp(logMass), sums[1]/sums[0]
	shift := mass*(mean-c.mu) - c.sigma*first
	square := mass*(sums[2]/sums[0]-2*mean*c.mu+c.mu*c.mu) + c.sigma*c.sigma*(1-mass-second)
	return component{sums[0], c.mu + shift, math.Sqrt(max(square-shift*shift, 1.1*sigmaFloor*sigmaFloor))}
}

// start runs EM from slices of the sample.
func (m mixture) start(shares []float64) []float64 {
	const rounds = 40
	nodes := slices.SortedFunc(slices.Values(m.losses()), func(a, b node) int { return cmp.Compare(a.y, b.y) })
	sums := make([][3]float64, len(shares)+1)
	var below float64
	for _, n := range nodes {
		j, _ := slices.BinarySearch(shares, below+n.weight/2)
		sums[j] = [3]float64{sums[j][0] + n.weight, sums[j][1] + n.weight*n.y, sums[j][2] + n.weight*n.y*n.y}
		below += n.weight
	}
	parts := make([]component, len(sums))
	for j, sum := range sums {
		parts[j] = mixture{floor: -inf, ceiling: inf}.maximise(component{sigma: 1}, sum)
	}
	for range rounds {
		clear(sums)
		m.expect(parts, sums)
		for j := range parts {
			parts[j] = m.maximise(parts[j], sums[j])
		}
	}
	var at []float64
	for _, c := range parts {
		place := c.mu
		if lowest := m.lowestMu(c.sigma); figure.IsFinite(lowest) {
			height := max(c.mu-lowest, 0.01)
			place = lowest + (height+math.Sqrt(height*(height+4)))/2
		}
		at = append(at, math.Log(c.weight/parts[0].weight), place, math.Sqrt(math.Log(c.sigma/sigmaFloor)))
	}
	return at[1:]
}

// lowestMu keeps a component from sinking so far below the threshold that what
// is left of it is narrower than the floor, or a Pareto law already.
func (m mixture) lowestMu(sigma float64) float64 {
	return m.floor - sigma/(1.0/deepest+sigmaFloor/sigma)
}

// components reads coordinates: for each, its log-odds against the first, and two
// that give mu and sigma and that turn back smoothly at their bounds.
func (m mixture) components(at []float64) []component {
	at = append([]float64{0}, at...)
	var parts []component
	var total float64
	for part := range slices.Chunk(at, 3) {
		c := component{math.Exp(part[0]), part[1], sigmaFloor * math.Exp(part[2]*part[2])}
		if lowest := m.lowestMu(c.sigma); figure.IsFinite(lowest) {
			d := math.Abs(c.mu - lowest)
			c.mu = lowest + d*d/(1+d)
		}
		parts, total = append(parts, c), total+c.weight
	}
	for j := range parts {
		parts[j].weight /= total
	}
	return parts
}

// spread is about the standard deviation of what the bounds leave of a component.
func (m mixture) spread(c component) float64 {
	return c.sigma / max(1, (m.floor-c.mu)/c.sigma, (c.mu-m.ceiling)/c.sigma)
}

// solve lets Newton's method finish what EM, which crawls near the top, began.
func (m mixture) solve(count int, warm []float64) summit {
	f := func(at []float64) float64 {
		parts := m.components(at)
		if slices.ContainsFunc(parts, func(c component) bool { return c.mu-m.ceiling > deepest*c.sigma }) {
			return -inf
		}
		return m.expect(parts, nil)
	}
	starts := [][]float64{warm}
	if warm == nil {
		starts = nil
		for _, shares := range mixtureStarts[count] {
			starts = append(starts, m.start(shares))
		}
	}
	for top := climbBest(f, starts, 3); ; top = climb(f, top.at) {
		narrowest := inf
		for _, c := range m.components(top.at) {
			narrowest = min(narrowest, m.spread(c))
		}
		if !m.refine(0.5 / narrowest) {
			return top
		}
	}
}

func fitMixture(spec dist.Spec, count int, p *points, warm []float64) (*SeverityFit, error) {
	f := newSeverityFit(spec, p, 3*count-1)
	if err := p.enoughFor(spec.Name, f.free); err != nil {
		return nil, err
	}
	s := p.logSample()
	m := mixture{s, s.standard(p.floor), s.standard(p.ceiling)}
	top := m.solve(count, warm)
	if !figure.IsFinite(top.value) {
		return nil, noMaximum(spec.Name)
	}
	f.logLik, f.warm = s.total(top.value), top.at
	parts := m.components(top.at)
	slices.SortStableFunc(parts, func(a, b component) int { return cmp.Compare(a.mu, b.mu) })
	var laws []dist.Part
	for j, weight := range roundWeights(parts) {
		law := dist.Lognormal{Mu: round(s.mean + s.sd*parts[j].mu), Sigma: round(s.sd * parts[j].sigma)}
		cut, err := dist.Truncate(law, p.floor, p.ceiling)
		if err != nil {
			return nil, noMaximum(spec.Name)
		}
		laws = append(laws, dist.Part{Weight: weight, Law: cut})
		f.Parameters = append(f.Parameters, Parameter{Name: fmt.Sprint("weight", j+1), Value: weight},
			Parameter{Name: fmt.Sprint("mu", j+1), Value: law.Mu}, Parameter{Name: fmt.Sprint("sigma", j+1), Value: law.Sigma})
		if m.spread(parts[j]) < 1.05*sigmaFloor {
			f.find(figure.Warning("variance-floor", figure.Say("fit.finding.variance_floor", figure.Text(spec.Name), figure.Money(round(cut.Quantile(0.5))))))
		}
	}
	f.Law = dist.NewMix(laws...)
	f.Untruncated, f.Notation = f.Law, f.Law.String()
	return f, nil
}

// roundWeights leaves the largest to make the sum 1.
func roundWeights(parts []component) []float64 {
	weights := make([]float64, len(parts))
	var largest int
	rest := 1.0
	for j, c := range parts {
		if c.weight > parts[largest].weight {
			largest = j
		}
		weights[j] = math.Round(c.weight*1e8) / 1e8
		rest -= weights[j]
	}
	weights[largest] = math.Round((weights[largest]+rest)*1e8) / 1e8
	return weights
}
