package demo

import (
	"regexp"
	"testing"

	"regcap/internal/engine"
	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/internal/workspace"
)

// printed lists every value that a report of the results may show.
func printed(results *figure.Results) []figure.Value {
	var values []figure.Value
	for _, f := range results.Figures {
		values = append(values, f.Label, f.Value, f.Formula)
	}
	for _, f := range results.Findings {
		values = append(values, f.Message)
	}
	for _, section := range results.Sections {
		values = append(values, section.Title)
		for _, block := range section.Blocks {
			values = append(values, block.Heading, block.Paragraph)
			if table := block.Table; table != nil {
				values = append(append(values, table.Title, table.Note), table.Columns...)
				for _, row := range table.Rows {
					values = append(values, row.Cells...)
				}
			}
			if chart := block.Chart; chart != nil {
				values = append(append(values, chart.Title, chart.X.Label, chart.Y.Label), chart.Categories...)
				for _, series := range chart.Series {
					values = append(values, series.Name)
				}
				for _, mark := range chart.Marks {
					values = append(values, mark.Label)
				}
			}
		}
	}
	return values
}

// Keys that are completed at run time escape the test that reads the code.
func TestBothEntitiesAreWordedInEveryLanguage(t *testing.T) {
	dir := t.TempDir()
	if err := writeBank(dir, lastPeriod); err != nil {
		t.Fatal(err)
	}
	if err := writeInsurer(dir); err != nil {
		t.Fatal(err)
	}
	space, err := workspace.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	for entity, smaller := range map[string]string{"bank": "ama.paths=20000", "insurer": "solvency.paths=20000"} {
		t.Run(entity, func(t *testing.T) {
			pulled, err := space.Pull(t.Context(), entity, lastPeriod, smaller)
			if err != nil {
				t.Fatal(err)
			}
			defer pulled.Close()
			results, err := engine.Compute(t.Context(), pulled.Snapshot, engine.Options{Validate: true})
			if err != nil {
				t.Fatal(err)
			}
			for _, language := range wording.Languages {
				checkWording(t, language, results)
			}
		})
	}
}

var (
	missingKeyOrBlank = regexp.MustCompile(`\[\w+\.[\w.]*\]|\{\d+\}`)
	englishCitation   = regexp.MustCompile(`\b(paragraphs?|[Aa]rticles?|and|Basel II)\b`)
)

func checkWording(t *testing.T, language string, results *figure.Results) {
	t.Helper()
	book, err := wording.For(language)
	if err != nil {
		t.Fatal(err)
	}
	for _, value := range printed(results) {
		if text := book.Write(value); missingKeyOrBlank.MatchString(text) {
			t.Errorf("%s: %q", language, text)
		}
	}
	for _, f := range results.Figures {
		if citation := book.Cite(f.Rule); language != "en" && englishCitation.MatchString(citation) {
			t.Errorf("%s: %s cites %q", language, f.ID, citation)
		}
	}
}
