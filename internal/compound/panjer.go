package compound

import (
	"context"
	"fmt"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/progress"
)

// The recursion takes time as the square of its points, and uses no transform,
// so that it is a second opinion.
var byRecursion = gridMethod{solve: recurse, mostPoints: 1 << 16}

// mostConvolved bounds the largest count of a law that has no recursion.
const mostConvolved = 10_000

func recurse(ctx context.Context, t *total, cells [][]float64, c *curve) error {
	var masses []float64
	for i, part := range t.parts {
		own, err := compoundMasses(ctx, part.Frequency, cells[i])
		if err != nil {
			return err
		}
		if i > 0 {
			own = convolve(ctx, masses, own)
		}
		masses = own
	}
	c.survival = masses
	left := 1.0
	for k, mass := range masses {
		left -= mass
		c.survival[k] = left
	}
	c.noise = roundoff * (math.Sqrt(float64(len(masses))) + min(t.count, float64(len(masses))))
	return ctx.Err()
}

// compoundMasses gives one part's probabilities on the lattice.
func compoundMasses(ctx context.Context, frequency dist.Frequency, cells []float64) ([]float64, error) {
	loss := make([]float64, len(cells))
	above := 1.0
	for k, cell := range cells {
		loss[k], above = above-cell, cell
	}
	switch f := frequency.(type) {
	case dist.Fixed:
		return trials(ctx, loss, f.Binomial), nil
	case dist.Binomial:
		return trials(ctx, loss, f), nil
	}
	if a, b, recurs := frequency.Panjer(); recurs {
		return panjer(ctx, a, b, real(frequency.LogPGF1p(complex(-cells[0], 0))), loss), nil
	}
	largest := frequency.Quantile(1)
	if largest > mostConvolved {
		return nil, fault.New(fmt.Sprintf("%.80s has no recursion, and its largest count, %d, is over the limit of %d",
			frequency, largest, mostConvolved), "use the method fft")
	}
	return overCounts(ctx, loss, frequency, largest), nil
}

// overCounts sums each count's convolution power, by Horner's rule over groups
// of counts. That takes twice the square root of the largest in convolutions.
func overCounts(ctx context.Context, loss []float64, frequency dist.Frequency, largest int) []float64 {
	group := int(math.Sqrt(float64(largest))) + 1
	powers := [][]float64{{1}, loss}
	for len(powers) <= group {
		powers = append(powers, convolve(ctx, loss, powers[len(powers)-1]))
	}
	masses := make([]float64, len(loss))
	for first := largest / group * group; first >= 0; first -= group {
		masses = convolve(ctx, masses, powers[group])
		for i, power := range powers[:group] {
			chance := dist.PMF(frequency, first+i)
			for k, mass := range power {
				masses[k] += chance * mass
			}
		}
	}
	return masses
}

// panjer is g(k) = sum of (a + b j/k) f(j) g(k-j) / (1 - a f(0)). It runs on
// multiples of g and keeps their logarithmic scale aside, since g(0) underflows
// from some 700 losses a year.
func panjer(ctx context.Context, a, b, logStart float64, loss []float64) []float64 {
	const ceiling = 1e100
	masses := make([]float64, len(loss))
	plain := reversed(loss)
	weighted := make([]float64, len(plain))
	for i, f := range plain {
		weighted[i] = float64(len(plain)-1-i) * f
	}
	last := len(plain) - 1
	masses[0] = 1
	for k := 1; k < len(masses) && !stopped(ctx, k, len(masses)); k++ {
		reach := min(k, last)
		mass := b / float64(k) * dot(weighted[last-reach:last], masses[k-reach:k])
		if a != 0 {
			mass += a * dot(plain[last-reach:last], masses[k-reach:k])
		}
		if masses[k] = mass / (1 - a*loss[0]); masses[k] > ceiling {
			logStart += math.Log(ceiling)
			rescale(masses[:k+1], 1/ceiling)
		}
	}
	rescale(masses, math.Exp(logStart))
	return masses
}

// rescale drops what would become subnormal, on which processors crawl.
func rescale(x []float64, factor float64) {
	for i := range x {
		if x[i] *= factor; math.Abs(x[i]) < 1e-150 {
			x[i] = 0
		}
	}
}

// trials sums a binomial's trials by repeated squaring. Its recursion has
// negative terms, and is unstable.
func trials(ctx context.Context, loss []float64, count dist.Binomial) []float64 {
	rescale(loss, count.P)
	loss[0] += 1 - count.P
	masses := make([]float64, len(loss))
	masses[0] = 1
	for n := count.N; n > 0; n /= 2 {
		if n%2 == 1 {
			masses = convolve(ctx, masses, loss)
		}
		if n > 1 {
			loss = convolve(ctx, loss, loss)
		}
	}
	return masses
}

func convolve(ctx context.Context, a, b []float64) []float64 {
	sum, back := make([]float64, len(b)), reversed(a)
	for k := 0; k < len(sum) && !stopped(ctx, k, len(sum)); k++ {
		reach := min(k+1, len(back))
		sum[k] = dot(back[len(back)-reach:], b[k+1-reach:k+1])
	}
	rescale(sum, 1)
	return sum
}

// reversed is x backwards, without the zeros at its end.
func reversed(x []float64) []float64 {
	for len(x) > 1 && x[len(x)-1] == 0 {
		x = x[:len(x)-1]
	}
	back := slices.Clone(x)
	slices.Reverse(back)
	return back
}

// stopped reports, now and then, how far a loop of quadratic cost has come.
func stopped(ctx context.Context, k, points int) bool {
	if k%1024 != 1023 {
		return false
	}
	progress.Report(ctx, "recursion", int64(k+1)*int64(k+1), int64(points)*int64(points))
	return ctx.Err() != nil
}

// dot adds in an order that does not depend on where the slices lie in memory.
func dot(x, y []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a, b, c, d = a+x[0]*y[0], b+x[1]*y[1], c+x[2]*y[2], d+x[3]*y[3]
	}
	for i := range x {
		a += x[i] * y[i]
	}
	return (a + b) + (c + d)
}
