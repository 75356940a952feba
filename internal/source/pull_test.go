package source

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

func TestPatternsJoinFilesAndKeepEachRowsPlace(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "bank [old]")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	writeFile(t, dir, "a.csv", "id,date,amount\nA,2025-03-01,1.5\nB,2025-01-01,2\nC,2026-01-01,4\n")
	writeFile(t, dir, "b.csv", "Perdas\nValor;Data;ID\n0,25;28/02/2025;D\n")
	writeFile(t, dir, "~$b.csv", "\x00")
	request := requestFor(dir, dataset.Losses, Spec{File: "*.csv"})
	got, err := pullLast(t, request)
	wantRows(t, got, err, "date|id|amount\n2025-01-01|B|2\n2025-02-28|D|0.25\n2025-03-01|A|1.5")
	for i, want := range []fault.Place{{File: "a.csv", Row: 3}, {File: "b.csv", Row: 3}, {File: "a.csv", Row: 2}} {
		if got.rows[i].Place != want {
			t.Errorf("row %d is placed at %v, want %v", i, got.rows[i].Place, want)
		}
	}
	source := got.source
	if source.Read != 4 || source.Kept != 3 || source.Files[0].Rows != 3 || !slices.Equal(source.Totals, []snapshot.Total{{Column: "amount", Sum: "3.75"}}) {
		t.Errorf("the control totals are %+v", source)
	}
	if want := snapshot.DigestOf([]byte("Perdas\nValor;Data;ID\n0,25;28/02/2025;D\n")); source.Files[1].Digest != want {
		t.Errorf("the file's digest is %s, want %s", source.Files[1].Digest, want)
	}
	for _, want := range []figure.Value{figure.Say("source.decimal_comma", figure.Text("Valor")), figure.Say("source.day_first", figure.Text("Data"))} {
		if !slices.ContainsFunc(source.Readings, func(v figure.Value) bool { return reflect.DeepEqual(v, want) }) {
			t.Errorf("the readings %v lack %v", source.Readings, want)
		}
	}

	writeFile(t, dir, "c.csv", "id,date,amount\nD,2025-03-01,1\n")
	writeFile(t, dir, "d.csv", "id,date,amount\nD,2025-03-01,1\n")
	writeFile(t, dir, "e.csv", "date,amount\n2025-03-01,1\n")
	_, err = pullLast(t, request)
	wantFault(t, err, "also on row 3 of b.csv", "d.csv: it is a copy of c.csv", "e.csv: it has the columns date, amount")
}

func TestFaultsOfAllSetsAreListedAtOnce(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "ledger.csv", "date,account,amount\n2025-01-01,1,x\n")
	request := requestFor(dir, dataset.Ledger, Spec{File: "ledger.csv"})
	for kind, spec := range map[dataset.Kind]Spec{
		dataset.Losses: {File: "gone.csv"}, dataset.Balances: {File: "b/*.csv"}, dataset.Accounts: {Source: "core", Query: "select 1"},
		dataset.FXRates: {File: "x", Decimal: "both", DateFormat: "soon", Encoding: "utf-9", Scale: scale("0"), Scheme: "mine"},
	} {
		request.Sets = append(request.Sets, requestFor(dir, kind, spec).Sets...)
	}
	_, err := pullLast(t, request)
	wantFault(t, err, "9 faults", "ledger.csv, row 2", "gone.csv: there is no such file", "data.balances.file", "[sources.core]", "data.fx_rates.scale")
}

func TestBrazilKeepsITFailuresApart(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "in.csv", "date,amount,event_type\n2025-01-01,1,6\n2025-01-02,1,7\n")
	request := requestFor(dir, dataset.Losses, Spec{File: "in.csv", Scheme: "brazil"})
	request.Brazil = true
	got, err := pullLast(t, request)
	wantRows(t, got, err, "date|amount|event_type\n2025-01-01|1|business_disruption\n2025-01-02|1|it_failures")
}

