package joint

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/cover"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/setting"
)

type estimate = compound.Estimate

// plus and minus combine estimates whose errors may be related.
func plus(a, b estimate) estimate {
	return estimate{Value: a.Value + b.Value, Error: a.Error + b.Error}
}
func minus(a, b estimate) estimate {
	return estimate{Value: a.Value - b.Value, Error: a.Error + b.Error}
}

func times(a estimate, factor float64) estimate {
	if factor == 0 {
		return estimate{}
	}
	return estimate{Value: a.Value * factor, Error: a.Error * math.Abs(factor)}
}

func infinite(e estimate) bool { return !figure.IsFinite(e.Value) }

func money(e estimate) figure.Value {
	if infinite(e) {
		return figure.Value{}
	}
	return e.Money()
}

// mostStacked is how many policies may cover one loss.
const mostStacked = 16

// model is the units and contracts, with the laws worked out so far.
type model struct {
	Config
	Settings
	names []string
	// parts holds each unit's sources of loss. Its own losses have no name.
	parts     [][]Part
	monthly   [][]float64
	contracts []contract
	key       *random.Key
	results   *figure.Results

	gross []*margin
	net   map[string]*margin
}

// margin is one unit's total, gross or net of cover that acts on each loss.
type margin struct {
	unit      string
	parts     []compound.Part
	quantile  estimate
	mean      float64
	findings  []figure.Finding
	measured  bool
	tabulated *compound.Law
}

func newModel(cfg Config, units []Unit, settings Settings) *model {
	m := &model{Config: cfg, Settings: settings, key: random.NewKey(settings.Seed, "ama joint"), results: &figure.Results{}, net: map[string]*margin{}}
	m.Aggregation, m.Tolerance = cmp.Or(m.Aggregation, bySum), cmp.Or(m.Tolerance, compound.DefaultTolerance)
	for _, unit := range units {
		parts := slices.Clone(unit.Scenarios)
		for _, part := range cfg.ShockParts(unit.Name, settings.Years) {
			if !slices.ContainsFunc(parts, func(p Part) bool { return p.Name == part.Name }) {
				parts = append(parts, part)
			}
		}
		if unit.Frequency != nil {
			parts = slices.Insert(parts, 0, Part{Frequency: unit.Frequency, Severity: unit.Severity})
		}
		gross := &margin{unit: unit.Name}
		for _, part := range parts {
			gross.parts = append(gross.parts, compound.Part{Frequency: part.Frequency, Severity: part.Severity})
		}
		m.names, m.parts = append(m.names, unit.Name), append(m.parts, parts)
		m.monthly, m.gross = append(m.monthly, unit.Monthly), append(m.gross, gross)
	}
	for _, name := range setting.Names(cfg.Policies) {
		m.contracts = append(m.contracts, cfg.Policies[name].contract(name, settings))
	}
	return m
}

func (m *model) check() error {
	check := newChecker()
	if len(m.names) == 0 {
		check.refuse("units", "there is no unit to aggregate", "declare one, or supply loss data")
	}
	m.checkNames(check)
	for unit := range m.names {
		m.checkShocks(check, unit)
	}
	return check.faults.Err()
}

func (m *model) checkNames(check checker) {
	exist := func(key, what string, used, known []string) {
		for _, name := range used {
			if !slices.Contains(known, name) {
				check.refuse(key, fmt.Sprintf("there is no %s called %s", what, name), fault.Suggest(name, known))
			}
		}
	}
	var scenarios []string
	for unit, parts := range m.parts {
		for i, part := range parts {
			if slices.ContainsFunc(parts[:i], func(p Part) bool { return p.Name == part.Name }) {
				check.refuse("shocks."+part.Name, "a scenario of "+m.names[unit]+" has the same name", "rename one of the two")
			}
			if part.Name != "" && !slices.Contains(scenarios, part.Name) {
				scenarios = append(scenarios, part.Name)
			}
			if n := len(m.stack(m.contracts, unit, part)); n > mostStacked {
				check.refuse("policies", fmt.Sprintf("%d policies cover the same losses of %s, and the limit is %d", n, m.names[unit], mostStacked), "merge adjoining layers")
			}
		}
	}
	for _, c := range m.contracts {
		exist("policies."+c.name+".units", "unit", c.units, m.names)
		exist("policies."+c.name+".scenarios", "scenario", c.scenarios, scenarios)
	}
	for _, name := range setting.Names(m.Shocks) {
		exist("shocks."+name+".hits", "unit", setting.Names(m.Shocks[name].Hits), m.names)
	}
	exist("pairs", "unit", slices.Concat(m.Pairs...), m.names)
	_, err := m.copulaSpec()
	check.absorb("copula", err)
}

