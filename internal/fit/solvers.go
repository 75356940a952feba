package fit

import (
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// solution is the maximum of a likelihood, or the limit that it rises to.
type solution struct {
	// family is the limit's where atBoundary is set.
	family     string
	values     []float64
	logLik     float64
	atBoundary bool
	// at starts the climb on a like sample.
	at []float64
	// sharpness is how fast the law changes with the standardised logarithm.
	sharpness float64
}

// solver fits a family with every parameter free and no ceiling. It starts from
// warm if that is not nil.
type solver func(p *points, warm []float64) (solution, error)

func solverOf(family string) solver {
	switch family {
	case "exponential":
		return solveExponential
	case "gamma":
		return solveGamma
	case "weibull":
		return solveWeibull
	case "rayleigh":
		return solveRayleigh
	case "lognormal":
		return solveLognormal
	case "logweibull":
		return solveLogWeibull
	case "pareto":
		return solvePareto
	case "lomax":
		return solveLomax
	case "loglogistic":
		return solveLogLogistic
	case "burr":
		return solveBurr
	}
	return nil
}

// orLimit is the solution if it is a law that beats every limit of its
// family, and else the best of those.
func (s solution) orLimit(p *points, limits ...solution) (solution, error) {
	if _, valid := dist.NewSeverity(s.family, s.values...); !valid || !figure.IsFinite(s.logLik) {
		s.logLik = -inf
	}
	best := s
	best.logLik -= 1e-7 + 1e-12*p.n()
	for _, limit := range limits {
		if limit.logLik >= best.logLik && figure.IsFinite(limit.logLik) {
			best = limit
			best.atBoundary, best.at = true, nil
		}
	}
	switch {
	case best.atBoundary:
		return best, nil
	case math.IsInf(s.logLik, -1):
		return s, noMaximum(s.family)
	}
	return s, nil
}

func solveExponential(p *points, _ []float64) (solution, error) {
	mean := p.meanExcess(func(x float64) float64 { return x })
	return solution{family: "exponential", values: []float64{mean}, logLik: -p.n() * (math.Log(mean) + 1)}.orLimit(p)
}

func solveRayleigh(p *points, _ []float64) (solution, error) {
	square := p.meanExcess(func(x float64) float64 { return x * x / 2 })
	logLik := p.n() * (p.logSample().mean - math.Log(square) - 1)
	return solution{family: "rayleigh", values: []float64{math.Sqrt(square)}, logLik: logLik}.orLimit(p)
}

// solvePareto starts the law at the threshold, or else at the smallest loss.
func solvePareto(p *points, _ []float64) (solution, error) {
	if p.logSample().uncut() > 0 {
		return paretoFrom(p, p.lowest).orLimit(p)
	}
	return powerLimit(p).orLimit(p)
}

// powerLimit is the Pareto law that a truncated family tends to as its body
// sinks below the thresholds. It is no limit if a loss has none.
func powerLimit(p *points) solution {
	lowest := p.floor
	if p.floors != nil {
		if lowest = slices.Min(p.floors); p.floor > 0 {
			lowest = min(lowest, p.floor)
		}
	}
	if lowest == 0 {
		return solution{logLik: -inf}
	}
	return paretoFrom(p, lowest)
}

func paretoFrom(p *points, lowest float64) solution {
	s := p.logSample()
	from := s.standard(lowest)
	excess := -max(from, s.commonFloor)
	if s.floors != nil {
		excess = -from * s.uncut()
		for _, floor := range s.floors {
			excess -= max(from, floor) / p.n()
		}
	}
	return solution{family: "pareto", values: []float64{1 / (excess * s.sd), lowest}, logLik: s.total(-math.Log(excess) - 1)}
}

// solveLognormal climbs in a and log b, where y has a density proportional to
// exp(-a y - b y^2/2). The likelihood is concave in a and b, and b = 0 is Pareto's.
func solveLognormal(p *points, warm []float64) (solution, error) {
	s := p.logSample()
	cuts, uncut := s.thresholds(), s.uncut()
	f := func(at []float64) float64 {
		a, b := at[0], math.Exp(at[1])
		value := at[1]/2 - b/2
		if uncut > 0 {
			value -= uncut * (a*a/(2*b) + logRoot2Pi)
		}
		for _, cut := range cuts {
			value += cut.weight * (cut.y*(a+b*cut.y/2) - logMills((a+b*cut.y)/math.Sqrt(b)))
		}
		return value
	}
	top := summit{at: []float64{0, 0}}
	if top.value = f(top.at); len(cuts) > 0 {
		top = climb(f, startAt(warm, 0, 0))
	}
	b := math.Exp(top.at[1])
	values := []float64{s.mean - s.sd*top.at[0]/b, s.sd / math.Sqrt(b)}
	return solution{family: "lognormal", values: values, logLik: s.total(top.value), at: top.at}.orLimit(p, powerLimit(p))
}

const logRoot2Pi = 0.9189385332046727

// logMills is the logarithm of the normal survival over the normal density.
func logMills(z float64) float64 {
	if z < 4 {
		return dist.NormalLogSurvival(z) + z*z/2 + logRoot2Pi
	}
	fraction := z
	for k := 40.0; k > 0; k-- {
		fraction = z + k/fraction
	}
	return -math.Log(fraction)
}

func startAt(warm []float64, cold ...float64) []float64 {
	if len(warm) == len(cold) {
		return warm
	}
	return cold
}

// solveWeibull profiles the scale out. What is left is concave in the shape.
func solveWeibull(p *points, warm []float64) (solution, error) {
	s := p.logSample()
	nodes, cuts, uncut := s.losses(), s.thresholds(), s.uncut()
	hazard := func(k float64) float64 {
		sum := uncut
		for _, n := range nodes {
			sum += n.weight * math.Expm1(k*n.y)
		}
		for _, cut := range cuts {
			sum -= cut.weight * math.Expm1(k*cut.y)
		}
		return sum
	}
	f := func(at []float64) float64 { return at[0] - math.Log(hazard(math.Exp(at[0]))) - 1 }
	start := min(0, math.Log(4/s.highest))
	top := climb(f, startAt(warm, start))
	k := math.Exp(top.at[0])
	values := []float64{k / s.sd, s.amount(math.Log(hazard(k)) / k)}
	return solution{family: "weibull", values: values, logLik: s.total(top.value), at: top.at, sharpness: k}.orLimit(p, powerLimit(p))
}

func solveLogWeibull(p *points, warm []float64) (solution, error) {
	if p.lowest <= 1 {
		return solution{}, cannotDescribe("logweibull", "it lies above 1, and a loss does not", "choose another family, or smaller units")
	}
	logs := func(amounts []float64) (logs []float64) {
		for _, x := range amounts {
			logs = append(logs, math.Log(max(x, 1)))
		}
		return logs
	}
	inner := newPoints(logs(p.x), logs(p.floors), math.Log(max(p.floor, 1)), inf)
	found, err := solveRefined(solveWeibull, inner, warm)
	if err != nil || found.atBoundary {
		return found, noMaximum("logweibull")
	}
	found.family, found.sharpness = "logweibull", 0
	found.logLik -= p.n() * p.logSample().mean
	return found, nil
}

// solveRefined solves again on finer nodes until they resolve the law.
func solveRefined(solve solver, p *points, warm []float64) (solution, error) {
	for {
		found, err := solve(p, warm)
		if err != nil || found.sharpness == 0 || !p.logSample().refine(found.sharpness) {
			return found, err
		}
		warm = found.at
	}
}

// vanishingShape stands for the limit of a truncated gamma, whose density is
// proportional to exp(-x/scale)/x.
const vanishingShape = 1e-9

func solveGamma(p *points, warm []float64) (solution, error) {
	s := p.logSample()
	var mean float64
	for _, x := range p.x {
		mean += x
	}
	mean /= p.n()
	gap := math.Log(mean) - s.mean
	if s.sd < 1e-4 {
		gap = s.sd * s.sd / 2
	}
	cuts := s.thresholds()
	// The scale is in units of the sample's mean.
	value := func(shape, scale float64) float64 {
		law := dist.Gamma{Shape: shape, Scale: scale}
		sum := law.LogPDF(1) - (shape-1)*gap
		for _, cut := range cuts {
			sum -= cut.weight * law.LogSurvival(s.amount(cut.y)/mean)
		}
		return sum
	}
	found := func(shape, scale float64) solution {
		return solution{family: "gamma", values: []float64{shape, scale * mean}, logLik: p.n() * (value(shape, scale) - math.Log(mean))}
	}
	shape := gammaShape(gap)
	if len(cuts) == 0 {
		return found(shape, 1/shape).orLimit(p)
	}
	if s.uncut() == 0 {
		edge := climb(func(at []float64) float64 { return value(vanishingShape, math.Exp(at[0])) }, []float64{0})
		// The likelihood is concave, so if it falls from its edge it has no maximum.
		if scale := math.Exp(edge.at[0]); value(1e-6, scale) <= edge.value {
			return solution{}.orLimit(p, found(vanishingShape, scale))
		}
	}
	top := climb(func(at []float64) float64 { return value(math.Exp(at[0]), math.Exp(at[1]-at[0])) }, startAt(warm, math.Log(shape), 0))
	best := found(math.Exp(top.at[0]), math.Exp(top.at[1]-top.at[0]))
	best.at = top.at
	return best.orLimit(p)
}

// gammaShape solves log k - digamma(k) = gap. The left side is near c/k, with c
// between a half and one, so rescaling k converges fast.
func gammaShape(gap float64) float64 {
	k := 0.5 / gap
	for range 100 {
		// The recurrence carries digamma to where its series is exact.
		x, left := k, 0.0
		for ; x < 30; x++ {
			left += 1 / x
		}
		w := 1 / (x * x)
		left += math.Log(k/x) + 0.5/x + w*(1.0/12-w*(1.0/120-w*(1.0/252-w/240)))
		if k *= left / gap; math.Abs(left/gap-1) < 1e-13 {
			break
		}
	}
	return k
}
