package chart

import (
	"cmp"
	"math"
	"slices"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
)

// rightMargin leaves room for half of the last tick's label.
const rightMargin = 10

// dashes tell lines apart where colour is lost, or where one lies on another.
var dashes = [][]float64{nil, {8, 2.5}, {1.5, 1.5}, {6, 2, 1.5, 2}, {4, 1.5}, {1.5, 3.5}}

// curve is a series, without the points that its axes cannot show.
type curve struct {
	figure.Series
	pen canvas.Pen
	// shape tells one cloud of points from another.
	shape int
	// bin is the width of a histogram's bars.
	bin float64
}

func (d *drawing) curves() []curve {
	shows := func(a figure.Axis, v float64) bool { return figure.IsFinite(v) && (!a.Log || v > 0) }
	var curves []curve
	lines, clouds := 0, 0
	for i, series := range d.chart.Series {
		c := curve{Series: figure.Series{Name: series.Name, Style: series.Style}, pen: canvas.Pen{Colour: d.colour(i), Width: 1.3}}
		for j := range min(len(series.X), len(series.Y)) {
			if shows(d.chart.X, series.X[j]) && shows(d.chart.Y, series.Y[j]) {
				c.X, c.Y = append(c.X, series.X[j]), append(c.Y, series.Y[j])
			}
		}
		switch series.Style {
		case figure.StylePoints:
			c.shape, clouds = clouds, clouds+1
		case figure.StyleHistogram:
			c.bin = narrowestGap(c.X)
		case figure.StyleDashed:
			c.pen.Dash, c.pen.Width = []float64{3.5, 2.5}, 1
		default:
			c.pen.Dash, lines = dashes[lines%len(dashes)], lines+1
		}
		// A series with no name goes on with the one before, as the second side of an interval does.
		if i > 0 && d.write(series.Name) == "" && series.Style == curves[i-1].Style {
			c.pen, c.shape = curves[i-1].pen, curves[i-1].shape
		}
		curves = append(curves, c)
	}
	return curves
}

func narrowestGap(xs []float64) float64 {
	narrowest := math.Inf(1)
	for i := 1; i < len(xs); i++ {
		if gap := math.Abs(xs[i] - xs[i-1]); gap > 0 {
			narrowest = min(narrowest, gap)
		}
	}
	if math.IsInf(narrowest, 1) {
		return 1
	}
	return narrowest
}

// edges are the sides of a histogram's ith bar: halfway to its neighbours.
func (c curve) edges(i int, logarithmic bool) (left, right float64) {
	x := c.X[i]
	if !logarithmic {
		return x - c.bin/2, x + c.bin/2
	}
	ratio := 1.2
	if other := max(i-1, 1-i); other < len(c.X) {
		ratio = math.Sqrt(max(x/c.X[other], c.X[other]/x))
	}
	return x / ratio, x * ratio
}

func (d *drawing) extents(curves []curve) (across, up extent) {
	for _, c := range curves {
		across.take(c.X...)
		up.take(c.Y...)
		if c.Style == figure.StyleHistogram {
			for i := range c.X {
				across.take(c.edges(i, d.chart.X.Log))
			}
			if !d.chart.Y.Log {
				up.take(0)
			}
		}
	}
	for _, mark := range d.chart.Marks {
		across.take(mark.X)
	}
	return across, up
}

func (d *drawing) xy() {
	curves := d.curves()
	across, up := d.extents(curves)
	if !up.any {
		d.nothing("report.chart.empty")
		return
	}
	var keys []key
	for _, c := range curves {
		keys = append(keys, key{d.write(c.Name), func(b canvas.Box) { d.sample(c, b) }})
	}
	d.legend(keys)
	height := d.plotHeight()
	y, margin := d.upAxis(d.chart.Y, up, height)
	plot := canvas.Box{X: d.left + margin, W: d.width - margin - rightMargin, H: height}
	x := d.acrossAxis(d.chart.X, across, plot.W)
	flags, lanes := d.flags(&x, plot)
	plot.Y = d.y + d.drop + gap + float64(lanes)*tickFont.Leading()
	d.drawUpAxis(&y, plot)
	// Bars go under everything else, and only the first set is filled.
	filled := slices.IndexFunc(curves, func(c curve) bool { return c.Style == figure.StyleHistogram })
	if filled >= 0 {
		d.histogram(curves[filled], &x, &y, plot, true)
	}
	for i, c := range curves {
		if c.Style != figure.StyleHistogram {
			d.curve(c, &x, &y, plot)
		} else if i != filled {
			d.histogram(c, &x, &y, plot, false)
		}
	}
	d.drawFlags(flags, plot)
	d.drawAcrossAxis(&x, plot)
}

