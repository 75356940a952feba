package dist

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

var continuousLaws = []string{
	"exponential(mean=3)",
	"gamma(shape=0.3, scale=2)", "gamma(shape=2.5, scale=1e6)", "gamma(shape=400, scale=0.1)",
	"weibull(shape=0.4, scale=5)", "weibull(shape=3, scale=0.01)", "rayleigh(scale=2)",
	"lognormal(mu=0, sigma=2)", "lognormal(mu=14, sigma=0.1)",
	"logweibull(shape=2.5, scale=3)", "logweibull(shape=0.9, scale=1)",
	"pareto(alpha=0.5, min=10)", "pareto(alpha=1, min=1)", "pareto(alpha=3.5, min=2)",
	"lomax(alpha=1.7, scale=40000)", "lomax(alpha=5, scale=1)",
	"loglogistic(shape=0.8, scale=3)", "loglogistic(shape=1, scale=3)", "loglogistic(shape=4, scale=3)",
	"burr(alpha=0.3, gamma=4.6, scale=0.9)", "burr(alpha=200, gamma=0.7, scale=1000)",
	"gpd(xi=0.3, scale=7, min=10)", "gpd(xi=0, scale=7, min=10)", "gpd(xi=-0.3, scale=7, min=0)",
	"mix(0.19: lognormal(mu=2.91, sigma=1.09), 0.81: lognormal(mu=6.59, sigma=1.28))",
	"mix(0.5: exponential(mean=4), 0.5: pareto(alpha=3, min=5))",
	"splice(body=lognormal(mu=6.7, sigma=1.35), tail=lomax(alpha=2.6, scale=2357), at=30000, weight=0.01)",
	"truncate(lognormal(mu=-4.6, sigma=2.2), min=1)",
	"truncate(lognormal(mu=-3000, sigma=40), min=1)",
	"truncate(weibull(shape=0.02, scale=1e-110), min=100)",
	"truncate(gamma(shape=1e-9, scale=9), min=1)",
	"truncate(gamma(shape=2, scale=1), min=2000)",
	"truncate(pareto(alpha=0.5, min=1), min=5, max=500)",
	"truncate(lognormal(mu=30, sigma=3), max=100)",
	"truncate(burr(alpha=0.5, gamma=1.5, scale=2), min=1)",
}

var lumpyLaws = []string{
	"discrete(2000: 0.55, 35000: 0.3, 100000: 0.15)",
	"mix(0.7: discrete(0: 0.5, 3: 0.5), 0.3: exponential(mean=2))",
	"splice(body=discrete(1: 0.5, 2: 0.25, 10: 0.25), tail=gpd(xi=0.2, scale=7, min=10), at=10, weight=0.05)",
	"truncate(mix(0.7: discrete(1: 0.5, 3: 0.5), 0.3: exponential(mean=2)), min=3, max=9)",
}

func forEach(t *testing.T, laws []string, check func(*testing.T, Severity)) {
	for _, text := range laws {
		t.Run(text, func(t *testing.T) { check(t, mustSeverity(t, text)) })
	}
}

func mustSeverity(t testing.TB, text string) Severity {
	t.Helper()
	law, err := ParseSeverity(text)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= relative*math.Abs(want) && !math.IsInf(want, 0)) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

func TestTailsInvert(t *testing.T) {
	forEach(t, continuousLaws, func(t *testing.T, d Severity) {
		top := d.InverseSurvival(0)
		for _, s := range []float64{0.999, 0.9, 0.5, 0.1, 1e-3, 1e-8, 1e-20, 1e-100, 1e-300} {
			x := d.InverseSurvival(s)
			if x > 1e300 || x > top*(1-1e-6) {
				continue
			}
			near(t, "survival", d.Survival(x), s, 1e-7)
			near(t, "log-survival", d.LogSurvival(x), math.Log(s), 1e-7)
			near(t, "CDF + survival", d.CDF(x)+d.Survival(x), 1, 1e-12)
		}
		for _, p := range []float64{1e-30, 1e-6, 0.3, 0.999} {
			if x := d.Quantile(p); x > d.Quantile(0)*(1+1e-5) && x > 1e-300 {
				near(t, "CDF", d.CDF(x), p, 1e-6)
			}
		}
		near(t, "highest", d.Quantile(1), top, 0)
		near(t, "lowest", d.Quantile(0), d.InverseSurvival(1), 0)
		if d.CDF(-1) != 0 || d.Survival(inf) != 0 || d.CDF(inf) != 1 || d.LogPDF(-1) != -inf || d.LogPDF(inf) != -inf {
			t.Error("wrong outside the support")
		}
	})
}

