package copula

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
)

// Pair is a copula of two margins.
type Pair struct {
	family Family
	// parameter is rho or theta.
	parameter float64
	law       student
}

// reduced replaces a family at a limit of its parameter by that limit, where
// its own formulas would divide by zero.
func (p Pair) reduced() Pair {
	const tiny = 1e-9
	switch f, x := p.family, p.parameter; {
	case f == Gumbel && x < 1+tiny, (f == Clayton || f == Frank || f == AMH) && math.Abs(x) < tiny:
		p.family = Independent
	case f.elliptical() && x == 1:
		p.family = Comonotone
	case (f.elliptical() || f == Clayton) && x == -1:
		p.family = Countermonotone
	case f == AMH && x == 1:
		p.family = Clayton
	}
	return p
}

// CDF is P(U <= u, V <= v).
func (p Pair) CDF(u, v float64) float64 {
	if u <= 0 || v <= 0 || u >= 1 || v >= 1 {
		return max(min(u, v, 1), 0)
	}
	p = p.reduced()
	theta := p.parameter
	switch p.family {
	case Comonotone:
		return min(u, v)
	case Countermonotone:
		return max(u+v-1, 0)
	case Gaussian, T:
		return p.ellipticalCDF(u, v, p.law.quantile(u), p.law.quantile(v), fineRule)
	case Clayton:
		if logSum, ok := claytonLogSum(u, v, theta); ok {
			return math.Exp(-logSum / theta)
		}
		return 0
	case Gumbel:
		return math.Exp(-gumbelNorm(-math.Log(u), -math.Log(v), theta))
	case Frank:
		if theta < 0 {
			return max(u-Pair{family: Frank, parameter: -theta}.CDF(u, 1-v), 0)
		}
		if theta < 1 {
			return -math.Log1p(math.Expm1(-theta*u)*math.Expm1(-theta*v)/math.Expm1(-theta)) / theta
		}
		return -math.Log(frankGap(u, v, theta)/-math.Expm1(-theta)) / theta
	case AMH:
		return u * v / (1 - theta*(1-u)*(1-v))
	}
	return u * v
}

// Mass is the probability of the rectangle [u0, u1] x [v0, v1].
func (p Pair) Mass(u0, u1, v0, v1 float64) float64 {
	return max(p.CDF(u1, v1)-p.CDF(u0, v1)-p.CDF(u1, v0)+p.CDF(u0, v0), 0)
}

// claytonLogSum is log(u^-theta + v^-theta - 1), where that exists.
func claytonLogSum(u, v, theta float64) (float64, bool) {
	a, b := -theta*math.Log(u), -theta*math.Log(v)
	if high := max(a, b); high > 30 {
		return high + math.Log1p(math.Exp(min(a, b)-high)-math.Exp(-high)), true
	}
	sum := math.Expm1(a) + math.Expm1(b)
	return math.Log1p(sum), sum > -1
}

// gumbelNorm is (x^theta + y^theta)^(1/theta).
func gumbelNorm(x, y, theta float64) float64 {
	return max(x, y) * math.Exp(math.Log1p(math.Pow(min(x, y)/max(x, y), theta))/theta)
}

// frankGap is (1-e^-theta) - (1-e^-theta u)(1-e^-theta v), as two terms of
// one sign.
func frankGap(u, v, theta float64) float64 {
	return -math.Exp(-theta*u)*math.Expm1(-theta*v) - math.Exp(-theta*v)*math.Expm1(-theta*(1-v))
}

// rule is a quadrature rule on (0, 1).
type rule struct{ nodes, weights []float64 }

// The integrand of ellipticalCDF turns sharply near zero, so the rules are
// Gauss-Legendre on pieces that shrink towards it.
var fineRule, quickRule = gradedRule(14, 16), gradedRule(2, 8)

func gradedRule(pieces, points int) rule {
	r := rule{make([]float64, pieces*points), make([]float64, pieces*points)}
	for i, high := 0, 1.0; i < pieces; i, high = i+1, high/4 {
		low := high / 4
		if i == pieces-1 {
			low = 0
		}
		quad.Legendre{}.FixedLocations(r.nodes[i*points:][:points], r.weights[i*points:][:points], low, high)
	}
	return r
}

