package compound

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"regcap/internal/figure"
)

// Law is the whole law of a total, tabulated. It is safe for concurrent use.
type Law struct {
	// Findings say where the table is less exact than was asked.
	Findings []figure.Finding

	mean float64
	// knots rise in x and fall in survival, and are joined by straight lines.
	knots []knot
	// rows speed up the inverse: those of the upper half, then of the lower.
	rows [2][lawOctaves << lawBits]lawRow
}

type knot struct{ x, survival float64 }

const (
	// farTail is where the transform hands over to extrapolation, as a share of
	// the chance of any loss.
	farTail = 1e-9
	// The tolerance is leniency times looser where a probability is under outerTail.
	outerTail, leniency = 1e-4, 10
	// lawPoints bounds the grids of a law, of which there may be a dozen.
	lawPoints = 1 << 18
)

// NewLaw tabulates the law of the parts' total. Its quantiles are within the
// tolerance (0.01% if that is zero), or below the median within that share of
// the median. The tolerance is ten times looser in the outer 0.01% at either
// end and near atoms, and beyond 1 - 1e-9 the tail is extrapolated. Report figures
// from Compute, which gives each its error.
func NewLaw(ctx context.Context, parts []Part, tolerance float64) (*Law, error) {
	tolerance = cmp.Or(tolerance, DefaultTolerance)
	t, err := newTotal(parts, nil, tolerance)
	if err != nil {
		return nil, err
	}
	law := &Law{mean: t.mean, knots: []knot{{0, 0}}}
	if t.positive > 1e-18 {
		if err := law.tabulate(ctx, t, tolerance); err != nil {
			return nil, err
		}
	}
	law.index(tolerance)
	return law, nil
}

// Mean is +Inf where there is none.
func (l *Law) Mean() float64 { return l.mean }

// CDF is P(S <= x).
func (l *Law) CDF(x float64) float64 { return 1 - l.Survival(x) }

// Survival is P(S > x).
func (l *Law) Survival(x float64) float64 {
	i := sort.Search(len(l.knots), func(i int) bool { return l.knots[i].x > x })
	switch i {
	case 0:
		return 1
	case len(l.knots):
		return 0
	}
	a, b := l.knots[i-1], l.knots[i]
	return a.survival + (b.survival-a.survival)*((x-a.x)/(b.x-a.x))
}

// search is InverseSurvival from the knots, of which the answer needs those
// from first to last.
func (l *Law) search(s float64, first, last int) (x float64, at int) {
	for first < last {
		if middle := (first + last) / 2; l.knots[middle].survival <= s {
			last = middle
		} else {
			first = middle + 1
		}
	}
	b := l.knots[first]
	if first == 0 || b.survival > s {
		return b.x, first
	}
	a := l.knots[first-1]
	return a.x + (b.x-a.x)*((a.survival-s)/(a.survival-b.survival)), first
}

// The inverse has a row for each value of the exponent and the first bits of
// the mantissa of the nearer tail's probability, from 1/2 downwards.
const (
	lawOctaves = 14
	lawBits    = 7
	lawShift   = 52 - lawBits
	lawFirst   = (1023 - 1 - lawOctaves) << lawBits
)

// lawRow is a straight line, unless it is curved and the knots must be searched.
type lawRow struct {
	x, slope    float64
	first, last int32
	curved      bool
}

// Quantile is the smallest x with CDF(x) >= p. It takes a few nanoseconds.
func (l *Law) Quantile(p float64) float64 { return l.invert(p, 1-p) }

// InverseSurvival is Quantile(1-s), with its digits in the far tail.
func (l *Law) InverseSurvival(s float64) float64 { return l.invert(1-s, s) }

