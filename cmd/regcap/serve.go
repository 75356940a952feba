package main

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/spf13/cobra"

	"regcap/internal/server"
	"regcap/internal/signoff"
	"regcap/internal/web"
	"regcap/jobs"
)

func init() { register(newServe) }

func newServe(a *app) *cobra.Command {
	var flags serviceFlags
	command := &cobra.Command{
		Use:     "serve",
		GroupID: groupService,
		Short:   "Run the scheduler, a worker and the web pages until stopped",
		Long: `Run the scheduler, a worker and the web pages until stopped.

Each entity's periods are run as its [schedule] says, and those missed are
caught up. /healthz and /metrics are served beside the pages. The log goes to
standard error, as JSON lines with --json.`,
		Example: `  regcap serve
  regcap serve --listen 127.0.0.1:9000`,
		Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.runService(c.Context(), flags, a.mountPages)
		},
	}
	flags.add(command, "`HOST:PORT` for the pages; port 0 takes a free one (default [server] listen, or "+server.DefaultListen+")")
	return command
}

// mountPages puts the web pages beside /healthz and /metrics.
func (a *app) mountPages(ctx context.Context, mux *http.ServeMux, runner *jobs.Runner, site *server.Server, log *slog.Logger) error {
	pages, err := web.New(runner, signoff.New(runner.Store), site.URL, log)
	if err != nil {
		return err
	}
	mux.Handle("/", pages)
	return nil
}
