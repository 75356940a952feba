package joint

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/copula"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/strict"
	"regcap/internal/wording"
)

func yearly() Settings {
	return Settings{
		Level: 0.999, Years: 1, Horizon: figure.Text("one year"), Seed: 1, PeriodEnd: calendar.Day(2025, 12, 31),
		Rules: Rules{ReliefCap: 0.2, NoticeDays: 90, NoCreditDays: 90, FullCreditDays: 365},
	}
}

func at(level float64) Settings {
	s := yearly()
	s.Level = level
	return s
}

func comparing(s Settings) Settings {
	s.Detail = Compared
	return s
}

func unit(name, frequency, severity string) Unit {
	f, err := dist.ParseFrequency(frequency)
	if err != nil {
		panic(err)
	}
	s, err := dist.ParseSeverity(severity)
	if err != nil {
		panic(err)
	}
	return Unit{Name: name, Frequency: f, Severity: s}
}

// attempt computes the keys of [ama] that text holds.
func attempt(t testing.TB, text string, settings Settings, units ...Unit) (*Outcome, error) {
	t.Helper()
	var cfg Config
	document, err := strict.Parse("test.toml", []byte(text))
	if err == nil {
		err = strict.Decode(document, &cfg)
	}
	if err == nil {
		err = cfg.Check()
	}
	if err != nil {
		return nil, err
	}
	return Compute(t.Context(), cfg, units, settings)
}

func computed(t testing.TB, text string, settings Settings, units ...Unit) *Outcome {
	t.Helper()
	out, err := attempt(t, text, settings, units...)
	if err != nil {
		t.Fatal(err)
	}
	if out.Results.Has("not-computable") {
		t.Errorf("the findings are %v", out.Results.Findings)
	}
	sum := 0.0
	for _, part := range out.Allocation {
		sum += part.Value
	}
	near(t, "the allocation's total", sum, out.Capital.Value, 1e-9)
	return out
}

func near(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.9g, want %.9g within %g%%", what, got, want, 100*share)
	}
}

// covers checks that a figure's own error is honest, and not useless.
func covers(t *testing.T, out *Outcome, id string, want, share float64) {
	t.Helper()
	value := out.Results.Value(id)
	got, _ := value.Float()
	if gap := math.Abs(got - want); gap > 2*value.Error+1e-6*math.Abs(want) || value.Error > share*math.Abs(want) || value.IsNull() {
		t.Errorf("%s = %.9g +- %g, want %.9g with an error under %g%%", id, got, value.Error, want, 100*share)
	}
}

func value(out *Outcome, id string) float64 {
	x, ok := out.Results.Value(id).Float()
	if !ok {
		return math.NaN()
	}
	return x
}

// Two annual losses. The references are by quadrature.
var requena = []Unit{unit("x", "fixed(n=1)", "weibull(shape=1.5, scale=1.25)"), unit("y", "fixed(n=1)", "lognormal(mu=0, sigma=0.5)")}

func TestSumCopulaAndPairwise(t *testing.T) {
	for _, c := range []struct {
		copula                    string
		prudence, joined, inPairs float64
	}{
		{"gaussian(rho=-0.6)", 0.5, 3.08326, 4.195844}, {"gaussian(rho=0.3)", 0.7, 5.141887, 6.03668},
		{"gaussian(rho=0.9)", 0.1, 6.70439, 4.7825}, {"comonotone()", 0.5, 6.960795, 6.960795},
	} {
		text := fmt.Sprintf("aggregation = 'copula'\ncopula = '%s'\nprudence = %g\npaths = 200000", c.copula, c.prudence)
		out := computed(t, text, comparing(yearly()), requena...)
		near(t, "sum", value(out, "ama.sum.ul"), 6.960795, 2e-4)
		near(t, c.copula+" pairwise", value(out, "ama.pairwise.ul"), c.inPairs, 5e-4)
		covers(t, out, "ama.copula.ul", c.joined, 0.05)
		if got, want := out.Results.Has("pairwise-below-copula"), c.inPairs < c.joined; got != want {
			t.Errorf("%s: pairwise-below-copula is %v", c.copula, got)
		}
		if got, want := out.Results.Has("no-tail-dependence"), c.copula != "comonotone()"; got != want {
			t.Errorf("%s: no-tail-dependence is %v", c.copula, got)
		}
	}
	out := computed(t, "aggregation = 'pairwise'\ncopula = 'countermonotone()'\nprudence = 0.5\nexpected_loss = 'deduct'", yearly(), requena...)
	near(t, "the larger unit alone", out.Capital.Value, 3.555368, 5e-4)
}

