package copula

import (
	"math"

	"regcap/internal/figure"
)

// Bounds of the search. An estimate that ends on one is reported as such.
const (
	mostFittedRho               = 0.9999
	leastFittedDF, mostFittedDF = 1, 200
	// Below this the Clayton density is unbounded, and so is the likelihood.
	leastFittedClayton = -0.5
)

func rounded(x float64) float64 { return figure.Round(x, parameterDigits) }

// observations are points of the unit cube, column by column.
type observations [][]float64

// scored is the observations on the scale of an elliptical law, with each
// column's log density.
type scored struct {
	law     student
	columns [][]float64
	margins []float64
}

func (u observations) score(law student) scored {
	s := scored{law: law, columns: make([][]float64, len(u)), margins: make([]float64, len(u))}
	type known struct{ x, score float64 }
	// Ranks repeat from column to column, and a t quantile is slow.
	seen := map[float64]known{}
	for i, column := range u {
		s.columns[i] = make([]float64, len(column))
		for row, p := range column {
			at, ok := seen[p]
			if !ok {
				at.x = law.quantile(p)
				at.score = law.marginScore(at.x)
				seen[p] = at
			}
			s.columns[i][row] = at.x
			s.margins[i] += at.score
		}
	}
	return s
}

func (s scored) pair(i, j int, rho float64) float64 {
	rho = max(-mostFittedRho, min(rho, mostFittedRho))
	return s.law.jointScore(s.columns[i], s.columns[j], rho) - s.margins[i] - s.margins[j]
}

// logLikelihood sums the log density over rows and over all pairs of columns.
func (u observations) logLikelihood(c *Copula) float64 {
	var s scored
	if c.Family().elliptical() {
		s = u.score(c.law())
	}
	sum := 0.0
	for i := range u {
		for j := i + 1; j < len(u); j++ {
			if pair := c.Pair(i, j); pair.family.elliptical() {
				sum += s.pair(i, j, pair.parameter)
			} else {
				sum += pair.logLikelihood(u[i], u[j])
			}
		}
	}
	return sum
}

func (p Pair) logLikelihood(u, v []float64) (sum float64) {
	for row := range u {
		sum += p.logDensity(u[row], v[row])
	}
	return sum
}

// estimate fills in the spec's missing parameters by maximum likelihood. An
// elliptical spec of more than two columns must already have its matrix.
func (u observations) estimate(spec Spec) (fitted Spec, atBound bool) {
	if spec.Complete() {
		return spec, false
	}
	if !spec.Family.elliptical() {
		span := spec.Family.searchSpan(len(u))
		x, atBound := maximise(func(x float64) float64 {
			spec.Theta = new(math.Sinh(x))
			return u.logLikelihood(build(spec, len(u)))
		}, math.Asinh(span[0]), math.Asinh(span[1]))
		spec.Theta = new(max(span[0], min(rounded(math.Sinh(x)), span[1])))
		return spec, atBound
	}
	if spec.Family == T && spec.DF == nil {
		x, dfAtBound := maximise(func(inverse float64) float64 {
			spec.DF = new(1 / inverse)
			if spec.Complete() {
				return u.logLikelihood(build(spec, len(u)))
			}
			s := u.score(student(*spec.DF))
			rho, _ := s.bestRho()
			return s.pair(0, 1, rho)
		}, 1.0/mostFittedDF, 1.0/leastFittedDF)
		spec.DF, atBound = new(rounded(1/x)), dfAtBound
	}
	if !spec.Complete() {
		rho, rhoAtBound := u.score(build(spec, 2).law()).bestRho()
		spec.Rho, atBound = new(rounded(rho)), atBound || rhoAtBound
	}
	return spec, atBound
}

func (s scored) bestRho() (rho float64, atBound bool) {
	edge := math.Atanh(mostFittedRho)
	x, atBound := maximise(func(x float64) float64 { return s.pair(0, 1, math.Tanh(x)) }, -edge, edge)
	return math.Tanh(x), atBound
}

// searchSpan is where theta is sought for so many margins.
func (f Family) searchSpan(margins int) [2]float64 {
	least, most := f.thetaRange()
	if margins > 2 {
		least = max(least, 0)
	} else if f == Clayton {
		least = leastFittedClayton
	}
	return [2]float64{least, most}
}

// maximise scans the interval, and then refines the best point by Brent's
// method. f may be minus infinity in places.
func maximise(f func(float64) float64, least, most float64) (x float64, atBound bool) {
	const steps = 8
	cost := func(x float64) float64 {
		if value := f(x); figure.IsFinite(value) {
			return -value
		}
		return 1e100
	}
	width, lowest := (most-least)/steps, math.Inf(1)
	for i := range steps + 1 {
		at := min(least+float64(i)*width, most)
		if value := cost(at); value < lowest {
			x, lowest = at, value
		}
	}
	x = brent(cost, max(x-width, least), min(x+width, most), x, lowest)
	const near = 1e-6
	switch {
	case x-least < near:
		return least, true
	case most-x < near:
		return most, true
	}
	return x, false
}

// brent minimises on [a, b] from the point x, by parabolas through the three
// best points where they are safe and by golden sections where not.
func brent(cost func(float64) float64, a, b, x, fx float64) float64 {
	const golden, tolerance, rounds = 0.3819660112501051, 2e-8, 100
	w, v, fw, fv := x, x, fx, fx
	var step, before float64
	for range rounds {
		if max(x-a, b-x) <= 2*tolerance {
			break
		}
		r, q := (x-w)*(fx-fv), (x-v)*(fx-fw)
		leap := ((x-w)*r - (x-v)*q) / (2 * (q - r))
		switch {
		case math.Abs(leap) < math.Abs(before)/2 && x+leap > a+tolerance && x+leap < b-tolerance:
			before, step = step, leap
		case x-a > b-x:
			before, step = a-x, golden*(a-x)
		default:
			before, step = b-x, golden*(b-x)
		}
		u := x + math.Copysign(max(math.Abs(step), tolerance), step)
		fu := cost(u)
		if fu <= fx {
			v, fv, w, fw, x, fx, u = w, fw, x, fx, u, fu, x
		} else if fu <= fw || w == x {
			v, fv, w, fw = w, fw, u, fu
		} else if fu <= fv || v == x || v == w {
			v, fv = u, fu
		}
		// u is now the worse of the two points, and so a new end.
		if u < x {
			a = u
		} else {
			b = u
		}
	}
	return x
}
