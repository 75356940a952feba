package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"regcap/internal/figure"
)

// objective is a mean log-likelihood, in coordinates that are free of units
// and of bounds and in which a step of 1 is a large one.
type objective func(at []float64) float64

// summit is where a climb ended.
type summit struct {
	at    []float64
	value float64
	// flattest is the least downward curvature there. It is about zero or less
	// on a ridge that never stops rising.
	flattest float64
}

const (
	probe    = 1e-3
	maxSteps = 200
)

// climb maximises by Newton's method. Curvature is taken by its size, so that a
// step goes uphill anywhere, and a step is limited to where that has proved true.
func climb(f objective, start []float64) summit {
	top := summit{at: slices.Clone(start), value: f(start)}
	if !figure.IsFinite(top.value) {
		return summit{at: top.at, value: -inf}
	}
	if len(start) == 0 {
		return summit{value: top.value, flattest: inf}
	}
	reach := 1.0
	next := make([]float64, len(start))
	for range maxSteps {
		gradient, curvature, ok := derivatives(f, top.at, top.value, probe)
		for h := probe / 10; !ok && h > 1e-7; h /= 10 {
			gradient, curvature, ok = derivatives(f, top.at, top.value, h)
		}
		if !ok {
			return summit{at: top.at, value: top.value}
		}
		axes, bends := principalAxes(curvature, len(start))
		top.flattest = slices.Min(bends)
		for {
			length, gain := newtonStep(next, top.at, gradient, axes, bends, reach)
			if gain < 1e-15 {
				// The gain is below what f can show, but the gradient still points the way.
				if length < 1e-5 {
					copy(top.at, next)
				}
				return top
			}
			if value := f(next); value > top.value {
				if value-top.value > gain/2 {
					reach = min(max(reach, 2*length), 8)
				}
				copy(top.at, next)
				top.value = value
				if length < 1e-5 && length < reach/2 {
					return top
				}
				break
			}
			if reach = length / 4; !(reach > 1e-9) {
				return top
			}
		}
	}
	return top
}

// newtonStep fills next, and gives the longest move and the gain expected.
func newtonStep(next, at, gradient []float64, axes [][]float64, bends []float64, reach float64) (length, gain float64) {
	copy(next, at)
	for i, axis := range axes {
		var slope float64
		for j, g := range gradient {
			slope += g * axis[j]
		}
		move := max(min(slope/max(math.Abs(bends[i]), 1e-12), reach), -reach)
		for j := range next {
			next[j] += move * axis[j]
		}
		length, gain = max(length, math.Abs(move)), gain+slope*move/2
	}
	return length, gain
}

// derivatives are the gradient and minus the Hessian, by differences that are
// of the fourth order but for the mixed terms.
func derivatives(f objective, at []float64, value, h float64) (gradient, curvature []float64, ok bool) {
	n := len(at)
	gradient, curvature = make([]float64, n), make([]float64, n*n)
	x, rough := slices.Clone(at), make([]float64, n)
	moved := func(i, j int, by float64) float64 {
		x[i], x[j] = at[i]+by, at[j]+by
		change := f(x) - value
		x[i], x[j] = at[i], at[j]
		return change
	}
	for i := range n {
		up, down, farUp, farDown := moved(i, i, h), moved(i, i, -h), moved(i, i, 2*h), moved(i, i, -2*h)
		gradient[i] = (8*(up-down) - (farUp - farDown)) / (12 * h)
		curvature[i*n+i] = (farUp + farDown - 16*(up+down)) / (12 * h * h)
		rough[i] = up + down
		for j := range i {
			mixed := (rough[i] + rough[j] - moved(i, j, h) - moved(i, j, -h)) / (2 * h * h)
			curvature[i*n+j], curvature[j*n+i] = mixed, mixed
		}
	}
	return gradient, curvature, !slices.ContainsFunc(curvature, func(c float64) bool { return !figure.IsFinite(c) })
}

// principalAxes are a symmetric matrix's eigenvectors and eigenvalues.
func principalAxes(m []float64, n int) (axes [][]float64, bends []float64) {
	switch n {
	case 1:
		return [][]float64{{1}}, m
	case 2:
		sin, cos := math.Sincos(math.Atan2(2*m[1], m[0]-m[3]) / 2)
		middle, radius := (m[0]+m[3])/2, math.Hypot((m[0]-m[3])/2, m[1])
		return [][]float64{{cos, sin}, {-sin, cos}}, []float64{middle + radius, middle - radius}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, m), true) {
		return nil, []float64{0}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i := range n {
		axes = append(axes, mat.Col(nil, i, &vectors))
	}
	return axes, eigen.Values(nil)
}

// climbBest climbs from the few highest of many starts.
func climbBest(f objective, starts [][]float64, few int) summit {
	if len(starts) > few {
		ranked := make([]summit, len(starts))
		for i, start := range starts {
			if ranked[i] = (summit{at: start, value: f(start)}); !figure.IsFinite(ranked[i].value) {
				ranked[i].value = -inf
			}
		}
		slices.SortStableFunc(ranked, func(a, b summit) int { return cmp.Compare(b.value, a.value) })
		starts = nil
		for _, start := range ranked[:few] {
			starts = append(starts, start.at)
		}
	}
	best := climb(f, starts[0])
	for _, start := range starts[1:] {
		if top := climb(f, start); top.value > best.value+1e-13 {
			best = top
		}
	}
	return best
}

// climbPeaks scans one coordinate, and climbs the highest peak that has lower
// ground on both sides. Its value is -Inf if there is none.
func climbPeaks(f objective, from, to, step float64) summit {
	best := summit{at: []float64{from}, value: -inf}
	before, here := inf, inf
	for t := from; t <= to+step; t += step {
		after := f([]float64{t})
		if here > before+1e-13 && here >= after {
			if top := climb(f, []float64{t - step}); top.value > best.value {
				best = top
			}
		}
		before, here = here, after
	}
	return best
}

// standardErrors invert the information of n points. They are nil unless two
// step sizes agree on them.
func standardErrors(f objective, at []float64, n float64) []float64 {
	value := f(at)
	withStep := func(h float64) []float64 {
		_, fine, ok := derivatives(f, at, value, h)
		_, coarse, ok2 := derivatives(f, at, value, 2*h)
		if !ok || !ok2 {
			return nil
		}
		for i := range fine {
			if i%(len(at)+1) != 0 {
				fine[i] += (fine[i] - coarse[i]) / 3
			}
		}
		axes, bends := principalAxes(fine, len(at))
		if slices.Min(bends) <= 0 {
			return nil
		}
		errors := make([]float64, len(at))
		for j := range errors {
			for i, axis := range axes {
				errors[j] += axis[j] * axis[j] / (n * bends[i])
			}
			errors[j] = math.Sqrt(errors[j])
		}
		return errors
	}
	first, second := withStep(probe), withStep(probe/3)
	if first == nil || !slices.EqualFunc(first, second, func(a, b float64) bool { return math.Abs(a-b) < standardErrorSlack*a }) {
		return nil
	}
	return first
}

// standardErrorSlack bounds the relative numerical error of a standard error.
const standardErrorSlack = 0.01