func TestDensityIsTheSlopeOfSurvival(t *testing.T) {
	forEach(t, continuousLaws, func(t *testing.T, d Severity) {
		for _, s := range []float64{0.9, 0.45, 1e-3, 1e-30, 1e-250} {
			x := d.InverseSurvival(s)
			if x > 1e300 || x > d.InverseSurvival(0)*0.999999 {
				continue
			}
			h := x * 1e-7
			hazard := (d.LogSurvival(x-h) - d.LogSurvival(x+h)) / (2 * h)
			near(t, "hazard", math.Exp(d.LogPDF(x)-d.LogSurvival(x)), hazard, 1e-4)
		}
	})
}

// byQuantiles is E[f(X) | X > a], by Gauss-Legendre over the log-survival.
func byQuantiles(d Severity, a, depth float64, kink float64, f func(float64) float64) float64 {
	logSa := d.LogSurvival(a)
	edges := []float64{depth}
	for e := 1e-12; e < depth; e = min(e*2, e+2) {
		edges = append(edges, e)
	}
	for _, x := range append(d.Breaks(), kink) {
		for _, y := range []float64{x, math.Nextafter(x, 0)} {
			if e := logSa - d.LogSurvival(y); e < depth {
				edges = append(edges, e)
			}
		}
	}
	var sum, from float64
	for _, to := range tidyBreaks(edges) {
		sum += quad.Fixed(func(e float64) float64 { return f(atLogSurvival(d, logSa-e)) * math.Exp(-e) }, from, to, 10, nil, 0)
		from = to
	}
	return sum
}

func TestLayersAgreeWithQuantiles(t *testing.T) {
	forEach(t, append(lumpyLaws, continuousLaws...), func(t *testing.T, d Severity) {
		for _, levels := range [][2]float64{{1, 0.6}, {1, 1e-6}, {0.8, 0.79}, {0.2, 1e-4}, {1e-12, 1e-13}, {1e-100, 1e-102}} {
			a, b := d.InverseSurvival(levels[0]), d.InverseSurvival(levels[1])
			if levels[0] == 1 {
				a = 0
			}
			if b > 1e300 || a > 0.999*d.InverseSurvival(0) {
				continue
			}
			near(t, "excess", d.Excess(a, b), byQuantiles(d, a, 45, b, func(x float64) float64 { return min(x, b) - a }), 1e-7)
		}
		x := d.Quantile(0.7)
		near(t, "limited mean + stop-loss", LimitedMean(d, x)+StopLoss(d, x), d.Mean(), 1e-9)
	})
}

func TestMomentsAgreeWithQuantiles(t *testing.T) {
	forEach(t, append(lumpyLaws, continuousLaws...), func(t *testing.T, d Severity) {
		// The tail index says which moments exist.
		far := d.InverseSurvival(1e-100)
		index := math.Log(1e-10) / logRatio(d.InverseSurvival(1e-90), far)
		if math.IsInf(far, 1) {
			index = 0
		} else if index < 0 || math.IsInf(index, 0) {
			index = inf
		}
		switch mean := d.Mean(); {
		case index < 1.001:
			near(t, "mean", mean, inf, 0)
		case index > 1.3:
			near(t, "mean", mean, d.Survival(0)*byQuantiles(d, 0, 120, 0, func(x float64) float64 { return x }), 1e-7)
		}
		switch mean := d.Mean(); {
		case index < 1.8:
			near(t, "variance", d.Variance(), inf, 0)
		case index > 2.5:
			want := d.Survival(0)*byQuantiles(d, 0, 120, 0, func(x float64) float64 { return (x - mean) * (x - mean) }) + d.CDF(0)*mean*mean
			near(t, "variance", d.Variance(), want, 1e-6)
		}
	})
}

