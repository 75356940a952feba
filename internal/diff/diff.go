// Package diff says why figures moved from one run to another: which rows
// changed, and how much of the move each kind of change caused.
package diff

import (
	"context"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// rowsInReport is how many changed rows of a data set a sealed report lists.
const rowsInReport = 10

// Run is one side of a comparison.
type Run struct {
	Snapshot *snapshot.Snapshot
	Results  *figure.Results
}

// Compare explains the move from one run to another, listing at most limit
// changed rows of each data set.
func Compare(ctx context.Context, from, to Run, limit int) (*figure.Results, error) {
	if from.Results.Currency != to.Results.Currency {
		return nil, fault.New("the two runs are in different currencies, "+from.Results.Currency+" and "+to.Results.Currency, "compare runs in one currency")
	}
	stages, err := walk(ctx, from, to)
	if err != nil {
		return nil, err
	}
	results := &figure.Results{Currency: to.Results.Currency}
	blocks := []figure.Block{figure.Paragraph(figure.Say("diff.about"))}
	blocks = append(blocks, split(results, from, to, stages)...)
	settings, err := changedKeys(from.Snapshot, to.Snapshot)
	if err != nil {
		return nil, err
	}
	rows, err := changedRows(ctx, results, from.Snapshot, to.Snapshot, limit)
	if err != nil {
		return nil, err
	}
	results.Show("bridge", figure.Say("diff.title", figure.Text(from.Snapshot.Context.Run)), slices.Concat(blocks, drivers(from.Results, to.Results), settings, rows)...)
	return results, nil
}

// Bridge is the section of a report that explains the move from the last
// approved run.
func Bridge(ctx context.Context, from, to Run) (*figure.Section, error) {
	if from.Results.Currency != to.Results.Currency {
		return &figure.Section{ID: "bridge", Title: figure.Say("diff.title", figure.Text(from.Snapshot.Context.Run)), Blocks: []figure.Block{
			figure.Paragraph(figure.Say("diff.other_currency", figure.Text(from.Results.Currency))),
		}}, nil
	}
	results, err := Compare(ctx, from, to, rowsInReport)
	if err != nil {
		return nil, err
	}
	return &results.Sections[0], nil
}

// split tabulates each headline figure's move by cause. The parts are
// differences of printed figures, so they sum to the move exactly.
func split(results *figure.Results, from, to Run, stages []stage) []figure.Block {
	table := &figure.Table{ID: "bridge", Columns: []figure.Value{figure.Say("diff.cause")}}
	table.AddTotal(figure.Text(from.Snapshot.Context.Run))
	for _, s := range stages {
		table.Add(s.label())
	}
	table.AddTotal(figure.Say("diff.move"))
	table.AddTotal(figure.Say("diff.this_run"))
	var charts []figure.Block
	for n, id := range to.Results.Headline {
		last, _ := to.Results.Figure(id)
		first := from.Results.Value(id)
		if !first.IsNumber() || !last.Value.IsNumber() || n > 0 && first.Raw == last.Value.Raw {
			continue
		}
		cells, reached := []figure.Value{first}, first
		for _, s := range stages {
			next := s.results.Value(id)
			if !next.IsNumber() {
				next = reached // its effect shows in the next stage that has the figure
			}
			cells, reached = append(cells, less(next, reached)), next
			results.Add(figure.Figure{ID: "diff." + id + "." + s.id(), Label: s.label(), Value: cells[len(cells)-1]})
		}
		cells = append(cells, less(last.Value, first), last.Value)
		results.Add(figure.Figure{ID: "diff." + id + ".move", Label: figure.Say("diff.move"), Value: less(last.Value, first)})
		table.Columns = append(table.Columns, last.Label)
		for i, cell := range cells {
			table.Rows[i].Cells = append(table.Rows[i].Cells, cell)
		}
		if n == 0 && len(stages) > 0 {
			charts = append(charts, waterfall(last, table))
		}
	}
	if len(table.Columns) == 1 {
		return []figure.Block{figure.Paragraph(figure.Say("diff.nothing_comparable"))}
	}
	if len(stages) == 0 {
		table.Note = figure.Say("diff.same_inputs")
	} else if hasModelledCell(table) {
		table.Note = figure.Say("diff.rounded")
	}
	return append([]figure.Block{table.Block()}, charts...)
}

func hasModelledCell(table *figure.Table) bool {
	return slices.ContainsFunc(table.Rows, func(row figure.Row) bool {
		return slices.ContainsFunc(row.Cells, func(cell figure.Value) bool { return cell.Modelled })
	})
}

func less(a, b figure.Value) figure.Value {
	x, _ := a.Decimal()
	y, _ := b.Decimal()
	difference := x.Sub(y)
	// The error keeps a move from being shown to more digits than its two ends are.
	return figure.Value{
		Kind: a.Kind, Raw: difference.StringFixed(max(0, -difference.Exponent())),
		Modelled: a.Modelled || b.Modelled, Error: max(a.Error, b.Error),
	}
}

// waterfall draws the table's second column, without its row for the move.
func waterfall(filed figure.Figure, table *figure.Table) figure.Block {
	chart := figure.Chart{Kind: figure.ChartWaterfall, Title: figure.Say("diff.chart"), Y: figure.Axis{Label: filed.Label, Kind: filed.Value.Kind}, Series: []figure.Series{{}}}
	for i, row := range table.Rows {
		if i != len(table.Rows)-2 {
			x, _ := row.Cells[1].Float()
			chart.Categories, chart.Series[0].Y = append(chart.Categories, row.Cells[0]), append(chart.Series[0].Y, x)
		}
	}
	return chart.Block()
}
