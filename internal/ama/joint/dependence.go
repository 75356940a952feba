package joint

import (
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// byIndependence is shown beside the aggregations, and filed as a copula.
const byIndependence = "independent"

// Work allowed to simulations that are only shown.
const (
	workSideBySide = 1e8
	workEachCopula = 3e7
	workEachPoint  = 1.5e7
)

// dependence is how the units are joined, and what each method gives.
type dependence struct {
	*model
	// copula is nil where none is given and none can be fitted.
	copula *copula.Copula
	study  *copula.Study
	pairs  [][2]int
	// totals has the gross VaR under each method worked out so far.
	totals map[string]aggregate
}

// aggregate is a VaR of the gross total.
type aggregate struct {
	estimate
	// paths is zero unless it was simulated.
	paths int
	// shares are the units' parts of the worst years, where they were asked for.
	shares []estimate
}

func (m *model) needsCopula() bool { return m.Aggregation == byCopula || m.Aggregation == byPairwise }

// newDependence settles the copula: as written, or fitted to the monthly totals.
func (m *model) newDependence(ctx context.Context) (*dependence, error) {
	d := &dependence{model: m, totals: map[string]aggregate{}}
	spec, err := m.copulaSpec()
	if err != nil {
		return nil, err
	}
	if len(m.names) == 1 {
		d.copula = copula.Fixed(copula.Comonotone, 1)
		return d, nil
	}
	var sample *copula.Sample
	if m.compares() || m.needsCopula() && (!spec.Complete() || m.Aggregation == byPairwise) {
		if sample, err = d.fit(ctx, spec); err != nil {
			return nil, err
		}
	}
	switch {
	case spec.Complete():
		if d.copula, err = copula.New(spec, len(m.names)); err != nil {
			return nil, fault.Under("ama.copula", err)
		}
	case d.study != nil:
		d.copula = d.study.Of(spec.Family).Copula
	default:
		return d, nil
	}
	tau := func(a, b int) float64 { return d.copula.Pair(a, b).Tau() }
	if sample != nil {
		observed := sample.Kendall()
		tau = func(a, b int) float64 { return observed[a][b] }
	}
	d.pairs = m.choosePairs(tau)
	return d, nil
}

func (m *model) copulaSpec() (spec copula.Spec, err error) {
	spec = m.Copula
	if m.Correlations != nil {
		if spec.Matrix, err = copula.Named("ama.correlations", m.Correlations, m.names, spec.Rho); err != nil {
			return spec, err
		}
		spec.Rho = nil
	}
	return spec, fault.Under("ama.copula", spec.CheckMargins(len(m.names)))
}

// fit studies the monthly totals. Where they will not serve, that is a fault
// only if the filed figure depends on them.
func (d *dependence) fit(ctx context.Context, spec copula.Spec) (*copula.Sample, error) {
	options := copula.Options{Method: d.CopulaFit, RankBy: d.CopulaRankBy}
	if !spec.Complete() {
		options.Given, options.Only = spec, !d.compares() && !spec.IsZero() && spec.Family != copula.Auto
	}
	sample, err := copula.NewSample(d.names, d.monthly)
	if err == nil {
		d.study, err = copula.Fit(ctx, sample, options)
	}
	if _, isFault := fault.In(err); !isFault {
		return sample, err
	}
	if d.needsCopula() && !spec.Complete() {
		return nil, fault.Amend(err, func(f *fault.Fault) {
			f.Key, f.Cause = "ama.copula", "the copula cannot be fitted to the units' monthly totals: "+f.Cause
		})
	}
	if slices.ContainsFunc(d.monthly, func(totals []float64) bool { return len(totals) > 0 }) || !spec.IsZero() && !spec.Complete() {
		d.results.Find(figure.Note("copula-not-fitted", figure.Say("dependence.finding.not_fitted")))
	}
	return sample, nil
}

// applicable lists the methods that the model allows, in the report's order.
func (d *dependence) applicable() []string {
	applies := map[string]bool{
		bySum: true, byIndependence: len(d.names) > 1, byCopula: d.copula != nil && (len(d.names) > 1 || !d.Copula.IsZero()),
		byShocks: len(d.Shocks) > 0, byPairwise: d.copula != nil && d.Prudence != nil,
	}
	return slices.DeleteFunc([]string{bySum, byIndependence, byCopula, byShocks, byPairwise}, func(method string) bool {
		shown := method == d.Aggregation || method == bySum || d.compares() && applies[method]
		return !shown
	})
}

// joining is how a method puts simulated years together.
func (d *dependence) joining(method string) joining {
	switch n := len(d.names); {
	case method == bySum || n == 1:
		return joining{copula: copula.Fixed(copula.Comonotone, n)}
	case method == byShocks || method == byIndependence:
		return joining{copula: copula.Fixed(copula.Independent, n), shocks: method == byShocks}
	}
	return joining{copula: d.copula}
}

// exact reports whether the total's VaR needs no simulation.
func (j joining) exact() bool {
	return !j.shocks && (j.copula.Family() == copula.Comonotone || j.copula.Family() == copula.Independent)
}

// exactly is the VaR of the margins' total under an exact joining.
func (m *model) exactly(ctx context.Context, how joining, margins []*margin) (total estimate, err error) {
	if how.copula.Family() == copula.Comonotone {
		err = m.measure(ctx, margins...)
		for _, g := range margins {
			total = plus(total, g.quantile)
		}
		return total, err
	}
	var parts []compound.Part
	for _, g := range margins {
		parts = append(parts, g.parts...)
	}
	return compound.VaR(ctx, parts, m.Level, m.Tolerance)
}

// joined is the gross VaR under a joining.
func (m *model) joined(ctx context.Context, p plan) (total aggregate, err error) {
	if p.exact() {
		if total.estimate, err = m.exactly(ctx, p.joining, m.gross); err != nil || !p.allocate {
			return total, err
		}
	}
	s, err := m.simulate(ctx, p)
	if err != nil {
		return total, err
	}
	simulated, _ := s.total.quantile(m.Level)
	if p.allocate {
		total.shares = s.shares(simulated.Value)
	}
	if !p.exact() {
		simulated.Error += m.lawTolerance() * simulated.Value
		total.estimate, total.paths = simulated, s.paths
		if p.task != "" {
			s.warnIfShort()
		}
	}
	return total, nil
}

func (d *dependence) pairing(profiles []profile) pairing {
	return pairing{profiles: profiles, copula: d.copula, level: d.Level, prudence: *d.Prudence}
}

// aggregate works out one method's gross VaR.
func (d *dependence) aggregate(ctx context.Context, method string) (aggregate, error) {
	if method == byPairwise {
		profiles, err := d.profiles(ctx, d.gross)
		if err != nil {
			return aggregate{}, err
		}
		return aggregate{estimate: d.pairing(profiles).total(d.pairs)}, nil
	}
	p := plan{joining: d.joining(method), effort: d.aside(workSideBySide)}
	if method == d.Aggregation {
		p.effort = d.filing("joining the units")
		p.allocate = method != bySum && len(d.names) > 1 && !infinite(d.mean())
	}
	return d.joined(ctx, p)
}

// allocate splits the capital so that the parts sum to it.
func (d *dependence) allocate(capital estimate) []estimate {
	shares := d.totals[d.Aggregation].shares
	if shares == nil {
		sum := d.totals[bySum].Value
		for _, g := range d.gross {
			share := estimate{Value: 1 / float64(len(d.gross))}
			if sum > 0 {
				share = times(g.quantile, 1/sum)
			}
			shares = append(shares, share)
		}
	}
	parts := make([]estimate, len(shares))
	for unit, share := range shares {
		parts[unit] = times(share, capital.Value)
		parts[unit].Error += share.Value * capital.Error
	}
	return parts
}

// deduction is what is taken off a gross VaR as expected loss.
func (m *model) deduction(quantile estimate) estimate {
	if mean := m.mean(); m.deducts() {
		return estimate{Value: min(mean.Value, quantile.Value)}
	}
	return estimate{}
}

func (m *model) deducts() bool { return m.ExpectedLoss == "deduct" && !infinite(m.mean()) }
