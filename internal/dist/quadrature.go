package dist

import (
	"math"
	"slices"
)

// The 15-point Kronrod rule on [-1, 1], from the middle outwards. Every second
// node belongs to the 7-point Gauss rule too.
var (
	kronrodNodes = [8]float64{0, 0.2077849550078985, 0.4058451513773972, 0.5860872354676911,
		0.7415311855993944, 0.8648644233597691, 0.9491079123427585, 0.9914553711208126}
	kronrodWeights = [8]float64{0.2094821410847278, 0.2044329400752989, 0.1903505780647854, 0.1690047266392679,
		0.1406532597155259, 0.1047900103222502, 0.0630920926299786, 0.0229353220105292}
	gaussWeights = [8]float64{0.4179591836734694, 0, 0.3818300505051189, 0, 0.2797053914892767, 0, 0.1294849661688697, 0}
)

// largestLog is near the logarithm of the largest float64.
const largestLog = 700

// integrate halves the interval until the two rules agree to 1e-9 of the
// integral or of the sum that it will join. Kronrod's is then far closer.
func integrate(f func(float64) float64, a, b, sum float64, depth int) float64 {
	middle, half := (a+b)/2, (b-a)/2
	centre := f(middle)
	fine, coarse := kronrodWeights[0]*centre, gaussWeights[0]*centre
	for i := 1; i < len(kronrodNodes); i++ {
		pair := f(middle-half*kronrodNodes[i]) + f(middle+half*kronrodNodes[i])
		fine += kronrodWeights[i] * pair
		coarse += gaussWeights[i] * pair
	}
	sum = max(sum, fine*half)
	if !(math.Abs(fine-coarse)*half > 1e-9*sum) || depth == 0 {
		return fine * half
	}
	return integrate(f, a, middle, sum, depth-1) + integrate(f, middle, b, sum, depth-1)
}

// tailIntegral is the integral from a > 0 to b of (x-a)^power S(x)/S(a), taken
// over log x in panels that start at the law's own scale and widen.
func tailIntegral(d Severity, a, b, power float64) float64 {
	const depth = 16
	logSa := d.LogSurvival(a)
	f := func(u float64) float64 {
		x := timesExp(a, u)
		logF := d.LogSurvival(x) - logSa + u
		if power > 0 {
			logF += power * (math.Log(a) + logExpm1(u))
		}
		return timesExp(a, logF)
	}
	b = min(b, d.InverseSurvival(0))
	end := min(logRatio(b, a), largestLog-math.Log(a))
	if b < 2*a {
		end = math.Log1p((b - a) / a)
	}
	width := 4.0
	for min(width, end) > 1e-9 && d.LogSurvival(timesExp(a, min(width, end)*0.99)) < logSa-8 {
		width /= 4
	}
	breaks := d.Breaks()
	var u, sum float64
	for u < end {
		for len(breaks) > 0 && logRatio(breaks[0], a) <= u {
			breaks = breaks[1:]
		}
		next := min(u+width, end)
		if len(breaks) > 0 && logRatio(breaks[0], a) < next {
			next = logRatio(breaks[0], a)
		} else {
			width *= 1.5
		}
		sum += integrate(f, u, next, sum, depth)
		u = next
	}
	if last := f(end); math.IsInf(b, 1) && last > 0 {
		// What lies beyond the largest number is taken for a power tail.
		return sum + last/max(math.Log(f(end-1)/last), 0)
	}
	return sum
}

// sureUpTo is an amount below which the survival function is 1, or too small
// a part of any integral to matter.
func sureUpTo(d Severity, b float64) float64 {
	return max(d.Quantile(1e-15), 1e-13*min(b, d.Quantile(0.5)), 1e-300)
}

func excessByQuadrature(d Severity, a, b float64) float64 {
	if b <= a || math.IsInf(d.LogSurvival(a), -1) {
		return 0
	}
	from := min(max(a, sureUpTo(d, b)), b)
	if from == b {
		return b - a
	}
	return from - a + tailIntegral(d, from, b, 0)*math.Exp(d.LogSurvival(from)-d.LogSurvival(a))
}

func varianceByQuadrature(d Severity) float64 {
	from := sureUpTo(d, inf)
	s := d.Survival(from)
	if s == 0 {
		return 0
	}
	first, second := s*tailIntegral(d, from, inf, 0), 2*s*tailIntegral(d, from, inf, 1)
	if math.IsInf(second, 1) {
		return inf
	}
	return max(second-first*first, 0)
}

func tidyBreaks(points []float64) []float64 {
	points = slices.DeleteFunc(points, func(x float64) bool { return x <= 0 || math.IsInf(x, 1) })
	slices.Sort(points)
	return slices.Compact(points)
}
