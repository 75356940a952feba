package fit

import (
	"fmt"
	"math"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// estimateCounts fits a checked spec other than `auto`.
func estimateCounts(spec dist.Spec, t tally, moments bool) (*FrequencyFit, error) {
	f := &FrequencyFit{Estimate: Estimate{Name: spec.Name, points: t.n}, Spec: spec, moments: moments}
	if spec.Name == "empirical" {
		f.Law, f.Notation, f.points, f.partial = dist.NewEmpiricalCounts(t.rows), "empirical", 0, true
		f.find(figure.Warning("empirical-limit", figure.Say("fit.finding.empirical_counts", figure.Count(int(t.highest())))))
		return f, nil
	}
	var err error
	if spec.Written() {
		f.Law, err = spec.Frequency()
	} else if f.free = len(dist.Parameters(spec.Name)) - len(spec.Args); t.n <= float64(f.free) {
		err = tooFew(spec.Name, t.n, f.free)
	} else {
		f.Law, err = solveCounts(spec, t, moments)
	}
	if err != nil {
		return nil, err
	}
	_, isPoisson := f.Law.(dist.Poisson)
	if isPoisson && spec.Name != "poisson" {
		f.AtBoundary, f.limit = true, "poisson"
	}
	f.Notation, f.logLik = f.Law.String(), t.logLik(f.Law)
	for _, parameter := range countParameters(f.Law) {
		_, parameter.Given = spec.Number(parameter.Name)
		parameter.Given = parameter.Given || spec.Written() || spec.Name == "geometric" && parameter.Name == "size"
		f.Parameters = append(f.Parameters, parameter)
	}
	return f, nil
}

func countParameters(law dist.Frequency) []Parameter {
	switch law := law.(type) {
	case dist.Poisson:
		return []Parameter{{Name: "mean", Value: law.Lambda}}
	case dist.NegBin:
		return []Parameter{{Name: "size", Value: law.Size}, {Name: "mean", Value: law.Mu}, {Name: "p", Value: round(law.P())}}
	case dist.Binomial:
		return []Parameter{{Name: "n", Value: float64(law.N)}, {Name: "p", Value: law.P}}
	case dist.Fixed:
		return []Parameter{{Name: "n", Value: float64(law.N)}}
	}
	return nil
}

func solveCounts(spec dist.Spec, t tally, moments bool) (dist.Frequency, error) {
	switch spec.Name {
	case "geometric":
		return dist.NegBin{Size: 1, Mu: round(t.mean)}, nil
	case "negbin":
		return solveNegBin(spec, t, moments)
	case "binomial":
		return solveBinomial(spec, t)
	case "fixed":
		if len(t.rows) > 1 {
			return nil, cannotDescribe("fixed", "the counts differ", "choose another family")
		}
		return dist.NewFixed(int(t.mean)), nil
	}
	return dist.Poisson{Lambda: round(t.mean)}, nil
}

func solveNegBin(spec dist.Spec, t tally, moments bool) (dist.Frequency, error) {
	if size, given := spec.Number("size"); given {
		return dist.NegBin{Size: size, Mu: round(t.mean)}, nil
	}
	mean, given := spec.Number("mean")
	if !given {
		mean = t.mean
	}
	excess := t.variance + (t.mean-mean)*(t.mean-mean) - t.mean
	law, size := func(size float64) dist.NegBin { return dist.NegBin{Size: size, Mu: mean} }, mean*mean/excess
	if p, given := spec.Number("p"); given {
		law, size = func(size float64) dist.NegBin { return dist.NegBin{Size: size, Mu: size * (1 - p) / p} }, t.mean*p/(1-p)
	} else if excess <= 1e-12*t.mean {
		return dist.Poisson{Lambda: round(mean)}, nil
	}
	if !moments {
		top := climb(func(at []float64) float64 { return t.logLik(law(math.Exp(at[0]))) / t.n }, []float64{math.Log(size)})
		if size = math.Exp(top.at[0]); !figure.IsFinite(top.value) {
			return nil, noMaximum("negbin")
		}
	}
	found := law(round(size))
	found.Mu = round(found.Mu)
	return found, nil
}

// solveBinomial profiles n, in which the likelihood has one peak.
func solveBinomial(spec dist.Spec, t tally) (dist.Frequency, error) {
	law := func(n float64) dist.Binomial { return dist.Binomial{N: int(n), P: t.mean / n} }
	n, nGiven := spec.Number("n")
	p, pGiven := spec.Number("p")
	switch {
	case nGiven && n < t.highest():
		return nil, cannotDescribe("binomial", fmt.Sprintf("a count of %g is above its n", t.highest()), "raise n")
	case nGiven:
		return dist.Binomial{N: int(n), P: round(t.mean / n)}, nil
	case pGiven && (p < 1e-6 || p == 1):
		return nil, noMaximum("binomial")
	case pGiven:
		law, n = func(n float64) dist.Binomial { return dist.Binomial{N: int(n), P: p} }, t.mean/p
	case len(t.rows) == 1:
		return nil, noSpread("binomial", t.mean)
	case t.variance >= t.mean*(1-1e-6):
		return dist.Poisson{Lambda: round(t.mean)}, nil
	default:
		n = t.mean * t.mean / (t.mean - t.variance)
	}
	lo, hi := t.highest(), math.Ceil(min(20*max(n, t.highest()), 1e15))
	for hi-lo > 2 {
		third := math.Floor((hi - lo) / 3)
		if t.logLik(law(lo+third)) < t.logLik(law(hi-third)) {
			lo += third
		} else {
			hi -= third
		}
	}
	best := law(lo)
	for n := lo + 1; n <= hi; n++ {
		if t.logLik(law(n)) > t.logLik(best) {
			best = law(n)
		}
	}
	best.P = round(best.P)
	return best, nil
}
