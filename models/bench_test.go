package models_test

import (
	"fmt"
	"testing"

	"regcap/internal/storetest"
	"regcap/models"
)

func storeOf(b *testing.B, runs int) *models.Store {
	store := storetest.Place{Dir: b.TempDir()}.Open(b)
	storetest.SealMany(b, store, runs)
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
