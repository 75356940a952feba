package joint

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"regcap/internal/compound"
	"regcap/internal/cover"
	"regcap/internal/dist"
	"regcap/internal/random"
	"regcap/internal/wording"
)

const eligible = "insurer_rating = 'AA'\nthird_party = true\nstart = 2025-07-01\nend = 2027-06-30\nnotice_days = 90\n"

func policy(name, terms string) string { return "[policies." + name + "]\n" + terms + "\n" + eligible }

func TestTheHaircutComesBeforeTheCap(t *testing.T) {
	all := unit("all", "poisson(mean=50)", "lognormal(mu=10, sigma=2)")
	for _, c := range []struct {
		limit          float64
		end            string
		share, capital float64
	}{
		{1e7, "2027-06-30", 1, 77210710}, {1e9, "2027-06-30", 1, 72129250}, {1e7, "2026-07-19", 0.4, 84904000}, {1e9, "2026-07-19", 0.4, 72129250},
	} {
		text := policy("cover", fmt.Sprintf("units = ['all']\ndeductible = 1e6\nlimit = %g", c.limit))
		out := computed(t, strings.Replace(text, "2027-06-30", c.end, 1), yearly(), all)
		near(t, "before insurance", out.BeforeInsurance.Value, 90161560, 5e-4)
		near(t, "capital", out.Capital.Value, c.capital, 5e-4)
		near(t, "recognised", value(out, "ama.policy.cover.recognised"), c.share, 1e-9)
	}
}

func TestEachFailedTestIsNamed(t *testing.T) {
	const mapped = "units = ['x']\nlimit = 10"
	for _, c := range []struct{ old, with, says string }{
		{"'AA'", "'A-'", ""}, {"'AA'", "'A3'", ""}, {"'AA'", "'Aaa'", ""}, {"2025-07-01\nend = 2027-06-30", "2026-01-01\nend = 2026-12-31", ""},
		{"'AA'", "'BBB+'", "BBB+"}, {"'AA'", "'Baa1'", "Baa1"}, {"true", "false", "not a third party"}, {"third_party = true", "", "third_party"},
		{"2027-06-30", "2026-06-29", "under a year"}, {"2025-07-01", "2026-02-01", "does not start"}, {"= 90", "= 89", "89 days"},
		{"= 90", "= 90\nexclusions = ['liquidation']", "exclusions"}, {"units = ['x']", "", "no unit"},
	} {
		out := computed(t, strings.Replace(policy("p", mapped), c.old, c.with, 1), yearly(), unit("x", "fixed(n=1)", "discrete(100: 1)"))
		var said []string
		for _, f := range out.Results.Findings {
			if f.Code == "policy-ineligible" {
				said = append(said, wording.English().Write(f.Message))
			}
		}
		if c.says == "" && (said != nil || out.Capital.Value != 90) || c.says != "" && (len(said) != 1 || !strings.Contains(said[0], c.says) || out.Capital.Value != 100) {
			t.Errorf("%s gave %g and %q", c.with, out.Capital.Value, said)
		}
	}
}

func sure(name string, count int, amount float64) Unit {
	return unit(name, fmt.Sprintf("fixed(n=%d)", count), fmt.Sprintf("discrete(%g: 1)", amount))
}

func TestASharedLimitIsSpentOnce(t *testing.T) {
	shared := policy("cover", "units = ['x', 'y']\ndeductible = 15\nlimit = 20\naggregate_limit = 70")
	for _, method := range []string{"", "aggregation = 'copula'\ncopula = 'gumbel(theta=2)'\n", "aggregation = 'pairwise'\ncopula = 'gumbel(theta=2)'\nprudence = 0.5\n"} {
		out := computed(t, method+"paths = 10000\n"+shared, at(0.99), sure("x", 2, 50), sure("y", 2, 50), sure("z", 1, 1000))
		near(t, method+"capital", out.Capital.Value, 1130, 1e-9)
		near(t, method+"recovery", value(out, "ama.policy.cover.recovery"), 70, 1e-9)
		// The order of the four losses is random, so each unit gets half.
		near(t, method+"net mean", value(out, "ama.unit.x.net.mean"), 65, 0.005)
	}
	heavy := []Unit{unit("x", "poisson(mean=2)", "lognormal(mu=10, sigma=2)"), unit("y", "poisson(mean=2)", "lognormal(mu=10, sigma=2)")}
	shared = "paths = 100000\n" + policy("cover", "units = ['x', 'y']\ndeductible = 1e6\naggregate_limit = 3e6")
	for _, method := range []string{"", "aggregation = 'copula'\ncopula = 'gumbel(theta=1.5)'\n"} {
		near(t, method+"relief", computed(t, method+shared, yearly(), heavy...).Relief.Value, 3e6, 0.01)
	}
}

