// Package solvency simulates a year's change in a non-life insurer's net worth,
// and sets the capital that it calls for against own funds.
package solvency

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/adjust"
	"regcap/internal/calendar"
	"regcap/internal/copula"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/setting"
	"regcap/internal/solvency/market"
)

const (
	defaultLevel = 0.99
	// solvencyIILevel is that of the VaR which always stands beside the headline.
	solvencyIILevel = 0.995

	defaultPaths = 1_000_000
	fewestPaths  = 10_000
	mostPaths    = 5_000_000
	mostLines    = 30
	mostStresses = 30
	largestMoney = 1e18
)

// Config is the model file's [solvency].
type Config struct {
	OwnFunds *decimal.Decimal `toml:"own_funds"`
	// Adjustments are the model file's, which stand outside [solvency].
	Adjustments adjust.Entries `toml:"-"`
	// Measure is "tce" or "var".
	Measure string   `toml:"measure"`
	Level   *float64 `toml:"level"`
	Paths   *int     `toml:"paths"`
	// Copula joins market risk and each line's reserve and premium risk.
	Copula copula.Spec `toml:"copula"`
	// Correlations gives a Gaussian or t copula's pairs: market, LINE_reserve
	// and LINE_premium.
	Correlations map[string]map[string]float64 `toml:"correlations"`
	market.Config
	Lines    map[string]Line   `toml:"lines"`
	Stresses map[string]Stress `toml:"stresses"`
}

// Line is a line of business.
type Line struct {
	// Segment and EarnedPremium serve the standard formula's benchmark alone.
	Segment       string   `toml:"segment"`
	EarnedPremium *float64 `toml:"earned_premium"`
	Reserve       *Reserve `toml:"reserve"`
	Premium       *Premium `toml:"premium"`
}

func (cfg Config) measure() string { return cmp.Or(cfg.Measure, "tce") }

func (cfg Config) level() float64 { return setting.Or(cfg.Level, defaultLevel) }

func (cfg Config) paths() int { return setting.Or(cfg.Paths, defaultPaths) }

type checker struct{ setting.Checker }

func (c *checker) amount(key string, x *float64) {
	c.Between(key, x, 0, largestMoney, "give an amount that is not negative")
}

// Check lists the faults that show without any data.
func (cfg Config) Check() error {
	var c checker
	c.Require(cfg.OwnFunds != nil, "solvency.own_funds", "own funds are not given", "give them, net of the provisions in this file")
	if cfg.OwnFunds != nil {
		c.Require(math.Abs(cfg.OwnFunds.InexactFloat64()) <= largestMoney, "solvency.own_funds", "an amount may not exceed 1e18", "check it")
	}
	c.Require(cfg.measure() == "tce" || cfg.measure() == "var", "solvency.measure", "capital is measured by tce or var", "write one of the two")
	c.Between("solvency.level", cfg.Level, 0.5, 0.999, "write 99% as 0.99")
	c.Require(cfg.paths() >= fewestPaths && cfg.paths() <= mostPaths, "solvency.paths",
		fmt.Sprintf("the simulation takes %d to %d paths", fewestPaths, mostPaths), "choose a number in that range")
	c.Require(len(cfg.Lines) <= mostLines, "solvency.lines", fmt.Sprintf("the limit is %d lines", mostLines), "group them")
	c.Require(len(cfg.Stresses) <= mostStresses, "solvency.stresses", fmt.Sprintf("the limit is %d stresses", mostStresses), "keep the ones that matter")
	c.copula("solvency.copula", cfg.Copula, len(cfg.Correlations) > 0)
	c.Under("solvency", cfg.Config.Check())
	for _, name := range setting.Names(cfg.Lines) {
		c.Name(lineKey(name), name)
		c.line(lineKey(name), cfg.Lines[name])
	}
	for _, name := range setting.Names(cfg.Stresses) {
		c.Name(stressKey(name), name)
		c.stress(stressKey(name), cfg.Stresses[name], cfg.Copula)
	}
	return c.Err()
}

func lineKey(name string) string { return "solvency.lines." + name }

func isElliptical(spec copula.Spec) bool {
	return spec.Family == copula.Gaussian || spec.Family == copula.T
}

func (c *checker) copula(key string, spec copula.Spec, hasPairs bool) {
	if hasPairs {
		c.Require(isElliptical(spec) && spec.Matrix == nil, "solvency.correlations", "only a Gaussian or t copula with no matrix of its own takes correlations",
			`set copula = "gaussian(rho=0.25)", whose rho serves the pairs left out`)
		if isElliptical(spec) && spec.Rho == nil {
			spec.Rho = new(float64)
		}
	}
	c.Require(spec.IsZero() || spec.Complete(), key, "there is no history to fit this copula to", "write its parameters, as in t(rho=0.25, df=4)")
}

func (c *checker) line(key string, line Line) {
	c.Require(line.Reserve != nil || line.Premium != nil, key, "the line has neither reserve nor premium risk", "add a reserve or a premium table")
	c.amount(key+".earned_premium", line.EarnedPremium)
	if line.Segment != "" {
		c.Require(segmentIndex(line.Segment) >= 0, key+".segment", "this is not a Solvency II segment", fault.Suggest(line.Segment, segmentNames()))
		c.Require(line.Premium == nil || line.EarnedPremium != nil, key+".earned_premium", "the standard formula needs the line's net earned premium", "give it, or drop the segment")
	}
	if line.Reserve != nil {
		c.reserve(key+".reserve", *line.Reserve)
	}
	if line.Premium != nil {
		c.premium(key+".premium", *line.Premium)
	}
}

// Needs declares the data sets that Compute reads.
func Needs(cfg Config, _ calendar.Month) []dataset.Need {
	needs := cfg.Needs()
	want := func(name string, kind dataset.Kind, by string, optional bool) {
		at := slices.IndexFunc(needs, func(n dataset.Need) bool { return n.Name == name && n.Kind == kind })
		switch {
		case name == "":
		case at < 0:
			needs = append(needs, dataset.Need{Name: name, Kind: kind, By: by, Optional: optional})
		case !optional:
			needs[at].Optional, needs[at].By = false, by
		}
	}
	index := func(key string, restate *bool) {
		if setting.Or(restate, true) {
			want(string(dataset.PriceIndex), dataset.PriceIndex, key+".restate", restate == nil)
		}
	}
	for _, name := range setting.Names(cfg.Lines) {
		if r, key := cfg.Lines[name].Reserve, lineKey(name)+".reserve"; r != nil {
			want(r.Triangle, dataset.Triangle, key+".triangle", false)
			index(key, r.Restate)
		}
		if p, key := cfg.Lines[name].Premium, lineKey(name)+".premium"; p != nil {
			want(p.Counts, dataset.ClaimCounts, key+".counts", false)
			if want(p.Claims, dataset.ClaimSizes, key+".claims", false); p.Claims != "" {
				index(key, p.Restate)
			}
		}
	}
	return needs
}
