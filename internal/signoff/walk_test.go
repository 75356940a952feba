package signoff

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/storetest"
	"regcap/models"
)

// version is the model of one run: the rules, written a second time.
type version struct {
	state     string
	blocked   bool
	needs     int
	submitter string
	approvers []string
}

func (v *version) step(kind audit.Kind, user string, waives bool, later []*version) (version, bool) {
	next := *v
	prepares, decides := user == "maker" || user == "clerk", user == "maker" || user == "checker" || user == "second"
	replaced := slices.ContainsFunc(later, func(l *version) bool { return l.state == "approved" || l.state == "filed" })
	switch kind {
	case audit.KindSubmit:
		next.state, next.submitter = "submitted", user
		return next, prepares && v.state == "draft" && waives == v.blocked && !replaced
	case audit.KindApprove:
		if next.approvers = append(slices.Clone(v.approvers), user); len(next.approvers) == v.needs {
			next.state = "approved"
		}
		return next, decides && v.state == "submitted" && user != v.submitter && !slices.Contains(v.approvers, user) && !replaced
	case audit.KindReject:
		next.state = "rejected"
		return next, decides && v.state == "submitted"
	}
	next.state = "filed"
	return next, prepares && v.state == "approved" && !replaced
}

var errCrash = errors.New("the process stops before its commit")

type walk struct {
	*office
	random  *rand.Rand
	periods map[string][]*version
	reached map[string]int
}

func TestRandomWalkFollowsTheModel(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		place := empty(t)
		w := walk{newOffice(t, place), rand.New(rand.NewPCG(7, 11)), map[string][]*version{}, map[string]int{}}
		w.add("clerk", audit.Grant{Role: audit.RolePreparer})
		w.add("second", audit.Grant{Role: audit.RoleApprover})
		w.add("reader", audit.Grant{Role: audit.RoleAuditor}, audit.Grant{Role: audit.RoleApprover, Entities: []string{"other"}})
		for range 1200 {
			period, crashes := fmt.Sprint("bank/2025-1", w.random.IntN(3)), w.random.IntN(40) == 0
			if len(w.periods[period]) == 0 || w.random.IntN(30) == 0 {
				w.seal(period, crashes)
			} else {
				w.decide(period, crashes)
			}
			if crashes {
				w.expect(w.Store.Close(), "")
				w.Store = place.Open(t)
			}
			w.compare(period)
		}
		storetest.Whole(t, w.Store)
		for _, outcome := range []string{"submitted", "approved", "rejected", "filed", "crashed", "refused"} {
			if w.reached[outcome] == 0 {
				t.Errorf("the walk never reached %q: %v", outcome, w.reached)
			}
		}
	})
}

func (w *walk) seal(period string, crashes bool) {
	v := &version{state: "draft", blocked: w.random.IntN(3) == 0, needs: 1 + w.random.IntN(2)}
	run := storetest.Run{Name: fmt.Sprint(period, "/", len(w.periods[period])+1), Filed: "1", Approvers: v.needs}
	if v.blocked {
		run.Blocking = []string{"gap"}
	}
	record := storetest.Record(w.t, w.Store, run)
	if !crashes {
		storetest.Append(w.t, w.Store, record)
		w.periods[period] = append(w.periods[period], v)
		return
	}
	w.expect(w.Store.Update(w.t.Context(), func(tx *models.Tx) error {
		_, err := tx.Append(w.t.Context(), record)
		return errors.Join(err, errCrash)
	}), errCrash.Error())
}

func (w *walk) decide(period string, crashes bool) {
	versions := w.periods[period]
	at := max(len(versions)-1-w.random.IntN(2), 0)
	step := Step{
		Kind: []audit.Kind{audit.KindSubmit, audit.KindApprove, audit.KindApprove, audit.KindApprove, audit.KindReject, audit.KindFile}[w.random.IntN(6)],
		By:   []string{"maker", "clerk", "checker", "second", "reader"}[w.random.IntN(5)],
		Run:  storetest.ID(w.t, fmt.Sprint(period, "/", at+1)), Comment: "why",
	}
	if step.Kind == audit.KindFile {
		step.Reference = "R"
	} else if step.Kind == audit.KindSubmit && w.random.IntN(2) == 0 {
		step.Waivers = []Waiver{{"gap", "known"}}
	}
	next, allowed := versions[at].step(step.Kind, step.By, step.Waivers != nil, versions[at+1:])
	crashes = crashes || allowed && w.random.IntN(6) == 0
	w.Recorded = func(_ context.Context, _ *sql.Tx, e audit.Entry) error {
		if crashes && e.Kind == step.Kind {
			return errCrash
		}
		return nil
	}
	_, err := w.Take(w.t.Context(), step)
	_, refused := errors.AsType[fault.Refusal](err)
	switch {
	case !allowed && refused:
		w.reached["refused"]++
	case allowed && crashes && errors.Is(err, errCrash):
		w.reached["crashed"]++
	case allowed && !crashes && err == nil:
		*versions[at] = next
		w.reached[next.state]++
	default:
		w.t.Fatalf("%+v on %+v: the model says %v, and the desk %v", step, versions[at], allowed, err)
	}
}

func (w *walk) compare(period string) {
	runs, err := w.Store.Runs(w.t.Context(), models.RunFilter{Period: storetest.ID(w.t, period).Period})
	if w.expect(err, ""); len(runs) != len(w.periods[period]) {
		w.t.Fatalf("%s has %d runs, and the model %d", period, len(runs), len(w.periods[period]))
	}
	for _, run := range runs {
		if want := w.periods[period][run.ID.Number-1].state; string(run.State) != want {
			w.t.Fatalf("%s is %s, and in the model %s", run.ID, run.State, want)
		}
	}
}
