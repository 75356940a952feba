// Command regcap computes regulatory capital and seals it in reports that an
// auditor can rebuild.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // schedules must work on a machine with no zone files

	"github.com/spf13/cobra"

	"regcap/internal/fault"
)

// The exit statuses.
const (
	exitDone         = 0
	exitRefused      = 1
	exitBadInput     = 2
	exitSurroundings = 3
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot(&app{stdout: stdout, stderr: stderr})
	root.SetArgs(args)
	started := false
	markStart(root, &started)
	ctx, wipeProgress := watchProgress(ctx, stderr)
	command, err := root.ExecuteContextC(ctx)
	wipeProgress()
	switch {
	case err == nil:
		return exitDone
	case !started:
		fmt.Fprintf(stderr, "regcap: %v\nSee '%s --help'.\n", err, command.CommandPath())
		return exitBadInput
	case ctx.Err() != nil && errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "regcap: interrupted")
		return exitSurroundings
	}
	fmt.Fprintln(stderr, "regcap:", err)
	if _, refused := errors.AsType[fault.Refusal](err); refused {
		return exitRefused
	}
	if _, bad := fault.In(err); bad {
		return exitBadInput
	}
	return exitSurroundings
}

// markStart tells the errors of cobra's own parsing, which are bad usage, from
// those of a command's work.
func markStart(command *cobra.Command, started *bool) {
	if work := command.RunE; work != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return work(c, args)
		}
	}
	for _, child := range command.Commands() {
		markStart(child, started)
	}
}
