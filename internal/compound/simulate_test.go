package compound

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/dist"
	"regcap/internal/random"
)

// severities has a law of every kind that the sampler treats differently.
func severities(t testing.TB) map[string]dist.Severity {
	laws := map[string]dist.Severity{}
	for name, text := range map[string]string{
		"lognormal": heavy,
		"gamma":     "gamma(shape=0.3, scale=5)",
		"pareto":    "pareto(alpha=0.5, min=1)",
		"bounded":   "truncate(" + heavy + ", min=0.5, max=40)",
		"mixture":   nava,
		"spliced":   navaSpliced,
		"speck":     "mix(0.999999: " + heavy + ", 0.000001: discrete(2: 1))",
		"gap":       "mix(0.4: truncate(" + heavy + ", max=1), 0.6: pareto(alpha=2, min=1.00001))",
		"coin":      "discrete(1: 0.37, 5: 0.63)",
		"table":     "discrete(2000: 0.55, 35000: 0.3, 100000: 0.15)",
		"atoms":     "mix(0.7: " + heavy + ", 0.3: discrete(0: 0.5, 1: 0.3, 4: 0.2))",
	} {
		laws[name] = model(t, "fixed(n=1)", text)[0].Severity
	}
	stream, history := random.NewKey(1, "history").Path(0), make([]float64, 3000)
	for i := range history {
		history[i] = math.Exp(stream.Normal())
	}
	laws["empirical"] = dist.NewEmpirical(history)
	laws["empirical body"] = dist.NewMix(
		dist.Part{Weight: 0.95, Law: laws["empirical"]},
		dist.Part{Weight: 0.05, Law: dist.GPD{Xi: 0.5, Scale: 30, Min: slices.Max(history)}})
	return laws
}

func TestSamplerInvertsEachDraw(t *testing.T) {
	key, work := random.NewKey(1, "invert"), new(scratch)
	for name, severity := range severities(t) {
		sampler := NewSampler(severity)
		for path := range 60 {
			sampler.fill(work, key, key.Sub("tail"), path, 0, chunk)
			for i, x := range work.losses[:chunk] {
				half, tail := int(work.draw(i)>>31), float64(work.draw(i)&^(1<<31))*0x1p-32
				// A float32 holds the probability to 24 bits.
				a, b := sampler.exact(half, tail*(1-2e-7)), sampler.exact(half, tail*(1+2e-7)+0x1p-32)
				if slack := min(1e-7*max(x, sampler.median), 1e-3*x); !(x >= min(a, b)-slack && x <= max(a, b)+slack) {
					t.Fatalf("%s: draw %x gives %v, want %v to %v", name, work.draw(i), x, a, b)
				}
			}
			stream := key.Path(path)
			if x := sampler.Draw(&stream); x != work.losses[0] {
				t.Fatalf("%s: Draw gives %v, and the kernel %v", name, x, work.losses[0])
			}
		}
	}
}

func TestSamplerReachesPastThirtyTwoBits(t *testing.T) {
	sampler := NewSampler(severities(t)["pareto"])
	if x, want := sampler.invert(0, 0), 0x1p130; math.Abs(x/want-1) > 1e-12 {
		t.Errorf("the loss is %v, want %v", x, want)
	}
}

func TestKernelsGiveTheSameBits(t *testing.T) {
	sampler, stream := NewSampler(severities(t)["lognormal"]), random.NewKey(1, "kernel").Path(0)
	atoms := newSteps(severities(t)["empirical body"])
	var chosen, plain scratch
	for round := range 4 * chunk {
		n := 1 + round%chunk
		stream.Fill(chosen.words[:])
		if round < chunk {
			copy(chosen.words[round%7:], []uint64{0x7fffffff_ffffffff, 0x80010000_00010000, 0x0000ffff_80000000}[:1+round%3])
		}
		plain.words = chosen.words
		same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
		a, b := evaluate(&sampler.table, &chosen, n), evaluatePlain(&sampler.table, &plain, n)
		if !same(a, b) || !slices.EqualFunc(chosen.losses[:n], plain.losses[:n], same) {
			t.Fatalf("%d losses add up to %v, and in the plain kernel to %v", n, a, b)
		}
		if !same(climb(atoms, &chosen, n), climbPlain(atoms, &plain, n)) || !slices.EqualFunc(chosen.losses[:n], plain.losses[:n], same) {
			t.Fatalf("%d atoms differ from the plain kernel's", n)
		}
		lost := stream.IntN(n)
		chosen.losses[lost], plain.losses[lost] = math.NaN(), math.NaN()
		a, missing := sweep(&chosen, n)
		b, want := sweepPlain(&plain, n)
		if a != b || !slices.Equal(chosen.missing[:missing], plain.missing[:want]) {
			t.Fatalf("a sweep of %d gives %v without %v, and the plain one %v without %v", n, a, chosen.missing[:missing], b, plain.missing[:want])
		}
	}
}

