package copula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Matrix is a correlation matrix, row by row.
type Matrix [][]float64

// eigenSlack forgives the rounding in a matrix that is only just valid.
const eigenSlack = 1e-10

// Equal is the matrix of n risks that all have the same correlation.
func Equal(n int, rho float64) Matrix {
	m := make(Matrix, n)
	for i := range m {
		m[i] = slices.Repeat([]float64{rho}, n)
		m[i][i] = 1
	}
	return m
}

// Named builds and checks the matrix of a model file's table, such as
// a = { b = 0.3 }. Pairs that it leaves out take rest; with no rest they are
// refused. Faults are placed under key.
func Named(key string, table map[string]map[string]float64, names []string, rest *float64) (Matrix, error) {
	var faults fault.List
	m := Equal(len(names), math.NaN())
	for _, row := range slices.Sorted(maps.Keys(table)) {
		for _, column := range slices.Sorted(maps.Keys(table[row])) {
			at, rho := key+"."+row+"."+column, table[row][column]
			switch i, j := slices.Index(names, row), slices.Index(names, column); {
			case i < 0:
				faults.Add(fault.AtKey(at, "nothing is called "+row, fault.Suggest(row, names)))
			case j < 0:
				faults.Add(fault.AtKey(at, "nothing is called "+column, fault.Suggest(column, names)))
			case !math.IsNaN(m[i][j]) && m[i][j] != rho:
				faults.Add(fault.AtKey(at, fmt.Sprintf("this correlation is already %g", m[i][j]), "give each pair once"))
			default:
				m[i][j], m[j][i] = rho, rho
			}
		}
	}
	for i := range m {
		for j := i + 1; j < len(m); j++ {
			switch {
			case !math.IsNaN(m[i][j]):
			case rest != nil:
				m[i][j], m[j][i] = *rest, *rest
			default:
				faults.Add(fault.AtKey(key, "there is no correlation for "+names[i]+" and "+names[j], "add it, or give the copula a rho for the pairs left out"))
			}
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	return m, fault.Under(key, m.Check())
}

// Check refuses what is not a correlation matrix.
func (m Matrix) Check() error {
	for i, row := range m {
		if len(row) != len(m) {
			return fault.New(fmt.Sprintf("row %d of the matrix has %d entries, not %d", i+1, len(row), len(m)), "make it square")
		}
		for j, rho := range row[:i+1] {
			at := fmt.Sprintf("rho in row %d, column %d is %g", i+1, j+1, rho)
			switch {
			case i == j && rho != 1:
				return fault.New(at, "put 1 on the diagonal")
			case !(math.Abs(rho) <= 1):
				return fault.New(at+", which is out of range", "give a correlation between -1 and 1")
			case math.Abs(rho-m[j][i]) > eigenSlack:
				return fault.New(fmt.Sprintf("%s, but its mirror image is %g", at, m[j][i]), "make the matrix symmetric")
			}
		}
	}
	if least := m.leastEigenvalue(); least < -eigenSlack {
		return fault.New(fmt.Sprintf("the correlation matrix is not positive semi-definite: its least eigenvalue is %.3g", least),
			"no risks can have these correlations together, so move the strongest towards zero")
	}
	return nil
}

func (m Matrix) eigen() (values []float64, vectors *mat.Dense) {
	var eigen mat.EigenSym
	vectors = &mat.Dense{}
	if len(m) == 0 || !eigen.Factorize(mat.NewSymDense(len(m), slices.Concat(m...)), true) {
		return nil, vectors
	}
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

func (m Matrix) leastEigenvalue() float64 {
	if values, _ := m.eigen(); values != nil {
		return values[0]
	}
	return 0
}

// Nearest returns a symmetric matrix with a unit diagonal as it is if it is
// valid. Otherwise it returns the nearest valid one, by Higham's alternating
// projections, and the largest change in an entry.
func (m Matrix) Nearest() (nearest Matrix, moved float64) {
	if m.leastEigenvalue() >= -eigenSlack {
		return m, 0
	}
	const rounds, settled = 500, 1e-8
	n := len(m)
	shifted, definite := make(Matrix, n), m
	for i := range m {
		shifted[i] = slices.Clone(m[i])
	}
	// With Dykstra's correction, only the diagonal of the matrix to be
	// projected ever changes.
	for range rounds {
		definite = shifted.floored()
		gap := 0.0
		for i := range m {
			shifted[i][i] += 1 - definite[i][i]
			gap = max(gap, math.Abs(1-definite[i][i]))
		}
		if gap < settled {
			break
		}
	}
	nearest = Equal(n, 0)
	for i := range m {
		for j := range i {
			rho := figure.Round(definite[i][j]/math.Sqrt(definite[i][i]*definite[j][j]), parameterDigits)
			nearest[i][j], nearest[j][i] = rho, rho
			moved = max(moved, math.Abs(rho-m[i][j]))
		}
	}
	return nearest, moved
}

// floored raises the eigenvalues far enough above zero to survive rounding.
func (m Matrix) floored() Matrix {
	const floor = 1e-6
	values, vectors := m.eigen()
	out := Equal(len(m), 0)
	for i := range out {
		for j := range i + 1 {
			sum, left, right := 0.0, vectors.RawRowView(i), vectors.RawRowView(j)
			for k, value := range values {
				sum += float64(max(value, floor) * left[k] * right[k])
			}
			out[i][j], out[j][i] = sum, sum
		}
	}
	return out
}

// Cholesky is the lower triangle L of a valid matrix, with L L' = m. Row i has
// i+1 entries. A singular matrix gives columns of zeros.
func (m Matrix) Cholesky() [][]float64 {
	lower := make([][]float64, len(m))
	for i := range m {
		lower[i] = make([]float64, i+1)
		for j := range lower[i] {
			rest := m[i][j]
			for k := range j {
				rest -= float64(lower[i][k] * lower[j][k])
			}
			switch {
			case i == j && rest > eigenSlack:
				lower[i][i] = math.Sqrt(rest)
			case i != j && lower[j][j] > 0:
				lower[i][j] = rest / lower[j][j]
			}
		}
	}
	return lower
}

func (m Matrix) String() string {
	rows := make([]string, len(m))
	for i, row := range m {
		entries := make([]string, len(row))
		for j, rho := range row {
			entries[j] = number(rho)
		}
		rows[i] = "[" + strings.Join(entries, ", ") + "]"
	}
	return "[" + strings.Join(rows, ", ") + "]"
}
