package diff

import (
	"maps"
	"slices"

	"regcap/internal/entity"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/strict"
)

// changedKeys lists the keys of the model file that differ.
func changedKeys(from, to *snapshot.Snapshot) ([]figure.Block, error) {
	var sides [2]map[string]string
	keys := map[string]string{}
	for i, frozen := range []*snapshot.Snapshot{from, to} {
		document, err := strict.Parse(entity.File(frozen.Inputs.Entity), []byte(frozen.Inputs.Model))
		if err != nil {
			return nil, err
		}
		sides[i] = document.Values()
		maps.Copy(keys, sides[i])
	}
	table := &figure.Table{ID: "bridge.model", Title: figure.Say("diff.model_changes"), Columns: []figure.Value{
		figure.Say("diff.key"), figure.Say("diff.before"), figure.Say("diff.after"),
	}}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		var cells [2]figure.Value
		for i, side := range sides {
			if value, given := side[key]; given {
				cells[i] = figure.Text(value)
			}
		}
		if cells[0].Kind != cells[1].Kind || cells[0].Raw != cells[1].Raw {
			table.Add(figure.Text(key), cells[0], cells[1])
		}
	}
	if len(table.Rows) == 0 {
		return nil, nil
	}
	return []figure.Block{table.Block()}, nil
}
