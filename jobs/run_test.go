package jobs_test

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/jobs"
	"regcap/models"
)

var december = calendar.MonthOf(2025, 12)

const latePosting = "2024-06-30,gross_income,6000,late\n"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sealRun(t *testing.T, runner *jobs.Runner, period calendar.Month, options jobs.Options, want string, existed bool) *audit.Sealed {
	t.Helper()
	outcome, err := runner.Run(t.Context(), "bank", period, options)
	if err != nil || outcome.Run.ID.String() != want || outcome.Existed != existed {
		t.Fatalf("got %s (existed %v), %v; want %s (%v)", outcome.Run.ID, outcome.Existed, err, want, existed)
	}
	sealed, _, err := runner.Load(t.Context(), outcome.Run.ID)
	check(t, err)
	return sealed
}

func TestVersionsAreTheSameOnEitherStore(t *testing.T) {
	var manifests []snapshot.Digest
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		place := empty(t)
		runner := place.Workspace(t)
		runner.Now = func() time.Time { return storetest.Day }
		first := sealRun(t, runner, december, jobs.Scheduled(true), "bank/2025-12/1", false)
		if capital := first.Results.Value("bia.capital").Raw; capital != "30000.00" || !first.Snapshot.Context.Late {
			t.Errorf("capital %s, context %+v", capital, first.Snapshot.Context)
		}
		storetest.Approve(t, runner.Store, first.Manifest.Run)
		place.Write(t, "ledger.csv", storetest.Ledger+"2026-01-02,gross_income,1,next month\n")
		sealRun(t, runner, december, jobs.Options{}, "bank/2025-12/1", true)
		place.Write(t, "ledger.csv", storetest.Ledger+latePosting)
		sealRun(t, runner, december, jobs.Scheduled(false), "bank/2025-12/1", true)
		second := sealRun(t, runner, december, jobs.Options{}, "bank/2025-12/2", false)
		if second.Manifest.Replaces != first.Manifest.Run || second.Results.Value("bia.capital").Raw != "30300.00" {
			t.Errorf("the restatement is %+v", second.Manifest)
		}
		sealRun(t, runner, december, jobs.Options{New: true}, "bank/2025-12/3", false)
		next := sealRun(t, runner, december+1, jobs.Options{}, "bank/2026-01/1", false)
		if c := next.Snapshot.Context; len(c.Earlier) != 1 || c.Earlier[0].Run != "bank/2025-12/1" || c.Replaces != "" {
			t.Errorf("earlier %+v, replaces %q", c.Earlier, c.Replaces)
		}
		if comparison, err := jobs.Reproduce(t.Context(), second); err != nil || comparison.Verdict() != audit.Identical {
			t.Errorf("%+v, %v", comparison, err)
		}
		storetest.Whole(t, runner.Store)
		manifests = append(manifests, second.Digest)
	})
	if len(slices.Compact(manifests)) != 1 {
		t.Errorf("the manifests differ: %v", manifests)
	}
}

func TestRacingSealersMakeOneRun(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		const racers = 4
		place := empty(t)
		store := place.Workspace(t).Store
		var recorded atomic.Int32
		count := func(context.Context, *sql.Tx, audit.Entry) error { recorded.Add(1); return nil }
		for _, c := range []struct {
			forced bool
			runs   int
		}{{false, 1}, {true, 1 + racers}} {
			var group errgroup.Group
			for range racers {
				runner := place.Runner(t)
				group.Go(func() error {
					_, err := runner.Run(t.Context(), "bank", december, jobs.Options{New: c.forced}.Recording(count))
					return err
				})
			}
			check(t, group.Wait())
			if runs := storetest.Whole(t, store).Runs; runs != c.runs || int(recorded.Load()) != c.runs {
				t.Errorf("%d runs and %d calls, want %d", runs, recorded.Load(), c.runs)
			}
		}
		if engines, _ := os.ReadDir(filepath.Join(place.Dir, "engines")); len(engines) != 1 {
			t.Errorf("engines/ holds %v", engines)
		}
	})
}

func TestFailuresAreRecordedWithTheirCause(t *testing.T) {
	ctx, place := t.Context(), storetest.Place{Dir: t.TempDir()}
	runner := place.Workspace(t)
	place.Write(t, "ledger.csv", storetest.Ledger+"2024-02-30,gross_income,1,\n")
	if _, err := runner.Run(ctx, "bank", december, jobs.Options{By: audit.Scheduler}); err == nil {
		t.Fatal("30 February was sealed")
	}
	place.Write(t, "ledger.csv", storetest.Ledger)
	// SQLite answers as it does on a full disk once the file may grow no more.
	_, err := runner.Store.SQL().Exec("PRAGMA max_page_count = 1")
	check(t, err)
	_, err = runner.Run(ctx, "bank", december, jobs.Options{})
	if _, bad := fault.In(err); err == nil || bad || !strings.Contains(err.Error(), "full") {
		t.Fatalf("on a full disk: %v", err)
	}
	failures, err := runner.Store.Log(ctx, models.LogFilter{Kind: audit.KindFailure, Subject: "bank/2025-12"})
	modelFile, _ := runner.Workspace.ModelText("bank")
	if err != nil || len(failures) != 2 || storetest.Whole(t, runner.Store).Runs != 0 {
		t.Fatalf("failures %+v, %v", failures, err)
	}
	if f := failures[0].Failure; f.Cause != audit.CauseBadData || !strings.Contains(f.Reason, "2024-02-30") || f.ModelFile != snapshot.DigestOf(modelFile) {
		t.Errorf("the first failure is %+v", f)
	}
	if f := failures[1].Failure; f.Cause != audit.CauseSurroundings {
		t.Errorf("the second failure is %+v", f)
	}
	sealRun(t, place.Runner(t), december, jobs.Options{}, "bank/2025-12/1", false)
}

