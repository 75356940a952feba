package ama

import (
	"math"
	"slices"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

// ownLosses are 100, 200 ... 1000: ten in five years, with a mean of 550.
func ownLosses() *dataset.Set {
	var rows []string
	for i := 1; i <= 10; i++ {
		rows = append(rows, "2021-01-01,"+cents(100*float64(i)))
	}
	return csv(dataset.Losses, "date,amount", rows...)
}

const scaledByRegion = exponentialUnit + "[external]\nthreshold = 800\nregion = 'home'\neffects.region = { home = 0, dear = 0.69314718056 }\n"

func otherLosses() *dataset.Set {
	return csv(dataset.ExternalLosses, "amount,region", "1000,home", "3000,home", "1000,dear", "10000,dear")
}

// An exponential's fit is its mean excess, so each method has a closed form.
// Scaled, the external losses are 1000, 3000, 500 and 5000.
func TestAWrittenSeverityCannotBeNamedForExternalData(t *testing.T) {
	refused(t, `units.a = { event_types = ["internal_fraud"] }
units.b = { frequency = "poisson(mean=1)", severity = "exponential(mean=1)" }
external = { threshold = 10, units = ["b"] }`, nil, "ama.external.units", "the unit b has none")
}

func TestIntersectionAndUnion(t *testing.T) {
	r := run(t, scaledByRegion, baselRules, ownLosses(), otherLosses())
	passing := math.Exp(-800.0 / 550)
	near(t, r, "ama.external.factor.dear", 0.5, 1e-8)
	near(t, r, "ama.external.below_threshold", 1, 0)
	near(t, r, "ama.unit.all.mean", 2*(550*(1-passing)+passing*(3000-800)), 1e-6)
	near(t, r, "ama.unit.all.external.intersection.var", number(t, r, "ama.capital"), 1e-8)

	union := run(t, scaledByRegion+"method = 'union'", baselRules, ownLosses(), otherLosses())
	near(t, union, "ama.unit.all.mean", 2*(5500+9500)/14.0, 1e-6)
	near(t, r, "ama.unit.all.external.union.var", number(t, union, "ama.capital"), 1e-3)
	// The excesses over each loss's own threshold have a mean of (5500+9500-2400)/14 = 900.
	own := run(t, `units.x = { frequency = "poisson(mean=2)", severity = "exponential(mean=900)" }`, baselRules)
	near(t, r, "ama.unit.all.external.union_own_thresholds.var", number(t, own, "ama.capital"), 1e-3)

	replaced := run(t, scaledByRegion+"method = 'union'\nincludes_own = true", baselRules, ownLosses(), otherLosses())
	near(t, replaced, "ama.unit.all.mean", 2*(2800+9500)/11.0, 1e-6)
}

func TestEmpiricalComparisonResamplesCountsAndAmounts(t *testing.T) {
	r := run(t, scaledByRegion, baselRules, ownLosses(), otherLosses())
	const counts = `units.x = { per = "month", frequency = "discrete(0: 0.98333333333, 10: 0.01666666667)", severity = `
	written := run(t, counts+`"discrete(100: 0.1, 200: 0.1, 300: 0.1, 400: 0.1, 500: 0.1, 600: 0.1, 700: 0.1, 800: 0.1, 1000: 0.0666666667, 3000: 0.0666666667, 5000: 0.0666666666)" }`, baselRules)
	near(t, r, "ama.unit.all.external.intersection_empirical.var", number(t, written, "ama.capital"), 1e-3)
}

func TestPartialUseLeavesOtherLinesExternalLossesOut(t *testing.T) {
	opts := baselRules
	opts.Lines = []string{"retail_banking"}
	external := csv(dataset.ExternalLosses, "amount,business_line", "900,retail_banking", "1000,retail_banking", "2000,retail_banking", "90000,trading_sales")
	r := run(t, exponentialUnit+"external.threshold = 800", opts, ownLosses(), external)
	near(t, r, "ama.external.used", 3, 0)
	near(t, r, "ama.external.no_unit", 1, 0)
}

func TestFilterAndMapping(t *testing.T) {
	// The quartiles of the seven mapped amounts are 825 and 855, so the fence is at 900.
	external := csv(dataset.ExternalLosses, "amount,event_type", "810,Theft", "820,Theft", "830,Theft", "840,Theft", "850,Theft",
		"860,external_fraud", "901,Theft", "5000,Weather", "0,Theft")
	r := run(t, exponentialUnit+"external = { threshold = 800, filter = 'all', event_types.Theft = 'external_fraud' }", baselRules, ownLosses(), external)
	for name, rows := range map[string]float64{"rows": 9, "used": 6, "set_aside": 1, "unmapped": 1, "not_positive": 1} {
		near(t, r, "ama.external."+name, rows, 0)
	}
	finds(t, r, "unmapped-category", figure.SeverityWarning)
	finds(t, r, "external-lowers-capital", figure.SeverityWarning)
}

func TestEstimatedEffectsRecoverTheGeneratingOnes(t *testing.T) {
	group := func(mu float64, tail string) []string {
		return evenly(50, dist.Lognormal{Mu: mu, Sigma: 0.3}, "%s,"+tail)
	}
	external := csv(dataset.ExternalLosses, "amount,event_type,region,size", slices.Concat(group(10, "internal_fraud,home,small"),
		group(10.5, "internal_fraud,away,small"), group(11, "external_fraud,home,small"), group(10.8, "external_fraud,home,large"))...)
	r := run(t, exponentialUnit+"external = { threshold = 2000, region = 'home', size = 'large' }", baselRules, ownLosses(), external)
	near(t, r, "ama.external.factor.away", math.Exp(-0.5), 1e-5)
	near(t, r, "ama.external.factor.small", math.Exp(-0.2), 1e-5)
	near(t, r, "ama.external.factor.home", 1, 0)
}

func TestALevelWithNoEffectIsRefused(t *testing.T) {
	unknown := csv(dataset.ExternalLosses, "amount,region", "1000,home", "3000,mars")
	refused(t, scaledByRegion, []*dataset.Set{ownLosses(), unknown}, "mars", "no effect")
	confounded := csv(dataset.ExternalLosses, "amount,region,event_type", "2000,home,internal_fraud", "3000,home,internal_fraud",
		"2500,away,external_fraud", "4000,away,external_fraud")
	refused(t, exponentialUnit+"external = { threshold = 2000, region = 'home' }", []*dataset.Set{ownLosses(), confounded}, "away", "no effect")
}

// The expected values are those of summary(lm(y ~ a + b)) in R.
func TestRegressionAgreesWithR(t *testing.T) {
	fitted, _ := regress([]float64{3.1, 2.4, 4.0, 5.2, 4.4, 3.9, 6.1, 5.0, 2.2, 4.8}, []factorLevels{
		newFactor("a", "n", []string{"n", "n", "n", "s", "s", "s", "w", "w", "n", "w"}),
		newFactor("b", "x", []string{"x", "y", "x", "x", "y", "y", "x", "y", "y", "y"})})
	south, second := fitted.coefficients[2], fitted.coefficients[5]
	got := []float64{fitted.coefficients[0].estimate, south.estimate, south.se, south.pValue, second.estimate, second.se, fitted.rSquared, fitted.residualSD}
	for i, want := range []float64{3.51428571, 1.77142857, 0.241199995, 0.000326002367, -1.17857143, 0.204664983, 0.958553356, 0.312630925} {
		if math.Abs(got[i]-want) > 1e-7*math.Abs(want) {
			t.Errorf("statistic %d is %v, want %v", i, got[i], want)
		}
	}
}
