package ama

import (
	"maps"
	"slices"
	"strings"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	// ownUnitFrom is how many losses make a cell, or a pool, a unit.
	ownUnitFrom = 30
	// fewestAmounts is how many different amounts a two-parameter law needs.
	fewestAmounts = 3
	// restPool is the unit of the losses that no cell or event type could hold.
	restPool = "other"
	// wholeMatrix names the only unit of data that has no categories.
	wholeMatrix = "all"
)

// scope is a unit's settings and its share of the loss data.
type scope struct {
	name     string
	settings Unit
	cells    []cell
	// booked is the collection threshold as the model file gives it, and
	// threshold is the same in the period's prices.
	booked, threshold float64
	// losses are those that are modelled, in order of date.
	losses []*loss
}

func (s *scope) key() string { return "ama.units." + s.name }

// id names one of the unit's figures.
func (s *scope) id(suffix string) string { return "ama.unit." + s.name + "." + suffix }

func (s *scope) label() figure.Value { return figure.Text(s.name) }

func (s *scope) amounts() []float64 {
	amounts := make([]float64, len(s.losses))
	for i, l := range s.losses {
		amounts[i] = l.amount
	}
	return amounts
}

// namesCells reports whether the model file says which cells the unit holds.
func (u Unit) namesCells() bool {
	return len(u.BusinessLines) > 0 || len(u.EventTypes) > 0 || len(u.Cells) > 0
}

// cellsOf lists a declared unit's cells. One that names none holds the whole
// matrix, unless it is written with its parameters beside other units: then
// it stands for a risk that the loss data does not show.
func (c Config) cellsOf(u Unit) []cell {
	if !u.namesCells() {
		all := len(c.Units) == 1 || c.withDefaults(u).isFitted()
		return cellsWhere(func(cell) bool { return all })
	}
	crossed := len(u.BusinessLines) > 0 || len(u.EventTypes) > 0
	among := func(names []string, category string) bool {
		return len(names) == 0 || slices.Contains(names, spelled(category))
	}
	return cellsWhere(func(at cell) bool {
		return slices.Contains(u.Cells, at.String()) ||
			crossed && among(u.BusinessLines, at.line()) && among(u.EventTypes, at.eventType())
	})
}

// declaredScopes are the model file's units, in order of name.
func (c Config) declaredScopes() []*scope {
	var scopes []*scope
	for _, name := range slices.Sorted(maps.Keys(c.Units)) {
		scopes = append(scopes, &scope{name: name, settings: c.withDefaults(c.Units[name]), cells: c.cellsOf(c.Units[name])})
	}
	return scopes
}

// layOut decides the units and gives each its losses. The history is nil for
// a model that reads none.
func (c Config) layOut(h *history, lines []string) ([]*scope, []figure.Finding, error) {
	scopes := c.declaredScopes()
	var findings []figure.Finding
	if len(scopes) == 0 {
		if scopes, findings = c.automaticScopes(h); len(scopes) == 0 {
			return nil, nil, fault.AtKey("ama.units", "no loss in the window reaches the threshold, so no unit can be formed",
				"check data.losses, ama.threshold and ama.years, or declare units with written laws")
		}
	}
	for _, s := range scopes {
		s.booked, s.threshold = *s.settings.Threshold, *s.settings.Threshold
		s.cells = slices.DeleteFunc(s.cells, func(at cell) bool { return !underAMA(at, lines) })
	}
	if h != nil {
		h.share(scopes, c.Threshold)
	}
	return scopes, findings, nil
}

// owners gives the unit that models each cell's losses, or nil.
func owners(scopes []*scope) []*scope {
	owner := make([]*scope, cellCount)
	for _, s := range scopes {
		for _, at := range s.cells {
			if !s.settings.ScenariosOnly {
				owner[at] = s
			}
		}
	}
	return owner
}

// share hands each loss to its unit, and so settles every fate.
func (h *history) share(scopes []*scope, threshold float64) {
	for _, s := range scopes {
		s.threshold = restate(s.booked, h.thresholdFactor)
	}
	owner, restated := owners(scopes), restate(threshold, h.thresholdFactor)
	for i := range h.losses {
		l := &h.losses[i]
		if s := owner[l.cell]; s != nil {
			if l.fate = screen(l, s.booked, s.threshold); l.fate == fateUsed {
				s.losses = append(s.losses, l)
			}
		} else if l.fate = screen(l, threshold, restated); l.fate == fateUsed {
			l.fate = fateNoUnit
		}
	}
}

// automaticScopes makes a unit of each cell with enough losses, pools the rest
// by event type, and pools what is still too thin together.
func (c Config) automaticScopes(h *history) ([]*scope, []figure.Finding) {
	amounts, restated := make([][]float64, cellCount), restate(c.Threshold, h.thresholdFactor)
	for i := range h.losses {
		if l := &h.losses[i]; screen(l, c.Threshold, restated) == fateUsed {
			amounts[l.cell] = append(amounts[l.cell], l.amount)
		}
	}
	within := func(cells []cell) []float64 {
		var pooled []float64
		for _, at := range cells {
			pooled = append(pooled, amounts[at]...)
		}
		return pooled
	}
	var scopes []*scope
	taken := make([]bool, cellCount)
	form := func(name string, cells []cell, least int) {
		if len(within(cells)) >= least {
			scopes = append(scopes, &scope{name: name, settings: c.withDefaults(Unit{}), cells: cells})
			for _, at := range cells {
				taken[at] = true
			}
		}
	}
	for at := range cell(cellCount) {
		form(at.unitName(), []cell{at}, ownUnitFrom)
	}
	for _, eventType := range matrixTypes {
		form(restPool+"_"+spelled(eventType), cellsWhere(func(at cell) bool { return !taken[at] && at.eventType() == eventType }), ownUnitFrom)
	}
	rest := cellsWhere(func(at cell) bool { return !taken[at] })
	var findings []figure.Finding
	if left := within(rest); len(scopes) > 0 && len(left) > 0 && distinct(left) < fewestAmounts {
		host := slices.MinFunc(scopes, func(a, b *scope) int { return len(within(a.cells)) - len(within(b.cells)) })
		host.cells = slices.Sorted(slices.Values(append(host.cells, rest...)))
		findings = append(findings, figure.Note("losses-pooled", figure.Say("ama.finding.stray_losses", figure.Count(len(left)), host.label())))
	} else {
		form(restPool, rest, 1)
	}
	if len(scopes) == 1 && (scopes[0].name == restPool || scopes[0].name == unclassified) {
		scopes[0].name, scopes[0].cells = wholeMatrix, cellsWhere(func(cell) bool { return true })
	}
	slices.SortFunc(scopes, func(a, b *scope) int { return strings.Compare(a.name, b.name) })
	return scopes, findings
}

// unitName names the unit of a single cell by the categories that it has.
func (c cell) unitName() string {
	return spelled(strings.Trim(c.line()+"_"+c.eventType(), "_"))
}

func distinct(amounts []float64) int {
	return len(slices.Compact(slices.Sorted(slices.Values(amounts))))
}
