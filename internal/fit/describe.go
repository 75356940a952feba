package fit

import (
	"math"
	"slices"

	"regcap/internal/dist"
	"regcap/internal/figure"
)

// Description sums a sample up. The quartiles interpolate linearly, as R's do,
// and SD divides by n-1. Kurtosis is 3 for a normal law, and 0 with no spread.
type Description struct {
	Count                        float64
	Min, Q1, Median, Q3, Max     float64
	Mean, SD, Skewness, Kurtosis float64
}

// Describe sums up values in any order.
func Describe(values []float64) Description {
	if !slices.IsSorted(values) {
		values = slices.Sorted(slices.Values(values))
	}
	table := make([]dist.Atom, len(values))
	for i, x := range values {
		table[i] = dist.Atom{X: x, P: 1}
	}
	return describeTable(table)
}

// describeTable takes ascending values with their weights.
func describeTable(table []dist.Atom) Description {
	var d Description
	if len(table) == 0 {
		return d
	}
	for _, row := range table {
		d.Count, d.Mean = d.Count+row.P, d.Mean+row.P*row.X
	}
	d.Mean /= d.Count
	ordered := func(place float64) float64 {
		for _, row := range table {
			if place -= row.P; place < 0 {
				return row.X
			}
		}
		return table[len(table)-1].X
	}
	at := func(level float64) float64 {
		whole, part := math.Modf(level * max(d.Count-1, 0))
		return (1-part)*ordered(whole) + part*ordered(whole+1)
	}
	d.Min, d.Q1, d.Median, d.Q3, d.Max = table[0].X, at(0.25), at(0.5), at(0.75), table[len(table)-1].X
	if d.Min == d.Max || d.Count <= 1 {
		return d
	}
	var second, third, fourth float64
	for _, row := range table {
		t := (row.X - d.Mean) / (d.Max - d.Min)
		square := t * t * row.P / d.Count
		second, third, fourth = second+square, third+square*t, fourth+square*t*t
	}
	d.SD = (d.Max - d.Min) * math.Sqrt(second*d.Count/(d.Count-1))
	d.Skewness, d.Kurtosis = third/math.Pow(second, 1.5), fourth/(second*second)
	return d
}

func quantile(sorted []float64, level float64) float64 {
	whole, part := math.Modf(level * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + part*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// statistic is one line of a description.
type statistic struct {
	name         string
	label, value figure.Value
}

// statistics writes the values of the sample with write, such as figure.Money.
func (d Description) statistics(write func(float64) figure.Value) []statistic {
	all := []statistic{
		{"count", figure.Say("fit.sample.count"), figure.Count(int(math.Round(d.Count)))},
		{"min", figure.Say("fit.sample.min"), write(d.Min)},
		{"q1", figure.Say("fit.sample.q1"), write(d.Q1)},
		{"median", figure.Say("fit.sample.median"), write(d.Median)},
		{"q3", figure.Say("fit.sample.q3"), write(d.Q3)},
		{"max", figure.Say("fit.sample.max"), write(d.Max)},
		{"mean", figure.Say("common.mean"), write(d.Mean)},
		{"sd", figure.Say("fit.sample.sd"), write(d.SD)},
		{"skewness", figure.Say("fit.sample.skewness"), figure.Number(math.Round(d.Skewness*1e9) / 1e9)},
		{"kurtosis", figure.Say("fit.sample.kurtosis"), figure.Number(d.Kurtosis)},
	}
	for i := range all {
		if i > 0 && d.Count == 0 || i >= len(all)-2 && d.SD == 0 {
			all[i].value = figure.Value{}
		}
	}
	return all
}

// DescriptionTable sets samples of money side by side, each under its name.
func DescriptionTable(id string, names []figure.Value, samples ...Description) *figure.Table {
	return describeSideBySide(id, figure.Money, names, samples...)
}

func describeSideBySide(id string, write func(float64) figure.Value, names []figure.Value, samples ...Description) *figure.Table {
	table := &figure.Table{ID: id, Columns: append([]figure.Value{figure.Say("fit.sample.statistic")}, names...)}
	for _, line := range (Description{}).statistics(write) {
		table.Add(line.label)
	}
	for _, d := range samples {
		for i, line := range d.statistics(write) {
			table.Rows[i].Cells = append(table.Rows[i].Cells, line.value)
		}
	}
	return table
}
