package reserve

import (
	"context"
	"math"

	"regcap/internal/figure"
	"regcap/internal/random"
)

// collapsedDivisor is the share of its fitted value below which a resampled
// divisor makes a replication explode. A factor is a ratio, and a ratio whose
// divisor may reach zero has neither mean nor variance.
const collapsedDivisor = 0.1

// resampler draws pseudo-triangles about the chain ladder's fit. Variance goes
// with the size of the fitted value, so negative ones are ordinary.
type resampler struct {
	*ladder
	// means and spreads hold the observed cells, row after row.
	means, spreads []float64
	pool           []float64
	scale          float64
	// expected is the fitted divisor of each factor that could explode, or zero.
	expected []float64
	// unfitted counts payments in cells whose fitted value is zero.
	unfitted int
}

// newResampler prepares the bootstrap, or says why there is none.
func newResampler(l *ladder) (*resampler, figure.Value) {
	fitted, exists := l.fitted()
	if !exists {
		return nil, figure.Say("reserve.finding.bootstrap_zero_factor")
	}
	r := &resampler{ladder: l, expected: make([]float64, len(l.factors))}
	for i, row := range fitted {
		level := 0.0
		for j, mean := range row {
			r.means, r.spreads = append(r.means, mean), append(r.spreads, math.Sqrt(math.Abs(mean)))
			if mean == 0 && l.cells[i][j] != 0 {
				r.unfitted++
			}
			if j > 0 && l.factors[j-1] != 1 {
				r.expected[j-1] += level
			}
			level += mean
		}
	}
	for j, expected := range r.expected {
		switch {
		case !l.needs(j):
			r.expected[j] = 0
		case expected == 0 && l.factors[j] != 1:
			return nil, figure.Say("reserve.finding.bootstrap_zero_factor")
		}
	}
	free, freedom := freeCells(fitted)
	if freedom < 1 {
		return nil, figure.Say("reserve.finding.bootstrap_saturated")
	}
	r.gather(fitted, free, freedom)
	if r.scale == 0 && r.unfitted > 0 {
		return nil, figure.Say("reserve.finding.bootstrap_unfitted")
	}
	return r, figure.Value{}
}

// freeCells marks the cells whose residual is not zero by construction, and
// counts the degrees of freedom. Rows and columns fitted as zero carry neither
// data nor parameters, and a cell alone in its row or column is its own fit.
func freeCells(fitted [][]float64) (free [][]bool, freedom int) {
	inRow, inColumn := make([]int, len(fitted)), make([]int, len(fitted[0]))
	for i, row := range fitted {
		free = append(free, make([]bool, len(row)))
		for j, mean := range row {
			if free[i][j] = mean != 0; free[i][j] {
				inRow[i]++
				inColumn[j]++
			}
		}
	}
	for pruned := true; pruned; {
		pruned = false
		for i, row := range free {
			for j := range row {
				if row[j] && (inRow[i] == 1 || inColumn[j] == 1) {
					row[j], pruned = false, true
					inRow[i]--
					inColumn[j]--
				}
			}
		}
	}
	parameters := -1
	for _, n := range inRow {
		freedom, parameters = freedom+n, parameters+min(n, 1)
	}
	for _, n := range inColumn {
		parameters += min(n, 1)
	}
	return free, freedom - max(parameters, 0)
}

func (r *resampler) gather(fitted [][]float64, free [][]bool, freedom int) {
	var total, squares float64
	for i, row := range fitted {
		for j, mean := range row {
			if free[i][j] {
				residual := (r.cells[i][j] - mean) / math.Sqrt(math.Abs(mean))
				r.pool = append(r.pool, residual)
				total, squares = total+residual, squares+residual*residual
			}
		}
	}
	r.scale = withoutRounding(squares, r.ladder) / float64(freedom)
	kept := float64(len(r.pool))
	for k := range r.pool {
		if r.pool[k] = (r.pool[k] - total/kept) * math.Sqrt(kept/float64(freedom)); r.scale == 0 {
			r.pool[k] = 0
		}
	}
}

// replications are the bootstrap's outcomes, without those that exploded.
type replications struct {
	// totals[v] is each replication's payments, weighted by the v-th weights.
	totals   [][]float64
	exploded int
	// originErrors is the standard deviation of each origin's payments.
	originErrors []float64
}

// moments sums an origin's refitted reserve less the chain ladder's, its
// square, and the size of its payments, which gives the process variance.
type moments struct{ gap, squares, size float64 }

