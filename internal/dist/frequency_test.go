package dist

import (
	"math"
	"math/cmplx"
	"testing"
)

var countLaws = []string{
	"poisson(mean=0.01)", "poisson(mean=700)", "poisson(mean=0)",
	"negbin(size=0.26, p=0.03)", "negbin(size=1e9, mean=20)", "negbin(size=3, mean=0)", "geometric(p=0.2)",
	"binomial(n=40, p=0.3)", "binomial(n=3, p=0)", "fixed(n=3)", "fixed(n=0)",
	"discrete(0: 0.6, 1: 0.35, 7: 0.05)",
}

func mustFrequency(t testing.TB, text string) Frequency {
	t.Helper()
	law, err := ParseFrequency(text)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

// checkCounts holds everything that a law says against its own probabilities.
func checkCounts(t *testing.T, d Frequency) {
	const z = complex(0.998, -0.003)
	var cdf, mean, variance float64
	var pgf complex128
	a, b, recursive := d.Panjer()
	for k := range d.Quantile(1-1e-15) + 20 {
		p, x := PMF(d, k), float64(k)
		cdf, mean, variance, pgf = cdf+p, mean+p*x, variance+p*(x-d.Mean())*(x-d.Mean()), pgf+scaled(power(z, k), p)
		if p < 1e-9 {
			continue
		}
		near(t, "CDF", d.CDF(k), cdf, 1e-6)
		near(t, "survival", d.Survival(k-1)-d.Survival(k), p, 1e-5)
		if got := d.Quantile(cdf - p/2); got != k && p > 1e-6 {
			t.Errorf("quantile = %d, want %d", got, k)
		}
		if recursive && k > 0 {
			near(t, "recursion", (a+b/x)*PMF(d, k-1), p, 1e-9)
		}
	}
	near(t, "total", cdf, 1, 1e-10)
	near(t, "mean", d.Mean(), mean, 1e-9)
	near(t, "variance", d.Variance(), variance, 1e-9)
	if got := cmplx.Exp(d.LogPGF1p(z - 1)); !(cmplx.Abs(got-pgf) < 1e-10) {
		t.Errorf("PGF = %v, want %v", got, pgf)
	}
}

func TestLawsOfCounts(t *testing.T) {
	for _, text := range countLaws {
		t.Run(text, func(t *testing.T) {
			d := mustFrequency(t, text)
			year, err := d.Over(12)
			if err != nil {
				t.Fatal(err)
			}
			for _, law := range []Frequency{d, mustFrequency(t, d.String()), year, d.ScaleMean(0.3), year.ScaleMean(1.15)} {
				checkCounts(t, law)
			}
			near(t, "a year's mean", year.Mean(), 12*d.Mean(), 1e-12)
			near(t, "a year's variance", year.Variance(), 12*d.Variance(), 1e-12)
			near(t, "scaled mean", d.ScaleMean(4.5).Mean(), 4.5*d.Mean(), 1e-12)
		})
	}
}

// The references are from R.
func TestCountsAgainstR(t *testing.T) {
	for _, c := range []struct {
		law              string
		k                int
		logPMF, survival float64
		quantile         int
	}{
		{"poisson(mean=1e6)", 1005000, -20.30840626013, 2.91889246700304e-07, 1003092},
		{"poisson(mean=1e9)", 1000300000, -56.2762221041442, 1.19598670275239e-21, 1000097723},
		{"poisson(mean=0.01)", 40, -294.537447154281, 2.96027151008341e-132, 1},
		{"negbin(size=58211.45, p=0.924505)", 5000, -11.0184745370971, 0.000318527713040896, 4977},
		{"negbin(size=5.02, p=0.0004)", 200000, -73.4324731401917, 3.37710334744905e-29, 37060},
		{"geometric(p=0.2)", 30, -8.30374445186039, 0.000990352031428304, 30},
		{"binomial(n=10000000, p=0.1)", 1003000, -12.7709070011012, 0.000784683453008074, 1002933},
	} {
		d := mustFrequency(t, c.law)
		near(t, c.law+" mass", d.LogPMF(c.k), c.logPMF, 1e-9)
		near(t, c.law+" survival", d.Survival(c.k), c.survival, 1e-8)
		near(t, c.law+" quantile", float64(d.Quantile(0.999)), float64(c.quantile), 0)
	}
}

func TestTransformKeepsItsDigitsAtALargeMean(t *testing.T) {
	for _, text := range []string{"poisson(mean=1e6)", "negbin(size=1e8, mean=1e6)", "binomial(n=1e9, p=0.001)"} {
		near(t, text, real(mustFrequency(t, text).LogPGF1p(-1e-18)), -1e-12, 1e-12)
	}
}

func TestOnlySomeLawsScaleToAnyHorizon(t *testing.T) {
	for text, scales := range map[string]bool{"poisson(mean=2)": true, "geometric(p=0.5)": true, "binomial(n=4, p=0.5)": false,
		"fixed(n=2)": false, "discrete(1: 0.5, 2: 0.5)": false} {
		if _, err := mustFrequency(t, text).Over(0.5); (err == nil) != scales {
			t.Errorf("%s over half a period: %v", text, err)
		}
	}
}

func TestWideTablesSumByTransform(t *testing.T) {
	sum, err := mustFrequency(t, "discrete(0: 0.5, 3000: 0.5)").Over(12)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "six of twelve", PMF(sum, 18000), 924/math.Pow(2, 12), 1e-10)
}
