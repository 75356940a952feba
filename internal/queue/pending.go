package queue

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/models"
)

// The kinds of job. Each has a queue of its name, so that neither holds up the other.
const (
	KindRun    = "run"
	KindNotice = "notice"
)

// Run asks for a due period's one run.
type Run struct {
	Entity string         `json:"entity" river:"unique"`
	Period calendar.Month `json:"period" river:"unique"`
	// Seen is the schedule's clock when it found the period due.
	Seen time.Time `json:"seen"`
}

// Kind names the job to River.
func (Run) Kind() string { return KindRun }

// ID names the period.
func (r Run) ID() audit.RunID { return audit.RunID{Entity: r.Entity, Period: r.Period} }

// State is how an unfinished job stands, by River's names.
type State string

// The states. A job is Snoozed only while it waits for the ledger's close.
const (
	Ready    State = "available"
	Running  State = "running"
	Snoozed  State = "scheduled"
	Retrying State = "retryable"
)

// Job is an unfinished job.
type Job struct {
	ID    int64
	Kind  string
	State State
	// Ripe is set once the time of its next attempt has come.
	Ripe bool
	// Run is set for a job of that kind.
	Run Run
}

// Active says whether the job is with a worker, or waits only for one.
func (j Job) Active() bool { return j.State == Ready || j.State == Running }

// dialect has the SQL in which the two stores differ. Times are the
// database's, so machines need not agree on theirs.
type dialect struct {
	hasTable, args, now string
	// fromNow takes a number of seconds.
	fromNow string
}

func dialectOf(store *models.Store) dialect {
	if store.IsPostgres() {
		return dialect{"SELECT count(to_regclass($1))", "args::text", "now()", "now() + interval '%d seconds'"}
	}
	return dialect{"SELECT count(*) FROM sqlite_master WHERE name = ?", "json(args)", "datetime('now', 'subsec')", "datetime('now', 'subsec', '%d seconds')"}
}

func (d dialect) in(wait time.Duration) string { return fmt.Sprintf(d.fromNow, int(wait.Seconds())) }

func hasTable(ctx context.Context, store *models.Store, name string) (bool, error) {
	var tables int
	err := store.SQL().QueryRowContext(ctx, dialectOf(store).hasTable, name).Scan(&tables)
	return tables > 0, err
}

// Pending lists the unfinished jobs, oldest first. It changes nothing, and a
// store that no service has opened has none.
func Pending(ctx context.Context, store *models.Store) ([]Job, error) {
	d := dialectOf(store)
	if exists, err := hasTable(ctx, store, "river_job"); err != nil || !exists {
		return nil, err
	}
	rows, err := store.SQL().QueryContext(ctx, "SELECT id, kind, state, scheduled_at <= "+d.now+", "+d.args+
		" FROM river_job WHERE state IN ('available', 'running', 'scheduled', 'retryable') ORDER BY id")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var jobs []Job
	for rows.Next() {
		var job Job
		var args []byte
		if err := rows.Scan(&job.ID, &job.Kind, &job.State, &job.Ripe, &args); err != nil {
			return nil, err
		}
		// A job that cannot be read fails by itself, and must not stop the others.
		if job.Kind != KindRun || json.Unmarshal(args, &job.Run) == nil {
			jobs = append(jobs, job)
		}
	}
	return jobs, rows.Err()
}
