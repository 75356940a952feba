package ama

import (
	"slices"

	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// unclassified is how a model file names the line or the event type of the
// losses that have none.
const unclassified = "unclassified"

// The axes of the matrix. The blank name is that of losses with no category.
var (
	matrixLines = slices.Concat(dataset.BusinessLines, []string{dataset.CorporateItems, ""})
	matrixTypes = slices.Concat(dataset.EventTypes, []string{dataset.ITFailures, ""})
	cellCount   = len(matrixLines) * len(matrixTypes)
)

// cell is a place in the matrix of business lines and event types.
type cell int

// cellOf finds the cell of two canonical names.
func cellOf(line, eventType string) (cell, bool) {
	i, j := slices.Index(matrixLines, line), slices.Index(matrixTypes, eventType)
	return cell(i*len(matrixTypes) + j), i >= 0 && j >= 0
}

func (c cell) lineIndex() int    { return int(c) / len(matrixTypes) }
func (c cell) typeIndex() int    { return int(c) % len(matrixTypes) }
func (c cell) line() string      { return matrixLines[c.lineIndex()] }
func (c cell) eventType() string { return matrixTypes[c.typeIndex()] }

// String is the cell as a model file writes it.
func (c cell) String() string { return spelled(c.line()) + "/" + spelled(c.eventType()) }

func (c cell) label() figure.Value {
	return figure.Say("ama.cell", figure.Category(c.line()), figure.Category(c.eventType()))
}

// spelled is a category as model files and figure ids write it.
func spelled(category string) string {
	if category == "" {
		return unclassified
	}
	return category
}

// unspelled undoes spelled.
func unspelled(name string) string {
	if name == unclassified {
		return ""
	}
	return name
}

func allSpelled(categories []string) []string {
	names := make([]string, len(categories))
	for i, category := range categories {
		names[i] = spelled(category)
	}
	return names
}

// cellsWhere lists the cells that pass a test, in the matrix's order.
func cellsWhere(test func(cell) bool) []cell {
	var cells []cell
	for c := range cell(cellCount) {
		if test(c) {
			cells = append(cells, c)
		}
	}
	return cells
}

// selectCells picks the loss rows that fall in these cells and in the window.
// Lines that hold the same event types share a selector.
func selectCells(cells []cell, w window) []figure.Selector {
	typesOfLine := make([][]string, len(matrixLines))
	for _, c := range cells {
		typesOfLine[c.lineIndex()] = append(typesOfLine[c.lineIndex()], c.eventType())
	}
	var selectors []figure.Selector
	for i, types := range typesOfLine {
		same := func(other []string) bool { return slices.Equal(other, types) }
		if len(types) == 0 || slices.IndexFunc(typesOfLine, same) < i {
			continue
		}
		var lines []string
		for j, other := range typesOfLine {
			if same(other) {
				lines = append(lines, matrixLines[j])
			}
		}
		selector := w.selector()
		if len(lines) < len(matrixLines) {
			selector.Where = append(selector.Where, figure.Match{Column: "business_line", Values: lines})
		}
		if len(types) < len(matrixTypes) {
			selector.Where = append(selector.Where, figure.Match{Column: "event_type", Values: types})
		}
		selectors = append(selectors, selector)
	}
	return selectors
}
