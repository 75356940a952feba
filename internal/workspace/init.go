package workspace

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/templates"
)

// Init writes the starter workspace, with made-up books that reach a period,
// and lists its files. If any of them exists, it writes none.
func Init(dir string, period calendar.Month) ([]string, error) {
	files := starterBooks(period)
	starter, err := fs.Sub(templates.Files, "starter")
	if err != nil {
		return nil, err
	}
	err = fs.WalkDir(starter, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name], err = fs.ReadFile(starter, name)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return nil, fault.Fault{Place: fault.Place{File: filepath.Join(dir, name)}, Cause: "this file exists, so nothing was written", Remedy: "name a new folder, as in regcap init capital"}
		}
	}
	for _, name := range names {
		if err := WriteFile(dir, name, files[name]); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// WriteFile writes a file of a workspace, and the folders above it.
func WriteFile(dir, name string, content []byte) error {
	path := filepath.Join(dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}

// starterBooks are written for the day, so that the first run works in any year.
func starterBooks(period calendar.Month) map[string][]byte {
	ledger, balances := bytes.NewBufferString("date,account,debit,credit\n"), bytes.NewBufferString("date,account,amount\n")
	for month := calendar.MonthOf(period.Year()-4, 1); month <= period; month++ {
		fmt.Fprintf(ledger, "%[1]s,4100,,900000\n%[1]s,5100,400000,\n%[1]s,4200,,250000\n%[1]s,6100,380000,\n", month.Last())
		fmt.Fprintf(balances, "%[1]s,own_funds,24000000\n%[1]s,credit_requirement,11000000\n%[1]s,market_requirement,900000\n", month.Last())
	}
	return map[string][]byte{"data/ledger.csv": ledger.Bytes(), "data/balances.csv": balances.Bytes()}
}
