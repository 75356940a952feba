package market

import (
	"math"

	"gonum.org/v1/gonum/mathext"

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

// discounting gives log P(r, T) = constant - slope r for one term.
type discounting struct{ constant, slope float64 }

func (d discounting) logPrice(r float64) float64 { return d.constant - d.slope*r }

// at divides the textbook's g by exp(hT), which would overflow, and takes a - h
// from a^2 - h^2, since the difference itself vanishes with sigma.
func (c cir) at(years float64) discounting {
	variance := c.sigma * c.sigma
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
	scale := c.sigma * c.sigma * -math.Expm1(-c.speed) / (4 * c.speed)
	law := noncentral{4 * c.b / (c.sigma * c.sigma), (c.r0 + c.shift) * math.Exp(-c.speed) / scale}
	var rates table
	for node := range rates {
		rates[node] = scale*law.quantile(normalAt(node)) - c.shift
	}
	return &rates
}

// noncentral is a chi-square law with a noncentrality.
type noncentral struct{ freedom, lambda float64 }

// quantile is the point with the same probability below it as a normal has at z.
func (n noncentral) quantile(z float64) float64 {
	const nearlyNormal, halvings = 2e4, 48
	k2 := 2 * (n.freedom + 2*n.lambda)
	centre, deviation := n.freedom+n.lambda, math.Sqrt(k2)
	if k2 > nearlyNormal {
		// Cornish and Fisher's expansion is then within 1e-4 deviations.
		skew, excess := 8*(n.freedom+3*n.lambda)/(k2*deviation), 48*(n.freedom+4*n.lambda)/(k2*k2)
		return centre + deviation*(z+skew*(z*z-1)/6+excess*z*(z*z-3)/24-skew*skew*z*(2*z*z-5)/36)
	}
	want := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
	low, high := -60.0, math.Log(centre+12*deviation+60)
	for range halvings {
		middle := (low + high) / 2
		if beyond := n.tail(math.Exp(middle), z > 0); (beyond > want) == (z > 0) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp((low + high) / 2)
}

// tail is the probability above or below x: a Poisson mixture of gamma tails,
// which are stepped in the direction that only adds.
func (n noncentral) tail(x float64, upper bool) float64 {
	centre, half := n.lambda/2, x/2
	reach := 9*math.Sqrt(centre) + 20
	first, last := max(math.Floor(centre-reach), 0), math.Ceil(centre+reach)
	logFactorial := func(k float64) float64 { g, _ := math.Lgamma(k + 1); return g }
	logCentre, logHalf := math.Log(centre), math.Log(half)
	weight := func(k float64) float64 { return math.Exp(k*logCentre - centre - logFactorial(k)) }
	step := func(k float64) float64 {
		shape := n.freedom/2 + k
		return math.Exp(shape*logHalf - half - logFactorial(shape))
	}
	total := 0.0
	if upper {
		for k, gamma := first, mathext.GammaIncRegComp(n.freedom/2+first, half); k <= last; k++ {
			total, gamma = total+weight(k)*gamma, gamma+step(k)
		}
		return total
	}
	for k, gamma := last, mathext.GammaIncReg(n.freedom/2+last+1, half); k >= first; k-- {
		gamma += step(k)
		total += weight(k) * gamma
	}
	return total
}
