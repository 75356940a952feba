package reserve

import (
	"context"
	"math"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/wording"
)

// taylorAshe is the increments of Taylor and Ashe (1983), on which Mack (1993)
// and England and Verrall (1999, 2002) publish their figures.
const taylorAshe = `
357848 766940 610542 482940 527326 574398 146342 139950 227229 67948
352118 884021 933894 1183289 445745 320996 527804 266172 425046
290507 1001799 926219 1016654 750816 146923 495992 280405
310608 1108250 776189 1562400 272482 352053 206286
443160 693190 991983 769488 504851 470639
396132 937085 847498 805037 705960
440832 847631 1131398 1063269
359480 1061648 1443370
376686 986608
344014`

// merzWuthrich is the cumulative payments of Merz and Wüthrich (2008), table 2.
const merzWuthrich = `
2202584 3210449 3468122 3545070 3621627 3644636 3669012 3674511 3678633
2350650 3553023 3783846 3840067 3865187 3878744 3898281 3902425
2321885 3424190 3700876 3798198 3854755 3878993 3898825
2171487 3165274 3395841 3466453 3515703 3548422
2140328 3157079 3399262 3500520 3585812
2290664 3338197 3550332 3641036
2148216 3219775 3428335
2143728 3158581
2144738`

// grid makes a long triangle from lines of amounts. Origins count from first,
// developments from 1; "-" is a blank, and "tail=x" a tail.
func grid(amounts string, first int, lines string) *dataset.Set {
	var rows [][]string
	for i, line := range strings.Split(strings.TrimSpace(lines), "\n") {
		for j, cell := range strings.Fields(line) {
			development := strconv.Itoa(j + 1)
			if rest, isTail := strings.CutPrefix(cell, "tail="); isTail {
				development, cell = tailName, rest
			}
			if cell == "-" {
				cell = ""
			}
			rows = append(rows, []string{strconv.Itoa(first + i), development, cell})
		}
	}
	return long(amounts, rows...)
}

func long(amounts string, rows ...[]string) *dataset.Set {
	return dataset.InMemory("paid", dataset.Triangle, []string{"origin", "development", amounts}, rows...)
}

func analyse(t testing.TB, set *dataset.Set, settings Settings, zero curve.Curve) *Analysis {
	t.Helper()
	triangle, err := Read(set, settings, 0)
	if err != nil {
		t.Fatal(err)
	}
	analysis, err := Analyse(triangle, settings, zero)
	if err != nil {
		t.Fatal(err)
	}
	return analysis
}

func results(t *testing.T, a *Analysis) *figure.Results {
	t.Helper()
	if a.settings.Replications == nil {
		a.settings.Replications = new(20_000)
	}
	if err := a.Bootstrap(context.Background(), random.NewKey(1, "test")); err != nil {
		t.Fatal(err)
	}
	r := a.Results()
	if r.Has("not-computable") {
		t.Fatalf("a figure is not finite: %v", r.Findings)
	}
	for _, f := range r.Figures {
		for _, input := range f.Inputs {
			if _, found := r.Figure(input); !found {
				t.Errorf("%s has the unknown input %s", f.ID, input)
			}
		}
	}
	for _, f := range r.Findings {
		if text := wording.English().Write(f.Message); strings.ContainsAny(text, "[{") {
			t.Errorf("finding %s reads %q", f.Code, text)
		}
	}
	return r
}

func near(t *testing.T, r *figure.Results, id string, want, slack float64) {
	t.Helper()
	if got, ok := r.Value("reserve." + id).Float(); !ok || math.Abs(got-want) > slack {
		t.Errorf("%s = %q, want %g ± %g", id, r.Value("reserve."+id).Raw, want, slack)
	}
}

