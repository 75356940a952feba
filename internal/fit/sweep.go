package fit

import "math"

// sweep sets out[i] = f(in[i]) to about seven digits, for inputs that rise or
// fall. Where many lie close, a polynomial through a few values of f serves for
// them all, which makes a bootstrap's replicates several times cheaper.
func sweep(f func(float64) float64, in, out []float64) {
	const fewest, longest = 16, 512
	if len(in) <= fewest {
		each(f, in, out)
		return
	}
	if len(in) > longest || !interpolate(f, in, out) {
		half := len(in) / 2
		sweep(f, in[:half], out[:half])
		sweep(f, in[half:], out[half:])
	}
}

// interpolate fills out from Newton's polynomial through six Chebyshev points,
// unless its last term shows that five would not nearly have done.
func interpolate(f func(float64) float64, in, out []float64) bool {
	const tolerance = 1e-3
	const t1, t2, t3, t4 = 0.0954915028125263, 0.3454915028125263, 0.6545084971874737, 0.9045084971874737
	knots := [6]float64{0, t1, t2, t3, t4, 1}
	from, span := in[0], in[len(in)-1]-in[0]
	c := [6]float64{0: f(from), 5: f(in[len(in)-1])}
	size := min(math.Abs(c[0]), math.Abs(c[5]))
	if !(math.Abs(c[5]-c[0]) < 2*size) || span == 0 {
		return false
	}
	for i := 1; i < 5; i++ {
		c[i] = f(from + span*knots[i])
	}
	for order := 1; order < len(c); order++ {
		for i := len(c) - 1; i >= order; i-- {
			c[i] = (c[i] - c[i-1]) / (knots[i] - knots[i-order])
		}
	}
	if !(math.Abs(c[5]) < tolerance*size) {
		return false
	}
	perSpan := 1 / span
	for i, x := range in {
		t := (x - from) * perSpan
		out[i] = c[0] + t*(c[1]+(t-t1)*(c[2]+(t-t2)*(c[3]+(t-t3)*(c[4]+(t-t4)*c[5]))))
	}
	return true
}

// each is sweep with no approximation, for inputs in any order.
func each(f func(float64) float64, in, out []float64) {
	for i, x := range in {
		out[i] = f(x)
	}
}
