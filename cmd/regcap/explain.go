package main

import (
	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/explain"
	"regcap/internal/figure"
	"regcap/jobs"
)

func init() { register(newExplain) }

func newExplain(a *app) *cobra.Command {
	var withRows bool
	var limit uint
	command := &cobra.Command{
		Use:     "explain RUN FIGURE",
		GroupID: groupAudit,
		Short:   "Walk from a figure through its formula and rule to its inputs and source rows",
		Example: `  regcap explain bank/2025-12 oprisk.capital
  regcap explain bank/2025-12/1 income.year3 --rows --limit 0`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeRun,
		RunE: func(c *cobra.Command, args []string) error {
			return a.readingRun(c.Context(), args[0], func(_ *jobs.Runner, sealed *audit.Sealed, _ *audit.Status) error {
				steps, err := explain.Walk(sealed.Results, args[1])
				if err != nil {
					return err
				}
				results := explain.Describe(steps, sealed.Results.Currency)
				var rows []*explain.Selection
				if withRows {
					if rows, err = explain.Rows(c.Context(), sealed.Snapshot, results.Currency, results.Figures, int(limit)); err != nil {
						return err
					}
				}
				if a.json {
					return console.WriteJSON(a.stdout, explain.NewDocument(sealed.Manifest.Run.String(), results, rows))
				}
				var tables []figure.Block
				for _, selection := range rows {
					if selection.Count > 0 {
						tables = append(tables, selection.Table().Block())
					}
				}
				if withRows && len(tables) == 0 {
					tables = append(tables, figure.Paragraph(figure.Say("explain.no_rows")))
				}
				if withRows {
					results.Show("rows", figure.Say("explain.rows"), tables...)
				}
				return a.print("", results)
			})
		},
	}
	command.Flags().BoolVar(&withRows, "rows", false, "list the source rows too, with their totals")
	command.Flags().UintVar(&limit, "limit", 1000, "list at most `N` rows for each figure, or 0 for all; totals count every row")
	return command
}
