package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/workspace"
)

func init() { register(newInit) }

func newInit(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "init [DIR]",
		Short:   "Make a commented starter workspace",
		Long:    "Make a starter workspace: a commented model file, settings, and small made-up data files to replace with your own. No file is overwritten.",
		GroupID: groupFiling,
		Example: "  regcap init\n  regcap init capital",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			dir := a.dir
			if len(args) > 0 {
				dir = args[0]
			}
			period := calendar.DateOf(time.Now()).Month() - 1
			files, err := workspace.Init(dir, period)
			if err != nil {
				return err
			}
			if a.json {
				return console.WriteJSON(a.stdout, struct {
					Dir   string   `json:"dir"`
					Files []string `json:"files"`
				}{dir, files})
			}
			fmt.Fprintf(a.stdout, "Made a workspace in %s:\n", dir)
			for _, file := range files {
				fmt.Fprintln(a.stdout, " ", file)
			}
			_, err = fmt.Fprintf(a.stdout, "\nIts data is made up. Point entities/bank.toml at your own, and then, in that folder:\n  regcap check bank %[1]s\n  regcap run bank %[1]s\n", period)
			return err
		},
	}
}
