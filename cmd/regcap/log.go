package main

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/jobs"
	"regcap/models"
)

func init() { register(newLog) }

func newLog(a *app) *cobra.Command {
	var filter models.LogFilter
	command := &cobra.Command{
		Use:     "log [SUBJECT]",
		GroupID: groupAudit,
		Short:   "List the log: runs, failed attempts, sign-off, users and keys",
		Long: `List the log's records, oldest first. A subject is an entity, a period,
a run, a user, or a token's id.`,
		Example: `  regcap log
  regcap log bank/2025-12/1
  regcap log --kind failure --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			filter.Within = strings.Join(args, "")
			if filter.Kind != "" {
				if err := filter.Kind.Check(); err != nil {
					return err
				}
			}
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				entries, err := runner.Store.Log(c.Context(), filter)
				if err != nil {
					return err
				}
				return a.printLog(entries)
			})
		},
	}
	command.Flags().StringVar((*string)(&filter.Kind), "kind", "", "only records of this `KIND`, such as seal, failure, approve or user")
	command.Flags().IntVar(&filter.Last, "last", 50, "list the newest `N` records, or 0 for all")
	return command
}

func (a *app) printLog(entries []audit.Entry) error {
	if a.json {
		return console.WriteJSON(a.stdout, document.NewLog(entries))
	}
	table := &figure.Table{Columns: figure.Texts("Record", "When", "Kind", "Subject", "By", "")}
	for _, e := range entries {
		table.Add(figure.Texts(strconv.FormatInt(e.Index, 10), moment(e.At), string(e.Kind), e.Subject(), e.By, signoff.Detail(e))...)
	}
	return a.printTable("Log", table)
}
