package jobs

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"time"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/crash"
	"regcap/internal/entity"
	"regcap/internal/fault"
	"regcap/internal/monitor"
	"regcap/internal/notify"
	"regcap/internal/queue"
	"regcap/internal/schedule"
	"regcap/internal/snapshot"
)

const (
	// lateAfter is how long after its firing a run may start and be on time.
	lateAfter = time.Hour
	// quietFailures of the surroundings are tried again before anyone is told.
	quietFailures = 2
)

// task is a job with its model file as this process reads it.
type task struct {
	queue.Run
	queue.Attempt
	model     *entity.Model
	modelFile snapshot.Digest
	schedule  *schedule.Schedule
	// heldBack is set once bad data is in the log.
	heldBack bool
}

// work returns an error only for what is to be tried again with back-off.
func (s *service) work(ctx context.Context, run queue.Run, attempt queue.Attempt) error {
	crash.At("taken")
	log := s.Log.With("entity", run.Entity, "period", run.Period.String())
	t := &task{Run: run, Attempt: attempt}
	if err := s.readModel(t); err != nil {
		log.Error("the period cannot be run", "error", err)
		if attempt.Failures >= quietFailures {
			return nil // the scheduler will enqueue it again if it is still due
		}
		return err
	}
	failures, err := agenda.FailuresOf(ctx, s.Store, run.ID())
	if err != nil || failures.Hold(t.modelFile, run.Seen) {
		return err
	}
	log.Info("running")
	began := time.Now()
	outcome, err := s.runTask(ctx, t)
	took, ended := time.Since(began), monitor.Sealed
	switch {
	case err == nil && outcome.Existed:
		ended = monitor.Existed
		log.Info("already sealed", "run", outcome.Run.ID.String())
	case err == nil:
		log.Info("sealed", "run", outcome.Run.ID.String(), "late", outcome.Run.Late, "blocked", outcome.Run.Blocked, "seconds", took.Round(time.Millisecond).Seconds())
	case ctx.Err() != nil:
		ended = monitor.HandedBack
		log.Info("handed back")
	case errors.Is(err, queue.ErrNotClosed):
		ended = monitor.Waiting
		log.Info("waiting for the ledger's close")
	case t.heldBack:
		s.alarm(log, "failed on bad data", err)
		ended, err = monitor.BadData, nil
	default:
		ended = monitor.Surroundings
		s.alarm(log.With("failures", attempt.Failures+1), "failed, and will be tried again", err)
	}
	s.monitor.Attempted(ended, took)
	return err
}

func (s *service) readModel(t *task) error {
	text, err := s.Workspace.ModelText(t.Entity)
	if err != nil {
		return err
	}
	t.modelFile = snapshot.DigestOf(text)
	if t.model, err = entity.Parse(entity.File(t.Entity), text); err != nil {
		return err
	}
	if t.model.Schedule != nil {
		t.schedule, err = schedule.New(*t.model.Schedule)
	}
	if err == nil && (t.schedule == nil || !t.schedule.Reports(t.Period)) {
		err = fault.New("the model file no longer schedules this period", "")
	}
	return err
}

func (s *service) runTask(ctx context.Context, t *task) (Outcome, error) {
	options := Options{
		By: audit.Scheduler, once: true, late: t.Seen.Add(t.Delay).Sub(t.schedule.Firing(t.Period)) > lateAfter,
		nextFiring: t.schedule.Next(t.Seen).UTC(),
		recorded:   func(ctx context.Context, tx *sql.Tx, entry audit.Entry) error { return s.announce(ctx, tx, t, entry) },
	}
	bounded, done := context.WithTimeout(ctx, s.Timeout)
	defer done()
	var outcome Outcome
	closed, err := s.closed(bounded, t)
	switch {
	case err != nil:
		err = s.recordFailure(bounded, t.ID(), t.modelFile, options, fmt.Errorf("asking for the ledger's close: %w", err))
	case !closed:
		return outcome, queue.ErrNotClosed
	default:
		outcome, err = s.Run(bounded, t.Entity, t.Period, options)
	}
	if err != nil && bounded.Err() != nil {
		err = s.recordFailure(ctx, t.ID(), t.modelFile, options, fmt.Errorf("the run was stopped after %s, the limit that --timeout sets", s.Timeout))
	}
	return outcome, err
}

// closed does not ask about a period that was sealed by hand meanwhile.
func (s *service) closed(ctx context.Context, t *task) (bool, error) {
	if t.schedule.Close == nil {
		return true, nil
	}
	if past, err := s.historyOf(ctx, t.ID()); err != nil || past.latest != nil {
		return true, err
	}
	return s.Workspace.Closed(ctx, t.model, t.Period)
}

// announce enqueues the notices of a seal or a failure, in its own transaction.
func (s *service) announce(ctx context.Context, tx *sql.Tx, t *task, entry audit.Entry) error {
	about := notify.About{Period: t.ID(), Name: t.model.Name, Deadline: t.schedule.DeadlineOf(t.Period)}
	if entry.Kind == audit.KindSeal {
		return s.queue.AddNotices(ctx, tx, s.sender.Route(about.Sealed(entry), t.schedule.Notify))
	}
	t.heldBack = entry.Failure.Cause == audit.CauseBadData
	if !t.heldBack && s.resident && t.Failures < quietFailures {
		return nil
	}
	return s.queue.AddNotices(ctx, tx, s.sender.Route(about.Failed(entry), t.schedule.Notify))
}

func (s *service) deliver(ctx context.Context, delivery notify.Delivery) error {
	err := s.sender.Send(ctx, delivery)
	crash.At("delivered")
	s.monitor.Delivered(delivery.Channel, err)
	log := s.Log.With("notice", delivery.Notice.ID, "channel", delivery.Channel)
	if delivery.To != "" {
		log = log.With("to", delivery.To)
	}
	if err != nil {
		log.Warn("a notice could not be delivered", "error", err)
	} else {
		log.Info("delivered")
	}
	return err
}
