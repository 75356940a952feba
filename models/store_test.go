package models_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/models"
)

type emptyStore = func(*testing.T) storetest.Place

// TestConformance is the one suite that both kinds of store must pass.
func TestConformance(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty emptyStore) {
		for name, test := range map[string]func(*testing.T, emptyStore){
			"blobs":                   testBlobs,
			"runs":                    testRuns,
			"failed transaction":      testFailedTransaction,
			"racing starts":           testRacingStarts,
			"newer release":           testNewerRelease,
			"reading creates nothing": testReadingCreatesNothing,
			"copy and backup":         testCopyAndBackup,
			"every change is named":   testEveryChangeIsNamed,
			"kept checkpoint":         testKeptCheckpoint,
			"log within a subject":    testLogWithin,
			"keys":                    testKeys,
		} {
			t.Run(name, func(t *testing.T) { test(t, empty) })
		}
	})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func says(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want %q", err, want)
	}
}

// fill gives a store a record of every kind.
func fill(t *testing.T, store *models.Store) {
	t.Helper()
	ctx, desk, shell := t.Context(), signoff.New(store), signoff.Shell("test")
	must(t, desk.AddUser(ctx, shell, audit.User{Name: "maker", Grants: []audit.Grant{{Role: audit.RolePreparer}}}, "a long test phrase"))
	must(t, desk.AddUser(ctx, shell, audit.User{Name: "checker", Grants: []audit.Grant{{Role: audit.RoleApprover}}, Identity: audit.Identity{Issuer: "i", Subject: "s"}}, ""))
	_, _, err := desk.IssueToken(ctx, shell, "maker", "", 0)
	must(t, err)
	storetest.Append(t, store, failure(t))
	first := storetest.Seal(t, store, storetest.Run{Name: "bank/2025-11/1", Filed: "12345678901234567.89", Blocking: []string{"gap"}}).Run
	second := storetest.Seal(t, store, storetest.Run{Name: "bank/2025-12/1", Filed: "2.00"}).Run
	must(t, store.RotateKey(ctx, shell, false))
	for _, step := range []signoff.Step{
		{Kind: audit.KindSubmit, Run: first, By: "maker", Waivers: []signoff.Waiver{{Code: "gap", Reason: "known"}}},
		{Kind: audit.KindApprove, Run: first, By: "checker"},
		{Kind: audit.KindFile, Run: first, By: "maker", Reference: "R-1"},
		{Kind: audit.KindSubmit, Run: second, By: "maker"},
		{Kind: audit.KindReject, Run: second, By: "checker", Comment: "no"},
	} {
		_, err := desk.Take(ctx, step)
		must(t, err)
	}
}

func failure(t testing.TB) audit.Record {
	return audit.Record{Kind: audit.KindFailure, At: storetest.Day, Run: storetest.ID(t, "bank/2025-11"), Failure: &audit.Failure{Cause: audit.CauseBadData, Reason: "a \x00 and a \xff"}}
}

func testBlobs(t *testing.T, empty emptyStore) {
	store, blobs := empty(t).Open(t), storetest.Blobs{}
	for _, content := range [][]byte{{}, {0, 0xff, '\\'}, bytes.Repeat([]byte("2025-01-31,4110,12.50\n"), 50_000)} {
		digest := blobs.Add(content)
		must(t, store.Keep(t.Context(), blobs, digest, digest))
		if got, err := store.Blob(t.Context(), digest); err != nil || !bytes.Equal(got, content) {
			t.Fatalf("%d bytes came back as %d: %v", len(content), len(got), err)
		}
	}
	var count, stored int
	must(t, store.SQL().QueryRow("SELECT count(*), sum(length(content)) FROM blobs").Scan(&count, &stored))
	if count != 3 || stored > 10_000 {
		t.Errorf("%d blobs take %d bytes", count, stored)
	}
	execute(t, store, "UPDATE blobs SET content = substr(content, 2)")
	must(t, store.Keep(t.Context(), blobs, slices.Collect(maps.Keys(blobs))...))
	storetest.Whole(t, store) // mended, so that no new run rests on damage
	wrong := snapshot.DigestOf([]byte("one thing"))
	says(t, store.Keep(t.Context(), storetest.Blobs{wrong: []byte("another")}, wrong), "changed on its way")
	_, err := store.Blob(t.Context(), wrong)
	says(t, err, "missing")
}

