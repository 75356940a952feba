package main

import (
	"io"

	"github.com/spf13/cobra"

	"regcap/internal/console"
	"regcap/internal/fault"
	"regcap/internal/rules"
)

func init() { register(newRules) }

func newRules(a *app) *cobra.Command {
	return &cobra.Command{
		Use:       "rules NAME",
		Short:     "Print a rule set as TOML, to read it or to start your own",
		GroupID:   groupFiling,
		Example:   "  regcap rules eu\n  regcap rules basel > our-rules.toml",
		Args:      cobra.ExactArgs(1),
		ValidArgs: rules.Names,
		RunE: func(_ *cobra.Command, args []string) error {
			text, found := rules.Embedded(args[0])
			if !found {
				return fault.Fault{Value: args[0], Cause: "there is no such rule set", Remedy: fault.Suggest(args[0], rules.Names)}
			}
			if a.json {
				return console.WriteJSON(a.stdout, struct {
					Name string `json:"name"`
					TOML string `json:"toml"`
				}{args[0], text})
			}
			_, err := io.WriteString(a.stdout, text)
			return err
		},
	}
}
