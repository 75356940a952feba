package fit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// autoFamilies are those that `auto` ranks. It leaves out logweibull, whose
// fit depends on the unit of money, gpd, which repeats lomax or else caps the
// losses, and the composite models.
var autoFamilies = []string{"exponential", "pareto", "rayleigh", "lognormal", "gamma", "weibull", "lomax", "loglogistic", "burr"}

// SeverityFit is one law fitted to losses.
type SeverityFit struct {
	Estimate
	// Law is that of a recorded loss: one at or above the threshold.
	Law dist.Severity
	// Untruncated is the law before the threshold cuts it. It is Law for
	// the composite models, which say nothing of smaller losses.
	Untruncated dist.Severity
	// Spec is what was fitted, with `auto` and an automatic threshold settled.
	Spec dist.Spec
	// Tail is set for a splice and for a fit of peaks.
	Tail *Tail

	data *points
	// family is the plain family whose standard errors apply, if any.
	family     string
	moments    bool
	warm       []float64
	body, tail *SeverityFit
}

func newSeverityFit(spec dist.Spec, p *points, free int) *SeverityFit {
	return &SeverityFit{Estimate: Estimate{Name: spec.Name, points: p.n(), free: free}, Spec: spec, data: p}
}

// SeverityStudy is a sample of losses with the laws fitted to it.
type SeverityStudy struct {
	// Best is the first of Fits, which are ranked.
	Best        *SeverityFit
	Fits        []*SeverityFit
	Description Description
	// Findings are the sample's, the best fit's and the ranking's.
	Findings []figure.Finding

	rank Measure
	data *points
}

// Severity fits, measures, ranks and tests the specs, or `auto` if there is
// none. A spec that is written in full is only measured and tested.
func Severity(ctx context.Context, sample Sample, options Options, specs ...dist.Spec) (*SeverityStudy, error) {
	p, findings, err := sample.usable()
	if err != nil {
		return nil, err
	}
	if p.floors == nil {
		slices.Sort(p.x)
	}
	fits, notes, err := estimateAll(specs, p, options)
	if err != nil {
		return nil, err
	}
	for _, f := range fits {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.measure()
	}
	if err := rank(fits, options.Rank); err != nil {
		return nil, err
	}
	for i, f := range fits {
		if options.Tests == TestNone || options.Tests == TestBest && i > 0 || f.AtBoundary || f.distances == nil {
			continue
		}
		if f.points > TestedUpTo && !options.TestLarge {
			if i == 0 {
				notes = append(notes, figure.Note("not-tested", figure.Say("fit.finding.not_tested", figure.Count(TestedUpTo))))
			}
		} else if err := f.test(ctx, options); err != nil {
			return nil, err
		}
	}
	return &SeverityStudy{Best: fits[0], Fits: fits, Description: Describe(p.sorted()),
		Findings: slices.Concat(findings, gather(fits), notes), rank: options.Rank, data: p}, nil
}

// EstimateSeverity gives the law alone: no distances, tests or standard errors.
// It settles `auto` by BIC.
func EstimateSeverity(spec dist.Spec, sample Sample) (*SeverityFit, error) {
	p, findings, err := sample.usable()
	if err != nil {
		return nil, err
	}
	fits, _, err := estimateAll([]dist.Spec{spec}, p, Options{})
	if err != nil {
		return nil, err
	}
	if err := rank(fits, BIC); err != nil {
		return nil, err
	}
	fits[0].Findings = append(findings, gather(fits)...)
	return fits[0], nil
}

// Refit fits the same family to a like sample, such as a resample, starting from
// this fit. Where the likelihood has no maximum it gives the family's limit. It
// is safe for concurrent use.
func (f *SeverityFit) Refit(sample Sample) (*SeverityFit, error) {
	p, _, err := sample.usable()
	if err != nil {
		return nil, err
	}
	return f.refit(p)
}

func (f *SeverityFit) refit(p *points) (*SeverityFit, error) {
	return estimate(f.Spec, p, Options{Moments: f.moments}, f)
}

