package main

import (
	"context"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/workspace"
	"regcap/jobs"
)

func init() { register(newRun) }

func newRun(a *app) *cobra.Command {
	var options jobs.Options
	command := &cobra.Command{
		Use:     "run ENTITY PERIOD",
		GroupID: groupFiling,
		Short:   "Pull a period's data, compute it, and seal the report",
		Long: `Pull a period's data, compute it, and seal the report with all that it depends on.

If nothing has changed since the period's latest run, that run is returned.
Otherwise the period gains a new version, and the earlier ones stay.`,
		Example: `  regcap run bank 2025-12
  regcap run bank 2025-12 --json`,
		Args: cobra.ExactArgs(2),
		RunE: func(c *cobra.Command, args []string) error {
			return a.runPeriod(c.Context(), args[0], args[1], options)
		},
	}
	command.Flags().BoolVar(&options.New, "new", false, "seal another version even if nothing has changed")
	return command
}

func (a *app) runPeriod(ctx context.Context, entity, month string, options jobs.Options) error {
	period, err := calendar.ParseMonth(month)
	if err != nil {
		return err
	}
	// A mistyped name or folder must not leave a store behind.
	space, err := workspace.Open(a.dir)
	if err != nil {
		return err
	}
	if _, err := space.ModelText(entity); err != nil {
		return err
	}
	options.By = shellActor()
	return a.writing(ctx, func(runner *jobs.Runner) error {
		outcome, err := runner.Run(ctx, entity, period, options)
		if err != nil {
			return err
		}
		var summary runSummary
		if summary.sealed, summary.status, err = runner.Load(ctx, outcome.Run.ID); err != nil {
			return err
		}
		switch {
		case outcome.Existed && summary.status.State == audit.Rejected:
			summary.closing = []string{"Nothing has changed since this run was rejected. Mend the cause, or seal another with --new."}
		case outcome.Existed:
			summary.closing = []string{"Nothing has changed, so this is the run that already existed."}
		}
		return a.printRun(summary)
	})
}
