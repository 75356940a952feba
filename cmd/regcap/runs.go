package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/jobs"
	"regcap/models"
)

func init() { register(newRuns) }

type runsRequest struct {
	entity, period string
	states         []string
	headlines      bool
}

func newRuns(a *app) *cobra.Command {
	var request runsRequest
	command := &cobra.Command{
		Use:     "runs [ENTITY]",
		GroupID: groupFiling,
		Short:   "List runs, or set the entities' headline figures side by side",
		Example: `  regcap runs bank
  regcap runs --state submitted
  regcap runs --period 2025-12 --headlines`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			request.entity = strings.Join(args, "")
			return a.listRuns(c.Context(), request)
		},
	}
	command.Flags().StringVar(&request.period, "period", "", "only this `PERIOD`, as 2025-12")
	command.Flags().StringSliceVar(&request.states, "state", nil, "only runs in these `STATES`: draft, submitted, approved, filed or rejected")
	command.Flags().BoolVar(&request.headlines, "headlines", false, "every headline figure of each entity's latest run of the period")
	return command
}

func (r runsRequest) filter() (filter models.RunFilter, err error) {
	filter.Entity = r.entity
	for _, name := range r.states {
		state := audit.State(name)
		if err := state.Check(); err != nil {
			return filter, err
		}
		filter.States = append(filter.States, state)
	}
	if r.period != "" {
		filter.Period, err = calendar.ParseMonth(r.period)
	} else if r.headlines {
		err = fault.New("headline figures are compared for one period", "give --period 2025-12")
	}
	return filter, err
}

// listedRun is a run with its filed figure, or with all its headline figures.
type listedRun struct {
	*models.Run
	results *figure.Results
}

func (a *app) listRuns(ctx context.Context, request runsRequest) error {
	filter, err := request.filter()
	if err != nil {
		return err
	}
	var listed []listedRun
	err = a.reading(ctx, func(runner *jobs.Runner) error {
		runs, err := runner.Store.Runs(ctx, filter)
		if request.headlines {
			runs = slices.CompactFunc(runs, func(a, b models.Run) bool { return a.ID.Entity == b.ID.Entity })
		}
		listed = make([]listedRun, 0, len(runs))
		for i, run := range runs {
			results := document.Filed(run)
			if request.headlines {
				if results.Figures, err = headlinesOf(ctx, runner, run.ID); err != nil {
					return err
				}
			}
			listed = append(listed, listedRun{&runs[i], results})
		}
		return err
	})
	switch {
	case err != nil && !errors.Is(err, models.ErrNoStore):
		return err
	case a.json:
		return console.WriteJSON(a.stdout, runsDocument(listed))
	case len(listed) == 0:
		_, err := fmt.Fprintln(a.stdout, "There are no such runs. 'regcap run ENTITY PERIOD' seals one.")
		return err
	case request.headlines:
		return a.printTable("Headline figures for "+request.period, headlinesTable(listed))
	}
	return a.printTable("Runs", runsTable(listed))
}

func headlinesOf(ctx context.Context, runner *jobs.Runner, id audit.RunID) ([]figure.Figure, error) {
	sealed, _, err := runner.Load(ctx, id)
	if err != nil {
		return nil, err
	}
	var figures []figure.Figure
	for _, id := range sealed.Results.Headline {
		figures = append(figures, figure.Figure{ID: id, Value: sealed.Results.Value(id)})
	}
	return figures, nil
}

func runsTable(listed []listedRun) *figure.Table {
	table := &figure.Table{Columns: figure.Texts("Run", "State", "Filed figure", "", "", "Sealed", "")}
	for _, run := range listed {
		var notes []string
		if run.Blocked {
			notes = append(notes, "blocked")
		}
		if run.Late {
			notes = append(notes, "late")
		}
		if run.Replaces.Number > 0 {
			notes = append(notes, "restates "+run.Replaces.String())
		}
		cells := figure.Texts(run.ID.String(), string(run.State), "", run.Currency, run.Figure, moment(run.SealedAt), strings.Join(notes, ", "))
		cells[2] = run.Filed
		table.Add(cells...)
	}
	return table
}

// headlinesTable has a line for each entity, since there may be hundreds.
func headlinesTable(listed []listedRun) *figure.Table {
	var ids []string
	for _, run := range listed {
		for _, f := range run.results.Figures {
			if !slices.Contains(ids, f.ID) {
				ids = append(ids, f.ID)
			}
		}
	}
	table := &figure.Table{Columns: figure.Texts(append([]string{"Run", "State", "Currency"}, ids...)...)}
	for _, run := range listed {
		cells := figure.Texts(run.ID.String(), string(run.State), run.Currency)
		for _, id := range ids {
			cells = append(cells, run.results.Value(id))
		}
		table.Add(cells...)
	}
	return table
}

func runsDocument(listed []listedRun) document.Runs {
	runs := document.Runs{Runs: make([]document.Run, 0, len(listed))}
	for _, run := range listed {
		runs.Runs = append(runs.Runs, document.NewRun(*run.Run, run.results))
	}
	return runs
}
