// Command triangles runs the reserve methods over a file of many real
// triangles, and counts what each method gives. It fails if a figure is not
// finite, is null with no reason, or is zero with nothing to account for it.
//
//	go run ./bench/triangles FILE
//
// FILE is a CSV with the columns grcode, lob, origin, development and
// cumulative, as in the Casualty Actuarial Society's loss reserve database.
package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"

	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/reserve"
)

const replications = 10_000

// headline is a figure with the findings that may explain its being null.
type headline struct {
	id      string
	reasons []string
}

var headlines = []headline{
	{"reserve.total", []string{"no-development"}},
	{"reserve.mack_se", []string{"no-mack"}},
	{"reserve.one_year_se", []string{"no-mack", "no-one-year-error"}},
	{"reserve.odp.se", []string{"no-glm"}},
	{"reserve.bootstrap.sd", []string{"no-bootstrap", "bootstrap-exploded"}},
}

// zeroReasons are the findings under which a reserve or its error is truly zero.
var zeroReasons = []string{"no-payments", "nothing-outstanding", "perfect-fit"}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: triangles FILE")
		os.Exit(2)
	}
	if err := run(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(path string) error {
	triangles, err := read(path)
	if err != nil {
		return err
	}
	var failures []error
	counts := map[string]int{}
	for _, name := range slices.Sorted(maps.Keys(triangles)) {
		results, err := analyse(name, triangles[name])
		if err == nil {
			err = count(results, counts)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
		}
	}
	fmt.Printf("%5d  triangles, %d replications each\n", len(triangles), replications)
	for _, what := range slices.Sorted(maps.Keys(counts)) {
		fmt.Printf("%5d  %s\n", counts[what], what)
	}
	return errors.Join(failures...)
}

func read(path string) (map[string][][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}
	var at []int
	for _, column := range []string{"grcode", "lob", "origin", "development", "cumulative"} {
		if len(records) == 0 || !slices.Contains(records[0], column) {
			return nil, fmt.Errorf("%s has no column %s", path, column)
		}
		at = append(at, slices.Index(records[0], column))
	}
	triangles := map[string][][]string{}
	for _, r := range records[1:] {
		name := r[at[0]] + " " + r[at[1]]
		triangles[name] = append(triangles[name], []string{r[at[2]], r[at[3]], r[at[4]]})
	}
	return triangles, nil
}

func analyse(name string, rows [][]string) (*figure.Results, error) {
	settings := reserve.Settings{Replications: new(replications)}
	triangle, err := reserve.Read(dataset.InMemory(name, dataset.Triangle, []string{"origin", "development", "cumulative"}, rows...), settings, 0)
	if err != nil {
		return nil, err
	}
	analysis, err := reserve.Analyse(triangle, settings, nil)
	if err != nil {
		return nil, err
	}
	if err := analysis.Bootstrap(context.Background(), random.NewKey(1, "reserve")); err != nil {
		return nil, err
	}
	return analysis.Results(), nil
}

func count(results *figure.Results, counts map[string]int) error {
	for _, finding := range results.Findings {
		counts["finding "+finding.Code]++
	}
	if results.Has("not-computable") {
		return errors.New("a figure is not finite")
	}
	for _, h := range headlines {
		switch x, exists := results.Value(h.id).Float(); {
		case !exists && !slices.ContainsFunc(h.reasons, results.Has):
			return errors.New(h.id + " is null with no reason")
		case !exists:
			counts[h.id+" is null, with its reason"]++
		case x == 0 && !slices.ContainsFunc(zeroReasons, results.Has):
			return errors.New(h.id + " is zero with no reason")
		case x == 0:
			counts[h.id+" is zero, with its reason"]++
		default:
			counts[h.id+" is given"]++
		}
	}
	return nil
}
