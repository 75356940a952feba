package chart

import (
	"math"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
)

// farthest keeps the arithmetic of an axis finite.
const farthest = 1e300

// extent is the least and the greatest of some numbers.
type extent struct {
	low, high float64
	any       bool
}

func (e *extent) take(xs ...float64) {
	for _, x := range xs {
		if !figure.IsFinite(x) {
			continue
		}
		if x = max(-farthest, min(x, farthest)); !e.any {
			*e = extent{x, x, true}
		}
		e.low, e.high = min(e.low, x), max(e.high, x)
	}
}

// axis is a scale with its ticks chosen and written.
type axis struct {
	Style
	spec figure.Axis
	// low and high are the ends, as logarithms on a logarithmic axis.
	low, high float64
	// size is the largest value, whatever its sign.
	size float64
	// power is the power of ten that ticks are counted in, which the label names.
	power  int32
	ticks  []float64
	labels []string
}

var multiples = map[int32]string{3: "format.thousands", 6: "format.millions", 9: "format.billions", 12: "format.trillions"}

// axis covers an extent with about so many intervals.
func (s Style) axis(spec figure.Axis, e extent, intervals int) axis {
	a := axis{Style: s, spec: spec}
	if spec.Log && e.low > 0 {
		a.logarithmic(e, intervals)
	} else {
		a.spec.Log = false
		a.linear(e, intervals)
	}
	return a
}

// acrossAxis has as many ticks as there is room for side by side.
func (s Style) acrossAxis(spec figure.Axis, e extent, length float64) axis {
	for intervals := max(2, int(length/45)); ; intervals-- {
		a := s.axis(spec, e, intervals)
		if intervals == 1 || a.closest()*length >= widest(tickFont, a.labels)+2*gap {
			return a
		}
	}
}

// closest is the least share of the axis between two ticks.
func (a *axis) closest() float64 {
	least := 1.0
	for i := 1; i < len(a.ticks); i++ {
		least = min(least, a.share(a.ticks[i])-a.share(a.ticks[i-1]))
	}
	return least
}

func (a *axis) whole() bool {
	return a.spec.Kind == figure.KindCount || a.spec.Kind == figure.KindDate || a.spec.Kind == figure.KindMonth
}

func (a *axis) linear(e extent, intervals int) {
	size := max(math.Abs(e.low), math.Abs(e.high))
	switch a.size = size; {
	case size < 1/farthest:
		e.low, e.high = 0, 1
	case e.high-e.low > size*1e-9:
	case a.whole():
		e.low, e.high = e.low-max(1, size*1e-6), e.high+max(1, size*1e-6)
	default:
		e.low, e.high = e.low-size/10, e.high+size/10
	}
	multiple, exponent := niceStep((e.high - e.low) / float64(intervals))
	if a.whole() && exponent < 0 {
		multiple, exponent = 1, 0
	}
	step := float64(multiple) * math.Pow10(exponent)
	const slack = 1e-6
	first, last := math.Floor(e.low/step+slack), math.Ceil(e.high/step-slack)
	last = max(last, first+1)
	a.low, a.high = first*step, last*step
	// An end that would leave most of an interval empty stops near the data.
	if last-first > 2 && e.low-a.low > step*0.6 {
		a.low, first = e.low-step*0.1, first+1
	}
	if last-first > 2 && a.high-e.high > step*0.6 {
		a.high, last = e.high+step*0.1, last-1
	}
	if a.spec.Kind == figure.KindMoney && size >= 1e5 && size < 1e18 {
		a.power = min(int32(math.Log10(size/2))/3*3, 12)
	}
	for i := first; i <= last; i++ {
		a.tick(decimal.New(int64(i)*multiple, int32(exponent)), int32(-exponent))
	}
}

// niceStep is the least of 1, 2 and 5 times a power of ten that is about rough.
func niceStep(rough float64) (multiple int64, exponent int) {
	exponent = int(math.Floor(math.Log10(rough)))
	for _, multiple := range []int64{1, 2, 5} {
		if rough <= 1.2*float64(multiple)*math.Pow10(exponent) {
			return multiple, exponent
		}
	}
	return 1, exponent + 1
}

func (a *axis) logarithmic(e extent, intervals int) {
	low, high := math.Log10(max(e.low, 1/farthest)), math.Log10(max(e.high, 1/farthest))
	pad := max((high-low)*0.02, (1-(high-low))/2)
	a.low, a.high = low-pad, high+pad
	if a.spec.Kind == figure.KindMoney && low >= 3 && high >= 6 {
		a.power = min(int32(low)/3*3, 12)
	}
	multiples := []int64{1}
	if span := a.high - a.low; span < 1.5 || math.Floor(a.high) <= math.Ceil(a.low) || span*3 <= float64(intervals) {
		multiples = []int64{1, 2, 5}
	}
	every := stride(a.high-a.low, float64(intervals+1))
	for exponent := int(math.Floor(a.low)); exponent <= int(a.high); exponent++ {
		for _, multiple := range multiples {
			if at := float64(exponent) + math.Log10(float64(multiple)); at >= a.low && at <= a.high && exponent%every == 0 {
				a.tick(decimal.New(multiple, int32(exponent)), int32(-exponent))
			}
		}
	}
}

func (a *axis) tick(x decimal.Decimal, places int32) {
	a.ticks = append(a.ticks, x.InexactFloat64())
	a.labels = append(a.labels, a.writeTick(x, places))
}

