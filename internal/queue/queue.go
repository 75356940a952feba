// Package queue runs jobs through River, in the store's own database. It adds
// the short leases that River lacks. A job may run twice; a seal cannot.
package queue

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/riverqueue/river/rivertype"

	"regcap/internal/fault"
	"regcap/internal/notify"
	"regcap/models"
)

const (
	// firstWait is longer than River's scheduler interval, below which a failed
	// job would look Ready.
	firstWait   = 10 * time.Second
	longestWait = time.Hour
	// runAttempts only bounds a job's row: a period that is still due gets another job.
	runAttempts = 1000
	// noticeAttempts take about three days.
	noticeAttempts = 80
	noticesAtOnce  = 4
	// remembered is how long a sent notice keeps its like from being sent again.
	remembered = 60 * 24 * time.Hour
	// unwinding is how long a cancelled job may take to return.
	unwinding = 10 * time.Second
)

// Config is what one process does with the queue.
type Config struct {
	Log *slog.Logger
	// Resident is set for a process that stays. One of those tidies the queue
	// and wakes the jobs whose wait is over.
	Resident bool
	// Runs is how many are worked at once, and Grace how long Stop lets them go on.
	Runs  int
	Grace time.Duration

	Run     func(context.Context, Run, Attempt) error
	Deliver func(context.Context, notify.Delivery) error
}

// Queue is one process's client.
type Queue struct {
	config Config
	store  *models.Store
	client *river.Client[*sql.Tx]

	mu sync.Mutex
	// held counts this process's workers on each job.
	held map[int64]int
}

// Open adds River's tables to the store if it lacks them. It works no job before Start.
func Open(ctx context.Context, store *models.Store, config Config) (*Queue, error) {
	var driver riverdriver.Driver[*sql.Tx] = riversqlite.New(store.SQL())
	if store.IsPostgres() {
		driver = riverdatabasesql.New(store.SQL())
	}
	log := slog.New(warningsOnly{config.Log.With("part", "queue").Handler()})
	if err := migrate(ctx, store, driver, log); err != nil {
		return nil, fmt.Errorf("preparing the queue: %w", err)
	}
	q := &Queue{config: config, store: store, held: map[int64]int{}}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(q.workRun))
	river.AddWorker(workers, river.WorkFunc(q.workNotice))
	poll := time.Second
	if !config.Resident {
		poll = 100 * time.Millisecond
	}
	var err error
	q.client, err = river.NewClient(driver, &river.Config{
		Logger: log, Workers: workers, RetryPolicy: backOff{},
		Queues:   map[string]river.QueueConfig{KindRun: {MaxWorkers: config.Runs}, KindNotice: {MaxWorkers: noticesAtOnce}},
		PollOnly: true, FetchPollInterval: poll, FetchCooldown: 10 * time.Millisecond,
		LeaderElectionDisabled: !config.Resident, ReindexerSchedule: river.NeverSchedule(),
		JobTimeout: -1, SoftStopTimeout: max(config.Grace, time.Millisecond),
		CompletedJobRetentionPeriod: remembered,
	})
	return q, err
}

// migrate takes one step in each transaction, as PostgreSQL needs, and under
// the log's lock, so that processes may start together.
func migrate(ctx context.Context, store *models.Store, driver riverdriver.Driver[*sql.Tx], log *slog.Logger) error {
	migrator, err := rivermigrate.New(driver, &rivermigrate.Config{Logger: log})
	if err != nil {
		return err
	}
	known := len(migrator.AllVersions())
	for {
		version, err := versionOf(ctx, store)
		if err != nil || version == known {
			return err
		}
		if version > known {
			return fault.New(fmt.Sprintf("the store's queue is from a newer release (schema %d, and this release knows %d)", version, known), "upgrade regcap; the store was left untouched")
		}
		err = store.Update(ctx, func(tx *models.Tx) error {
			//nolint:staticcheck // deprecated for runs of several steps, which this is not
			_, err := migrator.MigrateTx(ctx, tx.SQL(), rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{MaxSteps: 1})
			return err
		})
		if err == nil {
			continue
		}
		// A transaction that waited for the lock may not see the table that its
		// holder made, since PostgreSQL caches the lookup. Then the step is done.
		if now, unread := versionOf(ctx, store); unread != nil || now == version {
			return err
		}
	}
}

func versionOf(ctx context.Context, store *models.Store) (version int, err error) {
	if exists, err := hasTable(ctx, store, "river_migration"); err != nil || !exists {
		return 0, err
	}
	err = store.SQL().QueryRowContext(ctx, "SELECT coalesce(max(version), 0) FROM river_migration").Scan(&version)
	return version, err
}

// Start works jobs until stop is called, whatever becomes of ctx. Stop gives
// the jobs in hand their grace, and hands back those that need longer.
func (q *Queue) Start(ctx context.Context) (stop func() error, err error) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	if err := q.client.Start(ctx); err != nil {
		cancel()
		return nil, fmt.Errorf("starting the queue: %w", err)
	}
	var leases sync.WaitGroup
	leases.Go(func() { q.keepLeases(ctx) })
	return func() error {
		defer leases.Wait()
		defer cancel()
		patience, done := context.WithTimeout(ctx, q.config.Grace+unwinding)
		defer done()
		if err := q.client.Stop(patience); err != nil {
			return errors.New("a job could not be handed back; another process will take it over")
		}
		return nil
	}, nil
}

// AddRuns enqueues the periods that have no unfinished job.
func (q *Queue) AddRuns(ctx context.Context, runs []Run) error {
	if len(runs) == 0 {
		return nil
	}
	options := &river.InsertOpts{Queue: KindRun, MaxAttempts: runAttempts, UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRunning, rivertype.JobStateScheduled, rivertype.JobStateRetryable,
	}}}
	jobs := make([]river.InsertManyParams, len(runs))
	for i, run := range runs {
		jobs[i] = river.InsertManyParams{Args: run, InsertOpts: options}
	}
	_, err := q.client.InsertMany(ctx, jobs)
	return err
}

// notice is a delivery as a job.
type notice struct {
	Key      string          `json:"key" river:"unique"`
	Delivery notify.Delivery `json:"delivery"`
}

func (notice) Kind() string { return KindNotice }

// AddNotices enqueues the deliveries that were not enqueued before, in tx if there is one.
func (q *Queue) AddNotices(ctx context.Context, tx *sql.Tx, deliveries []notify.Delivery) (err error) {
	options := &river.InsertOpts{Queue: KindNotice, MaxAttempts: noticeAttempts, UniqueOpts: river.UniqueOpts{ByArgs: true}}
	for _, delivery := range deliveries {
		if job := (notice{delivery.Key(), delivery}); tx != nil {
			_, err = q.client.InsertTx(ctx, tx, job, options)
		} else {
			_, err = q.client.Insert(ctx, job, options)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Hurry ends a job's wait.
func (q *Queue) Hurry(ctx context.Context, job Job) error {
	_, err := q.store.SQL().ExecContext(ctx, fmt.Sprintf(
		"UPDATE river_job SET state = 'available', scheduled_at = %s WHERE id = %d AND state IN ('scheduled', 'retryable')", dialectOf(q.store).now, job.ID))
	return err
}

// backOff doubles the wait after each failure.
type backOff struct{}

func (backOff) NextRetry(job *rivertype.JobRow) time.Time {
	return time.Now().Add(waitAfter(len(job.Errors) + 1))
}

// waitAfter adds up to a tenth, so that jobs that failed together part.
func waitAfter(failures int) time.Duration {
	wait := min(firstWait<<min(failures-1, 10), longestWait)
	return wait + rand.N(wait/10)
}

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