// stack lists the contracts that cover a part of a unit, in the order in which
// they pay.
func (m *model) stack(contracts []contract, unit int, part Part) (covering []int) {
	for i, c := range contracts {
		named := slices.Contains(c.scenarios, part.Name)
		if part.Name == "" {
			named = slices.Contains(c.units, m.names[unit])
		}
		if named && (c.within == "" || c.within == m.names[unit]) {
			covering = append(covering, i)
		}
	}
	slices.SortStableFunc(covering, func(a, b int) int {
		return cmp.Compare(contracts[a].terms.Deductible, contracts[b].terms.Deductible)
	})
	return covering
}

// covered reports whether any of the contracts covers any of a unit's losses.
func (m *model) covered(contracts []contract, unit int) bool {
	return slices.ContainsFunc(m.parts[unit], func(part Part) bool { return m.stack(contracts, unit, part) != nil })
}

// transformable reports whether the contracts only change a unit's severities.
func (m *model) transformable(contracts []contract, unit int) bool {
	// Each draw for payment doubles the pieces of the net severity.
	const mostDoubtful = 4
	for _, part := range m.parts[unit] {
		doubtful := 0
		for _, i := range m.stack(contracts, unit, part) {
			if contracts[i].terms.PaymentProbability < 1 {
				doubtful++
			}
			if !contracts[i].terms.PerLoss() || doubtful > mostDoubtful {
				return false
			}
		}
	}
	return true
}

// basis says whether payments count in full or as the rules recognise them.
type basis int

const (
	economic basis = iota
	regulatory
	bases
)

func (c contract) on(b basis) cover.Terms {
	if b == regulatory {
		c.terms.Worth *= c.recognised
	}
	return c.terms
}

func (m *model) stackTerms(contracts []contract, unit int, part Part, b basis) (stack []cover.Terms) {
	for _, i := range m.stack(contracts, unit, part) {
		stack = append(stack, contracts[i].on(b))
	}
	return stack
}

// netMargin is a transformable unit's total net of the contracts. Equal terms
// give the same margin, and terms that pay nothing the gross one.
func (m *model) netMargin(contracts []contract, unit int, b basis) *margin {
	pays := func(t cover.Terms) bool { return t.Worth*t.Share*t.PaymentProbability > 0 }
	stacks := make([][]cover.Terms, len(m.parts[unit]))
	for i, part := range m.parts[unit] {
		if stack := m.stackTerms(contracts, unit, part, b); slices.ContainsFunc(stack, pays) {
			stacks[i] = stack
		}
	}
	if len(slices.Concat(stacks...)) == 0 {
		return m.gross[unit]
	}
	key := fmt.Sprint(unit, stacks)
	if m.net[key] == nil {
		net := &margin{unit: m.names[unit], parts: slices.Clone(m.gross[unit].parts)}
		for i, stack := range stacks {
			if stack != nil {
				net.parts[i].Severity = cover.Net(net.parts[i].Severity, stack...)
			}
		}
		m.net[key] = net
	}
	return m.net[key]
}

// forEach works once on each different margin, on all cores.
func forEach(ctx context.Context, margins []*margin, work func(*margin) error) error {
	var distinct []*margin
	for _, g := range margins {
		if !slices.Contains(distinct, g) {
			distinct = append(distinct, g)
		}
	}
	failures := make([]error, len(distinct))
	err := random.Each(ctx, "", len(distinct), func(i int) {
		g := distinct[i]
		failures[i] = fault.Under("ama.units."+g.unit, work(g))
	})
	var faults fault.List
	for _, failure := range failures {
		err = cmp.Or(err, faults.Absorb(failure))
	}
	return cmp.Or(err, faults.Err())
}

// measure gives the margins their VaR and mean.
func (m *model) measure(ctx context.Context, margins ...*margin) error {
	return forEach(ctx, margins, func(g *margin) error {
		if g.measured {
			return nil
		}
		result, err := compound.Compute(ctx, g.parts, []float64{m.Level}, compound.Options{Tolerance: m.Tolerance})
		if err == nil {
			g.quantile, g.mean, g.findings, g.measured = result.Levels[0].VaR, result.Mean.Value, result.Findings, true
		}
		return err
	})
}

// lawTolerance is that of the laws that are drawn from, far below the noise of
// any simulation. The pairwise method reads them directly, and needs more.
func (m *model) lawTolerance() float64 {
	if m.Prudence != nil {
		return compound.DefaultTolerance
	}
	return 5 * compound.DefaultTolerance
}

// tabulate gives the margins their whole law.
func (m *model) tabulate(ctx context.Context, margins ...*margin) error {
	return forEach(ctx, margins, func(g *margin) (err error) {
		if g.tabulated == nil {
			g.tabulated, err = compound.NewLaw(ctx, g.parts, m.lawTolerance())
		}
		return err
	})
}

// mean is that of the gross total, whatever the dependence.
func (m *model) mean() (total estimate) {
	for _, g := range m.gross {
		total.Value += g.mean
	}
	return total
}