func testRuns(t *testing.T, empty emptyStore) {
	ctx, store := t.Context(), empty(t).Open(t)
	fill(t, store)
	for _, name := range []string{"bank/2025-12/2", "Zeta/2025-12/1"} {
		storetest.Seal(t, store, storetest.Run{Name: name, Filed: "3"})
	}
	november := storetest.ID(t, "bank/2025-11").Period
	for want, filter := range map[string]models.RunFilter{
		"Zeta/2025-12/1 draft bank/2025-12/2 draft bank/2025-12/1 rejected bank/2025-11/1 filed": {},
		"bank/2025-12/2 draft":    {Entity: "bank", Limit: 1},
		"bank/2025-11/1 filed":    {Through: november},
		"bank/2025-12/1 rejected": {Period: november + 1, States: []audit.State{audit.Rejected}},
	} {
		runs, err := store.Runs(ctx, filter)
		var got []string
		for _, run := range runs {
			got = append(got, run.ID.String(), string(run.State))
		}
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%+v gives %v, %v", filter, got, err)
		}
	}
	if run, err := store.Find(ctx, storetest.ID(t, "bank/2025-11")); err != nil || run.Filed.Raw != "12345678901234567.89" || !run.SealedAt.Equal(storetest.Day) {
		t.Errorf("found %+v, %v", run, err)
	}
	_, err := store.Find(ctx, storetest.ID(t, "bank/2025-12/3"))
	says(t, err, "the latest is bank/2025-12/2")
	failures, err := store.Log(ctx, models.LogFilter{Kind: audit.KindFailure, Subject: "bank/2025-11"})
	if err != nil || len(failures) != 1 || failures[0].Failure.Cause != audit.CauseBadData {
		t.Errorf("failures %+v, %v", failures, err)
	}
	again := storetest.Record(t, store, storetest.Run{Name: "bank/2025-12/2", Filed: "4"})
	if store.Update(ctx, func(tx *models.Tx) error { _, err := tx.Append(ctx, again); return err }) == nil {
		t.Error("a number was sealed twice")
	}
	storetest.Whole(t, store)
}

func testFailedTransaction(t *testing.T, empty emptyStore) {
	ctx, store := t.Context(), empty(t).Open(t)
	_, err := store.SQL().Exec("CREATE TABLE queue (job TEXT)")
	must(t, err)
	record := storetest.Record(t, store, storetest.Run{Name: "bank/2025-12/1", Filed: "1"})
	for want, ending := range []error{errors.New("disk full"), nil} {
		err := store.Update(ctx, func(tx *models.Tx) error {
			_, appending := tx.Append(ctx, record)
			_, enqueueing := tx.SQL().Exec("INSERT INTO queue VALUES ('mail')")
			return errors.Join(appending, enqueueing, ending)
		})
		var jobs int
		must(t, store.SQL().QueryRow("SELECT count(*) FROM queue").Scan(&jobs))
		if runs := storetest.Whole(t, store).Runs; !errors.Is(err, ending) || jobs != want || runs != want {
			t.Errorf("after %v there are %d jobs and %d runs", err, jobs, runs)
		}
	}
}

func testRacingStarts(t *testing.T, empty emptyStore) {
	const racers, each = 6, 5
	ctx, place, record := t.Context(), empty(t), failure(t)
	var group errgroup.Group
	for range racers {
		group.Go(func() error {
			store, err := models.Open(ctx, place.Dir, place.URL)
			if err != nil {
				return err
			}
			for range each {
				err = errors.Join(err, store.Update(ctx, func(tx *models.Tx) error { _, err := tx.Append(ctx, record); return err }))
			}
			return errors.Join(err, store.Close())
		})
	}
	must(t, group.Wait())
	if report := storetest.Whole(t, place.Open(t)); report.Records != 1+racers*each || len(report.Cautions) > 0 {
		t.Errorf("report %+v", report)
	}
	if info, err := os.Stat(filepath.Join(place.Dir, "regcap.key")); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("key %v, %v", info, err)
	}
}

// folder is each file's name and digest.
func folder(t *testing.T, dir string) (files []string) {
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		files = append(files, fmt.Sprintf("%s %.8s", entry.Name(), snapshot.DigestOf(content)))
	}
	return files
}