func TestTaylorAsheAsPublished(t *testing.T) {
	r := results(t, analyse(t, grid("incremental", 1, taylorAshe), Settings{}, nil))
	near(t, r, "total", 18_680_856, 1)
	near(t, r, "mack_se", 2_447_095, 1)
	for i, want := range []float64{75_535, 121_699, 133_549, 261_406, 411_010, 558_317, 875_328, 971_258, 1_363_155} {
		near(t, r, "origin."+strconv.Itoa(i+2)+".mack_se", want, 1)
	}
	near(t, r, "one_year_se", 1_778_968, 1)
	near(t, r, "odp.scale", 52_601.36, 0.01)
	near(t, r, "odp.se", 2_945_646, 30)
	near(t, r, "origin.2.odp_se", 110_099, 2)
	near(t, r, "origin.10.odp_se", 1_980_091, 20)
	near(t, r, "bootstrap.mean", 18_854_260, 120_000)
	near(t, r, "bootstrap.sd", 3_006_133, 80_000)
}

func TestMerzWuthrichAsPublished(t *testing.T) {
	r := results(t, analyse(t, grid("cumulative", 0, merzWuthrich), Settings{}, nil))
	near(t, r, "total", 2_237_826, 1)
	near(t, r, "one_year_se", 81_080, 1)
	near(t, r, "mack_se", 108_401, 1)
	near(t, r, "origin.8.one_year_se", 53_320, 2)
	near(t, r, "origin.8.mack_se", 69_552, 2)
}

// The figures are those of R's glm(family = quasipoisson), summary and rstandard.
func TestGLMAgreesWithR(t *testing.T) {
	a := analyse(t, grid("incremental", 1, taylorAshe), Settings{}, nil)
	r := results(t, a)
	near(t, r, "odp.intercept", 12.506405, 1e-6)
	near(t, r, "odp.intercept.se", 0.172923, 1e-6)
	near(t, r, "odp.origin.10", 0.242033, 1e-6)
	near(t, r, "odp.origin.10.se", 0.427560, 1e-6)
	near(t, r, "odp.development.10", -1.379907, 1e-6)
	near(t, r, "odp.development.10.se", 0.896685, 1e-6)
	near(t, r, "odp.scaled_deviance", 36.17804, 1e-5)
	g, _ := newGLM(a.ladder)
	residuals := g.residuals()
	if len(residuals) != 53 || math.Abs(residuals[0].value-0.800554) > 1e-5 {
		t.Errorf("%d residuals, the first %v", len(residuals), residuals[0])
	}
}

// Garcia (2004) publishes the GLM of this motor triangle at 2002 prices.
func TestRestatedTriangleWithATail(t *testing.T) {
	set := grid("incremental", 1999, "8055436 4150982 765254 508422 tail=859873\n9407745 4568407 1179941\n11618213 4473266\n15533663")
	index := dataset.InMemory("price_index", dataset.PriceIndex, []string{"date", "value"},
		[]string{"1999-12-31", "100"}, []string{"2000-12-31", "102.3"}, []string{"2001-12-31", "105.369"}, []string{"2002-12-31", "108.53"})
	settings := Settings{Inflation: 0.03}
	triangle, err := Read(set, settings, calendar.MonthOf(2002, 12))
	if err != nil {
		t.Fatal(err)
	}
	if err := triangle.Restate(index, calendar.MonthOf(2002, 12)); err != nil {
		t.Fatal(err)
	}
	a, err := Analyse(triangle, settings, curve.Curve{{Years: 1, Rate: 0.026655}, {Years: 2, Rate: 0.027319}, {Years: 3, Rate: 0.030241}, {Years: 4, Rate: 0.032983}})
	if err != nil {
		t.Fatal(err)
	}
	r := results(t, a)
	near(t, r, "odp.origin.2002", 0.5434, 1e-4)
	near(t, r, "odp.development.3", -2.2827, 1e-4)
	near(t, r, "odp.scaled_deviance", 3.018, 1e-3)
	near(t, r, "origin.1999", 859_873, 1e-3)
	near(t, r, "present_value", 16_153_400, 50)
	near(t, r, "bootstrap.present_value.sd", 2_133_376, 60_000)
}

