package servicetest

import (
	"context"
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"regcap/internal/agenda"
	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/storetest"
	"regcap/internal/testmail"
	"regcap/jobs"
)

func local(t *testing.T, place storetest.Place, settings string) *site {
	engine, err := jobs.Engine()
	if err != nil {
		t.Fatal(err)
	}
	self, _ := os.Executable()
	return newSite(t, place, settings).keepEngine(self, engine.Executable)
}

func onSQLite(t *testing.T, settings string) *site {
	t.Parallel()
	return local(t, storetest.Place{Dir: t.TempDir()}, settings)
}

func (s *site) tick(clock string) error {
	ctx, done := context.WithTimeout(s.t.Context(), patience)
	defer done()
	_, err := s.runner.Tick(ctx, jobs.ServiceOptions{Clock: func() time.Time { return at(clock) }, Grace: patience})
	return err
}

// fails ticks, and wants bad input or else a failure of the surroundings.
func (s *site) fails(clock string, badInput bool, saying string) {
	s.t.Helper()
	err := s.tick(clock)
	if _, bad := fault.In(err); err == nil || bad != badInput || !strings.Contains(err.Error(), saying) {
		s.t.Fatalf("tick: %v, want bad input %v saying %q", err, badInput, saying)
	}
}

func (s *site) agenda(clock string) agenda.Entity {
	entities, err := agenda.Read(s.t.Context(), s.runner.Workspace, s.runner.Store, at(clock))
	s.must(err)
	return entities[0]
}

func (s *site) byHand(month time.Month) {
	_, err := s.runner.Run(s.t.Context(), "bank", calendar.MonthOf(2025, month), jobs.Options{By: "shell:test"})
	s.must(err)
}

func TestDowntimeIsCaughtUpInOrderAndOnceBySeveralSchedulers(t *testing.T) {
	t.Parallel()
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		s := local(t, empty(t), "")
		s.entity("bank", fromFile+monthly+"first_period = '2025-09'\ntimezone = 'America/Sao_Paulo'\n")
		s.byHand(time.October)
		together := func(clock string) {
			var ticks sync.WaitGroup
			for range 4 {
				other := *s
				other.runner = s.Runner(t)
				ticks.Go(func() {
					if err := other.tick(clock); err != nil {
						t.Error(err)
					}
				})
			}
			ticks.Wait()
		}
		together("2026-01-05T08:59:00Z")
		s.holds("bank/2025-09/1*", "bank/2025-10/1", "bank/2025-11/1*")
		together("2026-01-05T09:00:00Z")
		s.Write(t, "ledger.csv", ledger()+"2025-12-31,gross_income,5\n")
		s.must(os.RemoveAll(filepath.Join(s.Dir, "out/bank/2025-11")))
		s.must(s.tick("2026-01-06T09:00:00Z"))
		s.holds("bank/2025-09/1*", "bank/2025-10/1", "bank/2025-11/1*", "bank/2025-12/1")
		s.hasHeard("ready bank 2025-09, ready bank 2025-11, ready bank 2025-12")
		if seals := s.log(audit.KindSeal); seals[1].Run.Period > seals[2].Run.Period || seals[3].By != audit.Scheduler || time.Since(seals[3].At).Abs() > time.Hour {
			t.Errorf("seals: %v", seals)
		}
		if report, err := s.runner.Store.Backup(t.Context(), filepath.Join(s.Dir, "backup.db")); err != nil || report.Runs != 4 {
			t.Errorf("backup: %+v, %v", report, err)
		}
	})
}

func TestWithNoFirstPeriodTheScheduleGoesOnFromTheNewestRun(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("bank", fromFile+monthly)
	if due := s.agenda(firing).Periods; len(due) != 1 || due[0].ID.String() != "bank/2025-12" {
		t.Fatalf("due with no run: %v", due)
	}
	s.byHand(time.June)
	s.byHand(time.October)
	s.must(s.tick(firing))
	s.holds("bank/2025-06/1", "bank/2025-10/1", "bank/2025-11/1*", "bank/2025-12/1")
}

