package basel

import (
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// all stands for every business line, or every event type, in a total.
const all = "*"

const largestShown = 5

type cellKey struct{ line, eventType string }

// cell is the seven measures of table C 17.01 for one line and event type.
type cell struct {
	newEvents                          int
	gross, adjusted, direct, insurance decimal.Decimal
	largest                            []decimal.Decimal // largest first
}

// add takes one event's postings in the cell.
func (c *cell) add(postings []*dataset.LossPosting, isNew bool) {
	var gross decimal.Decimal
	for _, p := range postings {
		gross, c.direct, c.insurance = gross.Add(p.Gross), c.direct.Add(p.Recovery), c.insurance.Add(p.Insurance)
	}
	if isNew {
		c.newEvents++
		c.gross = c.gross.Add(gross)
	} else {
		c.adjusted = c.adjusted.Add(gross)
	}
	if gross.IsPositive() {
		at, _ := slices.BinarySearchFunc(c.largest, gross, func(a, b decimal.Decimal) int { return b.Cmp(a) })
		c.largest = slices.Insert(c.largest, at, gross)
		c.largest = c.largest[:min(len(c.largest), largestShown)]
	}
}

type matrix map[cellKey]*cell

func (m matrix) at(line, eventType string) *cell {
	key := cellKey{line, eventType}
	if m[key] == nil {
		m[key] = &cell{}
	}
	return m[key]
}

// matrix gives an event the type of its largest posting. It counts once in
// each line that it struck, and once in the total.
func (l *Losses) matrix(from, to calendar.Date) matrix {
	m := matrix{}
	for _, e := range l.events {
		inside := e.between(from, to)
		if len(inside) == 0 {
			continue
		}
		isNew := e.postings[0].Date >= from
		eventType := slices.MaxFunc(e.postings, func(a, b *dataset.LossPosting) int { return a.Gross.Cmp(b.Gross) }).EventType
		byLine := map[string][]*dataset.LossPosting{all: inside}
		for _, p := range inside {
			byLine[p.BusinessLine] = append(byLine[p.BusinessLine], p)
		}
		for line, postings := range byLine { // each line has cells of its own
			m.at(line, eventType).add(postings, isNew)
			m.at(line, all).add(postings, isNew)
		}
	}
	return m
}

// ShowYearToDate adds the table C 17.01 for the days from one to another. It
// returns the cross-totals that must agree.
func (l *Losses) ShowYearToDate(results *figure.Results, from, to calendar.Date, places int32) []CrossTotal {
	m := l.matrix(from, to)
	types := slices.Clone(dataset.EventTypes)
	if m[cellKey{all, dataset.ITFailures}] != nil {
		types = slices.Insert(types, len(types)-1, dataset.ITFailures)
	}
	if m[cellKey{all, ""}] != nil {
		types = append(types, "")
	}
	table := &figure.Table{ID: "c17_01", Sheet: "C 17.01", Title: figure.Say("basel.c17", figure.Date(from), figure.Date(to)), Note: figure.Say("basel.template_note"), Columns: row(figure.Say("books.item"))}
	for _, eventType := range types {
		table.Columns = append(table.Columns, figure.Category(eventType))
	}
	table.Columns = append(table.Columns, figure.Say("common.total"))
	whole := m.at(all, all)
	var overLines, overTypes decimal.Decimal
	for _, line := range append(slices.Clone(dataset.BusinessLines), dataset.CorporateItems, "") {
		if total := m[cellKey{line, all}]; total != nil {
			addLast(table, figure.Category(line), figure.Text(""))
			m.addRows(table, line, append(types, all), places)
			overLines = overLines.Add(total.booked())
		}
	}
	addLast(table, figure.Say("basel.c17.all_lines"), figure.Text(""))
	m.addRows(table, all, append(types, all), places)
	for _, eventType := range types {
		overTypes = overTypes.Add(m.at(all, eventType).booked())
	}
	shown := figure.List(l.addTotals(results, whole, from, to, places)...)
	results.Show("year_to_date", figure.Say("basel.c17.section"), figure.Paragraph(figure.Say("basel.c17.about")), shown, table.Block())
	return []CrossTotal{
		{Name: figure.Say("basel.check.c17_lines"), Parts: overLines, Total: whole.booked()},
		{Name: figure.Say("basel.check.c17_types"), Parts: overTypes, Total: whole.booked()},
	}
}

// addTotals starts from all the postings of those days, so that the source rows
// add up to a figure. It returns the ids to show.
func (l *Losses) addTotals(results *figure.Results, whole *cell, from, to calendar.Date, places int32) []string {
	add := func(name string, label, formula figure.Value, amount decimal.Decimal, f figure.Figure) string {
		f.ID, f.Label, f.Formula, f.Value = "year_to_date."+name, label, formula, figure.ExactMoney(amount, places)
		return results.Add(f)
	}
	var posted decimal.Decimal
	for i := range l.postings {
		if p := &l.postings[i]; from <= p.Date && p.Date <= to {
			posted = posted.Add(p.Gross)
		}
	}
	earlier := []string{}
	for _, e := range l.events {
		if e.postings[0].Date < from && len(e.between(from, to)) > 0 {
			earlier = append(earlier, e.postings[0].Event)
		}
	}
	rows := figure.Selector{Set: string(dataset.Losses), From: from, To: to, Add: []string{"amount"}}
	formula := figure.Say("basel.formula.c17")
	postedID := add("booked", figure.Say("basel.c17.booked"), figure.Say("books.formula.postings"), posted, figure.Figure{Rows: []figure.Selector{rows}})
	leftOutID := add("left_out", figure.Say("basel.losses_left_out"), figure.Say("basel.formula.c17_left_out"), posted.Sub(whole.gross).Sub(whole.adjusted), figure.Figure{})
	rows.Where = []figure.Match{{Column: "event", Values: earlier}}
	adjustedID := add("adjustments", figure.Say("basel.c17.adjusted"), formula, whole.adjusted, figure.Figure{Rows: []figure.Selector{rows}})
	grossID := add("gross", figure.Say("basel.c17.gross"), figure.Say("basel.formula.c17_gross"), whole.gross, figure.Figure{Inputs: []string{postedID, leftOutID, adjustedID}})
	eventsID := results.Add(figure.Figure{ID: "year_to_date.events", Label: figure.Say("basel.c17.events"), Value: figure.Count(whole.newEvents), Formula: formula, Inputs: []string{grossID}})
	return []string{eventsID, grossID, adjustedID}
}

// booked is all that the cell's postings came to, net of recoveries.
func (c *cell) booked() decimal.Decimal {
	return c.gross.Add(c.adjusted).Sub(c.direct).Sub(c.insurance)
}

func (m matrix) addRows(table *figure.Table, line string, types []string, places int32) {
	rows := [][]figure.Value{
		row(figure.Say("basel.c17.events")), row(figure.Say("basel.c17.gross")), row(figure.Say("basel.c17.adjusted")),
		row(figure.Say("basel.c17.largest")), row(figure.Say("basel.c17.five_largest")),
		row(figure.Say("basel.c17.direct")), row(figure.Say("basel.c17.insurance")),
	}
	for _, eventType := range types {
		c := m.at(line, eventType)
		largest, five := decimal.Max(decimal.Zero, c.largest...), decimal.Sum(decimal.Zero, c.largest...)
		rows[0] = append(rows[0], figure.Count(c.newEvents))
		for i, amount := range []decimal.Decimal{c.gross, c.adjusted, largest, five, c.direct, c.insurance} {
			rows[i+1] = append(rows[i+1], figure.ExactMoney(amount, places))
		}
	}
	for _, cells := range rows {
		table.Add(cells...)
	}
}

// CrossTotal is a total of a supervisory table, and the sum of its parts.
type CrossTotal struct {
	Name         figure.Value
	Parts, Total decimal.Decimal
	// Slack is how far rounding may set them apart.
	Slack decimal.Decimal
	// Reported is the total's own figure, if it has one.
	Reported figure.Value
}