func gammas(shapes ...float64) (units []Unit) {
	for i, shape := range shapes {
		units = append(units, unit(fmt.Sprint("u", i), "fixed(n=1)", fmt.Sprintf("gamma(shape=%g, scale=1)", shape)))
	}
	return units
}

// Independent gammas of one scale add up to a gamma, and each one's expected
// share of any total is that of its shape.
func TestIndependenceAndItsAllocation(t *testing.T) {
	out := computed(t, "aggregation = 'copula'\ncopula = 'independent()'\npaths = 200000", at(0.99), gammas(1, 3, 6)...)
	near(t, "VaR", out.Capital.Value, dist.Gamma{Shape: 10, Scale: 1}.Quantile(0.99), 2e-4)
	for i, share := range []float64{0.1, 0.3, 0.6} {
		if part := out.Allocation[i]; math.Abs(part.Value-share*out.Capital.Value) > 2*part.Error || part.Error > 0.2 {
			t.Errorf("unit %d has %v of %g", i, part, out.Capital.Value)
		}
	}
}

func TestPairsAreNamedOrChosenByTau(t *testing.T) {
	const model = "aggregation = 'pairwise'\nprudence = 0.5\ncopula = 'gaussian(rho=0)'\n%s\n[correlations]\nu0 = { u2 = 0.8 }\n"
	pairsOf := func(out *Outcome) (pairs []string) {
		for _, block := range out.Results.Sections[0].Blocks {
			for i := 0; block.Table != nil && block.Table.ID == "ama.pairs" && i < len(block.Table.Rows); i++ {
				pairs = append(pairs, wording.English().Write(block.Table.Rows[i].Cells[0]))
			}
		}
		return pairs
	}
	units := gammas(2, 2, 2, 2, 2)
	chosen, named := computed(t, fmt.Sprintf(model, ""), yearly(), units...), computed(t, fmt.Sprintf(model, "pairs = [['u2', 'u4']]"), yearly(), units...)
	if got := fmt.Sprint(pairsOf(chosen), pairsOf(named)); got != "[u0 and u2 u1 and u3] [u2 and u4 u0 and u1]" {
		t.Errorf("the pairs are %s", got)
	}
	// An independent pair of equal units has p/p+ = q - F(mean).
	law := dist.Gamma{Shape: 2, Scale: 1}
	quantile := law.Quantile(0.999)
	near(t, "two independent pairs and a unit", named.Capital.Value, 5*quantile-2*(quantile-2)*(1-0.999+law.CDF(2)), 3e-4)
	near(t, "the lowest pairing", value(chosen, "ama.pairwise.lowest"), named.Capital.Value, 1e-8)
	near(t, "the highest pairing", value(chosen, "ama.pairwise.highest"), chosen.Capital.Value, 1e-8)
}

const outage = "aggregation = 'shocks'\npaths = 200000\n[shocks.outage]\nhits = { x = 1, y = 1 }\n"

func TestCommonShocks(t *testing.T) {
	out := computed(t, outage+"rate = 2", yearly(), unit("x", "poisson(mean=5)", "lognormal(mu=0, sigma=0.5)"), unit("y", "poisson(mean=5)", "gamma(shape=2, scale=0.7)"))
	covers(t, out, "ama.shocks.var", 33.56609, 0.02)
	out = computed(t, outage+"rate = 3", yearly(), unit("x", "negbin(size=2, mean=20)", "lognormal(mu=0, sigma=0.5)"), unit("y", "negbin(size=2, mean=20)", "lognormal(mu=0, sigma=0.5)"))
	covers(t, out, "ama.shocks.var", 165.6761, 0.03)
}