// run bootstraps once, and values every replication under each of the weights,
// which go by future period.
func (r *resampler) run(ctx context.Context, key *random.Key, count int, weights [][]float64) (*replications, error) {
	out := &replications{totals: make([][]float64, len(weights))}
	for v := range weights {
		out.totals[v] = make([]float64, count)
	}
	job := random.Job{Task: "bootstrap", Paths: count, Block: 256}
	sums, sound := make([][]moments, job.Blocks()), make([]bool, count)
	err := random.Run(ctx, job, func() func(random.Block) {
		w := r.newWorker()
		return func(b random.Block) {
			sums[b.Index] = make([]moments, len(r.origins))
			for path := b.First; path < b.End; path++ {
				stream := key.Path(path)
				if sound[path] = w.refit(&stream); !sound[path] {
					continue
				}
				for period, paid := range w.pay(&stream, sums[b.Index]) {
					for v := range weights {
						out.totals[v][path] += paid * weights[v][period]
					}
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	out.keep(sound)
	out.originErrors = r.originErrors(sums, count-out.exploded)
	return out, nil
}

func (out *replications) keep(sound []bool) {
	for v, totals := range out.totals {
		kept := totals[:0]
		for path, total := range totals {
			if sound[path] {
				kept = append(kept, total)
			}
		}
		out.totals[v], out.exploded = kept, len(totals)-len(kept)
	}
}

func (r *resampler) originErrors(blocks [][]moments, count int) []float64 {
	errors, n := make([]float64, len(r.origins)), float64(count)
	for i := range errors {
		var all moments
		for _, block := range blocks {
			all = moments{all.gap + block[i].gap, all.squares + block[i].squares, all.size + block[i].size}
		}
		if r.scale > 0 {
			errors[i] = math.Sqrt(max(all.squares-all.gap*all.gap/n, 0)/(n-1) + r.scale*all.size/n)
		}
	}
	return errors
}

// worker is one goroutine's scratch space.
type worker struct {
	*resampler
	words []uint64
	// growth is each factor less 1, the tail factor last; below is its divisor.
	growth, below []float64
	// levels is each origin's cumulative amount paid; reserves is the chain ladder's.
	levels, reserves []float64
	// gains and refunds are the expected payments of each sign by period.
	gains, refunds []float64
}

func (r *resampler) newWorker() *worker {
	width, height := len(r.developments), len(r.origins)
	w := &worker{
		resampler: r, words: make([]uint64, (len(r.means)+1)/2),
		growth: make([]float64, width), below: make([]float64, width),
		levels: make([]float64, height), reserves: make([]float64, height),
		gains: make([]float64, r.horizon()), refunds: make([]float64, r.horizon()),
	}
	for i := range w.reserves {
		w.reserves[i] = r.reserve(i)
	}
	return w
}

// refit draws a pseudo-triangle and estimates its factors. It reports false if
// a divisor collapsed.
func (w *worker) refit(stream *random.Stream) bool {
	stream.Fill(w.words)
	growth, below, size := w.growth, w.below, uint64(len(w.pool))
	clear(growth)
	clear(below)
	cell := 0
	for i, row := range w.cells {
		level := 0.0
		for j := range row {
			half := uint64(uint32(w.words[cell>>1] >> (32 * (cell & 1))))
			x := w.means[cell] + w.spreads[cell]*w.pool[half*size>>32]
			if cell++; j > 0 {
				growth[j-1] += x
				below[j-1] += level
			}
			if level += x; j < w.paidTo(i) {
				w.levels[i] = level
			}
		}
	}
	for j, expected := range w.expected {
		switch {
		case expected == 0:
			growth[j] = 0
		case below[j]/expected < collapsedDivisor:
			return false
		default:
			growth[j] /= below[j]
		}
	}
	growth[len(w.expected)] = w.tailFactor - 1
	return true
}

// pay projects the refitted factors and adds process noise. Gamma variables of
// one scale add up, so a period needs one draw for each sign, not one a cell.
func (w *worker) pay(stream *random.Stream, sums []moments) []float64 {
	clear(w.gains)
	clear(w.refunds)
	for i, level := range w.levels {
		var reserve, size float64
		for j := w.paidTo(i); j <= len(w.growth); j++ {
			x := level * w.growth[j-1]
			if x > 0 {
				w.gains[w.due(i, j)] += x
			} else if x < 0 {
				w.refunds[w.due(i, j)] -= x
			}
			level, reserve, size = level+x, reserve+x, size+math.Abs(x)
		}
		gap := reserve - w.reserves[i]
		sums[i] = moments{sums[i].gap + gap, sums[i].squares + gap*gap, sums[i].size + size}
	}
	for period, gain := range w.gains {
		w.gains[period] = w.noisy(stream, gain) - w.noisy(stream, w.refunds[period])
	}
	return w.gains
}

func (w *worker) noisy(stream *random.Stream, mean float64) float64 {
	if mean == 0 || w.scale == 0 {
		return mean
	}
	return w.scale * stream.Gamma(mean/w.scale)
}
