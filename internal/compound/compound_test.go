package compound

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// model reads pairs of a frequency and a severity.
func model(t testing.TB, laws ...string) []Part {
	t.Helper()
	var parts []Part
	for i := 0; i < len(laws); i += 2 {
		frequency, err := dist.ParseFrequency(laws[i])
		if err != nil {
			t.Fatal(err)
		}
		severity, err := dist.ParseSeverity(laws[i+1])
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, Part{frequency, severity})
	}
	return parts
}

func compute(t testing.TB, parts []Part, level float64, options Options) (Measures, Result) {
	t.Helper()
	result, err := Compute(t.Context(), parts, []float64{level}, options)
	if err != nil {
		t.Fatalf("%v at %v: %v", parts, level, err)
	}
	return result.Levels[0], result
}

func has(result Result, code string) bool {
	return (&figure.Results{Findings: result.Findings}).Has(code)
}

// covers allows for a reference that is right to the given share of itself.
func (e Estimate) covers(truth, share float64) bool {
	return math.Abs(e.Value-truth) <= e.Error+share*math.Abs(truth)
}

const (
	heavy       = "lognormal(mu=0, sigma=2)"
	nava        = "mix(0.8848: lognormal(mu=4.9111, sigma=1.7995), 0.1152: lognormal(mu=10.1081, sigma=1.5653))"
	navaSpliced = "splice(body=mix(0.19: lognormal(mu=2.91, sigma=1.09), 0.81: lognormal(mu=6.59, sigma=1.28)), " +
		"tail=mix(0.62: lognormal(mu=11.21, sigma=0.21), 0.38: lognormal(mu=11.85, sigma=0.44)), at=50000)"
	channelCounts = "negbin(size=95.77965, p=0.0033304)"
	channelLosses = "lognormal(mu=5.6044, sigma=1.4553)"
)

// The references come from an independent transform on 4 to 16 million points.
func TestReferenceFigures(t *testing.T) {
	for _, c := range []struct {
		frequency, severity string
		level, quantile     float64
		tce                 float64
	}{
		{"poisson(mean=0.1)", heavy, 0.999, 105.3629, 275.5396},
		{"poisson(mean=10)", heavy, 0.999, 1779.156, 3242.575},
		{"poisson(mean=100)", heavy, 0.999, 5853.066, 9470.714},
		{"poisson(mean=1000)", heavy, 0.999, 21149.4, 0},
		{"poisson(mean=0.0005)", heavy, 0.999, 0, 3.694528},
		{"poisson(mean=1000000)", "lognormal(mu=0, sigma=1)", 0.999, 1657142, 0},
		{"negbin(size=19.0674, p=0.016662)", "gamma(shape=0.9672, scale=569.09)", 0.95, 873950, 0},
		{channelCounts, channelLosses, 0.999, 30317800, 0},
		{"negbin(size=0.55, p=0.003)", nava, 0.999, 22536280, 0},
		{"negbin(size=5.02, p=0.0004)", navaSpliced, 0.999, 50306870, 0},
	} {
		m, result := compute(t, model(t, c.frequency, c.severity), c.level, Options{})
		if !m.VaR.covers(c.quantile, 1e-5) || m.VaR.share() > DefaultTolerance || len(result.Findings) > 0 {
			t.Errorf("%s x %s: VaR %v, want %v; findings %v", c.frequency, c.severity, m.VaR, c.quantile, result.Findings)
		}
		if c.tce > 0 && !m.TCE.covers(c.tce, 1e-5) {
			t.Errorf("%s x %s: TCE %v, want %v", c.frequency, c.severity, m.TCE, c.tce)
		}
	}
}

