package typeset

import (
	"slices"

	"regcap/reports/internal/canvas"
)

// The sizes of a cell's note and of digests, beside that of the table's text.
const (
	noteScale = 0.84
	monoScale = 0.88
)

// Table is a grid that may run over pages, under its header on each.
type Table struct {
	// Title stands above it, and Continued above each later part.
	Title, Continued string
	Header           []string
	Rows             []Row
	Note             string
	// Stretch gives all spare width to the wordiest column.
	Stretch bool
	// Shares fix each column's part of the width, so that several tables line up.
	Shares []float64
}

// Row is a line of a table. A total stands out.
type Row struct {
	Cells []Cell
	Total bool
}

// Cell is text with, perhaps, a note in smaller type beneath it.
type Cell struct {
	Text, Note string
	Face       canvas.Face
	// Colour is the usual ink if it is zero.
	Colour canvas.Colour
	// Whole text is never wrapped.
	Whole bool
	// Least is a width that its column must have, in units of the type's size.
	Least float64
	// Number is never wrapped, and draws its column to the right.
	Number bool
	// Fraction is the end of a number that is lined up on its decimal mark.
	Fraction string
}

func (r Row) cell(j int) Cell {
	if j < len(r.Cells) {
		return r.Cells[j]
	}
	return Cell{}
}

// reach is how many columns the first cell has to itself, its own among them.
func (r Row) reach(columns []column) int {
	n := 1
	for n < len(columns) && r.cell(columns[n].index).Text == "" && !columns[0].right {
		n++
	}
	return n
}

func (r Row) face(cell Cell) canvas.Face {
	if r.Total && cell.Face == canvas.Regular {
		return canvas.Bold
	}
	return cell.Face
}

// setLine is a line of a cell, placed across the page and down from its row's top.
type setLine struct {
	text   string
	font   canvas.Font
	x, top float64
	align  canvas.Align
}

func (l setLine) bottom() float64 { return l.top + l.font.Leading() }

// setRow is a row broken into lines.
type setRow struct {
	lines []setLine
	total bool
	// leads is set on a row that heads the next ones, and so never ends a page.
	leads bool
}

func (p plan) inset() float64 { return p.size * 0.36 }

func (p plan) height(row setRow) float64 {
	bottom := 0.0
	for _, line := range row.lines {
		bottom = max(bottom, line.bottom())
	}
	return bottom + 2*p.inset()
}

func (p plan) set(row Row) setRow {
	reach := row.reach(p.columns)
	set, left := setRow{total: row.Total, leads: row.Total && reach == len(p.columns)}, float64(Side)
	for i, c := range p.columns {
		cell, pad, room := row.cell(c.index), padding*p.size, p.widths[i]-p.indents[i]
		for j := 1; i == 0 && j < reach; j++ {
			room += p.widths[j]
		}
		line := setLine{font: canvas.Font{Face: row.face(cell), Size: p.size, Colour: cell.Colour}, x: left + p.indents[i] + pad}
		if cell.Face == canvas.Mono {
			line.font.Size, line.top = p.size*monoScale, p.size*(1-monoScale)
		}
		if cell.Colour == 0 {
			line.font.Colour = canvas.Ink
		}
		if c.right {
			line.x, line.align = left+p.widths[i]-pad, canvas.Right
		}
		if c.right && cell.Number {
			line.x -= c.fraction*p.size - line.font.Width(cell.Fraction)
		}
		add := func(text string) {
			for _, line.text = range line.font.Wrap(text, room-2*pad) {
				set.lines = append(set.lines, line)
				line.top = line.bottom()
			}
		}
		if add(cell.Text); cell.Note != "" {
			line.font = canvas.Font{Size: p.size * noteScale, Colour: canvas.Muted}
			add(cell.Note)
		}
		left += p.widths[i]
	}
	return set
}

// header sets each heading at the foot of its row.
func (p plan) header(t *Table, colour canvas.Colour) setRow {
	const mostLines = 8
	if len(t.Header) == 0 {
		return setRow{}
	}
	row, font := Row{Cells: make([]Cell, len(t.Header))}, canvas.Font{Face: canvas.Bold, Size: p.size}
	for i, c := range p.columns {
		if c.index < len(t.Header) {
			text, room := t.Header[c.index], p.widths[i]-2*padding*p.size
			if len(font.Wrap(text, room)) > mostLines {
				text = font.Shorten(text, room*mostLines*0.7)
			}
			row.Cells[c.index] = Cell{Text: text, Face: canvas.Bold, Colour: colour}
		}
	}
	set := p.set(row)
	foot, drop := p.height(set)-2*p.inset(), 0.0
	for i := len(set.lines) - 1; i >= 0; i-- {
		if i+1 == len(set.lines) || set.lines[i+1].x != set.lines[i].x {
			drop = foot - set.lines[i].bottom()
		}
		set.lines[i].top += drop
	}
	return set
}

