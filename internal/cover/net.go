package cover

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/dist"
)

// Net is the law of what is left of one loss after contracts that act on each
// loss alone. They stack in the order given, which is that of their
// deductibles. Aggregate terms and default are not looked at: see PerLoss.
func Net(gross dist.Severity, stack ...Terms) dist.Severity {
	return lessPayments(gross, line{slope: 1}, stack)
}

// Recovery is the expected worth of what the last contract of such a stack
// pays on one loss. It is infinite where there is no mean.
func Recovery(gross dist.Severity, stack ...Terms) float64 {
	stack = slices.Clone(stack)
	last := len(stack) - 1
	for i := range last {
		stack[i].Worth = 0
	}
	stack[last].Worth *= -1
	return lessPayments(gross, line{}, stack).Mean()
}

// lessPayments is the law of a line in the loss, less the worth of the payments.
func lessPayments(gross dist.Severity, start line, stack []Terms) dist.Severity {
	stretches := []stretch{{to: math.Inf(1), weight: 1, unpaid: line{slope: 1}, net: start}}
	for _, terms := range stack {
		var next []stretch
		for _, s := range stretches {
			next = append(next, s.under(terms)...)
		}
		stretches = next
	}
	var parts []dist.Part
	var atoms []dist.Atom
	atomMass := 0.0
	for _, s := range stretches {
		part, ownAtoms := s.law(gross)
		if part.Weight > 0 {
			parts = append(parts, part)
		}
		for _, atom := range ownAtoms {
			atoms, atomMass = append(atoms, atom), atomMass+atom.P
		}
	}
	if atomMass > 0 {
		if parts == nil {
			return dist.NewDiscrete(atoms)
		}
		parts = append(parts, dist.Part{Weight: atomMass, Law: dist.NewDiscrete(atoms)})
	}
	return dist.NewMix(parts...)
}

// line is shift + slope x.
type line struct{ shift, slope float64 }

func (l line) at(x float64) float64 { return max(l.shift+float64(l.slope*x), 0) }

func (l line) less(other line, times float64) line {
	l = line{l.shift - float64(times*other.shift), l.slope - float64(times*other.slope)}
	// Shares such as 0.3 and 0.7 must leave exactly nothing.
	if math.Abs(l.slope) < 1e-12 {
		l.slope = 0
	}
	return l
}

// stretch is the gross losses in (from, to] under one outcome of the draws for
// payment. On it everything is linear in the loss.
type stretch struct {
	from, to, weight float64
	unpaid, net      line
}

func (s stretch) within(from, to float64) (stretch, bool) {
	s.from, s.to = max(s.from, from), min(s.to, to)
	return s, s.from < s.to && s.weight > 0
}

// under splits the stretch where one more contract changes its slope.
func (s stretch) under(t Terms) (out []stretch) {
	add := func(s stretch, from, to float64, paid line) {
		if part, ok := s.within(from, to); ok {
			part.unpaid, part.net = part.unpaid.less(paid, 1), part.net.less(paid, t.Worth)
			out = append(out, part)
		}
	}
	honoured, refused := s, s
	honoured.weight *= t.PaymentProbability
	refused.weight *= 1 - t.PaymentProbability
	pay := func(from, to float64, asked line) {
		spare := s.unpaid.less(asked, 1)
		switch crossing := -spare.shift / spare.slope; {
		case spare.slope > 0:
			add(honoured, from, min(crossing, to), s.unpaid)
			add(honoured, max(crossing, from), to, asked)
		case spare.slope < 0:
			add(honoured, from, min(crossing, to), asked)
			add(honoured, max(crossing, from), to, s.unpaid)
		case spare.shift >= 0:
			add(honoured, from, to, asked)
		default:
			add(honoured, from, to, s.unpaid)
		}
	}
	top := t.Deductible + t.Limit
	add(s, 0, t.Deductible, line{})
	add(refused, t.Deductible, math.Inf(1), line{})
	pay(t.Deductible, top, line{-t.Share * t.Deductible, t.Share})
	if !math.IsInf(top, 1) {
		pay(top, math.Inf(1), line{shift: t.Share * t.Limit})
	}
	return out
}