// Guedes (2006), ATM fraud over 30 days, is quoted as 609,190 and 432,340 from 50,000
// paths. The references are more exact values for the same model.
func TestAnErodingPolicy(t *testing.T) {
	fraud := unit("fraud", "negbin(size=19.0674, p=0.016662)", "gamma(shape=0.9672, scale=569.09)")
	text := "paths = 40000\n" + policy("crime", "units = ['fraud']\nform = 'eroding'\ndeductible = 666\naggregate_limit = 698000\ndefault_probability = 0.0031")
	out := computed(t, text, at(0.95), fraud)
	near(t, "net VaR", value(out, "ama.unit.fraud.net.var"), 608513.3, 0.01)
	near(t, "net mean", value(out, "ama.unit.fraud.net.mean"), 431650.9, 0.005)
}

func TestResidualRisksOnASureLoss(t *testing.T) {
	const terms = "units = ['x']\ndeductible = 100\nlimit = 200\npayment_share = 0.5\npayment_delay_days = 730\ndiscount_rate = 0.25\n"
	for risk, want := range map[string][2]float64{
		"":                            {64, 64},
		"payment_probability = 0.9":   {57.6, 0},
		"default_probability = 0.005": {63.68, 64},
		"credit_spread = 0.06\nrecovery_rate = 0.4": {64 * math.Exp(-0.1), 0},
	} {
		out := computed(t, "paths = 20000\n"+policy("p", terms+risk), at(0.99), sure("x", 1, 1000))
		covers(t, out, "ama.policy.p.recovery", want[0], 0.01)
		near(t, risk+" relief", out.Relief.Value+1, want[1]+1, 1e-9)
	}
}

func TestOneInsurerDefaultsOnce(t *testing.T) {
	const terms = "units = ['x']\nlimit = 50\ndefault_probability = 0.05\n"
	// Both layers fail in 5% of years with one insurer, and 0.25% with two.
	for second, want := range map[string]float64{"a": 1000, "b": 950} {
		text := "paths = 10000\n" + policy("low", terms+"insurer = 'a'") + policy("high", terms+"deductible = 50\ninsurer = '"+second+"'")
		near(t, second, computed(t, text, at(0.99), sure("x", 1, 1000)).Capital.Value, want, 1e-9)
	}
}

func TestAScenarioIsInsuredOnlyWhereItIsNamed(t *testing.T) {
	x := sure("x", 1, 1000)
	x.Scenarios = []Part{{"flood", dist.NewFixed(1), dist.NewDiscrete([]dist.Atom{{X: 500, P: 1}})}}
	for covered, want := range map[string]float64{"units = ['x']": 100, "scenarios = ['flood']": 50, "units = ['x']\nscenarios = ['flood']": 150} {
		for _, limit := range []string{"", "\naggregate_limit = 1e6"} {
			near(t, covered+limit, computed(t, "paths = 1000\n"+policy("p", "payment_share = 0.1\n"+covered+limit), at(0.9), x).Relief.Value, want, 1e-9)
		}
	}
}

// A limit that is never reached forces a simulation and changes nothing else.
func TestSimulationAgreesWithTheTransform(t *testing.T) {
	units := []Unit{unit("x", "negbin(size=5, mean=400)", "lognormal(mu=0, sigma=1.8)"), unit("y", "poisson(mean=3)", "gamma(shape=2, scale=30)")}
	for _, method := range []string{"", "expected_loss = 'deduct'\n", "aggregation = 'copula'\ncopula = 'independent()'\n", "aggregation = 'pairwise'\ncopula = 'gumbel(theta=2)'\nprudence = 0.5\n"} {
		model := func(limit string) string {
			return method + "paths = 60000\n" + policy("low", "units = ['x']\ndeductible = 50\nlimit = 300\npayment_probability = 0.8"+limit) +
				policy("high", "units = ['x']\ndeductible = 200\nlimit = 400\npayment_share = 0.9"+limit)
		}
		exact, simulated := computed(t, model(""), at(0.99), units...), computed(t, model("\naggregate_limit = 1e9"), at(0.99), units...)
		for _, id := range []string{"ama.unit.x.net.var", "ama.unit.x.net.mean", "ama.policy.low.recovery", "ama.policy.high.recovery", "ama.insurance.economic"} {
			covers(t, simulated, id, value(exact, id), 0.15)
		}
	}
}

