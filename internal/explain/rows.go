package explain

import (
	"context"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// Selection is the rows of one data set behind one figure.
type Selection struct {
	Figure  string   `json:"figure"`
	Set     string   `json:"set"`
	Columns []string `json:"columns"`
	// Rows are the first of Count rows.
	Rows  []Row `json:"rows"`
	Count int   `json:"count"`
	// Total is what all the rows add up to in the entity's currency, where the
	// figure is such a sum.
	Total *decimal.Decimal `json:"total,omitempty"`

	tests []test
}

// Row is a source row, and what it adds to the total.
type Row struct {
	File  string           `json:"file"`
	Row   int              `json:"row,omitempty"`
	Cells []string         `json:"cells"`
	Adds  *decimal.Decimal `json:"adds,omitempty"`
}

// test is a selector made ready for a set's rows.
type test struct {
	figure.Selector
	from, to      string
	columns       []int
	values        []map[string]bool
	add, subtract []int
}

// Rows finds the source rows behind figures, keeping at most limit of each
// selection, or all if limit is 0. It reads each data set once.
func Rows(ctx context.Context, frozen *snapshot.Snapshot, currency string, figures []figure.Figure, limit int) ([]*Selection, error) {
	rates, err := dataset.Inputs{Currency: currency, Sets: frozen.Datasets(ctx)}.Rates()
	if err != nil {
		return nil, err
	}
	var all []*Selection
	bySet := map[string][]*Selection{}
	for _, f := range figures {
		for _, selector := range f.Rows {
			known := bySet[selector.Set]
			if len(known) == 0 || known[len(known)-1].Figure != f.ID {
				known = append(known, &Selection{Figure: f.ID, Set: selector.Set, Rows: []Row{}})
				bySet[selector.Set], all = known, append(all, known[len(known)-1])
			}
			last := known[len(known)-1]
			last.tests = append(last.tests, test{Selector: selector})
		}
	}
	for _, frozenSet := range frozen.Inputs.Sets {
		selections := bySet[frozenSet.Name]
		set := frozen.Months(ctx, frozenSet.Name, func(month calendar.Month) bool {
			return slices.ContainsFunc(selections, func(s *Selection) bool { return s.reaches(month) })
		})
		if err := fill(set, selections, rates, limit); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (s *Selection) reaches(month calendar.Month) bool {
	return slices.ContainsFunc(s.tests, func(t test) bool {
		return month == 0 || t.From <= month.Last() && (t.To == 0 || month.First() <= t.To)
	})
}

func (s *Selection) prepare(set *dataset.Set) {
	s.Columns = set.Columns
	for i := range s.tests {
		t := &s.tests[i]
		t.from, t.to = t.From.String(), t.To.String()
		for _, match := range t.Where {
			values := map[string]bool{}
			for _, value := range match.Values {
				values[value] = true
			}
			t.columns, t.values = append(t.columns, set.Column(match.Column)), append(t.values, values)
		}
		for _, column := range t.Add {
			t.add = append(t.add, set.Column(column))
		}
		for _, column := range t.Subtract {
			t.subtract = append(t.subtract, set.Column(column))
		}
		if len(t.add)+len(t.subtract) > 0 {
			s.Total = &decimal.Decimal{}
		}
	}
}

func (t *test) accepts(row dataset.Row, day string) bool {
	if day != "" && (day < t.from || t.to != "" && day > t.to) {
		return false
	}
	for i, column := range t.columns {
		if !t.values[i][row.Text(column)] {
			return false
		}
	}
	return true
}

func (t *test) amount(row dataset.Row) decimal.Decimal {
	var sum decimal.Decimal
	for _, column := range t.add {
		sum = sum.Add(row.Decimal(column))
	}
	for _, column := range t.subtract {
		sum = sum.Sub(row.Decimal(column))
	}
	return sum
}

func fill(set *dataset.Set, selections []*Selection, rates dataset.Rates, limit int) error {
	for _, s := range selections {
		s.prepare(set)
	}
	date, currency := set.Column("date"), set.Column("currency")
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		for _, s := range selections {
			for i := range s.tests {
				if !s.tests[i].accepts(row, row.Text(date)) {
					continue
				}
				var adds *decimal.Decimal
				if s.Total != nil {
					amount := s.tests[i].amount(row)
					if foreign := row.Text(currency); rates.IsForeign(foreign) {
						rate, found := rates.On(foreign, row.Date(date))
						if !found {
							return dataset.MissingRate(row.Place, foreign, row.Date(date))
						}
						amount = amount.Mul(rate)
					}
					*s.Total, adds = s.Total.Add(amount), &amount
				}
				if s.Count++; limit == 0 || len(s.Rows) < limit {
					s.Rows = append(s.Rows, Row{File: row.Place.File, Row: row.Place.Row, Cells: slices.Clone(row.Cells), Adds: adds})
				}
				break
			}
		}
	}
	return nil
}

// Table lays the selection out.
func (s *Selection) Table() *figure.Table {
	table := &figure.Table{
		ID: "rows." + s.Figure + "." + s.Set, Columns: []figure.Value{figure.Say("explain.source")},
		Title: figure.Say("explain.rows_of", figure.Text(s.Figure), figure.Text(s.Set), figure.Count(s.Count)),
	}
	table.Columns = append(table.Columns, figure.Texts(s.Columns...)...)
	for _, row := range s.Rows {
		cells := append([]figure.Value{Place(fault.Place{File: row.File, Row: row.Row})}, figure.Texts(row.Cells...)...)
		if row.Adds != nil {
			cells = append(cells, money(*row.Adds))
		}
		table.Add(cells...)
	}
	if s.Total != nil {
		table.Columns = append(table.Columns, figure.Say("explain.adds"))
		table.AddTotal(slices.Concat([]figure.Value{figure.Say("common.total")}, figure.Texts(make([]string, len(s.Columns))...), []figure.Value{money(*s.Total)})...)
	}
	if len(s.Rows) < s.Count {
		table.Note = figure.Say("explain.more_rows", figure.Count(s.Count-len(s.Rows)))
	}
	return table
}

// money keeps every digit, so that the rows add up as they are shown.
func money(x decimal.Decimal) figure.Value {
	x = decimal.RequireFromString(x.String()) // without trailing zeros
	return figure.ExactMoney(x, max(2, -x.Exponent()))
}

// Place is a row's file and number.
func Place(place fault.Place) figure.Value {
	if place.Row == 0 {
		return figure.Text(place.File)
	}
	return figure.Text(place.File + ":" + strconv.Itoa(place.Row))
}
