package models_test

import (
	"fmt"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/storetest"
	"regcap/models"
)

// storeOf has so many runs, a hundred months for each entity.
func storeOf(b *testing.B, runs int) *models.Store {
	store := storetest.Place{Dir: b.TempDir()}.Open(b)
	record := storetest.Record(b, store, storetest.Run{Name: "bank/2025-12/1", Filed: "72000.00"})
	must(b, store.Update(b.Context(), func(tx *models.Tx) error {
		for i := range runs {
			record.Run = audit.RunID{Entity: fmt.Sprint("bank", i/100), Period: calendar.MonthOf(2020, 1) + calendar.Month(i%100), Number: 1}
			if _, err := tx.Append(b.Context(), record); err != nil {
				return err
			}
		}
		return nil
	}))
	return store
}

func BenchmarkList10000Runs(b *testing.B) {
	store := storeOf(b, 10_000)
	for b.Loop() {
		if runs, err := store.Runs(b.Context(), models.RunFilter{}); err != nil || len(runs) != 10_000 {
			b.Fatal(len(runs), err)
		}
	}
}

// BenchmarkAppend grows the log as it runs, so give it -benchtime 100x.
func BenchmarkAppend(b *testing.B) {
	for _, runs := range []int{100, 10_000} {
		b.Run(fmt.Sprint("at ", runs), func(b *testing.B) {
			store := storeOf(b, runs)
			record := storetest.Record(b, store, storetest.Run{Name: "bank/2025-12/1", Filed: "72000.00"})
			for b.Loop() {
				storetest.Append(b, store, record)
				record.Run.Number++
			}
		})
	}
}
