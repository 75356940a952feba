package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/queue"
)

const (
	tickEvery = 50 * time.Millisecond
	// mostRounds ends a tick whose jobs keep ending with nothing to show, as
	// they would if a worker read other model files.
	mostRounds = 3
)

// Tick tries once all that is due, waits for what other processes hold, and
// sends the notices. It returns the broken entities, and the others with those
// periods that it found due, as they stand now. The error names all that failed.
func (r *Runner) Tick(ctx context.Context, options ServiceOptions) ([]agenda.Entity, error) {
	s, err := r.newService(ctx, options, false)
	if err != nil {
		return nil, err
	}
	t := &tick{service: s, now: s.Clock(), rounds: map[audit.RunID]int{}, tried: map[int64]agenda.Status{}}
	entities, err := t.run(ctx)
	if t.stop != nil {
		err = cmp.Or(err, t.stop())
	}
	if err != nil {
		return nil, err
	}
	entities = t.concerned(entities)
	return entities, verdict(entities, s.republish(ctx))
}

type tick struct {
	*service
	now time.Time
	// stop is nil until there is work, so that an idle tick starts no worker.
	stop func() error
	// rounds has every period found due, and how often it was enqueued.
	rounds map[audit.RunID]int
	// tried has how each job's attempt ended. A further one, which a resident
	// process may start, is not waited for.
	tried map[int64]agenda.Status
}

func (t *tick) run(ctx context.Context) ([]agenda.Entity, error) {
	if err := t.hurry(ctx); err != nil {
		return nil, err
	}
	entities, err := t.runDue(ctx)
	if err != nil {
		return nil, err
	}
	if err := t.remind(ctx, entities, t.now); err != nil {
		return nil, err
	}
	return entities, t.awaitNotices(ctx)
}

// hurry ends the wait of every run, since whoever ticks wants it tried now, and
// of the notices whose back-off is over.
func (t *tick) hurry(ctx context.Context) error {
	jobs, err := queue.Pending(ctx, t.Store)
	for _, job := range jobs {
		if err == nil && !job.Active() && (job.Kind == queue.KindRun || job.Ripe) {
			err = t.queue.Hurry(ctx, job)
		}
	}
	return err
}

func (t *tick) runDue(ctx context.Context) ([]agenda.Entity, error) {
	for {
		began := time.Now()
		entities, err := agenda.Read(ctx, t.Workspace, t.Store, t.now)
		if err != nil {
			return nil, err
		}
		busy := t.note(entities)
		runs, _ := nextRuns(entities, t.now)
		runs = slices.DeleteFunc(runs, func(run queue.Run) bool {
			t.rounds[run.ID()]++
			return t.rounds[run.ID()] > mostRounds
		})
		if len(runs) == 0 && !busy {
			return entities, nil
		}
		if err := t.enqueue(ctx, runs); err != nil {
			return nil, err
		}
		// Reading many entities must leave the workers most of the time.
		if err := t.workFor(ctx, max(tickEvery, 5*time.Since(began))); err != nil {
			return nil, err
		}
	}
}

// note remembers the due periods, and says whether any is still being worked.
func (t *tick) note(entities []agenda.Entity) (busy bool) {
	for _, entity := range entities {
		for i, period := range entity.Periods {
			if !period.IsDue() {
				continue
			}
			t.rounds[period.ID] += 0
			switch job := period.Job; {
			case job == nil || period.Status == agenda.Failed:
			case !job.Active():
				t.tried[job.ID] = period.Status
			case t.tried[job.ID] != "":
				entity.Periods[i].Status = t.tried[job.ID]
			default:
				busy = true
			}
		}
	}
	return busy
}

func (t *tick) awaitNotices(ctx context.Context) error {
	for {
		jobs, err := queue.Pending(ctx, t.Store)
		busy := false
		for _, job := range jobs {
			if !job.Active() {
				t.tried[job.ID] = agenda.Retrying
			}
			busy = busy || job.Kind == queue.KindNotice && t.tried[job.ID] == ""
		}
		if err != nil || !busy {
			return err
		}
		if err := t.workFor(ctx, tickEvery); err != nil {
			return err
		}
	}
}

func (t *tick) workFor(ctx context.Context, wait time.Duration) (err error) {
	if err = t.queue.TakeOver(ctx); err == nil && t.stop == nil {
		t.Log.Info("started", "jobs", t.Jobs)
		t.stop, err = t.start(ctx)
	}
	if err != nil {
		return err
	}
	sleep(ctx, wait)
	return ctx.Err()
}

func (t *tick) concerned(entities []agenda.Entity) []agenda.Entity {
	for i := range entities {
		entities[i].Periods = slices.DeleteFunc(entities[i].Periods, func(p agenda.Period) bool {
			_, wasDue := t.rounds[p.ID]
			return !wasDue
		})
	}
	return slices.DeleteFunc(entities, func(e agenda.Entity) bool { return e.Err == nil && len(e.Periods) == 0 })
}

// verdict is a fault if all that failed is bad input, which trying again will not cure.
func verdict(entities []agenda.Entity, publishing error) error {
	var failures []string
	onlyBadInput := publishing == nil
	for _, entity := range entities {
		if entity.Err != nil {
			_, bad := fault.In(entity.Err)
			failures, onlyBadInput = append(failures, fmt.Sprintf("%s: %v", entity.Name, entity.Err)), onlyBadInput && bad
		}
		for _, period := range slices.Backward(entity.Periods) {
			if period.Status == agenda.Sealed || period.Status == agenda.Waiting {
				continue
			}
			reason := "it was not sealed; the log of the process that took it says why"
			if period.Failure != nil {
				reason = period.Failure.Failure.Reason
			}
			failures, onlyBadInput = append(failures, fmt.Sprintf("%s: %s", period.ID, reason)), onlyBadInput && period.Status == agenda.Failed
		}
	}
	if publishing != nil {
		failures = append(failures, "writing under out/: "+publishing.Error())
	}
	switch text := strings.Join(failures, "\n"); {
	case text == "":
		return nil
	case onlyBadInput:
		return fault.New(text, "")
	default:
		return errors.New(text)
	}
}
