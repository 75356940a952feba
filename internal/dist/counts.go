package dist

import (
	"fmt"
	"math"
	"math/cmplx"
	"sort"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"

	"regcap/internal/fault"
)

// widestTable bounds the values that a sum of tabulated periods may take.
const widestTable = 1 << 23

// Counts is the total of some independent periods, each with a tabulated law.
type Counts struct {
	period  *Discrete
	periods int
	// total is convolved when first needed: a transform never needs it.
	total func() *Discrete
}

// NewCounts is the law with these whole values, in proportion to their
// weights, of which one must be positive.
func NewCounts(atoms []Atom) *Counts { return newCounts(NewDiscrete(atoms), 1) }

// NewEmpiricalCounts is NewCounts for a sample, and is written as "empirical".
func NewEmpiricalCounts(atoms []Atom) *Counts {
	d := NewCounts(atoms)
	d.period.empirical = true
	return d
}

func newCounts(period *Discrete, periods int) *Counts {
	return &Counts{period, periods, sync.OnceValue(func() *Discrete { return sumOf(period, periods) })}
}

func (d *Counts) CDF(k int) float64               { return d.total().CDF(float64(k)) }
func (d *Counts) Survival(k int) float64          { return d.total().Survival(float64(k)) }
func (d *Counts) Quantile(p float64) int          { return int(d.total().Quantile(p)) }
func (d *Counts) Mean() float64                   { return float64(d.periods) * d.period.Mean() }
func (d *Counts) Variance() float64               { return float64(d.periods) * d.period.Variance() }
func (d *Counts) Panjer() (a, b float64, ok bool) { return 0, 0, false }

func (d *Counts) LogPMF(k int) float64 {
	total := d.total()
	if i := total.upTo(float64(k)) - 1; i >= 0 && total.atoms[i].X == float64(k) {
		return math.Log(total.atoms[i].P)
	}
	return -inf
}

func (d *Counts) LogPGF1p(w complex128) complex128 {
	// Horner's rule from the largest count down to the smallest, whose power
	// stays a logarithm.
	atoms := d.period.atoms
	sum := complex(atoms[len(atoms)-1].P, 0)
	for i := len(atoms) - 2; i >= 0; i-- {
		sum = sum*power(1+w, int(atoms[i+1].X-atoms[i].X)) + complex(atoms[i].P, 0)
	}
	return scaled(timesLog1p(atoms[0].X, w)+cmplx.Log(sum), float64(d.periods))
}

func (d *Counts) Over(periods float64) (Frequency, error) {
	whole, err := wholePeriods(d, periods)
	if err != nil {
		return nil, err
	}
	total := whole * float64(d.periods)
	if width := d.period.Quantile(1) - d.period.Quantile(0); total > 1 && total*max(width, 1) > widestTable {
		return nil, tooManyCounts(d, whole, widestTable)
	}
	return newCounts(d.period, int(total)), nil
}

// ScaleMean shares each multiplied count between the whole numbers beside it.
func (d *Counts) ScaleMean(factor float64) Frequency {
	var atoms []Atom
	for _, atom := range d.period.atoms {
		whole, part := math.Modf(atom.X * factor)
		atoms = append(atoms, Atom{whole, atom.P * (1 - part)}, Atom{whole + 1, atom.P * part})
	}
	return d.with(atoms)
}

func (d *Counts) String() string {
	if d.periods == 1 {
		return d.period.String()
	}
	return fmt.Sprintf("%d x %s", d.periods, d.period)
}

func (d *Counts) with(atoms []Atom) *Counts {
	period := NewDiscrete(atoms)
	period.empirical = d.period.empirical
	return newCounts(period, d.periods)
}

func tooManyCounts(d Frequency, periods, limit float64) error {
	return fault.New(fmt.Sprintf("%.6g periods of %.80s are over the limit of %s possible counts", periods, d, number(limit)),
		"use fewer periods, or a poisson or negbin frequency")
}

func power(z complex128, n int) complex128 {
	result := complex(1, 0)
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result *= z
		}
		z *= z
	}
	return result
}

// sumOf convolves a table with itself by repeated squaring.
func sumOf(period *Discrete, periods int) *Discrete {
	if periods == 1 {
		return period
	}
	lowest := period.Quantile(0)
	square := make([]float64, int(period.Quantile(1)-lowest)+1)
	for _, atom := range period.atoms {
		square[int(atom.X-lowest)] = atom.P
	}
	total := []float64{1}
	for n := periods; n > 0; n /= 2 {
		if n%2 == 1 {
			total = convolve(total, square)
		}
		if n > 1 {
			square = convolve(square, square)
		}
	}
	atoms := make([]Atom, len(total))
	for k, p := range total {
		atoms[k] = Atom{lowest*float64(periods) + float64(k), p}
	}
	return NewDiscrete(atoms)
}

// convolve is exact where that is cheap, and else right to about 1e-16.
func convolve(a, b []float64) []float64 {
	const cheap, noise = 20_000_000, 1e-16
	n := len(a) + len(b) - 1
	if len(a)*len(b) <= cheap {
		sum := make([]float64, n)
		for i, p := range a {
			for j, q := range b {
				sum[i+j] += p * q
			}
		}
		return sum
	}
	size := 1 << sort.Search(62, func(bits int) bool { return 1<<bits >= n })
	fft := fourier.NewFFT(size)
	transform := func(x []float64) []complex128 {
		padded := make([]float64, size)
		copy(padded, x)
		return fft.Coefficients(nil, padded)
	}
	product := transform(a)
	for i, z := range transform(b) {
		product[i] *= z
	}
	sum := fft.Sequence(nil, product)[:n]
	for i := range sum {
		if sum[i] /= float64(size); sum[i] < noise {
			sum[i] = 0
		}
	}
	return sum
}
