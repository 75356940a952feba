package compound

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/random"
)

var effort = flag.Int("effort", 1, "multiply the number of random models")

// chooser makes up models from a seeded stream.
type chooser struct{ random.Stream }

func newChooser(test string, i int) *chooser { return &chooser{random.NewKey(1, test).Path(i)} }

// between is uniform in the logarithm.
func (c *chooser) between(low, high float64) float64 { return low * math.Pow(high/low, c.Uniform()) }

func pick[T any](c *chooser, choices ...T) T { return choices[c.IntN(len(choices))] }

func (c *chooser) frequency(most float64) string {
	mean := c.between(0.01, most)
	return pick(c,
		fmt.Sprintf("poisson(mean=%g)", mean),
		fmt.Sprintf("poisson(mean=%g)", c.between(1, most)),
		fmt.Sprintf("negbin(size=%g, mean=%g)", c.between(0.5, 50), mean),
		fmt.Sprintf("binomial(n=%d, p=%g)", 1+int(mean), c.between(0.05, 1)),
		fmt.Sprintf("fixed(n=%d)", 1+int(mean)),
		fmt.Sprintf("discrete(0: 0.3, 1: 0.5, %d: 0.2)", 2+c.IntN(6)))
}

func (c *chooser) severity() string {
	scale := c.between(1e-3, 1e6)
	lognormal := fmt.Sprintf("lognormal(mu=%g, sigma=%g)", math.Log(scale), c.between(0.1, 2.5))
	return pick(c, lognormal,
		fmt.Sprintf("lognormal(mu=%g, sigma=%g)", math.Log(scale), c.between(1e-4, 0.1)),
		fmt.Sprintf("gamma(shape=%g, scale=%g)", c.between(0.2, 20), scale),
		fmt.Sprintf("weibull(shape=%g, scale=%g)", c.between(0.3, 4), scale),
		fmt.Sprintf("logweibull(shape=%g, scale=%g)", c.between(1.5, 4), c.between(0.5, 4)),
		fmt.Sprintf("pareto(alpha=%g, min=%g)", c.between(0.5, 5), scale),
		fmt.Sprintf("burr(alpha=%g, gamma=%g, scale=%g)", c.between(0.7, 3), c.between(0.8, 3), scale),
		fmt.Sprintf("gpd(xi=%g, scale=%g, min=%g)", 1.5*c.Uniform()-0.6, scale, scale/3),
		fmt.Sprintf("truncate(%s, min=%g, max=%g)", lognormal, scale/2, scale*c.between(2, 100)),
		fmt.Sprintf("splice(body=%s, tail=pareto(alpha=1.7, min=%g), at=%[2]g, weight=0.1)", lognormal, 2*scale),
		fmt.Sprintf("mix(0.7: %s, 0.3: discrete(0: 0.5, %g: 0.3, %g: 0.2))", lognormal, scale, 3.7*scale),
		fmt.Sprintf("discrete(%g: 0.6, %g: 0.3, %g: 0.1)", scale, scale*c.between(1, 5), scale*c.between(5, 50)),
		fmt.Sprintf("discrete(1.5: 0.6, %d: 0.3, %d: 0.1)", 2+c.IntN(5), 10+c.IntN(50)))
}

func (c *chooser) level() float64 { return pick(c, 0.05, 0.55, 0.9, 0.95, 0.99, 0.999, 0.9997) }

func TestGridErrorsCoverTheTruth(t *testing.T) {
	for i := range 150 * *effort {
		c := newChooser("cover", i)
		total := gammaTotal{model(t, c.frequency(2000), heavy)[0].Frequency, dist.Gamma{Shape: c.between(0.05, 50), Scale: c.between(1e-3, 1e6)}}
		level, options := pick(c, c.level(), 1-c.between(1e-7, 0.1)), Options{Tolerance: pick(c, 1e-2, 1e-3, 1e-4)}
		if i%5 == 0 && total.frequency.Mean() < 100 {
			options.Method = Panjer
		}
		m, result := compute(t, total.parts(), level, options)
		// The formula for the TCE is least at the true VaR, and flat around it.
		closer, _ := compute(t, total.parts(), level, Options{Tolerance: options.Tolerance / 5})
		tce := total.tceAt(closer.VaR.Value, 1-level)
		if !brackets(total.survival, m.VaR, 1-level) || !m.TCE.covers(tce, 1e-7) || options.Method != Panjer && len(result.Findings) > 0 {
			t.Errorf("model %d, %v with %+v: %+v, want a TCE of %v", i, total, options, result, tce)
		}
	}
}

// One loss has its severity's own quantiles, whatever its jumps and tail.
func TestOneLossKeepsItsLaw(t *testing.T) {
	for i := range 100 * *effort {
		c := newChooser("one", i)
		parts, level := model(t, "fixed(n=1)", c.severity()), 1-c.between(1e-6, 0.99)
		m, result := compute(t, parts, level, Options{Tolerance: pick(c, 1e-2, 1e-4)})
		want := parts[0].Severity.Quantile(level)
		tce := want + dist.StopLoss(parts[0].Severity, want)/(1-level)
		if !m.VaR.covers(want, 1e-12) || !math.IsInf(tce, 1) && !m.TCE.covers(tce, 1e-8) || has(result, "tolerance-not-met") {
			t.Errorf("model %d, %v: %+v, want %v and %v", i, parts, result, want, tce)
		}
	}
}