func TestLatticeLawsAreExact(t *testing.T) {
	for _, c := range []struct {
		laws                 []string
		level, quantile, tce float64
	}{
		{[]string{"fixed(n=1)", "discrete(0: 0.98, 100: 0.015, 1000: 0.005)"}, 0.99, 100, 550},
		{[]string{"fixed(n=1)", "discrete(0: 0.98, 100: 0.015, 1000: 0.005)"}, 0.995, 100, 1000},
		{[]string{"fixed(n=1)", "discrete(0: 0.98, 100: 0.015, 1000: 0.005)"}, 0.98, 0, 325},
		// Otero and Venerio's table.
		{[]string{"discrete(0: 0.6, 1: 0.35, 2: 0.05)", "discrete(2000: 0.55, 35000: 0.3, 100000: 0.15)"}, 0.95, 100000, 105730},
		{[]string{"fixed(n=2)", "discrete(0.1: 0.5, 0.35: 0.5)"}, 0.75, 0.45, 0.7},
		{[]string{"fixed(n=1)", "discrete(3: 0.9, 7: 0.1)", "binomial(n=1, p=0.5)", "discrete(0.5: 1)"}, 0.93, 7, 7 + 0.5*0.05/0.07},
		// R's qpois.
		{[]string{"poisson(mean=1000)", "discrete(1: 1)"}, 0.999, 1099, 0},
		{[]string{"poisson(mean=0.01)", "discrete(250: 1)"}, 0.999, 250, 0},
	} {
		for _, method := range []Method{FFT, Panjer} {
			m, _ := compute(t, model(t, c.laws...), c.level, Options{Method: method})
			if m.VaR.Error != 0 || !m.VaR.covers(c.quantile, 1e-14) || c.tce > 0 && (m.TCE.Error != 0 || !m.TCE.covers(c.tce, 1e-9)) {
				t.Errorf("%s, %v at %v: %+v, want %v and %v", method, c.laws, c.level, m, c.quantile, c.tce)
			}
		}
	}
	for _, mean := range []float64{3, 1e4, 1e6, 1e8} {
		counts := dist.Poisson{Lambda: mean}
		m, _ := compute(t, []Part{{counts, dist.NewEmpirical([]float64{2.5})}}, 0.9995, Options{})
		if want := 2.5 * float64(counts.Quantile(0.9995)); m.VaR != (Estimate{Value: want}) {
			t.Errorf("%v losses of 2.5: VaR %v, want %v", mean, m.VaR, want)
		}
	}
}

// gammaTotal is the exact law of a total of gamma losses: given the count, the
// total is gamma too.
type gammaTotal struct {
	frequency dist.Frequency
	loss      dist.Gamma
}

func (g gammaTotal) parts() []Part { return []Part{{g.frequency, g.loss}} }

func (g gammaTotal) over(term func(shape float64) float64) (sum float64) {
	for n, last := max(g.frequency.Quantile(1e-14), 1), g.frequency.Quantile(1-1e-15); n <= last; n++ {
		sum += dist.PMF(g.frequency, n) * term(float64(n)*g.loss.Shape)
	}
	return sum
}

func (g gammaTotal) survival(x float64) float64 {
	return g.over(func(shape float64) float64 { return mathext.GammaIncRegComp(shape, max(x, 0)/g.loss.Scale) })
}

func (g gammaTotal) tceAt(x, tail float64) float64 {
	return x + g.over(func(shape float64) float64 {
		return shape*g.loss.Scale*mathext.GammaIncRegComp(shape+1, x/g.loss.Scale) - x*mathext.GammaIncRegComp(shape, x/g.loss.Scale)
	})/tail
}

// brackets reports whether the true quantile is within the estimate's error.
func brackets(survival func(float64) float64, e Estimate, tail float64) bool {
	reach := e.Error + 1e-11*e.Value
	return survival(e.Value+reach) <= tail && (e.Value <= reach || survival(e.Value-reach) >= tail)
}

func TestAMillionLosses(t *testing.T) {
	total := gammaTotal{dist.Poisson{Lambda: 1e6}, dist.Gamma{Shape: 0.5, Scale: 3}}
	for _, tolerance := range []float64{1e-2, 1e-4, 1e-6} {
		m, _ := compute(t, total.parts(), 0.999, Options{Tolerance: tolerance})
		if !brackets(total.survival, m.VaR, 0.001) || m.VaR.share() > tolerance {
			t.Errorf("at a tolerance of %v the VaR is %v", tolerance, m.VaR)
		}
	}
}

