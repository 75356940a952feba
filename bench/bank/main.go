// Command bank makes up a large bank and measures regcap on it: the whole run,
// the pull, how both grow with the ledger, and what a month adds to the store.
//
//	go run ./bench/bank [-keep DIR] [-postings N] [-losses N]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

func main() {
	keep := flag.String("keep", "", "only write the workspace, in this `folder`")
	postings := flag.Int("postings", 5_000_000, "ledger postings up to December 2025")
	losses := flag.Int("losses", 250_000, "loss postings up to December 2025")
	flag.Parse()
	log.SetFlags(0)
	var err error
	if *keep != "" {
		err = writeBank(*keep, *postings, *losses)
	} else {
		err = measure(*postings, *losses)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// cost is what one command took.
type cost struct {
	seconds, mebibytes float64
}

func (c cost) String() string { return fmt.Sprintf("%.1f s, %.0f MiB", c.seconds, c.mebibytes) }

// bench runs commands until one fails.
type bench struct {
	dir string
	err error
}

func (b *bench) regcap(workspace, arguments string) cost {
	if b.err != nil {
		return cost{}
	}
	command := exec.Command(filepath.Join(b.dir, "regcap"), strings.Fields(arguments)...)
	command.Dir, command.Stderr = filepath.Join(b.dir, workspace), os.Stderr
	start := time.Now()
	if err := command.Run(); err != nil {
		b.err = fmt.Errorf("regcap %s: %w", arguments, err)
		return cost{}
	}
	return cost{time.Since(start).Seconds(), float64(peakMemory(command.ProcessState)) / (1 << 20)}
}

func (b *bench) storeSize() float64 {
	info, err := os.Stat(filepath.Join(b.dir, "large", "regcap.db"))
	if b.err = cmp.Or(b.err, err); err != nil {
		return 0
	}
	return float64(info.Size()) / (1 << 20)
}

func measure(postings, losses int) error {
	dir, err := os.MkdirTemp("", "regcap-bank")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if output, err := exec.Command("go", "build", "-o", filepath.Join(dir, "regcap"), "./cmd/regcap").CombinedOutput(); err != nil {
		return fmt.Errorf("building regcap: %w\n%s", err, output)
	}
	b := &bench{dir: dir, err: cmp.Or(writeBank(filepath.Join(dir, "large"), postings, losses), writeBank(filepath.Join(dir, "tenth"), postings/10, 0))}
	whole := b.regcap("large", "run bank 2025-12")
	first := b.storeSize()
	next := b.regcap("large", "run bank 2026-01")
	added := b.storeSize() - first
	pull := b.regcap("large", "check ledger 2025-12")
	small, large := b.regcap("tenth", "run ledger 2025-12"), b.regcap("large", "run ledger 2025-12")
	if b.err != nil {
		return b.err
	}
	fmt.Printf("| work | measured |\n|---|---|\n")
	fmt.Printf("| the whole run, PDF included | %v |\n", whole)
	fmt.Printf("| the next month's run | %v |\n", next)
	fmt.Printf("| what it adds to a store of %.0f MiB | %.1f MiB, %.1f%% |\n", first, added, 100*added/first)
	fmt.Printf("| `check` on the ledger alone: pull, freeze and total | %.0f rows a second |\n", float64(postings)/pull.seconds)
	fmt.Printf("| a run of the formulas on %d postings | %v |\n", postings/10, small)
	fmt.Printf("| the same on %d | %v: %.1f times as long, %.1f times the memory |\n", postings, large, large.seconds/small.seconds, large.mebibytes/small.mebibytes)
	return nil
}