func TestCopiesAreWrittenAgainFromTheStore(t *testing.T) {
	ctx, place := t.Context(), storetest.Place{Dir: t.TempDir()}
	runner := place.Workspace(t)
	place.Write(t, "out", "a file in the folder's way")
	if _, err := runner.Run(ctx, "bank", december, jobs.Options{}); err == nil || !strings.Contains(err.Error(), "is sealed, but") {
		t.Fatal(err)
	}
	check(t, os.Remove(filepath.Join(place.Dir, "out")))
	id := storetest.ID(t, "bank/2025-12/1")
	storetest.Approve(t, runner.Store, id)
	for _, want := range []int{1, 0} {
		if written, err := runner.PublishMissing(ctx); err != nil || len(written) != want {
			t.Fatal(written, err)
		}
	}
	if files, _ := os.ReadDir(id.Folder(place.Dir)); len(files) != 5 {
		t.Errorf("the folder holds %v", files)
	}
	engine, _ := jobs.Engine()
	place.Write(t, "out/bank/2025-12/1/report.pdf", "another")
	place.Write(t, "engines/"+string(engine.Executable), "another")
	report, err := runner.Store.Verify(ctx, audit.Expected{})
	if err != nil || len(report.Damage) != 2 || !strings.Contains(report.Damage[0], "report.pdf") || !strings.Contains(report.Damage[1], "engines") {
		t.Fatal(report, err)
	}
	check(t, errors.Join(os.RemoveAll(filepath.Join(place.Dir, "engines")), runner.Publish(ctx, id)))
	storetest.Whole(t, runner.Store)
}

// An earlier release is imitated by changing what was sealed.
func TestReproductionOfAnotherReleasesRun(t *testing.T) {
	runner := storetest.Place{Dir: t.TempDir()}.Workspace(t)
	id := sealRun(t, runner, december, jobs.Options{}, "bank/2025-12/1", false).Manifest.Run
	reproduce := func(want audit.Verdict, change func(*audit.Sealed)) *audit.Comparison {
		t.Helper()
		sealed, _, err := runner.Load(t.Context(), id)
		check(t, err)
		change(sealed)
		comparison, err := jobs.Reproduce(t.Context(), sealed)
		if err != nil || comparison.Verdict() != want {
			t.Fatalf("%+v, %v", comparison, err)
		}
		return comparison
	}
	c := reproduce(audit.Different, func(s *audit.Sealed) {
		at := slices.IndexFunc(s.Results.Figures, func(f figure.Figure) bool { return f.ID == "bia.capital" })
		s.Results.Figures[at].Value.Raw = "30000.01"
	})
	if len(c.Differences) != 1 || c.Differences[0].Figure != "bia.capital" {
		t.Errorf("differences %+v", c.Differences)
	}
	reproduce(audit.Different, func(s *audit.Sealed) { s.Snapshot.Inputs.Model = "key_of_old = 1\n" + s.Snapshot.Inputs.Model })
	c = reproduce(audit.Equivalent, func(s *audit.Sealed) {
		export, err := s.Document(t.Context(), audit.ReportCSV)
		check(t, err)
		older := storetest.Blobs{}
		s.Manifest.Documents = []snapshot.File{
			{Name: audit.ReportPDF, Digest: older.Add([]byte("an older layout"))},
			{Name: audit.ReportCSV, Digest: older.Add([]byte(strings.Replace(string(export), "Gross income", "Revenue", 1)))},
		}
		check(t, runner.Store.Keep(t.Context(), older, s.Digests()...))
	})
	if len(c.GoneWording) != 1 || !strings.Contains(c.GoneWording[0], "Revenue") {
		t.Errorf("wording %+v", c)
	}
}

func TestAnApprovedCopyNeedsNoModelThatThisReleaseAccepts(t *testing.T) {
	runner := storetest.Place{Dir: t.TempDir()}.Workspace(t)
	id := sealRun(t, runner, december, jobs.Options{}, "bank/2025-12/1", false).Manifest.Run
	storetest.Approve(t, runner.Store, id)
	sealed, status, err := runner.Load(t.Context(), id)
	check(t, err)
	sealed.Snapshot.Inputs.Model = "key_of_old = 1\n" + sealed.Snapshot.Inputs.Model
	_, err = runner.ApprovedCopy(t.Context(), sealed, status)
	check(t, err)
}
