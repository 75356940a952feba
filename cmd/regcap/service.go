package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"regcap/internal/fault"
	"regcap/internal/server"
	"regcap/internal/workspace"
	"regcap/jobs"
)

const mostJobs = 64

// serviceFlags are those of the commands that work the queue.
type serviceFlags struct {
	jobs.ServiceOptions
	listen string
}

// add gives a command the flags, and --listen if there is help for it.
func (f *serviceFlags) add(command *cobra.Command, listenHelp string) {
	if listenHelp != "" {
		command.Flags().StringVar(&f.listen, "listen", "", listenHelp)
	}
	command.Flags().IntVar(&f.Jobs, "jobs", 4, "work up to `N` runs at once")
	command.Flags().DurationVar(&f.Timeout, "timeout", 2*time.Hour, "the longest `DURATION` that one attempt at a run may take")
	command.Flags().DurationVar(&f.Grace, "grace", 20*time.Second, "the `DURATION` for which the runs in hand may go on after SIGTERM before they are handed back")
}

func (f *serviceFlags) check() error {
	var faults fault.List
	if f.Jobs < 1 || f.Jobs > mostJobs {
		faults.Add(fault.AtKey("--jobs", "the number is out of range", fmt.Sprintf("give 1 to %d, or start more workers", mostJobs)))
	}
	if f.Timeout <= 0 {
		faults.Add(fault.AtKey("--timeout", "no run fits in this time", "give one such as 2h"))
	}
	if f.Grace < 0 {
		faults.Add(fault.AtKey("--grace", "the time is below zero", "give one such as 20s"))
	}
	return faults.Err()
}

// logger writes to standard error: JSON lines with --json, or else key=value.
func (a *app) logger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if a.json {
		return slog.New(slog.NewJSONHandler(a.stderr, options))
	}
	return slog.New(slog.NewTextHandler(a.stderr, options))
}

// serving does work on the store, but leaves none behind in a folder that is no workspace.
func (a *app) serving(ctx context.Context, flags serviceFlags, work func(*jobs.Runner) error) error {
	if err := flags.check(); err != nil {
		return err
	}
	space, err := workspace.Open(a.dir)
	if err != nil {
		return err
	}
	if names, err := space.Entities(); err != nil {
		return err
	} else if len(names) == 0 {
		return a.changing(ctx, work)
	}
	return a.writing(ctx, work)
}

// mounter adds handlers to the server before it starts.
type mounter func(context.Context, *http.ServeMux, *jobs.Runner, *server.Server, *slog.Logger) error

// runService is the scheduler and a worker, with pages.
func (a *app) runService(ctx context.Context, flags serviceFlags, mount mounter) error {
	return a.serving(ctx, flags, func(runner *jobs.Runner) error { return a.listening(ctx, runner, flags, runner.Serve, mount) })
}

// listening runs a service beside its server. If one ends, so does the other.
func (a *app) listening(ctx context.Context, runner *jobs.Runner, flags serviceFlags, service func(context.Context, jobs.ServiceOptions) error, mount mounter) error {
	site, err := server.Listen(runner.Workspace, flags.listen)
	if err != nil {
		return err
	}
	defer site.Close()
	options := flags.ServiceOptions
	options.Log, options.Mux = a.logger(slog.LevelInfo), http.NewServeMux()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if mount != nil {
		if err := mount(ctx, options.Mux, runner, site, options.Log); err != nil {
			return err
		}
	}
	web, ctx := errgroup.WithContext(ctx)
	options.Started = func() error {
		web.Go(func() error { return site.Serve(ctx, options.Mux, options.Log) })
		return a.confirm("", "Listening on "+site.Address, textFigure("server.address", "Address", site.Address))
	}
	err = service(ctx, options)
	cancel()
	return cmp.Or(err, web.Wait())
}
