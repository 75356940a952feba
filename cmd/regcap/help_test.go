package main

import (
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestEveryCommandsHelpHasTheSameShape(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(command *cobra.Command) {
		if command.Short == "" || command.Example == "" && !command.HasSubCommands() {
			t.Errorf("%s lacks a summary or an example", command.CommandPath())
		}
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if value, _ := pflag.UnquoteUsage(flag); value != strings.ToUpper(value) {
				t.Errorf("%s --%s does not name its value in capitals: %s", command.CommandPath(), flag.Name, value)
			}
		})
		for _, child := range command.Commands() {
			visit(child)
		}
	}
	visit(newRoot(&app{stdout: io.Discard, stderr: io.Discard}))
}