func testNewerRelease(t *testing.T, empty emptyStore) {
	place := empty(t)
	store := place.Open(t)
	_, err := store.SQL().Exec("INSERT INTO regcap_schema (version_id, is_applied) VALUES (999, true)")
	must(t, errors.Join(err, store.Close()))
	before := folder(t, place.Dir)
	_, err = models.Open(t.Context(), place.Dir, place.URL)
	says(t, err, "newer release")
	_, err = models.OpenToRead(t.Context(), place.Dir, place.URL)
	says(t, err, "newer release")
	if after := folder(t, place.Dir); !slices.Equal(before, after) {
		t.Errorf("%v became %v", before, after)
	}
}

func testReadingCreatesNothing(t *testing.T, empty emptyStore) {
	ctx, place := t.Context(), empty(t)
	if _, err := models.OpenToRead(ctx, place.Dir, place.URL); !errors.Is(err, models.ErrNoStore) || len(folder(t, place.Dir)) > 0 {
		t.Fatalf("%v, %v", err, folder(t, place.Dir))
	}
	store := place.Open(t)
	fill(t, store)
	must(t, store.Close())
	before := folder(t, place.Dir)
	if want := map[bool]int{true: 2, false: 1}[place.URL == ""]; len(before) != want {
		t.Errorf("a closed store left %v", before)
	}
	store, err := models.OpenToRead(ctx, place.Dir, place.URL)
	must(t, err)
	storetest.Whole(t, store)
	if store.Update(ctx, func(tx *models.Tx) error { _, err := tx.Append(ctx, failure(t)); return err }) == nil {
		t.Error("a store opened to read was written")
	}
	must(t, store.Close())
	if after := folder(t, place.Dir); !slices.Equal(before, after) {
		t.Errorf("%v became %v", before, after)
	}
}

func testCopyAndBackup(t *testing.T, empty emptyStore) {
	ctx, store := t.Context(), empty(t).Open(t)
	fill(t, store)
	kept, err := store.Prove(ctx)
	must(t, err)
	record := failure(t)
	var writer errgroup.Group
	writer.Go(func() (err error) {
		for range 30 {
			err = errors.Join(err, store.Update(ctx, func(tx *models.Tx) error { _, err := tx.Append(ctx, record); return err }))
		}
		return err
	})
	backup := storetest.Place{Dir: t.TempDir(), URL: "sqlite:backup.db"}
	report, err := store.Backup(ctx, filepath.Join(backup.Dir, "backup.db"))
	must(t, errors.Join(err, writer.Wait()))
	must(t, report.Err())
	if files := folder(t, backup.Dir); len(files) != 1 {
		t.Errorf("the backup is %v", files)
	}
	_, err = store.Backup(ctx, filepath.Join(backup.Dir, "backup.db"))
	says(t, err, "exists")

	target, saved := empty(t), backup.Open(t)
	if target.URL == "" {
		target.URL = "sqlite:" + filepath.Join(target.Dir, "regcap.db")
	}
	_, err = saved.CopyTo(ctx, target.URL)
	must(t, err)
	_, err = saved.CopyTo(ctx, target.URL)
	says(t, err, "already in use")
	restored := target.Open(t)
	storetest.Append(t, restored, record)
	report, err = restored.Verify(ctx, audit.Expected{Checkpoint: kept.Checkpoint})
	must(t, errors.Join(err, report.Err()))
	want, _ := store.Runs(ctx, models.RunFilter{})
	if got, err := restored.Runs(ctx, models.RunFilter{}); err != nil || len(got) != 2 || !reflect.DeepEqual(got, want) {
		t.Errorf("restored %+v, %v", got, err)
	}
	_, err = signoff.New(restored).SignIn(ctx, "maker", "a long test phrase")
	must(t, err)
}

func TestAddressesNeverShowAPassword(t *testing.T) {
	for _, url := range []string{"mysql://me:hunter2@db/x", "postgres://me:hunter2@db:port/x", "sqlite:"} {
		_, err := models.Open(t.Context(), t.TempDir(), url)
		if _, bad := fault.In(err); !bad || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", url, err)
		}
	}
}

func TestAwkwardFolderName(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "50% of #1 é")
	must(t, os.Mkdir(dir, 0o755))
	must(t, storetest.Place{Dir: dir}.Open(t).Close())
	if files := folder(t, dir); len(files) != 2 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestAFileThatIsNoDatabaseIsDamage(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "regcap.db"), bytes.Repeat([]byte("not a database "), 500), 0o644))
	_, err := models.OpenToRead(t.Context(), dir, "")
	says(t, err, "is damaged")
}
