package source

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/snapshot"
)

// writeLedger makes up postings in no order, on so many days before the period's end.
func writeLedger(b *testing.B, rows, days int, brazilian bool) Request {
	dir := b.TempDir()
	file, err := os.Create(filepath.Join(dir, "ledger.csv"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	header, layout, line := "id,date,account,business_line,amount\n", "2006-01-02", "P%09d,%s,%d,%s,%d%03d.%02d\n"
	if brazilian {
		header, layout, line = strings.ReplaceAll(header, ",", ";"), "02/01/2006", "P%09d;%s;%d;%s;%d.%03d,%02d\r\n"
	}
	fmt.Fprint(out, header)
	for i := range rows {
		day := december.Last().Time().AddDate(0, 0, -random.IntN(days)*(1095/days))
		fmt.Fprintf(out, line, i, day.Format(layout), 4000+random.IntN(300), dataset.BusinessLines[random.IntN(8)], 1+random.IntN(99), random.IntN(1000), random.IntN(100))
	}
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return requestFor(dir, dataset.Ledger, Spec{File: "ledger.csv"})
}

func freezeLedger(b *testing.B, request Request) (*snapshot.Snapshot, *snapshot.Spool) {
	spool, err := snapshot.NewSpool()
	if err != nil {
		b.Fatal(err)
	}
	sets, sources, err := Pull(b.Context(), request, spool)
	if err != nil {
		b.Fatal(err)
	}
	return &snapshot.Snapshot{Inputs: snapshot.Inputs{Period: december, Sets: sets}, Context: snapshot.Context{Sources: sources}, Blobs: spool}, spool
}

func BenchmarkPull(b *testing.B) {
	for _, c := range []struct {
		name       string
		rows, days int
		brazilian  bool
	}{
		{"500k", 500_000, 1095, false}, {"5M", 5_000_000, 1095, false},
		{"5M_on_three_dates", 5_000_000, 3, false}, {"500k_Brazilian", 500_000, 1095, true},
	} {
		b.Run(c.name, func(b *testing.B) {
			request := writeLedger(b, c.rows, c.days, c.brazilian)
			for b.Loop() {
				_, spool := freezeLedger(b, request)
				_ = spool.Close()
			}
			b.ReportMetric(float64(c.rows*b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}

func BenchmarkReadBack(b *testing.B) {
	const rows = 500_000
	frozen, spool := freezeLedger(b, writeLedger(b, rows, 1095, false))
	defer spool.Close()
	for b.Loop() {
		for _, err := range frozen.Datasets(b.Context())[0].Rows {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
}
