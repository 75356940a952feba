package fit

import (
	"cmp"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// likelihood is the mean log-likelihood of any law, on nodes if it is smooth.
type likelihood struct {
	losses, floors []node
	ceiling        float64
}

// newLikelihood has amounts in its nodes, not logarithms.
func newLikelihood(p *points, smooth bool) likelihood {
	l := likelihood{ceiling: p.ceiling}
	if smooth {
		s := p.logSample()
		for _, n := range s.losses() {
			l.losses = append(l.losses, node{s.amount(n.y), n.weight})
		}
		if p.floors != nil {
			l.floors = []node{{0, s.uncut()}}
			for _, cut := range s.thresholds() {
				l.floors = append(l.floors, node{s.amount(cut.y), cut.weight})
			}
		}
	} else {
		for _, x := range p.x {
			l.losses = append(l.losses, node{x, 1 / p.n()})
		}
		for _, floor := range p.floors {
			l.floors = append(l.floors, node{floor, 1 / p.n()})
		}
	}
	if p.floors == nil {
		l.floors = []node{{p.floor, 1}}
	}
	return l
}

func (l likelihood) of(law dist.Severity) float64 {
	var sum float64
	for _, n := range l.losses {
		sum += n.weight * law.LogPDF(n.y)
	}
	beyond := law.LogSurvival(l.ceiling)
	for _, floor := range l.floors {
		logS := law.LogSurvival(floor.y)
		sum -= floor.weight * (logS + math.Log(-math.Expm1(beyond-logS)))
	}
	if !figure.IsFinite(sum) {
		return -inf
	}
	return sum
}

// freed is a family's likelihood as a function of the parameters not given.
type freed struct {
	family string
	likelihood
	values []float64
	free   []int
	// units scale the parameters that may be negative. The others move by logarithms.
	units []float64
}

func newFreed(family string, p *points, parameters []Parameter) freed {
	f := freed{family: family, likelihood: newLikelihood(p, family != "gpd" && family != "pareto" && family != "logweibull")}
	for i, parameter := range parameters {
		if f.values = append(f.values, parameter.Value); parameter.Given || parameter.Name == "min" {
			continue
		}
		unit := 0.0
		switch parameter.Name {
		case "mu":
			unit = p.logSample().sd
		case "xi":
			unit = 1
		}
		f.free, f.units = append(f.free, i), append(f.units, unit)
	}
	return f
}

// valuesAt is the parameters at a distance from f.values.
func (f freed) valuesAt(at []float64) []float64 {
	values := slices.Clone(f.values)
	for j, i := range f.free {
		if f.units[j] > 0 {
			values[i] += f.units[j] * at[j]
		} else {
			values[i] *= math.Exp(at[j])
		}
	}
	return values
}

func (f freed) objective(at []float64) float64 {
	values := f.valuesAt(at)
	law, valid := dist.NewSeverity(f.family, values...)
	if !valid || f.family == "gpd" && values[0] < -1 {
		return -inf
	}
	return f.of(law)
}

// solveConstrained fits a family with some parameters given, or under a
// ceiling. Not all of its limits are known, so a top that is flat counts as one.
func solveConstrained(family string, p *points, parameters []Parameter, warm []float64) (solution, error) {
	parameters = slices.Clone(parameters)
	for i, guess := range firstGuess(family, p) {
		if !parameters[i].Given && parameters[i].Name != "min" {
			parameters[i].Value = guess
		}
	}
	f := newFreed(family, p, parameters)
	starts := [][]float64{warm}
	if warm == nil {
		starts = lattice(len(f.free), 0, -1, 1, -3, 3)
	}
	allFree := len(f.free) == len(parameters)
	straighten := func(at []float64) []float64 { return at }
	if family == "lognormal" && allFree {
		// Along the ridge that leads to a power law, mu grows as sigma squared.
		straighten = func(at []float64) []float64 { return []float64{at[0] * math.Exp(2*at[1]), at[1]} }
	}
	top := climbBest(func(at []float64) float64 { return f.objective(straighten(at)) }, starts, 3)
	found := solution{family: family, values: f.valuesAt(straighten(top.at)), logLik: p.n() * top.value, at: top.at}
	found.atBoundary = top.flattest*p.n() < 1e-4 || top.flattest < 1e-8
	switch family {
	case "weibull", "loglogistic":
		found.sharpness = found.values[0] * p.logSample().sd
	case "burr":
		found.sharpness = found.values[1] * p.logSample().sd
	}
	if !figure.IsFinite(top.value) {
		return found, cannotDescribe(family, "with the parameters given, some losses are impossible", "change or free the parameters")
	}
	if allFree && figure.IsFinite(p.ceiling) && slices.Contains([]string{"lognormal", "weibull", "loglogistic", "burr"}, family) {
		if alpha, value := f.bestPower(p.logSample().sd); value >= top.value-1e-7/p.n()-1e-10 {
			found.atBoundary = true
			family, values := powerAsFamily(p, alpha)
			if _, valid := dist.NewSeverity(family, values...); valid {
				found = solution{family: family, values: values, logLik: p.n() * value, atBoundary: true}
			}
		}
	}
	return found, nil
}

// powerAsFamily writes a power law under the ceiling. One that falls more slowly
// than 1/x is the lowest billionth of a Weibull law.
func powerAsFamily(p *points, alpha float64) (family string, values []float64) {
	if limit := powerLimit(p); alpha > 0 && limit.values != nil {
		return limit.family, []float64{alpha, limit.values[1]}
	}
	// The scale would magnify the last digits of the shape.
	return "weibull", []float64{-alpha, figure.Round(p.ceiling*math.Pow(1e9, -1/alpha), 1)}
}

// bestPower fits a density proportional to x^-(alpha+1) under the ceiling, where
// alpha may be negative. It gives the mean log-likelihood too.
func (l likelihood) bestPower(spread float64) (alpha, value float64) {
	var meanLog float64
	for _, n := range l.losses {
		meanLog += n.weight * math.Log(n.y/l.ceiling)
	}
	top := climb(func(at []float64) float64 {
		alpha := cmp.Or(at[0], 1e-100) / spread
		value := -(alpha+1)*meanLog - math.Log(l.ceiling)
		for _, floor := range l.floors {
			if floor.weight > 0 {
				value -= floor.weight * math.Log(math.Expm1(-alpha*math.Log(floor.y/l.ceiling))/alpha)
			}
		}
		return value
	}, []float64{-0.5})
	return top.at[0] / spread, top.value
}

// lattice is every point whose coordinates are among the steps.
func lattice(dimensions int, steps ...float64) [][]float64 {
	all := [][]float64{{}}
	for range dimensions {
		var longer [][]float64
		for _, point := range all {
			for _, step := range steps {
				longer = append(longer, append(slices.Clone(point), step))
			}
		}
		all = longer
	}
	return all
}

// firstGuess has the sample's place and spread.
func firstGuess(family string, p *points) []float64 {
	s := p.logSample()
	middle := math.Exp(s.mean)
	switch family {
	case "lognormal":
		return []float64{s.mean, s.sd}
	case "gamma":
		return []float64{1 / (s.sd * s.sd), middle * s.sd * s.sd}
	case "weibull", "loglogistic":
		return []float64{1.4 / s.sd, middle}
	case "logweibull":
		return []float64{max(s.mean/s.sd, 0.1), max(s.mean, 0.1)}
	case "burr":
		return []float64{1, 1.8 / s.sd, middle}
	case "lomax":
		return []float64{2, middle}
	case "pareto":
		return []float64{1 / s.sd}
	case "gpd":
		return []float64{0.3, (p.highest - p.lowest) / 4}
	}
	return []float64{middle}
}

// addStandardErrors fills them in from the observed information.
func addStandardErrors(family string, p *points, parameters []Parameter) {
	f := newFreed(family, p, parameters)
	if len(f.free) == 0 {
		return
	}
	for j, e := range standardErrors(f.objective, make([]float64, len(f.free)), p.n()) {
		parameter := &parameters[f.free[j]]
		parameter.StandardError = e * cmp.Or(f.units[j], parameter.Value)
	}
}
