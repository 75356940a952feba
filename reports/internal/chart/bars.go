package chart

import (
	"slices"
	"strings"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
)

const (
	// tallestPlot leaves room on a page for the title, the legend and an axis.
	tallestPlot = 470
	thickestBar = 34
)

// bar spans two values in one of a category's places.
type bar struct {
	category, place int
	from, to        float64
	colour          canvas.Colour
}

// barChart is what bars and waterfalls have in common.
type barChart struct {
	bars   []bar
	names  []string
	places int
	// joined bars have a line from the end of each to the next.
	joined bool
}

func (d *drawing) categoryNames(count int) []string {
	names := make([]string, count)
	for i := range min(count, len(d.chart.Categories)) {
		names[i] = d.write(d.chart.Categories[i])
	}
	return names
}

func (d *drawing) bars() {
	b, count := barChart{places: len(d.chart.Series)}, len(d.chart.Categories)
	var keys []key
	for place, series := range d.chart.Series {
		keys, count = append(keys, d.swatch(d.write(series.Name), d.colour(place))), max(count, len(series.Y))
		for category, y := range series.Y {
			if figure.IsFinite(y) {
				b.bars = append(b.bars, bar{category, place, 0, y, d.colour(place)})
			}
		}
	}
	if len(keys) > 1 || d.chart.Y.Label.IsNull() {
		d.legend(keys)
	}
	b.names = d.categoryNames(count)
	d.drawBars(b)
}

func (d *drawing) waterfall() {
	steps := d.chart.Series[0].Y
	b := barChart{places: 1, names: d.categoryNames(max(len(steps), 1)), joined: true}
	level := 0.0
	for i, step := range steps {
		if !figure.IsFinite(step) || !figure.IsFinite(level+step) {
			continue
		}
		next := bar{category: i, from: level, to: level + step, colour: d.Colour.Tint(0.45)}
		switch {
		case i == len(steps)-1:
			next.from, next.to, next.colour = 0, step, d.Colour
		case step < 0:
			next.colour = d.colour(1)
		}
		b.bars, level = append(b.bars, next), next.to
	}
	d.drawBars(b)
}

// drawBars stands the bars up if their names fit below them, and else lays them down.
func (d *drawing) drawBars(b barChart) {
	const shortName = 42
	var values extent
	for _, bar := range b.bars {
		if !d.chart.Y.Log {
			values.take(bar.from, bar.to)
		} else if bar.to > 0 {
			values.take(bar.to, bar.to/2)
		}
	}
	height := d.plotHeight()
	y, margin := d.upAxis(d.chart.Y, values, height)
	plot := canvas.Box{X: d.left + margin, W: d.width - margin, H: height}
	slot := plot.W / float64(len(b.names))
	switch misfit := slices.ContainsFunc(b.names, func(name string) bool { return !fitsBelow(name, slot) }); {
	case !misfit:
		d.standing(b, &y, plot, 1)
	case widest(tickFont, b.names) <= shortName && !slices.ContainsFunc(b.names, isWord):
		d.standing(b, &y, plot, stride(widest(tickFont, b.names)+2*gap, slot))
	default:
		d.lying(b, values)
	}
}

func fitsBelow(name string, slot float64) bool {
	const mostLines = 5 // the Spanish names of the event types need them
	return widest(tickFont, strings.Fields(name)) <= slot-gap && len(tickFont.Wrap(name, slot-gap)) <= mostLines
}

// isWord tells a name, which cannot be guessed from its neighbours, from a year or a count.
func isWord(name string) bool {
	return name != "" && !strings.ContainsAny(name[len(name)-1:], "0123456789+")
}

// span is where a bar lies across its category's slot.
func (b barChart) span(bar bar, slot float64) (start, thickness float64) {
	thickness = min(slot*0.72/float64(b.places), thickestBar)
	return slot*(float64(bar.category)+0.5) + thickness*(float64(bar.place)-float64(b.places)/2), thickness
}

func (b barChart) values(a *axis) []string {
	var texts []string
	for _, bar := range b.bars {
		texts = append(texts, a.writeValue(bar.to-bar.from))
	}
	return texts
}

// value writes a bar's value on white, so that no grid line strikes it through.
func (d *drawing) value(x, y float64, align canvas.Align, text string) {
	width := tickFont.Width(text)
	d.page.Fill(canvas.White, canvas.Box{X: x - float64(align)*width - 1, Y: y - tickFont.Size*0.85, W: width + 2, H: tickFont.Size})
	d.page.Text(x, y, align, tickFont.In(canvas.Ink), text)
}

