package joint

import (
	"cmp"
	"context"
	"math"
	"slices"

	"regcap/internal/cover"
)

// netted is a statistic net of cover, and what the cover took off it.
type netted struct {
	net, saved estimate
	// run, if set, gave the simulated part of the saving, and exactError is the
	// error of the rest.
	run        *simulation
	simulated  replicated
	exactError float64
}

// gain is what one cover saves beyond another. On the same paths, most of their
// noise is common and cancels.
func (n netted) gain(other netted) estimate {
	gain := beyond(n.saved, other.saved)
	if n.run != nil && n.run == other.run {
		gain.Error = min(gain.Error, n.simulated.less(other.simulated).estimate().Error+math.Hypot(n.exactError, other.exactError))
	}
	return gain
}

// beyond is the difference of two estimates, which is exactly zero if they are one.
func beyond(a, b estimate) estimate {
	if a == b {
		return estimate{}
	}
	return lessSaved(a, b).net
}

func lessSaved(gross, saved estimate) netted {
	return netted{net: estimate{Value: gross.Value - saved.Value, Error: math.Hypot(gross.Error, saved.Error)}, saved: saved}
}

// orDirect prefers the statistic of the simulated net totals alone where that
// is far more exact than the saving. It is so when cover takes away the tail
// that makes the simulated gross figure noisy.
func (n netted) orDirect(gross, direct estimate) netted {
	if direct.Error >= n.saved.Error/2 && n.net.Value >= 0 {
		return n
	}
	direct.Value = max(0, min(direct.Value, gross.Value))
	return netted{net: direct, saved: estimate{Value: gross.Value - direct.Value, Error: math.Hypot(gross.Error, direct.Error)}}
}

// insured is a total, or one unit's, under cover.
type insured struct{ quantile, mean netted }

// programme is what one variant of the contracts does.
type programme struct {
	total [bases]insured
	// units is filled only where it is asked for.
	units [bases][]insured
	// recoveries is each contract's expected economic recovery.
	recoveries []estimate
	// paths is zero if nothing was simulated.
	paths int
}

// relief is the fall in the capital, before any floor or cap.
func (m *model) relief(total insured) estimate {
	if m.deducts() {
		return minus(total.quantile.saved, total.mean.saved)
	}
	return total.quantile.saved
}

// capped holds a relief between zero and the share of the capital that the
// rules allow.
func (m *model) capped(relief, capital estimate) (held estimate, atCap bool) {
	most := times(capital, m.Rules.ReliefCap)
	if relief.Value > most.Value {
		return estimate{Value: most.Value, Error: max(most.Error, relief.Error-(relief.Value-most.Value))}, true
	}
	return estimate{Value: max(relief.Value, 0), Error: relief.Error}, false
}

func (d *dependence) insure(ctx context.Context, out *Outcome) error {
	programmes, err := d.evaluate(ctx, plan{effort: d.filing("applying the policies"), variants: [][]contract{d.contracts}, byUnit: true})
	if err != nil {
		return err
	}
	p := programmes[0]
	var atCap bool
	out.EconomicRelief = d.relief(p.total[economic])
	out.Relief, atCap = d.capped(d.relief(p.total[regulatory]), out.BeforeInsurance)
	out.Capital = lessSaved(out.BeforeInsurance, out.Relief).net
	d.reportInsurance(p, out, atCap)
	return d.studyDeductible(ctx, out)
}

// evaluate applies each of the plan's variants under the filed aggregation.
func (d *dependence) evaluate(ctx context.Context, p plan) ([]programme, error) {
	p.joining = d.joining(d.Aggregation)
	if d.Aggregation == byPairwise {
		return d.evaluatePairs(ctx, p)
	}
	programmes, _, err := d.apply(ctx, p, d.totals[d.Aggregation].estimate)
	return programmes, err
}

// apply takes the variants off a gross VaR under the plan's joining. The
// simulation is nil if none was needed.
func (d *dependence) apply(ctx context.Context, p plan, gross estimate) (programmes []programme, s *simulation, err error) {
	if p.drawn == nil {
		p.drawn = d.mustDraw(p.joining, p.variants)
	}
	if !p.exact() || slices.Contains(p.drawn, true) {
		if s, err = d.simulate(ctx, p); err != nil {
			return nil, nil, err
		}
		if p.task != "" {
			s.warnIfShort()
		}
	}
	for variant := range p.variants {
		a := application{d.model, p, s, variant}
		result := programme{recoveries: a.recoveries(upTo(len(d.names)))}
		if s != nil {
			result.paths = s.paths
		}
		for b := range bases {
			if result.total[b].quantile, err = a.quantile(ctx, b, gross); err != nil {
				return nil, nil, err
			}
			result.total[b].mean = a.mean(b, result.recoveries)
			if result.units[b], err = a.units(ctx, b); err != nil {
				return nil, nil, err
			}
		}
		programmes = append(programmes, result)
	}
	return programmes, s, nil
}

