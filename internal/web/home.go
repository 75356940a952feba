package web

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/models"
)

const (
	// mostTasks and mostDue bound the home page's lists, which say when there is more.
	mostTasks = 25
	mostDue   = 50
)

// task is a run on which the user can take the next step.
type task struct {
	Action string `json:"action"`
	document.Run
	Listed   models.Run    `json:"-"`
	Deadline calendar.Date `json:"deadline,omitzero"`
	Overdue  bool          `json:"overdue"`
}

// duePeriod is a period with no run though it is due, or with no approval though
// its deadline is near or past.
type duePeriod struct {
	Period   audit.RunID   `json:"period"`
	Status   agenda.Status `json:"status"`
	Run      audit.RunID   `json:"run,omitzero"`
	State    audit.State   `json:"state,omitempty"`
	Deadline calendar.Date `json:"deadline,omitzero"`
	Near     bool          `json:"near"`
	Overdue  bool          `json:"overdue"`
	Failure  string        `json:"failure,omitempty"`
	Runnable bool          `json:"-"`
}

type entityCard struct {
	Entity string `json:"entity"`
	Name   string `json:"name"`
	// Trouble says why the model file cannot be read.
	Trouble string `json:"trouble,omitempty"`
	// Runs are those of the trend, oldest first.
	Runs       []document.Run `json:"runs"`
	NextPeriod calendar.Month `json:"next_period,omitzero"`
	NextFiring time.Time      `json:"next_firing,omitzero"`

	Trend *trend `json:"-"`
	// Offer is the period that a preparer is offered to run.
	Offer calendar.Month `json:"-"`
}

type homePage struct {
	Waiting  []task       `json:"waiting"`
	Due      []duePeriod  `json:"due"`
	Entities []entityCard `json:"entities"`
	// MoreWaiting and MoreDue are set if their lists were cut short.
	MoreWaiting bool `json:"more_waiting"`
	MoreDue     bool `json:"more_due"`
	Signs       bool `json:"-"`
}

func showHome(r *request) error {
	entities, err := agenda.Read(r.ctx, r.runner.Workspace, r.runner.Store, r.now())
	if err != nil {
		return err
	}
	page := homePage{Waiting: []task{}, Due: []duePeriod{}, Entities: []entityCard{}}
	periods := map[audit.RunID]agenda.Period{}
	for _, entity := range entities {
		if !r.may(signoff.Read, entity.Name) {
			continue
		}
		card, err := r.card(entity)
		if err != nil {
			return err
		}
		page.Entities = append(page.Entities, card)
		for _, period := range entity.Periods {
			if periods[period.ID] = period; period.IsDue() || period.Near || period.Overdue {
				page.Due = append(page.Due, r.duePeriod(period))
			}
		}
	}
	slices.SortStableFunc(page.Due, func(a, b duePeriod) int { return cmp.Compare(b.Period.Period, a.Period.Period) })
	page.Due, page.MoreDue = page.Due[:min(len(page.Due), mostDue)], len(page.Due) > mostDue
	if err := r.findTasks(&page, periods); err != nil {
		return err
	}
	if r.api {
		return sendJSON(r, http.StatusOK, page)
	}
	return render(r, "home", "Overview", page)
}

func (r *request) duePeriod(p agenda.Period) duePeriod {
	due := duePeriod{Period: p.ID, Status: p.Status, Deadline: p.Deadline, Near: p.Near, Overdue: p.Overdue}
	due.Runnable = p.IsDue() && p.Status != agenda.Running && r.may(signoff.Prepare, p.ID.Entity)
	if p.Run != nil {
		due.Run, due.State = p.Run.ID, p.Run.State
	}
	if p.Failure != nil {
		due.Failure = p.Failure.Failure.Reason
	}
	return due
}

func (r *request) card(entity agenda.Entity) (entityCard, error) {
	card := entityCard{Entity: entity.Name, Name: cmp.Or(entity.Title, entity.Name)}
	if _, bad := fault.In(entity.Err); bad {
		card.Trouble = entity.Err.Error()
	} else if entity.Err != nil {
		card.Trouble = r.diagnose(entity.Err).Message
	}
	if entity.Next != nil {
		card.NextPeriod, card.NextFiring = entity.Next.ID.Period, entity.Next.Firing
	}
	runs, err := r.runner.Store.Runs(r.ctx, models.RunFilter{Entity: entity.Name, Limit: runsForTrend})
	standing := onePerPeriod(runs)
	card.Runs, card.Trend = listed(standing), newTrend(standing)
	if r.may(signoff.Prepare, entity.Name) {
		card.Offer = calendar.DateOf(r.now()).Month() - 1
		if len(runs) > 0 {
			if card.Offer = runs[0].ID.Period; runs[0].State.Stands() {
				card.Offer++
			}
		}
	}
	return card, err
}

// duties are in the order in which they are listed: others wait for a decision.
var duties = []struct {
	action signoff.Action
	state  audit.State
	name   string
}{
	{signoff.Decide, audit.Submitted, "approve"},
	{signoff.Prepare, audit.Approved, "file"},
	{signoff.Prepare, audit.Rejected, "run"},
	{signoff.Prepare, audit.Draft, "submit"},
}

func (r *request) findTasks(page *homePage, periods map[audit.RunID]agenda.Period) error {
	const mostExamined = 8 * mostTasks
	for _, duty := range duties {
		among, some := r.reach(duty.action)
		if !some {
			continue
		}
		page.Signs = true
		runs, _, err := r.runner.Store.RunPage(r.ctx, models.RunFilter{Among: among, States: []audit.State{duty.state}, Limit: mostExamined}, 0)
		if err != nil {
			return err
		}
		for _, run := range runs {
			if waits, err := r.waitsForUser(run); err != nil {
				return err
			} else if !waits {
				continue
			}
			if page.MoreWaiting = len(page.Waiting) == mostTasks; page.MoreWaiting {
				return nil
			}
			period := periods[audit.RunID{Entity: run.ID.Entity, Period: run.ID.Period}]
			page.Waiting = append(page.Waiting, task{duty.name, document.NewRun(run, document.Filed(run)), run, period.Deadline, period.Overdue})
		}
	}
	return nil
}

// waitsForUser passes over drafts and rejections that a newer version has overtaken.
func (r *request) waitsForUser(run models.Run) (bool, error) {
	if run.State == audit.Draft || run.State == audit.Rejected {
		latest, err := r.find(audit.RunID{Entity: run.ID.Entity, Period: run.ID.Period})
		// A rejected restatement leaves the period with the run that it had.
		return latest.ID == run.ID && (run.State == audit.Draft || run.Replaces.Number == 0), err
	}
	status, err := r.runner.Store.Status(r.ctx, run.ID)
	if err == nil {
		err = r.desk.Allowed(r.ctx, r.user, nextStep[run.State], status)
	}
	if isRefusal(err) {
		return false, nil
	}
	return err == nil, err
}
