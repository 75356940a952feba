package curve

import (
	"math"
	"strings"
	"testing"

	"regcap/internal/dataset"
)

func read(rows ...[]string) (Curve, error) {
	return Read(dataset.InMemory("zero_curve", dataset.ZeroCurve, []string{"years", "rate"}, rows...))
}

func TestLinearBetweenPointsAndFlatBeyond(t *testing.T) {
	c, err := read([]string{"10", "0.04"}, []string{"2", "0.02"})
	if err != nil {
		t.Fatal(err)
	}
	for years, want := range map[float64]float64{0.5: 0.02, 2: 0.02, 4: 0.025, 10: 0.04, 30: 0.04} {
		if got := c.Shifted(0.01).Discount(years); math.Abs(got-math.Pow(1.01+want, -years)) > 1e-14 {
			t.Errorf("the discount over %g years is %g", years, got)
		}
	}
}

func TestBadCurvesAreRefused(t *testing.T) {
	for want, rows := range map[string][][]string{
		"no rows":      nil,
		"two rates":    {{"1", "0.01"}, {"1", "0.02"}},
		"scale = 0.01": {{"1", "2.5"}},
		"150 years":    {{"2030", "0.02"}},
	} {
		if _, err := read(rows...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
