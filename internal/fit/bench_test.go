package fit

import "testing"

func BenchmarkEstimateMillion(b *testing.B) {
	for family, law := range map[string]string{"lognormal": "lognormal(mu=10, sigma=2)", "weibull": "weibull(shape=0.7, scale=5000)", "gamma": "gamma(shape=2, scale=5000)"} {
		b.Run(family, func(b *testing.B) {
			sample := Sample{Amounts: draw(b, law, 1_000_000, 1)}
			for b.Loop() {
				mustEstimate(b, family, sample)
			}
		})
	}
}

// unitSample is like one unit of a large bank.
func unitSample(b *testing.B, seed uint64) Sample {
	return Sample{Amounts: draw(b, "truncate(lognormal(mu=9, sigma=2), min=5000)", 4500, seed), Threshold: 5000}
}

func BenchmarkStudy(b *testing.B) {
	for name, tests := range map[string]Tests{"untested": TestNone, "tested": TestBest} {
		b.Run(name, func(b *testing.B) {
			sample := unitSample(b, 1)
			for b.Loop() {
				if _, err := Severity(b.Context(), sample, Options{Tests: tests}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRefit(b *testing.B) {
	for _, family := range append([]string{"splice", "mix2"}, autoFamilies...) {
		b.Run(family, func(b *testing.B) {
			first, other := mustEstimate(b, family, unitSample(b, 1)), unitSample(b, 2)
			for b.Loop() {
				if _, err := first.Refit(other); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkFrequencyStudy(b *testing.B) {
	counts := drawCounts(b, "negbin(size=20, mean=75)", 60, 1)
	for b.Loop() {
		if _, err := Frequency(b.Context(), counts, Options{Tests: TestBest}); err != nil {
			b.Fatal(err)
		}
	}
}