// Each shock costs both units 100, so the total is 200 times a Poisson count.
func TestShockWithItsOwnSeverity(t *testing.T) {
	out := computed(t, outage+"rate = 0.5\nseverity = 'discrete(100: 1)'", comparing(at(0.99)), Unit{Name: "x"}, Unit{Name: "y"})
	near(t, "together", out.Capital.Value, 200*float64(dist.Poisson{Lambda: 0.5}.Quantile(0.99)), 1e-9)
	near(t, "apart", value(out, "ama.independent.var"), 100*float64(dist.Poisson{Lambda: 1}.Quantile(0.99)), 1e-9)
}

func TestHeavyAndRareUnitsAreWarnedOf(t *testing.T) {
	wild := []Unit{unit("x", "poisson(mean=1)", "pareto(alpha=0.6, min=1)"), unit("y", "poisson(mean=1)", "pareto(alpha=0.6, min=1)")}
	out := computed(t, "expected_loss = 'deduct'", comparing(yearly()), wild...)
	if r := out.Results; !r.Has("sum-exceeded") || !r.Has("expected-loss-not-deducted") || !r.Value("ama.sum.ul").IsNull() || out.Capital != out.Sum {
		t.Errorf("infinite means gave %v and %v", out.Capital, r.Findings)
	}
	out = computed(t, "expected_loss = 'deduct'", yearly(), unit("x", "poisson(mean=0.0005)", "exponential(mean=100)"))
	if r := out.Results; !r.Has("var-below-mean") || !r.Has("no-unexpected-loss") || out.Capital.Value != 0 {
		t.Errorf("a rare unit gave %v and %v", out.Capital, r.Findings)
	}
}

// withMonths gives the units made-up monthly totals that a copula joins.
func withMonths(text string, months int, units []Unit) []Unit {
	spec, _ := copula.Parse(text)
	c, _ := copula.New(spec, len(units))
	var names []string
	for _, u := range units {
		names = append(names, u.Name)
	}
	sampler, levels := c.Sampler(random.NewKey(7, "months"), names), make([]float64, len(units))
	for month := range months {
		sampler.Draw(month, levels)
		for i, level := range levels {
			units[i].Monthly = append(units[i].Monthly, -math.Log1p(-level))
		}
	}
	return units
}

func TestTheCopulaIsFittedToMonthlyTotals(t *testing.T) {
	out := computed(t, "aggregation = 'copula'\npaths = 40000", comparing(at(0.99)), withMonths("gumbel(theta=2)", 240, gammas(2, 2, 2))...)
	if best := out.Results.Value("ama.dependence.fit.best").Raw; best != "gumbel" {
		t.Errorf("the best copula is %s", best)
	}
	near(t, "theta", value(out, "ama.dependence.fit.gumbel.theta"), 2, 0.15)
	near(t, "the capital under the filed fit", value(out, "ama.dependence.fit.gumbel.capital"), out.Capital.Value, 1e-8)
	if clayton := value(out, "ama.dependence.fit.clayton.capital"); !(value(out, "ama.independent.var") < clayton && clayton < out.Capital.Value) {
		t.Errorf("the Clayton capital is %g", clayton)
	}
}

const everything = `
aggregation = '%s'
prudence = 0.6
paths = 4000
expected_loss = 'deduct'
[shocks.outage]
rate = 1
hits = { u0 = 0.5, u1 = 1 }
[policies.first]
units = ['u0', 'u1']
deductible = 2
aggregate_limit = 10
payment_probability = 0.9
default_probability = 0.01
` + eligible + `
[policies.second]
units = ['u2']
deductible = 1
limit = 4
`

