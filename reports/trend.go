package reports

import (
	"math"
	"slices"

	"regcap/internal/figure"
	"regcap/reports/internal/layout"
)

// history is the filed figure of each earlier run and of this one.
func (r *report) history() *figure.Table {
	frozen := r.run.Snapshot.Context
	table := &figure.Table{Columns: []figure.Value{figure.Say("report.period"), figure.Say("report.run"), figure.Say("report.summary.filed")}}
	for _, earlier := range frozen.Earlier {
		table.Add(figure.Month(earlier.Period), figure.Text(earlier.Run), earlier.Filed)
	}
	table.AddTotal(figure.Month(r.run.Snapshot.Inputs.Period), figure.Text(frozen.Run), r.filed())
	return table
}

func (r *report) filed() figure.Value {
	if figures := r.headline(); len(figures) > 0 {
		return figures[0].Value
	}
	return figure.Value{}
}

// trendChart always spans twelve months, and leaves empty those with no figure.
func (r *report) trendChart() *figure.Chart {
	const months = 12
	period := r.run.Snapshot.Inputs.Period
	first, values := period-months+1, slices.Repeat([]float64{math.NaN()}, months)
	trend := &figure.Chart{
		Kind: figure.ChartBars, Title: figure.Say("report.trend.chart"),
		Y: figure.Axis{Label: figure.Say("report.summary.filed"), Kind: figure.KindMoney}, Series: []figure.Series{{Y: values}},
	}
	for month := first; month <= period; month++ {
		trend.Categories = append(trend.Categories, figure.Text(r.book.ShortMonth(month)))
	}
	for _, earlier := range r.run.Snapshot.Context.Earlier {
		if value, ok := earlier.Filed.Float(); ok && earlier.Period >= first && earlier.Period < period {
			values[earlier.Period-first] = value
		}
	}
	if value, ok := r.filed().Float(); ok {
		values[months-1], trend.Y.Kind = value, r.filed().Kind
	}
	return trend
}

func (r *report) trend() {
	r.openChapter(layout.Trend, r.book.Say("report.trend.title"))
	if r.trendWanted {
		r.chartLine(r.trendChart())
		r.trendWanted = false
	}
	r.flow.Table(r.table(r.history()))
}