func TestBadDataWaitsForAFiringOrAChangedModel(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("bank", "data.ledger.file = 'late.csv'\n"+december)
	s.entity("sound", fromFile+december)
	attempts := func(clock string, want int) {
		t.Helper()
		s.fails(clock, true, "late.csv")
		if got := len(s.log(audit.KindFailure)); got != want {
			t.Fatalf("%d attempts by %s, want %d", got, clock, want)
		}
	}
	attempts(firing, 1)
	attempts("2026-02-05T05:59:00Z", 1)
	attempts(nextFiring, 2)
	s.entity("bank", "data.ledger.file = 'late.csv' # changed\n"+december)
	attempts(nextFiring, 3)
	s.Write(t, "late.csv", ledger())
	attempts(nextFiring, 3)
	if period := s.agenda(nextFiring).Periods[0]; period.Status != agenda.Failed || period.Failure.Failure.Cause != audit.CauseBadData {
		t.Errorf("agenda: %+v", period)
	}
	s.must(s.tick("2026-03-05T06:00:00Z"))
	s.holds("bank/2025-12/1*", "sound/2025-12/1")
	s.hasHeard("failed bank 2025-12, failed bank 2025-12, failed bank 2025-12, ready bank 2025-12, ready sound 2025-12")
}

func TestABrokenOrDamagedEntityHoldsUpNoOther(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("bank", fromFile+december)
	s.byHand(time.November)
	s.entity("broken", fromFile+"[schedule]\ncron = '0 6 30 2 *'\n")
	s.entity("sound", fromFile+december)
	_, err := s.runner.Store.SQL().Exec("UPDATE runs SET filed = 'garbled'")
	s.must(err)
	s.fails(firing, false, "never comes")
	s.fails(firing, false, "bank/2025-11/1")
	s.hasHeard("failed bank, failed broken, ready sound 2025-12")
}

func TestAPanicIsRecordedAndTriedAgain(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("a", fromFile+december)
	s.entity("b", fromFile+december)
	var panicked atomic.Bool
	s.runner.Now = func() time.Time {
		if !panicked.Swap(true) {
			panic("made-up defect")
		}
		return time.Now()
	}
	s.fails(firing, false, "made-up defect")
	if len(s.runs()) != 1 {
		t.Errorf("runs beside the panic: %v", s.runs())
	}
	s.must(s.tick(firing))
	s.holds("a/2025-12/1", "b/2025-12/1")
}

func TestTheScheduleWaitsForTheClose(t *testing.T) {
	s := onSQLite(t, "sources.core.url = 'sqlite:core.db'\n")
	core, err := sql.Open("sqlite", filepath.Join(s.Dir, "core.db"))
	s.must(err)
	defer core.Close()
	_, err = core.Exec("create table closes (last_day text); insert into closes values ('2025-11-30')")
	s.must(err)
	const waits = "close = { source = 'core', query = 'select count(*) > 0 from %s where last_day = @period_end' }\n"
	s.entity("bank", fromFile+december+fmt.Sprintf(waits, "mistyped"))
	s.fails(firing, true, "schedule.close.query")
	s.entity("bank", fromFile+december+fmt.Sprintf(waits, "closes"))
	for _, clock := range []string{firing, "2026-01-06T06:00:00Z"} {
		s.must(s.tick(clock))
		if period := s.agenda(clock).Periods[0]; period.Status != agenda.Waiting || len(s.runs()) > 0 {
			t.Fatalf("before the close: %+v", period)
		}
	}
	_, err = core.Exec("insert into closes values ('2025-12-31')")
	s.must(err)
	s.must(s.tick("2026-01-07T06:00:00Z"))
	s.holds("bank/2025-12/1")
}

