package jobs

import (
	"context"
	"slices"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
	"regcap/models"
)

// earlierPeriods make a year's trend with the run's own period.
const earlierPeriods = 11

// history is what the store holds before a run of a period is sealed.
type history struct {
	// next is the name that the run would have.
	next audit.RunID
	// latest is the period's newest run, and approved the newest approved or
	// filed one of this period or an earlier one.
	latest, approved *models.Run
	// earlier are the runs of earlier periods, newest first.
	earlier []models.Run
}

func (r *Runner) historyOf(ctx context.Context, id audit.RunID) (history, error) {
	runs, err := r.Store.Runs(ctx, models.RunFilter{Entity: id.Entity, Through: id.Period})
	return newHistory(id, runs), err
}

func newHistory(id audit.RunID, runs []models.Run) history {
	h := history{next: audit.RunID{Entity: id.Entity, Period: id.Period, Number: 1}}
	for i, run := range runs {
		if h.approved == nil && run.State.Stands() {
			h.approved = &runs[i]
		}
		if run.ID.Period < id.Period {
			h.earlier = append(h.earlier, run)
		} else if h.latest == nil {
			h.latest, h.next.Number = &runs[i], run.ID.Number+1
		}
	}
	return h
}

func (h history) outcome() Outcome {
	if h.latest == nil {
		return Outcome{}
	}
	return Outcome{Run: *h.latest, Existed: true}
}

// replaces names the run that the next one restates, if any.
func (h history) replaces() audit.RunID {
	if h.approved == nil || h.approved.ID.Period != h.next.Period {
		return audit.RunID{}
	}
	return h.approved.ID
}

// trend takes each earlier period's approved run, or else its newest that was
// not rejected, oldest period first.
func (h history) trend(currency string) []snapshot.Earlier {
	var chosen []models.Run
	for _, run := range h.earlier {
		last := len(chosen) - 1
		switch {
		case run.State == audit.Rejected || run.Currency != currency:
		case last < 0 || chosen[last].ID.Period != run.ID.Period:
			chosen = append(chosen, run)
		case run.State.Stands() && !chosen[last].State.Stands():
			chosen[last] = run
		}
	}
	var trend []snapshot.Earlier
	for _, run := range slices.Backward(chosen[:min(len(chosen), earlierPeriods)]) {
		trend = append(trend, snapshot.Earlier{Run: run.ID.String(), Period: run.ID.Period, Filed: run.Filed})
	}
	return trend
}
