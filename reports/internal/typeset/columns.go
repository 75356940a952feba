package typeset

import (
	"slices"
	"strings"

	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
)

// The sizes of a table's type, tried from the largest.
var (
	uprightSizes  = []float64{8.5, 8, 7.5, 7, 6.5}
	sidewaysSizes = []float64{8, 7.5, 7, 6.5, 6}
)

// Widths of text, in units of the type's size.
const (
	padding = 0.55
	// longestWord is where a word may be broken, and narrowestText is the least
	// that a column of sentences is squeezed to.
	longestWord   = 14
	narrowestText = 12
)

// column is how wide a column must be and would like to be, in units of the size.
type column struct {
	index          int
	least, natural float64
	right, whole   bool
	// fraction is the widest Fraction of its cells.
	fraction float64
}

func unitFont(face canvas.Face) canvas.Font { return canvas.Font{Face: face, Size: 1} }

func longest(font canvas.Font, text string) float64 {
	width := 0.0
	for word := range strings.SplitSeq(canvas.Clean(text), " ") {
		width = max(width, font.Width(word))
	}
	return min(width, longestWord)
}

func (t *Table) measure() []column {
	count := len(t.Header)
	for _, row := range t.Rows {
		count = max(count, len(row.Cells))
	}
	columns := make([]column, count)
	for j := range columns {
		columns[j] = t.measureColumn(j)
	}
	return columns
}

func (t *Table) measureColumn(j int) column {
	c, digits, numbers, words := column{index: j}, 0.0, 0, 0
	for _, row := range t.Rows {
		cell := row.cell(j)
		font := unitFont(row.face(cell))
		width := font.Width(cell.Text)
		if cell.Number {
			fraction := font.Width(cell.Fraction)
			digits, c.fraction = max(digits, width-fraction), max(c.fraction, fraction)
			numbers++
			continue
		}
		if cell.Text != "" && cell.Text != wording.Dash {
			words++
		}
		c.natural = max(c.natural, width, unitFont(canvas.Regular).Width(cell.Note)*noteScale)
		c.least = max(c.least, cell.Least, longest(font, cell.Text), min(width, narrowestText))
		if cell.Whole {
			c.least, c.whole = max(c.least, width), true
		}
	}
	c.right = numbers > 0 && numbers >= words || numbers+words == 0 && j > 0
	c.least = max(c.least, digits+c.fraction)
	if j < len(t.Header) {
		// A header wraps before it widens its column, though not past five lines or so.
		bold := unitFont(canvas.Bold)
		c.least = max(c.least, longest(bold, t.Header[j]), min(bold.Width(t.Header[j])/4, longestWord))
		c.natural = max(c.natural, min(bold.Width(t.Header[j]), longestWord))
	}
	c.natural = max(c.natural, c.least) + 2*padding
	c.least += 2 * padding
	return c
}

func leastWidth(columns []column) float64 {
	total := 0.0
	for _, c := range columns {
		total += c.least
	}
	return total
}

// plan is some columns of a table fitted to a page.
type plan struct {
	columns  []column
	widths   []float64
	indents  []float64
	size     float64
	sideways bool
}

// plans fits a table by shrinking its type, then by turning the page, and at
// last by cutting it into parts that each repeat the columns that name the rows.
func (f *Flow) plans(t *Table) []plan {
	if t.Shares != nil {
		p := plan{size: uprightSizes[0], indents: make([]float64, len(t.Shares))}
		for j, share := range t.Shares {
			p.columns, p.widths = append(p.columns, column{index: j}), append(p.widths, share*f.Width())
		}
		return []plan{p}
	}
	columns := t.measure()
	for _, size := range uprightSizes {
		if leastWidth(columns)*size <= f.Width() {
			return []plan{t.fit(columns, size, f.Width(), false)}
		}
	}
	width := f.height - 2*Side
	for _, size := range sidewaysSizes {
		if leastWidth(columns)*size <= width {
			return []plan{t.fit(columns, size, width, true)}
		}
	}
	const size = 7
	repeated := 1
	if len(columns) > 2 && !columns[1].right {
		repeated = 2
	}
	names, rest := columns[:repeated], columns[repeated:]
	room := width/size - leastWidth(names)
	even := leastWidth(rest) / float64(int(leastWidth(rest)/max(room, 1))+1)
	var plans []plan
	for len(rest) > 0 || plans == nil {
		n := min(1, len(rest))
		for n < len(rest) && leastWidth(rest[:n]) < even && leastWidth(rest[:n+1]) <= room {
			n++
		}
		part := slices.Concat(names, rest[:n])
		plans, rest = append(plans, t.fit(part, min(size, width/leastWidth(part)), width, true)), rest[n:]
	}
	return plans
}

// fit gives each column its least, then what it wants of the rest, narrow wants
// first. Anything over is shared, with most for the first column of words.
func (t *Table) fit(columns []column, size, width float64, sideways bool) plan {
	p := plan{columns: columns, widths: make([]float64, len(columns)), size: size, sideways: sideways}
	spare := width - leastWidth(columns)*size
	order := make([]int, len(columns))
	for j := range order {
		order[j] = j
	}
	want := func(j int) float64 { return (columns[j].natural - columns[j].least) * size }
	slices.SortStableFunc(order, func(a, b int) int { return int(100*want(a)) - int(100*want(b)) })
	for served, j := range order {
		given := min(want(j), spare/float64(len(order)-served))
		p.widths[j], spare = columns[j].least*size+given, spare-given
	}
	wordiest := 0
	for j, c := range columns {
		if !c.right && !c.whole && (columns[wordiest].right || columns[wordiest].whole || c.natural > columns[wordiest].natural) {
			wordiest = j
		}
	}
	share := spare / float64(len(columns))
	if columns[wordiest].natural > narrowestText {
		share = min(share, 6*size)
	}
	for j, c := range columns {
		if !t.Stretch && (j > 0 || c.natural > 4 || c.right) {
			p.widths[j], spare = p.widths[j]+share, spare-share
		}
	}
	p.widths[wordiest] += spare
	// Words that follow figures stand off from them, as far as there is room.
	p.indents = make([]float64, len(columns))
	for j := 1; j < len(columns) && !t.Stretch; j++ {
		if columns[j-1].right && !columns[j].right {
			p.indents[j] = max(0, min(p.widths[j]-columns[j].natural*size, 3*size))
		}
	}
	return p
}
