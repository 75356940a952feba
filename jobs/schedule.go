package jobs

import (
	"context"
	"slices"
	"time"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/notify"
	"regcap/internal/queue"
)

const (
	// overdueDays is how long the reminders go on after a deadline.
	overdueDays = 7
	// longestPass keeps a store that has vanished from ending the passes for good.
	longestPass = 2 * time.Minute
)

// keepSchedule makes one pass, and says how long to wait for the next.
func (s *service) keepSchedule(ctx context.Context) time.Duration {
	bounded, done := context.WithTimeout(ctx, longestPass)
	defer done()
	wait, err := s.pass(bounded, s.Clock())
	if err != nil && ctx.Err() == nil {
		s.Log.Error("the schedule cannot be kept, and will try again", "error", err)
	}
	return wait
}

func (s *service) pass(ctx context.Context, now time.Time) (wait time.Duration, err error) {
	entities, err := agenda.Read(ctx, s.Workspace, s.Store, now)
	if err != nil {
		return passEvery, err
	}
	runs, behind := nextRuns(entities, now)
	if err := s.enqueue(ctx, runs); err != nil {
		return passEvery, err
	}
	s.monitor.Passed(entities)
	if wait = passEvery; behind {
		wait = catchUpEvery
	}
	for _, entity := range entities {
		if entity.Next != nil {
			wait = min(wait, entity.Next.Firing.Sub(now))
		}
	}
	return wait, s.remind(ctx, entities, now)
}

// nextRuns picks each entity's oldest due period that can go on, since a report
// shows the months before its own. Behind says that others wait their turn.
func nextRuns(entities []agenda.Entity, now time.Time) (runs []queue.Run, behind bool) {
	for _, entity := range entities {
		busy := false
		for _, period := range slices.Backward(entity.Periods) {
			if period.Status != agenda.Due && period.Status != agenda.Running {
				continue
			}
			if !busy && period.Job == nil {
				runs = append(runs, queue.Run{Entity: entity.Name, Period: period.ID.Period, Seen: now})
			}
			behind, busy = behind || busy, true
		}
	}
	return runs, behind
}

func (s *service) enqueue(ctx context.Context, runs []queue.Run) error {
	for _, run := range runs {
		s.Log.Info("due", "entity", run.Entity, "period", run.Period.String())
	}
	return s.queue.AddRuns(ctx, runs)
}

// remind tells of broken entities and of deadlines. The queue drops what any
// process has told before; told only spares it the question.
func (s *service) remind(ctx context.Context, entities []agenda.Entity, now time.Time) error {
	deliveries := s.noteBroken(entities, now)
	for _, entity := range entities {
		for _, period := range entity.Periods {
			if !period.Near && !period.Overdue {
				continue
			}
			// A period that is being run is about to be told of anyway.
			today := entity.Schedule.Day(now)
			if today > period.Deadline+overdueDays || period.Status == agenda.Running || period.Status == agenda.Due && period.Job == nil {
				continue
			}
			var latest audit.RunID
			var state audit.State
			if period.Run != nil {
				latest, state = period.Run.ID, period.Run.State
			}
			about := notify.About{Period: period.ID, Name: entity.Title, Deadline: period.Deadline}
			deliveries = append(deliveries, s.sender.Route(about.Reminder(today, latest, state), entity.Schedule.Notify)...)
		}
	}
	told := map[string]bool{}
	fresh := slices.DeleteFunc(deliveries, func(d notify.Delivery) bool {
		told[d.Key()] = true
		return s.told[d.Key()]
	})
	if err := s.queue.AddNotices(ctx, nil, fresh); err != nil {
		return err
	}
	s.told = told
	return nil
}

// noteBroken logs each change. A resident process sends a notice only on the
// second sight, as the first may be of a file half saved.
func (s *service) noteBroken(entities []agenda.Entity, now time.Time) (deliveries []notify.Delivery) {
	broken := map[string]string{}
	for _, entity := range entities {
		before, was := s.broken[entity.Name]
		if entity.Err == nil {
			if was {
				s.Log.Info("the entity is mended", "entity", entity.Name)
			}
			continue
		}
		reason := entity.Err.Error()
		if broken[entity.Name] = reason; reason != before {
			s.alarm(s.Log.With("entity", entity.Name), "the entity cannot be read", entity.Err)
		}
		if reason == before || !s.resident {
			deliveries = append(deliveries, s.sender.Route(notify.Broken(entity.Name, reason, calendar.DateOf(now.UTC())), nil)...)
		}
	}
	s.broken = broken
	return deliveries
}
