package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// The special functions here work in logarithms, so that a tail of 1e-3000
// is as good as any other. Gonum's serve wherever they do not underflow.

const (
	logRoot2Pi = 0.9189385332046727
	// underflowing is where a probability is better had from its logarithm.
	underflowing = 1e-280
	// stirlingFrom is where stirlingError's series has all of its digits.
	stirlingFrom = 20
	// saddleFrom is the shape from which a gamma's tails are approximated.
	saddleFrom = 1e7
	// maxTerms bounds a series or continued fraction, which needs about the
	// square root of its largest argument.
	maxTerms = 1_000_000
)

func lgamma(x float64) float64 {
	y, _ := math.Lgamma(x)
	return y
}

// logRatio is log(x/y), even where x/y is out of range.
func logRatio(x, y float64) float64 {
	if r := x / y; r > 1e-300 && r < 1e300 {
		return math.Log(r)
	}
	return math.Log(x) - math.Log(y)
}

// timesExp is x exp(t), even where exp(t) is out of range.
func timesExp(x, t float64) float64 {
	if math.Abs(t) < 700 {
		return x * math.Exp(t)
	}
	return math.Exp(math.Log(x) + t)
}

// log1pExp is log(1 + exp(t)).
func log1pExp(t float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) }

// log1mExp is log(1 - exp(t)).
func log1mExp(t float64) float64 {
	if t > -math.Ln2 {
		return math.Log(max(-math.Expm1(t), 0))
	}
	return math.Log1p(-math.Exp(t))
}

// logExpm1 is log(exp(t) - 1).
func logExpm1(t float64) float64 { return t + log1mExp(-t) }

