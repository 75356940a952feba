package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"regcap/jobs"
)

func init() { register(newKey) }

func newKey(a *app) *cobra.Command {
	show := &cobra.Command{
		Use:     "show",
		Short:   "Print the public key, for an auditor's --key",
		Example: "  regcap key show > firm.pub",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error { return a.printKey(c.Context(), runner) })
		},
	}
	var lost bool
	rotate := &cobra.Command{
		Use:   "rotate",
		Short: "Replace the signing key",
		Long: `Replace the signing key. The old key signs the handover in the log, so earlier
checkpoints, receipts and bundles stay good, and so does the old public key for --key.`,
		Example: "  regcap key rotate",
		Args:    cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.changing(c.Context(), func(runner *jobs.Runner) error {
				if err := runner.Store.RotateKey(c.Context(), shellActor(), lost); err != nil {
					return err
				}
				fmt.Fprintln(a.stderr, "The key is replaced. Back up the new regcap.key.")
				return a.printKey(c.Context(), runner)
			})
		},
	}
	rotate.Flags().BoolVar(&lost, "lost", false, "go on without the old key; every later verification says so")
	return family("key", groupAudit, "Show or replace the installation's signing key", show, rotate)
}

func (a *app) printKey(ctx context.Context, runner *jobs.Runner) error {
	keys, err := runner.Store.Keys(ctx)
	if err != nil {
		return err
	}
	key := keys.Current()
	return a.confirm("", fmt.Sprintf("%s\nFingerprint: %s", key, key.Fingerprint()),
		textFigure("key.public", "Key", string(key)), textFigure("key.fingerprint", "Fingerprint", key.Fingerprint()))
}
