package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/jobs"
)

func init() { register(newCheckpoint) }

func newCheckpoint(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "checkpoint",
		GroupID: groupAudit,
		Short:   "Print a signed summary of the log, to keep somewhere else",
		Long: `Print a signed summary of the log as it is now. Keep it where the store's
operators cannot change it: 'regcap verify --checkpoint' then shows whether the
log was rolled back or rewritten.`,
		Example: "  regcap checkpoint > kept.txt",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				evidence, err := runner.Store.Prove(c.Context())
				if err != nil {
					return err
				}
				if a.json {
					evidence.Records = []audit.Proved{}
					return console.WriteJSON(a.stdout, evidence)
				}
				_, err = fmt.Fprint(a.stdout, evidence.Checkpoint)
				return err
			})
		},
	}
}
