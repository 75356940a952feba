package copula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"regcap/internal/fault"
	"regcap/internal/random"
)

func near(t *testing.T, what string, got, want, slack float64) {
	t.Helper()
	if !(math.Abs(got-want) <= slack) {
		t.Errorf("%s = %.10g, want %.10g within %g", what, got, want, slack)
	}
}

func written(t testing.TB, text string, margins int) *Copula {
	t.Helper()
	spec, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	c, err := New(spec, margins)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func marginNames(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint("m", i))
	}
	return names
}

func drawn(c *Copula, rows int) [][]float64 {
	sampler := c.Sampler(random.NewKey(1, "test"), marginNames(c.margins))
	columns, u := make([][]float64, c.margins), make([]float64, c.margins)
	for path := range rows {
		sampler.Draw(path, u)
		for i := range columns {
			columns[i] = append(columns[i], u[i])
		}
	}
	return columns
}

var (
	smooth = []string{
		"independent()", "gaussian(rho=0.6)", "gaussian(rho=-0.4)", "t(rho=0.5, df=4)", "t(rho=-0.3, df=1.5)", "clayton(theta=2)",
		"clayton(theta=-0.3)", "gumbel(theta=1.8)", "frank(theta=6)", "frank(theta=0.5)", "frank(theta=-4)", "amh(theta=0.7)", "amh(theta=-0.8)",
	}
	extreme = []string{
		"comonotone()", "countermonotone()", "gaussian(rho=1)", "gaussian(rho=-1)", "t(rho=0.9999, df=0.5)", "clayton(theta=200)", "clayton(theta=-1)",
		"clayton(theta=-0.9)", "clayton(theta=0)", "gumbel(theta=200)", "gumbel(theta=1)", "frank(theta=200)", "frank(theta=-200)", "amh(theta=1)", "amh(theta=-1)",
	}
)

func TestDrawsFollowTheCDFAndTau(t *testing.T) {
	const rows = 20_000
	for _, text := range slices.Concat(smooth, extreme) {
		c := written(t, text, 2)
		u, pair := drawn(c, rows), c.Pair(0, 1)
		for _, at := range [][2]float64{{0.3, 1}, {1, 0.8}, {0.05, 0.05}, {0.2, 0.7}, {0.6, 0.5}, {0.97, 0.95}} {
			share := 0.0
			for row := range rows {
				if u[0][row] <= at[0] && u[1][row] <= at[1] {
					share += 1.0 / rows
				}
			}
			want := pair.CDF(at[0], at[1])
			near(t, fmt.Sprint(text, at), share, want, 4*math.Sqrt(want*(1-want)/rows)+1e-4)
		}
		near(t, text+" tau", kendall(ranks(u[0]), ranks(u[1])).Value, pair.Tau(), 0.02)
	}
}

func TestDensityIsTheDerivativeOfTheCDF(t *testing.T) {
	const h = 5e-4
	for _, text := range smooth {
		pair := written(t, text, 2).Pair(0, 1)
		for _, at := range [][2]float64{{0.2, 0.3}, {0.5, 0.5}, {0.9, 0.4}, {0.95, 0.93}} {
			u, v := at[0], at[1]
			want := pair.Mass(u-h, u+h, v-h, v+h) / (4 * h * h)
			near(t, fmt.Sprint(text, at), math.Exp(pair.logDensity(u, v)), want, 2e-4*want)
		}
	}
}

func TestEllipticalQuadrantHasSheppardsMass(t *testing.T) {
	for _, text := range []string{"gaussian(rho=0.3)", "gaussian(rho=-0.999)", "t(rho=0.8, df=2.5)"} {
		pair := written(t, text, 2).Pair(0, 1)
		near(t, text, pair.CDF(0.5, 0.5), 0.25+math.Asin(pair.parameter)/(2*math.Pi), 1e-13)
	}
	near(t, "no correlation", written(t, "gaussian(rho=0)", 2).Pair(0, 1).CDF(0.999, 0.6), 0.999*0.6, 1e-12)
}

func TestTailDependenceIsTheLimitOfTheCDF(t *testing.T) {
	const edge = 1e-7
	for _, text := range []string{"t(rho=0.5, df=4)", "clayton(theta=2)", "gumbel(theta=1.8)", "frank(theta=6)", "comonotone()"} {
		pair := written(t, text, 2).Pair(0, 1)
		lower, upper := pair.Tails()
		near(t, text+" lower", pair.CDF(edge, edge)/edge, lower, 2e-3)
		near(t, text+" upper", pair.Mass(1-edge, 1, 1-edge, 1)/edge, upper, 2e-3)
	}
}

