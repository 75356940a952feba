package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/demo"
	"regcap/internal/figure"
	"regcap/models"
)

func init() { register(newDemo) }

const nextSteps = `
October and November are filed; December waits for sign-off. Next, try:
  regcap --dir %[1]s explain bank/2025-12 sa.capital
  regcap --dir %[1]s diff bank/2025-11 bank/2025-12
  regcap --dir %[1]s whatif bank 2025-12 --set ama.aggregation=sum
  regcap --dir %[1]s reproduce bank/2025-12
  regcap --dir %[1]s serve
(From a checkout, type "go run ./cmd/regcap" for "regcap".)

Sign in to the web pages as %[2]s, with the password %[3]s
`

func newDemo(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "demo [DIR]",
		Short:   "Make a workspace with a made-up bank and insurer, and run three months",
		Long:    "Make a workspace with a made-up bank and insurer, and run three months. DIR must be new or empty; it is regcap-demo unless given.",
		GroupID: groupFiling,
		Example: "  regcap demo\n  regcap demo here",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			dir := "regcap-demo"
			if len(args) > 0 {
				dir = args[0]
			} else if c.Flags().Changed("dir") {
				dir = a.dir
			}
			tour, err := demo.Make(c.Context(), dir, shellActor())
			if err != nil {
				return err
			}
			users := strings.Join(tour.Users, ", ")
			results := &figure.Results{Figures: []figure.Figure{
				textFigure("demo.dir", "Workspace", dir), textFigure("demo.users", "Users", users), textFigure("demo.password", "Password", tour.Password),
			}}
			table := &figure.Table{Columns: figure.Texts("Run", "State", "Capital", "", "Report")}
			slices.SortFunc(tour.Runs, func(x, y models.Run) int { return strings.Compare(x.ID.String(), y.ID.String()) })
			for _, run := range tour.Runs {
				report := filepath.Join(run.ID.Folder(dir), audit.ReportPDF)
				table.Add(figure.Text(run.ID.String()), figure.Text(string(run.State)), run.Filed, figure.Text(run.Currency), figure.Text(report))
			}
			results.Show("demo", figure.Text("A made-up bank and insurer, in "+dir), table.Block())
			if err := a.print("", results); err != nil || a.json {
				return err
			}
			_, err = fmt.Fprintf(a.stdout, nextSteps, dir, users, tour.Password)
			return err
		},
	}
}
