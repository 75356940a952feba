// Package outcome reports the law of one risk in the same way wherever it
// appears: its mean, deviation, VaR and TCE as figures, a table and two charts.
package outcome

import (
	"slices"
	"strconv"

	"regcap/internal/compound"
	"regcap/internal/figure"
)

// Levels are the four that are always reported, and any others asked for.
func Levels(others ...float64) []float64 {
	levels := append([]float64{0.95, 0.975, 0.99, 0.995}, others...)
	slices.Sort(levels)
	return slices.Compact(levels)
}

// At picks the measures at one of a result's levels.
func At(result compound.Result, level float64) compound.Measures {
	return result.Levels[slices.IndexFunc(result.Levels, func(m compound.Measures) bool { return m.Level == level })]
}

// Less takes a constant off a result, such as the provision held against it.
func Less(result compound.Result, amount float64) compound.Result {
	result.Mean.Value -= amount
	result.Levels = slices.Clone(result.Levels)
	for i := range result.Levels {
		result.Levels[i].VaR.Value -= amount
		result.Levels[i].TCE.Value -= amount
	}
	return result
}

// Risk is an uncertain amount, with its pedigree.
type Risk struct {
	// ID starts the ids of its figures.
	ID   string
	Name figure.Value
	// Formula is a sentence that says how one outcome comes about.
	Formula figure.Value
	Inputs  []string
	Rows    []figure.Selector
	// Axis labels the charts' amounts, if they are not losses.
	Axis figure.Value
}

// MeasureID is the id of the "var" or the "tce" at a level.
func (k Risk) MeasureID(measure string, level float64) string {
	return k.ID + "." + measure + "@" + strconv.FormatFloat(level, 'f', -1, 64)
}

// Record adds the result's figures, and returns the blocks that show them.
func (k Risk) Record(r *figure.Results, result compound.Result) []figure.Block {
	r.Find(figure.About(k.Name, result.Findings)...)
	return k.record(r, result, compound.Estimate.Money)
}

// RecordNull adds the same figures with no value. The caller says why.
func (k Risk) RecordNull(r *figure.Results, levels []float64) {
	var result compound.Result
	for _, level := range levels {
		result.Levels = append(result.Levels, compound.Measures{Level: level})
	}
	k.record(r, result, func(compound.Estimate) figure.Value { return figure.Value{} })
}

func (k Risk) record(r *figure.Results, result compound.Result, money func(compound.Estimate) figure.Value) []figure.Block {
	add := func(id string, label, formula figure.Value, e compound.Estimate) string {
		return r.Add(figure.Figure{ID: id, Label: label, Value: money(e), Formula: formula, Inputs: k.Inputs, Rows: k.Rows})
	}
	moments := figure.List(
		add(k.ID+".mean", figure.Say("outcome.mean", k.Name), figure.Say("outcome.formula.mean", k.Formula), result.Mean),
		add(k.ID+".sd", figure.Say("outcome.sd", k.Name), figure.Say("outcome.formula.sd", k.Formula), result.SD),
	)
	plusMinus := figure.Say("outcome.column.error")
	table := &figure.Table{ID: k.ID + ".levels", Columns: []figure.Value{
		figure.Say("outcome.column.level"), figure.Say("outcome.column.var"), plusMinus, figure.Say("outcome.column.tce"), plusMinus,
	}}
	for _, m := range result.Levels {
		level := figure.Percent(m.Level)
		add(k.MeasureID("var", m.Level), figure.Say("outcome.var", k.Name, level), figure.Say("outcome.formula.var", k.Formula, level), m.VaR)
		add(k.MeasureID("tce", m.Level), figure.Say("outcome.tce", k.Name, level), figure.Say("outcome.formula.tce", k.Formula, level), m.TCE)
		table.Add(level, m.VaR.Money(), errorOf(m.VaR), m.TCE.Money(), errorOf(m.TCE))
	}
	return []figure.Block{moments, table.Block()}
}

func errorOf(e compound.Estimate) figure.Value {
	if e.Money().IsNull() {
		return figure.Value{}
	}
	return figure.Number(figure.Round(e.Error, 2))
}

// Charts draws the histogram and the distribution function side by side, marked
// at one of the result's levels.
func (k Risk) Charts(result compound.Result, level float64, samples ...compound.Sample) []figure.Block {
	result.Levels = []compound.Measures{At(result, level)}
	histogram := compound.Histogram(figure.Say("outcome.histogram", k.Name), result.Marks(), samples...)
	distribution := compound.DistributionChart(figure.Say("outcome.distribution", k.Name), result.Marks(), samples...)
	if k.Axis.IsNull() {
		k.Axis = figure.Say("outcome.axis.loss")
	}
	histogram.Half, distribution.Half = true, true
	histogram.X.Label, distribution.X.Label = k.Axis, k.Axis
	return []figure.Block{histogram.Block(), distribution.Block()}
}

// Brief is the headings of the cells that Row gives.
func Brief(first figure.Value, level float64) []figure.Value {
	return []figure.Value{
		first, figure.Say("common.mean"), figure.Say("outcome.column.sd"),
		figure.Say("outcome.column.var_at", figure.Percent(level)), figure.Say("outcome.column.tce_at", figure.Percent(level)),
	}
}

// Row sets a risk beside others in a table.
func Row(name figure.Value, result compound.Result, level float64) []figure.Value {
	at := At(result, level)
	return []figure.Value{name, result.Mean.Money(), result.SD.Money(), at.VaR.Money(), at.TCE.Money()}
}
