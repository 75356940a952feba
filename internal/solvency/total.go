package solvency

import (
	"context"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/fault"
	"regcap/internal/outcome"
	"regcap/internal/random"
)

// total is the margins joined.
type total struct {
	margins []*margin
	copula  *copula.Copula
	// ranks[m][path] is the place, within the path's batch, of margin m's outcome.
	ranks  [][]int32
	losses []float64
	result compound.Result
}

// copulaFor builds the margins' copula as a stress leaves it.
func (s *insurer) copulaFor(names []string, st Stress) (*copula.Copula, error) {
	spec, key := s.cfg.Copula, "solvency.copula"
	var err error
	switch {
	case len(names) == 1:
		return copula.Fixed(copula.Independent, 1), nil
	case !st.Copula.IsZero():
		spec, key = st.Copula, "solvency.stresses"
	case spec.IsZero():
		spec.Family = copula.Independent
	case len(s.cfg.Correlations) > 0:
		if spec.Matrix, err = copula.Named("solvency.correlations", s.cfg.Correlations, names, spec.Rho); err != nil {
			return nil, err
		}
		spec.Rho = nil
	}
	joined, err := copula.New(tighten(spec, st.CorrelationShift), len(names))
	return joined, fault.Under(key, err)
}

// tighten moves each correlation a share of the way to 1.
func tighten(spec copula.Spec, share float64) copula.Spec {
	toward := func(rho float64) float64 { return min(rho+share*(1-rho), 1) }
	switch {
	case share == 0:
	case spec.Family == copula.Independent:
		spec.Family, spec.Rho = copula.Gaussian, &share
	case spec.Rho != nil:
		spec.Rho = new(toward(*spec.Rho))
	case spec.Matrix != nil:
		spec.Matrix = slices.Clone(spec.Matrix)
		for i, row := range spec.Matrix {
			spec.Matrix[i] = make([]float64, len(row))
			for j, rho := range row {
				spec.Matrix[i][j] = toward(rho)
			}
		}
	}
	return spec
}

// marginNames lists the margins in the order in which they are joined.
func (s *insurer) marginNames() (names []string) {
	if s.market.HasAssets() {
		names = append(names, "market")
	}
	for _, l := range s.lines {
		if l.reserve != nil {
			names = append(names, l.name+"_reserve")
		}
		if l.premium != nil {
			names = append(names, l.name+"_premium")
		}
	}
	return names
}

// newTotal joins the margins. A stress that leaves the copula alone keeps the
// base's ranks.
func (s *insurer) newTotal(ctx context.Context, margins []*margin, st Stress, base *total) (t *total, err error) {
	t = &total{margins: margins, losses: make([]float64, s.batches.paths)}
	if base != nil && st.Copula.IsZero() && st.CorrelationShift == 0 {
		t.copula, t.ranks = base.copula, base.ranks
	} else if err := s.drawRanks(ctx, t, st); err != nil {
		return nil, err
	}
	covariances := make([]float64, s.batches.count)
	err = s.batches.each(ctx, func(batch, first, end int) {
		outcomes, sums := make([]float64, end-first), t.losses[first:end]
		for i, m := range margins {
			m.ascending(batch, outcomes)
			for k, rank := range t.ranks[i][first:end] {
				sums[k] += outcomes[rank]
			}
			covariances[batch] -= variance(outcomes)
		}
		covariances[batch] += variance(sums)
	})
	if err != nil {
		return nil, err
	}
	if len(margins) == 1 {
		t.result = margins[0].result
		t.result.Findings = nil
		return t, nil
	}
	t.moments(covariances)
	return t, s.measure(ctx, t)
}

func (s *insurer) drawRanks(ctx context.Context, t *total, st Stress) (err error) {
	names := s.marginNames()
	if t.copula, err = s.copulaFor(names, st); err != nil {
		return err
	}
	for range names {
		t.ranks = append(t.ranks, make([]int32, s.batches.paths))
	}
	key := random.NewKey(s.in.Seed, "solvency.total")
	return s.batches.each(ctx, func(_, first, end int) {
		sampler, n := t.copula.Sampler(key, names), end-first
		path, uniforms := make([]float64, len(names)), make([]float64, n*len(names))
		for k := range n {
			sampler.Draw(first+k, path)
			for i, u := range path {
				uniforms[i*n+k] = u
			}
		}
		for i := range names {
			rank(uniforms[i*n:][:n], t.ranks[i][first:end])
		}
	})
}

// rank gives each uniform its place among them. They are spread evenly, so a
// counting sort leaves next to nothing for insertion to mend.
func rank(uniforms []float64, ranks []int32) {
	n := len(uniforms)
	bucket := func(u float64) int { return min(int(u*float64(n)), n-1) }
	starts, order := make([]int32, n+1), make([]int32, n)
	for _, u := range uniforms {
		starts[bucket(u)+1]++
	}
	for b := range n {
		starts[b+1] += starts[b]
	}
	for k, u := range uniforms {
		order[starts[bucket(u)]] = int32(k)
		starts[bucket(u)]++
	}
	for i := range order {
		for j := i; j > 0 && uniforms[order[j]] < uniforms[order[j-1]]; j-- {
			order[j], order[j-1] = order[j-1], order[j]
		}
	}
	for place, k := range order {
		ranks[k] = int32(place)
	}
}