func (l *Law) invert(p, s float64) float64 {
	// The sign of p-s picks the half, with no branch for the processor to guess.
	lower := math.Float64bits(p-s) >> 63
	bits := math.Float64bits(p)&-lower | math.Float64bits(s)&(lower-1)
	first, last := 0, len(l.knots)-1
	if i := bits>>lawShift - lawFirst; i < lawOctaves<<lawBits {
		row := &l.rows[lower][i]
		if !row.curved {
			return row.x + float64(row.slope*float64(int64(bits&(1<<lawShift-1))))
		}
		first, last = int(row.first), int(row.last)
	}
	x, _ := l.search(s, first, last)
	return x
}

func (l *Law) index(tolerance float64) {
	for half := range l.rows {
		survivalAt := func(row int) float64 {
			tail := math.Float64frombits(uint64(lawFirst+row) << lawShift)
			return [2]float64{tail, 1 - tail}[half]
		}
		s0 := survivalAt(0)
		x0, k0 := l.search(s0, 0, len(l.knots)-1)
		for i := range l.rows[half] {
			s1 := survivalAt(i + 1)
			x1, k1 := l.search(s1, 0, len(l.knots)-1)
			row := lawRow{x: x0, slope: (x1 - x0) / (1 << lawShift), first: int32(min(k0, k1)), last: int32(max(k0, k1))}
			for k := row.first; k < row.last && !row.curved; k++ {
				at := l.knots[k]
				onLine := x0 + (x1-x0)*(at.survival-s0)/(s1-s0)
				row.curved = math.Abs(onLine-at.x) > tolerance/4*at.x || at.survival == l.knots[k+1].survival
			}
			l.rows[half][i] = row
			s0, x0, k0 = s1, x1, k1
		}
	}
}

func (l *Law) tabulate(ctx context.Context, t *total, tolerance float64) error {
	far := farTail * max(t.positive, 1e-3)
	far = min(far, t.positive/100)
	exact, err := t.exactly(ctx, byTransform, far, lawPoints)
	if err != nil {
		return err
	}
	if exact != nil {
		l.knots = exact.steps(far)
		return nil
	}
	if err := l.descend(ctx, t, far, tolerance); err != nil {
		return err
	}
	l.extrapolate(t)
	return nil
}

// steps are the knots of a law that lies on the lattice. The last takes what
// is beyond the tail.
func (c *curve) steps(tail float64) []knot {
	var knots []knot
	above, last := 1.0, c.first(tail)
	for k, s := range c.survival[:last+1] {
		if k == last {
			s = 0
		}
		if above-s > 10*(c.doubt(k)-c.wrapped) || k == last {
			// Rounding makes 3 x 0.1 the 0.3 that a caller will ask about.
			x := figure.Round(c.node(k), 13)
			knots = append(knots, knot{x, above}, knot{x, max(s-c.doubt(k)-tie, 0)})
			above = knots[len(knots)-1].survival
		}
	}
	return knots
}

// descend works from the far tail to the lowest totals. One grid cannot serve
// both ends of a heavy tail, so each is used for as far down as it is good, and
// the next is fitted to where it gave out.
func (l *Law) descend(ctx context.Context, t *total, far, tolerance float64) error {
	method := byTransform
	method.mostPoints = lawPoints
	probes := probesFrom(far, t.positive)
	spiky := slices.ContainsFunc(t.parts, func(p Part) bool {
		atoms := p.Severity.Atoms()
		return len(atoms) > 0 && atoms[len(atoms)-1].X > 0
	})
	var scale, worst float64
	goalAt := func(i, count int) goal {
		g := goal{tails: probes[i : i+count], tolerance: tolerance, scale: scale, lenient: spiky}
		if s := probes[i+count-1]; s < outerTail*t.positive || s > (1-outerTail)*t.positive {
			g.tolerance, g.lenient = leniency*tolerance, false
		}
		return g
	}
	l.knots = nil
	next := t.firstGrid(far, tolerance)
	for i := 0; i < len(probes)-1; {
		g := goalAt(i, min(3, len(probes)-i))
		n, err := t.refine(ctx, method, g, next)
		if err != nil {
			return err
		}
		reached := max(g.miss(n), 1)
		if reached > 1 {
			worst = max(worst, reached*g.tolerance)
		}
		top := probes[i]
		for i += len(g.tails) - 1; i+1 < len(probes); i++ {
			if scale == 0 && probes[i] > t.positive/2 {
				scale = n[0].quantile(probes[i]).Value
			}
			if goalAt(i+1, 1).miss(n) > reached {
				break
			}
		}
		bottom := probes[i]
		if i == len(probes)-1 {
			bottom = t.positive
		}
		l.knots = n[0].appendKnots(l.knots, top, bottom)
		next = grid{(n[2].quantile(probes[i]).Value - n[0].start) / aimedFill, max(len(n[0].survival), 1024)}
		next.width = max(next.width, n[2].step)
	}
	if t.positive < 1 {
		l.knots = append(l.knots, knot{0, t.positive})
	}
	slices.Reverse(l.knots)
	if worst > 0 {
		l.Findings = append(l.Findings, figure.Warning("tolerance-not-met",
			figure.Say("compound.law_tolerance_not_met", roughly(worst), figure.Percent(tolerance))))
	}
	return nil
}

