package servicetest

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"regcap/internal/audit"
	"regcap/internal/notify"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/internal/testmail"
	"regcap/jobs"
	"regcap/models"
)

// patience bounds each wait for a signal. Only a failing test uses it up.
const patience = 2 * time.Minute

// December's firing, and January's.
const (
	firing     = "2026-01-05T06:00:00Z"
	nextFiring = "2026-02-05T06:00:00Z"
)

const (
	fromFile = "data.ledger.file = 'ledger.csv'\n"
	monthly  = "[schedule]\ncron = '0 6 5 * *'\n"
	december = monthly + "first_period = '2025-12'\nlast_period = '2025-12'\n"
)

func at(text string) time.Time {
	moment, err := time.Parse(time.RFC3339, text)
	if err != nil {
		panic(err)
	}
	return moment
}

// ledger is made up: 20,000 of income a month, so 36,000 of capital.
func ledger() string {
	text := "date,account,amount\n"
	for month := range 52 {
		text += time.Date(2022, time.Month(month+1), 28, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) + ",gross_income,20000\n"
	}
	return text
}

// site is a workspace whose notices go to a webhook of the test's.
type site struct {
	storetest.Place
	t      testing.TB
	hook   *testmail.Webhook
	runner *jobs.Runner
}

func newSite(t testing.TB, place storetest.Place, settings string) *site {
	s := &site{Place: place, t: t, hook: testmail.NewWebhook(t)}
	s.Write(t, "ledger.csv", ledger())
	s.Write(t, "regcap.toml", fmt.Sprintf("store.url = %q\nwebhook.url = %q\n%s", place.URL, s.hook.URL, settings))
	s.runner = s.Runner(t)
	return s
}

// keepEngine spares a site the copy of a large executable.
func (s *site) keepEngine(path string, digest snapshot.Digest) *site {
	kept := audit.EnginePath(s.Dir, digest)
	s.must(os.MkdirAll(filepath.Dir(kept), 0o755))
	_ = os.Symlink(path, kept) // without the link, the first seal makes the copy
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) entity(name, rest string) {
	path := filepath.Join("entities", name+".toml")
	s.Write(s.t, path+".new", "name = 'Made-up "+name+"'\ncurrency = 'EUR'\noprisk.approaches = ['bia']\n"+rest)
	s.must(os.Rename(filepath.Join(s.Dir, path+".new"), filepath.Join(s.Dir, path)))
}

// runs names every run, in order, with a star if it is late.
func (s *site) runs() []string {
	runs, err := s.runner.Store.Runs(s.t.Context(), models.RunFilter{})
	s.must(err)
	var names []string
	for _, run := range runs {
		name := run.ID.String()
		if run.Late {
			name += "*"
		}
		if run.Filed.Raw != "36000.00" {
			s.t.Errorf("%s files %s", name, run.Filed.Raw)
		}
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// holds fails unless the store verifies and has exactly these runs, each with its files under out/.
func (s *site) holds(want ...string) {
	s.t.Helper()
	storetest.Whole(s.t, s.runner.Store)
	files, _ := filepath.Glob(filepath.Join(s.Dir, "out/*/*/*/report.*"))
	if got := s.runs(); !slices.Equal(got, want) || len(files) != 3*len(want) {
		s.t.Fatalf("runs %v with %d files, want %v", got, len(files), want)
	}
}

func (s *site) log(kind audit.Kind) []audit.Entry {
	entries, err := s.runner.Store.Log(s.t.Context(), models.LogFilter{Kind: kind})
	s.must(err)
	return entries
}

// heard lists the webhook's notices as "EVENT ENTITY PERIOD", sorted.
func (s *site) heard() string {
	var heard []string
	for _, post := range s.hook.Received() {
		var n notify.Notice
		s.must(json.Unmarshal([]byte(post.Body), &n))
		heard = append(heard, strings.TrimSpace(fmt.Sprint(n.Event, " ", n.Entity, " ", n.Period)))
	}
	slices.Sort(heard)
	return strings.Join(heard, ", ")
}

func (s *site) hasHeard(want string) {
	s.t.Helper()
	if got := s.heard(); got != want {
		s.t.Fatalf("the webhook heard %q, want %q", got, want)
	}
}

// skipWaits stands for the time in which leases lapse and back-offs end.
func (s *site) skipWaits() {
	_, err := s.runner.Store.SQL().Exec("UPDATE river_job SET attempted_at = '2020-01-01 00:00:00', scheduled_at = '2020-01-01 00:00:00' WHERE state IN ('running', 'retryable')")
	s.must(err)
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
