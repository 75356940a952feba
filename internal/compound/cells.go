package compound

import (
	"math"

	"regcap/internal/dist"
)

// A severity is put on a lattice by sharing each loss between the two points
// beside it, in the proportions that keep its mean. The lattice law's survival
// function at k x step is then the mean of the true one over the cell from
// there to the next point. Those means are a severity's "cells".

const (
	// degree is that of the polynomial which stands in for a smooth survival
	// function over a panel of cells.
	degree = 16
	// fewCells is the size of panel below which exact integrals are cheaper.
	fewCells = 8
	// negligible is a survival probability that no number of losses can show.
	negligible = 1e-40
)

func cellsOf(severity dist.Severity, step float64, points int) []float64 {
	cells := make([]float64, points)
	for first, end := 0, fewCells; first < points; first, end = end, min(2*end, points) {
		fillCells(severity, step, first, cells[first:end])
	}
	return cells
}

// fillCells halves a panel until a polynomial fits it or it is small, so jumps
// and kinks are integrated exactly and cost only a logarithm.
func fillCells(severity dist.Severity, step float64, first int, cells []float64) {
	from, to := float64(first)*step, float64(first+len(cells))*step
	largest := severity.Survival(from)
	if largest < negligible {
		return
	}
	if len(cells) <= fewCells {
		for i := range cells {
			cells[i] = dist.Layer(severity, float64(first+i)*step, float64(first+i+1)*step) / step
		}
		return
	}
	powers, fits := interpolate(severity.Survival, from, to, 1e-10*largest)
	if !fits {
		half := len(cells) / 2
		fillCells(severity, step, first, cells[:half])
		fillCells(severity, step, first+half, cells[half:])
		return
	}
	reach := 1 / float64(len(cells))
	c := averaged(powers, reach)
	for i := range cells {
		// Four short chains of multiplications run side by side.
		t := float64(2*i+1)*reach - 1
		t2 := t * t
		t4 := t2 * t2
		cells[i] = c[0] + t4*(c[4]+t4*(c[8]+t4*(c[12]+t4*c[16]))) +
			t*(c[1]+t4*(c[5]+t4*(c[9]+t4*c[13]))) +
			t2*(c[2]+t4*(c[6]+t4*(c[10]+t4*c[14]))+t*(c[3]+t4*(c[7]+t4*(c[11]+t4*c[15]))))
	}
}

// polynomial holds the coefficients of 1, t, t^2... for t from -1 to 1.
type polynomial [degree + 1]float64

func (p *polynomial) at(t float64) float64 {
	var sum float64
	for j := degree; j >= 0; j-- {
		sum = sum*t + p[j]
	}
	return sum
}

// cosines holds cos(pi j/degree) for a full turn, and chebyshev each Chebyshev
// polynomial.
var cosines, chebyshev = chebyshevTables()

func chebyshevTables() (turn [2 * degree]float64, basis [degree + 1]polynomial) {
	for j := range turn {
		turn[j] = math.Cos(math.Pi * float64(j) / degree)
	}
	basis[0][0], basis[1][1] = 1, 1
	for k := 2; k <= degree; k++ {
		basis[k][0] = -basis[k-2][0]
		for j := 1; j <= k; j++ {
			basis[k][j] = 2*basis[k-1][j-1] - basis[k-2][j]
		}
	}
	return turn, basis
}

// interpolate passes a polynomial through f at Chebyshev's points, and reports
// whether its last terms are within the slack.
func interpolate(f func(float64) float64, from, to, slack float64) (powers polynomial, fits bool) {
	var values [degree + 1]float64
	for j := range values {
		values[j] = f(from + (to-from)*(1+cosines[j])/2)
	}
	values[0], values[degree] = values[0]/2, values[degree]/2
	for k := degree; k >= 0; k-- {
		var term float64
		for j, value := range values {
			term += value * cosines[j*k%(2*degree)]
		}
		if term *= 2.0 / degree; k%degree == 0 {
			term /= 2
		}
		if k > degree-3 && !(math.Abs(term) <= slack) {
			return powers, false
		}
		for j := k % 2; j <= k; j += 2 {
			powers[j] += term * chebyshev[k][j]
		}
	}
	return powers, true
}

// averaged is the polynomial whose value at t is p's mean from t-reach to t+reach.
func averaged(p polynomial, reach float64) polynomial {
	var mean polynomial
	for j, term := range p {
		for i := 0; i <= j; i += 2 {
			mean[j-i] += term
			term *= reach * reach * float64((j-i)*(j-i-1)) / float64((i+2)*(i+3))
		}
	}
	return mean
}

// coarsen gives each part's cells on the lattice of twice the step.
func coarsen(fine [][]float64) [][]float64 {
	coarse := make([][]float64, len(fine))
	for i, cells := range fine {
		coarse[i] = make([]float64, len(cells)/2)
		for k := range coarse[i] {
			coarse[i][k] = (cells[2*k] + cells[2*k+1]) / 2
		}
	}
	return coarse
}
