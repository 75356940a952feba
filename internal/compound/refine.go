package compound

import (
	"context"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/dist"
	"regcap/internal/fault"
)

// gridMethod finds the law of a total on a lattice.
type gridMethod struct {
	// solve fills in the curve's survival function and its doubts.
	solve      func(ctx context.Context, t *total, cells [][]float64, c *curve) error
	mostPoints int
	// slides is set if the window may start above zero.
	slides bool
}

// grid is the width of a window, and its number of points, a power of two.
type grid struct {
	width  float64
	points int
}

// goal is what a grid must be good for.
type goal struct {
	// tails are survival probabilities, the smallest first.
	tails     []float64
	tolerance float64
	// scale, if larger than a quantile, is what the tolerance is a share of.
	scale   float64
	withTCE bool
	grain   grain
	// lenient allows more error at an atom, which only a very fine grid pins down.
	lenient bool
}

// quantile is the nest's, with an error no smaller than the grain allows.
func (g goal) quantile(n nest, tail float64) Estimate {
	q := n.quantile(tail)
	q.Error = max(q.Error, g.grain.hidden(n[0].step))
	return q
}

func (g goal) tce(n nest, tail float64) Estimate {
	tce := n.tce(tail)
	tce.Error = max(tce.Error, g.grain.hidden(n[0].step))
	return tce
}

// roundedOut reports whether rounding, which no finer step would lessen, is
// most of an error that is too large.
func (g goal) roundedOut(n nest) bool {
	tail := g.tails[0]
	ruled := func(floor, all Estimate) bool {
		return floor.Error > max(g.tolerance*max(all.Value, g.scale), all.Error/2)
	}
	return ruled(n[0].quantile(tail), n.quantile(tail)) || g.withTCE && ruled(n[0].tce(tail), n.tce(tail))
}

// miss is the largest error as a multiple of what is allowed.
func (g goal) miss(n nest) float64 {
	var worst float64
	for _, tail := range g.tails {
		q := g.quantile(n, tail)
		if rough, _ := n[0].roughness(tail); g.lenient && rough > n[0].step/20 && q.Error < 4*n[0].step {
			q.Error /= leniency
		}
		worst = max(worst, Estimate{max(q.Value, g.scale), q.Error}.share())
		if g.withTCE {
			worst = max(worst, g.tce(n, tail).share())
		}
	}
	return worst / g.tolerance
}

const (
	fewestPoints = 256
	// aimedFill is the share of a window at which its quantile should fall.
	aimedFill = 0.7
	// The widths for which the arithmetic neither overflows nor underflows.
	narrowest, widest = 1e-290, 1e290
	// mostCells bounds the memory of a total with many parts.
	mostCells = 1 << 24
)

var errOutOfRange = fault.New("the total at this level is beyond the limits of 1e-290 and 1e290, within which it can be computed",
	"check the severity's parameters")

// firstGrid guesses the quantile: one large loss on top of a busy year.
func (t *total) firstGrid(tail, tolerance float64) grid {
	var largest, body, variance float64
	for _, part := range t.parts {
		largest = max(largest, part.Severity.InverseSurvival(min(tail/part.Frequency.Mean(), part.Severity.Survival(0)/2)))
	}
	largest = min(max(largest, narrowest), widest)
	for _, part := range t.parts {
		mean := dist.LimitedMean(part.Severity, largest) / largest
		body += part.Frequency.Mean() * mean
		variance += part.Frequency.Variance() * mean * mean
	}
	width := largest * (1 + body + math.Sqrt(-2*math.Log(tail)*variance)) / aimedFill
	return grid{min(width, widest), max(fewestPoints, min(powerOfTwo(0.05/tolerance), 512))}
}

func powerOfTwo(atLeast float64) int {
	return 1 << bits.Len(uint(math.Ceil(min(max(atLeast, 1), 1<<30)))-1)
}

// refine moves the window until it holds the quantile well, and shortens the
// step until the goal is met. If it cannot be, the best attempt is returned.
func (t *total) refine(ctx context.Context, method gridMethod, g goal, next grid) (nest, error) {
	const mostAttempts = 200
	most := min(method.mostPoints, powerOfTwo(float64(mostCells/len(t.parts))))
	var best nest
	bestMiss, lastPoints := math.Inf(1), 0
	for range mostAttempts {
		now := next
		if !(now.width >= narrowest && now.width <= widest) {
			break
		}
		n, err := t.solveNest(ctx, method, now, g.tails[0])
		if err != nil {
			return nest{}, err
		}
		least, fill := n.fills(g.tails[0])
		if fill > 0.9 {
			next.width *= 2
			if best[0] == nil {
				next.width *= 2
			}
			continue
		}
		next.width = now.width * fill / aimedFill
		if least < 0.12 && fill < 0.5 {
			continue
		}
		miss := g.miss(n)
		if miss < bestMiss {
			best, bestMiss = n, miss
		}
		if miss <= 1 || now.points == most && (fill > 0.55 || lastPoints == most) || fill > 0.55 && g.roundedOut(n) {
			break
		}
		lastPoints = now.points
		// The error falls with the square of the step, at best.
		finer := min(max(1.1*math.Sqrt(miss), 1.3), 16)
		next.points = min(max(powerOfTwo(float64(now.points)*finer*fill/aimedFill), fewestPoints), most)
	}
	if best[0] == nil {
		return nest{}, errOutOfRange
	}
	return best, nil
}

// fills are the least and the greatest share of the window at which the curves
// reach the tail.
func (n nest) fills(tail float64) (least, greatest float64) {
	least = 1
	for _, c := range n {
		share := float64(c.first(tail)+1) / float64(len(c.survival))
		least, greatest = min(least, share), max(greatest, share)
	}
	return least, greatest
}

func (t *total) solveNest(ctx context.Context, method gridMethod, g grid, tail float64) (nest, error) {
	var n nest
	var cells [len(n)][][]float64
	shape := curve{step: g.width / float64(g.points), tail: tail, fill: aimedFill, before: t.positive}
	cells[0], shape.mean = t.discretise(shape.step, g.points)
	cells[1] = coarsen(cells[0])
	cells[2] = coarsen(cells[1])
	if method.slides {
		// The coarsest law is the most spread, so its floor serves all three.
		shape.start = t.floor(cells[2], 4*shape.step)
	}
	for i := range n {
		n[i] = new(shape)
		if err := method.solve(ctx, t, cells[i], n[i]); err != nil {
			return nest{}, err
		}
		shape.step *= 2
	}
	return n, nil
}

// discretise gives each part's cells, and the mean of the total that they make.
func (t *total) discretise(step float64, points int) (cells [][]float64, mean float64) {
	for _, part := range t.parts {
		own := cellsOf(part.Severity, step, points)
		cells = append(cells, own)
		mean += part.Frequency.Mean() * (step*floats.SumCompensated(own) + dist.StopLoss(part.Severity, step*float64(points)))
	}
	return cells, mean
}
