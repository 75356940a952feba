package diff

import (
	"testing"

	"regcap/internal/figure"
)

func TestDriversAreTheRisksThatMoved(t *testing.T) {
	run := func(reserve float64) *figure.Results {
		r := &figure.Results{Headline: []string{"capital"}}
		risks := []string{
			r.Add(figure.Figure{ID: "market", Label: figure.Text("market"), Value: figure.Money(40)}),
			r.Add(figure.Figure{ID: "reserve", Label: figure.Text("reserve"), Value: figure.Money(reserve)}),
			r.Add(figure.Figure{ID: "paths", Value: figure.Count(int(reserve))}),
		}
		total := r.Add(figure.Figure{ID: "total", Value: figure.Money(reserve + 30), Inputs: risks})
		r.Add(figure.Figure{ID: "capital", Value: figure.Money(reserve + 30), Inputs: []string{total}})
		return r
	}
	if blocks := drivers(run(50), run(50)); blocks != nil {
		t.Errorf("nothing moved, but there is %v", blocks)
	}
	rows := drivers(run(50), run(62))[0].Table.Rows
	if move, _ := rows[0].Cells[3].Float(); len(rows) != 1 || rows[0].Cells[0].Raw != "reserve" || move != 12 {
		t.Errorf("the drivers are %v", rows)
	}
}
