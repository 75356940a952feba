package jobs

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"regcap/internal/monitor"
	"regcap/internal/notify"
	"regcap/internal/progress"
	"regcap/internal/queue"
	"regcap/internal/server"
)

const (
	defaultJobs    = 4
	defaultTimeout = 2 * time.Hour
	// passEvery is the wait between looks at the model files and the store, and
	// catchUpEvery that while one period waits its turn behind another.
	passEvery    = 10 * time.Second
	catchUpEvery = time.Second
	publishEvery = time.Hour
)

// ServiceOptions say how a process works the queue. The zero value will do.
type ServiceOptions struct {
	Log *slog.Logger
	// Jobs is how many runs go on at once, and Timeout the longest that one may take.
	Jobs    int
	Timeout time.Duration
	// Grace is how long the runs in hand may go on once the process is told to
	// stop. Those that need longer are handed back.
	Grace time.Duration
	// Mux, if there is one, gains /healthz and /metrics.
	Mux *http.ServeMux
	// Started is called once the settings are checked and jobs are being worked.
	Started func() error
	// Clock is the schedule's alone. Seals and failures keep the Runner's.
	Clock func() time.Time
}

// service is one process's part in the schedule.
type service struct {
	*Runner
	ServiceOptions
	queue   *queue.Queue
	sender  *notify.Sender
	monitor *monitor.Monitor
	// told are the deliveries of the last pass, and broken its entities' errors.
	told   map[string]bool
	broken map[string]string
	// resident is false for a tick, which has no later chance to tell of a failure.
	resident bool
}

func (r *Runner) newService(ctx context.Context, options ServiceOptions, resident bool) (*service, error) {
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	options.Jobs, options.Timeout = cmp.Or(options.Jobs, defaultJobs), cmp.Or(options.Timeout, defaultTimeout)
	if options.Clock == nil {
		options.Clock = r.Now
	}
	site, err := server.PublicURL(r.Workspace.Settings.Server)
	if err != nil {
		return nil, err
	}
	s := &service{Runner: r, ServiceOptions: options, monitor: monitor.New(r.Store), resident: resident}
	if s.sender, err = notify.New(r.Workspace.Settings, site); err != nil {
		return nil, err
	}
	if options.Mux != nil {
		s.monitor.Mount(options.Mux)
	}
	s.queue, err = queue.Open(ctx, r.Store, queue.Config{
		Log: s.Log, Resident: resident, Runs: s.Jobs, Grace: s.Grace, Run: s.work, Deliver: s.deliver,
	})
	return s, err
}

// alarm logs an entity's failure. A tick names those in its own error.
func (s *service) alarm(log *slog.Logger, message string, err error) {
	if s.resident {
		log.Error(message, "error", err)
	} else {
		log.Info(message, "error", err)
	}
}

// start leaves out the progress bar, which runs side by side would share.
func (s *service) start(ctx context.Context) (stop func() error, err error) {
	return s.queue.Start(progress.With(ctx, func(string, int64, int64) {}))
}

// Serve enqueues what falls due and works the queue until ctx ends. Any number
// of processes may serve one store.
func (r *Runner) Serve(ctx context.Context, options ServiceOptions) error {
	return r.reside(ctx, options, func(s *service) {
		s.monitor.Passed(nil)
		var loops sync.WaitGroup
		loops.Go(func() { repeat(ctx, s.keepSchedule) })
		loops.Go(func() { repeat(ctx, s.keepPublished) })
		loops.Wait()
	})
}

// Work works the queue until ctx ends, and enqueues no period itself.
func (r *Runner) Work(ctx context.Context, options ServiceOptions) error {
	return r.reside(ctx, options, func(*service) { <-ctx.Done() })
}

func (r *Runner) reside(ctx context.Context, options ServiceOptions, untilStopped func(*service)) error {
	s, err := r.newService(ctx, options, true)
	if err != nil {
		return err
	}
	stop, err := s.start(ctx)
	if err != nil {
		return err
	}
	if s.Started != nil {
		err = s.Started()
	}
	if err == nil {
		s.Log.Info("started", "release", release, "workspace", r.Workspace.Dir, "jobs", s.Jobs)
		untilStopped(s)
		s.Log.Info("stopping", "grace", s.Grace.String())
	}
	return cmp.Or(err, stop())
}

// repeat calls step, and waits as long as it says, until ctx ends.
func repeat(ctx context.Context, step func(context.Context) time.Duration) {
	for ctx.Err() == nil {
		sleep(ctx, step(ctx))
	}
}

func sleep(ctx context.Context, wait time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
}

func (s *service) keepPublished(ctx context.Context) time.Duration {
	if err := s.republish(ctx); err != nil && ctx.Err() == nil {
		s.Log.Error("files under out/ cannot be written", "error", err)
	}
	return publishEvery
}

func (s *service) republish(ctx context.Context) error {
	written, err := s.PublishMissing(ctx)
	for _, id := range written {
		s.Log.Info("wrote missing files under out/", "run", id.String())
	}
	return err
}
