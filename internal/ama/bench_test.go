package ama

import (
	"fmt"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/dist"
)

// benchmarkSealed computes and validates automatic units, with external data.
func benchmarkSealed(b *testing.B, units, losses int) {
	var own [][]string
	var external []string
	for i := range units {
		line, eventType := dataset.BusinessLines[i/len(dataset.EventTypes)], dataset.EventTypes[i%len(dataset.EventTypes)]
		law := dist.Lognormal{Mu: 8 + 0.02*float64(i), Sigma: 1.5 + 0.1*float64(i%7)}
		own = append(own, madeUp(losses/units, above(law, 1000), line, eventType))
		external = append(external, evenly(200, above(law, 100_000), fmt.Sprintf("%%s,%s,%s,home", line, eventType))...)
	}
	cfg := parse(b, "threshold = 1000\nexternal = { threshold = 100000, region = 'home' }")
	in := inputs(lossesOf(own...), csv(dataset.ExternalLosses, "amount,business_line,event_type,region", external...))
	for b.Loop() {
		if _, err := Compute(b.Context(), cfg, in, validated()); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkSixUnits(b *testing.B)    { benchmarkSealed(b, 6, 3000) }
func BenchmarkWholeMatrix(b *testing.B) { benchmarkSealed(b, 56, 250_000) }