func TestEveryPairOfManyMarginsHasItsTau(t *testing.T) {
	for _, text := range []string{
		"t(rho=[[1, 0.7, -0.2], [0.7, 1, 0.3], [-0.2, 0.3, 1]], df=3)", "gaussian(rho=[[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 1]])",
		"gaussian(rho=-0.5)", "clayton(theta=1)", "gumbel(theta=2)", "frank(theta=4)", "amh(theta=0.6)",
	} {
		c := written(t, text, 3)
		sample, err := NewSample(marginNames(3), drawn(c, 10_000))
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range sample.pairs {
			near(t, fmt.Sprint(text, p.i, p.j), p.Kendall.Value, c.Pair(p.i, p.j).Tau(), 0.025)
		}
	}
}

func TestAddingAMarginLeavesTheOthersDraws(t *testing.T) {
	for _, text := range []string{"t(rho=0.3, df=4)", "gumbel(theta=2)"} {
		two, three := drawn(written(t, text, 2), 600), drawn(written(t, text, 3), 600)
		if !slices.Equal(two[0], three[0]) || !slices.Equal(two[1], three[1]) {
			t.Errorf("%s: a third margin changed the first two", text)
		}
	}
}

func TestTabulatedCDFKeepsItsDigitsInTheTail(t *testing.T) {
	for _, law := range []student{0.5, 4, 60, student(math.Inf(1))} {
		table := newCDFTable(law)
		for u := 0.49; u > 1e-7; u *= 0.37 {
			x := []float64{law.quantile(u)}
			table.apply(x)
			near(t, fmt.Sprint(law, u), x[0], u, 1e-5*u)
		}
	}
}

func TestBadCopulasAreRefusedWithTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"gaussian(rho=1.2)":                  "between -1 and 1",
		"gumbel(theta=0.5)":                  "between 1 and",
		"t(rho=0.1, df=0)":                   "df is 0",
		"gausian(rho=0)":                     "did you mean gaussian",
		"clayton(rho=0.2)":                   "theta",
		"t(rho=0.3)":                         "lacks a parameter",
		"countermonotone()":                  "only two",
		"frank(theta=-1)":                    "negative theta",
		"gaussian(rho=-0.6)":                 "semi-definite",
		"gaussian(rho=[[1, 0.5], [0.5, 1]])": "2 rows",
		"gaussian(rho=[[1, 0.5], [0.4, 1]])": "symmetric",
		"gaussian(rho=[[1], [0.5, 1]])":      "square",
		"gaussian(rho=[[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])": "semi-definite",
	} {
		spec, err := Parse(text)
		if err == nil {
			_, err = New(spec, 3)
		}
		if _, isFault := fault.In(err); !isFault || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a fault that says %q", text, err, want)
		}
	}
}

func TestNotationReadsBack(t *testing.T) {
	for _, text := range append([]string{"auto", "t(df=4)", "gumbel", "gaussian(rho=[[1, 0.25], [0.25, 1]])"}, smooth...) {
		if spec, err := Parse(text); err != nil || spec.String() != text {
			t.Errorf("%s reads back as %s, %v", text, spec, err)
		}
	}
}

// The reference is nearPD of R's Matrix package.
func TestNearestCorrelationMatrix(t *testing.T) {
	nearest, moved := Matrix{{1, 1, 0}, {1, 1, 1}, {0, 1, 1}}.Nearest()
	near(t, "neighbours", nearest[0][1], 0.7607, 1e-4)
	near(t, "ends", nearest[0][2], 0.1573, 1e-4)
	near(t, "moved", moved, 1-0.7607, 1e-4)
	if err := nearest.Check(); err != nil {
		t.Error(err)
	}
}

func TestNamedCorrelations(t *testing.T) {
	table, names := map[string]map[string]float64{"c": {"a": 0.5}}, []string{"a", "b", "c"}
	if m, err := Named("k", table, names, new(0.1)); err != nil || m.String() != "[[1, 0.1, 0.5], [0.1, 1, 0.1], [0.5, 0.1, 1]]" {
		t.Errorf("got %v, %v", m, err)
	}
	if _, err := Named("k", table, names, nil); err == nil || !strings.Contains(err.Error(), "no correlation for a and b") {
		t.Errorf("a missing pair gave %v", err)
	}
}
