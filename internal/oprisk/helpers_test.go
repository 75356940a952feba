package oprisk

import (
	"slices"
	"strings"
	"testing"

	"regcap/internal/adjust"
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
	"regcap/internal/strict"
	"regcap/internal/wording"
)

// table makes a data set of comma-separated lines, the first its header.
func table(kind dataset.Kind, text string) *dataset.Set {
	var rows [][]string
	for line := range strings.FieldsSeq(text) {
		rows = append(rows, strings.Split(line, ","))
	}
	slices.SortStableFunc(rows[1:], func(a, b []string) int { return strings.Compare(a[0], b[0]) })
	return dataset.InMemory(string(kind), kind, rows[0], rows[1:]...)
}

// compute takes the keys of [oprisk], then any adjustments, in euros unless a
// line says otherwise.
func compute(t *testing.T, period, settings string, sets ...*dataset.Set) (*figure.Results, error) {
	t.Helper()
	document, err := strict.Parse("bank.toml", []byte(settings))
	if err != nil {
		t.Fatal(err)
	}
	model := struct {
		Config
		Currency    string         `toml:"currency"`
		Adjustments adjust.Entries `toml:"adjustments"`
	}{Currency: "EUR"}
	if err := strict.Decode(document, &model); err != nil {
		t.Fatal(err)
	}
	if err := model.Check(); err != nil {
		return nil, err
	}
	text, _ := rules.Embedded(model.RuleSet())
	set, err := rules.Parse(model.RuleSet(), text)
	if err != nil {
		t.Fatal(err)
	}
	month, err := calendar.ParseMonth(period)
	if err != nil {
		t.Fatal(err)
	}
	return Compute(t.Context(), Bank{Config: &model.Config, Adjustments: model.Adjustments, Rules: set, Places: 2,
		Inputs: dataset.Inputs{Period: month, Currency: model.Currency, Sets: sets}})
}

// expect takes "id=value" for a figure, "code" for a finding and "!code" for its absence.
func expect(t *testing.T, period, settings, wanted string, sets ...*dataset.Set) *figure.Results {
	t.Helper()
	results, err := compute(t, period, settings, sets...)
	if err != nil {
		t.Fatal(err)
	}
	for want := range strings.FieldsSeq(wanted + " !cross-total") {
		id, value, isFigure := strings.Cut(want, "=")
		code, absent := strings.CutPrefix(want, "!")
		if got, found := results.Figure(id); isFigure && (!found || got.Value.Raw != value) {
			t.Errorf("%s is %q (found: %v), want %q", id, got.Value.Raw, found, value)
		} else if !isFigure && results.Has(code) == absent {
			t.Errorf("want finding %s among %v", want, results.Findings)
		}
	}
	for _, f := range results.Figures {
		for _, input := range f.Inputs {
			if _, found := results.Figure(input); !found {
				t.Errorf("%s comes from %s, which is no figure", f.ID, input)
			}
		}
		if text := wording.English().Write(f.Label) + wording.English().Write(f.Formula); strings.ContainsAny(text, "[{") {
			t.Errorf("%s is not fully worded: %s", f.ID, text)
		}
	}
	return results
}

func refuse(t *testing.T, period, settings, says string, sets ...*dataset.Set) {
	t.Helper()
	_, err := compute(t, period, settings, sets...)
	if _, bad := fault.In(err); !bad || !strings.Contains(err.Error(), says) {
		t.Errorf("got %v, want a fault that says %q", err, says)
	}
}

// cellsOf gives the row of a table whose label, in English, is the n-th of that text.
func cellsOf(t *testing.T, results *figure.Results, tableID, label string, n int) string {
	t.Helper()
	for _, section := range results.Sections {
		for _, block := range section.Blocks {
			if block.Table == nil || block.Table.ID != tableID {
				continue
			}
			for _, row := range block.Table.Rows {
				if wording.English().Write(row.Cells[0]) != label {
					continue
				}
				if n--; n == 0 {
					var cells []string
					for _, cell := range row.Cells[1:] {
						cells = append(cells, cell.Raw)
					}
					return strings.Join(cells, " ")
				}
			}
		}
	}
	t.Fatalf("table %s has no row %q", tableID, label)
	return ""
}