// Table sets a table, on pages turned sideways if it is too wide.
func (f *Flow) Table(t *Table) {
	if len(t.Header)+len(t.Rows) == 0 {
		return
	}
	for i, p := range f.plans(t) {
		if title := []string{t.Title, t.Continued}[min(i, 1)]; title != "" {
			f.Heading(Caption, "", title)
		}
		f.tablePart(t, p)
		f.Space()
	}
	if t.Note != "" {
		f.y -= spacing - 4
		f.Paragraph(Small, t.Note)
		f.y += 4
	}
}

const (
	// unbroken is the height up to which a table, or a row, moves whole to the next page.
	unbroken     = 200
	rowsTogether = 2
)

func (p plan) heightOf(rows []setRow) float64 {
	total := 0.0
	for _, row := range rows {
		total += p.height(row)
	}
	return total
}

// wanted is the room that the ith row needs with what must share its page: the
// rest of a short table, a group's first row, or the last row and the note.
func (p plan) wanted(rows []setRow, i int, note float64) float64 {
	switch {
	case i == 0 && p.heightOf(rows) <= unbroken, i == len(rows)-rowsTogether:
		return min(p.heightOf(rows[i:]), unbroken) + min(note, unbroken/2)
	case i == 0, rows[i].leads:
		return min(p.heightOf(rows[i:min(i+rowsTogether+1, len(rows))]), unbroken)
	}
	return min(p.height(rows[i]), unbroken)
}

func (f *Flow) tablePart(t *Table, p plan) {
	header := p.header(t, f.colour)
	rows := make([]setRow, len(t.Rows))
	for i, row := range t.Rows {
		rows[i] = p.set(row)
	}
	note := 0.0
	if t.Note != "" {
		note = spacing + float64(len(Small.Wrap(t.Note, f.Width())))*Small.Leading()
	}
	f.need(p.height(header)+p.wanted(rows, 0, note), p.sideways)
	f.drawHeader(p, header)
	var group Row
	for i := 0; i < len(rows); {
		if i > 0 && p.wanted(rows, i, note) > f.Room() {
			f.carryOver(t, p, header)
			if again := p.set(group); again.leads && !rows[i].leads && p.height(again) < unbroken {
				f.drawRow(p, again)
			}
		}
		if rows[i].leads {
			group = t.Rows[i]
		}
		if rest := f.drawRow(p, rows[i]); len(rest.lines) > 0 {
			rows[i] = rest
			f.carryOver(t, p, header)
			continue
		}
		i++
	}
}

func (f *Flow) carryOver(t *Table, p plan, header setRow) {
	f.turn(p.sideways)
	if t.Continued != "" {
		f.setHeading(Entry{Level: Caption, Title: t.Continued})
	}
	f.drawHeader(p, header)
}

func (p plan) band(y, height float64) canvas.Box {
	box := canvas.Box{X: Side, Y: y, H: height}
	for _, width := range p.widths {
		box.W += width
	}
	return box
}

func (f *Flow) drawHeader(p plan, header setRow) {
	pen := canvas.Pen{Colour: canvas.Rule, Width: 0.5}
	if len(header.lines) > 0 {
		f.page.Fill(f.colour.Tint(0.9), p.band(f.y, p.height(header)))
		f.drawLines(p, header)
		pen = canvas.Pen{Colour: f.colour, Width: 0.8}
	}
	f.page.Across(pen, Side, p.band(0, 0).Right(), f.y)
}

// drawRow returns the lines for which the page had no room.
func (f *Flow) drawRow(p plan, row setRow) setRow {
	room := f.Room() - 2*p.inset() + 0.01
	rest, first := setRow{total: row.total}, room
	row.lines = slices.DeleteFunc(row.lines, func(line setLine) bool {
		if line.bottom() > room {
			rest.lines, first = append(rest.lines, line), min(first, line.top)
		}
		return line.bottom() > room
	})
	for i := range rest.lines {
		rest.lines[i].top -= first
	}
	band := p.band(f.y, p.height(row))
	if row.total {
		f.page.Fill(canvas.Faint.Tint(0.55), canvas.Box{X: band.X, Y: band.Y + 0.4, W: band.W, H: band.H - 0.4})
		f.page.Across(canvas.Pen{Colour: canvas.Muted, Width: 0.5}, Side, band.Right(), f.y)
	}
	f.drawLines(p, row)
	f.page.Across(canvas.Pen{Colour: canvas.Rule, Width: 0.35}, Side, band.Right(), f.y)
	return rest
}

func (f *Flow) drawLines(p plan, row setRow) {
	for _, line := range row.lines {
		f.page.Text(line.x, f.y+p.inset()+line.top+line.font.Size, line.align, line.font, line.text)
	}
	f.y += p.height(row)
}
