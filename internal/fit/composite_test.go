package fit

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestMixtures(t *testing.T) {
	const two = "mix(0.8: lognormal(mu=5, sigma=1), 0.2: lognormal(mu=10, sigma=1.5))"
	s := mustStudy(t, "lognormal,weibull,mix2", Sample{Amounts: ideal(t, two, 4000)}, Options{})
	for name, want := range map[string]float64{"weight1": 0.8, "mu1": 5, "sigma1": 1, "mu2": 10, "sigma2": 1.5} {
		near(t, name, s.Best.parameter(t, name).Value, want, 0.01)
	}
	f := mustEstimate(t, "mix2", Sample{Amounts: ideal(t, two, 4000), Threshold: 100})
	near(t, "mu1 behind a threshold", f.parameter(t, "mu1").Value, 5, 0.01)
	near(t, "the law as printed", law(t, f.Notation).Quantile(0.999), f.Law.Quantile(0.999), 1e-11)

	f = mustEstimate(t, "mix3", Sample{Amounts: append(ideal(t, two, 500), slices.Repeat([]float64{1000}, 100)...)})
	if !has(f.Findings, "variance-floor") {
		t.Errorf("a repeated amount gave %s", f.Notation)
	}
	near(t, "the repeated amount", f.parameter(t, "mu2").Value, math.Log(1000), 0.01)
}

const spliced = "splice(body=lognormal(mu=1, sigma=0.8), tail=gpd(xi=0.5, scale=7, min=10), at=10, weight=0.2)"

// The logarithms of a mixture of Paretos have a density that is convex on a
// logarithmic scale, and no lognormal's or Weibull's is.
func TestABoundedBodyHasAPowerLawAsItsLimit(t *testing.T) {
	x := ideal(t, "truncate(mix(0.5: pareto(alpha=0.1, min=1), 0.5: pareto(alpha=0.5, min=1)), max=2)", 1000)
	var meanLog float64
	for _, loss := range x {
		meanLog += math.Log(loss) / float64(len(x))
	}
	for _, family := range []string{"lognormal", "weibull"} {
		f := mustEstimate(t, "truncate("+family+", max=2)", Sample{Amounts: x, Threshold: 1})
		if !f.AtBoundary || f.limit != "pareto" {
			t.Fatalf("%s gives %s", family, f.Notation)
		}
		alpha := f.Parameters[0].Value
		near(t, "the likelihood's equation", 1/alpha-math.Ln2/(math.Pow(2, alpha)-1), meanLog, 1e-6)
	}
}

// The reciprocal of a Pareto loss has a density that rises as a power.
func TestARisingPowerLawIsTheFootOfAWeibull(t *testing.T) {
	x := ideal(t, "mix(0.5: pareto(alpha=1.5, min=1), 0.5: pareto(alpha=3, min=1))", 1000)
	var meanLog float64
	for i := range x {
		meanLog += math.Log(x[i]) / float64(len(x))
		x[i] = 10 / x[i]
	}
	f := mustEstimate(t, "truncate(lognormal, max=10)", Sample{Amounts: x})
	if !f.AtBoundary {
		t.Fatal(f.Notation)
	}
	near(t, "CDF", f.Law.CDF(5), math.Pow(0.5, 1/meanLog), 1e-6)
	near(t, "mean", f.Law.Mean(), 10/(1+meanLog), 1e-6)
}

func TestSplice(t *testing.T) {
	x := ideal(t, spliced, 5000)
	f := mustStudy(t, "lognormal,splice(body=lognormal, tail=gpd, at=10)", Sample{Amounts: x}, Options{}).Best
	for name, want := range map[string]float64{"weight": 0.2, "body.mu": 1, "body.sigma": 0.8, "tail.xi": 0.5, "tail.scale": 7} {
		near(t, name, f.parameter(t, name).Value, want, 0.01)
	}
	near(t, "xi's standard error", f.parameter(t, "tail.xi").StandardError, 1.5/math.Sqrt(1000), 0.02)
	near(t, "log-likelihood", mustEstimate(t, "splice(body=lognormal, tail=gpd, at=10)", Sample{Amounts: x}).logLik, f.logLik, 1e-7)

	// A loss at the join belongs to the body.
	f = mustEstimate(t, "splice(body=empirical, tail=gpd, at=10)", Sample{Amounts: append(x, 10)})
	near(t, "weight", f.Law.Survival(10), 1000.0/5001, 1e-7)

	auto := mustEstimate(t, "splice(body=empirical, tail=gpd)", Sample{Amounts: x})
	near(t, "automatic threshold", auto.Tail.From, 10, 0.15)
	again, err := auto.Refit(Sample{Amounts: draw(t, spliced, 5000, 1)})
	if err != nil || again.Tail.From != auto.Tail.From || !has(auto.Findings, "tail-threshold") {
		t.Errorf("refit: %v, %v", again, err)
	}
}

func TestQuantileOfOneLoss(t *testing.T) {
	s := mustStudy(t, "gpd", Sample{Amounts: ideal(t, spliced, 5000)}, Options{Peaks: true, TailFrom: 10})
	xi, scale := s.Best.parameter(t, "xi").Value, s.Best.parameter(t, "scale").Value
	got, _ := s.Results(0.999, false).Value("fit.gpd.quantile").Float()
	near(t, "quantile", got, 10+scale/xi*(math.Pow(5*0.001, -xi)-1), 1e-8)
	if r := s.Results(0.5, false); !r.Value("fit.gpd.quantile").IsNull() || !r.Has("quantile-below-tail") {
		t.Error("a quantile below the tail was given")
	}
}

func TestCriticalValueOfTheTailTestRejectsAtItsRate(t *testing.T) {
	var rejected float64
	for seed := range uint64(900) {
		x := draw(t, fmt.Sprintf("gpd(xi=%g, scale=1, min=1)", []float64{-0.2, 0.3, 0.9}[seed%3]), 150, seed)
		if !looksPareto(newPoints(x, nil, 1, inf)) {
			rejected++
		}
	}
	near(t, "rejection rate", rejected/900, 0.05, 0.45)
}
