// Package layout reads the templates that shape a report: the embedded ones,
// and over them a workspace's own as its snapshot froze them.
package layout

import (
	"slices"
	"strings"

	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
)

// The parts of a report that no calculation supplies.
const (
	Cover      = "cover"
	Summary    = "summary"
	Contents   = "contents"
	Trend      = "trend"
	Bridge     = "bridge"
	Findings   = "findings"
	Provenance = "provenance"
	Methods    = "methods"

	// rest stands for the sections that no other name takes.
	rest = "*"
)

var (
	parts    = []string{Cover, Summary, Contents, Trend, Bridge, Findings, Provenance, Methods}
	required = []string{Summary, Findings, Provenance}
)

// Layout is how a firm's reports look and what they say.
type Layout struct {
	Book          *wording.Book
	Width, Height float64
	Colour        canvas.Colour
	// Logo is nil where there is none.
	Logo *canvas.Image

	sections, omit []string
}

// Arrange returns the places in ids of the sections to show, in their order.
// The longest name that fits a section decides for it.
func (l *Layout) Arrange(ids []string) []int {
	var order []int
	ranks := make([]int, len(ids))
	for i, id := range ids {
		name, omitted := longestFit(l.sections, id), longestFit(l.omit, id)
		if name == "" && !slices.Contains(parts, id) {
			ranks[i] = slices.Index(l.sections, rest)
		} else {
			ranks[i] = slices.Index(l.sections, name)
		}
		if ranks[i] >= 0 && (omitted == "" || len(omitted) < len(name)) {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return ranks[a] - ranks[b] })
	return order
}

// Unused lists the layout's names that fit none of ids. Sections are known only
// after the calculations, so a mistyped name cannot be refused beforehand.
func (l *Layout) Unused(ids []string) []string {
	return slices.DeleteFunc(slices.Concat(l.sections, l.omit), func(name string) bool {
		return name == rest || slices.Contains(parts, name) || slices.ContainsFunc(ids, func(id string) bool { return Within(id, name) })
	})
}

func longestFit(names []string, id string) string {
	best := ""
	for _, name := range names {
		if len(name) > len(best) && Within(id, name) {
			best = name
		}
	}
	return best
}

// Within reports whether a dotted id is name, or continues it.
func Within(id, name string) bool { return id == name || strings.HasPrefix(id, name+".") }
