// Package ama computes operational-risk capital by the advanced measurement
// approach: it turns loss data, external data, scenarios and control factors
// into a law for each unit, has package joint combine and insure the units,
// and validates the result.
package ama

import (
	"cmp"
	"slices"

	"regcap/internal/ama/joint"
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/fit"
)

// What a model file may leave out.
const (
	defaultLevel       = 0.999
	defaultYears       = 5
	defaultTolerance   = 1e-4
	defaultSevereLevel = 0.9
	defaultBand        = 0.2
	defaultBootstraps  = 100
	automatic          = "auto"
)

// Config is the [ama] table of a model file.
type Config struct {
	joint.Config
	Horizon Horizon  `toml:"horizon"`
	Level   *float64 `toml:"level"`
	// Years is the length of the window of loss data.
	Years *int `toml:"years"`
	// Threshold is the amount from which losses are collected.
	Threshold float64 `toml:"threshold"`
	// Tolerance is the relative error allowed of each unit's VaR.
	Tolerance *float64 `toml:"tolerance"`
	// Frequency, Severity and RankBy serve the units that give none.
	Frequency dist.Spec   `toml:"frequency"`
	Severity  dist.Spec   `toml:"severity"`
	RankBy    fit.Measure `toml:"rank_by"`

	Units     map[string]Unit     `toml:"units"`
	External  *External           `toml:"external"`
	Scenarios map[string]Scenario `toml:"scenarios"`
	// Controls are keyed by unit.
	Controls   map[string]Control `toml:"controls"`
	Validation Validation         `toml:"validation"`
}

// Unit is a set of cells of the matrix, and the laws of its losses.
type Unit struct {
	// BusinessLines and EventTypes are crossed; either may be left out for all.
	BusinessLines []string `toml:"business_lines"`
	EventTypes    []string `toml:"event_types"`
	// Cells adds single cells, each written as line/event_type.
	Cells     []string  `toml:"cells"`
	Frequency dist.Spec `toml:"frequency"`
	Severity  dist.Spec `toml:"severity"`
	// Per is the period of the frequency.
	Per       fit.Period  `toml:"per"`
	Threshold *float64    `toml:"threshold"`
	RankBy    fit.Measure `toml:"rank_by"`
	// Extrapolate also models the losses below the threshold, as the fitted
	// severity implies them.
	Extrapolate bool `toml:"extrapolate"`
	// ScenariosOnly makes a unit with no laws and no losses of its own.
	ScenariosOnly bool `toml:"scenarios_only"`
	// IMAFactor replaces the validation's for this unit.
	IMAFactor *float64 `toml:"ima_factor"`
}

// The choices of [ama.external].
const (
	methodIntersection = "intersection"
	methodUnion        = "union"
	filterNone         = "none"
	filterUnit         = "unit"
	filterAll          = "all"
)

// External says how other firms' losses change the units' severities.
type External struct {
	Method string `toml:"method"`
	// Threshold is the amount from which the provider collects.
	Threshold float64 `toml:"threshold"`
	Filter    string  `toml:"filter"`
	// Region and Size are the entity's own levels. Without one, the losses are
	// not scaled in that respect.
	Region string `toml:"region"`
	Size   string `toml:"size"`
	// Effects are estimated if none is given.
	Effects Effects `toml:"effects"`
	// IncludesOwn says that the provider's data holds the entity's large losses.
	IncludesOwn bool `toml:"includes_own"`
	// Units limits the units that are changed.
	Units []string `toml:"units"`
	// BusinessLines and EventTypes map the provider's categories.
	BusinessLines map[string]string `toml:"business_lines"`
	EventTypes    map[string]string `toml:"event_types"`
}

// Effects are those of each level on the logarithm of a loss.
type Effects struct {
	Region map[string]float64 `toml:"region"`
	Size   map[string]float64 `toml:"size"`
}

// Scenario is an expert's view of a rare event.
type Scenario struct {
	Unit       string  `toml:"unit"`
	EveryYears float64 `toml:"every_years"`
	// Typical is the median loss, and Severe its quantile at SevereLevel.
	Typical     float64  `toml:"typical"`
	Severe      float64  `toml:"severe"`
	SevereLevel *float64 `toml:"severe_level"`
	Author      string   `toml:"author"`
	Description string   `toml:"description"`
}

