package solvency

import (
	"context"
	"math"

	"regcap/internal/compound"
	"regcap/internal/cover"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/outcome"
	"regcap/internal/random"
	"regcap/internal/setting"
)

// computeClaims is the compound engine's result, with the deviation that the
// formulas give.
func computeClaims(ctx context.Context, part compound.Part, levels []float64) (compound.Result, error) {
	result, err := compound.Compute(ctx, []compound.Part{part}, levels, compound.Options{})
	count, size := part.Frequency, part.Severity
	if count.Mean() > 0 {
		result.SD.Value = math.Sqrt(count.Mean()*size.Variance() + count.Variance()*size.Mean()*size.Mean())
	}
	if !figure.IsFinite(result.SD.Value) {
		result.SD.Value = math.Inf(1)
		result.Findings = append(result.Findings, figure.Warning("infinite-variance", figure.Say("solvency.finding.infinite_variance")))
	}
	return result, err
}

// claims is a year's claims after the excess-of-loss cover, which only changes
// the severity. The other treaties are a rising function of that total.
type claims struct {
	*compound.Law
	nodes  []dist.Atom
	result compound.Result
	// scale is inflation x the share that the quota share leaves.
	scale float64
	// stopLoss is in units of the total before scaling. With none it has no width.
	stopLoss cover.Terms
}

func (l *Layer) bounds(scale float64) (deductible, limit float64) {
	return *l.Deductible / scale, setting.Or(l.Limit, math.Inf(1)) / scale
}

// premiumLaw is net claims less the provision. Inflation raises each gross
// claim while the treaties' amounts stay, which is the same as shrinking them.
func (s *insurer) premiumLaw(ctx context.Context, p *premiumRisk, inflation float64) (law, error) {
	part, settings := p.gross, p.settings
	if settings.ExcessOfLoss != nil {
		part.Severity = cover.Net(part.Severity, cover.Layer(settings.ExcessOfLoss.bounds(1+inflation)))
	}
	c := claims{scale: cover.QuotaShare(settings.QuotaShare).Retained(1 + inflation), stopLoss: cover.StopLoss(0, 0)}
	if c.scale <= 0 {
		c.scale, c.stopLoss = 1, cover.StopLoss(0, math.Inf(1))
	} else if settings.StopLoss != nil {
		c.stopLoss = cover.StopLoss(settings.StopLoss.bounds(c.scale))
	}
	var err error
	if c.result, err = computeClaims(ctx, part, s.levels); err != nil {
		return law{}, fault.Under(p.key, err)
	}
	if c.Law, err = compound.NewLaw(ctx, []compound.Part{part}, 0); err != nil {
		return law{}, fault.Under(p.key, err)
	}
	c.nodes = quadrature(c.Law)
	provision := *settings.Provision
	exceeded := func(chance float64) float64 { return c.net(c.InverseSurvival(chance)) - provision }
	beyond := func(chance float64) float64 {
		if excess := c.netExcess(c.InverseSurvival(chance)).Value; !math.IsInf(excess, 0) {
			return exceeded(chance) + excess/chance
		}
		return exceeded(chance / 2)
	}
	return law{result: outcome.Less(c.netResult(), provision), ascending: stratified(random.NewKey(s.in.Seed, p.id()), exceeded, beyond)}, nil
}

func (c claims) net(total float64) float64 { return c.scale * c.stopLoss.Retained(total) }

func (c claims) isCapped() bool { return math.IsInf(c.stopLoss.AggregateLimit, 1) }

// quadrature stands in for a law with its quantiles on a grid that is even in
// the log-odds, and so reaches far into the tail.
func quadrature(law *compound.Law) []dist.Atom {
	const steps, reach = 20_000, 36.0
	survival := func(step float64) float64 { return 1 / (1 + math.Exp(reach*(2*step/steps-1))) }
	nodes, above := make([]dist.Atom, steps), 1.0
	for step := range nodes {
		next := survival(float64(step + 1))
		nodes[step], above = dist.Atom{X: law.InverseSurvival(survival(float64(step) + 0.5)), P: above - next}, next
	}
	return nodes
}

