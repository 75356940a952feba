package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"regcap/jobs"
)

func init() { register(newWorker) }

func newWorker(a *app) *cobra.Command {
	var flags serviceFlags
	command := &cobra.Command{
		Use:     "worker",
		GroupID: groupService,
		Short:   "Work the queue until stopped, with no scheduler and no pages",
		Long: `Work the queue until stopped: runs that 'regcap serve' or 'regcap tick' found
due, and their notices.

Any number of workers may share a PostgreSQL store and the workspace's folder.
The log goes to standard error, as JSON lines with --json.`,
		Example: `  regcap worker
  regcap worker --jobs 8 --listen 127.0.0.1:8081`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.serving(c.Context(), flags, func(runner *jobs.Runner) error {
				if flags.listen != "" {
					return a.listening(c.Context(), runner, flags, runner.Work, nil)
				}
				flags.Log = a.logger(slog.LevelInfo)
				return runner.Work(c.Context(), flags.ServiceOptions)
			})
		},
	}
	flags.add(command, "`HOST:PORT` for /healthz and /metrics (default: no port is opened)")
	return command
}
