package compound

import (
	"maps"
	"slices"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/random"
)

func BenchmarkLosses(b *testing.B) {
	laws := severities(b)
	for _, name := range slices.Sorted(maps.Keys(laws)) {
		b.Run(name, func(b *testing.B) {
			years, totals := newDrawer(Part{dist.Poisson{Lambda: 100}, laws[name]}, random.NewKey(1, name)), make([]float64, 1000)
			var paths int
			for b.Loop() {
				years.addTotals(totals, paths)
				paths += len(totals)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(100*paths), "ns/loss")
		})
	}
}

var benchmarkModels = [][3]string{
	{"hundred", "poisson(mean=100)", heavy},
	{"million", "poisson(mean=1000000)", heavy},
	{"channel", channelCounts, channelLosses},
	{"unit", "negbin(size=40, mean=900)", "truncate(lognormal(mu=8, sigma=1.8), min=5000)"},
	{"rare", "poisson(mean=2)", "pareto(alpha=0.8, min=1)"},
}

func eachModel(b *testing.B, work func(b *testing.B, parts []Part)) {
	for _, m := range benchmarkModels {
		b.Run(m[0], func(b *testing.B) {
			parts := model(b, m[1], m[2])
			for b.Loop() {
				work(b, parts)
			}
		})
	}
}

func BenchmarkCompute(b *testing.B) {
	eachModel(b, func(b *testing.B, parts []Part) { compute(b, parts, 0.999, Options{}) })
}

func BenchmarkRoughVaR(b *testing.B) {
	eachModel(b, func(b *testing.B, parts []Part) {
		if _, err := VaR(b.Context(), parts, 0.999, 0.005); err != nil {
			b.Fatal(err)
		}
	})
}

func BenchmarkNewLaw(b *testing.B) {
	eachModel(b, func(b *testing.B, parts []Part) { newLaw(b, parts) })
}

func BenchmarkThousandQuantiles(b *testing.B) {
	law, stream, draws := newLaw(b, model(b, "poisson(mean=100)", heavy)), random.NewKey(1, "").Path(0), make([]float64, 1000)
	for b.Loop() {
		stream.Uniforms(draws)
		for i, p := range draws {
			draws[i] = law.Quantile(p)
		}
	}
}

func BenchmarkSummariseAMillion(b *testing.B) {
	stream, sample := random.NewKey(1, "").Path(0), make([]float64, 1_000_000)
	stream.Normals(sample)
	for b.Loop() {
		Summarise(sample, 0.95, 0.975, 0.99, 0.995)
	}
}
