package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/figure"
	"regcap/internal/workspace"
	"regcap/jobs"
)

func init() { register(newStore) }

func newStore(a *app) *cobra.Command {
	return family("store", groupService, "Copy or back up the store, or write out/ again from it", newStoreCopy(a), newStoreBackup(a), newStorePublish(a))
}

func newStoreCopy(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "copy URL",
		Short: "Copy the store into an empty one, of either kind, and verify the copy",
		Long: `Copy the store into an empty one, of either kind, and verify the copy.

To move, stop the service, copy, and then set [store] url in regcap.toml.
${VAR} in the address is read from the environment.`,
		Example: `  regcap store copy 'postgres://regcap:${PGPASSWORD}@db.example.com/regcap'
  regcap store copy sqlite:moved.db`,
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			url, err := workspace.Expand("store.url", args[0])
			if err != nil {
				return err
			}
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				report, err := runner.Store.CopyTo(c.Context(), url)
				if err != nil {
					return err
				}
				return a.printVerification("", "The copy", report, nil)
			})
		},
	}
}

func newStoreBackup(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Write a consistent, verified backup, even while the service runs",
		Long: `Write a consistent, verified backup of either kind of store as one SQLite file.

To restore it, put it in place as regcap.db, and copy it on to PostgreSQL if you
use that. Back up regcap.key and engines/ separately.`,
		Example: "  regcap store backup backups/2025-12.db",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				report, err := runner.Store.Backup(c.Context(), args[0])
				if err != nil {
					return err
				}
				return a.printVerification("", "The backup "+args[0], report, nil)
			})
		},
	}
}

func newStorePublish(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "publish [RUN]",
		Short:             "Write missing files under out/ again, or all of one run's",
		Example:           "  regcap store publish",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				written, err := publishAgain(c.Context(), runner, args)
				if err != nil {
					return err
				}
				return a.confirm("", fmt.Sprintf("Runs written under out/: %d.", len(written)), figure.Figure{ID: "publish.runs", Value: figure.Count(len(written))})
			})
		},
	}
}

func publishAgain(ctx context.Context, runner *jobs.Runner, args []string) ([]audit.RunID, error) {
	if len(args) == 0 {
		return runner.PublishMissing(ctx)
	}
	id, err := audit.ParseRunID(args[0])
	if err != nil {
		return nil, err
	}
	return []audit.RunID{id}, runner.Publish(ctx, id)
}
