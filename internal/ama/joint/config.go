package joint

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"regcap/internal/copula"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/setting"
)

// The ways to aggregate units.
const (
	bySum      = "sum"
	byCopula   = "copula"
	byShocks   = "shocks"
	byPairwise = "pairwise"
)

// Limits on a simulation that the model file sizes.
const (
	fewestPaths = 1000
	mostPaths   = 20_000_000
	mostShocks  = 100_000 // a year, of one kind
)

// Config is the part of [ama] that joins and insures the units.
type Config struct {
	Aggregation  string         `toml:"aggregation"`
	Copula       copula.Spec    `toml:"copula"`
	CopulaFit    copula.Method  `toml:"copula_fit"`
	CopulaRankBy copula.Ranking `toml:"copula_rank_by"`
	// Correlations gives a gaussian or t copula its matrix, by units' names.
	Correlations map[string]map[string]float64 `toml:"correlations"`
	Prudence     *float64                      `toml:"prudence"`
	Pairs        [][]string                    `toml:"pairs"`
	Paths        *int                          `toml:"paths"`
	ExpectedLoss string                        `toml:"expected_loss"`
	Shocks       map[string]Shock              `toml:"shocks"`
	Policies     map[string]Policy             `toml:"policies"`
	Study        *Study                        `toml:"deductible_study"`
}

// Shock is a cause that strikes several units at once.
type Shock struct {
	// Rate is how many come in a year.
	Rate float64 `toml:"rate"`
	// Hits is the chance that one of them strikes each unit.
	Hits map[string]float64 `toml:"hits"`
	// Severity, if given, makes each hit a further loss of that law. Otherwise
	// a hit takes the place of one of the unit's own losses.
	Severity dist.Spec `toml:"severity"`
}

// Study asks for one policy to be rerun over a range of deductibles.
type Study struct {
	// Wanted, if false, keeps the study out of every run.
	Wanted        *bool     `toml:"wanted"`
	Policy        string    `toml:"policy"`
	Deductibles   []float64 `toml:"deductibles"`
	CostOfCapital *float64  `toml:"cost_of_capital"`
	// InsuredShare sets the sum insured to this share of the gross VaR.
	InsuredShare *float64 `toml:"insured_share"`
	Paths        *int     `toml:"paths"`
}

func (s Study) wanted() bool { return setting.Or(s.Wanted, true) }

// checker gathers the faults of the keys under one table.
type checker struct {
	faults *setting.Checker
	table  string
}

func newChecker() checker { return checker{&setting.Checker{}, "ama"} }

func (c checker) under(key string) checker { return checker{c.faults, c.table + "." + key} }

func (c checker) refuse(key, cause, remedy string) {
	c.faults.Refuse(c.table+"."+key, cause, remedy)
}

func (c checker) absorb(key string, err error) { c.faults.Under(c.table+"."+key, err) }

func (c checker) oneOf(key, value string, known ...string) {
	c.faults.OneOf(c.table+"."+key, value, known...)
}

func (c checker) between(key string, x *float64, least, most float64) {
	c.faults.Between(c.table+"."+key, x, least, most, "")
}

func (c checker) positive(key string, x *float64) {
	if x != nil && !(*x > 0) {
		c.refuse(key, fmt.Sprintf("%g is not above zero", *x), "give a positive number, or leave the key out")
	}
}

func (c checker) paths(n *int) {
	c.faults.WholeBetween(c.table+".paths", n, fewestPaths, mostPaths, "")
}

// Check finds the faults that need no knowledge of the units.
func (c Config) Check() error {
	check := newChecker()
	check.oneOf("aggregation", c.Aggregation, bySum, byCopula, byShocks, byPairwise)
	check.oneOf("expected_loss", c.ExpectedLoss, "include", "deduct")
	check.paths(c.Paths)
	c.checkDependence(check)
	for _, name := range setting.Names(c.Shocks) {
		c.Shocks[name].check(check.under("shocks." + name))
	}
	for _, name := range setting.Names(c.Policies) {
		c.Policies[name].check(check.under("policies." + name))
	}
	c.checkInsurers(check)
	if c.Study != nil {
		c.Study.check(check.under("deductible_study"), setting.Names(c.Policies))
	}
	return check.faults.Err()
}