func TestSmallTriangles(t *testing.T) {
	for name, c := range map[string]struct {
		lines    string
		total    float64
		findings string
	}{
		"a true zero":         {"0 100 110\n100 200\n50", 135, "no-mack"},
		"salvage":             {"100 150 135\n100 150\n100", 20, "no-glm"},
		"not square":          {"100 150 165\n200 300", 30, "no-latest-origin"},
		"more origins":        {"100 150\n100 130\n200 280\n50", 20, ""},
		"no late development": {"100 200 200 200\n110 220 220\n120 240\n130", 130, "no-glm perfect-fit"},
		"a zero divisor":      {"0 0 0\n100 150\n200", 100, "zero-divisor no-mack no-bootstrap"},
		"run off":             {"100 150 150\n80 120\n0", 0, "nothing-paid nothing-outstanding"},
		"long settled":        {"0 0 0 0\n8 21 21\n0 0\n0", 0, "zero-divisor nothing-outstanding no-mack"},
		"empty":               {"0 0 0\n0 0\n0", 0, "no-payments no-mack no-glm no-bootstrap"},
		"all recovered":       {"5 9 0\n10 20\n10", -30, "factor-not-positive negative-reserve no-duration"},
		"a cumulative tail":   {"100 200 tail=220\n100", 140, "cumulative-tail"},
		"an outstanding tail": {"100 200 tail=20\n100", 140, "cumulative-tail"},
	} {
		t.Run(name, func(t *testing.T) {
			r := results(t, analyse(t, grid("cumulative", 2020, c.lines), Settings{Replications: new(1000)}, nil))
			near(t, r, "total", c.total, 1e-9)
			for code := range strings.FieldsSeq(c.findings) {
				if !r.Has(code) {
					t.Errorf("no finding %s among %v", code, r.Findings)
				}
			}
		})
	}
}

func TestNoDevelopmentIsNullAndNotZero(t *testing.T) {
	for _, lines := range []string{"0 0 0\n0 0\n50", "50"} {
		r := results(t, analyse(t, grid("cumulative", 2020, lines), Settings{}, nil))
		for _, id := range []string{"total", "present_value", "mack_se", "one_year_se", "odp.se", "bootstrap.sd"} {
			if f, found := r.Figure("reserve." + id); !found || !f.Value.IsNull() || !r.Has("no-development") {
				t.Errorf("%q: %s = %v", lines, id, f.Value)
			}
		}
	}
}

func TestAnExplodingBootstrapIsReported(t *testing.T) {
	r := results(t, analyse(t, grid("incremental", 2020, "1 30 2 9 4\n8 3 40 1\n1 90 5\n2 4\n30"), Settings{}, nil))
	if !r.Has("bootstrap-exploded") || !r.Value("reserve.bootstrap.mean").IsNull() || r.Value("reserve.total").IsNull() {
		t.Errorf("mean %v, findings %v", r.Value("reserve.bootstrap.mean"), r.Findings)
	}
}

func TestTailFactor(t *testing.T) {
	set := grid("incremental", 1, taylorAshe)
	r := results(t, analyse(t, set, Settings{TailFactor: new(1.05)}, nil))
	near(t, r, "total", 1.05*53_038_946-34_358_090, 2)
	near(t, r, "mack_se", 1.05*2_447_095, 2)
	near(t, r, "calendar.20", 0.05*4_969_825, 1)
	spread, _ := r.Value("reserve.odp.se").Float()
	near(t, r, "bootstrap.sd", spread, 0.04*spread)

	// Factors of 1 + 2^-j go on to the q-Pochhammer product (-1/16; 1/2).
	geometric := grid("cumulative", 1, "64 128 192 240 270\n64 128 192 240\n64 128 192\n64 128\n64")
	near(t, results(t, analyse(t, geometric, Settings{ExtrapolateTail: true}, nil)), "tail_factor", 4.768462058062743/(270.0/64), 1e-8)
}

func TestQuarterlyDiscounting(t *testing.T) {
	set := long("cumulative", []string{"2024Q4", "0", "100"}, []string{"2024Q4", "1", "200"}, []string{"2024Q4", "2", "300"},
		[]string{"2025Q1", "0", "10"}, []string{"2025Q1", "1", "20"}, []string{"2025Q2", "0", "1"})
	r := results(t, analyse(t, set, Settings{Inflation: 0.02}, curve.Flat(0.1)))
	first, second := 11*math.Pow(1.02/1.1, 0.25), math.Pow(1.02/1.1, 0.5)
	near(t, r, "calendar.2025-09", 11, 1e-9)
	near(t, r, "present_value", first+second, 1e-6)
	near(t, r, "duration", (0.25*first+0.5*second)/(first+second), 1e-8)
	near(t, r, "unwind", 11*math.Pow(1.02, 0.25)+math.Pow(1.02, 0.5)-first-second, 1e-7)
}

