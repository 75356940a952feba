package copula

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// student is Student's t law with so many degrees of freedom. Infinitely many
// give the standard normal.
type student float64

func (s student) normal() bool { return math.IsInf(float64(s), 1) }

// beyond is P(X > |x|).
func (s student) beyond(x float64) float64 {
	df := float64(s)
	switch {
	case s.normal():
		return math.Erfc(math.Abs(x)/math.Sqrt2) / 2
	case x*x < min(df, 1):
		return 0.5 - mathext.RegIncBeta(0.5, df/2, x*x/(df+x*x))/2
	}
	return mathext.RegIncBeta(df/2, 0.5, df/(df+x*x)) / 2
}

func (s student) cdf(x float64) float64 {
	if x < 0 {
		return s.beyond(x)
	}
	return 1 - s.beyond(x)
}

func (s student) density(x float64) float64 {
	if s.normal() {
		return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi)
	}
	df := float64(s)
	return math.Exp(-mathext.Lbeta(df/2, 0.5)-(df+1)/2*math.Log1p(x*x/df)) / math.Sqrt(df)
}

func (s student) quantile(u float64) float64 {
	if s.normal() {
		return mathext.NormalQuantile(u)
	}
	df, tail := float64(s), min(u, 1-u)
	if tail > 0.25 {
		y := mathext.InvRegIncBeta(0.5, df/2, 1-2*tail)
		return math.Copysign(math.Sqrt(df*y/(1-y)), u-0.5)
	}
	y := mathext.InvRegIncBeta(df/2, 0.5, 2*tail)
	return math.Copysign(math.Sqrt(df*(1-y)/y), u-0.5)
}

// cdfTable gives a student's CDF by cubic pieces of its tail, indexed by the
// exponent and the top bits of the mantissa of 1 + |x|.
type cdfTable struct {
	law    student
	pieces [][4]float64
}

const (
	pieceBits  = 7
	pieceShift = 52 - pieceBits
	bitsOfOne  = 1023 << 52
)

func newCDFTable(law student) *cdfTable {
	// Further out the exact function is called too rarely to matter.
	const farthest, mostPieces = 1e-9, 32 << pieceBits
	table := &cdfTable{law: law}
	x0, s0, d0 := 0.0, 0.5, law.density(0)
	for i := uint64(1); s0 > farthest && i <= mostPieces; i++ {
		x1 := math.Float64frombits(bitsOfOne+i<<pieceShift) - 1
		s1, d1 := law.beyond(x1), law.density(x1)
		m0, m1 := -d0*(x1-x0), -d1*(x1-x0)
		table.pieces = append(table.pieces, [4]float64{s0, m0, 3*(s1-s0) - 2*m0 - m1, 2*(s0-s1) + m0 + m1})
		x0, s0, d0 = x1, s1, d1
	}
	return table
}

// apply replaces each x by its CDF.
func (t *cdfTable) apply(xs []float64) {
	for i, x := range xs {
		bits := math.Float64bits(1+math.Abs(x)) - bitsOfOne
		if bits>>pieceShift >= uint64(len(t.pieces)) {
			xs[i] = inside(t.law.cdf(x))
			continue
		}
		c := &t.pieces[bits>>pieceShift]
		f := float64(int64(bits&(1<<pieceShift-1))) / (1 << pieceShift)
		tail := c[0] + float64(f*(c[1]+float64(f*(c[2]+float64(f*c[3])))))
		xs[i] = 0.5 + math.Copysign(0.5-tail, x)
	}
}

// inside keeps a probability off 0 and 1, where quantiles are infinite.
func inside(u float64) float64 {
	const edge = 0x1p-53
	switch {
	case u > 1-edge:
		return 1 - edge
	case u >= edge:
		return u
	}
	return edge
}

// CorrelationTest gives the t statistic and the two-sided p-value of the
// hypothesis that a correlation, measured as r on n pairs, is really zero.
// The statistic is infinite where r is 1 or -1.
func CorrelationTest(r float64, n int) (t, p float64) {
	switch {
	case n <= 2:
		return 0, 1
	case math.Abs(r) >= 1:
		return math.Copysign(math.Inf(1), r), 0
	}
	t = r * math.Sqrt(float64(n-2)/(1-r*r))
	return t, 2 * student(n-2).beyond(t)
}
