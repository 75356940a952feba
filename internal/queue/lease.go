package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/riverqueue/river"
)

const (
	// A running job's attempted_at is renewed at each beat. A job that has gone
	// a whole lease without that has lost its process, or its process the store.
	beat  = 4 * time.Second
	lease = 20 * time.Second
	// suspect is how many processes must die under a job before it has to wait
	// its turn: it may be what kills them.
	suspect = 3
	// askAgain is the wait for the ledger's close.
	askAgain = time.Minute
)

// ErrNotClosed makes a run wait, and does not count as a failure.
var ErrNotClosed = errors.New("the ledger is not closed")

// Attempt is one try at a job.
type Attempt struct {
	// Failures counts the earlier ones that failed.
	Failures int
	// Delay is the time since the job was enqueued, unless it has waited for the close.
	Delay time.Duration
}

func (q *Queue) workRun(ctx context.Context, job *river.Job[Run]) error {
	attempt := Attempt{Failures: len(job.Errors)}
	var history struct{ Snoozes int }
	if json.Unmarshal(job.Metadata, &history) == nil && history.Snoozes == 0 && job.AttemptedAt != nil {
		attempt.Delay = job.AttemptedAt.Sub(job.CreatedAt)
	}
	return q.holding(ctx, job.ID, func() error { return q.config.Run(ctx, job.Args, attempt) })
}

func (q *Queue) workNotice(ctx context.Context, job *river.Job[notice]) error {
	return q.holding(ctx, job.ID, func() error { return q.config.Deliver(ctx, job.Args.Delivery) })
}

func (q *Queue) holding(ctx context.Context, id int64, work func() error) error {
	q.count(id, 1)
	defer q.count(id, -1)
	err := work()
	switch {
	case err != nil && ctx.Err() != nil:
		return river.JobSnooze(0) // handed back
	case errors.Is(err, ErrNotClosed):
		return river.JobSnooze(askAgain)
	}
	return err
}

func (q *Queue) count(id int64, change int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.held[id] += change; q.held[id] == 0 {
		delete(q.held, id)
	}
}

func (q *Queue) keepLeases(ctx context.Context) {
	for beats := time.Tick(beat); ; {
		// Bounded, or a server that has vanished would end the beats for good.
		bounded, done := context.WithTimeout(ctx, lease/2)
		err := q.renew(bounded)
		if err == nil && q.config.Resident {
			err = q.TakeOver(bounded)
		}
		done()
		if err != nil && ctx.Err() == nil {
			q.config.Log.Warn("the queue cannot be reached", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-beats:
		}
	}
}

func (q *Queue) renew(ctx context.Context) error {
	var ids []string
	q.mu.Lock()
	for id := range q.held {
		ids = append(ids, strconv.FormatInt(id, 10))
	}
	q.mu.Unlock()
	if len(ids) == 0 {
		return nil
	}
	_, err := q.store.SQL().ExecContext(ctx, fmt.Sprintf(
		"UPDATE river_job SET attempted_at = %s WHERE state = 'running' AND id IN (%s)", dialectOf(q.store).now, strings.Join(ids, ",")))
	return err
}

// TakeOver puts back the jobs whose leases have lapsed. A resident process
// does so by itself.
func (q *Queue) TakeOver(ctx context.Context) error {
	d := dialectOf(q.store)
	lapsed := "state = 'running' AND attempted_at < " + d.in(-lease)
	ids, err := q.idsWhere(ctx, lapsed)
	if err != nil {
		return err
	}
	for _, id := range ids {
		job, err := q.client.JobGet(ctx, id)
		if err != nil {
			return err
		}
		state, wait, deaths := Ready, time.Duration(0), job.Attempt-len(job.Errors)
		if deaths >= suspect && q.config.Resident {
			state, wait = Retrying, waitAfter(deaths)
		}
		result, err := q.store.SQL().ExecContext(ctx, fmt.Sprintf("UPDATE river_job SET state = '%s', scheduled_at = %s WHERE id = %d AND %s", state, d.in(wait), id, lapsed))
		if err != nil {
			return err
		}
		if taken, _ := result.RowsAffected(); taken > 0 { // both drivers count
			var run Run
			_ = json.Unmarshal(job.EncodedArgs, &run) // a notice names no period here
			q.config.Log.Warn("took over a job whose process went silent", "kind", job.Kind, "entity", run.Entity, "period", run.Period.String(), "times", deaths, "wait", wait.Round(time.Second).String())
		}
	}
	return nil
}

func (q *Queue) idsWhere(ctx context.Context, condition string) ([]int64, error) {
	rows, err := q.store.SQL().QueryContext(ctx, "SELECT id FROM river_job WHERE "+condition)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var ids []int64
	for rows.Next() {
		var id int64
		if err := rows.Scan(&id); err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, rows.Err()
}
