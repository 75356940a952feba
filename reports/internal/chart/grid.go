package chart

import (
	"math"
	"slices"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
)

// shading gives a value a colour that darkens with its distance from zero.
type shading struct {
	extent
	above, below canvas.Colour
}

func (s shading) colour(value float64) canvas.Colour {
	share := 0.0
	if size := max(-s.low, s.high); size > 0 {
		share = min(math.Abs(value)/size, 1)
	}
	if value < 0 {
		return s.below.Tint(0.96 * (1 - share))
	}
	return s.above.Tint(0.96 * (1 - share))
}

func (d *drawing) heatMap() {
	const longestName = 90
	shade := shading{above: d.Colour, below: 0xc2610c}
	shade.take(0)
	var rows []string
	columns := len(d.chart.Categories)
	for _, series := range d.chart.Series {
		shade.take(series.Y...)
		rows, columns = append(rows, d.write(series.Name)), max(columns, len(series.Y))
	}
	scale := d.axis(figure.Axis{Kind: d.chart.Y.Kind}, shade.extent, 1)
	d.shadingKey(shade, &scale)
	plot := canvas.Box{Y: d.y, H: min(20*float64(len(rows)), tallestPlot)}
	title := d.write(d.chart.Y.Label)
	nameWidth := min(widest(tickFont, rows), d.width*0.3)
	margin := float64(len(upTitle(title, plot.H)))*labelFont.Leading() + nameWidth + 2*gap
	plot.X, plot.W = d.left+margin, min(d.width-margin, 70*float64(columns))
	d.cells(plot, columns, shade, &scale)
	d.drawUpTitle(title, plot)
	d.namesBeside(rows, plot, nameWidth)

	names, slot := d.categoryNames(columns), plot.W/float64(columns)
	if !slices.ContainsFunc(names, func(name string) bool { return !fitsBelow(name, slot) }) {
		d.namesBelow(names, plot, 1)
		return
	}
	for i := 0; i < columns; i += stride(tickFont.Size*1.15, slot) {
		d.page.TextUp(middle(plot.X+slot*(float64(i)+0.5), tickFont), plot.Bottom()+gap, canvas.Right, tickFont, tickFont.Shorten(names[i], longestName))
	}
	d.y = plot.Bottom() + gap + min(widest(tickFont, names), longestName)
	d.acrossTitle(d.write(d.chart.X.Label), plot)
}

func (d *drawing) shadingKey(shade shading, scale *axis) {
	const steps, step = 20, 3
	low := scale.writeValue(shade.low)
	d.page.Text(d.left, d.y+tickFont.Size, canvas.Left, tickFont, low)
	x := d.left + tickFont.Width(low) + gap
	for i := range steps {
		share := float64(i) / (steps - 1)
		d.page.Fill(shade.colour(shade.low*(1-share)+shade.high*share), canvas.Box{X: x + float64(i)*step, Y: d.y + 1.5, W: step + 0.2, H: 6})
	}
	x += steps*step + gap
	d.page.Text(x, d.y+tickFont.Size, canvas.Left, tickFont, tickFont.Shorten(scale.writeValue(shade.high)+"  "+scale.title(), d.right()-x))
	d.y += tickFont.Leading() + gap
}

func (d *drawing) cells(plot canvas.Box, columns int, shade shading, scale *axis) {
	width, height := plot.W/float64(columns), plot.H/float64(len(d.chart.Series))
	joint := min(1, width/12, height/12)
	labelled := height >= tickFont.Leading() && !slices.ContainsFunc(d.chart.Series, func(series figure.Series) bool {
		return slices.ContainsFunc(series.Y, func(v float64) bool { return figure.IsFinite(v) && tickFont.Width(scale.writeValue(v))+3 > width })
	})
	for i, series := range d.chart.Series {
		for j, value := range series.Y {
			if !figure.IsFinite(value) {
				continue
			}
			cell := canvas.Box{X: plot.X + float64(j)*width, Y: plot.Y + float64(i)*height, W: width - joint, H: height - joint}
			colour, ink := shade.colour(value), canvas.Ink
			d.page.Fill(colour, cell)
			if colour.Lightness() < 0.55 {
				ink = canvas.White
			}
			if labelled {
				d.page.Text(cell.X+cell.W/2, middle(cell.Y+cell.H/2, tickFont), canvas.Centre, tickFont.In(ink), scale.writeValue(value))
			}
		}
	}
}

