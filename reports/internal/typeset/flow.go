// Package typeset pours headings, paragraphs and tables onto pages. It knows
// text and lengths, and nothing of what they mean.
package typeset

import (
	"slices"

	"regcap/reports/internal/canvas"
)

// The margins of every page.
const (
	Side      = 50
	topMargin = 66
	Foot      = 62
)

// The fonts of running text.
var (
	Body  = canvas.Font{Size: 9.5, Colour: canvas.Ink}
	Small = canvas.Font{Size: 7.5, Colour: canvas.Muted}
	code  = canvas.Font{Face: canvas.Mono, Size: 7.2, Colour: canvas.Ink}
)

// spacing is the white space below a block.
const (
	spacing        = 11
	belowParagraph = spacing * 0.7
)

// textLeading opens the lines of running text a little.
const textLeading = 1.06

// Level is the rank of a heading.
type Level int

// Chapters and sections are listed in the contents.
const (
	Chapter Level = iota
	Section
	Subhead
	Caption
	// lead is the short paragraph under a heading.
	lead
)

// Entry is a heading and where it came to stand.
type Entry struct {
	Level         Level
	Number, Title string
	At            canvas.Anchor
}

// Flow is pages being filled from the top.
type Flow struct {
	Pages   []*canvas.Page
	Entries []Entry

	width, height float64
	colour        canvas.Colour
	// page is nil when the next block must start a page.
	page *canvas.Page
	y    float64
	// waiting headings are set with the block that follows, so none is stranded.
	waiting []Entry
}

// New starts a flow on upright paper of a size.
func New(width, height float64, colour canvas.Colour) *Flow {
	return &Flow{width: width, height: height, colour: colour}
}

// Width is the length of a line on an upright page.
func (f *Flow) Width() float64 { return f.width - 2*Side }

// Room is the height left on this page.
func (f *Flow) Room() float64 {
	if f.page == nil {
		return 0
	}
	return f.page.Height - Foot - f.y
}

// Break ends the page.
func (f *Flow) Break() {
	if len(f.waiting) > 0 {
		f.Take(0)
	}
	f.page = nil
}

// Sheet adds a page for the caller to draw freely.
func (f *Flow) Sheet() *canvas.Page {
	f.Break()
	f.turn(false)
	defer f.Break()
	return f.page
}

func (f *Flow) turn(sideways bool) {
	f.page, f.y = &canvas.Page{Width: f.width, Height: f.height}, topMargin
	if sideways {
		f.page.Width, f.page.Height = f.height, f.width
	}
	f.Pages = append(f.Pages, f.page)
}

func (f *Flow) sideways() bool { return f.page != nil && f.page.Width > f.page.Height }

// Heading titles what comes next.
func (f *Flow) Heading(level Level, number, title string) {
	// A section that turned out empty must not hold back the next.
	if slices.ContainsFunc(f.waiting, func(e Entry) bool { return e.Level >= level && e.Level != lead }) {
		f.Take(0)
	}
	f.waiting = append(f.waiting, Entry{Level: level, Number: number, Title: title})
}

// Lead sets a paragraph. A short one right under a heading waits with it, lest
// the two end a page without what they introduce.
func (f *Flow) Lead(text string) {
	n := len(f.waiting)
	if n == 0 || f.waiting[n-1].Level == lead || len(Body.Wrap(text, f.Width())) > mostHeadingLines {
		f.Paragraph(Body, text)
		return
	}
	f.waiting = append(f.waiting, Entry{Level: lead, Title: text})
}

const mostHeadingLines = 4

type headingStyle struct {
	font         canvas.Font
	above, below float64
}

func (s headingStyle) leading() float64 {
	if s.font == Body {
		return s.font.Leading() * textLeading
	}
	return s.font.Leading()
}

