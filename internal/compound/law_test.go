package compound

import (
	"math"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

func newLaw(t testing.TB, parts []Part) *Law {
	t.Helper()
	law, err := NewLaw(t.Context(), parts, 0)
	if err != nil {
		t.Fatal(err)
	}
	if len(law.Findings) > 0 {
		t.Errorf("%v: %v", parts, law.Findings)
	}
	return law
}

func TestLawMatchesClosedFormsFromBodyToFarTail(t *testing.T) {
	gammas := func(frequency dist.Frequency) ([]Part, func(float64) float64) {
		total := gammaTotal{frequency, dist.Gamma{Shape: 0.7, Scale: 100}}
		return total.parts(), total.survival
	}
	check := func(parts []Part, survival func(float64) float64) {
		law := newLaw(t, parts)
		median := law.InverseSurvival(law.Survival(0) / 2)
		for odds := 1e-12; odds < 1e5; odds *= 1.37 {
			tail := odds / (1 + odds)
			x := law.InverseSurvival(tail)
			allowed := DefaultTolerance * max(x, median)
			switch {
			case tail < farTail:
				allowed *= 300
			case min(tail, 1-tail) < outerTail:
				allowed *= 10
			}
			if !brackets(survival, Estimate{x, allowed}, tail) {
				t.Errorf("%v: %v is exceeded with probability %v, want %v", parts, x, survival(x), tail)
			}
			if x > 0 && math.Abs(law.Survival(x)/tail-1) > 0.002 {
				t.Errorf("%v: the law's own survival at %v is %v, want %v", parts, x, law.Survival(x), tail)
			}
		}
	}
	check(gammas(dist.Poisson{Lambda: 0.01}))
	check(gammas(dist.NegBin{Size: 2, Mu: 5}))
	check(gammas(dist.Poisson{Lambda: 3000}))
	check(model(t, "fixed(n=2)", "pareto(alpha=0.5, min=1)"), func(x float64) float64 { return 2 * math.Sqrt(max(x, 2)-1) / max(x, 2) })
	one := model(t, "fixed(n=1)", heavy)
	check(one, one[0].Severity.Survival)
}

func TestLawRisesAndKeepsItsMean(t *testing.T) {
	for _, parts := range [][]Part{
		model(t, "poisson(mean=100)", heavy),
		model(t, channelCounts, channelLosses),
		model(t, "poisson(mean=0.7)", "mix(0.5: discrete(0: 0.2, 10: 0.8), 0.5: gamma(shape=2, scale=4))"),
		model(t, "poisson(mean=20)", "discrete(0.1: 0.5, 3: 0.5)"),
	} {
		law := newLaw(t, parts)
		var mean, x float64
		above := 1.0
		for odds := 1e9; odds > 1e-20; odds *= 0.999 {
			s := odds / (1 + odds)
			next := law.InverseSurvival(s)
			if next < x*(1-1e-14) {
				t.Fatalf("%v: the quantile falls from %v to %v at %v", parts, x, next, s)
			}
			mean, x, above = mean+(above-s)*(x+next)/2, next, s
		}
		if math.Abs(mean/law.Mean()-1) > 2*DefaultTolerance || math.IsInf(law.Quantile(1), 0) || law.Quantile(0) < 0 {
			t.Errorf("%v: the table's mean is %v, want %v", parts, mean, law.Mean())
		}
	}
}

func TestLatticeLawHasItsSteps(t *testing.T) {
	law := newLaw(t, model(t, "fixed(n=2)", "discrete(0.1: 0.5, 0.2: 0.5)"))
	for _, c := range [][2]float64{{0.01, 0.2}, {0.25, 0.2}, {0.2501, 0.3}, {0.5, 0.3}, {0.75, 0.3}, {0.7501, 0.4}, {1, 0.4}} {
		if got := law.Quantile(c[0]); got != c[1] {
			t.Errorf("Quantile(%v) = %v, want %v", c[0], got, c[1])
		}
	}
	for _, c := range [][2]float64{{-1, 0}, {0.19, 0}, {0.2, 0.25}, {0.3, 0.75}, {0.39, 0.75}, {0.4, 1}} {
		if got := law.CDF(c[0]); math.Abs(got-c[1]) > 1e-9 {
			t.Errorf("CDF(%v) = %v, want %v", c[0], got, c[1])
		}
	}
	if none := newLaw(t, nil); none.Quantile(0.999) != 0 || none.CDF(0) != 1 {
		t.Error("a total of no parts is not zero")
	}
}

func TestChartsHoldTheProbabilityAndTheMarks(t *testing.T) {
	parts := model(t, "poisson(mean=1)", "exponential(mean=1)")
	result, sample, err := simulate(t.Context(), parts, []float64{0.999}, Options{Paths: 50_000})
	if err != nil {
		t.Fatal(err)
	}
	marks, truth := result.Marks(), gammaTotal{parts[0].Frequency, dist.Gamma{Shape: 1, Scale: 1}}
	for _, chart := range []figure.Chart{newLaw(t, parts).Chart(figure.Value{}, marks...), Histogram(figure.Value{}, marks, Sample{Losses: sample})} {
		bars, held := chart.Series[0], 0.0
		for i, height := range bars.Y {
			if held += height; math.Abs(1-held-truth.survival(bars.X[i]+bars.X[0])) > 0.01 {
				t.Fatalf("the bars up to %v hold %v", bars.X[i], held)
			}
		}
		if len(marks) != 3 || bars.X[bins-1] < marks[2].X {
			t.Errorf("the bars end at %v, with marks %v", bars.X[bins-1], marks)
		}
	}
	for _, c := range []struct {
		curve figure.Series
		want  func(float64) float64
	}{
		{DistributionChart(figure.Value{}, nil, Sample{Losses: sample}).Series[0], func(x float64) float64 { return 1 - truth.survival(x) }},
		{newLaw(t, parts).TailChart(figure.Value{}).Series[0], truth.survival},
	} {
		for i, x := range c.curve.X {
			if math.Abs(c.curve.Y[i]/c.want(x)-1) > 0.02 {
				t.Fatalf("the curve is %v at %v, want %v", c.curve.Y[i], x, c.want(x))
			}
		}
	}
}
