package market

import (
	"math"

	"regcap/internal/curve"
)

// The pricing speed is sought in this range.
const (
	lowestPricingSpeed  = -2
	highestPricingSpeed = 200
)

// cir is dr = (b - speed r)dt + sigma sqrt(r) dW for the rate plus shift.
// Prices follow the same law with a in place of speed.
type cir struct{ r0, speed, b, sigma, a, shift float64 }

// variance is sigma squared. The formulas divide by it, so a rate with no
// volatility gets one too small to show.
func (c cir) variance() float64 { return max(c.sigma*c.sigma, 1e-24) }

// discounting gives log P(r, T) = constant - slope r for one term.
type discounting struct{ constant, slope float64 }

func (d discounting) logPrice(r float64) float64 { return d.constant - d.slope*r }

// at divides the textbook's g by exp(hT), which would overflow, and takes a - h
// from a^2 - h^2, since the difference itself vanishes with sigma.
func (c cir) at(years float64) discounting {
	variance := c.variance()
	h := math.Sqrt(c.a*c.a + 2*variance)
	gap := c.a - h
	if c.a > 0 {
		gap = -2 * variance / (c.a + h)
	}
	grown := -math.Expm1(-h * years)
	slope := 2 * grown / (2*h + gap*grown)
	logA := 2 * c.b / variance * (gap*years/2 - math.Log1p(gap*grown/(2*h)))
	return discounting{logA + c.shift*(years-slope), slope}
}

// yield compounds yearly.
func (c cir) yield(r, years float64) float64 { return math.Expm1(-c.at(years).logPrice(r) / years) }

// fitPricingSpeed minimises the squared gaps to the market's zero-coupon
// prices: a scan finds the valley, and golden sections its floor.
func (c cir) fitPricingSpeed(zero curve.Curve) (a float64, inside bool) {
	const scanned, sections, stretch = 2000, 80, 0.01
	squares := func(a float64) (total float64) {
		c.a = a
		for _, p := range zero {
			gap := math.Exp(c.at(p.Years).logPrice(c.r0)) - zero.Discount(p.Years)
			total += gap * gap
		}
		return total
	}
	from, to := math.Asinh(lowestPricingSpeed/stretch), math.Asinh(highestPricingSpeed/stretch)
	node := func(i int) float64 { return stretch * math.Sinh(from+(to-from)*float64(i)/scanned) }
	best, least := 0, math.Inf(1)
	for i := range scanned + 1 {
		if s := squares(node(i)); s < least {
			best, least = i, s
		}
	}
	low, high := node(best-1), node(best+1)
	for range sections {
		step := (high - low) / math.Phi
		if squares(high-step) < squares(low+step) {
			high = low + step
		} else {
			low = high - step
		}
	}
	return (low + high) / 2, best > 0 && best < scanned
}

// stepMoments are the mean, and the variance over sigma squared, of the shifted
// rate so many years after it was r.
func (c cir) stepMoments(r, years float64) (mean, variance float64) {
	e, level := math.Exp(-c.speed*years), c.b/c.speed
	return level + (r-level)*e, r*(e-e*e)/c.speed + c.b*(1-e)*(1-e)/(2*c.speed*c.speed)
}

// yearEnd is the rate in a year at each node of the grid of normals: the exact
// law, a scaled noncentral chi-square, by inversion.
func (c cir) yearEnd() *table {
	scale := c.variance() * -math.Expm1(-c.speed) / (4 * c.speed)
	law := newNoncentral(4*c.b/c.variance(), (c.r0+c.shift)*math.Exp(-c.speed)/scale)
	var rates table
	for node := range rates {
		rates[node] = scale*law.quantile(normalAt(node)) - c.shift
	}
	return &rates
}