// logSum is log(exp(a) + exp(b)).
func logSum(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// logDifference is log(exp(a) - exp(b)).
func logDifference(a, b float64) float64 {
	if b >= a {
		return -inf
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + log1mExp(b-a)
}

func normalSurvival(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

// NormalLogSurvival is log P(Z > z) for a standard normal Z.
func NormalLogSurvival(z float64) float64 {
	switch {
	case z < 0:
		return math.Log1p(-normalSurvival(-z))
	case z < 35:
		return math.Log(normalSurvival(z))
	}
	w := 1 / (z * z)
	series := w * (-1 + w*(3+w*(-15+w*(105+w*(-945+w*10395)))))
	return -z*z/2 - math.Log(z) - logRoot2Pi + math.Log1p(series)
}

func normalAtLogSurvival(logS float64) float64 {
	switch {
	case logS > -math.Ln2:
		return mathext.NormalQuantile(max(-math.Expm1(logS), 0))
	case logS > -690:
		return -mathext.NormalQuantile(math.Exp(logS))
	case math.IsInf(logS, -1):
		return inf
	}
	z := math.Sqrt(-2 * logS)
	for range 4 {
		z += (NormalLogSurvival(z) - logS) / (z + 1/z)
	}
	return z
}

// logNormalBetween is log P(a < Z <= b).
func logNormalBetween(a, b float64) float64 {
	if b < -a {
		a, b = -b, -a
	}
	return logDifference(NormalLogSurvival(a), NormalLogSurvival(b))
}

// stirlingError is what Stirling's formula leaves of log Gamma(x).
func stirlingError(x float64) float64 {
	w := 1 / (x * x)
	return (1.0/12 - w*(1.0/360-w*(1.0/1260-w*(1.0/1680-w/1188)))) / x
}

// logGammaKernel is log(x^a exp(-x) / Gamma(a)).
func logGammaKernel(a, x float64) float64 {
	if a < stirlingFrom {
		return a*math.Log(x) - x - lgamma(a)
	}
	logQuotient := logRatio(x, a)
	if x > a/2 {
		logQuotient = math.Log1p((x - a) / a)
	}
	return a*logQuotient - (x - a) + math.Log(a)/2 - logRoot2Pi - stirlingError(a)
}

// logGammaLower is the logarithm of the regularised incomplete gamma P(a, x).
func logGammaLower(a, x float64) float64 {
	switch {
	case x <= 0:
		return -inf
	case x > a:
		return log1mExp(logGammaUpper(a, x))
	case gonumServes(a, x):
		if p := mathext.GammaIncReg(a, x); p > underflowing {
			return math.Log(p)
		}
	case a > saddleFrom:
		return NormalLogSurvival(-gammaDeviate(a, x))
	}
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-17*sum && k < maxTerms; k++ {
		term *= x / (a + k)
		sum += term
	}
	return logGammaKernel(a, x) + math.Log(sum/a)
}

// logGammaUpper is the logarithm of Q(a, x) = 1 - P(a, x).
func logGammaUpper(a, x float64) float64 {
	switch {
	case x <= 0:
		return 0
	case math.IsInf(x, 1):
		return -inf
	case x <= a && a > 0.01:
		return log1mExp(logGammaLower(a, x))
	case gonumServes(a, x):
		if q := mathext.GammaIncRegComp(a, x); q > 0.99 {
			return math.Log1p(-mathext.GammaIncReg(a, x))
		} else if q > underflowing || x <= a+1 {
			return math.Log(q)
		}
	case a > saddleFrom:
		return NormalLogSurvival(gammaDeviate(a, x))
	}
	fraction := newFraction(x + 1 - a)
	for k := 1.0; k < maxTerms && !fraction.add(k*(a-k), x+1-a+2*k); k++ {
	}
	return logGammaKernel(a, x) - math.Log(fraction.value)
}

// gonumServes is false in the tails of a large shape, where its series stops short.
func gonumServes(a, x float64) bool { return a < 200 || math.Abs(x-a) < 4.4*math.Sqrt(a) }

// gammaDeviate is the normal deviate with the same tail, by the saddlepoint
// approximation, whose relative error is below 1/(12a).
func gammaDeviate(a, x float64) float64 {
	t := (x - a) / a
	gap := t - logRatio(x, a)
	if math.Abs(t) < 1e-3 {
		gap = t * t * (1.0/2 - t*(1.0/3-t*(1.0/4-t*(1.0/5-t/6))))
	}
	root := math.Copysign(math.Sqrt(2*a*gap), t)
	return root + math.Log(t*math.Sqrt(a)/root)/root
}

// logGammaBetween is log(P(shape, b) - P(shape, a)).
func logGammaBetween(shape, a, b float64) float64 {
	if b < shape || a == 0 {
		return logDifference(logGammaLower(shape, b), logGammaLower(shape, a))
	}
	return logDifference(logGammaUpper(shape, a), logGammaUpper(shape, b))
}

// logBeta is log B(a, b), without the cancellation of three large log-gammas.
func logBeta(a, b float64) float64 {
	if a > b {
		a, b = b, a
	}
	if b < stirlingFrom {
		return lgamma(a) + lgamma(b) - lgamma(a+b)
	}
	common := stirlingError(b) - stirlingError(a+b) - (b-0.5)*math.Log1p(a/b)
	if a < stirlingFrom {
		return lgamma(a) + common + a - a*math.Log(a+b)
	}
	return common + logRoot2Pi + stirlingError(a) - a*math.Log1p(b/a) - math.Log(a)/2
}

// logBetaTails are the logarithms of the regularised incomplete beta function
// at x and of its complement, given those of x and of y = 1 - x.
func logBetaTails(a, b, logX, logY float64) (lower, upper float64) {
	if x := math.Exp(logX); x*(a+b+2) < a+1 {
		lower = logBetaLower(a, b, x, logX, logY)
		return lower, log1mExp(lower)
	}
	upper = logBetaLower(b, a, math.Exp(logY), logY, logX)
	return log1mExp(upper), upper
}

func logBetaLower(a, b, x, logX, logY float64) float64 {
	if math.IsInf(logX, -1) {
		return -inf
	}
	fraction := newFraction(1)
	for m := 0.0; m < maxTerms; m++ {
		odd := fraction.add(-(a+m)*(a+b+m)*x/((a+2*m)*(a+2*m+1)), 1)
		even := fraction.add((m+1)*(b-m-1)*x/((a+2*m+1)*(a+2*m+2)), 1)
		if odd && even {
			break
		}
	}
	return min(a*logX+b*logY-logBeta(a, b)-math.Log(a*fraction.value), 0)
}

// fraction evaluates b0 + a1/(b1 + a2/(b2 + ...)) by Lentz's method.
type fraction struct {
	value, c, d float64
}

func newFraction(b0 float64) fraction { return fraction{value: b0, c: b0} }

// add takes in the next term, and reports whether it changed nothing.
func (f *fraction) add(a, b float64) bool {
	const tiny = 1e-300
	f.c, f.d = b+a/f.c, b+a*f.d
	if f.c == 0 {
		f.c = tiny
	}
	if f.d == 0 {
		f.d = tiny
	}
	f.d = 1 / f.d
	f.value *= f.c * f.d
	return !(math.Abs(f.c*f.d-1) > 1e-15)
}
