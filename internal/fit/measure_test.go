package fit

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

func TestPValuesAreUniformUnderTheTrueFamily(t *testing.T) {
	const samples = 60
	var sums distances
	for seed := range uint64(samples) {
		sample := Sample{Amounts: draw(t, "truncate(lognormal(mu=3, sigma=1), min=10)", 100, seed), Threshold: 10}
		f := mustStudy(t, "lognormal", sample, Options{Tests: TestBest, Seed: seed}).Best
		for i, p := range f.pValues {
			sums[i] += p / samples
		}
	}
	for i, mean := range sums {
		near(t, "mean p-value of "+string(distanceMeasures[i]), mean, 0.5, 0.25)
	}
	if s := mustStudy(t, "exponential", Sample{Amounts: ideal(t, "lognormal(mu=0, sigma=2)", 200)}, Options{Tests: TestBest}); !has(s.Findings, "poor-fit") {
		t.Error("a wrong family passed")
	}
}

func TestLargeSamplesAreTestedOnlyOnRequest(t *testing.T) {
	sample := Sample{Amounts: draw(t, "exponential(mean=1)", TestedUpTo+1, 1)}
	for _, asked := range []bool{false, true} {
		s := mustStudy(t, "exponential", sample, Options{Tests: TestBest, TestLarge: asked})
		if _, tested := s.Best.PValue(KS); tested != asked || has(s.Findings, "not-tested") == asked {
			t.Errorf("asked %v, tested %v", asked, tested)
		}
	}
}

func TestSweepStaysClose(t *testing.T) {
	for _, text := range append([]string{spliced}, generators...) {
		d, x := law(t, text), draw(t, text, 5000, 1)
		slices.Sort(x)
		p := newPoints(x, nil, 0, inf)
		exact := measureLosses(d, p)
		for i, got := range newRuler(len(x), sweep).measure(d, p) {
			if distanceMeasures[i] != ChiSquare {
				near(t, text+" "+string(distanceMeasures[i]), got, exact[i], 2e-3)
			}
		}
	}
}

func TestResultsDependOnNeitherOrderNorWorkers(t *testing.T) {
	x := draw(t, spliced, 300, 1)
	results := func(workers int) *figure.Results {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
		slices.Reverse(x)
		return mustStudy(t, "auto,empirical,splice(body=empirical, tail=gpd)", Sample{Amounts: x, Threshold: 1}, Options{Tests: TestBest}).Results(0.999, true)
	}
	first := results(1)
	if !reflect.DeepEqual(first, results(3)) {
		t.Error("the results differ")
	}
	checkReadable(t, first)
}

func checkReadable(t *testing.T, r *figure.Results) {
	t.Helper()
	ids := map[string]bool{}
	for _, f := range r.Figures {
		if text := wording.English().Write(f.Label) + wording.English().Write(f.Formula); ids[f.ID] || strings.Contains(text, "fit.") || strings.Contains(text, "{") {
			t.Errorf("%s is repeated or has no words: %s", f.ID, text)
		}
		ids[f.ID] = true
	}
	if r.Has("not-computable") {
		t.Errorf("findings: %v", r.Findings)
	}
}
