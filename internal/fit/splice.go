package fit

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

func fitEmpirical(spec dist.Spec, p *points) *SeverityFit {
	f := newSeverityFit(spec, p, 0)
	f.points, f.partial, f.Notation = 0, true, "empirical"
	if f.Law = dist.NewEmpirical(p.x); p.floors != nil {
		f.Law = productLimit(p)
	}
	f.Untruncated = f.Law
	f.find(figure.Warning("empirical-limit", figure.Say("fit.finding.empirical", figure.Money(p.highest))))
	return f
}

// productLimit is the empirical law of losses with thresholds of their own: the
// chance of stopping at a value is taken among those that could have shown it.
func productLimit(p *points) dist.Severity {
	x, floors := p.sorted(), slices.Sorted(slices.Values(p.floors))
	atoms := make([]dist.Atom, len(x))
	survival := 1.0
	for i, amount := range x {
		atRisk := sort.Search(len(floors), func(j int) bool { return floors[j] > amount }) - i
		atoms[i] = dist.Atom{X: amount, P: survival / float64(atRisk)}
		survival -= atoms[i].P
	}
	return dist.NewDiscrete(atoms).AsEmpirical()
}

// splitTail finds the losses strictly above a threshold, which 0 leaves open.
func splitTail(p *points, from float64) (*Tail, *points, error) {
	tail := &Tail{From: from}
	if from == 0 {
		tail.From, tail.Reason = chooseTail(p)
	}
	above := p.within(tail.From, inf)
	if tail.From < p.floor {
		return nil, nil, fault.New(fmt.Sprintf("the tail starts at %g, below the collection threshold %g", tail.From, p.floor), "start it higher")
	}
	if len(above.x) == 0 {
		return nil, nil, cannotDescribe("the tail", fmt.Sprintf("no loss is above %g, the largest being %g", tail.From, p.highest), "start it lower")
	}
	tail.Count, tail.Share = len(above.x), round(above.n()/p.n())
	return tail, above, nil
}

// inPart says which losses a fault is about.
func inPart(err error, part string) error {
	if reason, ok := err.(unsuited); ok { //nolint:errorlint // never wrapped
		reason.Cause = part + ", " + reason.Cause
		return reason
	}
	return err
}

func (t *Tail) findings() []figure.Finding {
	var findings []figure.Finding
	if !t.Reason.IsNull() {
		findings = append(findings, figure.Note("tail-threshold", figure.Say("fit.finding.tail_threshold", figure.Money(t.From), t.Reason)))
	}
	if t.Count < smallSample {
		findings = append(findings, figure.Warning("small-sample", figure.Say("fit.finding.small_tail", figure.Count(t.Count), figure.Money(t.From))))
	}
	return findings
}

// fitPeaks describes the tail alone.
func fitPeaks(spec dist.Spec, p *points, from float64) (*SeverityFit, error) {
	tail, above, err := splitTail(p, from)
	if err != nil {
		return nil, err
	}
	f, err := fitFamily(spec, above, nil)
	if err != nil {
		return nil, inPart(err, fmt.Sprintf("above %g", tail.From))
	}
	f.Tail, f.partial = tail, true
	f.find(tail.findings()...)
	return f, nil
}

func fitSplice(spec dist.Spec, p *points, from float64, like *SeverityFit) (*SeverityFit, error) {
	bodySpec, tailSpec := dist.Spec{Name: "lognormal"}, dist.Spec{Name: "gpd"}
	if len(spec.Args) > 0 {
		bodySpec, tailSpec, _ = spec.SpliceParts()
	}
	if at, given := spec.Number("at"); given {
		from = at
	}
	tail, above, err := splitTail(p, from)
	if err != nil {
		return nil, err
	}
	below := p.within(0, tail.From)
	if len(below.x) == 0 {
		return nil, cannotDescribe("the body", fmt.Sprintf("no loss is at or below %g", tail.From), "start the tail higher")
	}
	f := newSeverityFit(spec, p, 0)
	if f.body, err = estimate(bodySpec, below, Options{}, like.body); err != nil {
		return nil, inPart(err, fmt.Sprintf("up to %g", tail.From))
	}
	if f.tail, err = estimate(tailSpec, above, Options{}, like.tail); err != nil {
		return nil, inPart(err, fmt.Sprintf("above %g", tail.From))
	}
	f.Tail = tail
	f.Spec.Args = []dist.Arg{{Name: "body", Law: &f.body.Spec}, {Name: "tail", Law: &f.tail.Spec}, {Name: "at", Number: tail.From}}
	weight, given := spec.Arg("weight")
	switch {
	case given:
		tail.Share, f.Spec.Args = weight.Number, append(f.Spec.Args, weight)
	case p.floors != nil:
		tail.Share = round(likeliestWeight(f.body.Law, p, tail.From))
	}
	return f, f.join(given)
}

// likeliestWeight allows for the losses that thresholds within the body hid.
func likeliestWeight(body dist.Severity, p *points, at float64) float64 {
	var seen []float64
	var inTail float64
	for i, floor := range p.floors {
		if floor < at {
			if seen = append(seen, body.Survival(math.Nextafter(floor, 0))); p.x[i] > at {
				inTail++
			}
		}
	}
	f := func(logOdds []float64) float64 {
		value, odds := inTail*logOdds[0], math.Exp(logOdds[0])
		for _, share := range seen {
			value -= math.Log(odds + share)
		}
		return value / p.n()
	}
	return 1 / (1 + math.Exp(-climb(f, []float64{0}).at[0]))
}

// join makes the splice's law, parameters and likelihood from its two parts.
func (f *SeverityFit) join(weightGiven bool) error {
	body, err := dist.Truncate(f.body.Untruncated, f.data.floor, inf)
	if err != nil {
		return err
	}
	law, err := dist.NewSplice(body, f.tail.Untruncated, f.Tail.From, f.Tail.Share)
	if err != nil {
		return err
	}
	f.Law, f.Untruncated, f.Notation = law, law, law.String()
	f.listParts(weightGiven)
	f.find(f.Tail.findings()...)
	if !f.body.partial {
		f.find(gather([]*SeverityFit{f.body})...)
	}
	f.find(gather([]*SeverityFit{f.tail})...)
	if f.partial = f.body.partial || f.tail.partial; f.partial {
		f.points, f.free, f.logLik = f.tail.points, f.tail.free, f.tail.logLik
		return nil
	}
	if f.free = f.body.free + f.tail.free; !weightGiven {
		f.free++
	}
	f.logLik = f.body.logLik + f.tail.logLik + f.body.points*math.Log1p(-law.Weight) + f.tail.points*math.Log(law.Weight)
	return nil
}

func (f *SeverityFit) listParts(weightGiven bool) {
	share := f.Tail.Share
	f.Parameters = []Parameter{{Name: "at", Value: f.Tail.From, Given: true}, {Name: "weight", Value: share, Given: weightGiven}}
	if !weightGiven && f.data.floors == nil {
		f.Parameters[1].StandardError = math.Sqrt(share * (1 - share) / f.data.n())
	}
	for _, parameter := range f.body.Parameters {
		parameter.Name = "body." + parameter.Name
		f.Parameters = append(f.Parameters, parameter)
	}
	for _, parameter := range f.tail.Parameters {
		parameter.Name = "tail." + parameter.Name
		f.Parameters = append(f.Parameters, parameter)
	}
}
