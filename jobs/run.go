package jobs

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/crash"
	"regcap/internal/engine"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/models"
	"regcap/reports"
)

// longestReason bounds what a failure adds to the log.
const longestReason = 16 << 10

// Options say when a run is sealed, and for whom.
type Options struct {
	// New seals another version even if nothing has changed.
	New bool
	// By is the actor in the log: a user, audit.Scheduler, or "shell:ACCOUNT".
	By string

	// once seals only if the period has no run at all, as a schedule wants.
	once bool
	// late marks a scheduled run that was caught up after its firing.
	late bool
	// recorded is called inside the transaction that appends the seal or the
	// failure, so that a job enqueued there exists exactly when the record does.
	recorded func(context.Context, *sql.Tx, audit.Entry) error
	// nextFiring is when the schedule may try bad data again.
	nextFiring time.Time
}

// Outcome is the period's run.
type Outcome struct {
	Run models.Run
	// Existed is set if this call sealed nothing.
	Existed bool
}

// Run pulls, computes, renders and seals, and then writes the run's documents
// under out/. If the inputs and the calculation version are those of the
// period's latest run, it returns that run. An attempt that fails is recorded
// in the log. Any number of processes may try the same period at once.
func (r *Runner) Run(ctx context.Context, entity string, period calendar.Month, options Options) (Outcome, error) {
	modelFile, err := r.Workspace.ModelText(entity)
	if err != nil {
		return Outcome{}, err
	}
	id := audit.RunID{Entity: entity, Period: period}
	outcome, err := r.attempt(ctx, id, options)
	if err != nil {
		return Outcome{}, r.recordFailure(ctx, id, snapshot.DigestOf(modelFile), options, err)
	}
	crash.At("sealed")
	if err := r.Publish(ctx, outcome.Run.ID); err != nil {
		return outcome, fmt.Errorf("%s is sealed, but its copies under out/ are not written: %w", outcome.Run.ID, err)
	}
	return outcome, nil
}

func (r *Runner) attempt(ctx context.Context, id audit.RunID, options Options) (_ Outcome, err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("a defect in regcap stopped the run: %v\n%s", panicked, debug.Stack())
		}
	}()
	if options.once {
		if past, err := r.historyOf(ctx, id); err != nil || past.latest != nil {
			return past.outcome(), err
		}
	}
	pulled, err := r.Workspace.Pull(ctx, id.Entity, id.Period)
	if err != nil {
		return Outcome{}, err
	}
	defer pulled.Close()
	if err := reports.CheckTemplates(ctx, pulled.Snapshot); err != nil {
		return Outcome{}, err
	}
	crash.At("pulled")
	work := &draft{runner: r, options: options, frozen: pulled.Snapshot, model: pulled.Model}
	inputs := pulled.Snapshot.Inputs.Digest()
	for {
		past, err := r.historyOf(ctx, id)
		if err != nil {
			return Outcome{}, err
		}
		if latest := past.latest; latest != nil {
			unchanged := latest.Inputs == inputs && latest.Calculation == engine.Calculation
			if options.once || unchanged && !options.New {
				return past.outcome(), nil
			}
		}
		run, err := work.seal(ctx, past)
		if !errors.Is(err, errOvertaken) {
			return Outcome{Run: run}, err
		}
	}
}

func (r *Runner) recordFailure(ctx context.Context, id audit.RunID, modelFile snapshot.Digest, options Options, cause error) error {
	if ctx.Err() != nil {
		return cause
	}
	failure := &audit.Failure{Cause: audit.CauseSurroundings, Reason: cause.Error(), ModelFile: modelFile, NextFiring: options.nextFiring}
	if _, bad := fault.In(cause); bad {
		failure.Cause = audit.CauseBadData
	}
	if len(failure.Reason) > longestReason {
		failure.Reason = strings.ToValidUTF8(failure.Reason[:longestReason], "") + "…"
	}
	record := audit.Record{Kind: audit.KindFailure, At: r.Now(), By: options.By, Run: id, Failure: failure}
	if err := r.Store.Update(ctx, func(tx *models.Tx) error { return options.record(ctx, tx, record) }); err != nil {
		return errors.Join(cause, errors.New("the failure could not be recorded in the log: "+err.Error()))
	}
	return cause
}

func (o Options) record(ctx context.Context, tx *models.Tx, record audit.Record) error {
	entry, err := tx.Append(ctx, record)
	if err != nil || o.recorded == nil {
		return err
	}
	return o.recorded(ctx, tx.SQL(), entry)
}
