package reserve

import (
	"math"

	"regcap/internal/fault"
)

// cancellation is the share of a sum's terms below which it counts as zero.
const cancellation = 1e-12

// ladder is the chain ladder of a triangle.
type ladder struct {
	*Triangle
	// factors[j] leads from development j to j+1. Its divisor is the sum at j
	// of the origins that have reached j+1.
	factors, divisors []float64
	// tailFactor leads from the last development to ultimate.
	tailFactor float64
	// observed is the cumulative cells.
	observed [][]float64
	// projected is the cumulative amounts, observed where paid, at every development.
	projected [][]float64
	// future is the payments still to come. Its last column is the tail factor's.
	future [][]float64
}

func newLadder(t *Triangle, settings Settings) (*ladder, error) {
	l := &ladder{Triangle: t, tailFactor: 1}
	for _, row := range t.cells {
		var running tally
		cumulative := make([]float64, len(row))
		for j, x := range row {
			running.add(x)
			cumulative[j] = running.value()
		}
		l.observed = append(l.observed, cumulative)
	}
	l.estimateFactors()
	switch {
	case settings.TailFactor != nil:
		l.tailFactor = *settings.TailFactor
	case settings.ExtrapolateTail:
		factor, decays := extrapolateTail(l.factors)
		if !decays {
			return nil, noTail(t)
		}
		l.tailFactor = factor
	}
	l.project()
	return l, nil
}

func noTail(t *Triangle) fault.Fault {
	return t.set.Fault("no tail can be extrapolated, since the factors above 1 are fewer than three or do not decay", "give the tail factor instead")
}

// tally adds numbers, and knows when they cancel but for rounding.
type tally struct{ sum, size float64 }

func (t *tally) add(x float64) { t.sum, t.size = t.sum+x, t.size+math.Abs(x) }

func (t tally) value() float64 {
	if math.Abs(t.sum) <= cancellation*t.size {
		return 0
	}
	return t.sum
}

func sum(xs []float64) float64 {
	var total tally
	for _, x := range xs {
		total.add(x)
	}
	return total.value()
}

// columnSum adds the increments at a development.
func (t *Triangle) columnSum(j int) float64 {
	var total tally
	for _, row := range t.cells {
		if j < len(row) {
			total.add(row[j])
		}
	}
	return total.value()
}

func (l *ladder) estimateFactors() {
	for j := range len(l.developments) - 1 {
		var divisor tally
		for _, row := range l.observed {
			if j+1 < len(row) {
				divisor.add(row[j])
			}
		}
		factor := 1.0
		if divisor.value() != 0 {
			factor = sum([]float64{divisor.value(), l.columnSum(j + 1)}) / divisor.value()
		}
		l.factors, l.divisors = append(l.factors, factor), append(l.divisors, divisor.value())
	}
}

func (l *ladder) project() {
	width := len(l.developments)
	for i := range l.origins {
		projected, future := make([]float64, width), make([]float64, width+1)
		paid := copy(projected, l.observed[i][:l.paidTo(i)])
		for j := paid; j < width; j++ {
			if future[j] = projected[j-1] * (l.factors[j-1] - 1); j < len(l.cells[i]) {
				future[j] = l.cells[i][j] // the tail estimate stands as given
			}
			projected[j] = projected[j-1] + future[j]
		}
		future[width] = projected[width-1] * (l.tailFactor - 1)
		l.projected, l.future = append(l.projected, projected), append(l.future, future)
	}
}

func (l *ladder) paid(i int) float64 { return l.observed[i][l.paidTo(i)-1] }

func (l *ladder) reserve(i int) float64 { return sum(l.future[i]) }

// overOrigins adds an amount over all origins.
func (l *ladder) overOrigins(amount func(i int) float64) float64 {
	var total tally
	for i := range l.origins {
		total.add(amount(i))
	}
	return total.value()
}

// horizon is the number of future periods in which something may be paid.
func (l *ladder) horizon() int {
	last := len(l.developments) - 1
	if l.tailFactor != 1 {
		last++
	}
	return l.due(len(l.origins)-1, last) + 1
}

// payments is the expected payment in each future period.
func (l *ladder) payments() []float64 {
	flows := make([]float64, l.horizon())
	for i, row := range l.future {
		for j, x := range row {
			if x != 0 {
				flows[l.due(i, j)] += x
			}
		}
	}
	return flows
}

// needs reports whether anything is projected through a factor.
func (l *ladder) needs(j int) bool {
	for i := range l.origins {
		if l.paidTo(i) <= j+1 && l.projected[i][j] != 0 {
			return true
		}
	}
	return false
}

// isBlind reports whether nothing is projected only because not one factor can
// be estimated. Zero is then no estimate.
func (l *ladder) isBlind() bool {
	for _, row := range l.future {
		for _, x := range row {
			if x != 0 {
				return false
			}
		}
	}
	if len(l.factors) == 0 {
		return true
	}
	needed := false
	for j, divisor := range l.divisors {
		if divisor != 0 {
			return false
		}
		needed = needed || l.needs(j)
	}
	return needed
}

// fitted is the chain ladder's value for each observed increment, found by
// running the factors backwards. A factor of zero cannot be undone.
func (l *ladder) fitted() ([][]float64, bool) {
	fitted := make([][]float64, len(l.origins))
	for i, row := range l.observed {
		fitted[i] = make([]float64, len(row))
		level := row[len(row)-1]
		for j := len(row) - 1; j > 0 && level != 0; j-- {
			if l.factors[j-1] == 0 {
				return nil, false
			}
			before := level / l.factors[j-1]
			fitted[i][j], level = level-before, before
		}
		fitted[i][0] = level
	}
	return fitted, true
}

// extrapolateTail fits log(f - 1) to a line over the factors above 1, and
// multiplies up the factors that it predicts beyond the last.
func extrapolateTail(factors []float64) (float64, bool) {
	const fewestFactors, periodsAhead = 3, 400
	var n, sx, sy, sxx, sxy float64
	for j, f := range factors {
		if f > 1 {
			x, y := float64(j), math.Log(f-1)
			n, sx, sy, sxx, sxy = n+1, sx+x, sy+y, sxx+x*x, sxy+x*y
		}
	}
	if n < fewestFactors {
		return 0, false
	}
	slope := (n*sxy - sx*sy) / (n*sxx - sx*sx)
	intercept := (sy - slope*sx) / n
	tail := 1.0
	for j := len(factors); j < len(factors)+periodsAhead; j++ {
		tail *= 1 + math.Exp(intercept+slope*float64(j))
	}
	return tail, slope < 0 && tail <= largestTailFactor
}