// levels are round heights that part the square into bands of set areas, so that
// a density with a sharp peak still shows its shape.
func levels(rows []figure.Series) []float64 {
	var heights, chosen []float64
	for _, row := range rows {
		heights = append(heights, row.Y...)
	}
	heights = slices.DeleteFunc(heights, func(h float64) bool { return !figure.IsFinite(h) })
	slices.Sort(heights)
	for _, share := range []float64{0.1, 0.3, 0.5, 0.7, 0.88, 0.97} {
		if level := figure.Round(heights[int(share*float64(len(heights)))], 2); level > heights[0] && level < heights[len(heights)-1] {
			chosen = append(chosen, level)
		}
	}
	return slices.Compact(chosen)
}

func (d *drawing) contour() {
	heights := levels(d.chart.Series)
	if len(heights) == 0 {
		d.nothing("report.chart.flat")
		return
	}
	pens := make([]canvas.Pen, len(heights))
	var keys []key
	for i, level := range heights {
		rank := float64(i+1) / float64(len(heights))
		pens[i] = canvas.Pen{Colour: d.Colour.Tint(0.8 * (1 - rank)), Width: 0.7 + 0.8*rank}
		keys = append(keys, key{d.write(figure.Number(level)), func(b canvas.Box) { d.page.Across(pens[i], b.X, b.Right(), b.Y+b.H/2) }})
	}
	d.legend(keys)
	unit := extent{0, 1, true}
	side := min(d.width-50, 190)
	y, margin := d.upAxis(d.chart.Y, unit, side)
	plot := canvas.Box{X: d.left + margin, Y: d.y + d.drop + gap, W: min(side, d.width-margin-rightMargin), H: side}
	x := d.acrossAxis(d.chart.X, unit, plot.W*1.3)
	d.drawUpAxis(&y, plot)
	for _, tick := range x.ticks {
		d.page.Down(gridPen, x.x(plot, tick), plot.Y, plot.Bottom())
	}
	for i, level := range heights {
		for _, crossing := range crossings(d.chart.Series, level) {
			for j, at := range crossing {
				crossing[j] = canvas.Point{X: x.x(plot, at.X), Y: y.y(plot, at.Y)}
			}
			d.page.Line(pens[i], crossing...)
		}
	}
	d.drawAcrossAxis(&x, plot)
}

// crossings are the pieces of one level curve in the unit square, found by
// marching over the squares between cell centres.
func crossings(rows []figure.Series, level float64) [][]canvas.Point {
	var pieces [][]canvas.Point
	corners := [4][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	for i := 0; i+1 < len(rows); i++ {
		columns := min(len(rows[i].Y), len(rows[i+1].Y))
		for j := 0; j+1 < columns; j++ {
			var cuts []canvas.Point
			for k, from := range corners {
				to := corners[(k+1)%len(corners)]
				a, b := rows[i+from[1]].Y[j+from[0]], rows[i+to[1]].Y[j+to[0]]
				if t := (level - a) / (b - a); (a < level) != (b < level) && figure.IsFinite(t) {
					cuts = append(cuts, canvas.Point{
						X: (float64(j+from[0]) + t*float64(to[0]-from[0]) + 0.5) / float64(columns),
						Y: (float64(i+from[1]) + t*float64(to[1]-from[1]) + 0.5) / float64(len(rows)),
					})
				}
			}
			pieces = slices.AppendSeq(pieces, slices.Chunk(cuts, 2))
		}
	}
	return pieces
}
