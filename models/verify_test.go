package models_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/signoff"
	"regcap/internal/storetest"
	"regcap/models"
)

func damage(t *testing.T, store *models.Store, expected audit.Expected) error {
	t.Helper()
	report, err := store.Verify(t.Context(), expected)
	must(t, err)
	return report.Err()
}

func execute(t *testing.T, store *models.Store, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := store.SQL().Exec(statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func column(t *testing.T, store *models.Store, query string) (values []string) {
	rows, err := store.SQL().Query(query)
	must(t, err)
	defer rows.Close()
	for rows.Next() {
		var value string
		must(t, rows.Scan(&value))
		values = append(values, value)
	}
	must(t, rows.Err())
	if len(values) == 0 {
		t.Fatalf("%s gives nothing to change", query)
	}
	return values
}

// testEveryChangeIsNamed changes and removes each row of each table in turn.
func testEveryChangeIsNamed(t *testing.T, empty emptyStore) {
	store := empty(t).Open(t)
	fill(t, store)
	for _, table := range []struct {
		name, key, named string
		changes          []string
	}{
		{"log_records", "idx", "record %s ", []string{`body = replace(body, '"at":"2', '"at":"3')`, "body = 'x'", "kind = 'other'", "subject = 'other'"}},
		{"log_hashes", "idx", "hash", []string{"hash = substr(hash, 2)"}},
		{"log_checkpoints", "size - 1", "record %s", []string{"note = replace(note, 'regcap ', 'regcap A')", "note = ''"}},
		{"blobs", "digest", "%s", []string{"content = substr(content, 2)", "content = (SELECT content FROM blobs b WHERE b.digest <> blobs.digest LIMIT 1)"}},
		{"passwords", "name", "%s", []string{"hash = hash || 'x'"}},
		{"runs", "entity || '/' || period || '/' || number", "%s", []string{
			"state = 'approved'", "sealed_at = 1", "manifest = inputs", "inputs = manifest", "calculation = 9", "late = NOT late",
			"blocked = NOT blocked", "replaces = 7", "figure = 'x'", "filed = '{}'", "currency = 'USD'",
		}},
	} {
		execute(t, store, fmt.Sprintf("CREATE TABLE saved_%[1]s AS SELECT * FROM %[1]s", table.name))
		statements := []string{"DELETE FROM " + table.name}
		for _, change := range table.changes {
			statements = append(statements, "UPDATE "+table.name+" SET "+change)
		}
		for _, key := range column(t, store, "SELECT "+table.key+" FROM "+table.name) {
			where := fmt.Sprintf(" WHERE CAST(%s AS TEXT) = '%s'", table.key, key)
			for _, statement := range statements {
				execute(t, store, statement+where)
				if err := damage(t, store, audit.Expected{}); err == nil || !strings.Contains(err.Error(), strings.ReplaceAll(table.named, "%s", key)) {
					t.Errorf("%s%s: %v", statement, where, err)
				}
				execute(t, store, fmt.Sprintf("DELETE FROM %[1]s%[2]s; INSERT INTO %[1]s SELECT * FROM saved_%[1]s%[2]s", table.name, where))
			}
		}
	}
	storetest.Whole(t, store)
	execute(t, store, "UPDATE log_head SET size = size - 1")
	says(t, damage(t, store, audit.Expected{}), "head")
	execute(t, store, "DROP TABLE passwords")
	says(t, damage(t, store, audit.Expected{}), "passwords")
}

func testKeptCheckpoint(t *testing.T, empty emptyStore) {
	ctx, place := t.Context(), empty(t)
	store := place.Open(t)
	fill(t, store)
	early, err := store.Prove(ctx)
	must(t, err)
	_, err = store.Backup(ctx, filepath.Join(place.Dir, "before.db"))
	must(t, err)
	storetest.Seal(t, store, storetest.Run{Name: "bank/2025-12/2", Filed: "5"})
	late, err := store.Prove(ctx)
	must(t, err)
	must(t, damage(t, store, audit.Expected{Checkpoint: early.Checkpoint}))

	before := storetest.Place{Dir: place.Dir, URL: "sqlite:before.db"}.Open(t)
	storetest.Whole(t, before)
	says(t, damage(t, before, audit.Expected{Checkpoint: late.Checkpoint}), "rolled back")
	storetest.Seal(t, before, storetest.Run{Name: "bank/2025-12/2", Filed: "6"})
	says(t, damage(t, before, audit.Expected{Checkpoint: late.Checkpoint}), "rewritten")
	says(t, damage(t, empty(t).Open(t), audit.Expected{Checkpoint: late.Checkpoint}), "another installation")
}

func testKeys(t *testing.T, empty emptyStore) {
	ctx, place := t.Context(), empty(t)
	store := place.Open(t)
	fill(t, store)
	keys, err := store.Keys(ctx)
	must(t, err)
	first := audit.Expected{Key: keys[0].Key.Public}
	must(t, damage(t, store, first))

	// A rotation that stopped before its rename.
	path := filepath.Join(place.Dir, "regcap.key")
	must(t, os.Rename(path, path+".next"))
	_, err = store.Prove(ctx)
	must(t, errors.Join(err, store.RotateKey(ctx, "", false), damage(t, store, first)))

	other, err := audit.GenerateKey()
	must(t, errors.Join(err, os.WriteFile(path, other, 0o600)))
	_, err = store.Prove(ctx)
	says(t, err, "different key")
	must(t, os.Remove(path))
	run := storetest.Seal(t, store, storetest.Run{Name: "bank/2026-01/1", Filed: "1"}).Run
	desk := signoff.New(store)
	_, err = desk.Take(ctx, signoff.Step{Kind: audit.KindSubmit, Run: run, By: "maker"})
	must(t, err)
	approval := signoff.Step{Kind: audit.KindApprove, Run: run, By: "checker"}
	_, err = desk.Take(ctx, approval)
	says(t, err, "is missing")
	says(t, store.RotateKey(ctx, "", false), "--lost")
	must(t, store.RotateKey(ctx, "", true))
	_, err = desk.Take(ctx, approval)
	must(t, err)
	if cautions := strings.Join(storetest.Whole(t, store).Cautions, "\n"); !strings.Contains(cautions, "lost key") {
		t.Errorf("cautions: %s", cautions)
	}
	says(t, damage(t, store, first), "not the expected key")
}

func TestAStepWithoutTheRoleIsNamed(t *testing.T) {
	store := storetest.Place{Dir: t.TempDir()}.Open(t)
	seal := storetest.Seal(t, store, storetest.Run{Name: "bank/2025-12/1", Filed: "1"})
	storetest.Append(t, store, audit.Record{Kind: audit.KindSubmit, At: storetest.Day, By: "nobody", Run: seal.Run, Manifest: seal.Manifest})
	says(t, damage(t, store, audit.Expected{}), "did not have the role preparer")
}

// A run's records are found through an index, so damage there would hide a step.
func TestDamageToADatabaseIndexIsNamed(t *testing.T) {
	place := storetest.Place{Dir: t.TempDir()}
	store := place.Open(t)
	fill(t, store)
	end, err := strconv.Atoi(column(t, store, "SELECT rootpage * page_size FROM sqlite_master, pragma_page_size WHERE name = 'log_records_by_subject'")[0])
	must(t, errors.Join(err, store.Close()))
	path := filepath.Join(place.Dir, "regcap.db")
	content, err := os.ReadFile(path)
	must(t, err)
	content[bytes.LastIndex(content[:end], []byte("bank/2025-11/1"))] = 'B'
	must(t, os.WriteFile(path, content, 0o600))
	says(t, damage(t, place.Open(t), audit.Expected{}), "log_records_by_subject")
}

func TestAReadOnlyStoreIsReadAndLeftAlone(t *testing.T) {
	place := storetest.Place{Dir: t.TempDir()}
	store := place.Open(t)
	fill(t, store)
	must(t, errors.Join(store.Close(), os.Chmod(filepath.Join(place.Dir, "regcap.db"), 0o444)))
	before := folder(t, place.Dir)
	archive, err := models.OpenToRead(t.Context(), place.Dir, "")
	must(t, err)
	defer archive.Close()
	storetest.Whole(t, archive)
	if during := folder(t, place.Dir); !slices.Equal(before, during) {
		t.Errorf("%v became %v", before, during)
	}
}

func testLogWithin(t *testing.T, empty emptyStore) {
	store := empty(t).Open(t)
	for _, name := range []string{"são/2025-11/1", "são/2025-12/1", "são/2025-12/2", "são2/2025-12/1"} {
		storetest.Seal(t, store, storetest.Run{Name: name, Filed: "1"})
	}
	for within, want := range map[string]int{"são": 3, "são/2025-12": 2, "são/2025-12/1": 1, "s": 0} {
		if entries, err := store.Log(t.Context(), models.LogFilter{Within: within, Kind: audit.KindSeal}); err != nil || len(entries) != want {
			t.Errorf("%s: %d records, %v", within, len(entries), err)
		}
	}
	if entries, err := store.Log(t.Context(), models.LogFilter{Within: "são", Kind: audit.KindFile}); err != nil || len(entries) > 0 {
		t.Errorf("the kind was passed over: %v, %v", entries, err)
	}
}