// law gives the net losses of the stretch with their probability, as a law of
// their own or as atoms. The stretch that starts at zero includes it.
func (s stretch) law(gross dist.Severity) (dist.Part, []dist.Atom) {
	lowest, above := 0.0, 1.0
	if s.from > 0 {
		lowest, above = math.Nextafter(s.from, s.to), gross.Survival(s.from)
	}
	if dist.IsDiscrete(gross) {
		var atoms []dist.Atom
		for _, atom := range gross.Atoms() {
			if lowest <= atom.X && atom.X <= s.to {
				atoms = append(atoms, dist.Atom{X: s.net.at(atom.X), P: s.weight * atom.P})
			}
		}
		return dist.Part{}, atoms
	}
	weight := s.weight * (above - gross.Survival(s.to))
	base, err := dist.Truncate(gross, lowest, s.to)
	switch {
	case err != nil || weight <= 0: // no loss falls here
		return dist.Part{}, nil
	case s.net.slope == 0:
		return dist.Part{}, []dist.Atom{{X: s.net.at(0), P: weight}}
	case s.net == line{slope: 1}:
		return dist.Part{Weight: weight, Law: base}, nil
	}
	return dist.Part{Weight: weight, Law: image{base, s.net}}, nil
}

// image is the law of a line's value at a loss. The line falls only where two
// contracts pay on the same part of a loss.
type image struct {
	base dist.Severity
	line
}

// source is the loss that the line takes to y.
func (d image) source(y float64) float64 { return (y - d.shift) / d.slope }

// justBelow turns P(X <= x) into P(X < x).
func justBelow(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

func (d image) LogPDF(y float64) float64 {
	return d.base.LogPDF(d.source(y)) - math.Log(math.Abs(d.slope))
}

func (d image) CDF(y float64) float64 {
	if d.slope < 0 {
		return d.base.Survival(justBelow(d.source(y)))
	}
	return d.base.CDF(d.source(y))
}

func (d image) Survival(y float64) float64 {
	if d.slope < 0 {
		return d.base.CDF(justBelow(d.source(y)))
	}
	return d.base.Survival(d.source(y))
}

func (d image) LogSurvival(y float64) float64 {
	if d.slope < 0 {
		return math.Log(d.Survival(y))
	}
	return d.base.LogSurvival(d.source(y))
}

func (d image) Quantile(p float64) float64 {
	if d.slope < 0 {
		return d.at(d.base.InverseSurvival(p))
	}
	return d.at(d.base.Quantile(p))
}

func (d image) InverseSurvival(s float64) float64 {
	if d.slope < 0 {
		return d.at(d.base.Quantile(s))
	}
	return d.at(d.base.InverseSurvival(s))
}

func (d image) Mean() float64 { return d.at(d.base.Mean()) }

func (d image) Variance() float64 { return d.slope * d.slope * d.base.Variance() }

func (d image) Excess(a, b float64) float64 {
	from, to := d.source(a), d.source(b)
	switch {
	case d.slope < 0:
		survival := d.Survival(a)
		if survival == 0 {
			return 0
		}
		to = max(to, 0)
		return -d.slope * max(from-to-dist.Layer(d.base, to, from), 0) / survival
	case to <= 0:
		return b - a
	case from < 0:
		return d.slope * (dist.LimitedMean(d.base, to) - from)
	}
	return d.slope * d.base.Excess(from, to)
}

func (d image) Atoms() []dist.Atom {
	source := d.base.Atoms()
	atoms := make([]dist.Atom, len(source))
	for i, atom := range source {
		atoms[d.place(i, len(atoms))] = dist.Atom{X: d.at(atom.X), P: atom.P}
	}
	return atoms
}

func (d image) Breaks() []float64 {
	source := d.base.Breaks()
	var breaks []float64
	for i := range source {
		if y := d.at(source[d.place(i, len(source))]); y > 0 {
			breaks = append(breaks, y)
		}
	}
	return breaks
}

// place is where the i-th of n ascending losses stands among their images.
func (d image) place(i, n int) int {
	if d.slope < 0 {
		return n - 1 - i
	}
	return i
}

func (d image) String() string { return fmt.Sprintf("%g + %g * %s", d.shift, d.slope, d.base) }
