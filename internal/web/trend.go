package web

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/audit"
	"regcap/models"
)

const (
	trendPeriods = 12
	runsForTrend = 5 * trendPeriods
)

// onePerPeriod takes each period's approved run, or else its newest that was not
// rejected, as a report's trend does. It is given the newest first, and returns
// the oldest first.
func onePerPeriod(runs []models.Run) []models.Run {
	var chosen []models.Run
	for _, run := range runs {
		last := len(chosen) - 1
		switch {
		case run.State == audit.Rejected:
		case last < 0 || chosen[last].ID.Period != run.ID.Period:
			chosen = append(chosen, run)
		case run.State.Stands() && !chosen[last].State.Stands():
			chosen[last] = run
		}
	}
	chosen = chosen[:min(len(chosen), trendPeriods)]
	slices.Reverse(chosen)
	return chosen
}

// trend is an entity's latest filed figure, and bars of those before it.
type trend struct {
	Latest models.Run
	// Move is the change from Previous, where there is one to measure.
	Move     string
	Previous audit.RunID
	Bars     []bar
}

// bar stands on the foot of a box of 240 by 48.
type bar struct {
	Run          models.Run
	X, Y, Height int
}

func newTrend(runs []models.Run) *trend {
	if len(runs) == 0 {
		return nil
	}
	t := &trend{Latest: runs[len(runs)-1]}
	runs = slices.DeleteFunc(slices.Clone(runs), func(run models.Run) bool {
		return run.Currency != t.Latest.Currency || !run.Filed.IsNumber()
	})
	value := func(run models.Run) float64 {
		x, _ := run.Filed.Float()
		return x
	}
	if n := len(runs); n > 1 && t.Latest.Filed.IsNumber() && value(runs[n-2]) > 0 {
		t.Previous = runs[n-2].ID
		t.Move = fmt.Sprintf("%+.1f%%", 100*(value(t.Latest)/value(runs[n-2])-1))
	}
	const step, height = 20, 48
	highest := math.SmallestNonzeroFloat64
	for _, run := range runs {
		highest = max(highest, value(run))
	}
	for i, run := range runs {
		tall := max(1, int(math.Round(height*max(value(run), 0)/highest)))
		t.Bars = append(t.Bars, bar{run, (trendPeriods - len(runs) + i) * step, height - tall, tall})
	}
	return t
}
