package diff

import (
	"context"
	"errors"
	"slices"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/engine"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// cause is one kind of change between two runs.
type cause struct {
	id    string
	label figure.Value
}

// stage is the results once its causes have been swapped in. It has several
// where the earlier ones could not be computed alone.
type stage struct {
	causes  []cause
	results *figure.Results
}

func (s stage) id() string {
	ids := make([]string, len(s.causes))
	for i, c := range s.causes {
		ids[i] = c.id
	}
	return strings.Join(ids, "+")
}

func (s stage) label() figure.Value {
	label := s.causes[0].label
	for _, c := range s.causes[1:] {
		label = figure.Say("diff.together", label, c.label)
	}
	return label
}

// swap is a cause and the inputs that it leads to.
type swap struct {
	cause
	inputs snapshot.Inputs
}

// walk recomputes the first run with the second's inputs swapped in one at a
// time. The last stage is the second run as it was stored.
func walk(ctx context.Context, from, to Run) ([]stage, error) {
	swaps := plan(ctx, from.Snapshot, to.Snapshot)
	var stages []stage
	var pending []cause
	for i, next := range swaps {
		pending = append(pending, next.cause)
		results := to.Results
		if i < len(swaps)-1 {
			var err error
			results, err = engine.Compute(ctx, &snapshot.Snapshot{Inputs: next.inputs, Blobs: either{from.Snapshot.Blobs, to.Snapshot.Blobs}}, engine.Options{HeadlineOnly: true})
			if cannotBeComputed(err) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		stages, pending = append(stages, stage{pending, results}), nil
	}
	return stages, nil
}

func cannotBeComputed(err error) bool {
	_, bad := fault.In(err)
	_, refused := errors.AsType[fault.Refusal](err)
	return bad || refused
}

// plan lists what differs, in the order: engine, rules, model, each data set's
// revisions inside the old window, the roll.
func plan(ctx context.Context, from, to *snapshot.Snapshot) []swap {
	var swaps []swap
	now, goal := from.Inputs, to.Inputs
	add := func(id string, label figure.Value) { swaps = append(swaps, swap{cause{id, label}, now}) }
	if was := from.Context.Engine; was.Executable != to.Context.Engine.Executable || was.Calculation != engine.Calculation {
		add("engine", figure.Say("diff.engine"))
	}
	if now.Rules != goal.Rules {
		now.Rules = goal.Rules
		add("rules", figure.Say("diff.rules"))
	}
	if now.Model != goal.Model {
		now.Model = goal.Model
		add("model", figure.Say("diff.model"))
	}
	for _, pair := range pairSets(ctx, from, to) {
		revised := pair.revised()
		if slices.Equal(revised.Columns, pair.old.Columns) && slices.Equal(revised.Chunks, pair.old.Chunks) {
			continue
		}
		now.Sets = slices.DeleteFunc(slices.Clone(now.Sets), func(set snapshot.Set) bool { return set.Name == pair.name })
		if revised.Name != "" {
			now.Sets = append(now.Sets, revised)
		}
		add("data."+pair.name, figure.Say("diff.data", figure.Text(pair.name)))
	}
	if now.Period != goal.Period {
		now = goal
		add("roll", figure.Say("diff.roll", figure.Month(goal.Period)))
	}
	if to.Context.Engine.Calculation != engine.Calculation && len(swaps) > 1 {
		// The stages before this one are by today's engine, and the second run is not.
		add("engine_of_second", figure.Say("diff.engine_of_second"))
	}
	return swaps
}

// pair is a data set in both runs. One that a run lacks is the zero Set.
type pair struct {
	name     string
	old, new snapshot.Set
	// first and last bound the months that both runs pulled, and so can differ in.
	first, last calendar.Month
}

func (p pair) shares(month calendar.Month) bool {
	return month == 0 || p.first <= month && month <= p.last
}

func pairSets(ctx context.Context, from, to *snapshot.Snapshot) []pair {
	var pairs []pair
	for _, set := range slices.Concat(from.Inputs.Sets, to.Inputs.Sets) {
		if !slices.ContainsFunc(pairs, func(p pair) bool { return p.name == set.Name }) {
			pairs = append(pairs, pair{name: set.Name, old: setOf(from, set.Name), new: setOf(to, set.Name), last: min(from.Inputs.Period, to.Inputs.Period)})
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return strings.Compare(a.name, b.name) })
	// A query's window moves with the period and the model, and the months that
	// it leaves or reaches were not deleted or posted late.
	oldStarts, newStarts := windowStarts(ctx, from), windowStarts(ctx, to)
	for i, p := range pairs {
		if was, is := oldStarts[p.name], newStarts[p.name]; was != is {
			pairs[i].first = max(firstPulled(p.old, was), firstPulled(p.new, is))
		}
	}
	return pairs
}

// windowStarts gives the first day that each data set was needed from.
func windowStarts(ctx context.Context, frozen *snapshot.Snapshot) map[string]calendar.Date {
	starts := map[string]calendar.Date{}
	needs, _ := engine.NeedsOf(ctx, frozen) // with no window known, every month is compared
	for _, need := range needs {
		starts[need.Name] = need.From
	}
	return starts
}

// firstPulled allows for a source that reaches further back than was needed.
func firstPulled(set snapshot.Set, start calendar.Date) calendar.Month {
	if start == 0 || len(set.Chunks) == 0 {
		return 0
	}
	return min(start.Month(), set.Chunks[0].Month)
}

func setOf(frozen *snapshot.Snapshot, name string) snapshot.Set {
	for _, set := range frozen.Inputs.Sets {
		if set.Name == name {
			return set
		}
	}
	return snapshot.Set{}
}

// revised is the set as the first run would have pulled it from the second's source.
func (p pair) revised() snapshot.Set {
	revised := p.new
	revised.Chunks = slices.DeleteFunc(slices.Clone(p.new.Chunks), func(c snapshot.Chunk) bool { return !p.shares(c.Month) })
	if slices.Equal(p.old.Columns, p.new.Columns) {
		revised.Chunks = append(revised.Chunks, slices.DeleteFunc(slices.Clone(p.old.Chunks), func(c snapshot.Chunk) bool { return p.shares(c.Month) })...)
		slices.SortStableFunc(revised.Chunks, func(a, b snapshot.Chunk) int { return int(a.Month - b.Month) })
	}
	return revised
}

// either finds a blob in whichever run has it.
type either struct{ first, second snapshot.Blobs }

func (e either) Blob(ctx context.Context, digest snapshot.Digest) ([]byte, error) {
	if content, err := e.second.Blob(ctx, digest); err == nil {
		return content, nil
	}
	return e.first.Blob(ctx, digest)
}