// The plain way draws every loss of two independent units and shuffles them.
func TestShortCutsAgreeWithDrawingEveryLoss(t *testing.T) {
	const years, level = 20_000, 0.9
	units := []Unit{unit("x", "negbin(size=4, mean=200)", "lognormal(mu=0, sigma=1)"), unit("y", "poisson(mean=60)", "exponential(mean=3)")}
	low, high := cover.Eroding(0.5, 90), cover.Layer(1, 5)
	high.AggregateDeductible, high.AggregateLimit, high.PaymentProbability = 10, 40, 0.7
	type loss struct {
		unit   int
		amount float64
	}
	key := random.NewKey(5, "plain")
	counts := []*compound.Counter{compound.NewCounter(units[0].Frequency), compound.NewCounter(units[1].Frequency)}
	amounts := []*compound.Sampler{compound.NewSampler(units[0].Severity), compound.NewSampler(units[1].Severity)}
	nets, netOfX := make([]float64, years), make([]float64, years)
	for year := range years {
		var losses []loss
		stream, first, second := key.Path(year), low.Open(), high.Open()
		for u := range units {
			for range counts[u].Draw(&stream) {
				losses = append(losses, loss{u, amounts[u].Draw(&stream)})
			}
		}
		random.Shuffle(&stream, losses)
		for _, l := range losses {
			left := l.amount - first.Claim(l.amount, l.amount)
			if stream.Uniform() < high.PaymentProbability {
				left -= second.Claim(l.amount, left)
			}
			nets[year], netOfX[year] = nets[year]+left, netOfX[year]+left*float64(1-l.unit)
		}
	}
	out := computed(t, "aggregation = 'copula'\ncopula = 'independent()'\npaths = 20000\n"+
		policy("low", "units = ['x', 'y']\nform = 'eroding'\ndeductible = 0.5\naggregate_limit = 90")+
		policy("high", "units = ['x', 'y']\ndeductible = 1\nlimit = 5\naggregate_deductible = 10\naggregate_limit = 40\npayment_probability = 0.7"), at(level), units...)
	for id, plain := range map[string]estimate{
		"ama.insurance.economic_capital": compound.SampleVaR(nets, level), "ama.unit.x.net.var": compound.SampleVaR(netOfX, level),
		"ama.unit.x.net.mean": compound.Summarise(netOfX).Mean,
	} {
		near(t, id, value(out, id), plain.Value, 2*plain.Error/plain.Value)
	}
}

func TestFullCoverLeavesANetFigureWithoutTheGrossNoise(t *testing.T) {
	out := computed(t, "paths = 40000\n"+policy("p", "units = ['x']\ndeductible = 2\naggregate_limit = 1e12"), at(0.99), unit("x", "fixed(n=1)", "pareto(alpha=1.1, min=1)"))
	near(t, "net VaR", value(out, "ama.insurance.economic_capital"), 2, 1e-6)
	near(t, "capital at the cap", out.Capital.Value, 0.8*math.Pow(100, 1/1.1), 2e-4)
}

// A policy that is seldom reached has a small error, however noisy the relief of another.
func TestAStudyComparesOnTheSamePaths(t *testing.T) {
	text := "paths = 20000\n" + policy("other", "units = ['x']\ndeductible = 0\nlimit = 50\naggregate_limit = 300") + policy("p", "units = ['x']\ndeductible = 300\naggregate_limit = 500") +
		"[deductible_study]\npolicy = 'p'\ndeductibles = [300, 900]\n"
	out := computed(t, text, comparing(at(0.99)), unit("x", "poisson(mean=3)", "exponential(mean=100)"))
	if saved := out.Results.Value("ama.deductible.saved@900"); saved.Error >= out.EconomicRelief.Error/2 {
		t.Errorf("the saving at 900 has an error of %v, and the whole relief %v", saved.Error, out.EconomicRelief.Error)
	}
}

