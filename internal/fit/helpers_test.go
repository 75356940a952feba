package fit

import (
	"math"
	"slices"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/random"
)

func spec(t testing.TB, text string) dist.Spec {
	t.Helper()
	parsed, err := dist.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func law(t testing.TB, text string) dist.Severity {
	t.Helper()
	d, err := dist.ParseSeverity(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func draw(t testing.TB, text string, n int, seed uint64) []float64 {
	d, stream := law(t, text), random.NewKey(seed, "test").Path(0)
	x := make([]float64, n)
	for i := range x {
		x[i] = d.Quantile(stream.Uniform())
	}
	return x
}

// ideal is a sample with no noise: evenly spaced quantiles.
func ideal(t testing.TB, text string, n int) []float64 {
	d, x := law(t, text), make([]float64, n)
	for i := range x {
		x[i] = d.Quantile((float64(i) + 0.5) / float64(n))
	}
	return x
}

func drawCounts(t testing.TB, text string, n int, seed uint64) Counts {
	d, err := dist.ParseFrequency(text)
	if err != nil {
		t.Fatal(err)
	}
	stream := random.NewKey(seed, "test").Path(0)
	counts := make([]int, n)
	for i := range counts {
		counts[i] = d.Quantile(stream.Uniform())
	}
	return Tally(counts)
}

func mustEstimate(t testing.TB, text string, sample Sample) *SeverityFit {
	t.Helper()
	f, err := EstimateSeverity(spec(t, text), sample)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return f
}

func mustStudy(t *testing.T, families string, sample Sample, options Options) *SeverityStudy {
	t.Helper()
	specs, err := dist.ParseList(families)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Severity(t.Context(), sample, options, specs...)
	if err != nil {
		t.Fatalf("%s: %v", families, err)
	}
	return s
}

func (e *Estimate) parameter(t *testing.T, name string) Parameter {
	t.Helper()
	i := slices.IndexFunc(e.Parameters, func(p Parameter) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("%s has no %s", e.Notation, name)
	}
	return e.Parameters[i]
}

func (e *Estimate) measured(m Measure) float64 {
	value, _ := e.Measure(m)
	return value
}

func has(findings []figure.Finding, code string) bool {
	return (&figure.Results{Findings: findings}).Has(code)
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %.10g, want %.10g", what, got, want)
	}
}