func (d *drawing) standing(b barChart, y *axis, plot canvas.Box, every int) {
	plot.Y = d.y + d.drop + tickFont.Leading() + 1
	d.drawUpAxis(y, plot)
	slot, values := plot.W/float64(len(b.names)), b.values(y)
	room := slot
	if b.places > 1 {
		_, room = b.span(bar{}, slot)
	}
	labelled := widest(tickFont, values)+2 <= room
	for i, bar := range b.bars {
		start, thickness := b.span(bar, slot)
		from, to := y.y(plot, bar.from), y.y(plot, bar.to)
		d.page.Fill(bar.colour, canvas.Box{X: plot.X + start, Y: min(from, to), W: thickness, H: max(from-to, to-from, 0.3)})
		if b.joined && i+1 < len(b.bars) {
			d.page.Across(axisPen, plot.X+start+thickness, plot.X+start+slot, to)
		}
		if labelled {
			d.value(plot.X+start+thickness/2, min(from, to)-2.5, canvas.Centre, values[i])
		}
	}
	d.page.Across(axisPen, plot.X, plot.Right(), y.y(plot, 0))
	d.namesBelow(b.names, plot, every)
}

func (d *drawing) namesBelow(names []string, plot canvas.Box, every int) {
	slot := plot.W / float64(len(names))
	top := plot.Bottom() + gap
	bottom := top
	for i := 0; i < len(names); i += every {
		x, lines := plot.X+slot*(float64(i)+0.5), tickFont.Wrap(names[i], slot*float64(every)-gap)
		if half := widest(tickFont, lines) / 2; x-half >= d.left && x+half <= d.right() {
			d.y = top
			d.lines(x, canvas.Centre, tickFont, lines)
			bottom = max(bottom, d.y)
		}
	}
	d.y = bottom
	d.acrossTitle(d.write(d.chart.X.Label), plot)
}

func (d *drawing) lying(b barChart, extent extent) {
	count := float64(len(b.names))
	slot := min(max(16, 9*float64(b.places)/0.72), tallestPlot/count)
	margin := min(widest(tickFont, b.names), d.width*0.36) + 2*gap
	plot := canvas.Box{X: d.left + margin, Y: d.y + gap, W: d.width - margin, H: slot * count}
	x := d.acrossAxis(d.chart.Y, extent, plot.W)
	_, thickness := b.span(bar{}, slot)
	labelled := thickness >= tickFont.Size*1.2 || b.places == 1 && slot >= tickFont.Size*1.15
	if plot.W -= rightMargin; labelled {
		plot.W -= widest(tickFont, b.values(&x))
	}
	x = d.acrossAxis(d.chart.Y, extent, plot.W)
	for _, tick := range x.ticks {
		d.page.Down(gridPen, x.x(plot, tick), plot.Y, plot.Bottom())
	}
	values := b.values(&x)
	for i, bar := range b.bars {
		start, _ := b.span(bar, slot)
		from, to := x.x(plot, bar.from), x.x(plot, bar.to)
		d.page.Fill(bar.colour, canvas.Box{X: min(from, to), Y: plot.Y + start, W: max(from-to, to-from, 0.3), H: thickness})
		if b.joined && i+1 < len(b.bars) {
			d.page.Down(axisPen, to, plot.Y+start+thickness, plot.Y+start+slot)
		}
		if labelled {
			d.value(max(from, to)+3, middle(plot.Y+start+thickness/2, tickFont), canvas.Left, values[i])
		}
	}
	d.page.Down(axisPen, x.x(plot, 0), plot.Y, plot.Bottom())
	d.namesBeside(b.names, plot, margin-2*gap)
	d.drawAcrossAxis(&x, plot)
}

func (d *drawing) namesBeside(names []string, plot canvas.Box, width float64) {
	slot := plot.H / float64(len(names))
	every := stride(tickFont.Size*1.15, slot)
	for i := 0; i < len(names); i += every {
		lines := tickFont.WrapAtMost(names[i], width, max(1, int(slot/tickFont.Leading())))
		y := plot.Y + slot*(float64(i)+0.5) - float64(len(lines)-1)*tickFont.Leading()/2
		for j, line := range lines {
			d.page.Text(plot.X-gap, middle(y+float64(j)*tickFont.Leading(), tickFont), canvas.Right, tickFont.In(canvas.Ink), line)
		}
	}
}
