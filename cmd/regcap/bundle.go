package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/bundle"
	"regcap/jobs"
)

func init() { register(newBundle) }

func newBundle(a *app) *cobra.Command {
	var output string
	var options bundle.Options
	command := &cobra.Command{
		Use:     "bundle RUN -o FILE.zip",
		GroupID: groupAudit,
		Short:   "Write one signed zip from which an auditor can rebuild a run",
		Long: `Write one signed zip with a run's report, model, inputs, figures and sign-off.
'regcap verify' and 'regcap reproduce' take it with no store and no network.

It holds every row that the run read, so treat it as you would the ledger.`,
		Example:           "  regcap bundle bank/2025-12 -o december.zip",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			return a.readingRun(c.Context(), args[0], func(runner *jobs.Runner, sealed *audit.Sealed, status *audit.Status) error {
				id := sealed.Manifest.Run
				var key audit.PublicKey
				err := a.save(output, func(w io.Writer) (err error) {
					key, err = bundle.Write(c.Context(), w, runner, id, options)
					return err
				})
				if err != nil || output == "-" {
					return err
				}
				return a.confirm(id.String(), fmt.Sprintf("Wrote %s from %s (%s).\nKey fingerprint: %s", output, id, status.State, key.Fingerprint()),
					textFigure("bundle.file", "File", output), textFigure("bundle.key", "Key", key.Fingerprint()), textFigure("run.state", "State", string(status.State)))
			})
		},
	}
	command.Flags().StringVarP(&output, "output", "o", "", "the zip `FILE` to write, or - for standard output")
	command.Flags().BoolVar(&options.WithEngine, "with-engine", false, "add the executable that sealed the run")
	_ = command.MarkFlagRequired("output")
	return command
}
