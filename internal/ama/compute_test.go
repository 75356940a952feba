package ama

import (
	"math"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

const writtenUnit = `units.it = { frequency = "poisson(mean=20)", severity = "lognormal(mu=10, sigma=1.5)" }` + "\n"

func TestBridgeOfAWrittenModel(t *testing.T) {
	const model = writtenUnit + `scenarios.ransom = { unit = "it", every_years = 20, typical = 5000000, severe = 20000000, author = "risk" }
controls.it = { factor = 1.15, author = "risk", reason = "Overdue audit points" }`
	r := run(t, model, validated())
	near(t, r, "ama.step.internal", 9089255, 5e-4)
	near(t, r, "ama.step.external", 0, 0)
	near(t, r, "ama.step.scenarios", 38984940, 1e-3)
	near(t, r, "ama.step.controls", 218725.2, 0.05)
	near(t, r, "ama.step.diversification", 0, 0)
	near(t, r, "ama.capital", 48292920, 5e-4)
	for _, need := range Needs(parse(t, model), period) {
		if !need.Optional {
			t.Errorf("a written model needs %s", need.Name)
		}
	}
}

func TestReliefsAreStepsOfTheBridge(t *testing.T) {
	r := run(t, `expected_loss = "deduct"
aggregation = "copula"
copula = "independent()"
units.x = { frequency = "fixed(n=1)", severity = "exponential(mean=1)" }
units.y = { frequency = "fixed(n=1)", severity = "exponential(mean=1)" }`, baselRules)
	const gammaQuantile = 9.233413 // qgamma(0.999, 2)
	near(t, r, "ama.step.internal", 2*math.Log(1000), 2e-4)
	near(t, r, "ama.step.diversification", gammaQuantile-2*math.Log(1000), 1e-3)
	near(t, r, "ama.step.expected_loss", -2, 1e-7)

	r = run(t, `units.all = { frequency = "poisson(mean=50)", severity = "lognormal(mu=10, sigma=2)" }
policies.cover = { units = ["all"], deductible = 1000000, limit = 10000000, insurer_rating = "AA", third_party = true, start = 2025-07-01, end = 2027-06-30, notice_days = 90 }`, baselRules)
	near(t, r, "ama.step.insurance", 77210710-90161560, 5e-3)
}

func TestAUnitOfScenariosNeedsNoData(t *testing.T) {
	const model = `units.cyber = { scenarios_only = true, event_types = ["business_disruption"] }
scenarios.s = { unit = "cyber", every_years = 10, typical = 1000, severe = 3602.2245 }`
	r := run(t, model, validated())
	near(t, r, "ama.step.internal", 0, 0)
	near(t, r, "ama.mean", 100*math.Exp(0.5), 1e-6)
	near(t, r, "ama.event_type.business_disruption.capital", number(t, r, "ama.step.scenarios"), 0)

	r = run(t, model, validated(), lossesOf([]string{"2021-01-01,500,,business_disruption"}))
	finds(t, r, "losses-in-no-unit", figure.SeverityBlocking)
}

func TestControlFactors(t *testing.T) {
	const unit = `units.x = { frequency = "negbin(size=3, mean=10)", severity = "discrete(1: 1)" }` + "\n[controls.x]\nauthor = 'a'\nreason = 'r'\n"
	r := run(t, unit+"band = 0.4\nscores = { audit = 1, staff = -0.5 }\nweights = { audit = 3, staff = 1 }", baselRules)
	near(t, r, "ama.unit.x.control_factor", 1.25, 0)
	near(t, r, "ama.capital", float64(dist.NegBin{Size: 3, Mu: 12.5}.Quantile(0.999)), 0)

	r = run(t, unit+"factor = 0.5", baselRules)
	near(t, r, "ama.unit.x.mean", 8, 1e-9)
	finds(t, r, "control-outside-band", figure.SeverityWarning)
}

func TestHorizonScalesCountsAndScenarios(t *testing.T) {
	r := run(t, `horizon = "30d"
level = 0.95
units.x = { frequency = "poisson(mean=2)", per = "day", severity = "exponential(mean=5)" }
units.y = { frequency = "poisson(mean=73)", severity = "exponential(mean=5)" }
scenarios.s = { unit = "y", every_years = 1, typical = 73, severe = 198.43457, severe_level = 0.84134475 }`, baselRules)
	near(t, r, "ama.unit.x.mean", 300, 1e-9)
	near(t, r, "ama.unit.y.mean", 30+6*math.Exp(0.5), 1e-6)
	finds(t, r, "below-soundness-standard", figure.SeverityWarning)
}

func TestTruncatedFitRecoversTheGeneratingLaw(t *testing.T) {
	law := dist.Lognormal{Mu: 9, Sigma: 1.5}
	threshold, rows := law.Quantile(0.5), evenly(2000, above(law, law.Quantile(0.5)), "2021-01-01,%s,,")
	model := "threshold = " + cents(threshold) + "\n[units.all]\nfrequency = 'poisson'\n"
	r := run(t, model+"severity = 'lognormal'", baselRules, lossesOf(rows))
	near(t, r, "ama.unit.all.severity.lognormal.mu", 9, 0.005)
	near(t, r, "ama.unit.all.severity.lognormal.sigma", 1.5, 0.01)

	// Half of the losses go unrecorded. Those above the median hold Phi(sigma) of the mean.
	const written, phiOfSigma = "severity = 'lognormal(mu=9, sigma=1.5)'\n", 0.9331928
	near(t, run(t, model+written, baselRules, lossesOf(rows)), "ama.unit.all.mean", 800*law.Mean()*phiOfSigma, 1e-5)
	near(t, run(t, model+written+"extrapolate = true", baselRules, lossesOf(rows)), "ama.unit.all.mean", 800*law.Mean(), 1e-5)
}

func TestACloseCallBetweenFamiliesIsFound(t *testing.T) {
	law := dist.Lognormal{Mu: 9, Sigma: 2}
	finds(t, run(t, "", baselRules, lossesOf(evenly(40, law, "2021-01-01,%s,,"))), "family-in-doubt", figure.SeverityWarning)
	if r := run(t, "", baselRules, lossesOf(evenly(4000, law, "2021-01-01,%s,,"))); r.Has("family-in-doubt") || r.Value("ama.unit.all.severity.best").Raw != "lognormal" {
		t.Error("4,000 lognormal losses do not settle the family")
	}
}

func TestInfiniteMeanKeepsTheVaR(t *testing.T) {
	r := run(t, `units.x = { frequency = "fixed(n=1)", severity = "pareto(alpha=0.8, min=1)" }`, validated())
	near(t, r, "ama.capital", math.Pow(1000, 1/0.8), 2e-4)
	if !r.Value("ama.unit.x.mean").IsNull() || !r.Value("ama.unit.x.ul").IsNull() || !r.Has("infinite-mean") {
		t.Error("an infinite mean is not null with its finding")
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	var many strings.Builder
	for i := range mostUnits + 1 {
		many.WriteString("units.u" + strconv.Itoa(i) + ".frequency = 'poisson'\n")
	}
	for _, c := range []struct{ model, says string }{
		{"level = 99.9", "fraction"},
		{"years = 0", "ama.years"},
		{"units.a = {}\nunits.b = { event_types = ['internal_fraud'] }", "overlap"},
		{"units.a.event_types = ['internal_frod']", "did you mean internal_fraud"},
		{"units.a.cells = ['retail_banking']", "not a cell"},
		{"units.'a.b' = {}", "a name may hold"},
		{"units.a.severity = 'lognormel'", "ama.units.a.severity"},
		{"units.a = {}", "no loss data"},
		{"units.a.scenarios_only = true", "count as zero"},
		{"horizon = '1m'\nunits.a = { frequency = 'fixed(n=1)', severity = 'exponential(mean=1)' }", "ama.units.a.frequency"},
		{writtenUnit + "scenarios.s = { unit = 'ti', every_years = 5, typical = 1, severe = 2 }", "ama.scenarios.s.unit"},
		{writtenUnit + "scenarios.s = { unit = 'it', every_years = 5, typical = 2, severe = 1 }", "not above the typical"},
		{writtenUnit + "controls.it.factor = 1.1", "ama.controls.it.author"},
		{writtenUnit + "controls.it = { author = 'a', reason = 'r', scores.x = 2 }", "ama.controls.it.scores.x"},
		{writtenUnit + "external.threshold = 5", "written with its parameters"},
		{many.String(), "limit is 100"},
	} {
		refused(t, c.model, nil, c.says)
	}
}

func TestHorizonsAreReadOrRefused(t *testing.T) {
	var h Horizon
	for _, bad := range []string{"", "y", "0d", "-1m", "1.5y", "11y", "1x"} {
		if !isFault(h.UnmarshalText([]byte(bad))) {
			t.Errorf("%q is accepted", bad)
		}
	}
	if err := h.UnmarshalText([]byte("6m")); err != nil || h.years() != 0.5 || h.String() != "6m" {
		t.Errorf("got %v, %v", h, err)
	}
}

func fullBank() (string, []*dataset.Set) {
	law := dist.Lognormal{Mu: 9, Sigma: 1.6}
	return `threshold = 2000
validation = { bootstraps = 20, ima_factor = 4 }
paths = 20000
units.fraud = { event_types = ["external_fraud"], frequency = "poisson", severity = "lognormal" }
units.errors = { event_types = ["execution_delivery"], severity = "splice(body=empirical, tail=gpd, at=30000)" }
external = { threshold = 50000, region = "home" }
scenarios.s = { unit = "fraud", every_years = 20, typical = 1e6, severe = 4e6 }
controls.errors = { factor = 1.1, author = "a", reason = "r" }`,
		[]*dataset.Set{
			lossesOf(madeUp(150, above(law, 2000), "retail_banking", "external_fraud"), madeUp(200, above(law, 2000), "trading_sales", "execution_delivery")),
			csv(dataset.ExternalLosses, "amount,business_line,event_type,region",
				append(evenly(60, above(law, 50000), "%s,retail_banking,external_fraud,home"), evenly(60, above(law, 60000), "%s,trading_sales,execution_delivery,away")...)...)}
}

func TestValidationChangesNoOtherFigure(t *testing.T) {
	model, sets := fullBank()
	plain, checked := run(t, model, baselRules, sets...), run(t, model, validated(), sets...)
	for _, f := range plain.Figures {
		if again, _ := checked.Figure(f.ID); !reflect.DeepEqual(f, again) {
			t.Errorf("%s: %v became %v", f.ID, f.Value, again.Value)
		}
	}
	near(t, checked, "ama.benchmark.ima", 4*number(t, checked, "ama.mean"), 1e-7)
	for _, id := range []string{"tail_lower", "tail_higher", "threshold_doubled", "family.weibull"} {
		if number(t, checked, "ama.sensitivity."+id) == number(t, checked, "ama.sum.var") {
			t.Errorf("%s changes nothing", id)
		}
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !reflect.DeepEqual(checked, run(t, model, validated(), sets...)) {
		t.Error("the results depend on the number of cores")
	}
}

func TestTheCapitalLeadsToTheRows(t *testing.T) {
	model, sets := fullBank()
	r := run(t, model, baselRules, sets...)
	reached := map[string]bool{}
	var walk func(id string)
	walk = func(id string) {
		f, _ := r.Figure(id)
		for _, selector := range f.Rows {
			reached[selector.Set] = true
		}
		for _, input := range f.Inputs {
			walk(input)
		}
	}
	if walk("ama.capital"); !reached["losses"] || !reached["external_losses"] {
		t.Errorf("reached only %v", reached)
	}
}
