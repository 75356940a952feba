package fit

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// mostMassBelow is the share of a law below the threshold that is warned of.
const mostMassBelow = 0.95

func (p *points) enoughFor(family string, parameters int) error {
	switch {
	case len(p.x) > 1 && p.highest-p.lowest <= 1e-12*p.highest:
		return noSpread(family, p.highest)
	case len(p.x) <= parameters:
		return tooFew(family, p.n(), parameters)
	}
	return nil
}

// givenParameters are a family's, with the values that the spec writes.
func givenParameters(spec dist.Spec) (parameters []Parameter, free int) {
	for _, name := range dist.Parameters(spec.Name) {
		value, given := spec.Number(name)
		if parameters = append(parameters, Parameter{Name: name, Value: value, Given: given}); !given {
			free++
		}
	}
	return parameters, free
}

// fitFamily fits a plain family by maximum likelihood.
func fitFamily(spec dist.Spec, p *points, warm []float64) (*SeverityFit, error) {
	parameters, free := givenParameters(spec)
	solve, unconstrained := solverOf(spec.Name), len(spec.Args) == 0
	if last := &parameters[len(parameters)-1]; last.Name == "min" {
		unconstrained = unconstrained || last.Given && len(spec.Args) == 1 && spec.Name == "gpd"
		if !last.Given {
			lowest := p.floor
			if p.floors != nil {
				lowest = min(lowest, slices.Min(p.floors))
			}
			if last.Value = p.lowest; lowest > 0 || spec.Name == "gpd" {
				last.Value, last.Given, free = lowest, true, free-1
			}
		}
		if last.Value > p.lowest {
			return nil, cannotDescribe(spec.Name, fmt.Sprintf("its min is above the loss %g", p.lowest), "lower min, raise the threshold, or use a splice")
		}
		if spec.Name == "gpd" {
			solve = func(p *points, warm []float64) (solution, error) { return solveGPD(p, last.Value, warm) }
		}
	}
	if err := p.enoughFor(spec.Name, free); err != nil {
		return nil, err
	}
	if !unconstrained || figure.IsFinite(p.ceiling) {
		solve = func(p *points, warm []float64) (solution, error) {
			return solveConstrained(spec.Name, p, parameters, warm)
		}
	}
	found, err := solveRefined(solve, p, warm)
	if warm != nil && (err != nil || found.atBoundary) {
		// A warm start on the wrong slope proves nothing.
		found, err = solveRefined(solve, p, nil)
	}
	if err != nil {
		return nil, err
	}
	f := newSeverityFit(spec, p, free)
	f.AtBoundary, f.logLik, f.warm, f.family = found.atBoundary, found.logLik, found.at, found.family
	if found.family != spec.Name {
		f.limit = found.family
		parameters, _ = givenParameters(dist.Spec{Name: found.family})
	}
	return f, f.settle(found.family, parameters, found.values)
}

// settle rounds the estimates, and makes the law from them.
func (f *SeverityFit) settle(family string, parameters []Parameter, values []float64) error {
	for i := range values {
		// A lowest value is a loss or a threshold, which rounding could pass.
		if !parameters[i].Given && parameters[i].Name != "min" {
			values[i] = round(values[i])
		}
		parameters[i].Value = values[i]
	}
	law, valid := dist.NewSeverity(family, values...)
	if !valid || f.cut(law) != nil {
		return noMaximum(f.Name)
	}
	f.Parameters = parameters
	if below := law.CDF(f.data.floor); below > mostMassBelow && !f.AtBoundary {
		f.find(figure.Warning("mass-below-threshold", figure.Say("fit.finding.mass_below", figure.Text(f.Name), figure.Percent(figure.Round(below, 4)))))
	}
	return nil
}

func (f *SeverityFit) cut(law dist.Severity) (err error) {
	if f.Law, err = dist.Truncate(law, f.data.floor, f.data.ceiling); err != nil {
		return err
	}
	f.Untruncated, f.Notation = law, f.Law.String()
	return nil
}

// adopt takes a law as it is written.
func adopt(spec dist.Spec, p *points) (*SeverityFit, error) {
	law, err := spec.Severity()
	if err != nil {
		return nil, err
	}
	f := newSeverityFit(spec, p, 0)
	if err := f.cut(law); err != nil {
		return nil, err
	}
	f.Parameters, _ = givenParameters(spec)
	if len(law.Atoms()) > 0 {
		f.points, f.partial = 0, true
	} else {
		f.logLik = p.n() * newLikelihood(p, false).of(law)
	}
	return f, nil
}

// fitMoments matches the mean and the variance, whose divisor is n.
func fitMoments(spec dist.Spec, p *points) (*SeverityFit, error) {
	if spec.Name != "gamma" && spec.Name != "lomax" || len(spec.Args) > 0 {
		return nil, fault.New("the method of moments does not fit "+spec.String(), "use it for a plain gamma or lomax, or use maximum likelihood")
	}
	if p.floors != nil || spec.Name == "gamma" && p.floor > 0 {
		return nil, cannotDescribe(spec.Name, "its moments ignore the threshold", "use maximum likelihood")
	}
	if err := p.enoughFor(spec.Name, 2); err != nil {
		return nil, err
	}
	d := Describe(p.x)
	mean, variance := d.Mean-p.floor, d.SD*d.SD*(1-1/p.n())
	values := []float64{mean * mean / variance, variance / mean}
	if spec.Name == "lomax" {
		// The excess over a threshold is a Lomax whose scale is larger by as much.
		alpha := 2 * variance / (variance - mean*mean)
		if values = []float64{alpha, mean*(alpha-1) - p.floor}; variance <= mean*mean || values[1] <= 0 {
			return nil, cannotDescribe("lomax", "none has this sample's mean and variance", "use maximum likelihood, or another family")
		}
	}
	f := newSeverityFit(spec, p, 2)
	f.moments = true
	parameters, _ := givenParameters(spec)
	if err := f.settle(spec.Name, parameters, values); err != nil {
		return nil, err
	}
	f.logLik = p.n() * newLikelihood(p, true).of(f.Untruncated)
	return f, nil
}

// fitTruncated narrows the bounds of the likelihood to those that are written.
func fitTruncated(spec dist.Spec, p *points, like *SeverityFit) (*SeverityFit, error) {
	base, lowest, highest, err := spec.TruncateParts()
	if err != nil {
		return nil, err
	}
	if p.lowest < lowest || p.highest > highest {
		return nil, cannotDescribe(spec.String(), fmt.Sprintf("the losses run from %g to %g, beyond its bounds", p.lowest, p.highest), "widen the bounds")
	}
	inner := p.within(math.Nextafter(lowest, 0), highest)
	inner.floor = max(p.floor, lowest)
	f, err := estimate(base, inner, Options{}, like)
	if err != nil {
		return nil, err
	}
	settled := f.Spec
	f.Spec = dist.Spec{Name: spec.Name, Args: append([]dist.Arg{{Law: &settled}}, spec.Args[1:]...)}
	if whole, err := dist.Truncate(f.Untruncated, lowest, highest); err == nil {
		f.Untruncated = whole
	}
	return f, nil
}
