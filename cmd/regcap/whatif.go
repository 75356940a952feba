package main

import (
	"github.com/spf13/cobra"

	"regcap/internal/engine"
)

func init() { register(newWhatIf) }

func newWhatIf(a *app) *cobra.Command {
	var overrides []string
	var options engine.Options
	command := &cobra.Command{
		Use:     "whatif ENTITY PERIOD",
		Short:   "Compute the figures with keys of the model file replaced, and store nothing",
		GroupID: groupFiling,
		Example: `  regcap whatif bank 2025-12 --set oprisk.rules=eu
  regcap whatif bank 2025-12 --set ama.level=0.995 --set 'oprisk.approaches=["ama"]' --json`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeEntity,
		RunE: func(c *cobra.Command, args []string) error {
			pulled, err := a.pull(c.Context(), args, overrides...)
			if err != nil {
				return err
			}
			defer pulled.Close()
			results, err := engine.Compute(c.Context(), pulled.Snapshot, options)
			if err != nil {
				return err
			}
			return a.print("", results)
		},
	}
	addSetFlag(command, &overrides)
	command.Flags().BoolVar(&options.Validate, "validate", false, "add the validation that a sealed run has")
	return command
}

func addSetFlag(command *cobra.Command, overrides *[]string) {
	command.Flags().StringArrayVar(overrides, "set", nil, "replace a key, as `KEY=VALUE`; VALUE is TOML, or else plain text")
}
