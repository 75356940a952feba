package main

import (
	"cmp"
	"io"
	"os"

	"github.com/spf13/cobra"

	"regcap/internal/console"
	"regcap/internal/figure"
	"regcap/internal/wording"
)

// app is what every command shares: the global flags and the two outputs.
type app struct {
	dir            string
	json           bool
	stdout, stderr io.Writer
}

// The groups of commands in the help.
const (
	groupFiling  = "filing"
	groupSignOff = "signoff"
	groupAudit   = "audit"
	groupService = "service"
	groupAnalyst = "analyst"
)

// commands is filled by each command's own file.
var commands []func(*app) *cobra.Command

func register(command func(*app) *cobra.Command) { commands = append(commands, command) }

func newRoot(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "regcap",
		Short: "Regulatory capital, sealed in reports that an auditor can rebuild",
		Example: `  regcap demo
  regcap run bank 2025-12
  regcap reproduce bank/2025-12`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().StringVar(&a.dir, "dir", cmp.Or(os.Getenv("REGCAP_DIR"), "."), "the workspace's folder, `DIR` (or set REGCAP_DIR)")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one JSON document instead of tables")
	root.AddGroup(
		&cobra.Group{ID: groupFiling, Title: "Filing:"},
		&cobra.Group{ID: groupSignOff, Title: "Sign-off:"},
		&cobra.Group{ID: groupAudit, Title: "Audit:"},
		&cobra.Group{ID: groupService, Title: "Service:"},
		&cobra.Group{ID: groupAnalyst, Title: "Analysis, with no workspace:"},
	)
	addVersion(root)
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	return root
}

// print shows results, of a run or of none, in the form that the user chose.
func (a *app) print(run string, results *figure.Results) error {
	if a.json {
		return console.WriteJSON(a.stdout, console.NewDocument(run, results, wording.English()))
	}
	return console.WriteText(a.stdout, results)
}