func TestHeavyTails(t *testing.T) {
	// Two Pareto losses of alpha 1/2 exceed x with probability 2 sqrt(x-1)/x.
	for _, level := range []float64{0.1, 0.9, 0.999, 0.999999} {
		m, result := compute(t, model(t, "fixed(n=2)", "pareto(alpha=0.5, min=1)"), level, Options{})
		if !brackets(func(x float64) float64 { return 2 * math.Sqrt(x-1) / x }, m.VaR, 1-level) || m.VaR.share() > DefaultTolerance {
			t.Errorf("at %v the VaR is %v", level, m.VaR)
		}
		if !has(result, "infinite-mean") || !result.Mean.Money().IsNull() || !m.TCE.Money().IsNull() || !m.UL.Money().IsNull() {
			t.Errorf("an infinite mean gives %+v", result)
		}
	}
	// Many tend to Lévy's law, which exceeds x with probability erf(n sqrt(pi/4x)).
	m, _ := compute(t, model(t, "poisson(mean=1000000)", "pareto(alpha=0.5, min=1)"), 0.999, Options{})
	if want := math.Pi / 4 * math.Pow(1e6/math.Erfinv(0.001), 2); !m.VaR.covers(want, 1e-9) || m.VaR.share() > DefaultTolerance {
		t.Errorf("a million give %v, want %v", m.VaR, want)
	}
}

func TestAnAtomAmongContinuousLosses(t *testing.T) {
	parts := model(t, "fixed(n=1)", "mix(0.5: discrete(0: 0.8, 3.3: 0.2), 0.5: exponential(mean=1))")
	below := 0.4 + 0.5*(1-math.Exp(-3.3))
	for level := below - 0.004; level < below+0.104; level += 0.0031 {
		if m, _ := compute(t, parts, level, Options{}); !m.VaR.covers(parts[0].Severity.Quantile(level), 0) || m.VaR.share() > DefaultTolerance {
			t.Errorf("at %v the VaR is %v, want %v", level, m.VaR, parts[0].Severity.Quantile(level))
		}
	}
}

// Given how many losses fall in each cluster, the total is all but normal.
func TestErrorsCoverLossesInNarrowClusters(t *testing.T) {
	const clusters, sigma = "mix(0.5: lognormal(mu=0, sigma=0.001), 0.5: lognormal(mu=1, sigma=0.001))", 0.001
	each := dist.Poisson{Lambda: 50}
	cdf := func(x float64) (p float64) {
		for i := 1.0; i < 130; i++ {
			for j := 1.0; j < 130; j++ {
				z := (x - (i+j*math.E)*math.Exp(sigma*sigma/2)) / (sigma * math.Sqrt(i+j*math.E*math.E))
				p += dist.PMF(each, int(i)) * dist.PMF(each, int(j)) * math.Erfc(-z/math.Sqrt2) / 2
			}
		}
		return p
	}
	for _, severity := range []string{clusters, "truncate(" + clusters + ", min=0.99)"} {
		m, _ := compute(t, model(t, "poisson(mean=100)", severity), 0.99, Options{})
		if reach := m.VaR.Error + 1e-4; cdf(m.VaR.Value-reach) > 0.99 || cdf(m.VaR.Value+reach) < 0.99 {
			t.Errorf("%s: the VaR %v misses the truth", severity, m.VaR)
		}
	}
}

func TestRecursionMeetsTheToleranceOnceSpikesAreResolved(t *testing.T) {
	if _, result := compute(t, model(t, "poisson(mean=25)", "lognormal(mu=0, sigma=0.1)"), 0.999, Options{Method: Panjer}); len(result.Findings) > 0 {
		t.Errorf("%+v", result)
	}
}

func TestIndependentPartsAdd(t *testing.T) {
	apart := model(t, "poisson(mean=30)", heavy, "poisson(mean=0)", "pareto(alpha=0.5, min=1)", "poisson(mean=70)", heavy)
	for _, method := range []Method{FFT, Panjer, MC} {
		if m, _ := compute(t, apart, 0.999, Options{Method: method, Paths: 200_000}); !m.VaR.covers(5853.066, 1e-6) {
			t.Errorf("%s gives %v", method, m.VaR)
		}
	}
	if m, result := compute(t, nil, 0.999, Options{}); m != (Measures{Level: 0.999}) || result.Mean.Value != 0 {
		t.Errorf("no parts give %+v", result)
	}
}