func TestRemindersComeDailyUntilApproval(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("bank", fromFile+december+"deadline = { days = 20, remind_days = 1 }\ntimezone = 'America/Sao_Paulo'\n")
	s.byHand(time.December)
	const near = "deadline bank 2025-12"
	for _, step := range []struct{ clock, heard string }{
		{"2026-01-18T23:59:00-03:00", ""},
		{"2026-01-19T00:00:00-03:00", near},
		{"2026-01-19T23:00:00-03:00", near},
		{"2026-01-20T23:59:00-03:00", near + ", " + near},
		{"2026-01-21T00:00:00-03:00", near + ", " + near + ", overdue bank 2025-12"},
		{"2026-01-28T00:00:00-03:00", near + ", " + near + ", overdue bank 2025-12"},
	} {
		s.must(s.tick(step.clock))
		s.hasHeard(step.heard)
	}
	before := s.agenda(nextFiring).Periods[0]
	storetest.Approve(t, s.runner.Store, before.Run.ID)
	s.must(s.tick("2026-01-22T12:00:00Z"))
	if !before.Overdue || s.agenda(nextFiring).Periods[0].Overdue || len(s.hook.Received()) != 3 {
		t.Errorf("overdue before approval: %v; heard: %s", before.Overdue, s.heard())
	}
}

func TestAReceiverThatFailsHoldsUpNoOtherAndIsTriedAgain(t *testing.T) {
	smtp := testmail.NewSMTP(t, nil, false)
	s := onSQLite(t, fmt.Sprintf("[mail]\nhost = '127.0.0.1'\nport = %d\ntls = 'none'\nfrom = 'regcap@example.com'\nto = ['gone@example.com']\n", smtp.Port))
	s.entity("bank", fromFile+december+"notify = ['risk@example.com']\n")
	s.hook.Down.Store(true)
	s.must(s.tick(firing))
	s.hook.Down.Store(false)
	s.hasHeard("")
	s.skipWaits()
	s.must(s.tick(firing))
	s.hasHeard("ready bank 2025-12")
	if mails := smtp.Received(); len(mails) != 1 || mails[0].To != "risk@example.com" || !strings.Contains(mails[0].Text, "36,000.00 EUR") {
		t.Errorf("mail: %v", mails)
	}
}

func TestAQueueFromANewerReleaseIsRefused(t *testing.T) {
	s := onSQLite(t, "")
	s.must(s.tick(firing))
	s.entity("bank", fromFile+december)
	_, err := s.runner.Store.SQL().Exec("INSERT INTO river_migration (line, version) VALUES ('main', 999)")
	s.must(err)
	s.fails(firing, true, "newer release")
	s.holds()
}

func TestServeFollowsTheClockAndTheModelFiles(t *testing.T) {
	s := onSQLite(t, "")
	s.entity("bank", fromFile+monthly+"first_period = '2025-12'\ndeadline.days = 20\n")
	s.entity("broken", fromFile+"[schedule]\n")
	// A clock that stands just before a firing makes the passes frequent.
	var clock atomic.Int64
	clock.Store(at(firing).UnixMilli() - 50)
	mux, started, stopped := http.NewServeMux(), make(chan struct{}), make(chan error)
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		stopped <- s.runner.Serve(ctx, jobs.ServiceOptions{
			Mux: mux, Clock: func() time.Time { return time.UnixMilli(clock.Load()) },
			Started: func() error { close(started); return nil },
		})
	}()
	defer func() { stop(); s.must(<-stopped) }()
	<-started
	shows := func(path string, lines ...string) {
		t.Helper()
		eventually(t, fmt.Sprint(path, " shows ", lines), func() bool {
			reply := httptest.NewRecorder()
			mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
			body, _ := io.ReadAll(reply.Body)
			return !slices.ContainsFunc(lines, func(line string) bool { return !strings.Contains(string(body), line+"\n") })
		})
	}
	shows("/metrics", `regcap_entity_broken{entity="broken"} 1`, `regcap_notices_total{channel="webhook",outcome="sent"} 1`, `regcap_attempts_total{outcome="sealed"} 0`)
	shows("/healthz", `{"status":"ok"}`)
	clock.Store(at(nextFiring).UnixMilli() - 50)
	s.entity("broken", fromFile+december)
	shows("/metrics", `regcap_entity_broken{entity="broken"} 0`, `regcap_attempts_total{outcome="sealed"} 2`, `regcap_periods_overdue{entity="bank"} 1`)
	s.holds("bank/2025-12/1*", "broken/2025-12/1*")
}
