package joint

import (
	"context"
	"fmt"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/setting"
)

// joining is a way to put the units' years together.
type joining struct {
	copula *copula.Copula
	// shocks ties the counts of the units that they strike. The copula is then
	// the independent one.
	shocks bool
}

// effort sizes a simulation.
type effort struct {
	// paths is the number wanted. If work is set, fewer are used where that
	// many would take more than that.
	paths int
	work  float64
	// task names the progress bar of a simulation whose result is filed.
	task string
}

// plan is what to simulate.
type plan struct {
	joining
	effort
	// variants are versions of one list of contracts, tried on the same years.
	variants [][]contract
	// drawn marks the units whose losses are simulated. The others' totals come
	// from their tabulated laws.
	drawn []bool
	// byUnit keeps the drawn units' own totals, and allocate the units' parts
	// of the worst years.
	byUnit, allocate bool
}

// simulation is a plan with its tables, and then with its results.
type simulation struct {
	plan
	*model
	// drawnUnits are the places of the drawn units among all.
	drawnUnits []int
	sources    []*source
	outcomes   []outcome

	total      *series
	unitTotals []*series
	// paidTo sums the worth of the payments by variant, contract, batch and
	// drawn unit.
	paidTo [][][batches][]float64
	worst  [batches][]worstYear
}

// outcome is one variant on one basis.
type outcome struct {
	variant int
	basis   basis
	// margins has each unit's law; that of a drawn unit is not used.
	margins []*margin
	// tabulated, under an exact joining, is the total net of the cover in those
	// laws, and net that of all cover.
	tabulated, net *series
	unitNets       []*series
}

type worstYear struct {
	total float64
	units []float32
}

func (s *simulation) outcome(variant int, b basis) *outcome {
	return &s.outcomes[variant*int(bases)+int(b)]
}

// mustDraw marks the units that have no transform.
func (m *model) mustDraw(how joining, variants [][]contract) []bool {
	drawn := make([]bool, len(m.names))
	for unit := range drawn {
		drawn[unit] = how.shocks && m.struck(unit) ||
			slices.ContainsFunc(variants, func(contracts []contract) bool { return !m.transformable(contracts, unit) })
	}
	return drawn
}

// margins has each unit's total net of the contracts, or gross if it is drawn.
func (m *model) margins(contracts []contract, drawn []bool, b basis) []*margin {
	margins := slices.Clone(m.gross)
	for unit := range margins {
		if !drawn[unit] {
			margins[unit] = m.netMargin(contracts, unit, b)
		}
	}
	return margins
}

func (m *model) simulate(ctx context.Context, p plan) (*simulation, error) {
	if p.drawn == nil {
		p.drawn = m.mustDraw(p.joining, p.variants)
	}
	s := &simulation{plan: p, model: m}
	if err := s.prepare(ctx); err != nil {
		return nil, err
	}
	if err := s.size(); err != nil {
		return nil, err
	}
	s.makeRoom()
	job := random.Job{Task: p.task, Paths: s.paths, Block: s.paths / batches}
	return s, random.Run(ctx, job, func() func(random.Block) {
		w := s.newWorker()
		return func(b random.Block) { w.runBatch(ctx, b.Index) }
	})
}

// prepare builds the laws and the samplers.
func (s *simulation) prepare(ctx context.Context) error {
	for variant, contracts := range s.variants {
		for b := range bases {
			s.outcomes = append(s.outcomes, outcome{variant: variant, basis: b, margins: s.margins(contracts, s.drawn, b)})
		}
	}
	var laws []*margin
	var builders []func() *source
	for unit, drawn := range s.drawn {
		if !drawn {
			laws = append(laws, s.gross[unit])
			for _, o := range s.outcomes {
				laws = append(laws, o.margins[unit])
			}
			continue
		}
		for _, part := range s.parts[unit] {
			place := len(s.drawnUnits)
			builders = append(builders, func() *source {
				src := s.newSource(s.plan, unit, part)
				src.unit = place
				return src
			})
		}
		s.drawnUnits = append(s.drawnUnits, unit)
	}
	if err := s.tabulate(ctx, laws...); err != nil {
		return err
	}
	s.sources = make([]*source, len(builders))
	return random.Each(ctx, "", len(builders), func(i int) { s.sources[i] = builders[i]() })
}

// Paths beyond the VaR: a simulation keeps at least enoughBeyond where it may
// choose, and says little with under fewestBeyond.
const enoughBeyond, fewestBeyond = 50, 10

// overrun is how many times its work a simulation may take to get there.
const overrun = 8

// Limits on a simulation that is asked for outright.
const (
	mostWork        = 1e12
	mostClaimsAYear = 2e6
	mostKept        = 4e7
)

// size settles the number of paths.
func (s *simulation) size() error {
	cost, claims := s.cost()
	tails := float64(1 + 2*len(s.outcomes))
	if s.byUnit {
		tails += float64(len(s.drawnUnits) * (1 + len(s.outcomes)))
	}
	kept := tails * (1 - s.Level)
	if s.work > 0 {
		affordable := max(min(s.work/cost, mostKept/4/kept), min(enoughBeyond/(1-s.Level), overrun*s.work/cost), fewestPaths)
		s.paths = min(s.paths, int(figure.Round(min(affordable, mostPaths), 2)))
	}
	s.paths = (s.paths + batches - 1) / batches * batches
	switch paths := float64(s.paths); {
	case claims > mostClaimsAYear:
		return fault.AtKey("ama.policies", fmt.Sprintf("about %.0f losses a year can be claimed, and at most %.0f can be simulated", claims, mostClaimsAYear),
			"raise the deductible, or give the policy an aggregate limit")
	case paths*cost > mostWork || paths*kept > mostKept:
		return fault.AtKey("ama.paths", fmt.Sprintf("%d paths of this model are more than the %.0f that can be simulated", s.paths, min(mostWork/cost, mostKept/kept)),
			"ask for fewer, or leave the key out")
	}
	return nil
}