// Control scales a unit's frequency for its business environment and internal
// control, by a stated factor or by scores.
type Control struct {
	Factor *float64 `toml:"factor"`
	// Scores lie between -1 (fewer losses) and 1 (more).
	Scores map[string]float64 `toml:"scores"`
	// Weights are keyed like Scores. Without any, the scores count equally.
	Weights map[string]float64 `toml:"weights"`
	Band    *float64           `toml:"band"`
	Author  string             `toml:"author"`
	Reason  string             `toml:"reason"`
}

// Validation tunes the checks of a sealed run.
type Validation struct {
	Bootstraps *int `toml:"bootstraps"`
	// IMAFactor multiplies each unit's expected loss in the benchmark of the
	// internal measurement approach.
	IMAFactor *float64 `toml:"ima_factor"`
}

// Options are what the calculation is told by the rest of the model and by the
// rule set.
type Options struct {
	Validate bool
	// CapitalOnly gives the same capital and steps, without what is only shown.
	CapitalOnly bool
	// LossesSince is when the collection of losses began, or zero if the first
	// row says.
	LossesSince calendar.Date
	// ExclusionsApproved leaves out the losses that are flagged as excluded.
	ExclusionsApproved bool
	// Lines are the business lines under AMA, or empty for all.
	Lines []string
	// InsuranceCap is the largest share of the capital that insurance may relieve.
	InsuranceCap float64
	// A policy's recoveries count for nothing with HaircutFromDays left, and in
	// full with HaircutFullDays.
	HaircutFromDays, HaircutFullDays int
	// Benchmarks are the formula approaches' capitals.
	Benchmarks []figure.Figure
}

// Needs declares the data that Compute reads. It asks for losses from before
// the window too, since they date the history and the events that run into it.
func Needs(cfg Config, _ calendar.Month) []dataset.Need {
	if !cfg.readsLosses() {
		return nil
	}
	need := func(kind dataset.Kind, optional bool, by string) dataset.Need {
		return dataset.Need{Name: string(kind), Kind: kind, Optional: optional, By: by}
	}
	needs := []dataset.Need{
		need(dataset.Losses, !cfg.fitsLosses() || len(cfg.Scenarios) > 0, "ama.units"),
		need(dataset.PriceIndex, true, "ama"),
		need(dataset.FXRates, true, "ama"),
	}
	if cfg.External != nil {
		needs = append(needs, need(dataset.ExternalLosses, false, "ama.external"))
	}
	return needs
}

// fitsLosses reports whether the model cannot do without loss data.
func (c Config) fitsLosses() bool {
	return len(c.Units) == 0 || slices.ContainsFunc(c.declaredScopes(), func(s *scope) bool { return s.settings.isFitted() })
}

// readsLosses reports whether any unit has a place in the matrix.
func (c Config) readsLosses() bool {
	return len(c.Units) == 0 || slices.ContainsFunc(c.declaredScopes(), func(s *scope) bool { return len(s.cells) > 0 })
}

func (u Unit) isFitted() bool { return u.fitsSeverity() || !u.ScenariosOnly && !u.Frequency.Written() }

func (u Unit) fitsSeverity() bool { return !u.ScenariosOnly && !u.Severity.Written() }

// withDefaults fills in what a unit leaves to the [ama] table.
func (c Config) withDefaults(u Unit) Unit {
	u.Frequency, u.Severity = firstSpec(u.Frequency, c.Frequency), firstSpec(u.Severity, c.Severity)
	u.RankBy = cmp.Or(u.RankBy, c.RankBy)
	u.Threshold = cmp.Or(u.Threshold, &c.Threshold)
	u.IMAFactor = cmp.Or(u.IMAFactor, c.Validation.IMAFactor)
	if u.Per == "" && u.Frequency.Written() {
		u.Per = fit.Year
	}
	u.Per = cmp.Or(u.Per, fit.Month)
	return u
}

func firstSpec(specs ...dist.Spec) dist.Spec {
	for _, spec := range specs {
		if !spec.IsZero() {
			return spec
		}
	}
	return dist.Spec{Name: automatic}
}