func (c Config) checkDependence(check checker) {
	switch {
	case c.Prudence != nil && !(0 < *c.Prudence && *c.Prudence < 1):
		check.refuse("prudence", fmt.Sprintf("%g is out of range", *c.Prudence), "give a number strictly between 0 (the larger unit alone) and 1 (the sum)")
	case c.Prudence == nil && c.Aggregation == byPairwise:
		check.refuse("prudence", "the pairwise method needs an expert's prudence", "give a number between 0 (the larger unit alone) and 1 (the sum)")
	}
	if c.Aggregation == byShocks && len(c.Shocks) == 0 {
		check.refuse("aggregation", "no shock is declared", "add [ama.shocks.NAME] with its rate and hits")
	}
	switch family := c.Copula.Family; {
	case c.Correlations == nil:
	case family != copula.Gaussian && family != copula.T:
		check.refuse("correlations", "only a gaussian or a t copula takes correlations", `set ama.copula to "gaussian" or "t(df=4)"`)
	case c.Copula.Matrix != nil:
		check.refuse("correlations", "ama.copula already has a matrix", "keep one of the two")
	}
	var paired []string
	for _, pair := range c.Pairs {
		if len(pair) != 2 {
			check.refuse("pairs", fmt.Sprintf("a pair has %d units", len(pair)), `write pairs = [["a", "b"], ["c", "d"]]`)
		}
		for _, name := range pair {
			if slices.Contains(paired, name) {
				check.refuse("pairs", name+" is named twice", "put each unit in one pair at most")
			}
			paired = append(paired, name)
		}
	}
}

func (s Shock) check(check checker) {
	if !(0 < s.Rate && s.Rate <= mostShocks) {
		check.refuse("rate", fmt.Sprintf("a rate of %g is out of range", s.Rate), fmt.Sprintf("say how many shocks come in a year: above 0, and at most %d", mostShocks))
	}
	if len(s.Hits) == 0 {
		check.refuse("hits", "the shock strikes no unit", "give each unit's chance of a hit, as hits = { it = 1, fraud = 0.2 }")
	}
	for _, unit := range setting.Names(s.Hits) {
		check.between("hits."+unit, new(s.Hits[unit]), 0, 1)
	}
	if !s.Severity.IsZero() {
		_, err := s.Severity.Severity()
		check.absorb("severity", err)
	}
}

func (s Study) check(check checker, policies []string) {
	const mostDeductibles = 40
	switch {
	case !s.wanted():
	case len(policies) == 0:
		check.refuse("policy", "there is no policy to rerun", "add [ama.policies.NAME]")
	case s.Policy == "" && len(policies) > 1:
		check.refuse("policy", "the study does not say which policy to rerun", "name one of "+strings.Join(policies, ", "))
	case s.Policy != "" && !slices.Contains(policies, s.Policy):
		check.refuse("policy", "there is no policy called "+s.Policy, fault.Suggest(s.Policy, policies))
	}
	if len(s.Deductibles) > mostDeductibles {
		check.refuse("deductibles", fmt.Sprintf("%d deductibles are too many", len(s.Deductibles)), fmt.Sprintf("give at most %d", mostDeductibles))
	}
	for _, deductible := range s.Deductibles {
		check.between("deductibles", &deductible, 0, math.Inf(1))
	}
	check.between("cost_of_capital", s.CostOfCapital, 0, 1)
	check.positive("insured_share", s.InsuredShare)
	check.paths(s.Paths)
}

// ShockParts are the losses that shocks with a severity of their own add to a
// unit in a horizon of so many years. Like scenarios, they are part of the
// unit's law under every aggregation. Compute adds those that a unit lacks.
func (c Config) ShockParts(unit string, years float64) (parts []Part) {
	for _, name := range setting.Names(c.Shocks) {
		shock := c.Shocks[name]
		if shock.Severity.IsZero() || shock.Hits[unit] == 0 {
			continue
		}
		// Check has refused a severity that is at fault.
		if severity, err := shock.Severity.Severity(); err == nil {
			parts = append(parts, Part{name, dist.Poisson{Lambda: shock.Rate * years * shock.Hits[unit]}, severity})
		}
	}
	return parts
}
