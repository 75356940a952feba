package books

import (
	"maps"
	"slices"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/figure"
)

// Limits on how many unmapped accounts a finding and a table name.
const (
	unmappedInFinding = 10
	unmappedInTable   = 200
)

// tally is some accounts together.
type tally struct {
	codes []string
	rows  int
	total exact.Number
}

func (l *Ledger) tally(keep func(item string) bool) tally {
	var t tally
	for _, code := range slices.Sorted(maps.Keys(l.accounts)) {
		if a := l.accounts[code]; keep(a.item) {
			t = tally{append(t.codes, code), t.rows + a.rows, t.total.Add(exact.Of(a.total.Value()))}
		}
	}
	return t
}

// Reconcile shows that the ledger's total is what was mapped, excluded and
// left unmapped. Amounts are printed with so many decimal places.
func (l *Ledger) Reconcile(results *figure.Results, places int32) {
	part := func(name string, label figure.Value, keep func(string) bool) (string, tally) {
		t := l.tally(keep)
		f := figure.Figure{ID: "reconciliation." + name, Label: label, Value: t.total.Money(places), Formula: figure.Say("books.formula.postings")}
		if len(t.codes) > 0 {
			f.Rows = []figure.Selector{l.selector(l.from, l.to, t.codes)}
			l.sum(&f.Rows[0], 1, 1)
		}
		return results.Add(f), t
	}
	mappedID, _ := part("mapped", figure.Say("books.mapped"), func(item string) bool { return item != "" && item != excludedItem })
	excludedID, _ := part("excluded", figure.Say("books.excluded"), func(item string) bool { return item == excludedItem })
	unmappedID, unmapped := part("unmapped", figure.Say("books.unmapped"), func(item string) bool { return item == "" })
	all := l.tally(func(string) bool { return true })
	totalID := results.Add(figure.Figure{
		ID: "reconciliation.total", Label: figure.Say("books.total"), Value: all.total.Money(places),
		Formula: figure.Say("books.formula.total"), Inputs: []string{mappedID, excludedID, unmappedID},
	})

	byItem := &figure.Table{ID: "reconciliation", Columns: []figure.Value{
		figure.Say("books.item"), figure.Say("books.accounts"), figure.Say("common.rows"), figure.Say("common.amount"),
	}}
	for _, name := range append(slices.Clone(dataset.LedgerItems), "") {
		if t := l.tally(func(item string) bool { return item == name }); t.rows > 0 {
			byItem.Add(ItemName(name), figure.Count(len(t.codes)), figure.Count(t.rows), t.total.Money(places))
		}
	}
	byItem.AddTotal(figure.Say("common.total"), figure.Count(len(all.codes)), figure.Count(all.rows), all.total.Money(places))
	if l.earlier > 0 {
		byItem.Note = figure.Say("books.earlier_rows", figure.Count(l.earlier))
	}
	blocks := []figure.Block{
		figure.Paragraph(figure.Say("books.reconciliation.about", figure.Date(l.from.First()), figure.Date(l.to.Last()))),
		figure.List(mappedID, excludedID, unmappedID, totalID), byItem.Block(),
	}
	if len(unmapped.codes) > 0 {
		results.Find(unmappedFinding(l.set.Name, unmapped.codes))
		blocks = append(blocks, l.unmappedTable(unmapped.codes, places).Block())
	}
	results.Show("reconciliation", figure.Say("books.reconciliation"), blocks...)
}

func (l *Ledger) unmappedTable(codes []string, places int32) *figure.Table {
	table := &figure.Table{ID: "reconciliation.unmapped", Title: figure.Say("books.unmapped_accounts"), Columns: []figure.Value{
		figure.Say("books.account"), figure.Say("common.rows"), figure.Say("common.amount"),
	}}
	for _, code := range codes[:min(len(codes), unmappedInTable)] {
		table.Add(figure.Text(code), figure.Count(l.accounts[code].rows), figure.ExactMoney(l.accounts[code].total.Value(), places))
	}
	if more := len(codes) - unmappedInTable; more > 0 {
		table.Note = figure.Say("books.more_accounts", figure.Count(more))
	}
	return table
}

func unmappedFinding(set string, codes []string) figure.Finding {
	named := strings.Join(codes[:min(len(codes), unmappedInFinding)], ", ")
	if len(codes) > unmappedInFinding {
		named += ", …"
	}
	return figure.Blocking("unmapped-account", figure.Say("books.unmapped_account", figure.Text("data."+set), figure.Count(len(codes)), figure.Text(named)))
}

// ItemName is the name of a ledger or balance item, or of having none.
func ItemName(item string) figure.Value {
	if item == "" {
		return figure.Say("books.unmapped")
	}
	return figure.Say("item." + item)
}
