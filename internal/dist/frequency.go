package dist

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"

	"regcap/internal/fault"
)

// Frequency is the law of the number of losses. It is safe for concurrent use.
type Frequency interface {
	// LogPMF is log P(N = k).
	LogPMF(k int) float64
	// CDF is P(N <= k).
	CDF(k int) float64
	// Survival is P(N > k), with its digits in the tail.
	Survival(k int) float64
	// Quantile is the smallest k with CDF(k) >= p. It costs a few values of the
	// CDF whatever the mean; for millions of draws, tabulate the CDF instead.
	Quantile(p float64) int
	Mean() float64
	Variance() float64
	// LogPGF1p is log E[(1+w)^N] for |1+w| <= 1, up to a multiple of 2 pi i.
	// Taking w = z - 1 and giving a logarithm keeps the digits at a large mean.
	LogPGF1p(w complex128) complex128
	// Panjer gives a and b with P(k) = (a + b/k) P(k-1), if the law has them.
	Panjer() (a, b float64, ok bool)
	// Over is the law of the total of that many independent periods, which must
	// be positive. It is a fault if the law needs a whole number and has none.
	Over(periods float64) (Frequency, error)
	// ScaleMean multiplies the mean by a positive factor. A negbin keeps its
	// size and a binomial its n, if it can; a table's counts are multiplied.
	ScaleMean(factor float64) Frequency
	// String is the law in the notation, but for an empirical law's values.
	String() string
}

// PMF is P(N = k).
func PMF(d Frequency, k int) float64 { return math.Exp(d.LogPMF(k)) }

// countQuantile gallops from a normal guess, corrected for skewness, and bisects.
func countQuantile(d Frequency, p, skewness float64) int {
	if p <= 0 || d.Mean() == 0 {
		return 0
	}
	p = min(p, 1-0x1p-53)
	reaches := func(k int) bool { return d.CDF(k) >= p*(1-tie) }
	if p > 0.5 {
		reaches = func(k int) bool { return d.Survival(k) <= (1-p)*(1+tie) }
	}
	z := mathext.NormalQuantile(p)
	guess := d.Mean() + math.Sqrt(d.Variance())*(z+max(min(skewness, 1), -1)*(z*z-1)/6)
	hi := int(min(max(guess+0.5, 0), 1e18))
	lo := hi - 1
	for step := 1; hi < 2e18 && !reaches(hi); step *= 2 {
		lo, hi = hi, hi+step
	}
	for step := 1; lo >= 0 && reaches(lo); step *= 2 {
		lo, hi = max(lo-step, -1), lo
	}
	for hi-lo > 1 {
		if middle := lo + (hi-lo)/2; reaches(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	return hi
}

// timesLog1p is n log(1 + w).
func timesLog1p(n float64, w complex128) complex128 {
	x, y := real(w), imag(w)
	if n == 0 {
		return 0
	}
	logSize := math.Log1p(x*(2+x)+y*y) / 2
	if math.Abs(x)+math.Abs(y) > 0.5 {
		logSize = math.Log(math.Hypot(1+x, y))
	}
	return complex(n*logSize, n*math.Atan2(y, 1+x))
}

// scaled is w times a real number.
func scaled(w complex128, by float64) complex128 { return complex(by*real(w), by*imag(w)) }

func wholePeriods(d Frequency, periods float64) (float64, error) {
	whole := math.Round(periods)
	if whole < 1 || math.Abs(periods-whole) > 1e-9*whole {
		return 0, fault.New(fmt.Sprintf("%.80s needs a whole number of periods, not %.6g", d, periods),
			"use a horizon of whole periods, or a poisson or negbin frequency")
	}
	if d.Mean()*whole > largestCount {
		return 0, fault.New(fmt.Sprintf("%.6g periods of %.80s are over the limit of %.0e losses", whole, d, largestCount),
			"use fewer periods")
	}
	return whole, nil
}