// expect is the mean of a function of the total. Its error is what the
// quantiles' tolerance would do.
func (c claims) expect(f func(total float64) float64) compound.Estimate {
	var value, moved float64
	for _, node := range c.nodes {
		value += node.P * f(node.X)
		moved += node.P * f(node.X*(1+compound.DefaultTolerance))
	}
	return compound.Estimate{Value: value, Error: math.Abs(moved - value)}
}

// between is E[min(S, to) - min(S, from)], which is negative if to is the lower.
func (c claims) between(from, to float64) compound.Estimate {
	return c.expect(func(total float64) float64 { return min(total, to) - min(total, from) })
}

// excess is E[max(S - from, 0)]. It starts from the engine's highest TCE, which
// holds all of the far tail.
func (c claims) excess(from float64) compound.Estimate {
	top := c.result.Levels[len(c.result.Levels)-1]
	gap := c.between(from, top.VaR.Value)
	return compound.Estimate{Value: max((top.TCE.Value-top.VaR.Value)*(1-top.Level)+gap.Value, 0), Error: top.TCE.Error*(1-top.Level) + gap.Error}
}

// netExcess is the mean of what the net claims exceed net(from) by: the part
// below the stop loss, and the part above it.
func (c claims) netExcess(from float64) compound.Estimate {
	start := c.stopLoss.AggregateDeductible
	sum := c.between(min(from, start), start)
	if !c.isCapped() {
		above := c.excess(max(from, start+c.stopLoss.AggregateLimit))
		sum = compound.Estimate{Value: sum.Value + above.Value, Error: sum.Error + above.Error}
	}
	return times(sum, c.scale)
}

func times(e compound.Estimate, factor float64) compound.Estimate {
	return compound.Estimate{Value: e.Value * factor, Error: e.Error * factor}
}

func (c claims) netResult() compound.Result {
	net := compound.Result{Mean: times(c.result.Mean, c.scale), SD: times(c.result.SD, c.scale)}
	for _, f := range c.result.Findings {
		if !c.isCapped() || f.Code != "infinite-mean" && f.Code != "infinite-variance" {
			net.Findings = append(net.Findings, f)
		}
	}
	net.Findings = append(net.Findings, c.Findings...)
	stopped := c.stopLoss.AggregateLimit > 0
	for _, m := range c.result.Levels {
		at := compound.Measures{Level: m.Level, VaR: compound.Estimate{Value: c.net(m.VaR.Value), Error: m.VaR.Error * c.scale}, TCE: times(m.TCE, c.scale)}
		if stopped {
			excess := times(c.netExcess(m.VaR.Value), 1/(1-m.Level))
			at.TCE = compound.Estimate{Value: at.VaR.Value + excess.Value, Error: excess.Error}
		}
		net.Levels = append(net.Levels, at)
	}
	if stopped {
		net.Mean = c.netExcess(0)
		net.SD = c.netDeviation(net.Mean.Value, net.SD.Value)
	}
	return net
}

// netDeviation is that after a stop loss. Where the tail comes back above the
// cover, only the difference from the known variance is integrated.
func (c claims) netDeviation(mean, before float64) compound.Estimate {
	square := func(x float64) float64 { return x * x }
	var variance compound.Estimate
	switch {
	case c.isCapped():
		variance = c.expect(func(total float64) float64 { return square(c.net(total) - mean) })
	case math.IsInf(before, 1):
		return compound.Estimate{Value: before}
	default:
		variance = c.expect(func(total float64) float64 { return square(c.net(total)-mean) - square(c.scale*(total-c.Mean())) })
		variance.Value += square(before)
	}
	return root(variance)
}

func root(variance compound.Estimate) compound.Estimate {
	deviation := math.Sqrt(max(variance.Value, 0))
	if math.IsInf(deviation, 1) {
		return compound.Estimate{Value: deviation}
	}
	return compound.Estimate{Value: deviation, Error: math.Sqrt(deviation*deviation+variance.Error) - deviation}
}
