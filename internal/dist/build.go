package dist

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"regcap/internal/fault"
)

// weightSlack is how far from 1 written probabilities may sum.
const weightSlack = 1e-6

// ParseSeverity reads the law of an amount, written with all its parameters.
func ParseSeverity(text string) (Severity, error) {
	spec, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return spec.Severity()
}

// ParseFrequency reads the law of a count, written with all its parameters.
func ParseFrequency(text string) (Frequency, error) {
	spec, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return spec.Frequency()
}

// Written reports whether the spec leaves nothing to be fitted. It may still
// be at fault: Severity or Frequency will say.
func (s Spec) Written() bool {
	for _, arg := range s.Args {
		if arg.Law != nil && !arg.Law.Written() {
			return false
		}
	}
	switch s.Name {
	case "mix", "discrete", "truncate":
		return len(s.Args) > 0
	case "splice":
		_, hasAt := s.Arg("at")
		return hasAt && len(s.Args) >= 3
	}
	f, known := findFamily(s.Name)
	return known && len(s.Args) >= len(f.parameters)
}

// Severity is the law of an amount that the spec writes in full.
func (s Spec) Severity() (Severity, error) {
	switch s.Name {
	case "discrete":
		atoms, err := s.atoms(amount)
		if err != nil {
			return nil, err
		}
		return NewDiscrete(atoms), nil
	case "mix":
		return s.mix()
	case "splice":
		return s.splice()
	case "truncate":
		return s.truncate()
	}
	f, _ := findFamily(s.Name)
	if f.severity == nil {
		return nil, s.unknown("amounts")
	}
	values, err := s.values(f)
	if err != nil {
		return nil, err
	}
	return f.severity(values), nil
}

// Frequency is the law of a count that the spec writes in full.
func (s Spec) Frequency() (Frequency, error) {
	if s.Name == "discrete" {
		atoms, err := s.atoms(count)
		if err != nil {
			return nil, err
		}
		return NewCounts(atoms), nil
	}
	f := s.family()
	if f.frequency == nil {
		return nil, s.unknown("counts")
	}
	values, err := s.values(f)
	if err != nil {
		return nil, err
	}
	return f.frequency(values), nil
}

// CheckGiven checks the names and values of the parameters that the spec of a
// plain family gives, and lets the others be missing.
func (s Spec) CheckGiven() error {
	f := s.family()
	if mean, both := s.Arg("mean"); both && s.Name == "negbin" && f.parameters[1].name == "p" {
		return mean.Fault("negbin takes p or mean, not both", "remove one")
	}
	if err := s.Only(f.names()...); err != nil {
		return err
	}
	var faults fault.List
	for _, p := range f.parameters {
		if arg, given := s.Arg(p.name); given {
			_ = faults.Absorb(s.check(arg, p.domain))
		}
	}
	return faults.Err()
}

func (s Spec) family() family {
	if _, byChance := s.Arg("p"); byChance && s.Name == "negbin" {
		return negbinByChance
	}
	f, _ := findFamily(s.Name)
	return f
}

func (s Spec) check(arg Arg, d domain) error {
	if arg.IsNumber() && d.holds(arg.Number) {
		return nil
	}
	return arg.Fault(fmt.Sprintf("%.60s is not valid for %s", arg, s.Name), "make "+arg.Name+" "+d.words)
}

func (s Spec) values(f family) ([]float64, error) {
	if err := s.CheckGiven(); err != nil {
		return nil, err
	}
	values := make([]float64, len(f.parameters))
	for i, p := range f.parameters {
		var given bool
		if values[i], given = s.Number(p.name); !given {
			return nil, s.Fault(s.Name+" lacks its parameter "+p.name,
				"write "+s.Name+"("+strings.Join(f.names(), "=..., ")+"=...)")
		}
	}
	return values, nil
}

// Names lists the laws that can be written for counts, or else for amounts.
func Names(counts bool) []string {
	var names []string
	for _, f := range families {
		if (f.frequency != nil) == counts {
			names = append(names, f.name)
		}
	}
	if counts {
		return append(names, "discrete")
	}
	return append(names, "discrete", "mix", "splice", "truncate")
}

func (s Spec) unknown(of string) error {
	known := Names(of == "counts")
	switch {
	case slices.Contains([]string{"auto", "empirical", "mix2", "mix3"}, s.Name):
		return s.Fault(s.Name+" is fitted to data, and there is none here", "write a distribution with its parameters")
	case slices.Contains(Names(of != "counts"), s.Name):
		return s.Fault(s.Name+" is not a distribution of "+of, "use one of "+strings.Join(known, ", "))
	}
	return s.Fault(fmt.Sprintf("%.40q is not a known distribution of %s", s.Name, of), fault.Suggest(s.Name, known))
}

