package fit

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// The references are from R: actuar's densities under optim, on made-up losses.
func TestAgainstR(t *testing.T) {
	var x []float64
	for i, q := range ideal(t, "burr(alpha=1.2, gamma=1.3, scale=50)", 1000) {
		if q *= 1 + 0.2*math.Sin(float64(i+1)); q >= 10 {
			x = append(x, q)
		}
	}
	for _, c := range []struct {
		family                               string
		threshold                            float64
		parameters                           [2]float64
		firstError, logLik, ks, upperAD, msd float64
	}{
		{"lognormal", 0, [2]float64{4.01575, 1.02741}, 0.03487, -4740.781185, 0.0477444, 1544.35, 0.000819956},
		{"gamma", 0, [2]float64{0.8300238, 136.1354}, 0.03449, -4960.754685, 0.144817, 4.60259e+21, 0.00839629},
		{"weibull", 0, [2]float64{0.8123625, 95.47477}, 0.01779, -4917.013829, 0.147849, 1.86172e+12, 0.00545564},
		{"lomax", 0, [2]float64{2.906382, 196.3486}, 0.3175, -4823.521717, 0.134479, 76.0493, 0.00294662},
		{"loglogistic", 0, [2]float64{1.724572, 51.99229}, 0.04845, -4739.931218, 0.0550762, 21.8699, 0.000407747},
		{"lognormal", 10, [2]float64{3.69934, 1.263976}, 0.0713, -4675.143021, 0.0186954, 64.6367, 8.93635e-05},
		{"weibull", 10, [2]float64{0.4931291, 29.19926}, 0.02813, -4692.702516, 0.0504384, 3595.29, 0.000836109},
		{"lomax", 10, [2]float64{1.92666, 81.82618}, 0.1843, -4672.567737, 0.0173274, 4.33847, 6.65603e-05},
		{"loglogistic", 10, [2]float64{1.415472, 41.84358}, 0.05596, -4671.561816, 0.00888231, 1.91175, 1.19162e-05},
	} {
		t.Run(fmt.Sprint(c.family, c.threshold), func(t *testing.T) {
			f := mustStudy(t, c.family, Sample{Amounts: x, Threshold: c.threshold}, Options{}).Best
			for i, want := range c.parameters {
				near(t, f.Parameters[i].Name, f.Parameters[i].Value, want, 1e-5)
			}
			near(t, "standard error", f.Parameters[0].StandardError, c.firstError, 2e-3)
			near(t, "log-likelihood", f.measured(LogLik), c.logLik, 1e-9)
			near(t, "BIC", f.measured(BIC), 2*math.Log(float64(len(x)))-2*c.logLik, 1e-9)
			near(t, "KS", f.measured(KS), c.ks, 1e-4)
			near(t, "upper AD", f.measured(UpperAD), c.upperAD, 1e-3)
			near(t, "MSD", f.measured(MSD), c.msd, 1e-4)
		})
	}
}

func TestSmallSamples(t *testing.T) {
	// Otero and Venerio's thirty losses.
	thirty := []float64{2, 6, 3, 5, 8, 2, 3, 650, 190, 180, 20, 30, 35, 42, 6, 390, 10, 12, 5, 8, 7, 7, 5, 6, 50, 9, 8, 4, 400, 2}
	f := mustStudy(t, "lognormal,exponential", Sample{Amounts: thirty}, Options{}).Best
	near(t, "mu", f.parameter(t, "mu").Value, 2.648598, 1e-6)
	near(t, "sigma", f.parameter(t, "sigma").Value, 1.632745, 1e-6)
	near(t, "AD", f.measured(AD), 1.5548, 1e-4)
	near(t, "KS", f.measured(KS), 0.2172, 5e-4)

	f = mustEstimate(t, "exponential", Sample{Amounts: []float64{0, 500, 11000, 13000, 21000}, Threshold: 10000})
	near(t, "mean", f.parameter(t, "mean").Value, 5000, 1e-12)
	for _, code := range []string{"zero-losses", "below-threshold", "small-sample"} {
		if !has(f.Findings, code) {
			t.Errorf("no finding %s", code)
		}
	}
	f = mustEstimate(t, "gamma", Sample{Amounts: []float64{1e9, 2e9, 3e9, 4e9, 1e10}})
	near(t, "shape", f.parameter(t, "shape").Value, 1.87261, 1e-5)
	f = mustStudy(t, "exponential", Sample{Amounts: append(slices.Repeat([]float64{1}, 60), 2, 3, 9000)}, Options{}).Best
	near(t, "AD with a far loss", f.measured(AD), 238.3781, 1e-6)
}

