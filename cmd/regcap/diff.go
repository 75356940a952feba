package main

import (
	"math"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/diff"
	"regcap/jobs"
)

func init() { register(newDiff) }

func newDiff(a *app) *cobra.Command {
	var limit uint
	command := &cobra.Command{
		Use:     "diff RUN RUN",
		GroupID: groupAudit,
		Short:   "Say why the figures moved from the first run to the second, and which rows changed",
		Example: `  regcap diff bank/2025-11 bank/2025-12
  regcap diff bank/2025-12/1 bank/2025-12/2 --json`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			second, err := audit.ParseRunID(args[1])
			if err != nil {
				return err
			}
			if limit == 0 {
				limit = math.MaxInt
			}
			return a.readingRun(c.Context(), args[0], func(runner *jobs.Runner, from *audit.Sealed, _ *audit.Status) error {
				to, _, err := runner.Load(c.Context(), second)
				if err != nil {
					return err
				}
				results, err := diff.Compare(c.Context(), diff.Run{Snapshot: from.Snapshot, Results: from.Results}, diff.Run{Snapshot: to.Snapshot, Results: to.Results}, int(min(limit, math.MaxInt)))
				if err != nil {
					return err
				}
				return a.print(to.Manifest.Run.String(), results)
			})
		},
	}
	command.Flags().UintVar(&limit, "limit", 200, "list at most `N` rows for each data set, or 0 for all")
	return command
}
