// Package explain walks from a figure through its formula and rule to its
// inputs, and on to the source rows. It reads what the calculation recorded,
// so it cannot tell another story.
package explain

import (
	"strings"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Step is a figure met on the walk.
type Step struct {
	Figure figure.Figure
	// Depth is 0 for the figure asked about, 1 for its inputs, and so on.
	Depth int
}

// Walk lists a figure and all that it was computed from, each once, with every
// figure before its inputs.
func Walk(results *figure.Results, id string) ([]Step, error) {
	byID := make(map[string]figure.Figure, len(results.Figures))
	ids := make([]string, len(results.Figures))
	for i, f := range results.Figures {
		byID[f.ID], ids[i] = f, f.ID
	}
	if _, found := byID[id]; !found {
		return nil, fault.Fault{Value: id, Cause: "the run has no such figure", Remedy: fault.Suggest(id, ids)}
	}
	var steps []Step
	var visit func(id string, depth int)
	visit = func(id string, depth int) {
		f, unvisited := byID[id]
		if !unvisited {
			return
		}
		delete(byID, id)
		steps = append(steps, Step{f, depth})
		for _, input := range f.Inputs {
			visit(input, depth+1)
		}
	}
	visit(id, 0)
	return steps, nil
}

// Describe lays out a walk: each figure with its value, formula and rule,
// indented under the one that it feeds.
func Describe(steps []Step, currency string) *figure.Results {
	results := &figure.Results{Currency: currency}
	table := &figure.Table{ID: "explain", Columns: []figure.Value{figure.Say("explain.figure"), figure.Say("explain.value"), figure.Say("explain.how")}}
	for _, step := range steps {
		f, indent := step.Figure, strings.Repeat("  ", step.Depth)
		results.Add(f)
		table.Add(figure.Text(indent+f.ID), f.Value, f.Label)
		for _, line := range pedigree(f) {
			table.Add(figure.Text(""), figure.Text(""), line)
		}
	}
	results.Show("explain", steps[0].Figure.Label, figure.List(steps[0].Figure.ID), table.Block())
	return results
}

// pedigree is a figure's formula and its rule, where it has them.
func pedigree(f figure.Figure) []figure.Value {
	var lines []figure.Value
	if !f.Formula.IsNull() {
		lines = append(lines, f.Formula)
	}
	if f.Rule != "" {
		lines = append(lines, figure.Say("explain.rule", figure.Text(f.Rule)))
	}
	return lines
}