// application reads one variant's results from the transform and from the
// simulation, if there is one.
type application struct {
	*model
	plan    plan
	run     *simulation
	variant int
}

func (a application) applied() []contract { return a.plan.variants[a.variant] }

// recoveries is what each contract is expected to pay to these units.
func (a application) recoveries(units []int) []estimate {
	contracts := a.applied()
	paid := make([]estimate, len(contracts))
	var places []int
	for _, unit := range units {
		if a.plan.drawn[unit] {
			places = append(places, slices.Index(a.run.drawnUnits, unit))
		}
		for _, part := range a.parts[unit] {
			stack := a.stackTerms(contracts, unit, part, economic)
			for i, c := range a.stack(contracts, unit, part) {
				// A simulation has a mean even where the law has none.
				if !a.plan.drawn[unit] || math.IsInf(stack[i].AggregateLimit, 1) && math.IsInf(cover.Recovery(part.Severity, stack[:i+1]...), 1) {
					paid[c] = plus(paid[c], times(estimate{Value: cover.Recovery(part.Severity, stack[:i+1]...)}, part.Frequency.Mean()))
				}
			}
		}
	}
	for c := 0; c < len(paid) && places != nil; c++ {
		paid[c] = plus(paid[c], a.run.recovery(a.variant, c, places...))
	}
	return paid
}

// netMean takes recoveries off a mean. net is the simulated net total, if any.
func (a application) netMean(gross estimate, b basis, recoveries []estimate, net *series) netted {
	var saved estimate
	for i, c := range a.applied() {
		saved = plus(saved, times(recoveries[i], [bases]float64{1, c.recognised}[b]))
	}
	switch {
	case infinite(gross):
		return netted{net: gross, saved: saved}
	case net == nil || saved.Error == 0:
		return lessSaved(gross, saved)
	}
	return lessSaved(gross, saved).orDirect(gross, net.mean().estimate())
}

func (a application) mean(b basis, recoveries []estimate) netted {
	if a.run == nil {
		return a.netMean(a.model.mean(), b, recoveries, nil)
	}
	return a.netMean(a.model.mean(), b, recoveries, a.run.outcome(a.variant, b).net)
}

// netQuantile takes the gap between two series on the same paths, and an exact
// saving, off a gross VaR.
func (a application) netQuantile(gross, exactSaving estimate, before, after *series) netted {
	_, was := before.quantile(a.Level)
	direct, is := after.quantile(a.Level)
	saved := plus(exactSaving, was.less(is).estimate())
	saved.Value = max(saved.Value, 0)
	n := lessSaved(gross, saved)
	n.run, n.simulated, n.exactError = a.run, was.less(is), exactSaving.Error
	return n.orDirect(gross, direct)
}

func (a application) quantile(ctx context.Context, b basis, gross estimate) (netted, error) {
	margins := a.margins(a.applied(), a.plan.drawn, b)
	unchanged := slices.Equal(margins, a.gross)
	var exactSaving estimate
	if !a.plan.exact() {
		if !unchanged {
			exactSaving.Error = a.lawTolerance() * gross.Value
		}
		return a.netQuantile(gross, exactSaving, a.run.total, a.run.outcome(a.variant, b).net), nil
	}
	net := gross
	if !unchanged {
		var err error
		if net, err = a.exactly(ctx, a.plan.joining, margins); err != nil {
			return netted{}, err
		}
		exactSaving = minus(gross, net)
	}
	if a.run == nil {
		return netted{net: net, saved: exactSaving}, nil
	}
	o := a.run.outcome(a.variant, b)
	return a.netQuantile(gross, exactSaving, o.tabulated, o.net), nil
}

// units gives each unit's own figures under cover, if the plan asks for them.
func (a application) units(ctx context.Context, b basis) ([]insured, error) {
	if !a.plan.byUnit {
		return nil, nil
	}
	margins := a.margins(a.applied(), a.plan.drawn, b)
	if err := a.measure(ctx, margins...); err != nil {
		return nil, err
	}
	units := make([]insured, len(margins))
	for unit, net := range margins {
		gross := a.gross[unit]
		mean, recoveries := estimate{Value: gross.mean}, a.recoveries([]int{unit})
		if !a.plan.drawn[unit] {
			units[unit] = insured{netted{net: net.quantile, saved: minus(gross.quantile, net.quantile)}, a.netMean(mean, b, recoveries, nil)}
			units[unit].mean.net = estimate{Value: net.mean}
			continue
		}
		place := slices.Index(a.run.drawnUnits, unit)
		after := a.run.outcome(a.variant, b).unitNets[place]
		units[unit] = insured{a.netQuantile(gross.quantile, estimate{}, a.run.unitTotals[place], after), a.netMean(mean, b, recoveries, after)}
	}
	return units, nil
}

