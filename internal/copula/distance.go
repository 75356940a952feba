package copula

import (
	"math"
	"slices"
)

// gridBudget bounds the points at which one copula is compared with the
// sample. Beyond it only evenly spaced lines of the n x n grid are used.
const gridBudget = 62_500

// grid holds each pair's empirical copula at the points (i/n, j/n).
type grid struct {
	sample *Sample
	// lines are the values i/n in use, and whole says that all are.
	lines []float64
	whole bool
	// heights has, for each pair, a square of len(lines) squared.
	heights [][]float64
}

func newGrid(s *Sample) *grid {
	n := s.rows()
	size := min(n, max(4, int(math.Sqrt(float64(gridBudget/len(s.pairs))))))
	g := &grid{sample: s, whole: size == n}
	steps := make([]float64, size)
	for k := range steps {
		steps[k] = float64((2*k+1)*n/(2*size) + 1)
		g.lines = append(g.lines, steps[k]/float64(n))
	}
	for _, p := range s.pairs {
		g.heights = append(g.heights, empirical(s.ranks[p.i], s.ranks[p.j], steps))
	}
	return g
}

// empirical is the share of rows whose ranks are at most each pair of steps.
func empirical(x, y, steps []float64) []float64 {
	size := len(steps)
	heights := make([]float64, size*size)
	for row := range x {
		a, _ := slices.BinarySearch(steps, x[row])
		b, _ := slices.BinarySearch(steps, y[row])
		if a < size && b < size {
			heights[a*size+b]++
		}
	}
	for a := range size {
		inRow := 0.0
		for b := range size {
			inRow += heights[a*size+b]
			heights[a*size+b] = inRow / float64(len(x))
			if a > 0 {
				heights[a*size+b] += heights[(a-1)*size+b]
			}
		}
	}
	return heights
}

// distances are the mean absolute and the root mean square gap between the
// copula and the empirical one, over all pairs.
func (g *grid) distances(c *Copula) (meanAbsolute, rootMeanSquare float64) {
	size := len(g.lines)
	quantiles, model := make([]float64, size), make([]float64, size*size)
	for a, u := range g.lines {
		quantiles[a] = c.law().quantile(inside(u))
	}
	var last Pair
	for k, p := range g.sample.pairs {
		if pair := c.Pair(p.i, p.j); pair != last {
			g.tabulate(pair, quantiles, model)
			last = pair
		}
		for at, height := range g.heights[k] {
			gap := math.Abs(height - model[at])
			meanAbsolute += gap
			rootMeanSquare += float64(gap * gap)
		}
	}
	points := float64(len(g.heights) * size * size)
	return meanAbsolute / points, math.Sqrt(rootMeanSquare / points)
}

// tabulate works out half of the square, since every family is symmetric.
func (g *grid) tabulate(pair Pair, quantiles, model []float64) {
	size := len(g.lines)
	for a, u := range g.lines {
		for b, v := range g.lines[:a+1] {
			var height float64
			if pair.family.elliptical() && u < 1 {
				height = pair.ellipticalCDF(u, v, quantiles[a], quantiles[b], quickRule)
			} else {
				height = pair.CDF(u, v)
			}
			model[a*size+b], model[b*size+a] = height, height
		}
	}
}