func TestDescription(t *testing.T) {
	d := Describe([]float64{10, 1, 3, 2})
	want := Description{4, 1, 1.75, 2.5, 4.75, 10, 4, math.Sqrt(50.0 / 3), 45 / math.Pow(12.5, 1.5), 348.5 / 156.25}
	for i := range reflect.TypeOf(d).NumField() {
		near(t, reflect.TypeOf(d).Field(i).Name, reflect.ValueOf(d).Field(i).Float(), reflect.ValueOf(want).Field(i).Float(), 1e-12)
	}
}

var generators = []string{
	"exponential(mean=3)", "gamma(shape=2.5, scale=2)", "weibull(shape=0.6, scale=5)", "rayleigh(scale=2)",
	"lognormal(mu=3, sigma=2)", "logweibull(shape=2.5, scale=3)", "pareto(alpha=0.8, min=2)", "lomax(alpha=1.7, scale=40)",
	"loglogistic(shape=1.4, scale=3)", "burr(alpha=0.5, gamma=3, scale=9)", "gpd(xi=0.4, scale=7, min=0)", "gpd(xi=-0.3, scale=7, min=0)",
}

func TestFindsTheGeneratingLawInAnyUnit(t *testing.T) {
	for _, text := range generators {
		for _, hidden := range []float64{0, 0.4} {
			t.Run(fmt.Sprint(text, hidden), func(t *testing.T) {
				truth, family := law(t, text), spec(t, text).Name
				sample := Sample{Amounts: ideal(t, text, 20000)}
				if hidden > 0 {
					sample.Threshold = truth.Quantile(hidden)
				}
				f := mustEstimate(t, family, sample)
				for _, p := range []float64{0.1, 0.5, 0.99} {
					near(t, "quantile", f.Law.Quantile(p), truth.Quantile(hidden+(1-hidden)*p), 0.01)
				}
				near(t, "the law as printed", law(t, f.Notation).Quantile(0.999), f.Law.Quantile(0.999), 1e-11)
				if family == "logweibull" {
					return
				}
				for i := range sample.Amounts {
					sample.Amounts[i] *= 1e6
				}
				sample.Threshold *= 1e6
				near(t, "in millions", mustEstimate(t, family, sample).Law.Quantile(0.999), 1e6*f.Law.Quantile(0.999), 1e-5)
			})
		}
	}
}

func TestNoNearbyLawIsLikelier(t *testing.T) {
	for i, text := range generators {
		x := draw(t, text, 400, uint64(i))
		sample := Sample{Amounts: x, Threshold: Describe(x).Q1}
		for _, f := range mustStudy(t, "auto,gpd", sample, Options{}).Fits {
			parameters, _ := givenParameters(f.Spec)
			if f.Name == "pareto" || f.Name == "gpd" {
				parameters[len(parameters)-1].Value = sample.Threshold
			}
			if f.Name == "weibull" && f.AtBoundary {
				continue // its maximum may need a scale below 1e-300
			}
			// The general solver shares no formula with a family's own.
			other, err := solveConstrained(f.Name, f.data, parameters, nil)
			if err == nil && other.logLik > f.logLik+1e-3 {
				t.Errorf("%s: %s at %v beats %s", text, f.Name, other.values, f.Notation)
			}
		}
	}
}

