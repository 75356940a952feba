package ama

import (
	"slices"

	"regcap/internal/figure"
)

// showMatrix draws the modelled losses by business line and event type, and
// says which unit holds each cell.
func (h *history) showMatrix(r *figure.Results, scopes []*scope) {
	counts, totals := make([]float64, cellCount), make([]float64, cellCount)
	for i := range h.losses {
		if l := &h.losses[i]; l.fate == fateUsed || l.fate == fateNoUnit {
			counts[l.cell]++
			totals[l.cell] += l.amount
		}
	}
	filled := cellsWhere(func(at cell) bool { return counts[at] > 0 })
	if len(filled) < 2 {
		return
	}
	table := &figure.Table{ID: "ama.matrix", Title: figure.Say("ama.matrix.table"), Columns: []figure.Value{
		figure.Say("common.business_line"), figure.Say("common.event_type"), figure.Say("ama.column.unit"),
		figure.Say("ama.column.losses"), figure.Say("common.amount")}}
	owner := owners(scopes)
	for _, at := range filled {
		var unit figure.Value
		if owner[at] != nil {
			unit = owner[at].label()
		}
		table.Add(figure.Category(at.line()), figure.Category(at.eventType()), unit, figure.Count(int(counts[at])), figure.Money(totals[at]))
	}
	r.Show("ama.matrix", figure.Say("ama.matrix.title"),
		heatMap(figure.Say("ama.matrix.counts"), figure.KindCount, filled, counts),
		heatMap(figure.Say("ama.matrix.amounts"), figure.KindMoney, filled, totals),
		table.Block())
}

// heatMap shades the lines and event types that have any loss.
func heatMap(title figure.Value, kind figure.Kind, filled []cell, values []float64) figure.Block {
	chart := figure.Chart{Kind: figure.ChartHeatMap, Title: title, Y: figure.Axis{Kind: kind}}
	var types []string
	for _, eventType := range matrixTypes {
		if slices.ContainsFunc(filled, func(at cell) bool { return at.eventType() == eventType }) {
			types = append(types, eventType)
			chart.Categories = append(chart.Categories, figure.Category(eventType))
		}
	}
	for _, line := range matrixLines {
		if !slices.ContainsFunc(filled, func(at cell) bool { return at.line() == line }) {
			continue
		}
		row := figure.Series{Name: figure.Category(line)}
		for _, eventType := range types {
			at, _ := cellOf(line, eventType)
			row.Y = append(row.Y, values[at])
		}
		chart.Series = append(chart.Series, row)
	}
	return chart.Block()
}