func TestAnUnchangedMonthIsStoredOnce(t *testing.T) {
	const header, november = "date,account,amount\n", "2025-11-30,2,1\n2025-11-01,1,1\n"
	before, err := pullText(t, dataset.Ledger, header+november, Spec{})
	if err != nil {
		t.Fatal(err)
	}
	after, err := pullText(t, dataset.Ledger, header+"2025-12-01,1,1\n"+november, Spec{})
	if err != nil {
		t.Fatal(err)
	}
	if before.set.Chunks[0] != after.set.Chunks[0] || before.source.Places[0].Digest != after.source.Places[0].Digest {
		t.Errorf("a row of December above November changed its blobs: %v, %v", before.source.Places, after.source.Places)
	}
}

func TestRepeatedIDsAreFoundAmongSpilledOnes(t *testing.T) {
	var register idRegister
	defer register.file.Close()
	const distinct, repeated = 150_000, 2000
	for i := range distinct + repeated {
		if err := register.add(fmt.Appendf(nil, "posting-%d", i%distinct), snapshot.At(0, i)); err != nil {
			t.Fatal(err)
		}
	}
	if len(register.buckets[0].blocks) == 0 {
		t.Fatal("nothing was spilled")
	}
	earliest, more, err := register.repeats(t.Context())
	if err != nil || len(earliest) != fault.ShownInFull || len(earliest)+more != repeated {
		t.Fatalf("found %d and %d more: %v", len(earliest), more, err)
	}
	for i, repeat := range earliest {
		if want := (repeatedID{fmt.Sprint("posting-", i), snapshot.At(0, i), snapshot.At(0, distinct+i)}); repeat != want {
			t.Errorf("repeat %d is %v, want %v", i, repeat, want)
		}
	}
}

func openText(t *testing.T, content string, spec Spec) *Table {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "in.csv", content)
	spec.File = filepath.Join(dir, "in.csv")
	table, err := Open(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(table.Close)
	return table
}

func TestAnAnalystsColumnIsFound(t *testing.T) {
	for name, content := range map[string]string{
		"one column":     "x\n2.5\n1\n",
		"no header":      "2,5\n1\n",
		"titles":         "Losses, made up\nby year\n\nAno;Valor\n2020;2,5\n2021;1\nTotal;3,5\n",
		"a title alone":  "Made-up losses\nloss\n2.5\n1\n",
		"beside a label": "kind\tcost\nTotal loss\t2.5\nPartial\t1\n",
		"beside a year":  "year,cost\n2024,2.5\n2025,1\n",
		"beside a date":  "when,cost\n31/12/2024,2.5\n01/01/2025,1\n",
	} {
		t.Run(name, func(t *testing.T) {
			table := openText(t, content, Spec{Scale: scale("10")})
			header, err := table.Choose("--column", "", table.NumberColumns, "amount")
			if err != nil {
				t.Fatal(err)
			}
			if got, err := table.Numbers(t.Context(), header); err != nil || !slices.Equal(got[0], []float64{25, 10}) {
				t.Errorf("read %v from %s: %v", got, header, err)
			}
		})
	}
}

func TestABadFirstValueIsNotTakenForTheHeader(t *testing.T) {
	for _, content := range []string{"cost\nunknown\n1\n2\n", "Gross loss\nunknown\n1\n2\n", "Cost of claim\nabout 2\n1\n2\n"} {
		table := openText(t, content, Spec{})
		_, err := table.Numbers(t.Context(), table.NumberColumns...)
		wantFault(t, err, "row 2", "not a number")
	}
}

func TestAnAnalystsFaultsNameFlags(t *testing.T) {
	table := openText(t, "fecha;a;b;c\n01/02/2025;1.234;#N/A;1\n01/03/2025;2.345;1;1\n", Spec{})
	_, err := table.Choose("--column", "", table.NumberColumns, "amount")
	wantFault(t, err, "a, b, c", "--column")
	_, err = table.Numbers(t.Context(), "a", "b")
	wantFault(t, err, "--decimal", "#N/A")
	_, err = table.Dates(t.Context(), strings.Join(table.DateColumns, ""))
	wantFault(t, err, "--date-format DD/MM/YYYY")
}
