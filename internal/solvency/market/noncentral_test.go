package market

import (
	"math"
	"testing"
)

// The quantiles are R's qchisq(pnorm(z), df, ncp), from a law piled up at zero
// to one that is nearly normal.
func TestNoncentralQuantiles(t *testing.T) {
	for _, c := range []struct {
		freedom, lambda float64
		want            [3]float64
	}{
		{0.05, 0.4, [3]float64{5.566288344e-112, 1.480996752e-05, 19.05492846}},
		{0.6, 30, [3]float64{5.871704348, 32.96333845, 89.29638399}},
		{8, 9, [3]float64{2.602552915, 18.29837612, 59.32274809}},
		{47, 0.001, [3]float64{23.14469325, 49.2808147, 96.11542118}},
		{3, 4000, [3]float64{3631.478567, 4040.042151, 4524.026456}},
		{20, 6000, [3]float64{5562.869912, 6065.603058, 6655.160014}},
	} {
		law := newNoncentral(c.freedom, c.lambda)
		for i, z := range []float64{-3, 0.3, 4} {
			if got := law.quantile(z); math.Abs(got-c.want[i]) > 2e-6*c.want[i]+1e-20 {
				t.Errorf("df %g, ncp %g, z %g: %g, want %g", c.freedom, c.lambda, z, got, c.want[i])
			}
		}
	}
}

func TestTablesInterpolateBetweenNodes(t *testing.T) {
	var exp table
	for node := range exp {
		exp[node] = math.Exp(normalAt(node) / 2)
	}
	for z := -6.0; z <= 6; z += 0.013 {
		if at := stencilAt(z); math.Abs(at.of(&exp)/math.Exp(z/2)-1) > 1e-7 {
			t.Errorf("at %g: %g", z, at.of(&exp))
		}
	}
}
