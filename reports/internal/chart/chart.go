// Package chart draws a figure.Chart on a page. Text is measured before it is
// placed, so labels are wrapped, thinned or shortened and never overlap.
package chart

import (
	"math"
	"slices"

	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
)

const (
	gap            = 4
	mostTitleLines = 2
	mostLegendRows = 5
)

var (
	titleFont = canvas.Font{Face: canvas.Bold, Size: 9, Colour: canvas.Ink}
	labelFont = canvas.Font{Size: 7.5, Colour: canvas.Ink}
	tickFont  = canvas.Font{Size: 7, Colour: canvas.Muted}
	gridPen   = canvas.Pen{Colour: canvas.Faint, Width: 0.5}
	axisPen   = canvas.Pen{Colour: canvas.Muted, Width: 0.6}
)

// Style is what all the charts of a document share.
type Style struct {
	Book     *wording.Book
	Currency string
	Colour   canvas.Colour
}

// colour is that of the nth series. Neighbours differ in lightness as well as
// in hue, so that they can be told apart in grey.
func (s Style) colour(n int) canvas.Colour {
	palette := []canvas.Colour{s.Colour, canvas.Accent, 0x2a8a8a, 0x86a5cf, 0x8f2740, 0x9aa845, 0x6b5b95, 0xcfae8e}
	return palette[n%len(palette)]
}

func (s Style) write(v figure.Value) string {
	if v.IsNull() {
		return ""
	}
	return s.Book.Write(v)
}

// drawing is a chart on its way down a page.
type drawing struct {
	Style
	chart       *figure.Chart
	page        *canvas.Page
	left, width float64
	y, drop     float64
}

// Height is the room that Draw takes at a width.
func (s Style) Height(c *figure.Chart, width float64) float64 {
	d := &drawing{Style: s, chart: c, page: &canvas.Page{}, width: width}
	d.draw()
	return d.y
}

// Draw puts the chart in a box of at least its Height. A little more moves the
// plot down, level with that of a neighbour whose legend is longer.
func (s Style) Draw(page *canvas.Page, box canvas.Box, c *figure.Chart) {
	const mostDrop = 32
	d := &drawing{Style: s, chart: c, page: page, left: box.X, width: box.W, y: box.Y}
	if spare := box.H - s.Height(c, box.W); spare <= mostDrop {
		d.drop = spare
	}
	d.draw()
}

func (d *drawing) draw() {
	c := d.chart
	if title := d.write(c.Title); title != "" {
		d.lines(d.left, canvas.Left, titleFont, titleFont.WrapAtMost(title, d.width, mostTitleLines))
		d.y += gap
	}
	hasData := func(series figure.Series) bool { return slices.ContainsFunc(series.Y, figure.IsFinite) }
	switch {
	case !slices.ContainsFunc(c.Series, hasData):
		d.nothing("report.chart.empty")
	case c.Kind == figure.ChartBars:
		d.bars()
	case c.Kind == figure.ChartWaterfall:
		d.waterfall()
	case c.Kind == figure.ChartHeatMap:
		d.heatMap()
	case c.Kind == figure.ChartContour:
		d.contour()
	default:
		d.xy()
	}
}

func (d *drawing) right() float64 { return d.left + d.width }

// plotHeight suits the usual plot to its width.
func (d *drawing) plotHeight() float64 { return min(90+d.width*0.15, 170) }

func (d *drawing) lines(x float64, align canvas.Align, font canvas.Font, lines []string) {
	for _, line := range lines {
		d.page.Text(x, d.y+font.Size, align, font, line)
		d.y += font.Leading()
	}
}

func (d *drawing) nothing(why string) {
	const height = 40
	d.page.Fill(canvas.Faint.Tint(0.5), canvas.Box{X: d.left, Y: d.y, W: d.width, H: height})
	d.page.Text(d.left+d.width/2, middle(d.y+height/2, tickFont), canvas.Centre, tickFont, tickFont.Shorten(d.Book.Say(why), d.width))
	d.y += height
}

// key is an entry of a legend. Its sample is drawn in the box that it is given.
type key struct {
	name   string
	sample func(canvas.Box)
}

func (d *drawing) legend(keys []key) {
	const sampleWidth, between, moreWidth = 14, 11, 12
	keys = slices.DeleteFunc(keys, func(k key) bool { return k.name == "" })
	if len(keys) == 0 {
		return
	}
	x, row := d.left, 1
	for _, k := range keys {
		name := labelFont.Shorten(k.name, d.width-sampleWidth-gap-between-moreWidth)
		width := sampleWidth + gap + labelFont.Width(name)
		if row == mostLegendRows {
			width += between + moreWidth
		}
		if x+width > d.right() && x > d.left {
			if row == mostLegendRows {
				d.page.Text(x, d.y+labelFont.Size, canvas.Left, labelFont, "…")
				break
			}
			x, row = d.left, row+1
			d.y += labelFont.Leading()
		}
		k.sample(canvas.Box{X: x, Y: d.y + 2, W: sampleWidth, H: 6})
		d.page.Text(x+sampleWidth+gap, d.y+labelFont.Size, canvas.Left, labelFont, name)
		x += sampleWidth + gap + labelFont.Width(name) + between
	}
	d.y += labelFont.Leading() + gap
}

func (d *drawing) swatch(name string, colour canvas.Colour) key {
	return key{name, func(b canvas.Box) { d.page.Fill(colour, b) }}
}

// middle is the baseline that centres a line of text on y.
func middle(y float64, font canvas.Font) float64 { return y + font.Size*0.35 }

func widest(font canvas.Font, texts []string) float64 {
	width := 0.0
	for _, text := range texts {
		width = max(width, font.Width(text))
	}
	return width
}

// stride is how many slots a label needs, so that only every such one is drawn.
func stride(need, slot float64) int { return max(1, int(math.Ceil(need/slot))) }
