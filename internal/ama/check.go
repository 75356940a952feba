package ama

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"regcap/internal/fault"
	"regcap/internal/fit"
	"regcap/internal/setting"
)

// The limits of a model.
const (
	mostUnits      = 100
	mostScenarios  = 500
	mostYears      = 100
	longestName    = 64
	mostBootstraps = 2000
	// fewestBootstraps leaves one replicate beyond each end of the interval.
	fewestBootstraps = 20
	highestLevel     = 0.99999
	// largestEffect is a factor of 22,000 on a loss.
	largestEffect = 10
)

// checker gathers the faults of a model file.
type checker struct{ setting.Checker }

func (k *checker) positive(key string, x float64, remedy string) {
	if !(x > 0 && x <= largestAmount) {
		k.Refuse(key, "this needs a number above zero, and at most 1e30", remedy)
	}
}

// among accepts a blank, which asks for the default.
func (k *checker) among(key, name, what string, known []string) {
	if name != "" && !slices.Contains(known, name) {
		k.Refuse(key, fmt.Sprintf("%q is not %s", name, what), fault.Suggest(name, known))
	}
}

func (k *checker) required(key, text, remedy string) {
	if strings.TrimSpace(text) == "" {
		k.Refuse(key, "this is missing", remedy)
	}
}

func (k *checker) name(key, name string) {
	k.Name(key, name)
	k.Require(utf8.RuneCountInString(name) <= longestName, key, fmt.Sprintf("a name may hold at most %d characters", longestName), "shorten it")
}

// Check finds the faults that need no data.
func (c Config) Check() error {
	var k checker
	k.Under("ama", c.Config.Check())
	k.Between("ama.level", c.Level, 0.5, highestLevel, "write the level as a fraction, such as 0.999")
	k.Between("ama.threshold", &c.Threshold, 0, largestAmount, "give the amount from which losses are collected")
	k.Between("ama.tolerance", c.Tolerance, 1e-7, 0.01, "write it as a fraction, such as 0.0001")
	k.WholeBetween("ama.years", c.Years, 1, mostYears, "the rule asks for five")
	k.WholeBetween("ama.validation.bootstraps", c.Validation.Bootstraps, fewestBootstraps, mostBootstraps, "100 is the default")
	k.Between("ama.validation.ima_factor", c.Validation.IMAFactor, 0, 1e6, "give the multiple of the expected loss")
	k.laws("ama", Unit{Frequency: c.Frequency, Severity: c.Severity})
	if len(c.Units) > mostUnits {
		k.Refuse("ama.units", fmt.Sprintf("there are %d units, and the limit is %d", len(c.Units), mostUnits), "pool some of them")
		return k.Err()
	}
	for _, name := range setting.Names(c.Units) {
		k.unit(c, name)
	}
	k.overlaps(c)
	k.external(c)
	k.scenarios(c)
	for _, name := range setting.Names(c.Controls) {
		k.control("ama.controls."+name, c.Controls[name])
	}
	if len(c.Units) > 0 {
		k.references(c, setting.Names(c.Units))
	}
	return k.Err()
}

func (k *checker) unit(c Config, name string) {
	key, u := "ama.units."+name, c.Units[name]
	k.name(key, name)
	for _, line := range u.BusinessLines {
		k.among(key+".business_lines", line, "a business line", allSpelled(matrixLines))
	}
	for _, eventType := range u.EventTypes {
		k.among(key+".event_types", eventType, "an event type", allSpelled(matrixTypes))
	}
	for _, written := range u.Cells {
		line, eventType, _ := strings.Cut(written, "/")
		if line == "" || eventType == "" {
			k.Refuse(key+".cells", fmt.Sprintf("%q is not a cell", written), "write it as retail_banking/external_fraud")
			continue
		}
		k.among(key+".cells", line, "a business line", allSpelled(matrixLines))
		k.among(key+".cells", eventType, "an event type", allSpelled(matrixTypes))
	}
	k.Between(key+".threshold", u.Threshold, 0, largestAmount, "give the amount from which losses are collected")
	k.Between(key+".ima_factor", u.IMAFactor, 0, 1e6, "give the multiple of the expected loss")
	if u.ScenariosOnly {
		if !u.Frequency.IsZero() || !u.Severity.IsZero() {
			k.Refuse(key+".scenarios_only", "a unit of scenarios has no frequency or severity of its own", "remove them, or this key")
		}
		if len(c.scenarioParts(name, 1)) == 0 {
			k.Refuse(key+".scenarios_only", "no scenario strikes the unit "+name+", so it would count as zero", "add one under ama.scenarios")
		}
		return
	}
	k.laws(key, u)
	if u = c.withDefaults(u); u.Extrapolate && u.Frequency.Written() {
		k.Refuse(key+".extrapolate", "only a fitted frequency can be extended below the threshold", "remove this key, or have the frequency fitted")
	}
	if law, err := u.Frequency.Frequency(); err == nil {
		_, err = law.Over(c.Horizon.periods(u.Per))
		k.Under(key+".frequency", err)
	}
}

func (k *checker) laws(key string, u Unit) {
	k.Under(key+".frequency", fit.CheckFrequency(u.Frequency))
	k.Under(key+".severity", fit.CheckSeverity(u.Severity))
}

func (k *checker) overlaps(c Config) {
	scopes := c.declaredScopes()
	for i, s := range scopes {
		for _, earlier := range scopes[:i] {
			shared := slices.IndexFunc(s.cells, func(at cell) bool { return slices.Contains(earlier.cells, at) })
			if shared >= 0 {
				k.Refuse(s.key(), fmt.Sprintf("the units %s and %s overlap: both hold %s", earlier.name, s.name, s.cells[shared]),
					"give each its own business_lines, event_types or cells")
				break
			}
		}
	}
}

