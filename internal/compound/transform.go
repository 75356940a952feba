package compound

import (
	"context"
	"math"
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

var byTransform = gridMethod{solve: transform, mostPoints: 1 << 22, slides: true}

// transform computes the survival function of the total on a lattice.
//
// With C(z) the generating function of a severity's cells, the severity's own
// is 1 - (1-z)C(z), and that of the total's survival function is
// (1 - G(z))/(1-z), where G is the total's. Working with these differences
// keeps the digits both of rare losses and of very many. Taking z inside the
// unit circle (tilting) damps the mass that wraps round from beyond the window.
func transform(ctx context.Context, t *total, cells [][]float64, c *curve) error {
	n := len(cells[0])
	p := planFor(n)
	defer p.release()
	// More tilt wraps less, but magnifies rounding in the upper window.
	noise := roundoff * max(t.positive, 1e-3) * (1 + 4*c.start/(c.step*float64(n)))
	tilt := min(max(math.Log(c.tail/noise)/(1+c.fill), 4), mostTilt)
	decay := tilt / float64(n)
	radius, gap := math.Exp(-decay), -math.Expm1(-decay)
	oneLess := func(k int) complex128 { return complex(gap+radius*real(p.chords[k]), radius*imag(p.chords[k])) }

	clear(p.logs)
	c.survival = make([]float64, n)
	for i, part := range t.parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		scaleGeometrically(c.survival, cells[i], 1, -decay)
		for k, sum := range p.fft.Coefficients(p.spectrum, c.survival) {
			p.logs[k] += part.Frequency.LogPGF1p(-oneLess(k) * sum)
		}
	}
	shift := int(math.Round(c.start / c.step))
	for k, log := range p.logs {
		turn := 2 * math.Pi * float64(k*(shift%n)%n) / float64(n)
		d := oneLess(k)
		size := real(d)*real(d) + imag(d)*imag(d)
		p.spectrum[k] = oneLessExp(real(log)+decay*float64(shift), imag(log)+turn) * complex(real(d)/size, -imag(d)/size)
	}
	p.fft.Sequence(c.survival, p.spectrum)
	scaleGeometrically(c.survival, c.survival, 1/float64(n), decay)
	c.wrapped, c.noise, c.growth = c.tail/math.Expm1(tilt), noise, decay
	return nil
}

const (
	// roundoff is the rounding of a transform, as a share of its largest value.
	roundoff = 5e-16
	mostTilt = 28
)

// oneLessExp is 1 - exp(x + iy), with its digits near zero.
func oneLessExp(x, y float64) complex128 {
	if x < -45 {
		return 1
	}
	grown := math.Expm1(x)
	sin, cos := math.Sincos(y / 2)
	return complex(2*sin*sin*(1+grown)-grown, -2*sin*cos*(1+grown))
}

// scaleGeometrically sets to[k] = from[k] x factor x exp(rate x k).
func scaleGeometrically(to, from []float64, factor, rate float64) {
	var within [32]float64
	for k := range within {
		within[k] = math.Exp(rate * float64(k))
	}
	for first := 0; first < len(from); first += len(within) {
		base := factor * math.Exp(rate*float64(first))
		for k, x := range from[first:min(first+len(within), len(from))] {
			to[first+k] = x * base * within[k]
		}
	}
}

// plan is what transforms of one size, a power of two, can use again.
type plan struct {
	fft *fourier.FFT
	// chords holds 1 - exp(-2 pi i k/n).
	chords         []complex128
	spectrum, logs []complex128
}

var plans [bits.UintSize]sync.Pool

func planFor(n int) *plan {
	if p, kept := plans[bits.Len(uint(n))].Get().(*plan); kept {
		return p
	}
	half := n/2 + 1
	p := &plan{fourier.NewFFT(n), make([]complex128, half), make([]complex128, half), make([]complex128, half)}
	for k := range p.chords {
		sin, cos := math.Sincos(math.Pi * float64(k) / float64(n))
		p.chords[k] = complex(2*sin*sin, 2*sin*cos)
	}
	return p
}

func (p *plan) release() { plans[bits.Len(uint(p.fft.Len()))].Put(p) }

// floor is a point of the lattice below which the total has too little mass to
// show, even when the tilt magnifies it. Starting the window there spends no
// points on the empty range that comes with many losses.
//
// It is Chernoff's bound on the lattice law, less one median loss: a year with
// a loss wider than the window must not fall inside it.
func (t *total) floor(cells [][]float64, step float64) float64 {
	const logMass, fewest = -46, 40
	if t.count < fewest || t.positive < 1 {
		return 0
	}
	var best float64
	for rate := 2 * mostTilt / float64(len(cells[0])); rate < 8; rate *= 1.5 {
		z, logLaplace := math.Exp(-rate), 0.0
		for i, part := range t.parts {
			var sum float64
			for k := min(len(cells[i]), int(50/rate)) - 1; k >= 0; k-- {
				sum = sum*z + cells[i][k]
			}
			logLaplace += real(part.Frequency.LogPGF1p(complex(max(math.Expm1(-rate)*sum, 1e-9-1), 0)))
		}
		bound := (logMass - logLaplace) / rate
		if !(bound > best) && best > 0 || math.IsInf(bound, 0) {
			break
		}
		best = max(best, bound)
	}
	var median float64
	for _, part := range t.parts {
		median = max(median, part.Severity.Quantile(0.5))
	}
	return max(math.Floor(best-median/step-1), 0) * step
}
