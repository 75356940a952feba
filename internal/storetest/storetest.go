// Package storetest gives tests a store of each kind, and made-up runs in it
// that need no calculation.
package storetest

import (
	"context"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/testdb"
	"regcap/models"
)

// Day is when made-up runs are sealed.
var Day = time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC)

// Place is where an empty store can be opened.
type Place struct {
	Dir, URL string
}

// Kinds runs a test on SQLite and on a real PostgreSQL. Each call of empty
// gives another empty store of that kind.
func Kinds(t *testing.T, test func(t *testing.T, empty func(*testing.T) Place)) {
	t.Run("sqlite", func(t *testing.T) { test(t, func(t *testing.T) Place { return Place{Dir: t.TempDir()} }) })
	t.Run("postgres", func(t *testing.T) {
		server := testdb.Postgres(t)
		test(t, func(t *testing.T) Place { return Place{Dir: t.TempDir(), URL: server.NewDatabase(t).URL} })
	})
}

// Open opens the store until the test ends.
func (p Place) Open(t testing.TB) *models.Store {
	t.Helper()
	store, err := models.Open(t.Context(), p.Dir, p.URL)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = store.Close() }) // the test may have closed it
	return store
}

// Blobs are held in memory.
type Blobs map[snapshot.Digest][]byte

// Add holds content.
func (b Blobs) Add(content []byte) snapshot.Digest {
	b[snapshot.DigestOf(content)] = content
	return snapshot.DigestOf(content)
}

// Blob returns content.
func (b Blobs) Blob(_ context.Context, digest snapshot.Digest) ([]byte, error) { return b[digest], nil }

// Run describes a made-up run.
type Run struct {
	// Name has its number.
	Name                string
	Filed, CommentAbove string
	Blocking            []string
	Approvers           int
}

// ID reads a run's name.
func ID(t testing.TB, name string) audit.RunID {
	t.Helper()
	id, err := audit.ParseRunID(name)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

// Record stores a made-up run's blobs, and returns the record that would seal it.
func Record(t testing.TB, store *models.Store, run Run) audit.Record {
	t.Helper()
	id, blobs := ID(t, run.Name), Blobs{}
	results := &figure.Results{Currency: "EUR", Headline: []string{"capital"}}
	results.Add(figure.Figure{ID: "capital", Value: figure.Value{Kind: figure.KindMoney, Raw: run.Filed}})
	for _, code := range run.Blocking {
		results.Find(figure.Blocking(code, figure.Text(code)))
	}
	rows := snapshot.Chunk{Month: calendar.MonthOf(2025, 1), Rows: 1, Digest: blobs.Add([]byte("2025-01-31," + run.Filed + "\n"))}
	frozen := &snapshot.Snapshot{Inputs: snapshot.Inputs{
		Entity: id.Entity, Period: id.Period, Sets: []snapshot.Set{{Name: "ledger", Columns: []string{"date", "amount"}, Chunks: []snapshot.Chunk{rows}}},
	}}
	manifest := audit.Manifest{
		Format: audit.Format, Run: id, SealedAt: Day,
		Inputs: blobs.Add(frozen.Inputs.Encode()), Context: blobs.Add(encode(t, frozen.Context)), Results: blobs.Add(encode(t, results)),
		Documents: []snapshot.File{{Name: audit.ReportPDF, Digest: blobs.Add([]byte("the report of " + run.Name))}},
		Engine:    snapshot.Engine{Calculation: 1, Executable: snapshot.DigestOf([]byte("engine"))},
	}
	sealed := &audit.Sealed{Digest: blobs.Add(encode(t, manifest)), Manifest: manifest, Snapshot: frozen, Results: results}
	if err := store.Keep(t.Context(), blobs, sealed.Digests()...); err != nil {
		t.Fatal(err)
	}
	seal := sealed.Summary()
	seal.Approvers, seal.CommentAbove = max(run.Approvers, 1), run.CommentAbove
	return audit.Record{Kind: audit.KindSeal, At: Day, Run: id, Manifest: sealed.Digest, Seal: &seal}
}

// Seal seals a made-up run.
func Seal(t testing.TB, store *models.Store, run Run) audit.Entry {
	t.Helper()
	return Append(t, store, Record(t, store, run))
}

// SealMany fills the log and the index for a benchmark, a hundred months for each entity.
func SealMany(t testing.TB, store *models.Store, runs int) {
	t.Helper()
	record := Record(t, store, Run{Name: "bank/2025-12/1", Filed: "72000.00"})
	err := store.Update(t.Context(), func(tx *models.Tx) (err error) {
		for i := 0; i < runs && err == nil; i++ {
			record.Run = audit.RunID{Entity: fmt.Sprint("bank", i/100), Period: calendar.MonthOf(2020, 1) + calendar.Month(i%100), Number: 1}
			_, err = tx.Append(t.Context(), record)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// Append adds a record to the log.
func Append(t testing.TB, store *models.Store, record audit.Record) (entry audit.Entry) {
	t.Helper()
	err := store.Update(t.Context(), func(tx *models.Tx) (err error) {
		entry, err = tx.Append(t.Context(), record)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return entry
}

// Whole fails the test unless the store verifies.
func Whole(t testing.TB, store *models.Store) *audit.Report {
	t.Helper()
	report, err := store.Verify(t.Context(), audit.Expected{})
	if err != nil || report.Err() != nil {
		t.Fatal(err, report.Err())
	}
	return report
}

func encode[T any](t testing.TB, value T) []byte {
	t.Helper()
	content, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return content
}