// moments come from the margins' own, since a sample hides a heavy tail's
// variance. Only the covariances are the sample's.
func (t *total) moments(covariances []float64) {
	var mean, squares compound.Estimate
	if t.copula.Family() != copula.Independent {
		squares = compound.Estimate{Value: average(covariances), Error: halfWidth(covariances)}
	}
	for _, m := range t.margins {
		own := m.result
		mean = plus(mean, own.Mean)
		squares = plus(squares, compound.Estimate{Value: own.SD.Value * own.SD.Value, Error: 2 * own.SD.Value * own.SD.Error})
	}
	t.result.Mean, t.result.SD = mean, root(squares)
}

// plus adds estimates whose errors are independent.
func plus(a, b compound.Estimate) compound.Estimate {
	if math.IsInf(a.Value+b.Value, 0) {
		return compound.Estimate{Value: a.Value + b.Value}
	}
	return compound.Estimate{Value: a.Value + b.Value, Error: math.Hypot(a.Error, b.Error)}
}

func (t *total) hasMean() bool { return !math.IsInf(t.result.Mean.Value, 0) }

// measure takes VaR and TCE from all paths, and their errors from the batches.
func (s *insurer) measure(ctx context.Context, t *total) error {
	byBatch := make([][]compound.Measures, s.batches.count)
	err := s.batches.each(ctx, func(batch, first, end int) {
		byBatch[batch] = compound.Summarise(t.losses[first:end], s.levels...).Levels
	})
	if err != nil {
		return err
	}
	whole := compound.Summarise(t.losses, s.levels...)
	t.result.Levels, t.result.Findings = whole.Levels, whole.Findings
	for i := range t.result.Levels {
		var vars, tces []float64
		for _, levels := range byBatch {
			vars, tces = append(vars, levels[i].VaR.Value), append(tces, levels[i].TCE.Value)
		}
		m := &t.result.Levels[i]
		if m.VaR.Error, m.TCE.Error = halfWidth(vars), halfWidth(tces); !t.hasMean() {
			m.TCE = t.result.Mean
		}
	}
	return nil
}

// tail weighs the worst outcomes of a sample, splitting those at the VaR.
type tail struct{ threshold, atThreshold float64 }

func tailOf(losses []float64, level float64) tail {
	threshold := compound.SampleVaR(losses, level).Value
	var above, at float64
	for _, loss := range losses {
		if loss > threshold {
			above++
		} else if loss == threshold {
			at++
		}
	}
	return tail{threshold, (float64(len(losses))*(1-level) - above) / at}
}

func (t tail) weight(loss float64) float64 {
	switch {
	case loss > t.threshold:
		return 1
	case loss == t.threshold:
		return t.atThreshold
	}
	return 0
}

// contribution is a risk's mean over the total's worst outcomes.
func (s *insurer) contribution(ctx context.Context, t *total, worst []tail, of law, ranks []int32) (compound.Estimate, error) {
	share := 1 - s.cfg.level()
	pooled, own := make([]float64, s.batches.count), make([]float64, s.batches.count)
	err := s.batches.each(ctx, func(batch, first, end int) {
		outcomes := make([]float64, end-first)
		of.ascending(batch, outcomes)
		for path := first; path < end; path++ {
			x := outcomes[ranks[path]]
			pooled[batch] += worst[s.batches.count].weight(t.losses[path]) * x
			own[batch] += worst[batch].weight(t.losses[path]) * x
		}
		own[batch] /= float64(end-first) * share
	})
	return compound.Estimate{Value: average(pooled) * float64(s.batches.count) / (float64(s.batches.paths) * share), Error: halfWidth(own)}, err
}

// tails gives each batch's own tail and, last, that of all paths.
func (s *insurer) tails(t *total) (worst []tail) {
	for batch := range s.batches.count {
		first, end := s.batches.span(batch)
		worst = append(worst, tailOf(t.losses[first:end], s.cfg.level()))
	}
	return append(worst, tailOf(t.losses, s.cfg.level()))
}

// measured is the VaR or the TCE that sets the capital, before the floor.
func (s *insurer) measured(result compound.Result) compound.Estimate {
	at := outcome.At(result, s.cfg.level())
	if s.cfg.measure() == "var" {
		return at.VaR
	}
	return at.TCE
}

// floored keeps no error where the floor is sure to bind.
func floored(e compound.Estimate) compound.Estimate {
	if e.Value < 0 {
		return compound.Estimate{Error: max(e.Value+e.Error, 0)}
	}
	return e
}