func estimateAll(specs []dist.Spec, p *points, options Options) ([]*SeverityFit, []figure.Finding, error) {
	auto := autoFamilies
	if options.Moments {
		auto = []string{"gamma", "lomax"}
	}
	specs, err := expand(specs, auto, CheckSeverity)
	if err != nil {
		return nil, nil, err
	}
	return candidates(specs, func(spec dist.Spec) (*SeverityFit, error) { return estimate(spec, p, options, nil) })
}

// expand checks the specs and puts the families in the place of `auto`.
func expand(specs []dist.Spec, auto []string, check func(dist.Spec) error) ([]dist.Spec, error) {
	if len(specs) == 0 {
		specs = []dist.Spec{{}}
	}
	var all []dist.Spec
	add := func(spec dist.Spec) {
		if !slices.ContainsFunc(all, func(other dist.Spec) bool { return other.String() == spec.String() }) {
			all = append(all, spec)
		}
	}
	for _, spec := range specs {
		if err := check(spec); err != nil {
			return nil, err
		}
		if !isAuto(spec) {
			add(spec)
			continue
		}
		for _, name := range auto {
			add(dist.Spec{Name: name})
		}
	}
	return all, nil
}

func isAuto(spec dist.Spec) bool { return spec.IsZero() || spec.Name == "auto" }

// estimate fits a checked spec. like, if not nil, is its fit to a like sample.
func estimate(spec dist.Spec, p *points, options Options, like *SeverityFit) (*SeverityFit, error) {
	if like == nil {
		like = &SeverityFit{}
	}
	switch {
	case spec.Written():
		return adopt(spec, p)
	case isAuto(spec):
		fits, _, err := estimateAll(nil, p, Options{})
		if err != nil {
			return nil, err
		}
		return fits[0], rank(fits, BIC)
	case options.Moments:
		return fitMoments(spec, p)
	case spec.Name == "gpd" && options.Peaks:
		return fitPeaks(spec, p, options.TailFrom)
	}
	switch spec.Name {
	case "empirical":
		return fitEmpirical(spec, p), nil
	case "mix2":
		return fitMixture(spec, 2, p, like.warm)
	case "mix3":
		return fitMixture(spec, 3, p, like.warm)
	case "splice":
		return fitSplice(spec, p, options.TailFrom, like)
	case "truncate":
		return fitTruncated(spec, p, like)
	}
	return fitFamily(spec, p, like.warm)
}

// CheckSeverity checks, without data, that a spec is a law of amounts or can be
// fitted as one. The zero spec stands for `auto`.
func CheckSeverity(spec dist.Spec) error {
	if spec.Written() {
		_, err := spec.Severity()
		return err
	}
	switch spec.Name {
	case "", "auto", "empirical", "mix2", "mix3":
		return spec.Only()
	case "mix":
		return spec.Fault("a mix must be written with all of its parameters", "write them, or fit mix2 or mix3")
	case "discrete":
		return spec.Fault("discrete must be written with its values", "write them, or fit empirical")
	case "splice":
		if len(spec.Args) == 0 {
			return nil
		}
		body, tail, err := spec.SpliceParts()
		if err != nil {
			return err
		}
		return cmp.Or(CheckSeverity(body), CheckSeverity(tail))
	case "truncate":
		base, _, _, err := spec.TruncateParts()
		if err != nil {
			return err
		}
		return CheckSeverity(base)
	}
	return checkFamily(spec, "amounts", append(dist.Names(false), "auto", "empirical", "mix2", "mix3"))
}

func checkFamily(spec dist.Spec, of string, known []string) error {
	if slices.Contains(known, spec.Name) {
		return spec.CheckGiven()
	}
	remedy := fault.Suggest(spec.Name, known)
	if len(dist.Parameters(spec.Name)) > 0 {
		remedy = "use one of " + strings.Join(known, ", ")
	}
	return spec.Fault(fmt.Sprintf("%.40q is not a known distribution of %s", spec.Name, of), remedy)
}
