package ama

import (
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

// rivalFamilies are tried in place of each fitted severity, lightest tail first.
var rivalFamilies = []string{"weibull", "lognormal", "loglogistic", "lomax", "burr"}

// variant is one change to the units whose severity is fitted.
type variant struct {
	id    string
	label figure.Value
	// change gives the evidence and, unless it is zero, another severity. It
	// reports whether it applies to the unit.
	change func(u *unit) (evidence, dist.Spec, bool)
}

func (m *model) variants() []variant {
	variants := []variant{
		{"threshold_up_half", figure.Say("ama.sensitivity.threshold_up_half"), m.raiseThreshold(1.5, 0.1)},
		{"threshold_doubled", figure.Say("ama.sensitivity.threshold_doubled"), m.raiseThreshold(2, 0.25)},
		{"tail_lower", figure.Say("ama.sensitivity.tail_lower"), moveTail(2)},
		{"tail_higher", figure.Say("ama.sensitivity.tail_higher"), moveTail(0.5)},
	}
	for _, family := range rivalFamilies {
		variants = append(variants, variant{"family." + family, figure.Say("ama.sensitivity.family", figure.Text(family)),
			func(u *unit) (evidence, dist.Spec, bool) { return u.evidence, dist.Spec{Name: family}, true }})
	}
	var holder *unit
	for _, u := range m.units {
		if u.severity != nil && (holder == nil || u.largest() > holder.largest()) {
			holder = u
		}
	}
	if holder == nil {
		return nil
	}
	largest, everyUnit := figure.Money(holder.largest()), (*unit)(nil)
	variants = append(variants,
		variant{"drop_largest", figure.Say("ama.sensitivity.drop_largest", largest, holder.label()), m.scaleLargest(0, holder)},
		variant{"double_largest", figure.Say("ama.sensitivity.double_largest", largest, holder.label()), m.scaleLargest(2, holder)})
	if len(m.units) > 1 {
		variants = append(variants,
			variant{"drop_each_largest", figure.Say("ama.sensitivity.drop_each_largest"), m.scaleLargest(0, everyUnit)},
			variant{"double_each_largest", figure.Say("ama.sensitivity.double_each_largest"), m.scaleLargest(2, everyUnit)})
	}
	return variants
}

func (u *unit) largest() float64 { return u.severity.Description.Max }

// keeping is the unit's evidence with only the losses that pass a test.
func (m *model) keeping(u *unit, keep func(i int, amount float64) bool) (e evidence, ok bool) {
	e = evidence{threshold: u.threshold, external: u.evidence.external}
	for i, amount := range u.evidence.amounts {
		if keep(i, amount) {
			e.amounts, e.dates = append(e.amounts, amount), append(e.dates, u.evidence.dates[i])
		}
	}
	if u.frequency == nil {
		return e, true
	}
	var err error
	e.counts, err = m.history.window.bin(e.dates, u.settings.Per)
	return e, err == nil
}

// raiseThreshold multiplies the collection threshold. Where there is none, it
// puts one above that share of the losses.
func (m *model) raiseThreshold(multiple, share float64) func(*unit) (evidence, dist.Spec, bool) {
	return func(u *unit) (evidence, dist.Spec, bool) {
		threshold := multiple * u.threshold
		if threshold == 0 {
			threshold = quantileOf(slices.Sorted(slices.Values(u.evidence.amounts)), share)
		}
		e, ok := m.keeping(u, func(_ int, amount float64) bool { return amount >= threshold })
		e.threshold = threshold
		return e, dist.Spec{}, ok && u.frequency != nil
	}
}

// moveTail puts a splice's threshold where its tail has that multiple of the
// losses that it has now.
func moveTail(multiple float64) func(*unit) (evidence, dist.Spec, bool) {
	return func(u *unit) (evidence, dist.Spec, bool) {
		best := u.severity.Best
		if best.Tail == nil || best.Spec.Name != "splice" {
			return evidence{}, dist.Spec{}, false
		}
		sorted := slices.Sorted(slices.Values(u.evidence.amounts))
		below := len(sorted) - int(multiple*float64(best.Tail.Count))
		if below < 1 {
			return evidence{}, dist.Spec{}, false
		}
		moved := best.Spec
		moved.Args = slices.DeleteFunc(slices.Clone(moved.Args), func(a dist.Arg) bool { return a.Name == "at" || a.Name == "weight" })
		moved.Args = append(moved.Args, dist.Arg{Name: "at", Number: sorted[below-1]})
		return u.evidence, moved, true
	}
}

// scaleLargest multiplies the largest loss of one unit, or of each if only is
// nil. A multiple of zero drops it.
func (m *model) scaleLargest(multiple float64, only *unit) func(*unit) (evidence, dist.Spec, bool) {
	return func(u *unit) (evidence, dist.Spec, bool) {
		if only != nil && u != only {
			return evidence{}, dist.Spec{}, false
		}
		largest := slices.Index(u.evidence.amounts, u.largest())
		e, ok := m.keeping(u, func(i int, _ float64) bool { return i != largest || multiple > 0 })
		if multiple > 0 {
			e.amounts[largest] *= multiple
		}
		return e, dist.Spec{}, ok
	}
}

// response is how one unit's VaR takes one variant.
type response struct {
	compound.Estimate
	refitted, failed bool
}

func (m *model) sensitivities(ctx context.Context, r *figure.Results) ([]figure.Block, error) {
	variants := m.variants()
	if len(variants) == 0 {
		return nil, nil
	}
	responses := make([]response, len(variants)*len(m.units))
	err := each(ctx, "varying units", len(responses), func(piece int) error {
		v, u := variants[piece/len(m.units)], m.units[piece%len(m.units)]
		responses[piece].Estimate = u.stages[stageControls]
		if u.severity == nil {
			return nil
		}
		e, severity, applies := v.change(u)
		if !applies {
			return nil
		}
		found, err := m.trial(ctx, u, e, severity)
		if responses[piece].failed = isFault(err); responses[piece].failed {
			return nil
		}
		responses[piece] = response{Estimate: found, refitted: true}
		return err
	})
	if err != nil {
		return nil, err
	}
	table := &figure.Table{ID: "ama.sensitivities", Note: figure.Say("ama.sensitivity.note"), Columns: []figure.Value{figure.Say("ama.column.change"),
		figure.Say("ama.column.summed_var"), figure.Say("ama.column.difference"), figure.Say("ama.column.most_moved"), figure.Say("ama.column.not_refitted")}}
	table.AddTotal(figure.Say("ama.sensitivity.filed"), m.outcome.Sum.Money(), figure.Text(""), figure.Text(""), figure.Text(""))
	for i, v := range variants {
		m.addSensitivity(r, table, v, responses[i*len(m.units):][:len(m.units)])
	}
	return []figure.Block{figure.Paragraph(figure.Say("ama.sensitivity.intro", m.basis)), table.Block()}, nil
}

func (m *model) addSensitivity(r *figure.Results, table *figure.Table, v variant, responses []response) {
	var sum compound.Estimate
	var mostMoved figure.Value
	failed, furthest := 0, -1.0
	for i, u := range m.units {
		sum.Value += responses[i].Value
		sum.Error += u.widened(responses[i].Estimate).Error
		if moved := square(responses[i].Value - u.stages[stageControls].Value); responses[i].refitted && moved > furthest {
			mostMoved, furthest = u.label(), moved
		}
		if responses[i].failed {
			failed++
		}
	}
	switch {
	case !mostMoved.IsNull():
		r.Add(figure.Figure{ID: "ama.sensitivity." + v.id, Label: figure.Say("ama.sensitivity.of", m.basis, v.label), Value: sum.Money(),
			Formula: figure.Say("ama.sensitivity.formula"), Rule: rule, Inputs: []string{"ama.sum.var"}})
		table.Add(v.label, sum.Money(), ratio(sum.Value-m.outcome.Sum.Value, m.outcome.Sum.Value), mostMoved, figure.Count(failed))
	case failed > 0:
		table.Add(v.label, figure.Value{}, figure.Value{}, figure.Value{}, figure.Count(failed))
	}
}
