package solvency

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/compound"
	"regcap/internal/figure"
	"regcap/internal/outcome"
	"regcap/internal/random"
	"regcap/internal/solvency/market"
)

// batches cuts the paths into independent, stratified samples. The spread of a
// figure between them gives its error, which no formula for plain sampling would.
type batches struct{ count, paths int }

func newBatches(paths int) batches {
	const fewest, most, leastSize = 8, 32, 5000
	return batches{min(max(paths/leastSize, fewest), most), paths}
}

func (b batches) span(batch int) (first, end int) {
	return batch * b.paths / b.count, (batch + 1) * b.paths / b.count
}

// each works on every batch, on all cores.
func (b batches) each(ctx context.Context, work func(batch, first, end int)) error {
	return random.Each(ctx, "", b.count, func(i int) {
		first, end := b.span(i)
		work(i, first, end)
	})
}

// halfWidth is that of a 95% interval for the mean of the batches' figures.
func halfWidth(figures []float64) float64 {
	n := float64(len(figures))
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(variance(figures)/n)
}

func average(xs []float64) (mean float64) {
	for _, x := range xs {
		mean += x
	}
	return mean / float64(len(xs))
}

func variance(xs []float64) (squares float64) {
	mean := average(xs)
	for _, x := range xs {
		squares += (x - mean) * (x - mean)
	}
	return squares / float64(len(xs)-1)
}

// law is a loss: its own figures, and a way to sample it.
type law struct {
	result compound.Result
	// ascending fills out with a batch's outcomes in rising order.
	ascending func(batch int, out []float64)
}

// margin is one of the risks that the copula joins.
type margin struct {
	law
	// name is the margin's in [solvency.correlations], and keys its draws.
	name string
	risk outcome.Risk
	// parts add up to the margin, and follow its order. Only the market has any.
	parts []*margin
	under func(context.Context, stress) (law, error)
}

// stratified draws one outcome from each of equally likely strata. The last
// stratum is its own mean, so that a heavy tail counts in full in every batch.
func stratified(key *random.Key, exceeded, beyond func(chance float64) float64) func(int, []float64) {
	return func(batch int, out []float64) {
		stream, n := key.Path(batch), float64(len(out))
		stream.Uniforms(out)
		for k, u := range out {
			out[k] = exceeded((n - float64(k) - u) / n)
		}
		out[len(out)-1] = beyond(1 / n)
	}
}

// ordered samples a simulated loss, and any that go with it, in its own order.
func (s *insurer) ordered(by []float64) func(losses []float64) func(int, []float64) {
	order := make([]int32, len(by))
	for path := range order {
		order[path] = int32(path)
	}
	_ = s.batches.each(context.Background(), func(_, first, end int) { // too short to need cancelling
		slices.SortFunc(order[first:end], func(a, b int32) int { return cmp.Or(cmp.Compare(by[a], by[b]), cmp.Compare(a, b)) })
	})
	return func(losses []float64) func(int, []float64) {
		return func(batch int, out []float64) {
			first, end := s.batches.span(batch)
			for k, path := range order[first:end] {
				out[k] = losses[path]
			}
		}
	}
}

func (s *insurer) marketMargin(parts []market.Part) *margin {
	whole := parts[len(parts)-1]
	sampler := s.ordered(whole.Losses)
	m := &margin{name: "market", risk: whole.Risk, law: law{whole.Result, sampler(whole.Losses)}}
	for _, part := range parts[:len(parts)-1] {
		m.parts = append(m.parts, &margin{risk: part.Risk, law: law{part.Result, sampler(part.Losses)}})
	}
	m.under = func(ctx context.Context, st stress) (law, error) {
		if st.market == s.market && st.shock == (market.Shock{}) {
			return m.law, nil
		}
		losses, err := st.market.Rerun(ctx, s.cfg.paths(), st.shock, s.losses)
		if err != nil {
			return law{}, err
		}
		total := losses.Total()
		return law{compound.Summarise(total, s.levels...), s.ordered(total)(total)}, nil
	}
	return m
}

// record reports a line's loss, with charts of the sample that the total draws.
func (s *insurer) record(risk outcome.Risk, loss law) []figure.Block {
	const perBatch = 8192
	sample := make([]float64, perBatch*s.batches.count)
	for batch := range s.batches.count {
		loss.ascending(batch, sample[batch*perBatch:][:perBatch])
	}
	return append(risk.Record(s.results, loss.result), risk.Charts(loss.result, s.cfg.level(), compound.Sample{Losses: sample})...)
}
