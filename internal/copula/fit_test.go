package copula

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"regcap/internal/dist"
	"regcap/internal/figure"
	"regcap/internal/wording"
)

func studied(t *testing.T, columns [][]float64, options Options) *Study {
	t.Helper()
	sample, err := NewSample(marginNames(len(columns)), columns)
	if err != nil {
		t.Fatal(err)
	}
	study, err := Fit(t.Context(), sample, options)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// The references are from R's cor.test with exact = FALSE.
func TestCorrelationsWithTies(t *testing.T) {
	x, y := []float64{1, 2, 2, 3, 5, 5, 5, 8, 9, 12, 0, 0}, []float64{2, 1, 4, 4, 3, 9, 7, 7, 6, 20, 1, 5}
	got := associate(x, y, ranks(x), ranks(y))
	for name, pair := range map[string][2]Coefficient{
		"pearson":  {got.Pearson, {0.79721324509916, 0.00189991407029}},
		"kendall":  {got.Kendall, {0.5484584409619, 0.0173525553796}},
		"spearman": {got.Spearman, {0.72647567794881, 0.00745209786624}},
	} {
		near(t, name, pair[0].Value, pair[1].Value, 1e-9)
		near(t, name+" p", pair[0].P, pair[1].P, 1e-9)
	}
}

func TestFitsFindTheGeneratingCopula(t *testing.T) {
	for _, c := range []struct {
		text    string
		margins int
	}{
		{"t(rho=0.5, df=3)", 2}, {"clayton(theta=2)", 2}, {"clayton(theta=-0.3)", 2}, {"gumbel(theta=1.8)", 2}, {"frank(theta=-5)", 2},
		{"t(rho=0.4, df=3)", 3}, {"gumbel(theta=1.5)", 3}, {"frank(theta=5)", 3},
	} {
		truth := written(t, c.text, c.margins)
		best := studied(t, drawn(truth, 1500), Options{}).Fits[0].Copula
		if best.Family() != truth.Family() {
			t.Errorf("%s: the best is %s", c.text, best)
			continue
		}
		near(t, c.text+" tau", best.Pair(0, 1).Tau(), truth.Pair(0, 1).Tau(), 0.04)
		if best.Family() == T {
			near(t, c.text+" df", *best.spec.DF, 3, 1)
		}
	}
}

func withMargins(u [][]float64) [][]float64 {
	laws := []dist.Severity{dist.Lognormal{Mu: 9, Sigma: 1.2}, dist.Gamma{Shape: 2, Scale: 300}, dist.Weibull{Shape: 0.7, Scale: 5}}
	for i, column := range u {
		for row := range column {
			column[row] = laws[i].Quantile(column[row])
		}
	}
	return u
}

func TestMarginsThenJointFit(t *testing.T) {
	for margins := 2; margins <= 3; margins++ {
		columns := withMargins(drawn(written(t, "gumbel(theta=2)", margins), 600))
		only := Options{Method: AfterMargins, Given: Spec{Family: Gumbel}, Only: true}
		after := studied(t, columns, only)
		only.Method = Jointly
		jointly := studied(t, columns, only).Fits[0]
		near(t, "theta after the margins", *after.Fits[0].Copula.spec.Theta, 2, 0.2)
		near(t, "theta jointly", *jointly.Copula.spec.Theta, 2, 0.2)
		near(t, "mu", jointly.margins[0].scale, 9, 0.15)
		if after.margins[0].family != "lognormal" || after.margins[1].family != "gamma" {
			t.Errorf("the margins are %s and %s", after.margins[0], after.margins[1])
		}
		if jointly.LogLikelihood <= after.Fits[0].LogLikelihood {
			t.Errorf("the joint likelihood %g does not beat %g", jointly.LogLikelihood, after.Fits[0].LogLikelihood)
		}
	}
}

func TestGivenParametersAreKept(t *testing.T) {
	fit := studied(t, drawn(written(t, "t(rho=0.5, df=4)", 2), 1000), Options{Given: Spec{Family: T, DF: new(4.0)}}).Of(T)
	near(t, "df", *fit.Copula.spec.DF, 4, 0)
	near(t, "rho", *fit.Copula.spec.Rho, 0.5, 0.06)
	near(t, "AIC with one parameter", fit.AIC, 2-2*fit.LogLikelihood, 1e-9)
}

func TestDistancesAgreeWithCountingEveryPoint(t *testing.T) {
	const n = 40
	study := studied(t, drawn(written(t, "clayton(theta=2)", 2), n), Options{RankBy: ByRootMeanSquare})
	r := study.sample.ranks
	for k, fit := range study.Fits {
		absolute, squares := 0.0, 0.0
		for at := range n * n {
			i, j := float64(at/n+1), float64(at%n+1)
			gap := -fit.Copula.Pair(0, 1).CDF(i/n, j/n)
			for row := range n {
				if r[0][row] <= i && r[1][row] <= j {
					gap += 1.0 / n
				}
			}
			absolute, squares = absolute+math.Abs(gap), squares+gap*gap
		}
		near(t, fit.Copula.String(), fit.MeanAbsolute, absolute/(n*n), 1e-6)
		near(t, fit.Copula.String(), fit.RootMeanSquare, math.Sqrt(squares)/n, 1e-6)
		if k > 0 && fit.RootMeanSquare < study.Fits[k-1].RootMeanSquare {
			t.Errorf("%s is ranked too low", fit.Copula)
		}
	}
}

func TestShortWideSampleIsRepairedAndReported(t *testing.T) {
	var results figure.Results
	study := studied(t, drawn(written(t, "gaussian(rho=0.3)", 12), 8), Options{})
	blocks := study.Report(&results, "", Auto)
	if !results.Has("correlation-repaired") || !results.Has("small-sample") || results.Has("not-computable") {
		t.Errorf("the findings are %v", results.Findings)
	}
	if err := study.Of(T).Copula.spec.Matrix.Check(); err != nil {
		t.Error(err)
	}
	if note := wording.English().Write(blocks[2].Table.Note); !strings.Contains(note, "8 x 8 grid") {
		t.Errorf("the note is %q", note)
	}
}

func TestDegenerateSamplesGiveNumbersOrFaults(t *testing.T) {
	rising, falling := []float64{1, 2, 3, 4, 5, 6, 7, 8}, []float64{8, 7, 6, 5, 4, 3, 2, 1}
	for _, method := range []Method{ByRanks, AfterMargins, Jointly} {
		for _, columns := range [][][]float64{{rising, rising}, {rising, falling}, {rising, rising, {0, 0, 0, 1, 0, 9, 0, 4}}} {
			var results figure.Results
			studied(t, columns, Options{Method: method}).Report(&results, "", Auto)
			if results.Has("not-computable") {
				t.Errorf("%s on %v: %v", method, columns, results.Findings)
			}
		}
	}
	if _, err := NewSample([]string{"a", "b"}, [][]float64{rising, make([]float64, 8)}); !strings.Contains(fmt.Sprint(err), "b never varies") {
		t.Errorf("a constant column gave %v", err)
	}
}
