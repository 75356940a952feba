// Package agenda derives what is due from the model files, the store and a
// clock time. Nothing else remembers it, so a restart forgets nothing.
package agenda

import (
	"context"
	"fmt"
	"slices"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/entity"
	"regcap/internal/queue"
	"regcap/internal/schedule"
	"regcap/internal/snapshot"
	"regcap/internal/workspace"
	"regcap/models"
)

// recent is how many of its sealed periods an entity shows.
const recent = 12

// Entity is one model file's agenda.
type Entity struct {
	// Name is the file's, and Title the name written in it.
	Name, Title string
	// Err says why the model file, or this entity's part of the store, cannot be read.
	Err error
	// Schedule is nil for an entity that is run by hand.
	Schedule *schedule.Schedule
	// Periods are all that are due and the recent sealed ones, newest first.
	Periods []Period
	// Next is the first period whose firing is still to come, if any.
	Next *Period
}

// Status is where a period stands.
type Status string

// The statuses. All but the first and the last are due.
const (
	Upcoming Status = "upcoming"
	// Due waits for a worker.
	Due     Status = "due"
	Running Status = "running"
	// Waiting waits for the ledger's close.
	Waiting Status = "waiting"
	// Retrying met a failure of the surroundings.
	Retrying Status = "retrying"
	// Failed met bad data, and waits for the next firing or a changed model file.
	Failed Status = "failed"
	Sealed Status = "sealed"
)

// Period is one month of one entity.
type Period struct {
	// ID has no number.
	ID     audit.RunID
	Status Status
	// Firing is in the schedule's zone. It and Deadline are zero where no schedule sets them.
	Firing   time.Time
	Deadline calendar.Date
	// Run is the latest, if the period is sealed. Approved is set if any of its runs is approved or filed.
	Run      *models.Run
	Approved bool
	// Failure is the last failed attempt, by hand or by schedule, at a period that is due.
	Failure *audit.Entry
	// Near and Overdue are set for a period not approved, shortly before and after its deadline.
	Near, Overdue bool
	// Job is the period's unfinished job in the queue, if any.
	Job *queue.Job
}

// IsDue says whether the period's firing has come and it has no run.
func (p Period) IsDue() bool { return p.Status != Upcoming && p.Status != Sealed }

// Read gives every entity's agenda at a time, in order of name. It changes
// nothing. A nil store is an empty one.
func Read(ctx context.Context, space *workspace.Workspace, store *models.Store, now time.Time) ([]Entity, error) {
	names, err := space.Entities()
	if err != nil {
		return nil, err
	}
	r := reader{space: space, store: store, now: now, jobs: map[audit.RunID]*queue.Job{}}
	if store != nil {
		// The queue first: a job that ends meanwhile has then left its record.
		jobs, err := queue.Pending(ctx, store)
		if err != nil {
			return nil, err
		}
		for i, job := range jobs {
			r.jobs[job.Run.ID()] = &jobs[i]
		}
	}
	entities := make([]Entity, len(names))
	for i, name := range names {
		entities[i].Name = name
		entities[i].Err = r.fill(ctx, &entities[i])
	}
	return entities, ctx.Err()
}

type reader struct {
	space *workspace.Workspace
	store *models.Store
	now   time.Time
	jobs  map[audit.RunID]*queue.Job
}

func (r reader) fill(ctx context.Context, e *Entity) (err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			*e, err = Entity{Name: e.Name}, fmt.Errorf("a defect in regcap stopped the reading of this entity: %v", panicked)
		}
	}()
	text, err := r.space.ModelText(e.Name)
	if err != nil {
		return err
	}
	model, err := entity.Parse(entity.File(e.Name), text)
	if err != nil {
		return err
	}
	e.Title = model.Name
	if model.Schedule != nil {
		if e.Schedule, err = schedule.New(*model.Schedule); err != nil {
			return err
		}
	}
	sealed, err := r.sealed(ctx, e.Name)
	if err != nil {
		return err
	}
	due, err := r.due(ctx, e, sealed, snapshot.DigestOf(text))
	if err != nil {
		return err
	}
	e.Periods = append(due, sealed[:min(len(sealed), recent)]...)
	slices.SortFunc(e.Periods, func(a, b Period) int { return int(b.ID.Period - a.ID.Period) })
	if e.Schedule == nil {
		return nil
	}
	for i := range e.Periods {
		r.date(&e.Periods[i], e.Schedule)
	}
	if coming := e.Coming(r.now, 1); len(coming) > 0 {
		e.Next = &coming[0]
	}
	return nil
}