// A truncated lognormal has a maximum just when the excesses of the logarithm
// vary less than an exponential's do.
func TestBoundaryIsHonest(t *testing.T) {
	var limits int
	for seed := range uint64(60) {
		x := draw(t, "pareto(alpha=1.2, min=100)", 3000, seed)
		var first, second float64
		for _, amount := range x {
			excess := math.Log(amount / 100)
			first, second = first+excess/3000, second+excess*excess/3000
		}
		f := mustEstimate(t, "lognormal", Sample{Amounts: x, Threshold: 100})
		if want := second >= 2*first*first; f.AtBoundary != want || has(f.Findings, "fit-at-boundary") != want || has(f.Findings, "mass-below-threshold") == want {
			t.Errorf("seed %d: %s, with a squared variation of %g", seed, f.Notation, second/(first*first)-1)
		}
		if f.AtBoundary {
			limits++
			near(t, "the limit's alpha", f.parameter(t, "alpha").Value, 1/first, 1e-7)
		}
	}
	if limits == 0 || limits == 60 {
		t.Errorf("%d limits: the test saw only one side", limits)
	}
}

func TestFamiliesWithNoMaximumLeaveTheRanking(t *testing.T) {
	s := mustStudy(t, "lomax,gamma", Sample{Amounts: ideal(t, "gamma(shape=3, scale=1)", 500)}, Options{Rank: LogLik})
	if lomax := s.Fits[1]; s.Best.Name != "gamma" || lomax.Ranked() || !strings.HasPrefix(lomax.Notation, "exponential") || !has(s.Findings, "fit-at-boundary") {
		t.Errorf("best %s, then %s", s.Best.Notation, lomax.Notation)
	}
	heavy := Sample{Amounts: ideal(t, "pareto(alpha=1.5, min=1)", 500), Threshold: 1}
	if f := mustEstimate(t, "gamma", heavy); !f.AtBoundary || !figure.IsFinite(f.Law.Mean()) {
		t.Errorf("got %s", f.Notation)
	}
}

func TestEachLossMayHaveItsOwnThreshold(t *testing.T) {
	for _, c := range [][2]string{{"lognormal", "lognormal(mu=3, sigma=2)"}, {"weibull", "weibull(shape=0.6, scale=50)"}, {"gamma", "gamma(shape=2, scale=20)"},
		{"burr", "burr(alpha=0.5, gamma=3, scale=9)"}, {"gpd", "lomax(alpha=2, scale=30)"}, {"mix2", "lognormal(mu=3, sigma=2)"},
		{"empirical", "lognormal(mu=3, sigma=2)"}, {"splice(body=empirical, tail=gpd, at=80)", "lomax(alpha=2, scale=30)"}} {
		sample := Sample{Threshold: 5}
		for _, threshold := range []float64{5, 20, 100} {
			sample.Amounts = append(sample.Amounts, ideal(t, fmt.Sprintf("truncate(%s, min=%g)", c[1], threshold), 3000)...)
			sample.Thresholds = append(sample.Thresholds, slices.Repeat([]float64{threshold}, 3000)...)
		}
		f, truth := mustStudy(t, c[0], sample, Options{}).Best, law(t, "truncate("+c[1]+", min=5)")
		for _, p := range []float64{0.3, 0.9, 0.99} {
			near(t, c[0], f.Law.Quantile(p), truth.Quantile(p), 0.01)
		}
	}
}

func TestGivenParametersAndBoundsAreKept(t *testing.T) {
	x := ideal(t, "weibull(shape=0.7, scale=5)", 300)
	near(t, "gamma's scale", mustEstimate(t, "gamma(shape=2)", Sample{Amounts: x}).parameter(t, "scale").Value, Describe(x).Mean/2, 1e-6)
	near(t, "a Burr that is log-logistic", mustEstimate(t, "burr(alpha=1)", Sample{Amounts: x}).parameter(t, "gamma").Value,
		mustEstimate(t, "loglogistic", Sample{Amounts: x}).parameter(t, "shape").Value, 1e-6)
	f := mustEstimate(t, "truncate(lognormal, min=2, max=40)", Sample{Amounts: ideal(t, "truncate(lognormal(mu=3, sigma=1), min=2, max=40)", 5000)})
	near(t, "mu", f.parameter(t, "mu").Value, 3, 1e-3)
	near(t, "highest", f.Law.Quantile(1), 40, 0)
}

