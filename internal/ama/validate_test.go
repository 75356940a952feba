package ama

import (
	"math"
	"testing"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

// With one exponential loss a year the VaR is log(1000) times the sample's
// mean, so the bootstrap and the sensitivities have closed forms.
func TestUncertaintyAndSensitivityOfAMean(t *testing.T) {
	const n = 400
	law := dist.Exponential{Scale: 1000}
	r := run(t, "validation.bootstraps = 400\nunits.x = { frequency = 'fixed(n=1)', severity = 'exponential' }", validated(),
		lossesOf(evenly(n, law, "2021-01-01,%s,,")))
	total, largest, multiple := number(t, r, "ama.unit.x.total"), law.Quantile(1-0.5/n), math.Log(1000)
	se := multiple * 1000 / math.Sqrt(n)
	near(t, r, "ama.parameter_se", se, 0.1)
	near(t, r, "ama.parameter_low", multiple*total/n-1.645*se, 0.015)
	near(t, r, "ama.parameter_high", multiple*total/n+1.645*se, 0.015)
	near(t, r, "ama.sensitivity.drop_largest", multiple*(total-largest)/(n-1), trialTolerance)
	near(t, r, "ama.sensitivity.double_largest", multiple*(total+largest)/n, trialTolerance)
}

func TestCrossCheckCatchesAWrongQuantile(t *testing.T) {
	totals := make([]float64, 100_000)
	for i := range totals {
		totals[i] = -math.Log((float64(i) + 0.5) / float64(len(totals)))
	}
	right := math.Log(1000)
	for factor, alarm := range map[float64]bool{0.9: true, 0.99: false, 1: false, 1.01: false, 1.1: true} {
		if p := chanceOfGap(totals, 0.999, compound.Estimate{Value: factor * right}); p < falseAlarm != alarm {
			t.Errorf("a quantile %v times the true one has a chance of %v", factor, p)
		}
	}
	if p := chanceOfGap(make([]float64, 1000), 0.9, compound.Estimate{}); p != 1 {
		t.Errorf("an atom at the quantile has a chance of %v", p)
	}
	if got := resolvedLevel(6000, 0.999); got != 0.99 {
		t.Errorf("6,000 paths resolve %v", got)
	}
}

func TestKupiecAgainstItsClosedForm(t *testing.T) {
	// With no exception the likelihood ratio is -2 n log(level): 6.1552, and pchisq gives the rest.
	if p := kupiec(0, 60, 0.95); math.Abs(p-0.01310266) > 1e-6 {
		t.Errorf("got %v", p)
	}
	if p := kupiec(6, 60, 0.9); math.Abs(p-1) > 1e-6 {
		t.Errorf("the expected number of exceptions gives %v", p)
	}
}

func TestBacktestRejectsATooLightModel(t *testing.T) {
	losses := lossesOf(madeUp(600, dist.Exponential{Scale: 100}, "", ""))
	const unit = "units.x = { frequency = 'poisson(mean=120)', severity = "
	if r := run(t, unit+"'exponential(mean=100)' }", validated(), losses); r.Has("backtest-failed") {
		t.Error("the generating model is rejected")
	}
	finds(t, run(t, unit+"'exponential(mean=60)' }", validated(), losses), "backtest-failed", figure.SeverityWarning)
}

func TestTheCapitalIsTheSameHoweverMuchIsShown(t *testing.T) {
	const model = `aggregation = 'copula'
copula = 't(df=4)'
paths = 20000
level = 0.99
frequency = 'poisson'
severity = 'lognormal'
validation.bootstraps = 20
deductible_study.paths = 1000
policies.p = { units = ['external_fraud'], deductible = 50, aggregate_limit = 300, insurer_rating = 'A', third_party = true, start = 2025-07-01, end = 2027-06-30, notice_days = 90 }`
	law := dist.Lognormal{Mu: 3, Sigma: 1}
	losses := lossesOf(madeUp(60, law, "", "external_fraud"), madeUp(90, law, "", "internal_fraud"))
	bare := baselRules
	bare.CapitalOnly = true
	least, err := Compute(t.Context(), parse(t, model), inputs(losses), bare)
	if err != nil {
		t.Fatal(err)
	}
	for _, opts := range []Options{baselRules, validated()} {
		if got, want := run(t, model, opts, losses).Value("ama.capital"), least.Value("ama.capital"); got.Raw != want.Raw {
			t.Errorf("the capital is %s, and alone %s", got.Raw, want.Raw)
		}
	}
}
