package compound

import (
	"context"
	"math"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// approximate gives the single-loss approximation. It has no error bound of its
// own, so each error is its distance from the transform's figure.
func (t *total) approximate(ctx context.Context, levels []float64, tolerance float64) (Result, error) {
	result, err := t.measure(ctx, byTransform, levels, tolerance)
	if err != nil {
		return Result{}, err
	}
	beside := func(value float64, exact Estimate) Estimate {
		return Estimate{value, math.Abs(value-exact.Value) + exact.Error}
	}
	for i, m := range result.Levels {
		quantile, tce := t.singleLoss(1 - m.Level)
		result.Levels[i].VaR, result.Levels[i].TCE = beside(quantile, m.VaR), beside(tce, m.TCE)
	}
	result.Findings = append(result.Findings, figure.Note("benchmark-only", figure.Say("compound.benchmark_only")))
	return result, nil
}

// singleLoss takes a bad year for one large loss, which is passed tail times a
// year, and adds the mean of the other losses of a year that has such a loss.
func (t *total) singleLoss(tail float64) (quantile, tce float64) {
	if t.positive <= tail+tie || t.count <= tail {
		return 0, t.mean / tail
	}
	laws := make([]dist.Part, len(t.parts))
	for i, part := range t.parts {
		laws[i] = dist.Part{Weight: part.Frequency.Mean(), Law: part.Severity}
	}
	var loss dist.Severity = dist.NewMix(laws...)
	large := loss.InverseSurvival(tail / t.count)
	if math.IsInf(t.mean, 1) {
		return large, t.mean
	}
	// Given one loss, a part has E[N(N-1)]/E[N] others: its mean, if it is Poisson.
	others := t.mean
	for _, part := range t.parts {
		count := part.Frequency.Mean()
		share := count / t.count
		if beyond := loss.Survival(large); beyond > 0 {
			share *= part.Severity.Survival(large) / beyond
		}
		others += share * (part.Frequency.Variance()/count - 1) * part.Severity.Mean()
	}
	return large + others, large + others + t.count*dist.StopLoss(loss, large)/tail
}