// One exponential loss with unlimited cover leaves min(X, d).
func TestDeductibleStudy(t *testing.T) {
	quantile := -100 * math.Log(0.01)
	text := policy("p", "units = ['x']\ndeductible = 200") + "[deductible_study]\ndeductibles = [100, 400, 500]\ncost_of_capital = 0.08\n"
	out := computed(t, text, comparing(at(0.99)), unit("x", "fixed(n=1)", "exponential(mean=100)"))
	for _, d := range []float64{100, 400} {
		recovery, suffix := 100*math.Exp(-d/100), fmt.Sprint("@", d)
		near(t, "VaR"+suffix, value(out, "ama.deductible.var"+suffix), d, 5e-4)
		near(t, "mean"+suffix, value(out, "ama.deductible.mean"+suffix), 100-recovery, 1e-8)
		near(t, "premium"+suffix, value(out, "ama.deductible.premium"+suffix), recovery+0.08*(quantile-d), 2e-3)
		near(t, "capped premium"+suffix, value(out, "ama.deductible.recognised_premium"+suffix), recovery+0.08*min(quantile-d, 0.2*quantile), 2e-3)
	}
	covers(t, out, "ama.deductible.no_saving_from", quantile, 0.03)
	out = computed(t, text+"insured_share = 0.1\npaths = 20000", comparing(at(0.99)), unit("x", "fixed(n=1)", "exponential(mean=100)"))
	near(t, "a tenth of the VaR insured", value(out, "ama.deductible.saved@100"), quantile/10, 1e-3)
}

func TestBinomialDraws(t *testing.T) {
	const draws = 20_000
	for _, law := range []dist.Binomial{{N: 3, P: 0.01}, {N: 40, P: 0.3}, {N: 500, P: 0.9}, {N: 30_000, P: 0.2}} {
		stream, sample := random.NewKey(1, "binomial").Path(law.N), make([]int, draws)
		for i := range sample {
			sample[i] = binomial(&stream, law.N, law.P)
		}
		slices.Sort(sample)
		for _, level := range []float64{0.05, 0.5, 0.98} {
			k := law.Quantile(level)
			below, _ := slices.BinarySearch(sample, k+1)
			if p := law.CDF(k); math.Abs(float64(below)/draws-p) > 4*math.Sqrt(p*(1-p)/draws)+1e-9 {
				t.Errorf("%s: %d of %d draws are at most %d", law, below, draws, k)
			}
		}
	}
}

// The sum of n exponential losses is a gamma.
func TestBulkSums(t *testing.T) {
	for _, n := range []int{5, 100, 1024, 300_001} {
		b, stream := newBulk(dist.Exponential{Scale: 1}, float64(n)), random.NewKey(1, "bulk").Path(n)
		sample := make([]float64, 40_000)
		for i := range sample {
			sample[i] = b.draw(&stream, n)
		}
		for _, level := range []float64{0.01, 0.5, 0.999} {
			got, want := compound.SampleVaR(sample, level), dist.Gamma{Shape: float64(n), Scale: 1}.Quantile(level)
			near(t, fmt.Sprint(n, " losses at ", level), got.Value, want, 2*got.Error/want)
		}
	}
}

func TestTheErrorOfAReliefCoversTheTruthAtItsRate(t *testing.T) {
	const runs = 40
	x := unit("x", "poisson(mean=4)", "lognormal(mu=0, sigma=1)")
	terms := "units = ['x']\ndeductible = 3\nlimit = 4"
	truth, missed := computed(t, policy("p", terms), at(0.98), x).EconomicRelief.Value, 0
	for seed := range runs {
		settings := at(0.98)
		settings.Seed = uint64(seed)
		if relief := computed(t, "paths = 10000\n"+policy("p", terms+"\naggregate_limit = 1e9"), settings, x).EconomicRelief; math.Abs(relief.Value-truth) > relief.Error {
			missed++
		}
	}
	if missed > 6 {
		t.Errorf("%d of %d intervals at 95%% miss the truth", missed, runs)
	}
}