// ellipticalCDF integrates the derivative of the CDF in the angle acos(rho),
// from perfect dependence. h and k are the quantiles of u and v.
func (p Pair) ellipticalCDF(u, v, h, k float64, r rule) float64 {
	if p.parameter < 0 {
		p.parameter = -p.parameter
		return max(u-p.ellipticalCDF(u, 1-v, h, -k, r), 0)
	}
	angle, df, sum := math.Acos(p.parameter), float64(p.law), 0.0
	if angle == 0 {
		return min(u, v)
	}
	for i, node := range r.nodes {
		sin, cos := math.Sincos(angle * node)
		radius := (h-k)*(h-k)/(sin*sin) + 2*h*k/(1+cos)
		if !p.law.normal() {
			radius = df * math.Log1p(radius/df)
		}
		sum += r.weights[i] * math.Exp(-radius/2)
	}
	return max(min(u, v)-sum*angle/(2*math.Pi), 0)
}

// logDensity is the logarithm of the density inside the unit square. It is
// minus infinity where there is none.
func (p Pair) logDensity(u, v float64) float64 {
	p = p.reduced()
	theta := p.parameter
	switch p.family {
	case Independent:
		return 0
	case Gaussian, T:
		h, k := p.law.quantile(u), p.law.quantile(v)
		return p.law.jointScore([]float64{h}, []float64{k}, theta) - p.law.marginScore(h) - p.law.marginScore(k)
	case Clayton:
		if logSum, ok := claytonLogSum(u, v, theta); ok {
			return math.Log1p(theta) - (1+theta)*math.Log(u*v) - (2+1/theta)*logSum
		}
	case Gumbel:
		x, y := -math.Log(u), -math.Log(v)
		norm := gumbelNorm(x, y, theta)
		return x + y - norm + (theta-1)*math.Log(x*y/(norm*norm)) + math.Log1p((theta-1)/norm)
	case Frank:
		return math.Log(-theta*math.Expm1(-theta)) - theta*(u+v) - 2*math.Log(math.Abs(frankGap(u, v, theta)))
	case AMH:
		w := (1 - u) * (1 - v)
		return math.Log(1+theta*((1+u)*(1+v)-3)+theta*theta*w) - 3*math.Log1p(-theta*w)
	}
	return math.Inf(-1)
}

// jointScore sums the log density of the bivariate law over the points (h, k).
func (s student) jointScore(h, k []float64, rho float64) float64 {
	df, spread, sum := float64(s), 1-rho*rho, 0.0
	for i := range h {
		radius := (h[i]*h[i] - 2*rho*h[i]*k[i] + k[i]*k[i]) / spread
		if !s.normal() {
			radius = (df + 2) * math.Log1p(radius/df)
		}
		sum += radius
	}
	return -sum/2 - float64(len(h))*(math.Log(2*math.Pi)+math.Log(spread)/2)
}

// marginScore is the log density of the law itself.
func (s student) marginScore(x float64) float64 {
	if s.normal() {
		return -(x*x + math.Log(2*math.Pi)) / 2
	}
	df := float64(s)
	return -mathext.Lbeta(df/2, 0.5) - (df+1)/2*math.Log1p(x*x/df) - math.Log(df)/2
}

// Tau is Kendall's rank correlation.
func (p Pair) Tau() float64 {
	p = p.reduced()
	theta := p.parameter
	switch p.family {
	case Comonotone:
		return 1
	case Countermonotone:
		return -1
	case Gaussian, T:
		return 2 * math.Asin(theta) / math.Pi
	case Clayton:
		return theta / (theta + 2)
	case Gumbel:
		return 1 - 1/theta
	case Frank:
		// 1 - 4(1 - D(theta))/theta with Debye's D, arranged not to cancel.
		excess := func(t float64) float64 { return t/math.Expm1(t) - 1 + t/2 }
		size := math.Abs(theta)
		if size < 1e-3 {
			return theta / 9
		}
		return math.Copysign(4*quad.Fixed(excess, 0, size, 96, nil, 0)/(size*size), theta)
	case AMH:
		if math.Abs(theta) < 1e-4 {
			return 2*theta/9 + theta*theta/18
		}
		return 1 - 2*(theta+(1-theta)*(1-theta)*math.Log1p(-theta))/(3*theta*theta)
	}
	return 0
}

// Tails gives the coefficients of tail dependence: the limiting chance that
// one margin is extreme, given that the other is.
func (p Pair) Tails() (lower, upper float64) {
	p = p.reduced()
	switch theta := p.parameter; {
	case p.family == Comonotone:
		return 1, 1
	case p.family == T:
		both := 2 * (p.law + 1).beyond(math.Sqrt(float64(p.law+1)*(1-theta)/(1+theta)))
		return both, both
	case p.family == Clayton && theta > 0:
		return math.Exp2(-1 / theta), 0
	case p.family == Gumbel:
		return 0, 2 - math.Exp2(1/theta)
	}
	return 0, 0
}
