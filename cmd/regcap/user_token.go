package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/jobs"
)

func newUserToken(a *app) *cobra.Command {
	return family("token", "", "Issue, list and revoke tokens for the JSON API", newTokenAdd(a), newTokenList(a), newTokenRevoke(a))
}

func newTokenAdd(a *app) *cobra.Command {
	var label, until string
	command := &cobra.Command{
		Use:     "add USER",
		Short:   "Print a new token with a user's rights; it is never shown again",
		Example: `  regcap user token add reader --label "Data warehouse"`,
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			last, err := calendar.ParseOptionalDate(until)
			if err != nil {
				return err
			}
			return a.changing(c.Context(), func(runner *jobs.Runner) error {
				secret, token, err := signoff.New(runner.Store).IssueToken(c.Context(), shellActor(), args[0], label, last)
				if err != nil {
					return err
				}
				fmt.Fprintf(a.stderr, "Token %s of %s lasts until %s.\n", token.ID, token.User, token.Until)
				return a.confirm("", secret, textFigure("token.secret", "Token", secret), textFigure("token.id", "Id", token.ID), textFigure("token.until", "Until", token.Until.String()))
			})
		},
	}
	command.Flags().StringVar(&label, "label", "", "a `LABEL` that says what the token is for")
	command.Flags().StringVar(&until, "until", "", "its last `DAY`, in UTC (by default in 90 days)")
	return command
}

func newTokenList(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the tokens that are not revoked", Example: "  regcap user token list", Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				tokens, err := signoff.New(runner.Store).Tokens(c.Context())
				if err != nil {
					return err
				}
				table := &figure.Table{Columns: figure.Texts("Id", "User", "Until", "Label")}
				for _, token := range tokens {
					table.Add(figure.Texts(token.ID, token.User, token.Until.String(), token.Label)...)
				}
				if a.json {
					return console.WriteJSON(a.stdout, document.NewTokens(tokens))
				}
				return a.printTable("Tokens", table)
			})
		},
	}
}

func newTokenRevoke(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "revoke ID", Short: "End a token for good", Example: "  regcap user token revoke K3JQ7ZP2MX", Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.changing(c.Context(), func(runner *jobs.Runner) error {
				if err := signoff.New(runner.Store).RevokeToken(c.Context(), shellActor(), args[0]); err != nil {
					return err
				}
				return a.confirm("", "Token "+args[0]+" is revoked.", textFigure("token.id", "Id", args[0]))
			})
		},
	}
}