func TestResultsAreWordedAndDoNotDependOnWorkers(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	settings := comparing(at(0.95))
	settings.Detail = Thorough
	for _, method := range []string{bySum, byCopula, byShocks, byPairwise} {
		var outcomes []*Outcome
		for _, workers := range []int{1, 3} {
			runtime.GOMAXPROCS(workers)
			units := []Unit{unit("u0", "poisson(mean=30)", "exponential(mean=1)"), unit("u1", "negbin(size=2, mean=4)", "exponential(mean=2)"), unit("u2", "fixed(n=1)", "exponential(mean=2)")}
			outcomes = append(outcomes, computed(t, fmt.Sprintf(everything, method), settings, withMonths("t(rho=0.4, df=4)", 24, units)...))
		}
		if !reflect.DeepEqual(outcomes[0], outcomes[1]) {
			t.Errorf("%s depends on the number of workers", method)
		}
		checkWording(t, reflect.ValueOf(outcomes[0].Results))
	}
}

func checkWording(t *testing.T, v reflect.Value) {
	if phrase, ok := reflect.TypeAssert[figure.Value](v); ok && phrase.Kind == figure.KindPhrase {
		if text := wording.English().Write(phrase); strings.ContainsAny(text, "{[") {
			t.Errorf("%s reads %q", phrase.Key, text)
		}
	}
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			checkWording(t, v.Elem())
		}
	case reflect.Slice:
		for i := range v.Len() {
			checkWording(t, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			checkWording(t, v.Field(i))
		}
	}
}

func TestNamesAreCheckedWithoutLaws(t *testing.T) {
	cfg := Config{Policies: map[string]Policy{"p": {Units: []string{"fraude"}}}, Shocks: map[string]Shock{"s": {Rate: 1, Hits: map[string]float64{"fraud": 1}}}}
	if err := CheckUnits(cfg, []Unit{{Name: "fraud"}}, 1); fmt.Sprint(err) != "ama.policies.p.units: there is no unit called fraude; did you mean fraud?" {
		t.Errorf("got %v", err)
	}
}

func TestBadModelsNameTheKeyAndTheCause(t *testing.T) {
	units := []Unit{unit("x", "poisson(mean=5)", "exponential(mean=1)"), unit("y", "poisson(mean=5)", "exponential(mean=1)"), unit("z", "fixed(n=1)", "exponential(mean=1)")}
	for text, want := range map[string]string{
		"aggregation = 'copla'":        "did you mean copula",
		"aggregation = 'copula'":       "ama.copula: the copula cannot be fitted",
		"aggregation = 'pairwise'":     "ama.prudence",
		"aggregation = 'shocks'":       "no shock is declared",
		"prudence = 1":                 "strictly between",
		"paths = 1e12":                 "ama.paths",
		"pairs = [['x', 'w']]":         "no unit called w",
		"copula = 'countermonotone()'": "only two",
		"copula = 'gaussian'\ncorrelations = { x = { y = 0.9, z = 0.9 }, y = { z = -0.9 } }": "semi-definite",
		outage + "rate = 11":                                                                  "ama.shocks.outage: the hits on x from outage, 11 a year, exceed",
		"[shocks.s]\nrate = 0.1\nhits = { z = 1 }":                                            "only poisson and negbin",
		"[shocks.s]\nrate = 0.1\nhits = { x = 2 }":                                            "ama.shocks.s.hits.x",
		"[policies.p]\nunits = ['w']":                                                         "ama.policies.p.units: there is no unit called w",
		"[policies.p]\nscenarios = ['w']":                                                     "no scenario called w",
		"[policies.p]\nform = 'eroding'":                                                      "sum insured",
		"[policies.p]\ndeductible = -1":                                                       "ama.policies.p.deductible",
		"[policies.p]\ninsurer_rating = 'good'":                                               "not a rating",
		"[policies.p]\ncredit_spread = 0.01":                                                  "recovery_rate",
		"[policies.p]\nstart = 2025-01-01\nend = 2024-01-01":                                  "ends before",
		"[policies.p]\ninsurer = 'a'\n[policies.q]\ninsurer = 'a'\ndefault_probability = 0.1": "another chance of default",
		"[policies.p]\n[deductible_study]\npolicy = 'q'":                                      "no policy called q",
	} {
		_, err := attempt(t, text, yearly(), units...)
		if _, isFault := fault.In(err); !isFault || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want a fault that says %q", text, err, want)
		}
	}
}