func TestSingleLossApproximation(t *testing.T) {
	m, result := compute(t, model(t, "poisson(mean=100)", heavy), 0.999, Options{Method: SLA})
	want := math.Exp(2*mathext.NormalQuantile(1-1e-5)) + 100*math.Exp(2)
	if math.Abs(m.VaR.Value/want-1) > 1e-9 || !m.VaR.covers(5853.066, 0) || !has(result, "benchmark-only") {
		t.Errorf("%+v, want a VaR of %v", result, want)
	}
	m, _ = compute(t, model(t, "poisson(mean=10)", "pareto(alpha=0.8, min=1)"), 0.999, Options{Method: SLA})
	if math.Abs(m.VaR.Value/1e5-1) > 1e-9 {
		t.Errorf("with no mean the VaR is %v, want 100000", m.VaR)
	}
}

func TestAToleranceOutOfReachIsAFinding(t *testing.T) {
	parts := model(t, "poisson(mean=100000)", "exponential(mean=1)")
	total, _ := newTotal(parts, nil, DefaultTolerance)
	short := byRecursion
	short.mostPoints = 2048
	result, err := total.measure(t.Context(), short, []float64{0.999}, DefaultTolerance)
	exact := gammaTotal{parts[0].Frequency, dist.Gamma{Shape: 1, Scale: 1}}
	if err != nil || !has(result, "tolerance-not-met") || !brackets(exact.survival, result.Levels[0].VaR, 0.001) {
		t.Errorf("%+v, error %v", result, err)
	}
	if m, result := compute(t, model(t, "poisson(mean=100)", heavy), 0.999, Options{Tolerance: 1e-300}); !has(result, "tolerance-not-met") || m.VaR.share() > 1e-6 {
		t.Errorf("a tolerance below rounding gives %+v", result)
	}
}

func TestRecursionServesASumOfTabulatedPeriods(t *testing.T) {
	year, err := model(t, "discrete(0: 0.6, 1: 0.35, 2: 0.05)", heavy)[0].Frequency.Over(365)
	if err != nil {
		t.Fatal(err)
	}
	total := gammaTotal{year, dist.Gamma{Shape: 2, Scale: 1}}
	if m, _ := compute(t, total.parts(), 0.99, Options{Method: Panjer, Tolerance: 1e-3}); !brackets(total.survival, m.VaR, 0.01) || m.VaR.share() > 1e-3 {
		t.Errorf("the VaR is %v", m.VaR)
	}
}

func TestBadRequestsAreFaults(t *testing.T) {
	usual := model(t, "poisson(mean=1)", heavy)
	for _, c := range []struct {
		parts   []Part
		level   float64
		options Options
		says    string
	}{
		{usual, 99.9, Options{}, "fraction"},
		{usual, math.NaN(), Options{}, "level"},
		{usual, 0.9, Options{Tolerance: 5}, "tolerance"},
		{usual, 0.9, Options{Method: "guess"}, "panjer"},
		{usual, 0.9, Options{Method: MC, Paths: 1e12}, "limit"},
		{model(t, "poisson(mean=1e8)", heavy), 0.9, Options{Method: MC}, "limit"},
		{model(t, "discrete(1: 0.5, 50000: 0.5)", heavy), 0.9, Options{Method: Panjer}, "fft"},
		{model(t, "poisson(mean=1)", "pareto(alpha=0.001, min=1)"), 0.999, Options{}, "limits"},
	} {
		_, err := Compute(t.Context(), c.parts, []float64{c.level}, c.options)
		if _, bad := fault.In(err); !bad || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%v %+v: error %v, want a fault that says %q", c.level, c.options, err, c.says)
		}
	}
}

func TestEveryMethodStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []Method{FFT, Panjer, MC, SLA} {
		if _, err := Compute(ctx, model(t, "poisson(mean=100)", heavy), []float64{0.9}, Options{Method: method}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error %v", method, err)
		}
	}
}
