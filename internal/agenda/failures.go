package agenda

import (
	"context"
	"time"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
	"regcap/models"
)

// failuresRead bounds the look back past attempts by hand.
const failuresRead = 20

// Failures are a period's last failed attempt, and the last one that the schedule made.
type Failures struct {
	Last, Scheduled *audit.Entry
}

// FailuresOf reads them from the log.
func FailuresOf(ctx context.Context, store *models.Store, period audit.RunID) (Failures, error) {
	var f Failures
	if store == nil {
		return f, nil
	}
	entries, err := store.Log(ctx, models.LogFilter{Kind: audit.KindFailure, Subject: period.String(), Last: failuresRead})
	for i, entry := range entries {
		if f.Last = &entries[i]; entry.By == audit.Scheduler {
			f.Scheduled = f.Last
		}
	}
	return f, err
}

// Hold says whether the schedule must leave the period alone: it met bad data,
// and since then has neither fired again nor seen another model file.
func (f Failures) Hold(modelFile snapshot.Digest, now time.Time) bool {
	if f.Scheduled == nil {
		return false
	}
	failure := f.Scheduled.Failure
	return failure.Cause == audit.CauseBadData && failure.ModelFile == modelFile && now.Before(failure.NextFiring)
}
