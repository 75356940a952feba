package source

import (
	"cmp"
	"slices"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// doubt keeps the doubts sorted and distinct, since they are inputs, and the
// order of files and rows must not show in those.
func (r *reading) doubt(about snapshot.Subject, text string) {
	d := snapshot.Doubt{About: about, Text: text}
	at, known := slices.BinarySearchFunc(r.set.Doubts, d, func(a, b snapshot.Doubt) int {
		return cmp.Or(cmp.Compare(a.About, b.About), cmp.Compare(a.Text, b.Text))
	})
	if !known {
		r.set.Doubts = slices.Insert(r.set.Doubts, at, d)
	}
}

// holdsMoney is false where figures are quotes, in whatever currency.
func (r *reading) holdsMoney() bool {
	return r.currency != "" && !slices.Contains([]dataset.Kind{dataset.Prices, dataset.PriceIndex, dataset.FXRates}, r.schema.Kind)
}

// doubtSign compares the sign beside an amount, or in its header, with the
// currency in which the row that was just written will be taken.
func (s *sheet) doubtSign(c *column) {
	sign, code := cmp.Or(c.rowSign, c.headerSign), s.currency
	if sign == "" || !s.holdsMoney() {
		return
	}
	if s.code != nil && s.code.to > s.code.from {
		code = string(s.written(s.code))
	}
	if pair := [2]string{sign, code}; pair != c.compared {
		if c.compared = pair; !cell.MayMean(sign, code) {
			s.doubt(snapshot.OtherCurrency, strings.Clone(sign))
		}
	}
}

// doubtScale looks in a title or a header for words such as "in thousands".
func (s *sheet) doubtScale(cells ...table.Cell) {
	if s.spec.Scale != nil || !s.holdsMoney() {
		return
	}
	for _, c := range cells {
		if word := names.Multiple(c.Text); word != "" {
			s.doubt(snapshot.StatedScale, word)
		}
	}
}

// doubtUnread knows the headers that would change the amounts if they were read.
func (s *sheet) doubtUnread(heading string) {
	for _, name := range []string{"currency", "recovery"} {
		_, declared := s.spec.Columns[name]
		if _, own := s.column(name); own && !declared && s.find(name) < 0 && names.Hints(heading, name) {
			s.doubt(snapshot.UnreadColumn, heading)
		}
	}
	unsigned := func(c *column) bool { return c.Name == "amount" && !c.seen.negative }
	if s.schema.Kind == dataset.Ledger && names.IsSide(heading) && slices.ContainsFunc(s.columns, unsigned) {
		s.doubt(snapshot.UnreadSide, heading)
	}
}
