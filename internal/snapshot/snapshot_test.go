package snapshot

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
)

var december = calendar.MonthOf(2025, time.December)

func newSpool(t testing.TB) *Spool {
	spool, err := NewSpool()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = spool.Close() })
	return spool
}

// freeze sorts rows of external losses in batches of a given size.
func freeze(t *testing.T, rows []string, batch int) *Snapshot {
	spool := newSpool(t)
	freezer := NewFreezer(spool, true, false)
	defer freezer.Close()
	freezer.sorter.limit = batch
	for i, row := range rows {
		if err := freezer.Add([]byte(row), At(i%2, i+1)); err != nil {
			t.Fatal(err)
		}
	}
	chunks, places, err := freezer.Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	set := Set{Name: "x", Kind: dataset.ExternalLosses, Columns: []string{"date", "amount", "region"}, Chunks: chunks}
	source := Source{Set: "x", Files: []SourceFile{{Name: "0"}, {Name: "1"}}, Places: places}
	return &Snapshot{Inputs{Period: december, Sets: []Set{set}}, Context{Sources: []Source{source}}, spool}
}

func TestRowsComeBackSortedWithTheirPlacesWhateverWasSpilled(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([]string, 5000)
	for i := range rows {
		date := (december.Last() - calendar.Date(random.IntN(100))).String()
		if i%10 == 0 {
			date = ""
		}
		rows[i] = fmt.Sprintf("%s,%d,%s%d", date, random.IntN(12), strings.Repeat("r", random.IntN(3)*7), random.IntN(3))
	}
	want, inMemory := slices.Sorted(slices.Values(rows)), freeze(t, rows, batchBytes)
	for _, batch := range []int{batchBytes, 50_000, 500, 1} {
		frozen := freeze(t, rows, batch)
		got, err := frozen.Datasets(t.Context())[0].All()
		if err != nil || len(got) != len(want) {
			t.Fatalf("batches of %d gave %d rows: %v", batch, len(got), err)
		}
		for i, row := range got {
			line := strings.Join(row.Cells, ",")
			if line != want[i] || line != rows[row.Place.Row-1] || row.Place.File != fmt.Sprint((row.Place.Row-1)%2) {
				t.Fatalf("batches of %d: row %d is %v, want %s", batch, i, row, want[i])
			}
		}
		if !slices.Equal(frozen.Digests(), inMemory.Digests()) || len(frozen.Inputs.Sets[0].Chunks) != 5 {
			t.Errorf("batches of %d gave other blobs than four months and the undated rows", batch)
		}
	}
}

func TestALargeMonthGoesOnInFurtherChunks(t *testing.T) {
	rows := slices.Repeat([]string{"2025-12-31,1," + strings.Repeat("r", 1<<10-14)}, 5000)
	chunks := freeze(t, rows, batchBytes).Inputs.Sets[0].Chunks
	if len(chunks) != 2 || chunks[0].Rows != 4096 || chunks[1].Rows != 904 || chunks[1].Month != december {
		t.Errorf("5,000 rows of 1 KiB made %v", chunks)
	}
}

func readChunk(t *testing.T, content string, rows int) ([]dataset.Row, error) {
	spool := newSpool(t)
	digest, err := spool.Put([]byte(content))
	if err != nil {
		t.Fatal(err)
	}
	set := Set{
		Name: "losses", Kind: dataset.Losses, Columns: []string{"date", "amount", "event_type", "description"},
		Chunks: []Chunk{{december, rows, digest}},
	}
	return (&Snapshot{Inputs: Inputs{Period: december, Sets: []Set{set}}, Blobs: spool}).Datasets(t.Context())[0].All()
}

func TestAChunkThatIsNotCanonicalIsRefused(t *testing.T) {
	const first = "2025-12-02,1,,\n"
	if _, err := readChunk(t, first+"2025-12-31,-0.5,internal_fraud,\"a,\"\"b\"\n", 2); err != nil {
		t.Fatal(err)
	}
	for _, second := range []string{
		"", first + first, "2025-12-01,1,,\n", "2026-01-01,1,,\n", "2025-12-32,1,,\n", ",1,,\n",
		"2025-12-31,1.50,,\n", "2025-12-31,01,,\n", "2025-12-31,-0,,\n", "2025-12-31,1e999999999,,\n", "2025-12-31,NaN,,\n", "2025-12-31,,,\n",
		"2025-12-31,1,fraud,\n", "2025-12-31,1,\n", "2025-12-31,1,,,\n", "2025-12-31,1,,", "2025-12-31,1,,\"a\"\n", "2025-12-31,1,,\"a\n", "2025-12-31,1,,\xff\n",
	} {
		_, err := readChunk(t, first+second, 2)
		if _, refused := errors.AsType[fault.Refusal](err); !refused {
			t.Errorf("%q gave %v", second, err)
		}
	}
}

// FuzzChunk wants whatever decodes to be the only spelling of its rows, and
// to be the same rows to encoding/csv.
func FuzzChunk(f *testing.F) {
	f.Add("2025-12-31,-0.5,internal_fraud,\"a,\"\"b\nc\"\n")
	f.Fuzz(func(t *testing.T, content string) {
		got, err := readChunk(t, content, 1)
		if err != nil {
			return
		}
		rows := [][]string{got[0].Cells}
		if again := EncodeChunk(rows); string(again) != content {
			t.Errorf("%q is spelt again as %q", content, again)
		}
		if standard, err := csv.NewReader(strings.NewReader(content)).ReadAll(); !strings.Contains(content, "\r") && !reflect.DeepEqual(standard, rows) {
			t.Errorf("encoding/csv reads %q, not %q: %v", standard, rows, err)
		}
	})
}

func TestInputsHaveOneEncoding(t *testing.T) {
	a, b := Set{Name: "a", Chunks: []Chunk{{december, 1, DigestOf(nil)}, {0, 1, DigestOf(nil)}}}, Set{Name: "b"}
	inputs := Inputs{Entity: "bank", Period: december, Sets: []Set{a, b}}
	if swapped := (Inputs{Entity: "bank", Period: december, Sets: []Set{b, a}}); swapped.Digest() != inputs.Digest() {
		t.Error("the order of the data sets changed the digest")
	}
	content := inputs.Encode()
	if decoded, err := DecodeInputs(content); err != nil || !reflect.DeepEqual(decoded, inputs) {
		t.Errorf("decoded %v: %v", decoded, err)
	}
	for _, bad := range [][]byte{
		append(slices.Clone(content), "{}"...), bytes.Replace(content, []byte("entity"), []byte("other"), 1),
		bytes.Replace(content, []byte(DigestOf(nil)), []byte("../x"), 1),
	} {
		if _, err := DecodeInputs(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

func TestContextIsTheSameInAnyZone(t *testing.T) {
	at := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	content, err := Context{SealedAt: at.In(time.FixedZone("", -3*3600))}.Encode()
	if err != nil {
		t.Fatal(err)
	}
	if decoded, err := DecodeContext(content); err != nil || decoded.SealedAt != at {
		t.Errorf("decoded %v from %s: %v", decoded.SealedAt, content, err)
	}
}
