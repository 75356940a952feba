package reports

import (
	"math"
	"slices"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

func bold(size float64, colour canvas.Colour) canvas.Font {
	return canvas.Font{Face: canvas.Bold, Size: size, Colour: colour}
}

// stack writes lines downward from y, and returns the y below them.
func stack(page *canvas.Page, x, y float64, font canvas.Font, lines []string) float64 {
	for _, line := range lines {
		page.Text(x, y+font.Size, canvas.Left, font, line)
		y += font.Leading()
	}
	return y
}

// headline is the figures of the first page, of which the first is filed.
func (r *report) headline() []figure.Figure {
	var figures []figure.Figure
	for _, id := range r.results.Headline {
		if f, found := r.figures[id]; found {
			figures = append(figures, f)
		}
	}
	return figures
}

// marks say what sets this run apart from an ordinary one.
func (r *report) marks() []string {
	var marks []string
	frozen := r.run.Snapshot.Context
	if frozen.Replaces != "" {
		marks = append(marks, r.book.Say("report.restatement", figure.Text(frozen.Replaces)))
	}
	if frozen.Late {
		marks = append(marks, r.book.Say("report.late"))
	}
	return marks
}

func (r *report) setCover() {
	const left = typeset.Side
	page, colour, width := r.flow.Sheet(), r.layout.Colour, r.flow.Width()
	r.cover = page
	band := canvas.Box{W: page.Width, H: 480}
	if logo := r.layout.Logo; logo != nil {
		page.Picture(logo, canvas.Box{X: left, Y: 42, W: 190, H: 56})
		band.Y, band.H = 130, 350
	}
	page.Fill(colour, band)
	lossCurve(page, band, colour.Tint(0.14))
	page.Fill(canvas.Accent, canvas.Box{Y: band.Bottom(), W: page.Width, H: 4})

	name := bold(30, canvas.White)
	for name.Size > 16 && len(name.Wrap(r.run.name(), width)) > 3 {
		name.Size -= 2
	}
	lines := name.WrapAtMost(r.run.name(), width, 5)
	subtitle := canvas.Font{Size: 17, Colour: canvas.White}.Shrink(r.title(), width)
	y := stack(page, left, band.Bottom()-160-float64(len(lines))*name.Leading(), name, lines)
	y = stack(page, left, y+14, subtitle, []string{r.title()})
	stack(page, left, y+2, subtitle.In(colour.Tint(0.75)), []string{r.period()})

	y = band.Bottom() + 48
	if figures := r.headline(); len(figures) > 0 {
		caption := canvas.Font{Size: 11, Colour: canvas.Muted}
		y = stack(page, left, y, caption, caption.WrapAtMost(r.book.Write(figures[0].Label), width, 2))
		r.amount(page, canvas.Point{X: left, Y: y + 30}, width, bold(28, colour), figures[0].Value)
		y += 66
	}
	frozen := r.run.Snapshot.Context
	facts := append([]string{
		r.book.Say("report.cover.run", figure.Text(frozen.Run)),
		r.book.Say("report.cover.sealed", moment(frozen.SealedAt)),
	}, r.marks()...)
	for _, fact := range facts {
		y = stack(page, left, y+3, typeset.Body, typeset.Body.WrapAtMost(fact, width, 2))
	}
}

// lossCurve is the cover's ornament: bars in the shape of a skewed law.
func lossCurve(page *canvas.Page, band canvas.Box, colour canvas.Colour) {
	const bars = 48
	step := band.W / bars
	for i := range bars {
		x := (float64(i) + 0.5) / 9
		height := 215 * x * x / (2 + x*x*x*x*math.Sqrt(x)) // no exponential, whose last bits vary
		page.Fill(colour, canvas.Box{X: float64(i)*step + 1.5, Y: band.Bottom() - height, W: step - 3, H: height})
	}
}

// amount writes a value large, with its error and unit after it, within a width.
func (r *report) amount(page *canvas.Page, at canvas.Point, width float64, font canvas.Font, v figure.Value) {
	const smallest = 8
	text, suffix := r.book.Write(v), r.suffix(v)
	if v.IsNull() {
		text = r.book.Say("report.no_figure")
	}
	small := canvas.Font{Size: max(font.Size*0.45, smallest), Colour: canvas.Muted}.Shrink(suffix, width*0.45)
	room := width - small.Width(suffix) - small.Size/2
	if font = font.Shrink(text, room); !v.IsNumber() {
		font.Size = max(font.Size, smallest)
		text = font.Shorten(text, room)
	}
	page.Text(at.X, at.Y, canvas.Left, font, text)
	page.Text(at.X+font.Width(text)+small.Size/2, at.Y, canvas.Left, small, suffix)
}

// summary is the page that a director can read alone.
func (r *report) summary() {
	r.flow.Break()
	r.openChapter(layout.Summary, r.book.Say("report.summary.title"))
	period := r.run.Snapshot.Inputs.Period
	r.flow.Paragraph(typeset.Body, r.book.Say("report.summary.lead", figure.Text(r.run.name()), figure.Month(period), figure.Date(period.Last())))
	for _, mark := range r.marks() {
		r.notice(mark)
	}
	if figures := r.headline(); len(figures) > 0 {
		r.filedTile(figures[0])
		across := 3
		if others := len(figures) - 1; others <= 2 || others == 4 {
			across = 2
		}
		for row := range slices.Chunk(figures[1:], across) {
			r.tiles(row, across)
		}
	}
	r.findingsInBrief()
	fits := func(c *figure.Chart) bool { return r.charts.Height(c, r.flow.Width())+aboveChart <= r.flow.Room() }
	if r.trendWanted && fits(r.trendChart()) {
		r.chartLine(r.trendChart())
		r.trendWanted = false
	}
	if steps := r.buildUp(); steps != nil && fits(steps) {
		r.chartLine(steps)
	}
	r.flow.Break()
}

// buildUp is a waterfall of the report that ends at the filed figure, if there
// is one with more than one step.
func (r *report) buildUp() *figure.Chart {
	const plotted = 1e-5 // a chart keeps six digits
	filed, _ := r.filed().Float()
	for _, section := range r.results.Sections {
		for _, block := range section.Blocks {
			c := block.Chart
			if c == nil || c.Kind != figure.ChartWaterfall || len(c.Series) == 0 || slices.Contains(r.omitted, section.ID) {
				continue
			}
			steps := slices.DeleteFunc(slices.Clone(c.Series[0].Y), func(y float64) bool { return y == 0 })
			if len(steps) > 2 && math.Abs(steps[len(steps)-1]-filed) <= plotted*math.Abs(filed) {
				return c
			}
		}
	}
	return nil
}

const tilePadding = 12

func (r *report) notice(text string) {
	font := bold(9, severityColours[figure.SeverityWarning])
	lines := font.Wrap(text, r.flow.Width()-2*tilePadding)
	page, box := r.flow.Take(float64(len(lines))*font.Leading() + 16)
	box.H -= 6
	page.Fill(font.Colour.Tint(0.9), box)
	page.Fill(font.Colour, canvas.Box{X: box.X, Y: box.Y, W: 3, H: box.H})
	stack(page, box.X+tilePadding, box.Y+4.5, font, lines)
}

func (r *report) filedTile(filed figure.Figure) {
	const height, valueSize = 52, 27
	colour, width := r.layout.Colour, r.flow.Width()-2*tilePadding-4
	name := canvas.Font{Size: 10.5, Colour: canvas.Ink}
	lines := name.WrapAtMost(r.book.Write(filed.Label), width, 3)
	var before []string
	if earlier := r.run.Snapshot.Context.Earlier; len(earlier) > 0 {
		last := earlier[len(earlier)-1]
		before = []string{typeset.Body.Shorten(r.book.Say("report.summary.before", figure.Month(last.Period), last.Filed), width)}
	}
	page, box := r.flow.Take(height + 2*tilePadding + float64(len(lines))*name.Leading() + float64(len(before))*14)
	page.Fill(colour.Tint(0.92), box)
	page.Fill(colour, canvas.Box{X: box.X, Y: box.Y, W: 4, H: box.H})
	x := box.X + tilePadding + 4
	y := stack(page, x, box.Y+tilePadding, bold(8, colour), []string{r.book.Say("report.summary.filed")})
	y = stack(page, x, y+2, name, lines) + valueSize + 4
	r.amount(page, canvas.Point{X: x, Y: y}, width, bold(valueSize, colour), filed.Value)
	stack(page, x, y+9, typeset.Body.In(canvas.Muted), before)
	r.flow.Space()
}

func (r *report) tiles(figures []figure.Figure, across int) {
	const between, valueSize, mostLines = 11, 15, 4
	width := (r.flow.Width()+between)/float64(across) - between
	name := canvas.Font{Size: 8, Colour: canvas.Muted}
	names, tallest := make([][]string, len(figures)), 0
	for i, f := range figures {
		names[i] = name.WrapAtMost(r.book.Write(f.Label), width, mostLines)
		tallest = max(tallest, len(names[i]))
	}
	page, box := r.flow.Take(float64(tallest)*name.Leading() + valueSize + 12)
	for i, f := range figures {
		x := box.X + float64(i)*(width+between)
		page.Across(canvas.Pen{Colour: canvas.Rule, Width: 0.8}, x, x+width, box.Y)
		r.amount(page, canvas.Point{X: x, Y: box.Y + valueSize + 5}, width, bold(valueSize, canvas.Ink), f.Value)
		stack(page, x, box.Y+valueSize+10, name, names[i])
	}
	r.flow.Space()
}