// probesFrom gives rising survival probabilities, evenly spaced in the
// logarithm of the odds among the years with a loss.
func probesFrom(far, positive float64) []float64 {
	const spacing, lowest = 0.5, 1e-6
	var probes []float64
	for odds := far / (positive - far); odds < 1/lowest; odds *= math.Exp(spacing) {
		probes = append(probes, positive*odds/(1+odds))
	}
	return probes
}

// appendKnots adds, in falling order of x, the part of the curve between two
// survival probabilities. Knots that a straight line would pass are left out.
func (c *curve) appendKnots(knots []knot, top, bottom float64) []knot {
	anchor := knot{c.quantile(top).Value, top}
	if len(knots) > 0 {
		anchor.x = min(anchor.x, knots[len(knots)-1].x)
	}
	knots = append(knots, anchor)
	previous := anchor
	// Lines from the anchor with a slope in this range pass every knot since.
	gentlest, steepest := math.Inf(-1), math.Inf(1)
	add := func(next knot) {
		next = knot{min(next.x, previous.x), max(next.survival, previous.survival)}
		rise := next.survival - anchor.survival
		if slope := (anchor.x - next.x) / rise; rise > 0 && (slope < gentlest || slope > steepest || previous.survival == anchor.survival && previous != anchor) {
			anchor, gentlest, steepest = previous, math.Inf(-1), math.Inf(1)
			knots = append(knots, anchor)
			rise = next.survival - anchor.survival
		}
		if slack := min(c.step/50, 1e-5*next.x); rise > 0 {
			gentlest, steepest = max(gentlest, (anchor.x-next.x-slack)/rise), min(steepest, (anchor.x-next.x+slack)/rise)
		}
		previous = next
	}
	last := c.first(bottom)
	for k := c.first(top) - 1; k >= last; k-- {
		add(knot{c.node(k) + c.step/2, min(c.survival[k], bottom)})
	}
	add(knot{c.quantile(bottom).Value, bottom})
	return append(knots, previous)
}

// extrapolate continues the tail at the faster of two paces: that of the
// largest single loss, and the exponential one of the last decade.
func (l *Law) extrapolate(t *total) {
	end := l.knots[len(l.knots)-1]
	decade, _ := l.search(10*end.survival, 0, len(l.knots)-1)
	single := func(s float64) (x float64) {
		for _, part := range t.parts {
			x = max(x, part.Severity.InverseSurvival(min(s/part.Frequency.Mean(), 1)))
		}
		return min(x, widest)
	}
	base := single(end.survival)
	for s := 0.9 * end.survival; s > 1e-18; s *= 0.9 {
		l.knots = append(l.knots, knot{end.x + max(single(s)-base, (end.x-decade)*math.Log10(end.survival/s)), s})
	}
}