func (s Spec) atoms(values domain) ([]Atom, error) {
	var atoms []Atom
	var total float64
	for _, arg := range s.Args {
		switch {
		case !arg.Keyed || !arg.IsNumber():
			return nil, arg.Fault("discrete takes pairs of a value and its probability", "write discrete(100: 0.9, 5000: 0.1)")
		case !values.holds(arg.Key):
			return nil, arg.Fault("the value "+number(arg.Key)+" is not valid", "make it "+values.words)
		case !probability.holds(arg.Number):
			return nil, arg.Fault("the probability "+number(arg.Number)+" is not valid", "make it "+probability.words)
		}
		atoms, total = append(atoms, Atom{math.Abs(arg.Key), arg.Number}), total+arg.Number
	}
	return atoms, s.checkTotal("probabilities", total)
}

func (s Spec) checkTotal(what string, total float64) error {
	if math.Abs(total-1) <= weightSlack {
		return nil
	}
	return s.Fault(fmt.Sprintf("the %s of %s sum to %.9g", what, s.Name, total), "make them sum to 1")
}

func (s Spec) mix() (Severity, error) {
	var parts []Part
	var total float64
	for _, arg := range s.Args {
		if !arg.Keyed || arg.Law == nil {
			return nil, arg.Fault("mix takes pairs of a weight and a distribution", "write mix(0.2: A, 0.8: B)")
		}
		if !probability.holds(arg.Key) {
			return nil, arg.Fault("the weight "+number(arg.Key)+" is not valid", "make it "+probability.words)
		}
		law, err := arg.Law.Severity()
		if err != nil {
			return nil, err
		}
		parts, total = append(parts, Part{arg.Key, law}), total+arg.Key
	}
	if err := s.checkTotal("weights", total); err != nil {
		return nil, err
	}
	return NewMix(parts...), nil
}

// SpliceParts checks a splice's own arguments, and gives its two laws as written.
func (s Spec) SpliceParts() (body, tail Spec, err error) {
	if err := s.Only("body", "tail", "at", "weight"); err != nil {
		return body, tail, err
	}
	first, _ := s.Arg("body")
	second, _ := s.Arg("tail")
	if first.Law == nil || second.Law == nil {
		return body, tail, s.Fault("splice needs a distribution for its body and one for its tail", "write splice(body=A, tail=B, at=...)")
	}
	if at, given := s.Arg("at"); given && (at.Law == nil || at.Law.String() != "auto") {
		err = s.check(at, positive)
	}
	if weight, given := s.Arg("weight"); given && err == nil {
		err = s.check(weight, probability)
	}
	return *first.Law, *second.Law, err
}

func (s Spec) splice() (Severity, error) {
	bodySpec, tailSpec, err := s.SpliceParts()
	if err != nil {
		return nil, err
	}
	body, err := bodySpec.Severity()
	if err != nil {
		return nil, err
	}
	tail, err := tailSpec.Severity()
	if err != nil {
		return nil, err
	}
	at, given := s.Number("at")
	if !given {
		return nil, s.Fault("splice lacks the amount at which its tail starts", "add at=...")
	}
	weight, given := s.Number("weight")
	if !given {
		weight = body.Survival(at)
	}
	if !given && weight == 0 {
		return nil, s.Fault("the body has no probability above "+number(at)+", so the tail would never be drawn", "add weight=..., or lower at")
	}
	law, err := NewSplice(body, tail, at, weight)
	if err != nil {
		return nil, s.blame(err)
	}
	return law, nil
}

// TruncateParts checks a truncation's own arguments, and gives the law as
// written with its bounds, which are 0 and +Inf where they are left out.
func (s Spec) TruncateParts() (base Spec, lowest, highest float64, err error) {
	if len(s.Args) == 0 || s.Args[0].Law == nil || s.Args[0].Name != "" || s.Args[0].Keyed {
		return base, 0, 0, s.Fault("truncate needs a distribution first", "write truncate(A, min=..., max=...)")
	}
	bounds := Spec{Name: s.Name, Args: s.Args[1:]}
	if err := bounds.Only("min", "max"); err != nil {
		return base, 0, 0, err
	}
	for _, arg := range bounds.Args {
		if err := s.check(arg, amount); err != nil {
			return base, 0, 0, err
		}
	}
	lowest, _ = s.Number("min")
	highest, given := s.Number("max")
	if !given {
		highest = inf
	}
	if lowest > highest {
		return base, 0, 0, s.Fault("min is above max", "swap them")
	}
	return *s.Args[0].Law, lowest, highest, nil
}

func (s Spec) truncate() (Severity, error) {
	spec, lowest, highest, err := s.TruncateParts()
	if err != nil {
		return nil, err
	}
	base, err := spec.Severity()
	if err != nil {
		return nil, err
	}
	law, err := Truncate(base, lowest, highest)
	return law, s.blame(err)
}

func (s Spec) blame(err error) error {
	return fault.Amend(err, func(f *fault.Fault) { *f = s.Fault(f.Cause, f.Remedy) })
}
