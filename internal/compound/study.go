package compound

import (
	"context"
	"slices"
	"strconv"

	"regcap/internal/figure"
)

// Study is an analyst's question about one total.
type Study struct {
	Parts   []Part
	Levels  []float64
	Options Options
	// Charts asks for the distribution and its tail to be drawn.
	Charts bool
}

// Results answers with the figures mean, var@LEVEL, tce@LEVEL and ul@LEVEL.
func (s Study) Results(ctx context.Context) (*figure.Results, error) {
	s.Levels = slices.Compact(slices.Sorted(slices.Values(s.Levels)))
	result, sample, err := s.compute(ctx)
	if err != nil {
		return nil, err
	}
	results := new(figure.Results)
	var ids []string
	add := func(id string, label figure.Value, e Estimate) {
		value := e.Money()
		if value.IsNumber() {
			value.Kind = figure.KindNumber // with no currency, cents mean nothing
		}
		ids = append(ids, results.Add(figure.Figure{ID: id, Label: label, Value: value}))
	}
	add("mean", figure.Say("common.mean"), result.Mean)
	if sample != nil {
		add("sd", figure.Say("compound.sd"), result.SD)
	}
	for _, m := range result.Levels {
		at, level := "@"+strconv.FormatFloat(m.Level, 'f', -1, 64), figure.Percent(m.Level)
		add("var"+at, figure.Say("compound.var", level), m.VaR)
		add("tce"+at, figure.Say("compound.tce", level), m.TCE)
		add("ul"+at, figure.Say("compound.ul", level), m.UL)
	}
	results.Find(result.Findings...)
	blocks := []figure.Block{s.model(len(sample)).Block(), figure.List(ids...)}
	if s.Charts {
		charts, err := s.charts(ctx, result, sample)
		if err != nil {
			return nil, err
		}
		blocks = append(blocks, charts...)
	}
	results.Show("compound", figure.Say("compound.title"), blocks...)
	return results, nil
}

func (s Study) compute(ctx context.Context) (Result, []float64, error) {
	if s.Options.Method == MC {
		return simulate(ctx, s.Parts, s.Levels, s.Options)
	}
	result, err := Compute(ctx, s.Parts, s.Levels, s.Options)
	return result, nil, err
}

func (s Study) model(paths int) *figure.Table {
	table := &figure.Table{ID: "compound.model"}
	for _, part := range s.Parts {
		table.Add(figure.Say("compound.frequency"), figure.Text(part.Frequency.String()))
		table.Add(figure.Say("compound.severity"), figure.Text(part.Severity.String()))
	}
	method := figure.Text(string(s.Options.Method))
	if paths > 0 {
		method = figure.Say("compound.simulated", figure.Count(paths), figure.Text(strconv.FormatUint(s.Options.Seed, 10)))
	}
	table.Add(figure.Say("compound.method"), method)
	return table
}

func (s Study) charts(ctx context.Context, result Result, sample []float64) ([]figure.Block, error) {
	law, err := NewLaw(ctx, s.Parts, DefaultTolerance)
	if err != nil {
		return nil, err
	}
	title, marks := figure.Say("compound.chart.distribution"), result.Marks()
	body := law.Chart(title, marks...)
	if sample != nil {
		body = Histogram(title, marks, Sample{Losses: sample})
	}
	blocks := []figure.Block{body.Block()}
	if law.Survival(0) > 0 {
		blocks = append(blocks, law.TailChart(figure.Say("compound.chart.tail"), marks...).Block())
	}
	return blocks, nil
}
