package reports

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
)

// MissingCharacters gives a finding if the PDF's font lacks any character of
// the entity's name or of the users' text in the results. It belongs to the
// results, so it is called before their digest is taken.
func MissingCharacters(name string, results *figure.Results) []figure.Finding {
	const mostListed = 12
	missing := characters{}
	missing.add(figure.Text(name), figure.Text(results.Currency))
	for _, f := range results.Figures {
		missing.add(f.Label, f.Value, f.Formula, figure.Text(f.Rule))
	}
	for _, f := range results.Findings {
		missing.add(f.Message)
	}
	for _, section := range results.Sections {
		missing.add(section.Title)
		for _, block := range section.Blocks {
			missing.addBlock(block)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	var codes []string
	for _, r := range slices.Sorted(maps.Keys(missing)) {
		codes = append(codes, fmt.Sprintf("%U", r))
	}
	if len(codes) > mostListed {
		codes = append(codes[:mostListed], "…")
	}
	return []figure.Finding{figure.Note("missing-character", figure.Say("report.missing_characters", figure.Text(strings.Join(codes, ", "))))}
}

type characters map[rune]bool

func (c characters) add(values ...figure.Value) {
	for _, v := range values {
		for _, r := range norm.NFC.String(v.Raw) {
			if canvas.Lacks(r) {
				c[r] = true
			}
		}
		c.add(v.Args...)
	}
}

func (c characters) addBlock(block figure.Block) {
	c.add(block.Heading, block.Paragraph)
	if table := block.Table; table != nil {
		c.add(table.Title, table.Note)
		c.add(table.Columns...)
		for _, row := range table.Rows {
			c.add(row.Cells...)
		}
	}
	if chart := block.Chart; chart != nil {
		c.add(chart.Title, chart.X.Label, chart.Y.Label)
		c.add(chart.Categories...)
		for _, series := range chart.Series {
			c.add(series.Name)
		}
		for _, mark := range chart.Marks {
			c.add(mark.Label)
		}
	}
}