// Coming lists up to n periods whose firings are still to come, and that were not run ahead by hand.
func (e Entity) Coming(now time.Time, n int) []Period {
	if e.Schedule == nil {
		return nil
	}
	var coming []Period
	for _, month := range e.Schedule.Coming(now, n+recent) {
		if id := (audit.RunID{Entity: e.Name, Period: month}); len(coming) < n && !lists(e.Periods, id) {
			coming = append(coming, Period{ID: id, Status: Upcoming, Firing: e.Schedule.Firing(month), Deadline: e.Schedule.DeadlineOf(month)})
		}
	}
	return coming
}

func lists(periods []Period, id audit.RunID) bool {
	return slices.ContainsFunc(periods, func(p Period) bool { return p.ID == id })
}

// sealed lists the periods that have a run, newest first.
func (r reader) sealed(ctx context.Context, name string) ([]Period, error) {
	if r.store == nil {
		return nil, nil
	}
	runs, err := r.store.Runs(ctx, models.RunFilter{Entity: name})
	var periods []Period
	for i, run := range runs {
		if i == 0 || run.ID.Period != runs[i-1].ID.Period {
			id := audit.RunID{Entity: name, Period: run.ID.Period}
			periods = append(periods, Period{ID: id, Status: Sealed, Run: &runs[i], Job: r.jobs[id]})
		}
		last := &periods[len(periods)-1]
		last.Approved = last.Approved || run.State.Stands()
	}
	return periods, err
}

// due walks back from the last firing to first_period. With none given, it
// walks to the newest run, and on through the periods that the schedule has tried.
func (r reader) due(ctx context.Context, e *Entity, sealed []Period, modelFile snapshot.Digest) ([]Period, error) {
	if e.Schedule == nil {
		return nil, nil
	}
	last, first := e.Schedule.LastFired(r.now), e.Schedule.FirstPeriod
	if first == 0 {
		if first = last; len(sealed) > 0 {
			first = min(last, sealed[0].ID.Period)
		}
	}
	var due []Period
	for month := last; month > 0 && month >= e.Schedule.FirstPeriod; month-- {
		id := audit.RunID{Entity: e.Name, Period: month}
		if !e.Schedule.Reports(month) || lists(sealed, id) {
			continue
		}
		failures, err := FailuresOf(ctx, r.store, id)
		if err != nil {
			return nil, err
		}
		period := Period{ID: id, Failure: failures.Last, Job: r.jobs[id]}
		if month < first && period.Job == nil && failures.Scheduled == nil {
			break
		}
		period.Status = statusOf(period.Job, failures.Hold(modelFile, r.now))
		due = append(due, period)
	}
	return due, nil
}

func statusOf(job *queue.Job, held bool) Status {
	switch {
	case held:
		return Failed
	case job == nil || job.State == queue.Ready:
		return Due
	case job.State == queue.Snoozed:
		return Waiting
	case job.State == queue.Retrying:
		return Retrying
	}
	return Running
}

func (r reader) date(p *Period, s *schedule.Schedule) {
	if !s.Reports(p.ID.Period) {
		return
	}
	p.Firing, p.Deadline = s.Firing(p.ID.Period), s.DeadlineOf(p.ID.Period)
	if today := s.Day(r.now); p.Deadline != 0 && !p.Approved {
		p.Overdue = today > p.Deadline
		p.Near = !p.Overdue && today >= s.RemindFrom(p.Deadline)
	}
}
