package joint

import (
	"context"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// DefaultCostOfCapital is the yearly rate in a break-even premium.
const DefaultCostOfCapital = 0.1

const (
	// negligibleSaving is the share of the capital that counts as no saving.
	negligibleSaving = 1e-3
	// Work allowed to a study: one that the model file asks for, and
	// one that a sealed run adds.
	workStudyAsked, workStudyAdded = 2e9, 3e8
)

// deductibleStudy reruns one policy over a range of deductibles. The other
// policies stay in force.
type deductibleStudy struct {
	*dependence
	// index is the policy's place among the contracts.
	index         int
	policy        contract
	effort        effort
	costOfCapital float64
	capital       estimate
}

// trial is the result at one deductible, and its gain over no such cover.
type trial struct {
	deductible     float64
	quantile, mean estimate
	// quantileSaved and recovery are what the policy takes off those two.
	quantileSaved, recovery estimate
	saved, recognised       estimate
	paths                   int
}

func (d *dependence) studyDeductible(ctx context.Context, out *Outcome) error {
	if !d.compares() || d.Study == nil && d.Detail < Thorough || d.Study != nil && !d.Study.wanted() {
		return nil
	}
	asked := setting.Or(d.Study, Study{})
	s := deductibleStudy{dependence: d, effort: d.aside(workStudyAdded), costOfCapital: setting.Or(asked.CostOfCapital, DefaultCostOfCapital), capital: out.BeforeInsurance}
	s.index = max(slices.IndexFunc(d.contracts, func(c contract) bool { return c.name == asked.Policy }), 0)
	s.policy = d.contracts[s.index]
	switch {
	case asked.Paths != nil:
		s.effort = effort{paths: *asked.Paths}
	case d.Study != nil:
		s.effort.work = workStudyAsked
	}
	if asked.InsuredShare != nil {
		s.policy.terms.AggregateLimit = figure.Round(*asked.InsuredShare*s.exposure().quantile, 4)
	}
	deductibles := slices.Clone(asked.Deductibles)
	if len(deductibles) == 0 {
		deductibles = s.defaultRange()
	}
	slices.Sort(deductibles)
	bare, trials, err := s.try(ctx, slices.Compact(deductibles))
	if err != nil {
		return err
	}
	last, err := s.lastUseful(ctx, trials, d.Study != nil)
	if err != nil {
		return err
	}
	histogram, err := s.histogram(ctx)
	if err == nil {
		s.report(bare, trials, last, histogram)
	}
	return err
}

// exposure describes the losses that the policy covers.
type exposure struct {
	// quantile is the sum of the covered units' gross VaRs.
	quantile float64
	// largest is a loss too rare to move the VaR.
	largest float64
	parts   []Part
}

func (s deductibleStudy) exposure() (e exposure) {
	policy := []contract{s.policy}
	for unit, parts := range s.parts {
		if s.covered(policy, unit) {
			e.quantile += s.gross[unit].quantile.Value
		}
		for _, part := range parts {
			if expected := part.Frequency.Mean(); s.stack(policy, unit, part) != nil && expected > 0 {
				e.largest = max(e.largest, part.Severity.InverseSurvival(min((1-s.Level)/100/expected, 1)))
				e.parts = append(e.parts, part)
			}
		}
	}
	return e
}

// defaultRange rises by equal factors to a deductible that cannot lower the
// VaR, and holds the policy's own.
func (s deductibleStudy) defaultRange() []float64 {
	const steps = 7
	own := s.policy.terms.Deductible
	top := 1.05 * min(s.exposure().largest, s.totals[s.Aggregation].Value)
	low := top / 1000
	if own > 0 {
		low = min(own/2, top/16)
	}
	deductibles := []float64{own}
	for i := 0; i <= steps && top > 0; i++ {
		deductibles = append(deductibles, figure.Round(low*math.Pow(top/low, float64(i)/steps), 2))
	}
	return deductibles
}

// variant is the contracts with the policy at another deductible, or with an
// infinite one without it.
func (s deductibleStudy) variant(deductible float64) []contract {
	contracts, policy := slices.Clone(s.contracts), s.policy
	if policy.terms.Deductible = deductible; math.IsInf(deductible, 1) {
		policy.units, policy.scenarios = nil, nil
	}
	contracts[s.index] = policy
	return contracts
}

// programmes applies the policy at each deductible: all to the same years,
// unless the lowest would then make the others draw a great many claims.
func (s deductibleStudy) programmes(ctx context.Context, deductibles []float64) (all []programme, err error) {
	const manyClaims = 300
	parts := s.exposure().parts
	claimsAbove := func(deductible float64) (claims float64) {
		for _, part := range parts {
			claims += part.Frequency.Mean() * part.Severity.Survival(deductible)
		}
		return claims
	}
	var groups [][][]contract
	for i, deductible := range deductibles {
		if i == 0 || claimsAbove(deductibles[i-1]) > manyClaims {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], s.variant(deductible))
	}
	for _, variants := range groups {
		p := plan{effort: s.effort, variants: variants}
		p.work /= float64(len(groups))
		p.drawn = s.cheaperDrawn(variants)
		some, err := s.evaluate(ctx, p)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, nil
}

// cheaperDrawn marks the covered units as drawn where the years are simulated
// anyway, and a law for each unit at each deductible would cost more.
func (s deductibleStudy) cheaperDrawn(variants [][]contract) []bool {
	const mostLaws = 30
	how := s.joining(s.Aggregation)
	if s.Aggregation == byPairwise {
		return nil
	}
	drawn := s.mustDraw(how, variants)
	covered := slices.DeleteFunc(upTo(len(drawn)), func(unit int) bool { return drawn[unit] || !s.covered([]contract{s.policy}, unit) })
	if (!how.exact() || slices.Contains(drawn, true)) && len(covered)*len(variants) > mostLaws {
		for _, unit := range covered {
			drawn[unit] = true
		}
	}
	return drawn
}

// try gives the result without the policy, and at each rising deductible.
func (s deductibleStudy) try(ctx context.Context, deductibles []float64) (bare trial, trials []trial, err error) {
	programmes, err := s.programmes(ctx, append(slices.Clone(deductibles), math.Inf(1)))
	if err != nil {
		return bare, nil, err
	}
	base := programmes[len(deductibles)]
	bare = trial{quantile: base.total[economic].quantile.net, mean: base.total[economic].mean.net}
	baseRelief, baseAtCap := s.capped(s.relief(base.total[regulatory]), s.capital)
	for i, p := range programmes[:len(deductibles)] {
		relief, atCap := s.capped(s.relief(p.total[regulatory]), s.capital)
		recognised := beyond(relief, baseRelief)
		if !atCap && !baseAtCap {
			recognised.Error = min(recognised.Error, s.capitalGain(p.total[regulatory], base.total[regulatory]).Error)
		}
		whole := p.total[economic]
		trials = append(trials, trial{
			deductible: deductibles[i], quantile: whole.quantile.net, mean: whole.mean.net, paths: p.paths,
			quantileSaved: whole.quantile.gain(base.total[economic].quantile), recovery: p.recoveries[s.index],
			saved: s.capitalGain(whole, base.total[economic]), recognised: recognised,
		})
	}
	return bare, trials, nil
}

// capitalGain is the capital that one cover saves beyond another.
func (m *model) capitalGain(with, without insured) estimate {
	if m.deducts() {
		return minus(with.quantile.gain(without.quantile), with.mean.gain(without.mean))
	}
	return with.quantile.gain(without.quantile)
}

// lastUseful is the deductible past which cover saves no capital. Its error is
// the gap to the last one that surely saves some. It is infinite if the highest
// one tried does.
func (s deductibleStudy) lastUseful(ctx context.Context, trials []trial, refine bool) (estimate, error) {
	const finer = 8
	negligible := negligibleSaving * s.capital.Value
	sure, seen := -1, -1
	for i, t := range trials {
		if t.saved.Value > negligible {
			if seen = i; t.saved.Value > t.saved.Error {
				sure = i
			}
		}
	}
	if sure == len(trials)-1 {
		return estimate{Value: math.Inf(1)}, nil
	}
	first := min(seen+1, len(trials)-1)
	last := estimate{Value: trials[first].deductible, Error: trials[first].deductible}
	if sure >= 0 {
		last.Error -= trials[sure].deductible
	}
	// Finer steps cannot settle what the noise of a simulation leaves in doubt.
	if !refine || first == 0 || sure < seen {
		return last, nil
	}
	low := trials[first-1].deductible
	var between []float64
	for i := 1; i < finer; i++ {
		between = append(between, figure.Round(low+(last.Value-low)*float64(i)/finer, 4))
	}
	_, inner, err := s.try(ctx, between)
	if err != nil {
		return estimate{}, err
	}
	return s.lastUseful(ctx, slices.Concat(trials[:first], inner, trials[first:]), false)
}

// histogram shows the same years without the policy and with it.
func (s deductibleStudy) histogram(ctx context.Context) (figure.Block, error) {
	own := s.policy.terms.Deductible
	variants := [][]contract{s.variant(math.Inf(1)), s.variant(own)}
	run, err := s.simulate(ctx, plan{
		joining: s.joining(s.Aggregation), effort: effort{paths: batches * headPaths, work: workStudyAdded / 10}, variants: variants, drawn: s.cheaperDrawn(variants),
	})
	if err != nil {
		return figure.Block{}, err
	}
	chart := compound.Histogram(figure.Say("deductible.histogram", figure.Money(own)), nil,
		compound.Sample{Name: figure.Say("deductible.without"), Losses: run.outcome(0, economic).net.sample()},
		compound.Sample{Name: figure.Say("deductible.with"), Losses: run.outcome(1, economic).net.sample()})
	chart.Half = true
	return chart.Block(), nil
}
