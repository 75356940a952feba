// Package adjust applies management's adjustments to the figure that is filed,
// and shows the figure before and after.
package adjust

import (
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// TotalID is the figure that adds up the adjustments in force, if there are any.
const TotalID = "adjustment.total"

// Entries are the model file's adjustments by name.
type Entries map[string]Entry

// Entry is added to the filed figure of each period that ends by its expiry.
type Entry struct {
	Amount  decimal.Decimal `toml:"amount"`
	Reason  string          `toml:"reason"`
	Author  string          `toml:"author"`
	Expires calendar.Date   `toml:"expires"`
}

// Check lists what the entries lack.
func (entries Entries) Check() error {
	var faults fault.List
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		e, key := entries[name], "adjustments."+name
		if e.Amount.IsZero() {
			faults.Add(fault.AtKey(key+".amount", "the adjustment has no amount", "give one, below zero if it lowers the figure"))
		}
		if strings.TrimSpace(e.Reason) == "" {
			faults.Add(fault.AtKey(key+".reason", "the adjustment has no reason", "say why the model's figure is not enough"))
		}
		if strings.TrimSpace(e.Author) == "" {
			faults.Add(fault.AtKey(key+".author", "the adjustment has no author", "say who answers for it"))
		}
		if e.Expires == 0 {
			faults.Add(fault.AtKey(key+".expires", "the adjustment never expires", "give its last day, as expires = 2026-06-30"))
		}
	}
	return faults.Err()
}

// Apply returns the filed figure with the entries in force added, and records
// their figures, findings and section. Amounts have so many decimal places.
func (entries Entries) Apply(results *figure.Results, filed figure.Figure, period calendar.Month, places int32) (figure.Figure, error) {
	table := &figure.Table{ID: "adjustments", Columns: []figure.Value{
		figure.Say("adjust.name"), figure.Say("adjust.reason"), figure.Say("adjust.author"), figure.Say("adjust.expires"), figure.Say("common.amount"),
	}}
	var total decimal.Decimal
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		e := entries[name]
		if e.Expires < period.Last() {
			results.Find(figure.Warning("adjustment-expired", figure.Say("adjust.expired", figure.Text(name), figure.Date(e.Expires))))
			continue
		}
		amount := figure.ExactMoney(e.Amount, places)
		total = total.Add(e.Amount.Round(places))
		table.Add(figure.Text(name), figure.Text(e.Reason), figure.Text(e.Author), figure.Date(e.Expires), amount)
		results.Find(figure.Warning("management-adjustment", figure.Say("adjust.applied", amount, figure.Text(e.Author), figure.Text(e.Reason))))
	}
	if len(table.Rows) == 0 {
		return filed, nil
	}
	before := filed
	before.ID, before.Label = "adjustment.before", figure.Say("adjust.before")
	filed.Formula, filed.Rule, filed.Rows = figure.Say("adjust.formula.after"), "", nil
	filed.Inputs = []string{results.Add(before), results.Add(figure.Figure{
		ID: TotalID, Label: figure.Say("adjust.total"), Value: figure.ExactMoney(total, places), Formula: figure.Say("adjust.formula.total"),
	})}
	if value, known := filed.Value.Decimal(); known {
		after := value.Add(total)
		if after.IsNegative() {
			return filed, fault.AtKey("adjustments", "the adjustments take the filed figure of "+value.String()+" below zero", "make them smaller")
		}
		if filed.Value.Modelled {
			filed.Value = figure.Money(after.InexactFloat64()).Within(filed.Value.Error)
		} else {
			filed.Value = figure.ExactMoney(after, places)
		}
	}
	results.Show("adjustments", figure.Say("adjust.section"), figure.List(append(slices.Clone(filed.Inputs), filed.ID)...), table.Block())
	return filed, nil
}