// references checks the names of units, which the data decides where the
// model file declares none.
func (k *checker) references(c Config, units []string) {
	for _, name := range setting.Names(c.Scenarios) {
		k.among("ama.scenarios."+name+".unit", c.Scenarios[name].Unit, "a unit", units)
	}
	for _, name := range setting.Names(c.Controls) {
		k.among("ama.controls."+name, name, "a unit", units)
	}
	if c.External != nil {
		for _, name := range c.External.Units {
			k.among("ama.external.units", name, "a unit", units)
		}
	}
}

func (k *checker) external(c Config) {
	const key = "ama.external"
	e := c.External
	if e == nil {
		return
	}
	if len(c.Units) > 0 && !slices.ContainsFunc(c.declaredScopes(), func(s *scope) bool { return s.settings.fitsSeverity() }) {
		k.Refuse(key, "external data changes fitted severities, and every unit's is written with its parameters", "have one fitted, or remove this table")
	}
	for _, name := range e.Units {
		if u, declared := c.Units[name]; declared && !c.withDefaults(u).fitsSeverity() {
			k.Refuse(key+".units", "external data changes fitted severities, and the unit "+name+" has none", "have its severity fitted, or take it off this list")
		}
	}
	k.among(key+".method", e.Method, "a method", []string{methodIntersection, methodUnion})
	k.among(key+".filter", e.Filter, "a filter", []string{filterNone, filterUnit, filterAll})
	k.positive(key+".threshold", e.Threshold, "give the amount from which the provider collects losses")
	for _, name := range setting.Names(e.BusinessLines) {
		k.among(key+".business_lines."+name, e.BusinessLines[name], "a business line", allSpelled(matrixLines))
	}
	for _, name := range setting.Names(e.EventTypes) {
		k.among(key+".event_types."+name, e.EventTypes[name], "an event type", allSpelled(matrixTypes))
	}
	for _, dim := range e.dimensions() {
		if len(dim.effects) > 0 {
			k.required(key+"."+dim.name, dim.own, "give the entity's own "+dim.name+", to which the losses are scaled")
		}
		if _, found := dim.effects[dim.own]; dim.own != "" && e.Effects.given() && !found {
			k.Refuse(key+".effects."+dim.name, fmt.Sprintf("the entity's own %s %q has no effect", dim.name, dim.own), "give one for every level")
		}
		for _, level := range dim.levels() {
			k.Between(key+".effects."+dim.name+"."+level, new(dim.effects[level]), -largestEffect, largestEffect, "an effect acts on the logarithm of a loss")
		}
	}
}

func (k *checker) scenarios(c Config) {
	if len(c.Scenarios) > mostScenarios {
		k.Refuse("ama.scenarios", fmt.Sprintf("there are %d scenarios, and the limit is %d", len(c.Scenarios), mostScenarios), "merge some of them")
		return
	}
	for _, name := range setting.Names(c.Scenarios) {
		key, s := "ama.scenarios."+name, c.Scenarios[name]
		k.name(key, name)
		if _, taken := c.Shocks[name]; taken {
			k.Refuse(key, "a shock has the same name", "rename one of them")
		}
		k.required(key+".unit", s.Unit, "name the unit that the scenario strikes")
		k.Between(key+".every_years", &s.EveryYears, 0.001, 1e6, "give the mean number of years between two such events")
		k.positive(key+".typical", s.Typical, "give the median loss of such an event")
		k.positive(key+".severe", s.Severe, "give the loss that one such event in ten exceeds")
		k.Between(key+".severe_level", s.SevereLevel, 0.51, highestLevel, "give the share of such events that cost less than the severe loss")
		if s.Severe > 0 && s.Severe <= s.Typical {
			k.Refuse(key+".severe", "the severe loss is not above the typical one", "give the loss that one such event in ten exceeds")
		}
		if sigma := s.severity().Sigma; sigma > widestScenario && !math.IsInf(sigma, 0) {
			k.Refuse(key+".severe", fmt.Sprintf("the two losses imply a lognormal sigma of %.3g, and the limit is %d", sigma, widestScenario),
				"check both amounts and severe_level")
		}
	}
}

func (k *checker) control(key string, c Control) {
	k.required(key+".author", c.Author, "say who judged the controls")
	k.required(key+".reason", c.Reason, "say why the frequency should differ from the past's")
	k.Between(key+".band", c.Band, 0, 0.99, "write it as a fraction, such as 0.2")
	switch {
	case c.Factor != nil && len(c.Scores) > 0:
		k.Refuse(key, "there are both a factor and scores", "keep one of them")
	case c.Factor != nil:
		k.positive(key+".factor", *c.Factor, "1.1 means a tenth more losses")
	case len(c.Scores) == 0:
		k.Refuse(key, "there is neither a factor nor a score", "give factor, or a table of scores between -1 and 1")
	}
	for _, name := range setting.Names(c.Scores) {
		k.Between(key+".scores."+name, new(c.Scores[name]), -1, 1, "-1 is the best environment and 1 the worst")
		if len(c.Weights) > 0 {
			k.positive(key+".weights."+name, c.Weights[name], "give every score a weight, or none")
		}
	}
	for _, name := range setting.Names(c.Weights) {
		k.among(key+".weights."+name, name, "a score", setting.Names(c.Scores))
	}
}
