package fit

import "math"

// The Lomax and log-logistic laws are Burr's with one parameter at 1. In the
// standardised logarithm, its survival is (1 + exp(rate (y - middle)))^-alpha.

// burrSums are the mean of -log S/alpha from threshold to loss, and the mean
// log-density less log(alpha) + alpha log S.
func burrSums(s *logSample, rate, middle float64) (hazard, rest float64) {
	for _, n := range s.losses() {
		t := rate * (n.y - middle)
		bend := logOnePlusDecay(t)
		if t > 0 {
			hazard, rest = hazard+n.weight*(t+bend), rest-n.weight*bend
		} else {
			hazard, rest = hazard+n.weight*bend, rest+n.weight*(t-bend)
		}
	}
	for _, cut := range s.thresholds() {
		t := rate * (cut.y - middle)
		hazard -= cut.weight * (max(t, 0) + logOnePlusDecay(t))
	}
	return hazard, rest + math.Log(rate)
}

func logOnePlusDecay(t float64) float64 { return math.Log1p(math.Exp(-math.Abs(t))) }

// burrProfile is the mean log-likelihood at the best alpha.
func burrProfile(s *logSample, rate, middle float64) (value, alpha float64) {
	hazard, rest := burrSums(s, rate, middle)
	if !(hazard > 1e-200) {
		return -inf, 0
	}
	return rest - math.Log(hazard) - 1, 1 / hazard
}

func solveLomax(p *points, warm []float64) (solution, error) {
	const beyond = 14
	s := p.logSample()
	f := func(at []float64) float64 {
		value, _ := burrProfile(s, s.sd, at[0]/s.sd)
		return value
	}
	var top summit
	if warm != nil {
		top = climb(f, warm)
	} else {
		top = climbPeaks(f, s.sd*s.lowest-beyond, s.sd*s.highest+beyond, 1)
	}
	_, alpha := burrProfile(s, s.sd, top.at[0]/s.sd)
	found := solution{family: "lomax", values: []float64{alpha, s.amount(top.at[0] / s.sd)}, logLik: s.total(top.value), at: top.at, sharpness: s.sd}
	// The limit is judged on the same nodes, lest their error pass for a gain.
	light, _ := solveExponential(p, nil)
	light.logLik = s.total(f([]float64{s.sd*s.highest + 40}))
	return found.orLimit(p, light, powerLimit(p))
}

func solveLogLogistic(p *points, warm []float64) (solution, error) {
	s := p.logSample()
	f := func(at []float64) float64 {
		hazard, rest := burrSums(s, math.Exp(at[0]), at[1])
		return rest - hazard
	}
	top := climb(f, startAt(warm, 0.6, 0))
	rate := math.Exp(top.at[0])
	found := solution{family: "loglogistic", values: []float64{rate / s.sd, s.amount(top.at[1])}, logLik: s.total(top.value), at: top.at, sharpness: rate}
	return found.orLimit(p, powerLimit(p))
}

// solveBurr has two limits: Weibull's as the scale grows, and Pareto's from the
// smallest loss as gamma does. Its likelihood can have several peaks, so it
// climbs from the best start at each of several rates.
func solveBurr(p *points, warm []float64) (solution, error) {
	s := p.logSample()
	light, _ := solveWeibull(p, nil)
	f := func(at []float64) float64 {
		value, _ := burrProfile(s, math.Exp(at[0]), at[1])
		return value
	}
	top := summit{value: -inf}
	if warm != nil {
		top = climb(f, warm)
	}
	for _, logRate := range []float64{-1, 0.5, 2} {
		if warm != nil {
			break
		}
		var starts [][]float64
		for _, middle := range []float64{s.lowest - 2, s.lowest - 0.5, s.lowest, s.lowest + 0.2, s.lowest / 2, 0, 1, 2.5, 6} {
			starts = append(starts, []float64{logRate, middle})
		}
		if other := climbBest(f, starts, 1); other.value > top.value+1e-13 || top.at == nil {
			top = other
		}
	}
	rate := math.Exp(top.at[0])
	_, alpha := burrProfile(s, rate, top.at[1])
	found := solution{family: "burr", values: []float64{alpha, rate / s.sd, s.amount(top.at[1])}, logLik: s.total(top.value), at: top.at, sharpness: rate}
	return found.orLimit(p, light, paretoFrom(p, p.lowest))
}
