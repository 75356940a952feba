// Command peers measures the loss engine beside numpy, actuar and fitdistrplus
// in one run, and prints a Markdown table. Each time is the best of several, by
// the wall clock, so run it on a quiet machine:
//
//	go run ./bench/peers
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
)

// row is one line of the table.
type row struct {
	work, ours, peer, result, target string
	met                              bool
}

type bench struct {
	python, rscript string
	repeats         int
}

func main() {
	var b bench
	flag.StringVar(&b.python, "python", "/usr/bin/python3", "a Python that has numpy")
	flag.StringVar(&b.rscript, "rscript", "Rscript", "an Rscript that has actuar and fitdistrplus")
	flag.IntVar(&b.repeats, "repeats", 5, "how many times to take the best of")
	only := flag.String("only", "", "measure only simulation, transform or fitting")
	flag.Parse()
	if err := b.run(context.Background(), *only); err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

type group struct {
	name    string
	measure func(context.Context) ([]row, error)
}

func (b bench) run(ctx context.Context, only string) error {
	groups := []group{{"simulation", b.simulation}, {"transform", b.transform}, {"fitting", b.fitting}}
	groups = slices.DeleteFunc(groups, func(g group) bool { return only != "" && g.name != only })
	if len(groups) == 0 || b.repeats < 1 {
		return fmt.Errorf("nothing to measure with -only %q and -repeats %d", only, b.repeats)
	}
	fmt.Printf("%s, %d cores, %s %s/%s, best of %d.\n\n", processor(), runtime.NumCPU(), runtime.Version(), runtime.GOOS, runtime.GOARCH, b.repeats)
	fmt.Println("| work | regcap | beside | result | target | met |\n|---|---|---|---|---|---|")
	for _, g := range groups {
		rows, err := g.measure(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", g.name, err)
		}
		for _, r := range rows {
			verdict := "no"
			if r.met {
				verdict = "yes"
			}
			fmt.Printf("| %s |\n", strings.Join([]string{r.work, r.ours, r.peer, r.result, r.target, verdict}, " | "))
		}
	}
	return nil
}

// best is the least number of seconds that the work takes on so many cores.
func (b bench) best(cores int, work func() error) (float64, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	least := math.Inf(1)
	for range b.repeats {
		runtime.GC()
		start := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		least = min(least, time.Since(start).Seconds())
	}
	return least, nil
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // other systems get the plain name
	for line := range strings.Lines(string(info)) {
		if key, name, found := strings.Cut(line, ":"); found && strings.TrimSpace(key) == "model name" {
			return strings.TrimSpace(name)
		}
	}
	return runtime.GOARCH
}

func duration(seconds float64) string {
	switch {
	case seconds < 1e-6:
		return fmt.Sprintf("%.3g ns", seconds*1e9)
	case seconds < 1:
		return fmt.Sprintf("%.3g ms", seconds*1e3)
	}
	return fmt.Sprintf("%.3g s", seconds)
}

// faster is the row of a race that must be won by a factor.
func faster(work string, ours float64, peer string, theirs, factor float64) row {
	return row{
		work: work, ours: duration(ours), peer: peer + ": " + duration(theirs),
		result: fmt.Sprintf("%.2f times faster", theirs/ours), target: fmt.Sprintf("%v times", factor), met: theirs/ours >= factor,
	}
}
