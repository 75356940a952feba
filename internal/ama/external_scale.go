package ama

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// mostLevels bounds the regression, and catches a column of amounts that was
// given in place of size classes.
const mostLevels = 100

// dimension is region or size: a way in which other firms differ from the
// entity.
type dimension struct {
	// name is the column, and the key that gives the entity's own level.
	name string
	own  string
	of   func(*externalLoss) string
	// effects are on the logarithm of a loss, by level.
	effects map[string]float64
}

// factor takes a loss of that level to the entity's own. It is rounded, so
// that the model runs as it is printed.
func (d dimension) factor(level string) float64 {
	return figure.Round(math.Exp(d.effects[d.own]-d.effects[level]), printedDigits)
}

func (d dimension) levels() []string { return slices.Sorted(maps.Keys(d.effects)) }

// scaling is how the external losses were brought to the entity's measure.
type scaling struct {
	dimensions []dimension
	// regression is nil where the effects were given.
	regression *regression
	// ownLosses is how many of the entity's losses joined the regression.
	ownLosses int
	// ignored names the columns that vary, but for which the entity's own
	// level is not stated.
	ignored []string
	// factorIDs are the figures of the factors, once they are reported.
	factorIDs []string
}

func (e External) dimensions() []dimension {
	return []dimension{
		{name: "region", own: e.Region, effects: e.Effects.Region, of: func(l *externalLoss) string { return l.region }},
		{name: "size", own: e.Size, effects: e.Effects.Size, of: func(l *externalLoss) string { return l.size }},
	}
}

func (e Effects) given() bool { return len(e.Region) > 0 || len(e.Size) > 0 }

// scale gives each loss that the filter kept its factor.
func (d *externalData) scale(set *dataset.Set, scopes []*scope) error {
	kept := d.where(func(l *externalLoss) bool { return !l.setAside })
	var faults fault.List
	for _, dim := range d.settings.dimensions() {
		levels := distinctLevels(dim, kept)
		switch {
		case dim.own == "" && len(levels) > 1:
			d.scaling.ignored = append(d.scaling.ignored, dim.name)
		case dim.own == "":
		case set.Column(dim.name) < 0:
			faults.Add(fault.AtKey("ama.external."+dim.name, "the external losses have no column "+dim.name,
				"name it under data.external_losses.columns, or remove this key"))
		case len(levels) > mostLevels:
			faults.Add(set.Fault(fmt.Sprintf("the column %s has %d levels, and the limit is %d", dim.name, len(levels), mostLevels),
				"group them into classes under data.external_losses.values"))
		default:
			faults.Add(blankLevels(dim, kept)...)
			d.scaling.dimensions = append(d.scaling.dimensions, dim)
		}
	}
	if err := faults.Err(); err != nil || len(d.scaling.dimensions) == 0 || len(kept) == 0 {
		d.scaling.dimensions = nil
		return err
	}
	if !d.settings.Effects.given() {
		if err := d.estimateEffects(kept, scopes); err != nil {
			return err
		}
	}
	return d.applyEffects(kept)
}

func distinctLevels(dim dimension, losses []*externalLoss) []string {
	seen := map[string]bool{}
	for _, l := range losses {
		seen[dim.of(l)] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

func blankLevels(dim dimension, losses []*externalLoss) []fault.Fault {
	var faults []fault.Fault
	for _, l := range losses {
		if dim.of(l) == "" {
			faults = append(faults, fault.Fault{Place: l.place, Column: dim.name,
				Cause: "the loss has no " + dim.name + ", so it has no effect to be scaled by", Remedy: "fill it in"})
		}
	}
	return faults
}

// estimateEffects regresses the logarithm of a loss on its categories. Line
// and event type come first, so that a region or size that cannot be told
// from them is the one found wanting.
func (d *externalData) estimateEffects(kept []*externalLoss, scopes []*scope) error {
	sample := slices.Clone(kept)
	for _, s := range scopes {
		for _, l := range s.losses {
			if l.amount >= d.threshold && !d.settings.IncludesOwn {
				sample = append(sample, &externalLoss{cell: l.cell, amount: l.amount, region: d.settings.Region, size: d.settings.Size})
			}
		}
	}
	d.scaling.ownLosses = len(sample) - len(kept)
	column := func(of func(*externalLoss) string) []string {
		observed := make([]string, len(sample))
		for i, l := range sample {
			observed[i] = of(l)
		}
		return observed
	}
	factors := []factorLevels{
		newFactor("business_line", "", column(func(l *externalLoss) string { return l.cell.line() })),
		newFactor("event_type", "", column(func(l *externalLoss) string { return l.cell.eventType() })),
	}
	factors = slices.DeleteFunc(factors, func(f factorLevels) bool { return len(f.levels) == 1 })
	for _, dim := range d.scaling.dimensions {
		factors = append(factors, newFactor(dim.name, dim.own, column(dim.of)))
	}
	logs := unscaledAmounts(sample)
	for i := range logs {
		logs[i] = math.Log(logs[i])
	}
	fitted, ok := regress(logs, factors)
	if !ok {
		return fault.AtKey("ama.external", fmt.Sprintf("%d losses are too few to estimate the effects of their categories", len(sample)),
			"give the effects under ama.external.effects")
	}
	d.scaling.regression = fitted
	for i := range d.scaling.dimensions {
		dim := &d.scaling.dimensions[i]
		dim.effects = map[string]float64{}
		for _, c := range fitted.coefficients {
			if c.factor == dim.name && !c.aliased {
				dim.effects[c.level] = figure.Round(c.estimate, printedDigits)
			}
		}
	}
	return nil
}

func (d *externalData) applyEffects(kept []*externalLoss) error {
	var faults fault.List
	for _, dim := range d.scaling.dimensions {
		factors := map[string]float64{}
		for _, level := range append(distinctLevels(dim, kept), dim.own) {
			_, known := dim.effects[level]
			if _, seen := factors[level]; !known && !seen {
				faults.Add(d.noEffect(dim, level))
			}
			factors[level] = dim.factor(level)
		}
		for _, l := range kept {
			l.factor *= factors[dim.of(l)]
		}
	}
	return faults.Err()
}

func (d *externalData) noEffect(dim dimension, level string) fault.Fault {
	key := "ama.external.effects." + dim.name
	if d.scaling.regression == nil {
		return fault.AtKey(key, fmt.Sprintf("the %s %q has no effect", dim.name, level), "give one for every level, the entity's own too")
	}
	return fault.AtKey("ama.external."+dim.name,
		fmt.Sprintf("the %s %q has no effect: no loss has it, or the data cannot tell it from the other categories", dim.name, level),
		"check its spelling, merge levels under data.external_losses.values, or give the effects under "+key)
}
