package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/jobs"
	"regcap/models"
)

const (
	usualListed = 50
	mostListed  = 1000
	mostPages   = 1_000_000
)

// pager is one page's place in a list.
type pager struct {
	Total      int
	page, size int
	address    url.URL
}

func (r *request) pager(usual int) (p pager, err error) {
	p.address = url.URL{Path: r.in.URL.Path, RawQuery: r.in.URL.RawQuery}
	if p.size, err = r.number("limit", usual, mostListed); err != nil {
		return p, err
	}
	p.page, err = r.number("page", 1, mostPages)
	return p, err
}

func (p pager) skip() int { return (p.page - 1) * p.size }

// First and Last number the items shown, from 1.
func (p pager) First() int { return p.skip() + 1 }
func (p pager) Last() int  { return min(p.skip()+p.size, p.Total) }

// Previous and Next are addresses, or empty at the ends of the list.
func (p pager) Previous() string { return p.link(min(p.page-1, p.pages())) }
func (p pager) Next() string     { return p.link(p.page + 1) }

func (p pager) pages() int { return (p.Total + p.size - 1) / p.size }

func (p pager) link(page int) string {
	if page < 1 || page > p.pages() {
		return ""
	}
	return withQuery(p.address, "page", strconv.Itoa(page))
}

func withQuery(address url.URL, name, value string) string {
	query := address.Query()
	query.Set(name, value)
	address.RawQuery = query.Encode()
	return address.RequestURI()
}

// readable lists the workspace's entities that the user may read.
func (r *request) readable() ([]string, error) {
	entities, err := r.runner.Workspace.Entities()
	return slices.DeleteFunc(entities, func(entity string) bool { return !r.may(signoff.Read, entity) }), err
}

func (r *request) runFilter() (filter models.RunFilter, err error) {
	filter.Among, _ = r.reach(signoff.Read)
	if filter.Entity = cmp.Or(r.in.PathValue("entity"), r.query("entity")); filter.Entity != "" {
		if err := r.require(signoff.Read, filter.Entity); err != nil {
			return filter, err
		}
	}
	for _, name := range r.in.URL.Query()["state"] {
		if state := audit.State(name); state != "" && !slices.Contains(filter.States, state) {
			if err := state.Check(); err != nil {
				return filter, err
			}
			filter.States = append(filter.States, state)
		}
	}
	if period := r.query("period"); period != "" {
		filter.Period, err = calendar.ParseMonth(period)
	}
	return filter, err
}

type runsPage struct {
	Runs     []models.Run
	Pager    pager
	Filter   models.RunFilter
	State    audit.State
	Entities []string
	States   []audit.State
}

func listRuns(r *request) (err error) {
	page := runsPage{State: audit.State(r.query("state")), States: audit.States}
	if page.Filter, err = r.runFilter(); err != nil {
		return err
	}
	if page.Pager, err = r.pager(usualListed); err != nil {
		return err
	}
	page.Filter.Limit = page.Pager.size
	if page.Runs, page.Pager.Total, err = r.runner.Store.RunPage(r.ctx, page.Filter, page.Pager.skip()); err != nil {
		return err
	}
	if r.api {
		return sendJSON(r, http.StatusOK, struct {
			Runs  []document.Run `json:"runs"`
			Total int            `json:"total"`
			Next  string         `json:"next,omitempty"`
		}{listed(page.Runs), page.Pager.Total, page.Pager.Next()})
	}
	if page.Entities, err = r.readable(); err != nil {
		return err
	}
	if chosen := page.Filter.Entity; chosen != "" && !slices.Contains(page.Entities, chosen) {
		page.Entities = append(page.Entities, chosen) // its model file may be gone
	}
	return render(r, "runs", "Runs", page)
}

func listed(runs []models.Run) []document.Run {
	documents := []document.Run{}
	for _, run := range runs {
		documents = append(documents, document.NewRun(run, document.Filed(run)))
	}
	return documents
}

type runOrder struct {
	Period string `json:"period"`
	New    bool   `json:"new"`
}

func runPeriod(r *request) (err error) {
	order := runOrder{r.field("period"), r.field("new") != ""}
	if r.api {
		if order, err = decode[runOrder](r); err != nil {
			return err
		}
	}
	outcome, err := r.seal(r.in.PathValue("entity"), order)
	switch {
	case err != nil:
		return err
	case !r.api && outcome.Existed:
		return r.finish(runURL(outcome.Run.ID), runUnchanged)
	case !r.api:
		return r.finish(runURL(outcome.Run.ID), runSealed)
	}
	sealed, status, err := r.runner.Load(r.ctx, outcome.Run.ID)
	if err != nil {
		return err
	}
	code := http.StatusOK
	if !outcome.Existed {
		code = http.StatusCreated
		r.out.Header().Set("Location", apiRoot+runURL(outcome.Run.ID))
	}
	return sendResults(r, code, outcome.Run.ID, document.Signed(sealed, status))
}

func (r *request) seal(entity string, order runOrder) (outcome jobs.Outcome, err error) {
	if known, err := r.readable(); err != nil {
		return outcome, err
	} else if !slices.Contains(known, entity) {
		return outcome, notFound("there is no entity %.80q", entity)
	}
	period, err := calendar.ParseMonth(order.Period)
	if err != nil {
		return outcome, err
	}
	err = r.bounded(func() (err error) {
		outcome, err = r.runner.Run(r.ctx, entity, period, jobs.Options{New: order.New, By: r.user.Name})
		if _, bad := fault.In(err); err == nil || bad || isRefusal(err) || r.ctx.Err() != nil {
			return err
		}
		r.log.Error("a run failed", "entity", entity, "period", period.String(), "user", r.user.Name, "error", err)
		if outcome.Run.ID.Number > 0 {
			return nil // it is sealed, and the pages do not read out/
		}
		return newProblem(http.StatusServiceUnavailable, "the run failed for a reason outside its data, which the log records; trying again is safe")
	})
	return outcome, err
}
