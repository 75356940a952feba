package main

import (
	"context"

	"github.com/spf13/cobra"

	"regcap/internal/calendar"
	"regcap/internal/workspace"
)

// pull freezes the entity and period that a command's two arguments name.
func (a *app) pull(ctx context.Context, args []string, overrides ...string) (*workspace.Pulled, error) {
	period, err := calendar.ParseMonth(args[1])
	if err != nil {
		return nil, err
	}
	folder, err := workspace.Open(a.dir)
	if err != nil {
		return nil, err
	}
	return folder.Pull(ctx, args[0], period, overrides...)
}

// completeEntity offers the workspace's entities for the first argument.
func (a *app) completeEntity(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var names []string
	if folder, err := workspace.Open(a.dir); err == nil && len(args) == 0 {
		names, _ = folder.Entities() // a shell has no place to show an error
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
