package main

import (
	"io"
	"strings"
	"testing"

	"regcap/internal/storetest"
)

func BenchmarkRunsLists10000(b *testing.B) {
	place := storetest.Place{Dir: b.TempDir()}
	place.WriteWorkspace(b)
	storetest.SealMany(b, place.Open(b), 10_000)
	for _, command := range []string{"runs", "runs --json"} {
		b.Run(command, func(b *testing.B) {
			for b.Loop() {
				if status := execute(b.Context(), append(strings.Fields(command), "--dir", place.Dir), io.Discard, b.Output()); status != exitDone {
					b.Fatal("exit status", status)
				}
			}
		})
	}
}
