package main

import (
	"context"
	"fmt"
	"os"

	"golang.org/x/term"

	"regcap/internal/fault"
)

const passwordVariable = "REGCAP_PASSWORD"

func canAsk() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

// password comes from the environment or the terminal, and never from a flag,
// which other users of the machine could see.
func (a *app) password(ctx context.Context, prompt string) (string, error) {
	if password := os.Getenv(passwordVariable); password != "" {
		return password, nil
	}
	if !canAsk() {
		return "", fault.New("a password is needed, and there is no terminal to ask on", "set "+passwordVariable)
	}
	terminal := int(os.Stdin.Fd())
	echoing, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	fmt.Fprint(a.stderr, prompt)
	defer fmt.Fprintln(a.stderr)
	var typed []byte
	done := make(chan error, 1)
	go func() {
		var err error
		typed, err = term.ReadPassword(terminal)
		done <- err
	}()
	select {
	case err := <-done:
		return string(typed), err
	case <-ctx.Done():
		_ = term.Restore(terminal, echoing)
		return "", ctx.Err()
	}
}

// newPassword asks twice.
func (a *app) newPassword(ctx context.Context, user string) (string, error) {
	password, err := a.password(ctx, "New password of "+user+": ")
	if err != nil {
		return "", err
	}
	again, err := a.password(ctx, "The same again: ")
	if err == nil && again != password {
		return "", fault.New("the two passwords differ", "try again")
	}
	return password, err
}
