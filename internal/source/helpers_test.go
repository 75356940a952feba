package source

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
)

var december = calendar.MonthOf(2025, time.December)

// saoPaulo is three hours behind UTC all year.
func saoPaulo(t testing.TB) *time.Location {
	zone, err := time.LoadLocation("America/Sao_Paulo")
	if err != nil {
		t.Skip(err)
	}
	return zone
}

func scale(text string) *decimal.Decimal { return new(decimal.RequireFromString(text)) }

func writeFile(t testing.TB, dir, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func requestFor(dir string, kind dataset.Kind, spec Spec) Request {
	return Request{Dir: dir, Period: december, Currency: "EUR", Sets: []Wanted{{dataset.Need{Name: string(kind), Kind: kind}, spec}}}
}

// pulled is a data set as a calculation sees it.
type pulled struct {
	set    snapshot.Set
	source snapshot.Source
	rows   []dataset.Row
}

// String has the columns, and then each row, on a line.
func (p pulled) String() string {
	lines := []string{strings.Join(p.set.Columns, "|")}
	for _, row := range p.rows {
		lines = append(lines, strings.Join(row.Cells, "|"))
	}
	return strings.Join(lines, "\n")
}

func pullLast(t testing.TB, request Request) (pulled, error) {
	t.Helper()
	spool, err := snapshot.NewSpool()
	if err != nil {
		t.Fatal(err)
	}
	defer spool.Close()
	sets, sources, err := Pull(t.Context(), request, spool)
	if err != nil {
		return pulled{}, err
	}
	frozen := snapshot.Snapshot{Inputs: snapshot.Inputs{Period: request.Period, Sets: sets}, Context: snapshot.Context{Sources: sources}, Blobs: spool}
	last := len(sets) - 1
	rows, err := frozen.Datasets(t.Context())[last].All()
	if err != nil {
		t.Fatalf("what was frozen cannot be read: %v", err)
	}
	return pulled{sets[last], sources[last], rows}, nil
}

func pullText(t testing.TB, kind dataset.Kind, content string, spec Spec) (pulled, error) {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "in.csv", content)
	spec.File = "in.csv"
	request := requestFor(dir, kind, spec)
	request.Zone = saoPaulo(t)
	return pullLast(t, request)
}

func wantRows(t *testing.T, got pulled, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatalf("refused: %v", err)
	}
	if got.String() != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
}

func wantFault(t *testing.T, err error, parts ...string) {
	t.Helper()
	if _, bad := fault.In(err); !bad {
		t.Fatalf("got %v, want a fault with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the fault lacks %q:\n%v", part, err)
		}
	}
}