func TestQuantilesLandOnAtoms(t *testing.T) {
	forEach(t, lumpyLaws, func(t *testing.T, d Severity) {
		for _, atom := range d.Atoms() {
			top := d.CDF(atom.X)
			near(t, "jump", top-d.CDF(math.Nextafter(atom.X, -1)), atom.P, 1e-12)
			for _, p := range []float64{top - atom.P*0.999, top - atom.P/2, top} {
				near(t, "quantile", d.Quantile(p), atom.X, 0)
				near(t, "inverse survival", d.InverseSurvival(1-p), atom.X, 0)
			}
		}
	})
	near(t, "a level that sums reach", mustSeverity(t, "discrete(0: 0.98, 100: 0.015, 1000: 0.005)").Quantile(0.995), 100, 0)
}

func TestNotationRoundTrips(t *testing.T) {
	forEach(t, append(lumpyLaws, continuousLaws...), func(t *testing.T, d Severity) {
		again := mustSeverity(t, d.String())
		near(t, "quantile", again.Quantile(0.99), d.Quantile(0.99), 1e-12)
		if again.String() != d.String() {
			t.Errorf("%s became %s", d, again)
		}
	})
}

func TestSpliceKeepsTheBodysMassByDefault(t *testing.T) {
	d := mustSeverity(t, "splice(body=exponential(mean=1), tail=pareto(alpha=2, min=1), at=3)")
	near(t, "body", d.CDF(2), 1-math.Exp(-2), 1e-14)
	near(t, "tail", d.Survival(6), math.Exp(-3)/4, 1e-14)
	near(t, "mean", d.Mean(), 1-4*math.Exp(-3)+6*math.Exp(-3), 1e-13)
}

// The references are from R, with actuar.
func TestAgainstR(t *testing.T) {
	for _, c := range []struct {
		law                         string
		x, logSurvival, limitedMean float64
	}{
		{"gamma(shape=2.5, scale=2)", 3, -0.356695178602555, 2.67494634942013},
		{"weibull(shape=0.4, scale=5)", 3, -0.815193109605923, 1.70237749314852},
		{"lognormal(mu=1, sigma=0.15)", 3, -1.36470129145062, 2.67438896392823},
		{"pareto(alpha=0.8, min=2)", 3, -0.324372086486531, 2.84471771197699},
		{"lomax(alpha=1.7, scale=40)", 3, -0.122945124685364, 2.82082272860793},
		{"loglogistic(shape=0.8, scale=3)", 3, -0.693147180559945, 1.99540518990134},
		{"burr(alpha=0.6, gamma=2.5, scale=9)", 3, -0.0373058319201456, 2.96795910020828},
		{"gamma(shape=2.5, scale=2)", 5000, -2488.54801391421, 5},
		{"weibull(shape=0.4, scale=5)", 5000, -15.8489319246111, 16.616641552773},
		{"lognormal(mu=1, sigma=0.15)", 5000, -1260.57128194121, 2.74903516218051},
		{"pareto(alpha=0.8, min=2)", 5000, -6.25923680868503, 39.8176249895018},
		{"lomax(alpha=1.7, scale=40)", 5000, -8.22167924181751, 55.2077608999398},
		{"loglogistic(shape=0.8, scale=3)", 5000, -5.93750680942876, 49.5369642354217},
		{"burr(alpha=0.6, gamma=2.5, scale=9)", 5000, -9.47995300359696, 23.8534321733998},
	} {
		d := mustSeverity(t, c.law)
		near(t, c.law+" log-survival", d.LogSurvival(c.x), c.logSurvival, 1e-11)
		near(t, c.law+" limited mean", LimitedMean(d, c.x), c.limitedMean, 1e-9)
	}
}