// Work is counted in units of about a nanosecond, from the model alone: a
// clock would make the result depend on the machine.
const (
	workOfTabulated  = 40  // a unit's total from its law
	workOfYear       = 200 // a source's year but for its claims
	workOfBatch      = 50  // a shock's batch of losses
	workOfClaim      = 7   // a claim drawn twice
	workOfOrder      = 8   // its place among other sources' claims
	workOfSettlement = 5   // its payment under one variant
)

// cost is the work of one path and its number of claims, from a few trial
// years.
func (s *simulation) cost() (work, claims float64) {
	const trials = 32
	shocks := s.drawShocks(nil, 0, trials)
	var w scratch
	for _, src := range s.sources {
		work += src.upkeep
		for year := 0; year < trials && claims <= mostClaimsAYear; year++ {
			_, t := src.year(&w, year, shocks, year)
			claims += float64(t.drawn) / trials
		}
	}
	work += claims * float64(workOfClaim+workOfSettlement*len(s.variants))
	if len(s.sources) > 1 {
		work += claims * workOfOrder
	}
	return work + float64(workOfTabulated*(len(s.names)-len(s.drawnUnits))+workOfSettlement*len(s.outcomes)*(1+len(s.drawnUnits))), claims
}

// drawShocks gives the number of shocks of each kind in so many years.
func (s *simulation) drawShocks(counts [][]int32, first, years int) [][]int32 {
	if !s.shocks {
		return nil
	}
	if counts == nil {
		counts = make([][]int32, len(s.Shocks))
	}
	for i, name := range setting.Names(s.Shocks) {
		stream, rate := s.key.Sub("shock "+name).Path(first), s.Shocks[name].Rate*s.Years
		counts[i] = counts[i][:0]
		for range years {
			counts[i] = append(counts[i], int32(stream.Poisson(rate)))
		}
	}
	return counts
}

func (s *simulation) makeRoom() {
	perUnit := func() (all []*series) {
		for i := 0; s.byUnit && i < len(s.drawnUnits); i++ {
			all = append(all, newSeries(s.paths, s.Level))
		}
		return all
	}
	s.total, s.unitTotals = newSeries(s.paths, s.Level), perUnit()
	for i := range s.outcomes {
		o := &s.outcomes[i]
		if o.net, o.unitNets = newSeries(s.paths, s.Level), perUnit(); s.exact() {
			o.tabulated = newSeries(s.paths, s.Level)
		}
	}
	for _, contracts := range s.variants {
		s.paidTo = append(s.paidTo, make([][batches][]float64, len(contracts)))
	}
}

// recovery is the mean worth of what a contract pays to the drawn units at
// these places.
func (s *simulation) recovery(variant, contract int, places ...int) estimate {
	var sums [batches]float64
	for b, byUnit := range s.paidTo[variant][contract] {
		for _, place := range places {
			sums[b] += byUnit[place]
		}
	}
	return averaged(sums, s.paths).estimate()
}

// shares are the units' parts of the years at or beyond a total.
func (s *simulation) shares(threshold float64) []estimate {
	sums := make([][batches]float64, len(s.names))
	var totals [batches]float64
	for b, years := range s.worst {
		for _, year := range years {
			for unit := 0; unit < len(sums) && year.total >= threshold; unit++ {
				sums[unit][b] += float64(year.units[unit])
				totals[b] += float64(year.units[unit])
			}
		}
	}
	whole := averaged(totals, s.paths)
	if !(whole.value > 0) || math.IsInf(whole.value, 1) {
		return nil
	}
	shares := make([]estimate, len(sums))
	for unit := range shares {
		share := averaged(sums[unit], s.paths)
		share.value /= whole.value
		for b := range share.without {
			share.without[b] /= max(whole.without[b], math.SmallestNonzeroFloat64)
		}
		shares[unit] = share.estimate()
	}
	return shares
}

// warnIfShort says where a simulation that is filed barely reaches the level.
func (s *simulation) warnIfShort() {
	beyond := math.Round(float64(s.paths) * (1 - s.Level))
	message := figure.Say("dependence.finding.few_paths", figure.Count(s.paths), figure.Count(int(beyond)))
	switch {
	case beyond < fewestBeyond:
		s.results.Find(figure.Blocking("few-paths", message))
	case beyond < enoughBeyond:
		s.results.Find(figure.Warning("few-paths", message))
	}
}

// filing is the effort of a simulation whose result is filed.
func (m *model) filing(task string) effort {
	if m.Paths != nil {
		return effort{paths: *m.Paths, task: task}
	}
	return effort{paths: compound.DefaultPaths, work: 1.1e10, task: task}
}

// aside is the effort of a simulation that is only shown.
func (m *model) aside(work float64) effort {
	return effort{paths: setting.Or(m.Paths, compound.DefaultPaths), work: work}
}
