package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"regcap/internal/fault"
	"regcap/jobs"
)

func init() { register(newTick) }

func newTick(a *app) *cobra.Command {
	var flags serviceFlags
	var at string
	var verbose bool
	command := &cobra.Command{
		Use:     "tick",
		GroupID: groupService,
		Short:   "Run what is due, then exit: for cron or another scheduler",
		Long: `Run what is due, send the notices, and exit.

It waits for due work that another process holds, and takes over from one that
has died. The exit status is 2 while bad data or a broken model file holds a
period back, and 3 if the surroundings failed. Waiting for the ledger's close
is no failure.`,
		Example: `  regcap tick
  regcap tick --at 2026-01-05T09:00:00Z`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			now, err := clockAt(at)
			if err != nil {
				return err
			}
			flags.Clock, flags.Log = func() time.Time { return now }, a.logger(slog.LevelWarn)
			if verbose {
				flags.Log = a.logger(slog.LevelInfo)
			}
			return a.serving(c.Context(), flags, func(runner *jobs.Runner) error {
				entities, err := runner.Tick(c.Context(), flags.ServiceOptions)
				switch {
				case len(entities) > 0 || a.json && err == nil:
					return cmp.Or(a.printAgenda("Periods that were due", listAgenda(entities, now, 0), false), err)
				case err == nil:
					_, err = fmt.Fprintln(a.stdout, "Nothing is due.")
				}
				return err
			})
		},
	}
	flags.add(command, "")
	command.Flags().StringVar(&at, "at", "", "the `TIME` on the schedule's clock, as 2026-01-05T09:00:00Z; runs are still dated by the real one")
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "log each step, as serve does")
	return command
}

func clockAt(text string) (time.Time, error) {
	if text == "" {
		return time.Now(), nil
	}
	at, err := time.Parse(time.RFC3339, text)
	if err != nil || at.Year() < 2000 || at.Year() > 2200 {
		return at, fault.Fault{Key: "--at", Value: text, Cause: "this is not a time with its zone, in the years 2000 to 2200", Remedy: "write it as 2026-01-05T09:00:00Z or 2026-01-05T06:00:00-03:00"}
	}
	return at, nil
}
