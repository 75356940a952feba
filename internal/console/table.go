package console

import (
	"slices"
	"strings"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

// indent stands before a table's lines and between its columns.
const indent = "  "

// Widths, in characters.
const (
	// A header wraps rather than widen its column beyond widestHeader.
	widestHeader = 16
	// In a terminal, words wrap to make a table fit, but no column goes below narrowestWords.
	narrowestWords = 24
)

type column struct {
	width int
	right bool
	// emphasis is that of the column's cells.
	emphasis emphasis
}

// grid is a table written out.
type grid struct {
	columns []column
	header  []string
	rows    [][]string
	totals  []bool
}

// cells writes a table's rows, with the decimal marks of a column lined up.
func (p *printer) cells(table *figure.Table) [][]string {
	rows := make([][]string, len(table.Rows))
	for i, row := range table.Rows {
		for _, cell := range row.Cells {
			rows[i] = append(rows[i], p.write(cell))
		}
	}
	for j := range table.Columns {
		if !wording.OfOneKind(table, j) {
			continue
		}
		fractions, longest := map[int]int{}, 0
		for i, row := range table.Rows {
			if j < len(row.Cells) && row.Cells[j].IsNumber() {
				fractions[i] = len(p.book.Fraction(rows[i][j]))
				longest = max(longest, fractions[i])
			}
		}
		for i, length := range fractions {
			rows[i][j] += strings.Repeat(" ", longest-length)
		}
	}
	return rows
}

func (p *printer) grid(table *figure.Table) *grid {
	g := &grid{}
	var numbers []int
	column := func(j int) *column {
		for j >= len(g.columns) {
			g.columns, numbers = append(g.columns, column{}), append(numbers, 0)
		}
		return &g.columns[j]
	}
	for i, cells := range p.cells(table) {
		row := table.Rows[i]
		for j, cell := range row.Cells {
			c := column(j)
			c.width = max(c.width, widthOf(cells[j]))
			if cell.IsNumber() {
				numbers[j]++
			} else if !cell.IsNull() && cells[j] != "" {
				numbers[j]--
			}
			c.right = numbers[j] >= 0 && (j > 0 || numbers[j] > 0)
		}
		g.rows, g.totals = append(g.rows, cells), append(g.totals, row.Total)
	}
	for j, title := range table.Columns {
		text, c := "", column(j)
		if !title.IsNull() {
			text = p.write(title)
		}
		g.header = append(g.header, text)
		for _, line := range wrap(text, max(c.width, widestHeader)) {
			c.width = max(c.width, widthOf(line))
		}
	}
	return g
}

func (g *grid) width() int {
	total := 0
	for _, c := range g.columns {
		total += len(indent) + c.width
	}
	return total
}

// squeeze narrows the widest columns of words until the grid fits, if it can.
func (g *grid) squeeze(width int) {
	before := slices.Clone(g.columns)
	for width > 0 && g.width() >= width {
		widest := -1
		for j, c := range g.columns {
			if !c.right && c.emphasis == plain && c.width > narrowestWords && (widest < 0 || c.width > g.columns[widest].width) {
				widest = j
			}
		}
		if widest < 0 {
			g.columns = before
			return
		}
		g.columns[widest].width--
	}
}

// line prints one row, which takes several lines if a cell wraps. A header
// stands on its last line.
func (p *printer) line(g *grid, cells []string, e emphasis, header bool) []string {
	wrapped, height := make([][]string, len(cells)), 1
	for j, cell := range cells {
		if wrapped[j] = []string{cell}; widthOf(cell) > g.columns[j].width {
			wrapped[j] = wrap(cell, g.columns[j].width)
		}
		height = max(height, len(wrapped[j]))
	}
	lines := make([]string, height)
	for j, parts := range wrapped {
		c, blanks := g.columns[j], make([]string, height-len(parts))
		if c.width == 0 {
			continue
		}
		if c.emphasis == plain {
			c.emphasis = e
		}
		if header {
			parts = append(blanks, parts...)
		} else {
			parts = append(parts, blanks...)
		}
		for i, part := range parts {
			padding := strings.Repeat(" ", max(0, c.width-widthOf(part)))
			if c.right {
				lines[i] += indent + padding + p.paint(c.emphasis, part)
			} else {
				lines[i] += indent + p.paint(c.emphasis, part) + padding
			}
		}
	}
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return lines
}

func (p *printer) lines(g *grid) []string {
	g.squeeze(p.width)
	var lines, dashes []string
	for _, c := range g.columns {
		dashes = append(dashes, strings.Repeat("-", c.width))
	}
	if len(g.header) > 0 {
		lines = slices.Concat(p.line(g, g.header, strong, true), p.line(g, dashes, dim, false))
	}
	for i, row := range g.rows {
		e := plain
		if g.totals[i] {
			e = strong
		}
		if g.totals[i] && i == len(g.rows)-1 && i > 0 && len(g.header) > 0 {
			lines = append(lines, p.line(g, dashes, dim, false)...)
		}
		lines = append(lines, p.line(g, row, e, false)...)
	}
	return lines
}

func (p *printer) table(table *figure.Table) {
	var lines []string
	if !table.Title.IsNull() {
		lines = append(lines, p.paint(strong, p.write(table.Title)))
	}
	lines = append(lines, p.lines(p.grid(table))...)
	if !table.Note.IsNull() {
		lines = append(lines, indent+p.paint(dim, p.sentence(p.write(table.Note), len(indent))))
	}
	p.paragraph(lines...)
}

// list shows figures with their ids, which are what explain and --json go by.
func (p *printer) list(ids []string) {
	const suffixColumn, idColumn = 2, 3
	list := &figure.Table{}
	for _, id := range ids {
		f, found := p.figures[id]
		if !found {
			continue
		}
		suffix := p.book.Error(f.Value)
		if f.Value.Kind == figure.KindMoney {
			suffix = strings.TrimSpace(suffix + " " + p.results.Currency)
		}
		list.Rows = append(list.Rows, figure.Row{
			Cells: []figure.Value{f.Label, f.Value, figure.Text(suffix), figure.Text(id)},
			Total: slices.Index(p.results.Headline, id) == 0,
		})
	}
	if len(list.Rows) == 0 {
		return
	}
	g := p.grid(list)
	g.columns[suffixColumn].right, g.columns[idColumn].emphasis = false, dim
	p.paragraph(p.lines(g)...)
}