func TestCounterInvertsEachDraw(t *testing.T) {
	stream := random.NewKey(1, "count").Path(0)
	for _, text := range []string{"poisson(mean=0.01)", "poisson(mean=1000000)", channelCounts, "fixed(n=7)", "binomial(n=9, p=0.3)", "discrete(0: 0.6, 40: 0.4)"} {
		frequency := model(t, text, heavy)[0].Frequency
		counter := NewCounter(frequency)
		for i := range 300 {
			p := stream.Uniform()
			p = []float64{p, p, p * 1e-5, 1 - p*1e-5}[i%4]
			if got, want := counter.Quantile(p), frequency.Quantile(p); got != want {
				t.Fatalf("%s at %v: %d, want %d", text, p, got, want)
			}
		}
	}
}

func TestTotalsDependOnNeitherWorkersNorPaths(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	parts, key := model(t, "negbin(size=1, mean=300)", navaSpliced), random.NewKey(5, "unit")
	totals := func(workers, paths int) []float64 {
		runtime.GOMAXPROCS(workers)
		sample, err := Totals(t.Context(), parts, key, paths)
		if err != nil {
			t.Fatal(err)
		}
		return sample
	}
	one := totals(1, 10_000)
	if !slices.Equal(one, totals(7, 20_000)[:len(one)]) {
		t.Error("the totals differ")
	}
	years := newDrawer(parts[0], key.Sub("0"))
	for path, total := range one[:500] {
		// Drawn again, and in two pieces.
		count := years.count(path)
		losses := years.sampler.Append(nil, years.losses, years.tails, path, 0, min(count, 48))
		if losses = years.sampler.Append(losses, years.losses, years.tails, path, 48, count-48); len(losses) != count || math.Abs(floats.SumCompensated(losses)-total) > 1e-12*total {
			t.Fatalf("path %d drawn again has %d losses, which do not add up to %v", path, len(losses), total)
		}
	}
}

func TestSimulationSaysWhatItCannotMeasure(t *testing.T) {
	for code, severity := range map[string]string{"infinite-mean": "pareto(alpha=0.9, min=1)", "infinite-variance": "pareto(alpha=1.5, min=1)", "few-paths": heavy} {
		if _, result := compute(t, model(t, "poisson(mean=2)", severity), 0.999, Options{Method: MC, Paths: 5000}); !has(result, code) {
			t.Errorf("%s: findings %v, want %s", severity, result.Findings, code)
		}
	}
}

func TestSummariseMatchesASortedSample(t *testing.T) {
	// The worst 2.5 of ten outcomes are 9, 8 and half of a 5.
	m := Summarise([]float64{5, -1, 9, 0, 5, 2, 8, 0, 1, 1}, 0.75).Levels[0]
	if m.VaR.Value != 5 || math.Abs(m.TCE.Value-7.8) > 1e-12 || m.UL.Value != 2 {
		t.Errorf("%+v", m)
	}
	for i := range 200 {
		c := newChooser("select", i)
		sample, distinct := make([]float64, 1000*(1+c.IntN(5))), pick(c, 1, 3, 1<<40)
		for j := range sample {
			sample[j] = float64(c.IntN(distinct))
		}
		sorted := slices.Sorted(slices.Values(sample))
		sample = pick(c, sample, sorted)
		for j, m := range Summarise(sample, 0.999, 0.07, 0.5).Levels {
			if want := sorted[len(sample)/1000*[]int{999, 70, 500}[j]-1]; m.VaR.Value != want || SampleVaR(sample, m.Level) != m.VaR {
				t.Fatalf("sample %d at %v: %v, want %v", i, m.Level, m.VaR, want)
			}
		}
	}
	if broken := Summarise([]float64{1, math.NaN()}, 0.5); !math.IsNaN(broken.Levels[0].VaR.Value) {
		t.Errorf("a NaN was hidden: %+v", broken)
	}
}
