package fit

import (
	"slices"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dist"
)

func mustStudyCounts(t *testing.T, families string, counts Counts, options Options) *FrequencyStudy {
	t.Helper()
	specs, err := dist.ParseList(families)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Frequency(t.Context(), counts, options, specs...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// Claims per motor policy, from Garcia (2004).
func TestWeightedTable(t *testing.T) {
	policies := Counts{{X: 0, P: 89906}, {X: 1, P: 5503}, {X: 2, P: 357}, {X: 3, P: 36}}
	s := mustStudyCounts(t, "poisson,negbin", policies, Options{Tests: TestAll})
	negbin, poisson := s.Fits[0], s.Fits[1]
	near(t, "size", negbin.parameter(t, "size").Value, 0.82177, 1e-4)
	near(t, "mean", poisson.parameter(t, "mean").Value, 0.0660216, 1e-5)
	if p, _ := poisson.PValue(ChiSquare); p != 1.0/200 {
		t.Errorf("Poisson's p-value is %g", p)
	}
	if p, _ := negbin.PValue(ChiSquare); p < 0.02 {
		t.Errorf("the negbin's p-value is %g", p)
	}
	checkReadable(t, s.Results("", 0))

	byMoments := mustStudyCounts(t, "negbin", policies, Options{Moments: true}).Best
	near(t, "variance", byMoments.Law.Variance(), 7255.0/95802-6325.0/95802*6325/95802, 1e-7)
}

func TestChiSquarePoolsCells(t *testing.T) {
	// Fair coins expect 2, 8, 12, 8 and 2, which pool to 10, 12 and 10.
	counts := Counts{{X: 0, P: 4}, {X: 1, P: 10}, {X: 2, P: 9}, {X: 3, P: 8}, {X: 4, P: 1}}
	f := mustStudyCounts(t, "binomial(n=4, p=0.5)", counts, Options{}).Best
	near(t, "chi-square", f.measured(ChiSquare), 1.6+0.75+0.1, 1e-12)
	near(t, "KS", f.measured(KS), 4.0/32, 1e-12)
}

func TestUnderdispersedCountsGetABinomial(t *testing.T) {
	var counts Counts
	for k := range 13 {
		counts = append(counts, dist.Atom{X: float64(k), P: 1000 * dist.PMF(dist.Binomial{N: 12, P: 0.4}, k)})
	}
	s := mustStudyCounts(t, "negbin", counts, Options{})
	if s.Best.Notation != "binomial(n=12, p=0.4)" || !has(s.Findings, "no-negbin") {
		t.Errorf("got %s and %v", s.Best.Notation, s.Findings)
	}
	if s := mustStudyCounts(t, "auto", Tally([]int{3, 3, 3, 3}), Options{}); s.Best.Notation != "poisson(mean=3)" || !has(s.Findings, "no-spread") {
		t.Errorf("equal counts gave %s", s.Best.Notation)
	}
}

func TestRefitOfANegBinFallsBackOnItsLimit(t *testing.T) {
	f := mustStudyCounts(t, "auto", drawCounts(t, "negbin(size=5, mean=1e6)", 500, 1), Options{Tests: TestNone}).Best
	near(t, "size", f.parameter(t, "size").Value, 5, 0.2)
	if again, err := f.Refit(Tally([]int{4, 5, 6})); err != nil || again.Notation != "poisson(mean=5)" || !again.AtBoundary {
		t.Errorf("got %v, %v", again, err)
	}
}

func TestPValuesOfCountsAreUniform(t *testing.T) {
	for _, n := range []int{60, 3000} {
		const samples = 40
		var mean float64
		for seed := range uint64(samples) {
			p, _ := mustStudyCounts(t, "poisson", drawCounts(t, "poisson(mean=4)", n, seed), Options{Tests: TestBest, Seed: seed}).Best.PValue(AD)
			mean += p / samples
		}
		near(t, "mean p-value", mean, 0.5, 0.3)
	}
}

func TestCountsThatCannotBeFitted(t *testing.T) {
	for _, counts := range []Counts{nil, Tally([]int{0, 0}), Tally([]int{7}), {{X: 1.5, P: 9}}, {{X: 1, P: -9}}} {
		if s, err := Frequency(t.Context(), counts, Options{Tests: TestNone}); err == nil {
			t.Errorf("%v gave %s", counts, s.Best.Notation)
		}
	}
}

func TestBin(t *testing.T) {
	// 5 January 2025 is a Sunday.
	dates := []calendar.Date{calendar.Day(2025, 1, 5), calendar.Day(2025, 1, 6), calendar.Day(2025, 1, 21), calendar.Day(2025, 4, 1)}
	for _, c := range []struct {
		per      Period
		from, to calendar.Date
		want     []int
	}{
		{Month, 0, 0, []int{3, 0, 0, 1}},
		{Month, calendar.Day(2024, 12, 1), calendar.Day(2025, 4, 29), []int{0, 3, 0, 0}},
		{Month, calendar.Day(2025, 1, 2), calendar.Day(2025, 5, 31), []int{0, 0, 1, 0}},
		{Week, 0, calendar.Day(2025, 1, 28), []int{1, 1, 0, 1}},
		{Day, 0, calendar.Day(2025, 1, 7), []int{1, 1, 0}},
		{Quarter, 0, 0, []int{3, 1}},
		{Year, 0, 0, []int{4}},
		{Year, calendar.Day(2025, 1, 2), 0, nil},
	} {
		if got, err := Bin(dates, c.per, c.from, c.to); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("by %s from %s to %s: got %v, %v; want %v", c.per, c.from, c.to, got, err, c.want)
		}
	}
}
