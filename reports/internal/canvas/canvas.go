// Package canvas records what is drawn on pages, and writes them as PDF or SVG.
// Lengths are in points, from the top left corner.
package canvas

import "fmt"

// Colour is red, green and blue, written 0xRRGGBB.
type Colour uint32

// The greys that every page shares.
const (
	Ink   Colour = 0x1c2430
	Muted Colour = 0x5b6573
	Rule  Colour = 0xc9cfd8
	Faint Colour = 0xe6e9ee
	White Colour = 0xffffff
)

// Accent sets off the firm's own colour.
const Accent Colour = 0xe8963a

func (c Colour) rgb() (r, g, b int) { return int(c >> 16), int(c >> 8 & 0xff), int(c & 0xff) }

func (c Colour) hex() string { return fmt.Sprintf("#%06x", uint32(c)) }

// Tint moves the colour a share of the way to white.
func (c Colour) Tint(share float64) Colour {
	lighten := func(level int) Colour { return Colour(level + int(float64(255-level)*share)) }
	r, g, b := c.rgb()
	return lighten(r)<<16 | lighten(g)<<8 | lighten(b)
}

// Lightness is the grey that the colour prints as, from 0 to 1.
func (c Colour) Lightness() float64 {
	r, g, b := c.rgb()
	return float64(299*r+587*g+114*b) / 255000
}

// Point is a place on a page.
type Point struct{ X, Y float64 }

// Box is a rectangle by its top left corner and its size.
type Box struct{ X, Y, W, H float64 }

// Right is the box's right edge.
func (b Box) Right() float64 { return b.X + b.W }

// Bottom is the box's lower edge.
func (b Box) Bottom() float64 { return b.Y + b.H }

// Pen draws lines. Dash holds the lengths of strokes and gaps in turn.
type Pen struct {
	Colour Colour
	Width  float64
	Dash   []float64
}

// Align says which part of a line of text stands at its place.
type Align float64

// The alignments, as the share of the text that lies before its place.
const (
	Left   Align = 0
	Centre Align = 0.5
	Right  Align = 1
)

// Anchor is a place that a link or a bookmark leads to.
type Anchor struct {
	Page *Page
	Y    float64
}

// Page is a sheet and all that has been drawn on it, in order.
type Page struct {
	Width, Height float64
	marks         []mark
}

// mark is something drawn. It can write itself in both formats.
type mark interface {
	pdf(*pdfWriter)
	svg(*svgWriter)
}

type text struct {
	at     Point
	font   Font
	text   string
	upward bool
}

type line struct {
	points []Point
	pen    Pen
}

type polygon struct {
	points []Point
	colour Colour
}

type dot struct {
	at     Point
	radius float64
	colour Colour
}

type picture struct {
	box   Box
	image *Image
}

type link struct {
	box Box
	to  Anchor
}

// Text writes one line with its baseline at y.
func (p *Page) Text(x, y float64, align Align, font Font, words string) {
	if words = Clean(words); words != "" {
		p.marks = append(p.marks, text{at: Point{x - float64(align)*font.Width(words), y}, font: font, text: words})
	}
}

// TextUp writes one line that reads upward, with its baseline at x.
func (p *Page) TextUp(x, y float64, align Align, font Font, words string) {
	if words = Clean(words); words != "" {
		p.marks = append(p.marks, text{at: Point{x, y + float64(align)*font.Width(words)}, font: font, text: words, upward: true})
	}
}

// Line joins the points.
func (p *Page) Line(pen Pen, points ...Point) {
	if len(points) > 1 {
		p.marks = append(p.marks, line{points, pen})
	}
}

// Across draws a horizontal line.
func (p *Page) Across(pen Pen, left, right, y float64) { p.Line(pen, Point{left, y}, Point{right, y}) }

// Down draws a vertical line.
func (p *Page) Down(pen Pen, x, top, bottom float64) { p.Line(pen, Point{x, top}, Point{x, bottom}) }

// Polygon fills the shape with these corners.
func (p *Page) Polygon(colour Colour, points ...Point) {
	if len(points) > 2 {
		p.marks = append(p.marks, polygon{points, colour})
	}
}

// Fill paints a box.
func (p *Page) Fill(colour Colour, b Box) {
	p.Polygon(colour, Point{b.X, b.Y}, Point{b.Right(), b.Y}, Point{b.Right(), b.Bottom()}, Point{b.X, b.Bottom()})
}

// Dot paints a disc.
func (p *Page) Dot(colour Colour, at Point, radius float64) {
	p.marks = append(p.marks, dot{at, radius, colour})
}

// Picture places an image at the top left of a box, as large as fits.
func (p *Page) Picture(image *Image, b Box) {
	scale := min(b.W/float64(image.width), b.H/float64(image.height))
	b.W, b.H = scale*float64(image.width), scale*float64(image.height)
	p.marks = append(p.marks, picture{b, image})
}

// Link makes a box lead to an anchor.
func (p *Page) Link(b Box, to Anchor) { p.marks = append(p.marks, link{b, to}) }
