package source

import (
	"database/sql"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/source/database"
	"regcap/internal/source/table"
	"regcap/internal/testdb"
)

// bank is a database of any kind, with a way to write to it.
type bank struct {
	dir, url string
	exec     func(statements ...string)
}

func (b bank) request(t *testing.T, queries ...string) Request {
	request := Request{Dir: b.dir, Period: december, Zone: saoPaulo(t), Databases: map[string]string{"core": b.url}}
	for _, query := range queries {
		need := dataset.Need{Name: "losses", Kind: dataset.Losses, From: calendar.Day(2025, time.January, 1)}
		request.Sets = append(request.Sets, Wanted{need, Spec{Source: "core", Query: query}})
	}
	return request
}

func newSQLite(t *testing.T) bank {
	dir := t.TempDir()
	db, err := sql.Open("sqlite", filepath.Join(dir, "core #1.db"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return bank{dir, "sqlite:core #1.db", func(statements ...string) {
		if _, err := db.Exec(strings.Join(statements, ";")); err != nil {
			t.Fatal(err)
		}
	}}
}

func onServer(t *testing.T, server *testdb.Server) bank {
	db := server.NewDatabase(t)
	return bank{"", db.URL, func(statements ...string) { db.Exec(t, statements...) }}
}

// insertLosses has the last second of São Paulo's 2025, and the first of its 2026.
func insertLosses(utc string) string {
	return strings.ReplaceAll(`insert into losses values
		('2024-12-31', '2024-12-31 12:00:00', '2024-12-31 12:00:00Z', '1', 1, 1, null, null),
		('2025-12-31', '2025-12-31 01:00:00', '2026-01-01 02:59:59Z', '12345678901234567.891', 0.1, 0.1, true, 'Łódź ?'),
		('2025-06-30', '2025-06-30 23:59:59', '2025-06-30 03:00:00Z', '1.234', null, null, false, null),
		('2026-01-01', '2026-01-01 00:00:00', '2026-01-01 03:00:00Z', '5', 1, 1, null, null)`, "Z'", utc+"'")
}

func testSource(t *testing.T, b bank) {
	t.Run("types", func(t *testing.T) {
		got, err := pullLast(t, b.request(t, `select stamp as date, day as occurred, local_time as discovered, exact as amount,
			double_float as recovery, single_float as insurance_recovery, missed as near_miss, note as description -- any @comment?
			from losses where day >= @window_start and coalesce(note, '') <> 'a@b; ?';`))
		wantRows(t, got, err, "date|amount|recovery|insurance_recovery|occurred|discovered|near_miss|description\n"+
			"2025-06-30|1.234|||2025-06-30|2025-06-30||\n2025-12-31|12345678901234567.891|0.1|0.1|2025-12-31|2025-12-31|yes|Łódź ?")
		if got.source.Read != 3 || got.source.Kept != 2 || got.source.Totals[0].Sum != "12345678901234569.125" || got.source.Database != "core" {
			t.Errorf("the control totals are %+v", got.source)
		}
	})
	t.Run("faults", func(t *testing.T) {
		_, err := pullLast(t, b.request(t, "select * from nowhere", "select day as date, double_float as amount from losses",
			"delete from losses", "select 1; delete from losses", "select @period_ned", "select day from losses",
			"with gone as (select 1) delete from losses"))
		wantFault(t, err, "data.losses.query: core refused the query", "nowhere", "the losses query on core, row 3, column amount",
			"only ever read", "more than one statement", "did you mean @period_end?", "no column holds amount")
	})
	t.Run("the close", func(t *testing.T) {
		for query, want := range map[string]bool{
			"select count(*) = 4 from losses":                              true,
			"select max(day) >= @period_next from losses":                  true,
			"select max(day) <= @period_end from losses":                   false,
			"select missed from losses where day < @period_end and missed": false,
			"select null": false,
		} {
			if got, err := Ask(t.Context(), b.request(t), "core", query); err != nil || got != want {
				t.Errorf("%s gave %v, %v", query, got, err)
			}
		}
		_, err := Ask(t.Context(), b.request(t), "core", "select missed from losses")
		wantFault(t, err, "one true or false")
	})
	t.Run("one moment", func(t *testing.T) {
		session, err := database.Open(t.Context(), database.Target{Name: "core", URL: b.url, Dir: b.dir, Zone: time.UTC})
		if err != nil {
			t.Fatal(err)
		}
		defer session.Close()
		for range 2 {
			if same, err := session.Ask(t.Context(), "select count(*) = 4 from losses", database.Window{Period: december}); !same || err != nil {
				t.Fatalf("the transaction saw a later posting: %v", err)
			}
			b.exec("insert into losses (day) values ('2030-01-01')")
		}
	})
}

// testServer adds what only a server can do: compare in a zone, and go away.
func testServer(t *testing.T, server *testdb.Server, b bank, manyRows string) {
	testSource(t, b)
	got, err := pullLast(t, b.request(t, "select stamp as date, 1 as amount from losses where stamp >= @period_end and stamp < @period_next"))
	wantRows(t, got, err, "date|amount\n2025-12-31|1")

	session, err := database.Open(t.Context(), database.Target{Name: "core", URL: b.url, Zone: time.UTC})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	read := 0
	err = session.Query(t.Context(), manyRows, database.Window{Period: december}, func(_ table.Row, rows iter.Seq2[table.Row, error]) error {
		for _, err := range rows {
			if err != nil {
				return err
			}
			if read++; read == 10 {
				server.Stop()
			}
		}
		return nil
	})
	if read < 10 {
		t.Errorf("only %d rows came before the server was stopped", read)
	}
	wantOutage(t, err)
	_, err = pullLast(t, b.request(t, "select 1"))
	wantOutage(t, err)
}

func wantOutage(t *testing.T, err error) {
	t.Helper()
	if _, bad := fault.In(err); bad || err == nil || strings.Contains(err.Error(), testdb.Password) {
		t.Errorf("got %v, want a failure of the surroundings with no password", err)
	}
}

func TestSQLite(t *testing.T) {
	b := newSQLite(t)
	b.exec("pragma journal_mode = wal", `create table losses (day date, local_time datetime, stamp timestamp, exact text,
		double_float real, single_float real, missed boolean, note text)`, insertLosses("Z"))
	testSource(t, b)

	b.url = "sqlite:typo.db"
	_, err := pullLast(t, b.request(t, "select 1"))
	wantOutage(t, err)
	if _, err := os.Stat(filepath.Join(b.dir, "typo.db")); err == nil {
		t.Error("a source was created")
	}
}

func TestPostgres(t *testing.T) {
	t.Parallel()
	server := testdb.Postgres(t)
	b := onServer(t, server)
	b.exec(`create table losses (day date, local_time timestamp, stamp timestamptz, exact numeric(24, 4),
		double_float float8, single_float float4, missed boolean, note text)`, insertLosses("+00"))
	_, err := pullLast(t, b.request(t, "select @period_end::date as date, 1 / (500 - n) as amount from generate_series(1, 999) n"))
	wantFault(t, err, "division by zero")
	testServer(t, server, b, "select generate_series(1, 5000000)")
}

func TestMariaDB(t *testing.T) {
	t.Parallel()
	server := testdb.MariaDB(t)
	b := onServer(t, server)
	b.exec("set time_zone = '+00:00'", `create table losses (day date, local_time datetime, stamp timestamp null, exact decimal(24, 4),
		double_float double, single_float float, missed boolean, note text)`, insertLosses(""))
	wrong := b
	wrong.url = strings.Replace(b.url, testdb.Password, testdb.Password+"2", 1)
	_, err := pullLast(t, wrong.request(t, "select 1"))
	wantOutage(t, err)
	testServer(t, server, b, "select seq from seq_1_to_5000000")
}

func TestABadAddressIsNotRepeated(t *testing.T) {
	for _, url := range []string{"oracle://u:secret@", "postgres://u:secret%zz@:x/", "mysql://u:secret/x@:x/", "u:secret"} {
		_, err := pullLast(t, bank{url: url}.request(t, "select 1"))
		if wantFault(t, err, "sources.core.url"); strings.Contains(err.Error(), "secret") {
			t.Errorf("the password is in %v", err)
		}
	}
}
