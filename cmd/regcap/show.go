package main

import (
	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/jobs"
)

func init() { register(newShow) }

func newShow(a *app) *cobra.Command {
	var all bool
	command := &cobra.Command{
		Use:     "show RUN",
		GroupID: groupFiling,
		Short:   "Show a run's figures, findings and sign-off",
		Example: `  regcap show bank/2025-12
  regcap show bank/2025-12/1 --all`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			return a.readingRun(c.Context(), args[0], func(_ *jobs.Runner, sealed *audit.Sealed, status *audit.Status) error {
				return a.printRun(runSummary{sealed: sealed, status: status, all: all})
			})
		},
	}
	command.Flags().BoolVar(&all, "all", false, "show every section of the report, and not only the headline figures")
	return command
}
