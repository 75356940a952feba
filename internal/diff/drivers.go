package diff

import "regcap/internal/figure"

// drivers lists the amounts that the filed figure is made of and that moved,
// such as an insurer's risks. It says where a cause took effect.
func drivers(from, to *figure.Results) []figure.Block {
	if len(to.Headline) == 0 {
		return nil
	}
	table := &figure.Table{ID: "bridge.drivers", Title: figure.Say("diff.drivers"), Note: figure.Say("diff.drivers_note"), Columns: []figure.Value{
		figure.Say("explain.figure"), figure.Say("diff.before"), figure.Say("diff.after"), figure.Say("diff.move"),
	}}
	for _, f := range amountsBehind(to, to.Headline[0]) {
		if before := from.Value(f.ID); before.IsNumber() && before.Raw != f.Value.Raw {
			table.Add(f.Label, before, f.Value, less(f.Value, before))
		}
	}
	if len(table.Rows) == 0 {
		return nil
	}
	return []figure.Block{table.Block()}
}

// amountsBehind follows a figure's inputs down to where they branch.
func amountsBehind(results *figure.Results, id string) (amounts []figure.Figure) {
	f, _ := results.Figure(id)
	for _, input := range f.Inputs {
		if behind, _ := results.Figure(input); behind.Value.Kind == figure.KindMoney {
			amounts = append(amounts, behind)
		}
	}
	if len(amounts) == 1 && len(f.Inputs) == 1 {
		return amountsBehind(results, amounts[0].ID)
	}
	return amounts
}
