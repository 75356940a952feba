package copula

import (
	"cmp"
	"context"
	"math"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/random"
)

// Method is how a copula is fitted.
type Method string

// The methods. The zero value means ByRanks.
const (
	ByRanks      Method = "cml"
	AfterMargins Method = "ifm"
	Jointly      Method = "ml"
)

// Ranking is the measure that orders fitted copulas.
type Ranking string

// The measures. The zero value means ByAIC.
const (
	ByAIC            Ranking = "aic"
	ByMeanAbsolute   Ranking = "mad"
	ByRootMeanSquare Ranking = "rmse"
)

func choose[T ~string](to *T, text []byte, what string, known ...string) error {
	if !slices.Contains(known, string(text)) {
		return fault.Fault{Value: string(text), Cause: "there is no such " + what, Remedy: fault.Suggest(string(text), known)}
	}
	*to = T(text)
	return nil
}

// UnmarshalText reads cml, ifm or ml.
func (m *Method) UnmarshalText(text []byte) error {
	return choose(m, text, "way to fit a copula", string(ByRanks), string(AfterMargins), string(Jointly))
}

// UnmarshalText reads aic, mad or rmse.
func (r *Ranking) UnmarshalText(text []byte) error {
	return choose(r, text, "way to rank copulas", string(ByAIC), string(ByMeanAbsolute), string(ByRootMeanSquare))
}

// Options say how to fit.
type Options struct {
	Method Method
	RankBy Ranking
	// Given holds parameters that its family keeps while the others are fitted.
	Given Spec
	// Only leaves out the other families.
	Only bool
}

// Fitted is one family's estimate.
type Fitted struct {
	Copula *Copula
	// LogLikelihood is that of the copula alone, summed over pairs of columns.
	// The joint method adds the gain or loss in the margins' likelihood.
	LogLikelihood, AIC           float64
	MeanAbsolute, RootMeanSquare float64

	given   Spec
	atBound bool
	margins []margin
}

// Study is the families fitted to one sample.
type Study struct {
	// Fits are ranked, the best first.
	Fits []Fitted

	sample  *Sample
	options Options
	grid    *grid
	margins []margin
	// moved is how far the matrix from Kendall's tau was from a valid one.
	moved float64
}

// Fit estimates and ranks the families that have a parameter.
func Fit(ctx context.Context, sample *Sample, options Options) (*Study, error) {
	options.Method, options.RankBy = cmp.Or(options.Method, ByRanks), cmp.Or(options.RankBy, ByAIC)
	if err := options.Given.CheckMargins(len(sample.columns)); err != nil {
		return nil, err
	}
	study := &Study{sample: sample, options: options, grid: newGrid(sample)}
	u := observations(sample.byRanks())
	if options.Method != ByRanks {
		var err error
		if study.margins, err = fitMargins(ctx, sample); err != nil {
			return nil, err
		}
		u = transform(study.margins)
	}
	specs := study.candidates()
	study.Fits = make([]Fitted, len(specs))
	err := random.Each(ctx, "", len(specs), func(i int) { study.Fits[i] = study.fit(ctx, u, specs[i]) })
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	slices.SortStableFunc(study.Fits, func(a, b Fitted) int {
		return cmp.Compare(a.score(options.RankBy), b.score(options.RankBy))
	})
	return study, nil
}

// candidates are the specs to be fitted. Beyond two columns, the elliptical
// ones take their matrix from Kendall's tau.
func (s *Study) candidates() (specs []Spec) {
	var matrix Matrix
	for _, family := range parametric {
		spec := Spec{Family: family}
		if family == s.options.Given.Family {
			spec = s.options.Given
		} else if s.options.Only {
			continue
		}
		if family.elliptical() && len(s.sample.columns) > 2 && spec.Rho == nil && spec.Matrix == nil {
			if matrix == nil {
				matrix, s.moved = s.sample.fromKendall()
			}
			spec.Matrix = matrix
		}
		specs = append(specs, spec)
	}
	return specs
}

func (s *Study) fit(ctx context.Context, u observations, start Spec) Fitted {
	var f Fitted
	if start.Family == s.options.Given.Family {
		f.given = s.options.Given
	}
	spec, atBound := u.estimate(start)
	if s.options.Method == Jointly {
		f.margins = fitJointly(ctx, s.margins, start, spec)
		u = transform(f.margins)
		spec, atBound = u.estimate(start)
		for i, m := range f.margins {
			f.LogLikelihood += float64(len(u)-1) * (m.logLikelihood() - s.margins[i].logLikelihood())
		}
	}
	f.Copula, f.atBound = build(spec, len(u)), atBound
	f.LogLikelihood += u.logLikelihood(f.Copula)
	f.AIC = 2*float64(f.estimated(len(s.sample.pairs))) - 2*f.LogLikelihood
	f.MeanAbsolute, f.RootMeanSquare = s.grid.distances(f.Copula)
	return f
}

// estimated counts the parameters that came from the sample.
func (f Fitted) estimated(pairs int) (count int) {
	family := f.Copula.Family()
	if family.elliptical() && f.given.Rho == nil && f.given.Matrix == nil {
		count = pairs
	}
	if family == T && f.given.DF == nil || !family.elliptical() && f.given.Theta == nil {
		count++
	}
	return count
}

// score is lower for a better fit. It is rounded so that the last bits cannot
// break a tie.
func (f Fitted) score(by Ranking) float64 {
	switch {
	case by == ByMeanAbsolute:
		return rounded(f.MeanAbsolute)
	case by == ByRootMeanSquare:
		return rounded(f.RootMeanSquare)
	case math.IsNaN(f.AIC):
		return math.Inf(1)
	}
	return math.Round(f.AIC * 1e6)
}

// Of is the fit of a family, or the best one for Auto.
func (s *Study) Of(family Family) Fitted {
	return s.Fits[max(slices.IndexFunc(s.Fits, func(f Fitted) bool { return f.Copula.Family() == family }), 0)]
}