func TestMethodsAgree(t *testing.T) {
	for i := range 40 * *effort {
		c := newChooser("agree", i)
		parts, level := model(t, c.frequency(60), c.severity()), c.level()
		if i%4 == 0 {
			parts = append(parts, model(t, c.frequency(5), parts[0].Severity.String())...)
		}
		exact, _ := compute(t, parts, level, Options{})
		for _, other := range []struct {
			options Options
			// A simulation's 95% interval is stretched to one that all but never misses.
			stretch float64
		}{{Options{Tolerance: 1e-2}, 1}, {Options{Method: Panjer, Tolerance: 2e-3}, 1}, {Options{Method: MC, Paths: 100_000, Seed: uint64(i)}, 3}} {
			m, _ := compute(t, parts, level, other.options)
			if !(Estimate{m.VaR.Value, other.stretch*m.VaR.Error + exact.VaR.Error}).covers(exact.VaR.Value, 1e-12) {
				t.Errorf("model %d, %v at %v: %+v gives a VaR of %v, and fft %v", i, parts, level, other.options, m.VaR, exact.VaR)
			}
			if other.options.Method != MC && math.Abs(m.TCE.Value-exact.TCE.Value) > m.TCE.Error+exact.TCE.Error+1e-8*exact.TCE.Value {
				t.Errorf("model %d, %v at %v: %+v gives a TCE of %v, and fft %v", i, parts, level, other.options, m.TCE, exact.TCE)
			}
		}
	}
}

func TestTheToleranceIsMetOverTheWholeRange(t *testing.T) {
	for i := range 30 * *effort {
		c := newChooser("range", i)
		parts := model(t, pick(c, "poisson(mean=0.01)", "poisson(mean=1000000)", c.frequency(1e6)), c.severity())
		fine, result := compute(t, parts, 0.999, Options{})
		rough, err := VaR(t.Context(), parts, 0.999, 0.01)
		if err != nil || has(result, "tolerance-not-met") || math.Abs(rough.Value-fine.VaR.Value) > rough.Error+fine.VaR.Error+1e-12*rough.Value {
			t.Errorf("model %d, %v: %+v beside %v, error %v", i, parts, result, rough, err)
		}
	}
}

func TestSimulatedErrorsCoverAtTheirRate(t *testing.T) {
	const runs, paths, level = 600, 5000, 0.95
	total := gammaTotal{dist.NegBin{Size: 2, Mu: 4}, dist.Gamma{Shape: 1.5, Scale: 10}}
	truth, exact := compute(t, total.parts(), level, Options{Tolerance: 1e-6})
	sd := math.Sqrt(4*total.loss.Variance() + total.frequency.Variance()*15*15)
	sample, err := Totals(t.Context(), total.parts(), random.NewKey(1, "rate"), runs*paths)
	if err != nil {
		t.Fatal(err)
	}
	hits := map[string]float64{}
	for run := range runs {
		result := Summarise(sample[run*paths:(run+1)*paths], level)
		for name, hit := range map[string]bool{
			"mean": result.Mean.covers(exact.Mean.Value, 0),
			"sd":   result.SD.covers(sd, 0),
			"VaR":  result.Levels[0].VaR.covers(truth.VaR.Value, 0),
			"TCE":  result.Levels[0].TCE.covers(truth.TCE.Value, 0),
		} {
			if hits[name] += 0; hit {
				hits[name]++
			}
		}
	}
	for name, count := range hits {
		// The rate's own standard error is 0.009.
		if rate := count / runs; math.Abs(rate-0.95) > 0.03 {
			t.Errorf("the error of the %s covers the truth in %.3f of runs", name, rate)
		}
	}
}

func TestLawsAgreeWithTheirQuantiles(t *testing.T) {
	for i := range 20 * *effort {
		c := newChooser("law", i)
		parts := model(t, c.frequency(pick(c, 10.0, 1e5)), c.severity())
		const tolerance = 1e-3
		law, err := NewLaw(t.Context(), parts, tolerance)
		if err != nil || len(law.Findings) > 0 {
			t.Fatalf("model %d, %v: the tolerance is not met; error %v", i, parts, err)
		}
		median := law.InverseSurvival(law.Survival(0) / 2)
		for _, tail := range []float64{1 - c.between(1e-3, 0.1), c.Uniform(), c.between(1e-4, 0.1), c.between(1e-8, 1e-4)} {
			want, err := VaR(t.Context(), parts, 1-tail, tolerance)
			allowed := 2 * tolerance * max(want.Value, median)
			if tail < outerTail || len(parts[0].Severity.Atoms()) > 0 {
				allowed *= 10
			}
			if got := law.Quantile(1 - tail); err != nil || math.Abs(got-want.Value) > allowed+want.Error {
				t.Errorf("model %d, %v: the quantile at %v is %v, want %v; error %v", i, parts, 1-tail, got, want, err)
			}
		}
	}
}
