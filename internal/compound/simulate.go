package compound

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"

	"regcap/internal/fault"
	"regcap/internal/random"
)

// The limits of a simulation.
const (
	mostPaths = 100_000_000
	// mostDraws is a quarter of an hour on a small machine.
	mostDraws = 1e12
	// mostInAPath keeps a path, which cannot be interrupted, to about a second.
	mostInAPath = 1e9
)

// checkSimulation refuses a number of paths, each with so many losses on
// average, that is too few to summarise or too many to finish.
func checkSimulation(paths int, losses float64) error {
	const remedy = "use fewer paths, or the method fft"
	switch {
	case paths < 2 || paths > mostPaths:
		return fault.New(fmt.Sprintf("%d paths are outside the limits of 2 and %d", paths, mostPaths), "choose a number between them")
	case losses > mostInAPath:
		return fault.New(fmt.Sprintf("%.6g losses in a path are over the limit of %v for a simulation", losses, mostInAPath), "use the method fft")
	case float64(paths)*losses > mostDraws:
		return fault.New(fmt.Sprintf("%d paths of %.6g losses are over the limit of %v losses in all", paths, losses, mostDraws), remedy)
	}
	return nil
}

// drawer draws one part's losses. A path's losses depend only on the key and
// the path's number, so they can be drawn again instead of being kept. It is
// safe for concurrent use.
type drawer struct {
	counter               *Counter
	sampler               *Sampler
	counts, losses, tails *random.Key
}

// newDrawer tabulates a part for drawing.
func newDrawer(part Part, key *random.Key) *drawer {
	return &drawer{NewCounter(part.Frequency), NewSampler(part.Severity), key.Sub("count"), key.Sub("loss"), key.Sub("tail")}
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// count is the number of a path's losses.
func (y *drawer) count(path int) int {
	stream := y.counts.Path(path)
	return y.counter.Draw(&stream)
}

// addTotals adds the total of path first+i to totals[i]. A total is the sum of
// the path's losses but for the order of rounding.
func (y *drawer) addTotals(totals []float64, first int) {
	work := scratches.Get().(*scratch)
	defer scratches.Put(work)
	// Counts drawn ahead let the processor overlap their long waits.
	var counts [64]int
	for batch := range slices.Chunk(totals, len(counts)) {
		for i := range batch {
			counts[i] = y.count(first + i)
		}
		for i, count := range counts[:len(batch)] {
			var sum float64
			for done := 0; done < count; done += chunk {
				sum += y.sampler.fill(work, y.losses, y.tails, first+i, done, min(chunk, count-done))
			}
			batch[i] += sum
		}
		first += len(batch)
	}
}

// Totals simulates the parts' total on each path, drawing every loss, on all
// cores. Part i draws from key.Sub of i in decimal.
func Totals(ctx context.Context, parts []Part, key *random.Key, paths int) ([]float64, error) {
	const lossesInABlock = 4e6
	var count float64
	for _, part := range parts {
		count += part.Frequency.Mean()
	}
	if err := checkSimulation(paths, count); err != nil {
		return nil, err
	}
	years := make([]*drawer, len(parts))
	err := random.Each(ctx, "", len(parts), func(i int) { years[i] = newDrawer(parts[i], key.Sub(strconv.Itoa(i))) })
	if err != nil {
		return nil, err
	}
	totals := make([]float64, paths)
	job := random.Job{Task: "simulating", Paths: paths, Block: int(min(max(lossesInABlock/count, 1), 4096))}
	err = random.Run(ctx, job, func() func(random.Block) {
		return func(b random.Block) {
			for _, y := range years {
				y.addTotals(totals[b.First:b.End], b.First)
			}
		}
	})
	return totals, err
}

// simulate is Compute by mc, and gives the simulated totals too. The mean is
// the sample's, and so a check on the formulas.
func simulate(ctx context.Context, parts []Part, levels []float64, options Options) (Result, []float64, error) {
	t, err := newTotal(parts, levels, DefaultTolerance)
	if err != nil {
		return Result{}, nil, err
	}
	totals, err := Totals(ctx, parts, random.NewKey(options.Seed, options.Risk), cmp.Or(options.Paths, DefaultPaths))
	if err != nil {
		return Result{}, nil, err
	}
	result := Summarise(totals, levels...)
	switch {
	case slices.ContainsFunc(result.Levels, func(m Measures) bool { return !(m.VaR.Value+m.VaR.Error < widest) }):
		return Result{}, nil, errOutOfRange
	case math.IsInf(t.mean, 1):
		result.withoutMean()
	case slices.ContainsFunc(t.parts, func(p Part) bool { return math.IsInf(p.Severity.Variance(), 1) }):
		result.withoutVariance()
	}
	return result, totals, nil
}