func TestMoments(t *testing.T) {
	x := []float64{1, 1, 2, 2, 24}
	// The mean is 6 and the variance 81.2.
	for _, f := range mustStudy(t, "gamma,lomax", Sample{Amounts: x}, Options{Moments: true}).Fits {
		near(t, f.Name+" mean", f.Law.Mean(), 6, 1e-7)
		near(t, f.Name+" variance", f.Law.Variance(), 81.2, 1e-7)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		spec   string
		sample Sample
		says   string
	}{
		{"gamma", Sample{Amounts: []float64{5, 5, 5, 5}}, "no spread"},
		{"auto", Sample{Amounts: []float64{5}}, "too few"},
		{"burr", Sample{Amounts: []float64{1, 2, 3}}, "too few"},
		{"lognormal", Sample{Amounts: []float64{0, 1}, Threshold: 2}, "no loss to fit"},
		{"lognormal", Sample{Amounts: []float64{1, 2, -3}}, "negative"},
		{"lognormal", Sample{Amounts: []float64{1, 2, math.NaN()}}, "limits"},
		{"logweibull", Sample{Amounts: []float64{0.5, 2, 3}}, "above 1"},
		{"pareto(min=2)", Sample{Amounts: []float64{1, 2, 3}}, "its min is above"},
		{"splice(body=empirical, tail=gpd, at=9)", Sample{Amounts: []float64{1, 2, 3}}, "no loss is above 9"},
		{"splice(body=empirical, tail=gdp)", Sample{Amounts: []float64{1, 2, 3}}, "did you mean gpd?"},
		{"poisson", Sample{Amounts: []float64{1, 2, 3}}, "distribution of amounts"},
		{"mix(0.5: gamma, 0.5: gamma)", Sample{Amounts: []float64{1, 2, 3}}, "mix2"},
	} {
		_, err := EstimateSeverity(spec(t, c.spec), c.sample)
		if _, isFault := fault.In(err); !isFault || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", c.spec, err, c.says)
		}
	}
}

// Tiny, tied and wildly spread samples get a usable law or a fault.
func TestAwkwardSamples(t *testing.T) {
	laws := []string{"lognormal(mu=0, sigma=12)", "lognormal(mu=20, sigma=1e-7)", "discrete(1: 0.8, 2: 0.1, 1e9: 0.1)", "pareto(alpha=0.3, min=1)",
		"mix(0.5: discrete(100: 1), 0.5: pareto(alpha=2, min=100))", "gpd(xi=-1, scale=1, min=5)"}
	for seed := range uint64(60) {
		x := draw(t, laws[seed%6], []int{2, 3, 5, 12, 250}[seed%5], seed)
		sample := Sample{Amounts: x, Threshold: slices.Min(x) * float64(seed/30)}
		for _, family := range append([]string{"gpd", "logweibull", "mix2", "splice", "empirical", "weibull(shape=2)"}, autoFamilies...) {
			s, err := Severity(t.Context(), sample, Options{}, spec(t, family))
			if _, isFault := fault.In(err); isFault {
				continue
			}
			if err != nil {
				t.Fatal(err)
			}
			checkReadable(t, s.Results(0.99, true))
			if median := s.Best.Law.Quantile(0.5); !figure.IsFinite(median) || !(dist.LimitedMean(s.Best.Law, median) > 0) {
				t.Errorf("seed %d: %s has a median of %g", seed, s.Best.Notation, median)
			}
		}
	}
}
