package ama

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
)

// aliasedBelow is the share of a column's length that must be left, once the
// columns before it are projected out, for its effect to be estimable.
const aliasedBelow = 1e-9

// factorLevels is one categorical regressor.
type factorLevels struct {
	name string
	// levels starts with the base, whose effect is zero.
	levels []string
	// of is each observation's index in levels.
	of []int
}

// newFactor codes observations against a base level, or against their first
// level in alphabetical order if none has the base.
func newFactor(name, base string, observed []string) factorLevels {
	levels := slices.Compact(slices.Sorted(slices.Values(observed)))
	if at := slices.Index(levels, base); at > 0 {
		levels = slices.Insert(slices.Delete(levels, at, at+1), 0, base)
	}
	f := factorLevels{name: name, levels: levels, of: make([]int, len(observed))}
	for i, level := range observed {
		f.of[i] = slices.Index(levels, level)
	}
	return f
}

// coefficient is the effect of one level. The intercept has no factor.
type coefficient struct {
	factor, level string
	count         int
	// base marks the level that the others are measured from, and aliased one
	// that the data cannot tell from the levels before it.
	base, aliased           bool
	estimate, se, t, pValue float64
}

// regression is a least-squares fit on categories.
type regression struct {
	coefficients         []coefficient
	observations         int
	rSquared, residualSD float64
}

// regress fits y on an intercept and the factors. It fails only where no
// degree of freedom is left for the residuals.
func regress(y []float64, factors []factorLevels) (*regression, bool) {
	fitted := &regression{coefficients: []coefficient{{}}, observations: len(y)}
	var offsets []int
	for _, f := range factors {
		offsets = append(offsets, len(fitted.coefficients))
		for i, level := range f.levels {
			fitted.coefficients = append(fitted.coefficients, coefficient{factor: f.name, level: level, base: i == 0})
		}
	}
	active := make([]int, len(factors)+1)
	columnsOf := func(observation int) []int {
		for k, f := range factors {
			active[k+1] = offsets[k] + f.of[observation]
		}
		return active
	}
	size := len(fitted.coefficients)
	gram, moments := mat.NewDense(size, size, nil), make([]float64, size)
	for i := range y {
		columns := columnsOf(i)
		for _, a := range columns {
			fitted.coefficients[a].count++
			moments[a] += y[i]
			for _, b := range columns {
				gram.Set(a, b, gram.At(a, b)+1)
			}
		}
	}
	rank := fitted.solve(gram, moments)
	if len(y) <= rank {
		return nil, false
	}
	var residual, total float64
	for i := range y {
		predicted := 0.0
		for _, a := range columnsOf(i) {
			predicted += fitted.coefficients[a].estimate
		}
		residual += square(y[i] - predicted)
		total += square(y[i] - moments[0]/float64(len(y)))
	}
	fitted.test(gram, residual, total, float64(len(y)-rank))
	return fitted, true
}

// solve sweeps the normal equations column by column, passing over the bases
// and the aliased columns. It leaves the inverse in gram, and returns its rank.
// Plain loops keep the bits independent of how slices are aligned.
func (r *regression) solve(gram *mat.Dense, moments []float64) (rank int) {
	var swept []int
	for k := range r.coefficients {
		c := &r.coefficients[k]
		if c.aliased = !c.base && gram.At(k, k) <= aliasedBelow*float64(c.count); !c.base && !c.aliased {
			sweep(gram, k)
			swept = append(swept, k)
		}
	}
	for _, a := range swept {
		for _, b := range swept {
			r.coefficients[a].estimate += float64(gram.At(a, b) * moments[b])
		}
	}
	return len(swept)
}

// sweep is Goodnight's operator on pivot k.
func sweep(m *mat.Dense, k int) {
	size, _ := m.Dims()
	pivotRow := m.RawRowView(k)
	pivot := pivotRow[k]
	for j := range pivotRow {
		pivotRow[j] /= pivot
	}
	for i := range size {
		if i == k {
			continue
		}
		row := m.RawRowView(i)
		multiple := row[k]
		for j := range row {
			row[j] -= float64(multiple * pivotRow[j])
		}
		row[k] = -multiple / pivot
	}
	pivotRow[k] = 1 / pivot
}

// test gives each estimate its standard error and two-sided t test.
func (r *regression) test(inverse *mat.Dense, residual, total, freedom float64) {
	r.residualSD = math.Sqrt(residual / freedom)
	if total > 0 {
		r.rSquared = 1 - residual/total
	}
	for k := range r.coefficients {
		c := &r.coefficients[k]
		if c.base || c.aliased || r.residualSD == 0 {
			continue
		}
		c.se = r.residualSD * math.Sqrt(inverse.At(k, k))
		c.t = c.estimate / c.se
		c.pValue = mathext.RegIncBeta(freedom/2, 0.5, freedom/(freedom+square(c.t)))
	}
}

func square(x float64) float64 { return float64(x * x) }