// writeTick writes x, of which so many decimal places matter, in the axis' unit.
func (a *axis) writeTick(x decimal.Decimal, places int32) string {
	shift := -a.power
	switch inRange := x.Abs().LessThan(decimal.New(1, 6)); {
	case a.spec.Kind == figure.KindMonth && inRange && x.IsPositive():
		return a.Book.ShortMonth(calendar.Month(x.IntPart()))
	case a.spec.Kind == figure.KindDate && inRange && x.IsPositive():
		return a.Book.Write(figure.Date(calendar.Date(x.IntPart())))
	case a.spec.Kind == figure.KindCount && inRange && x.IsInteger():
		return a.Book.Write(figure.Count(int(x.IntPart())))
	case a.spec.Kind == figure.KindPercent:
		shift = 2
	}
	x = x.Shift(shift)
	var text string
	switch size := math.Abs(x.InexactFloat64()); {
	case size == 0:
		text = "0"
	case size < 1e-4 || size >= 1e10:
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x.InexactFloat64(), 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		text = strings.Replace(mantissa, ".", a.Book.DecimalMark(), 1) + "e" + strconv.Itoa(power)
	default:
		text = a.Book.Fixed(x, max(places-shift, 0))
	}
	if a.spec.Kind == figure.KindPercent {
		return a.Book.Say("format.percent", figure.Text(text))
	}
	return text
}

// writeValue writes a bar's or a cell's value to the third digit of the largest,
// or to its own first if that comes later.
func (a *axis) writeValue(x float64) string {
	if x == 0 {
		return a.writeTick(decimal.Zero, 0)
	}
	x = max(-farthest, min(x, farthest))
	first := func(x float64) int32 { return -int32(math.Floor(math.Log10(math.Abs(x)))) }
	places := first(x) + 2
	if !a.spec.Log {
		places = max(first(max(a.size, math.Abs(x)))+2, first(x))
	}
	if a.whole() && x == math.Trunc(x) && math.Abs(x) < 1e10 {
		places = 0
	}
	if math.Abs(x) < 1e10 {
		places = max(places, -a.power)
	}
	return a.writeTick(decimal.NewFromFloat(x).Round(places), places)
}

// title is the axis' label with its unit.
func (a *axis) title() string {
	var units []string
	if a.spec.Kind == figure.KindMoney {
		unit := a.Currency
		switch {
		case a.power > 0 && unit != "":
			unit = a.Book.Say(multiples[a.power], figure.Text(unit))
		case a.power > 0:
			unit = "× " + a.Book.Fixed(decimal.New(1, a.power), 0)
		}
		if unit != "" {
			units = append(units, unit)
		}
	}
	if a.spec.Log {
		units = append(units, a.Book.Say("report.chart.log"))
	}
	label, unit := a.write(a.spec.Label), strings.Join(units, ", ")
	if label == "" || unit == "" {
		return label + unit
	}
	return label + " (" + unit + ")"
}

// share is how far along the axis x lies, from 0 to 1.
func (a *axis) share(x float64) float64 {
	if a.spec.Log {
		x = math.Log10(max(x, 0))
	}
	return (max(a.low, min(x, a.high)) - a.low) / (a.high - a.low)
}

func (a *axis) x(plot canvas.Box, value float64) float64 { return plot.X + a.share(value)*plot.W }

func (a *axis) y(plot canvas.Box, value float64) float64 {
	return plot.Bottom() - a.share(value)*plot.H
}

// upAxis suits the ticks to a height, and says how wide they are with the label.
func (d *drawing) upAxis(spec figure.Axis, e extent, height float64) (axis, float64) {
	a := d.axis(spec, e, int(height/26))
	return a, float64(len(upTitle(a.title(), height)))*labelFont.Leading() + widest(tickFont, a.labels) + 2*gap
}

func upTitle(title string, height float64) []string {
	if title == "" {
		return nil
	}
	return labelFont.WrapAtMost(title, height, 3)
}

func (d *drawing) drawUpTitle(title string, plot canvas.Box) {
	for i, line := range upTitle(title, plot.H) {
		d.page.TextUp(d.left+labelFont.Size+float64(i)*labelFont.Leading(), plot.Y+plot.H/2, canvas.Centre, labelFont, line)
	}
}

func (d *drawing) drawUpAxis(a *axis, plot canvas.Box) {
	d.drawUpTitle(a.title(), plot)
	for i, tick := range a.ticks {
		y := a.y(plot, tick)
		d.page.Across(gridPen, plot.X, plot.Right(), y)
		d.page.Text(plot.X-gap, middle(y, tickFont), canvas.Right, tickFont, a.labels[i])
	}
}

// drawAcrossAxis leaves the drawing below the axis' label.
func (d *drawing) drawAcrossAxis(a *axis, plot canvas.Box) {
	d.page.Across(axisPen, plot.X, plot.Right(), plot.Bottom())
	d.y = plot.Bottom() + gap + 1
	free := d.left
	for i, tick := range a.ticks {
		x, width := a.x(plot, tick), tickFont.Width(a.labels[i])
		d.page.Down(axisPen, x, plot.Bottom(), plot.Bottom()+2.5)
		if start := max(d.left, min(x-width/2, d.right()-width)); start >= free {
			d.page.Text(start, d.y+tickFont.Size, canvas.Left, tickFont, a.labels[i])
			free = start + width + gap
		}
	}
	d.y += tickFont.Leading()
	d.acrossTitle(a.title(), plot)
}

func (d *drawing) acrossTitle(title string, plot canvas.Box) {
	if title != "" {
		d.y += 2
		d.lines(plot.X+plot.W/2, canvas.Centre, labelFont, labelFont.WrapAtMost(title, plot.W, 2))
	}
}
