package main

import "github.com/spf13/cobra"

func init() { register(newFit) }

// fitCommands is filled by the file of each thing that can be fitted.
var fitCommands []func(*app) *cobra.Command

func registerFit(command func(*app) *cobra.Command) { fitCommands = append(fitCommands, command) }

func newFit(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "fit",
		Short:   "Fit and rank distributions or copulas on the data in a file",
		GroupID: groupAnalyst,
		Example: `  regcap fit severity losses.csv --threshold 10000
  regcap fit frequency losses.csv --per month
  regcap fit copula claims.csv --columns loss,expense`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	for _, child := range fitCommands {
		command.AddCommand(child(a))
	}
	return command
}