// The one-year error of a quarterly triangle spans four diagonals. It is
// checked by simulating Mack's model, with parameter noise, and refitting.
func TestOneYearErrorOfAQuarterlyTriangle(t *testing.T) {
	a := analyse(t, grid("cumulative", 0, merzWuthrich), Settings{Per: "quarter"}, nil)
	m, key := newMack(a.ladder), random.NewKey(1, "cdr")
	const years = 20_000
	squares := 0.0
	for year := range years {
		stream := key.Path(year)
		levels := make([]float64, len(a.origins))
		for j := range a.factors {
			sigma := math.Sqrt(m.variances[j])
			truth := a.factors[j] + sigma/math.Sqrt(a.divisors[j])*stream.Normal()
			above, below := a.factors[j]*a.divisors[j], a.divisors[j]
			var waiting []int
			for i := range levels {
				switch ahead := j + 1 - a.paidTo(i); {
				case ahead < 0:
					levels[i] = a.paid(i)
				case ahead >= 4:
					waiting = append(waiting, i)
				default:
					if ahead == 0 {
						levels[i] = a.paid(i)
					}
					below += levels[i]
					levels[i] = truth*levels[i] + sigma*math.Sqrt(levels[i])*stream.Normal()
					above += levels[i]
				}
			}
			for _, i := range waiting {
				levels[i] *= above / below
			}
		}
		change := sum(levels) - a.overOrigins(a.paid) - a.overOrigins(a.reserve)
		squares += change * change
	}
	if got, want := m.oneYearError(allOrigins), math.Sqrt(squares/years); math.Abs(got/want-1) > 0.015 || got >= m.ultimateError(allOrigins) {
		t.Errorf("one-year error %g, simulated %g, to ultimate %g", got, want, m.ultimateError(allOrigins))
	}
}

// Dirty triangles of any shape give figures or reasons, and never a NaN.
func TestRandomDirtyTriangles(t *testing.T) {
	key := random.NewKey(1, "dirty")
	for trial := range 300 {
		stream := key.Path(trial)
		origins, width, zeros := 1+stream.IntN(6), 1+stream.IntN(6), stream.Uniform()
		var lines strings.Builder
		for i := range origins {
			for range min(width, max(origins, width)-i) {
				amount := stream.IntN(12) - 3
				if stream.Uniform() < zeros {
					amount = 0
				}
				lines.WriteString(strconv.Itoa(amount) + " ")
			}
			if i == 0 && trial%5 == 0 {
				lines.WriteString("tail=3")
			}
			lines.WriteString("\n")
		}
		r := results(t, analyse(t, grid("incremental", 2000, lines.String()), Settings{Replications: new(1000)}, curve.Flat(0.02)))
		for id, reason := range map[string]bool{
			"total": r.Has("no-development"), "mack_se": r.Has("no-mack"), "one_year_se": r.Has("no-mack") || r.Has("no-one-year-error"), "odp.se": r.Has("no-glm"),
			"bootstrap.sd": r.Has("no-bootstrap") || r.Has("bootstrap-exploded"),
		} {
			if r.Value("reserve."+id).IsNull() != reason {
				t.Errorf("%s is %v with the findings %v of\n%s", id, r.Value("reserve."+id), r.Findings, &lines)
			}
		}
	}
}

func TestBootstrapIgnoresTheNumberOfWorkers(t *testing.T) {
	run := func(workers int) *figure.Results {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
		return results(t, analyse(t, grid("incremental", 1, taylorAshe), Settings{Replications: new(3000)}, nil))
	}
	if !reflect.DeepEqual(run(1), run(5)) {
		t.Error("the results differ")
	}
}

func BenchmarkBootstrapTaylorAshe(b *testing.B) {
	a, key := analyse(b, grid("incremental", 1, taylorAshe), Settings{Replications: new(10_000)}, nil), random.NewKey(1, "bench")
	for b.Loop() {
		if err := a.Bootstrap(context.Background(), key); err != nil {
			b.Fatal(err)
		}
	}
}