func (d *drawing) sample(c curve, b canvas.Box) {
	switch c.Style {
	case figure.StylePoints:
		d.point(c, canvas.Point{X: b.X + b.W/2, Y: b.Y + b.H/2}, 2)
	case figure.StyleHistogram:
		d.page.Fill(c.pen.Colour.Tint(0.78), b)
		d.page.Across(c.pen, b.X, b.Right(), b.Y)
	default:
		d.page.Across(c.pen, b.X, b.Right(), b.Y+b.H/2)
	}
}

func (d *drawing) point(c curve, at canvas.Point, radius float64) {
	corner := func(dx, dy float64) canvas.Point { return canvas.Point{X: at.X + dx*radius, Y: at.Y + dy*radius} }
	switch c.shape % 3 {
	case 0:
		d.page.Dot(c.pen.Colour, at, radius)
	case 1:
		d.page.Polygon(c.pen.Colour, corner(0, -1.3), corner(1.2, 0.9), corner(-1.2, 0.9))
	default:
		d.page.Polygon(c.pen.Colour, corner(-0.9, -0.9), corner(0.9, -0.9), corner(0.9, 0.9), corner(-0.9, 0.9))
	}
}

func (d *drawing) curve(c curve, x, y *axis, plot canvas.Box) {
	var points []canvas.Point
	for i := range c.X {
		at := canvas.Point{X: x.x(plot, c.X[i]), Y: y.y(plot, c.Y[i])}
		if c.Style == figure.StyleSteps && i > 0 {
			points = append(points, canvas.Point{X: at.X, Y: points[len(points)-1].Y})
		}
		points = append(points, at)
	}
	if c.Style != figure.StylePoints && len(points) > 1 {
		d.page.Line(c.pen, points...)
		return
	}
	radius := max(0.7, min(2.2, 6/math.Cbrt(float64(len(points)))))
	for _, at := range points {
		d.point(c, at, radius)
	}
}

func (d *drawing) histogram(c curve, x, y *axis, plot canvas.Box, filled bool) {
	base := y.y(plot, 0)
	var outline []canvas.Point
	for i := range c.X {
		left, right := c.edges(i, x.spec.Log)
		left, right = x.x(plot, left), x.x(plot, right)
		top := y.y(plot, c.Y[i])
		if n := len(outline); n > 0 && math.Abs(outline[n-1].X-left) < 0.3 {
			outline = outline[:n-1] // touching bars share a side
		} else {
			outline = append(outline, canvas.Point{X: left, Y: base})
		}
		outline = append(outline, canvas.Point{X: left, Y: top}, canvas.Point{X: right, Y: top}, canvas.Point{X: right, Y: base})
	}
	if filled {
		d.page.Polygon(c.pen.Colour.Tint(0.78), outline...)
		c.pen.Width = 0.6
	}
	d.page.Line(c.pen, outline...)
}

// flag is a mark with a place for its label above the plot.
type flag struct {
	text           string
	x, left, width float64
	lane           int
}

// flags gives each label the lowest lane in which it touches no other. A mark
// that finds none keeps its line.
func (d *drawing) flags(x *axis, plot canvas.Box) (flags []flag, lanes int) {
	var free [6]float64
	marks := slices.DeleteFunc(slices.Clone(d.chart.Marks), func(m figure.Mark) bool { return !figure.IsFinite(m.X) })
	slices.SortStableFunc(marks, func(a, b figure.Mark) int { return cmp.Compare(a.X, b.X) })
	for _, mark := range marks {
		f := flag{text: tickFont.Shorten(d.write(mark.Label), plot.W), x: x.x(plot, mark.X)}
		f.width = tickFont.Width(f.text)
		f.left = max(plot.X, min(f.x-f.width/2, d.right()-f.width))
		if f.lane = slices.IndexFunc(free[:], func(from float64) bool { return from <= f.left }); f.lane < 0 {
			f.text, f.lane = "", 0
		} else {
			free[f.lane] = f.left + f.width + 2*gap
		}
		flags, lanes = append(flags, f), max(lanes, f.lane+1)
	}
	return flags, lanes
}

func (d *drawing) drawFlags(flags []flag, plot canvas.Box) {
	foot := func(f flag) float64 { return plot.Y - 1 - float64(f.lane)*tickFont.Leading() }
	for _, f := range flags {
		d.page.Down(canvas.Pen{Colour: canvas.Ink, Width: 0.6, Dash: []float64{2, 2}}, f.x, foot(f), plot.Bottom())
	}
	for _, f := range flags {
		if f.text != "" {
			d.page.Fill(canvas.White, canvas.Box{X: f.left, Y: foot(f) - tickFont.Leading(), W: f.width, H: tickFont.Leading()})
			d.page.Text(f.left, foot(f)-2.5, canvas.Left, tickFont.In(canvas.Ink), f.text)
		}
	}
}
