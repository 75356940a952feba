// Package fit estimates the laws of package dist from data, tests and ranks
// them, and reports on them.
//
// Severity and Frequency make a full study. EstimateSeverity and each fit's
// Refit give the law alone, cheaply enough for a bootstrap. Parameters are
// rounded, and every law is the one that is printed.
package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	// replicates is the size of the bootstrap behind a p-value.
	replicates = 199
	// TestedUpTo is the most losses that get p-values unasked.
	TestedUpTo = 5000

	parameterDigits = 8
	smallSample     = 30
)

var inf = math.Inf(1)

// Tests says which fits get p-values.
type Tests int

// The choices of tests.
const (
	TestNone Tests = iota
	TestBest
	TestAll
)

// Options steer a study. The zero value ranks by BIC and gives no p-values.
type Options struct {
	Rank Measure
	// Moments replaces maximum likelihood for gamma, lomax and negbin.
	Moments bool
	Tests   Tests
	// TestLarge asks for p-values above TestedUpTo losses too.
	TestLarge bool
	// Seed and Risk key the bootstrap's draws.
	Seed uint64
	Risk string
	// Peaks fits a plain gpd to the losses strictly above TailFrom alone.
	Peaks bool
	// TailFrom also serves a splice that has no `at`. Zero means automatic.
	TailFrom float64
}

// Measure is a way to judge a fit. The zero value stands for BIC.
type Measure string

// The measures. A lower value is better, but for the log-likelihood.
const (
	LogLik    Measure = "loglik"
	AIC       Measure = "aic"
	BIC       Measure = "bic"
	KS        Measure = "ks"
	AD        Measure = "ad"
	UpperAD   Measure = "ad_upper"
	ChiSquare Measure = "chi2"
	MSD       Measure = "msd"
)

var (
	distanceMeasures = [...]Measure{KS, AD, UpperAD, ChiSquare, MSD}
	measures         = append([]Measure{LogLik, AIC, BIC}, distanceMeasures[:]...)
)

// distances follow distanceMeasures. One that does not exist is +Inf.
type distances [len(distanceMeasures)]float64

// UnmarshalText accepts a measure's name.
func (m *Measure) UnmarshalText(text []byte) error {
	return choose(m, "measure of fit", string(text), measures)
}

func choose[T ~string](into *T, what, text string, known []T) error {
	if name := T(strings.ToLower(text)); slices.Contains(known, name) {
		*into = name
		return nil
	}
	names := make([]string, len(known))
	for i, name := range known {
		names[i] = string(name)
	}
	return fault.New(fmt.Sprintf("%.40q is not a %s", text, what), "use one of "+strings.Join(names, ", "))
}

// Parameter is one number of a fitted law.
type Parameter struct {
	Name  string
	Value float64
	// Given is set if the value was not estimated.
	Given bool
	// StandardError is 0 where there is none: only a study computes it.
	StandardError float64
}

// Estimate is what the fits of amounts and of counts have in common.
type Estimate struct {
	// Name is the family's, numbered if a study has it twice. Figures' ids use it.
	Name string
	// Notation writes the fitted law, so that it can be pasted back.
	Notation   string
	Parameters []Parameter
	// AtBoundary is set if the likelihood has no maximum. The law, its notation
	// and its parameters are then those of the limit that the family tends to.
	AtBoundary bool
	Findings   []figure.Finding

	// limit names the family of the law, where it is not the one asked for.
	limit string
	// points is the size of the sample that the likelihood is of.
	points float64
	free   int
	logLik float64
	// partial marks a likelihood of the tail alone or of nothing, which cannot
	// be ranked against one of the whole sample.
	partial   bool
	distances *distances
	pValues   *distances
}

func (e *Estimate) estimate() *Estimate { return e }

// Measure is the value of a measure, if it exists and was computed.
func (e *Estimate) Measure(m Measure) (float64, bool) {
	value := inf
	switch i := slices.Index(distanceMeasures[:], m); {
	case e.points == 0:
	case m == LogLik:
		value = e.logLik
	case m == AIC:
		value = 2*float64(e.free) - 2*e.logLik
	case i < 0:
		value = math.Log(e.points)*float64(e.free) - 2*e.logLik
	case e.distances != nil:
		value = e.distances[i]
	}
	return value, figure.IsFinite(value)
}

// PValue is the chance of a distance this large if the family is right, if it
// was tested.
func (e *Estimate) PValue(m Measure) (float64, bool) {
	i := slices.Index(distanceMeasures[:], m)
	if i < 0 || e.pValues == nil {
		return 0, false
	}
	return e.pValues[i], figure.IsFinite(e.pValues[i])
}

// Ranked reports whether the fit competes with the others of its study.
func (e *Estimate) Ranked() bool { return !e.AtBoundary && !e.partial }

