package main

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/spf13/cobra"

	"regcap/internal/server"
	"regcap/jobs"
)

// serviceFlags are those that serve and worker share.
type serviceFlags struct {
	listen string
}

func (f *serviceFlags) add(command *cobra.Command, listenHelp string) {
	command.Flags().StringVar(&f.listen, "listen", "", listenHelp)
}

// mounter adds handlers to the server before it starts.
type mounter func(context.Context, *http.ServeMux, *jobs.Runner, *server.Server, *slog.Logger) error

func (a *app) runService(ctx context.Context, flags serviceFlags, mount mounter) error {
	return a.writing(ctx, func(runner *jobs.Runner) error {
		log := slog.New(slog.NewTextHandler(a.stderr, nil))
		site, err := server.Listen(runner.Workspace, flags.listen)
		if err != nil {
			return err
		}
		defer site.Close()
		mux := http.NewServeMux()
		if err := mount(ctx, mux, runner, site, log); err != nil {
			return err
		}
		if err := a.confirm("", "Listening on "+site.Address, textFigure("server.address", "Address", site.Address)); err != nil {
			return err
		}
		return site.Serve(ctx, mux, log)
	})
}
