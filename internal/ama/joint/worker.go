package joint

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/compound"
	"regcap/internal/copula"
)

// A batch is simulated in rounds, and years are ranked within their round.
// That bounds the memory whatever the number of paths.
const (
	longestRound   = 1 << 16
	shortestRound  = 1 << 14
	roundUnitYears = 3 << 19
	// batchStride keeps the batches' path numbers apart.
	batchStride = 1 << 24
	// Between checks for cancellation.
	checkEvery = 64
)

// worker simulates batches, one round at a time.
type worker struct {
	*simulation
	sampler *copula.Sampler
	// batch is the one in hand, first the number of the round's first path, and
	// n the round's length.
	batch, first, n int

	// sums has each path's gross total, and offsets, for each outcome, what the
	// cover in the tabulated laws adds to it.
	sums    []float64
	offsets [][]float64
	// For each drawn unit: the copula's draw on each path, the gross total of
	// each year, and the year that each path takes.
	levels [][]float32
	years  [][]float64
	yearOf [][]int32
	// touches has, for each source, each year's claims.
	touches     [][]touched
	shockCounts [][]int32
	// columns has each unit's total on each path, for the allocation.
	columns [][]float32

	scratch
	ranker
	byLevel, byTotal []int32
	ledger
}

func grid[T any](rows, columns int) [][]T {
	all := make([][]T, rows)
	for i := range all {
		all[i] = make([]T, columns)
	}
	return all
}

func (s *simulation) newWorker() *worker {
	drawn := len(s.drawnUnits)
	longest := max(shortestRound, min(roundUnitYears/max(drawn, 1), longestRound))
	rounds := (s.paths/batches + longest - 1) / longest
	size := (s.paths/batches + rounds*copula.BlockPaths - 1) / (rounds * copula.BlockPaths) * copula.BlockPaths
	w := &worker{
		simulation: s, sampler: s.copula.Sampler(s.key.Sub("copula"), s.names),
		sums: make([]float64, size), offsets: grid[float64](len(s.outcomes), size),
		levels: grid[float32](drawn, size), years: grid[float64](drawn, size), yearOf: grid[int32](drawn, size),
		touches: grid[touched](len(s.sources), size), byLevel: make([]int32, size), byTotal: make([]int32, size),
		ledger: s.newLedger(),
	}
	if s.allocate {
		w.columns = grid[float32](len(s.names), size)
	}
	return w
}

func (w *worker) runBatch(ctx context.Context, batch int) {
	w.batch = batch
	for _, byContract := range w.paidTo {
		for c := range byContract {
			byContract[c][batch] = make([]float64, len(w.drawnUnits))
		}
	}
	for done := 0; done < w.paths/batches; done += w.n {
		w.first, w.n = batch*batchStride+done, min(len(w.sums), w.paths/batches-done)
		w.drawTabulated()
		w.drawYears(ctx)
		if ctx.Err() != nil {
			return
		}
		w.join()
		w.total[batch].add(w.sums[:w.n])
		if w.allocate && done == 0 {
			w.keepWorst()
		}
		w.settle(ctx)
	}
}

// drawTabulated draws the copula, and from it the tabulated units' totals.
func (w *worker) drawTabulated() {
	clear(w.sums)
	for _, offsets := range w.offsets {
		clear(offsets)
	}
	var gross, change [copula.BlockPaths]float64
	for start := 0; start < w.n; start += copula.BlockPaths {
		place := 0
		for unit, levels := range w.sampler.Block((w.first + start) / copula.BlockPaths) {
			if w.drawn[unit] {
				narrow(w.levels[place][start:], levels)
				place++
				continue
			}
			quantiles(w.gross[unit].tabulated, levels, gross[:])
			floats.Add(w.sums[start:][:len(gross)], gross[:])
			if w.allocate {
				narrow(w.columns[unit][start:], gross[:])
			}
			var last *margin
			for i, o := range w.outcomes {
				net := o.margins[unit]
				if net == w.gross[unit] {
					continue
				}
				if net != last {
					quantiles(net.tabulated, levels, change[:])
					floats.Sub(change[:], gross[:])
					last = net
				}
				floats.Add(w.offsets[i][start:][:len(change)], change[:])
			}
		}
	}
}

func quantiles(law *compound.Law, levels, out []float64) {
	for i, u := range levels {
		out[i] = law.Quantile(u)
	}
}

func narrow(to []float32, from []float64) {
	for i, x := range from {
		to[i] = float32(x)
	}
}

// drawYears simulates each drawn unit's years, with no regard to the copula.
func (w *worker) drawYears(ctx context.Context) {
	w.shockCounts = w.drawShocks(w.shockCounts, w.first, w.n)
	for _, years := range w.years {
		clear(years)
	}
	for i, src := range w.sources {
		years, touches := w.years[src.unit], w.touches[i]
		for year := range w.n {
			if year%checkEvery == 0 && ctx.Err() != nil {
				return
			}
			var total float64
			total, touches[year] = src.year(&w.scratch, w.first+year, w.shockCounts, year)
			years[year] += total
		}
	}
}

// join gives each path the year whose rank is that of the copula's draw.
func (w *worker) join() {
	asDrawn := len(w.names) == 1 || w.copula.Family() == copula.Independent
	for place, years := range w.years {
		yearOf := w.yearOf[place][:w.n]
		if asDrawn {
			for path := range yearOf {
				yearOf[path] = int32(path)
			}
		} else {
			ascending(&w.ranker, years[:w.n], w.byTotal)
			ascending(&w.ranker, w.levels[place][:w.n], w.byLevel)
			for rank, path := range w.byLevel[:w.n] {
				yearOf[path] = w.byTotal[rank]
			}
		}
		for path, year := range yearOf {
			w.sums[path] += years[year]
			if w.allocate {
				w.columns[w.drawnUnits[place]][path] = float32(years[year])
			}
		}
		if w.byUnit {
			w.unitTotals[place][w.batch].add(years[:w.n])
		}
	}
}

// keepWorst keeps the units' parts of the paths that may lie beyond the VaR.
func (w *worker) keepWorst() {
	const most = 1000
	kept := &w.worst[w.batch]
	for path, total := range w.sums[:w.n] {
		if total >= w.total[w.batch].floor && len(*kept) < most {
			year := worstYear{total, make([]float32, len(w.columns))}
			for unit, column := range w.columns {
				year.units[unit] = column[path]
			}
			*kept = append(*kept, year)
		}
	}
}
