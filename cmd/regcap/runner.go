package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/user"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/safefile"
	"regcap/internal/signoff"
	"regcap/jobs"
	"regcap/models"
)

// reading does work on a store that exists, and creates nothing.
func (a *app) reading(ctx context.Context, work func(*jobs.Runner) error) error {
	return a.withRunner(ctx, jobs.OpenToRead, work)
}

// writing does work on the store, which it creates if there is none.
func (a *app) writing(ctx context.Context, work func(*jobs.Runner) error) error {
	return a.withRunner(ctx, jobs.Open, work)
}

// changing is writing for work that makes no sense on an empty store.
func (a *app) changing(ctx context.Context, work func(*jobs.Runner) error) error {
	if err := a.reading(ctx, func(*jobs.Runner) error { return nil }); errors.Is(err, models.ErrNoStore) {
		return err
	}
	return a.writing(ctx, work)
}

func (a *app) withRunner(ctx context.Context, open func(context.Context, string) (*jobs.Runner, error), work func(*jobs.Runner) error) (err error) {
	runner, err := open(ctx, a.dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, runner.Close()) }()
	return work(runner)
}

// readingRun does work on the run with that name.
func (a *app) readingRun(ctx context.Context, name string, work func(*jobs.Runner, *audit.Sealed, *audit.Status) error) error {
	id, err := audit.ParseRunID(name)
	if err != nil {
		return err
	}
	return a.reading(ctx, func(runner *jobs.Runner) error {
		sealed, status, err := runner.Load(ctx, id)
		if err != nil {
			return err
		}
		return work(runner, sealed, status)
	})
}

// completeRun offers the names of runs to the shell.
func (a *app) completeRun(c *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	_ = a.reading(c.Context(), func(runner *jobs.Runner) error { // with no store there is nothing to offer
		runs, err := runner.Store.Runs(c.Context(), models.RunFilter{})
		for _, run := range runs {
			if name := run.ID.String(); strings.HasPrefix(name, typed) {
				names = append(names, name+"\t"+string(run.State))
			}
		}
		return err
	})
	return names, cobra.ShellCompDirectiveNoFileComp
}

// shellActor is who the log says acted, where nobody signed in.
func shellActor() string {
	var name string
	if account, err := user.Current(); err == nil {
		name = account.Username
	}
	return signoff.Shell(cmp.Or(name, strconv.Itoa(os.Getuid())))
}

// save writes a whole file or none. A dash is standard output.
func (a *app) save(path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(a.stdout)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fault.Fault{Place: fault.Place{File: path}, Cause: "this is a folder", Remedy: "name a file to write"}
	}
	if info, err := os.Lstat(path); err != nil || info.Mode().IsRegular() {
		return safefile.Fill(path, 0o644, fill)
	}
	// A device, a pipe or a link is written to, and not replaced.
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(fill(file), file.Close())
}
