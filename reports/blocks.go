package reports

import (
	"regexp"
	"slices"
	"strings"

	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/chart"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

const (
	// gutter parts two charts that share a line.
	gutter     = 18
	aboveChart = 4
)

// composer sets the blocks of results on pages.
type composer struct {
	flow    *typeset.Flow
	book    *wording.Book
	charts  chart.Style
	results *figure.Results
	figures map[string]figure.Figure
}

func newComposer(l *layout.Layout, results *figure.Results) *composer {
	c := &composer{
		flow: typeset.New(l.Width, l.Height, l.Colour), book: l.Book, results: results,
		charts:  chart.Style{Book: l.Book, Currency: results.Currency, Colour: l.Colour},
		figures: make(map[string]figure.Figure, len(results.Figures)),
	}
	for _, f := range results.Figures {
		c.figures[f.ID] = f
	}
	return c
}

func (c *composer) blocks(blocks []figure.Block) {
	for i := 0; i < len(blocks); i++ {
		switch block := blocks[i]; {
		case !block.Heading.IsNull():
			c.flow.Heading(typeset.Subhead, "", c.book.Write(block.Heading))
		case !block.Paragraph.IsNull():
			c.flow.Lead(c.book.Write(block.Paragraph))
		case block.Table != nil:
			c.flow.Table(c.table(block.Table))
		case block.Chart != nil && i+1 < len(blocks) && shareLine(block.Chart, blocks[i+1].Chart):
			c.chartLine(block.Chart, blocks[i+1].Chart)
			i++
		case block.Chart != nil:
			c.chartLine(block.Chart)
		default:
			ids := slices.Clone(block.Figures)
			for ; i+1 < len(blocks) && len(blocks[i+1].Figures) > 0; i++ {
				ids = append(ids, blocks[i+1].Figures...)
			}
			c.flow.Table(c.figureList(ids))
		}
	}
}

func shareLine(first, second *figure.Chart) bool { return first.Half && second != nil && second.Half }

func (c *composer) chartLine(charts ...*figure.Chart) {
	page, box := c.flow.Take(lineHeight(c.charts, c.flow.Width(), charts) + aboveChart)
	drawLine(c.charts, page, canvas.Point{X: box.X, Y: box.Y + aboveChart}, box.W, charts)
	c.flow.Space()
}

func share(width float64, charts []*figure.Chart) float64 {
	return (width+gutter)/float64(len(charts)) - gutter
}

func lineHeight(style chart.Style, width float64, charts []*figure.Chart) float64 {
	height := 0.0
	for _, c := range charts {
		height = max(height, style.Height(c, share(width, charts)))
	}
	return height
}

// drawLine draws charts side by side, and returns the height of the tallest.
func drawLine(style chart.Style, page *canvas.Page, at canvas.Point, width float64, charts []*figure.Chart) float64 {
	each := share(width, charts)
	height := lineHeight(style, width, charts)
	for _, c := range charts {
		style.Draw(page, canvas.Box{X: at.X, Y: at.Y, W: each, H: height}, c)
		at.X += each + gutter
	}
	return height
}

func (c *composer) table(t *figure.Table) *typeset.Table {
	set := &typeset.Table{Title: label(c.book, t.Title), Note: label(c.book, t.Note)}
	if set.Title != "" {
		set.Continued = c.book.Say("report.continued", t.Title)
	}
	var linedUp []bool
	for j, column := range t.Columns {
		set.Header, linedUp = append(set.Header, label(c.book, column)), append(linedUp, wording.OfOneKind(t, j))
	}
	for _, row := range t.Rows {
		cells := make([]typeset.Cell, len(row.Cells))
		for j, value := range row.Cells {
			cells[j] = c.cell(value)
			if value.IsNumber() && j < len(linedUp) && linedUp[j] {
				cells[j].Fraction = c.book.Fraction(cells[j].Text)
			}
			if j == 0 && value.IsNumber() && value.Kind != figure.KindMoney {
				cells[j].Number, cells[j].Whole = false, true // a year or a level names its row
			}
		}
		set.Rows = append(set.Rows, typeset.Row{Cells: cells, Total: row.Total})
	}
	return set
}

var isDigest = regexp.MustCompile(`^[0-9a-f]{64}$`)

func (c *composer) cell(v figure.Value) typeset.Cell {
	cell := typeset.Cell{Text: c.book.Write(v), Number: v.IsNumber(), Whole: v.Kind == figure.KindDate}
	switch {
	case v.IsNull():
		cell.Colour = canvas.Muted
	case len(cell.Text) == 64 && isDigest.MatchString(cell.Text):
		cell.Face, cell.Whole = canvas.Mono, true
	}
	return cell
}

// figureList shows each figure with its working beneath its label.
func (c *composer) figureList(ids []string) *typeset.Table {
	// One width of error and unit lines up the values of all lists.
	const suffixWidth = 8.5
	list := &typeset.Table{Stretch: true}
	for _, id := range ids {
		f, found := c.figures[id]
		if !found {
			continue
		}
		var working []string
		for _, text := range []string{label(c.book, f.Formula), c.book.Cite(f.Rule)} {
			if text != "" {
				working = append(working, text)
			}
		}
		value := c.cell(f.Value)
		value.Number = value.Number || f.Value.IsNull() || typeset.Body.Width(value.Text) < c.flow.Width()/4
		list.Rows = append(list.Rows, typeset.Row{
			Cells: []typeset.Cell{
				{Text: c.book.Write(f.Label), Note: strings.Join(working, " · ")}, value,
				{Text: c.suffix(f.Value), Colour: canvas.Muted, Whole: true, Least: suffixWidth},
			},
			Total: len(c.results.Headline) > 0 && id == c.results.Headline[0],
		})
	}
	return list
}

// suffix is a value's error and unit.
func (c *composer) suffix(v figure.Value) string {
	if v.Kind == figure.KindMoney {
		return strings.TrimSpace(c.book.Error(v) + " " + c.results.Currency)
	}
	return c.book.Error(v)
}
