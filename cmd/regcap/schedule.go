package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/workspace"
	"regcap/jobs"
	"regcap/models"
)

const mostFirings = 120

func init() { register(newSchedule) }

func newSchedule(a *app) *cobra.Command {
	var at string
	var next int
	command := &cobra.Command{
		Use:     "schedule [ENTITY]",
		GroupID: groupService,
		Short:   "List what is due or not yet approved, and the next firings and deadlines",
		Example: `  regcap schedule
  regcap schedule bank --next 12`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			now, err := clockAt(at)
			if err != nil {
				return err
			}
			if next < 0 || next > mostFirings {
				return fault.AtKey("--next", "the number is out of range", fmt.Sprintf("give 0 to %d", mostFirings))
			}
			entities, err := a.openAgenda(c.Context(), strings.Join(args, ""), now)
			if err != nil {
				return err
			}
			lines := listAgenda(entities, now, next)
			if len(lines) == 0 && !a.json {
				_, err := fmt.Fprintln(a.stdout, "Nothing is due, and nothing is scheduled. A model file's [schedule] says when it is run.")
				return err
			}
			return a.printAgenda("Schedule at "+moment(now), lines, true)
		},
	}
	command.Flags().StringVar(&at, "at", "", "as it would stand at this `TIME`, as 2026-01-05T09:00:00Z")
	command.Flags().IntVar(&next, "next", 3, "list the next `N` periods of each entity")
	return command
}

// openAgenda keeps one entity or all, and the scheduled periods that are not yet approved.
func (a *app) openAgenda(ctx context.Context, only string, now time.Time) (entities []agenda.Entity, err error) {
	space, err := workspace.Open(a.dir)
	if err != nil {
		return nil, err
	}
	if only != "" {
		if _, err := space.ModelText(only); err != nil {
			return nil, err
		}
	}
	err = a.reading(ctx, func(runner *jobs.Runner) error {
		entities, err = agenda.Read(ctx, space, runner.Store, now)
		return err
	})
	if errors.Is(err, models.ErrNoStore) {
		entities, err = agenda.Read(ctx, space, nil, now)
	}
	for i := range entities {
		entities[i].Periods = slices.DeleteFunc(entities[i].Periods, func(p agenda.Period) bool {
			return p.Firing.IsZero() || p.Approved && !p.Firing.After(now)
		})
	}
	return slices.DeleteFunc(entities, func(e agenda.Entity) bool { return only != "" && e.Name != only }), err
}

// agendaLine is a period, or a broken entity.
type agendaLine struct {
	Entity   string         `json:"entity"`
	Period   calendar.Month `json:"period,omitzero"`
	Status   agenda.Status  `json:"status"`
	Firing   time.Time      `json:"firing,omitzero"`
	Deadline calendar.Date  `json:"deadline,omitzero"`
	Overdue  bool           `json:"overdue,omitempty"`
	Run      audit.RunID    `json:"run,omitzero"`
	State    audit.State    `json:"state,omitempty"`
	Late     bool           `json:"late,omitempty"`
	Blocked  bool           `json:"blocked,omitempty"`
	Reason   string         `json:"reason,omitempty"`
}

// listAgenda lists each entity's periods, oldest first, and so many coming ones.
func listAgenda(entities []agenda.Entity, now time.Time, coming int) []agendaLine {
	lines := []agendaLine{}
	for _, entity := range entities {
		if entity.Err != nil {
			lines = append(lines, agendaLine{Entity: entity.Name, Status: "broken", Reason: entity.Err.Error()})
			continue
		}
		periods := slices.Concat(entity.Periods, entity.Coming(now, coming))
		slices.SortFunc(periods, func(a, b agenda.Period) int { return int(a.ID.Period - b.ID.Period) })
		for _, p := range periods {
			line := agendaLine{Entity: entity.Name, Period: p.ID.Period, Status: p.Status, Firing: p.Firing, Deadline: p.Deadline, Overdue: p.Overdue}
			if p.Run != nil {
				line.Run, line.State, line.Late, line.Blocked = p.Run.ID, p.Run.State, p.Run.Late, p.Run.Blocked
			} else if p.Failure != nil {
				line.Reason = p.Failure.Failure.Reason
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func (a *app) printAgenda(title string, lines []agendaLine, withReasons bool) error {
	if a.json {
		return console.WriteJSON(a.stdout, struct {
			Periods []agendaLine `json:"periods"`
		}{lines})
	}
	table := &figure.Table{Columns: figure.Texts("Entity", "Period", "Firing", "Deadline", "Status", "Run")}
	var reasons strings.Builder
	for _, line := range lines {
		var firing string
		if !line.Firing.IsZero() {
			firing = line.Firing.Format("Mon 2006-01-02 15:04 MST")
		}
		table.Add(figure.Texts(line.Entity, line.Period.String(), firing, line.Deadline.String(), line.standing(), line.Run.String())...)
		if line.Reason != "" && withReasons {
			fmt.Fprintf(&reasons, "\n%s: %s\n", strings.TrimSpace(line.Entity+" "+line.Period.String()), line.Reason)
		}
	}
	if err := a.printTable(title, table); err != nil {
		return err
	}
	_, err := fmt.Fprint(a.stdout, reasons.String())
	return err
}

func (l agendaLine) standing() string {
	words := []string{string(l.Status)}
	if l.State != "" {
		words = append(words, string(l.State))
	}
	if l.Status == agenda.Waiting {
		words[0] = "waiting for the close"
	}
	if l.Blocked {
		words = append(words, "blocked")
	}
	if l.Late {
		words = append(words, "late")
	}
	if l.Overdue {
		words = append(words, "overdue")
	}
	return strings.Join(words, ", ")
}