// badness is rounded, so that last bits cannot reorder equal fits.
func (e *Estimate) badness(m Measure) float64 {
	value, ok := e.Measure(m)
	switch {
	case !ok:
		return inf
	case m == LogLik:
		value = -value
	}
	return figure.Round(value, 10)
}

func (e *Estimate) find(findings ...figure.Finding) { e.Findings = append(e.Findings, findings...) }

type estimated interface{ estimate() *Estimate }

// rank puts the best fit first, and those that do not compete last.
func rank[F estimated](fits []F, by Measure) error {
	seen := map[string]int{}
	for _, f := range fits {
		e := f.estimate()
		if seen[e.Name]++; seen[e.Name] > 1 {
			e.Name = fmt.Sprintf("%s_%d", e.Name, seen[e.Name])
		}
	}
	class := func(e *Estimate) int {
		switch {
		case e.Ranked():
			return 0
		case e.partial:
			return 2
		}
		return 1
	}
	slices.SortStableFunc(fits, func(f, g F) int {
		a, b := f.estimate(), g.estimate()
		if class(a) == 2 && class(b) == 2 {
			return 0
		}
		return cmp.Or(class(a)-class(b), cmp.Compare(a.badness(by), b.badness(by)))
	})
	if len(fits) > 1 && fits[1].estimate().Ranked() && math.IsInf(fits[0].estimate().badness(by), 1) {
		return fault.New(fmt.Sprintf("%s is infinite for every family, as ad is when a loss equals the threshold", cmp.Or(by, BIC)),
			"rank by another measure, such as ad_upper")
	}
	return nil
}

// gather lists the findings of a study: the best fit's, and why others are
// out of the ranking.
func gather[F estimated](fits []F) []figure.Finding {
	best := fits[0].estimate()
	findings := slices.Clone(best.Findings)
	if best.AtBoundary {
		findings = append(findings, figure.Warning("fit-at-boundary", figure.Say("fit.finding.limit_used", figure.Text(best.Name), figure.Text(best.Notation))))
	}
	var limits []string
	for _, f := range fits[1:] {
		if e := f.estimate(); e.AtBoundary {
			limits = append(limits, e.Name)
		}
	}
	if len(limits) > 0 {
		findings = append(findings, figure.Note("fit-at-boundary", figure.Say("fit.finding.at_boundary", figure.Text(strings.Join(limits, ", ")))))
	}
	if p, ok := best.PValue(KS); ok && p <= 0.01 {
		findings = append(findings, figure.Warning("poor-fit", figure.Say("fit.finding.poor_fit", figure.Text(best.Name), figure.Number(figure.Round(p, 3)))))
	}
	return findings
}

// candidates fits each family that suits the data. One that does not is a
// note if another does, and else the error.
func candidates[S fmt.Stringer, F any](specs []S, estimate func(S) (F, error)) ([]F, []figure.Finding, error) {
	var fits []F
	var notes []figure.Finding
	var first error
	for _, spec := range specs {
		f, err := estimate(spec)
		if err == nil {
			fits = append(fits, f)
			continue
		}
		reason, ok := err.(unsuited) //nolint:errorlint // never wrapped
		if !ok {
			return nil, nil, err
		}
		first = cmp.Or(first, err)
		notes = append(notes, figure.Note("not-fitted", figure.Say("fit.finding.not_fitted", figure.Text(spec.String()), reason.why)))
	}
	if len(fits) == 0 {
		return nil, nil, first
	}
	return fits, notes, nil
}

// unsuited is the fault of a family that cannot describe these data.
type unsuited struct {
	fault.Fault
	why figure.Value
}

func (u unsuited) Unwrap() error { return u.Fault }

func tooFew(family string, points float64, parameters int) error {
	return unsuited{
		fault.New(fmt.Sprintf("too few points to fit %s: %g, and it needs more than its %d parameters", family, points, parameters),
			"supply more data, choose a simpler family, or write the parameters"),
		figure.Say("fit.reason.too_few"),
	}
}

func noSpread(family string, value float64) error {
	return unsuited{
		fault.New(fmt.Sprintf("%s cannot be fitted to a sample with no spread: every value equals %g", family, value),
			"supply more data, or write the distribution with its parameters"),
		figure.Say("fit.reason.no_spread"),
	}
}

func cannotDescribe(family, cause, remedy string) error {
	return unsuited{fault.New(family+" cannot be fitted: "+cause, remedy), figure.Say("fit.reason.support")}
}

func noMaximum(family string) error {
	return unsuited{
		fault.New("the likelihood of "+family+" has no maximum for these data", "choose another family or threshold"),
		figure.Say("fit.reason.no_maximum"),
	}
}

func round(x float64) float64 { return figure.Round(x, parameterDigits) }
