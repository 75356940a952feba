package ama

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/compound"
	"regcap/internal/figure"
)

// portion is the capital of a unit, a business line or an event type.
type portion struct {
	compound.Estimate
	id    string
	label figure.Value
	// from are the figures that it was taken from.
	from []string
}

// cellShares splits a unit among cells by its past losses. With none, it goes
// whole to the line and the event type that all of its cells share, if they do.
func (u *unit) cellShares() []float64 {
	shares, total := make([]float64, cellCount), 0.0
	for _, l := range u.losses {
		shares[l.cell] += l.amount
		total += l.amount
	}
	if total > 0 {
		for at := range shares {
			shares[at] /= total
		}
		return shares
	}
	common := func(of func(cell) string) string {
		if len(u.cells) == 0 || slices.ContainsFunc(u.cells, func(at cell) bool { return of(at) != of(u.cells[0]) }) {
			return ""
		}
		return of(u.cells[0])
	}
	at, _ := cellOf(common(cell.line), common(cell.eventType))
	shares[at] = 1
	return shares
}

// spread takes the units' capital to the categories of one axis of the matrix.
func (m *model) spread(units []portion, prefix string, categories []string, indexOf func(cell) int) []portion {
	portions := make([]portion, len(categories))
	for i, u := range m.units {
		for at, share := range u.cellShares() {
			if p := &portions[indexOf(cell(at))]; share > 0 {
				p.Value += float64(share * units[i].Value)
				p.Error += share * units[i].Error
				p.from = slices.Compact(append(p.from, units[i].id))
			}
		}
	}
	for i, category := range categories {
		portions[i].id, portions[i].label = prefix+spelled(category)+".capital", figure.Category(category)
	}
	return slices.DeleteFunc(portions, func(p portion) bool { return len(p.from) == 0 })
}

func (m *model) showAllocation(r *figure.Results) {
	units := make([]portion, len(m.units))
	for i, u := range m.units {
		units[i] = portion{m.widened(m.outcome.Allocation[i]), u.id("capital"), u.label(), []string{"ama.capital", u.id("var")}}
	}
	blocks := []figure.Block{figure.Paragraph(figure.Say("ama.allocation.intro")),
		m.allocate(r, "ama.allocation.units", figure.Say("ama.column.unit"), figure.Say("ama.allocation.unit.formula"), units)}
	axis := func(id string, name figure.Value, portions []portion) {
		table := m.allocate(r, id, name, figure.Say("ama.allocation.category.formula"), portions)
		if len(portions) > 1 {
			blocks = append(blocks, table)
		}
	}
	axis("ama.allocation.lines", figure.Say("common.business_line"), m.spread(units, "ama.line.", matrixLines, cell.lineIndex))
	axis("ama.allocation.event_types", figure.Say("common.event_type"), m.spread(units, "ama.event_type.", matrixTypes, cell.typeIndex))
	if len(units) > 1 || len(blocks) > 2 {
		r.Show("ama.allocation", figure.Say("ama.allocation.title"), blocks...)
	}
}

// allocate reports portions. The largest takes up the rounding, so that they
// sum to the capital exactly.
func (m *model) allocate(r *figure.Results, id string, name, formula figure.Value, portions []portion) figure.Block {
	capital := m.outcome.Capital.Value
	amounts, left, largest := make([]decimal.Decimal, len(portions)), printed(capital), 0
	for i, p := range portions {
		amounts[i] = printed(p.Value)
		left = left.Sub(amounts[i])
		if math.Abs(p.Value) > math.Abs(portions[largest].Value) {
			largest = i
		}
	}
	amounts[largest] = amounts[largest].Add(left)
	table := &figure.Table{ID: id, Columns: []figure.Value{name, figure.Say("ama.column.capital"), figure.Say("ama.column.share")}}
	for i, p := range portions {
		value := modelledMoney(amounts[i], p.Error)
		r.Add(figure.Figure{ID: p.id, Label: figure.Say("ama.allocation.of", p.label, m.basis), Value: value, Formula: formula, Rule: ruleAllocation, Inputs: p.from})
		table.Add(p.label, value, ratio(p.Value, capital))
	}
	table.AddTotal(figure.Say("common.total"), m.capital(), ratio(capital, capital))
	return table.Block()
}

// ratio is a percentage to one place, or null where the whole is zero.
func ratio(part, whole float64) figure.Value {
	if whole == 0 {
		return figure.Value{}
	}
	return figure.Percent(math.Round(1000*part/whole) / 1000)
}