// evaluatePairs gives the pairwise method each unit's net law. Limits that
// units share are first split by the recoveries expected with them shared.
func (d *dependence) evaluatePairs(ctx context.Context, p plan) ([]programme, error) {
	p.joining, p.byUnit = d.joining(bySum), true
	programmes, s, err := d.apply(ctx, p, d.totals[bySum].estimate)
	if err != nil {
		return nil, err
	}
	origins, splitDoubt := upTo(len(p.variants[0])), 0.0
	if s != nil {
		if split, from := s.splitLimits(); len(from) > len(origins) {
			p.variants, p.drawn, origins, splitDoubt = split, s.drawn, from, s.doubtOfShares()
			if programmes, s, err = d.apply(ctx, p, d.totals[bySum].estimate); err != nil {
				return nil, err
			}
		}
	}
	p.drawn = make([]bool, len(d.names))
	if s != nil {
		p.drawn = s.drawn
	}
	gross := d.totals[byPairwise].estimate
	for variant := range programmes {
		result := &programmes[variant]
		for b := range bases {
			profiles, err := application{d.model, p, s, variant}.netProfiles(ctx, b, result.units[b])
			if err != nil {
				return nil, err
			}
			net := d.pairing(profiles).total(d.pairs)
			net.Error += splitDoubt * math.Abs(gross.Value-net.Value)
			result.total[b].quantile = netted{net: net, saved: minus(gross, net)}
		}
		merged := make([]estimate, origins[len(origins)-1]+1)
		for i, origin := range origins {
			merged[origin] = plus(merged[origin], result.recoveries[i])
		}
		result.recoveries = merged
	}
	return programmes, nil
}

func (a application) netProfiles(ctx context.Context, b basis, units []insured) ([]profile, error) {
	profiles, err := a.profiles(ctx, a.margins(a.applied(), a.plan.drawn, b))
	for unit := 0; unit < len(units) && err == nil; unit++ {
		if !a.plan.drawn[unit] || units[unit].mean.saved.Value == 0 {
			continue
		}
		mean := units[unit].mean.net
		sample := a.run.outcome(a.variant, b).unitNets[slices.Index(a.run.drawnUnits, unit)].sample()
		n := float64(len(sample))
		below := float64(len(slices.DeleteFunc(sample, func(x float64) bool { return x > mean.Value }))) / n
		profiles[unit] = profile{units[unit].quantile.net, mean, estimate{Value: below, Error: z95 * math.Sqrt(below*(1-below)/n)}}
	}
	return profiles, err
}

// splitLimits replaces each contract whose aggregate terms several units share
// by one for each of them. origins has the place that each came from.
func (s *simulation) splitLimits() (variants [][]contract, origins []int) {
	variants = make([][]contract, len(s.variants))
	for c := range s.variants[0] {
		var places []int
		for place, unit := range s.drawnUnits {
			if slices.ContainsFunc(s.variants, func(contracts []contract) bool {
				t := contracts[c].terms
				return (t.AggregateDeductible > 0 || !math.IsInf(t.AggregateLimit, 1)) && s.covered(contracts[c:c+1], unit)
			}) {
				places = append(places, place)
			}
		}
		for variant, contracts := range s.variants {
			variants[variant] = append(variants[variant], s.split(variant, c, contracts[c], places)...)
		}
		origins = append(origins, slices.Repeat([]int{c}, max(len(places), 1))...)
	}
	return variants, origins
}

// doubtOfShares is the largest error in a unit's share of a contract's recoveries.
func (s *simulation) doubtOfShares() (doubt float64) {
	places := upTo(len(s.drawnUnits))
	for variant, contracts := range s.variants {
		for c := range contracts {
			all := cmp.Or(s.recovery(variant, c, places...).Value, 1)
			for _, place := range places {
				doubt = max(doubt, s.recovery(variant, c, place).Error/all)
			}
		}
	}
	return doubt
}

func (s *simulation) split(variant, index int, whole contract, places []int) (parts []contract) {
	if len(places) < 2 {
		return []contract{whole}
	}
	all := s.recovery(variant, index, places...).Value
	for _, place := range places {
		part, share := whole, s.recovery(variant, index, place).Value/cmp.Or(all, 1)
		part.within = s.names[s.drawnUnits[place]]
		part.terms.AggregateDeductible *= share
		part.terms.AggregateLimit = times(estimate{Value: part.terms.AggregateLimit}, share).Value
		parts = append(parts, part)
	}
	return parts
}