func (f *Flow) headingLines(e Entry) (style headingStyle, indent float64, lines []string) {
	style = [...]headingStyle{
		Chapter: {canvas.Font{Face: canvas.Bold, Size: 15, Colour: f.colour}, 16, 13},
		Section: {canvas.Font{Face: canvas.Bold, Size: 12, Colour: f.colour}, 10, 6},
		Subhead: {canvas.Font{Face: canvas.Bold, Size: 10, Colour: f.colour}, 5, 5},
		Caption: {canvas.Font{Face: canvas.Bold, Size: 9, Colour: canvas.Ink}, 2, 4},
		lead:    {Body, 0, belowParagraph},
	}[e.Level]
	if e.Number != "" {
		indent = style.font.Width(e.Number) + style.font.Size*0.7
	}
	return style, indent, style.font.WrapAtMost(e.Title, f.Width()-indent, mostHeadingLines)
}

func (f *Flow) waitingHeight() float64 {
	height := 0.0
	for _, e := range f.waiting {
		style, _, lines := f.headingLines(e)
		height += style.above + float64(len(lines))*style.leading() + style.below
	}
	return height
}

// need makes room for the waiting headings and so much more, and sets them.
// After a table that turned the paper, what fits stays with it.
func (f *Flow) need(height float64, sideways bool) {
	const chapterOpening = 110
	opens := len(f.waiting) > 0 && f.waiting[0].Level <= Section
	if opens {
		height = max(height, chapterOpening)
	}
	if f.waitingHeight()+height > f.Room() || f.page == nil || sideways && !f.sideways() || opens && !sideways && f.sideways() {
		f.turn(sideways)
	}
	for _, e := range f.waiting {
		f.setHeading(e)
	}
	f.waiting = nil
	if height > f.Room()+1 && f.y > topMargin {
		f.turn(sideways) // too tall to share even a new page with its headings
	}
}

func (f *Flow) setHeading(e Entry) {
	style, indent, lines := f.headingLines(e)
	if f.y > topMargin {
		f.y += style.above
	}
	if e.At = (canvas.Anchor{Page: f.page, Y: f.y - spacing}); e.Level <= Section {
		f.Entries = append(f.Entries, e)
	}
	f.page.Text(Side, f.y+style.font.Size, canvas.Left, style.font.In(f.colour.Tint(0.35)), e.Number)
	for _, line := range lines {
		f.page.Text(Side+indent, f.y+style.font.Size, canvas.Left, style.font, line)
		f.y += style.leading()
	}
	if e.Level == Chapter {
		f.page.Across(canvas.Pen{Colour: f.colour, Width: 1}, Side, f.page.Width-Side, f.y+3)
	}
	f.y += style.below
}

// Take sets aside a box of a height, in one piece, for the caller to draw in.
func (f *Flow) Take(height float64) (*canvas.Page, canvas.Box) {
	f.need(height, false)
	box := canvas.Box{X: Side, Y: f.y, W: f.Width(), H: height}
	f.y += height
	return f.page, box
}

// Space parts one block from the next.
func (f *Flow) Space() { f.y += spacing }

// Paragraph sets running text. It leaves no single line on either side of a break.
func (f *Flow) Paragraph(font canvas.Font, text string) {
	lines := font.Wrap(text, f.Width())
	leading := font.Leading() * textLeading
	for i, line := range lines {
		together := 1
		if i == 0 && len(lines) <= 3 {
			together = len(lines)
		} else if i == 0 || i == len(lines)-2 {
			together = 2
		}
		f.need(float64(together)*leading, false)
		f.page.Text(Side, f.y+font.Size, canvas.Left, font, line)
		f.y += leading
	}
	f.y += belowParagraph
}

// Listing sets the lines of a file as they were typed, on a tint.
func (f *Flow) Listing(lines []string) {
	const padding, continued = 6, "  "
	band := func(height float64) (*canvas.Page, canvas.Box) {
		page, box := f.Take(height)
		page.Fill(canvas.Faint.Tint(0.55), canvas.Box{X: box.X, Y: box.Y, W: box.W, H: height + 0.3})
		return page, box
	}
	f.need(2*padding+float64(min(len(lines), 4))*code.Leading(), false)
	band(padding)
	for _, typed := range lines {
		for i, line := range code.Wrap(typed, f.Width()-2*padding-code.Width(continued)) {
			if i > 0 {
				line = continued + line
			}
			f.need(code.Leading()+padding, false)
			page, box := band(code.Leading())
			page.Text(box.X+padding, box.Y+code.Size, canvas.Left, code, line)
		}
	}
	band(min(padding, f.Room()))
	f.Space()
}
