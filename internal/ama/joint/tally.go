package joint

import (
	"cmp"
	"math"
	"slices"

	"regcap/internal/compound"
)

// Paths fall into independent batches. Leaving out one batch at a time gives
// the error of any figure, even of a difference of quantiles.
const (
	batches = 20
	// t95 is the two-sided 95% point of Student's t for that many batches.
	t95 = 2.093
	z95 = 1.96
	// headPaths of each batch are kept whole, as a sample of the body.
	headPaths = 1024
)

// tally is what one batch keeps of a series: its sum, its first values and its
// largest ones.
type tally struct {
	paths, keep int
	sum, floor  float64
	head, top   []float64
}

func newTally(paths int, level float64) tally {
	beyond := float64(paths) * (1 - level)
	return tally{keep: int(beyond + 6*math.Sqrt(beyond) + 10), floor: math.Inf(-1)}
}

func (t *tally) add(values []float64) {
	t.head = append(t.head, values[:min(len(values), headPaths-len(t.head))]...)
	t.paths += len(values)
	// Batches lie side by side in memory, so writing to one for each value
	// would stall the other workers.
	sum := t.sum
	for _, x := range values {
		sum += x
		if x > t.floor {
			if t.top = append(t.top, x); len(t.top) == 2*t.keep {
				t.prune()
			}
		}
	}
	t.sum = sum
}

func (t *tally) prune() {
	if len(t.top) > t.keep {
		slices.Sort(t.top)
		t.top = t.top[:copy(t.top, t.top[len(t.top)-t.keep:])]
		t.floor = t.top[0]
	}
}

// series is one simulated quantity.
type series [batches]tally

func newSeries(paths int, level float64) *series {
	s := new(series)
	for b := range s {
		s[b] = newTally(paths/batches, level)
	}
	return s
}

// replicated is a statistic of all paths, and of all but each batch.
type replicated struct {
	value   float64
	without [batches]float64
}

func (r replicated) less(other replicated) replicated {
	r.value -= other.value
	for b := range r.without {
		r.without[b] -= other.without[b]
	}
	return r
}

// estimate has the half-width of a 95% interval, by the grouped jackknife.
func (r replicated) estimate() estimate {
	mean, squares := 0.0, 0.0
	for _, x := range r.without {
		mean += (x - r.value) / batches
	}
	for _, x := range r.without {
		squares += (x - r.value - mean) * (x - r.value - mean)
	}
	return estimate{Value: r.value, Error: t95 * math.Sqrt(squares*(batches-1)/batches)}
}

// averaged is the mean of a quantity, from its sums over batches of one size.
func averaged(sums [batches]float64, paths int) replicated {
	var r replicated
	total := 0.0
	for _, sum := range sums {
		total += sum
	}
	for b, sum := range sums {
		r.without[b] = (total - sum) / float64(paths-paths/batches)
	}
	r.value = total / float64(paths)
	return r
}

func (s *series) paths() int { return batches * s[0].paths }

func (s *series) mean() replicated {
	var sums [batches]float64
	for b := range s {
		sums[b] = s[b].sum
	}
	return averaged(sums, s.paths())
}

// quantile gives the VaR twice: with its error from order statistics, and
// replicated for taking differences.
func (s *series) quantile(level float64) (estimate, replicated) {
	type entry struct {
		x     float64
		batch int
	}
	var top []entry
	for b := range s {
		for _, x := range s[b].top {
			top = append(top, entry{x, b})
		}
	}
	slices.SortFunc(top, func(a, b entry) int { return cmp.Compare(b.x, a.x) })
	n, fewer := s.paths(), s.paths()-s[0].paths
	above := n - 1 - compound.Rank(n, level)
	r := replicated{value: top[above].x}
	for b := range s {
		skip := fewer - 1 - compound.Rank(fewer, level)
		for _, e := range top {
			if e.batch != b {
				if r.without[b] = e.x; skip == 0 {
					break
				}
				skip--
			}
		}
	}
	spread := int(math.Ceil(z95 * math.Sqrt(float64(n)*level*(1-level))))
	width := top[max(above-spread, 0)].x - top[min(above+spread, len(top)-1)].x
	return estimate{Value: r.value, Error: width / 2}, r
}

// sample is the first paths of each batch.
func (s *series) sample() (values []float64) {
	for b := range s {
		values = append(values, s[b].head...)
	}
	return values
}

// ranker orders values that are not negative, by a radix sort on their first
// 24 bits of precision.
type ranker struct{ keys, spare []uint64 }

// ascending fills order with the places of the values, from the lowest up.
func ascending[T float32 | float64](r *ranker, values []T, order []int32) {
	const digitBits = 11
	var counts [3][1 << digitBits]int32
	keys, spare := slices.Grow(r.keys[:0], len(values))[:len(values)], slices.Grow(r.spare[:0], len(values))[:len(values)]
	for i, x := range values {
		bits := math.Float32bits(float32(x)) &^ (1 << 31)
		keys[i] = uint64(bits)<<32 | uint64(i)
		counts[0][bits%(1<<digitBits)]++
		counts[1][bits>>digitBits%(1<<digitBits)]++
		counts[2][bits>>(2*digitBits)]++
	}
	for pass := range counts {
		next, start := &counts[pass], int32(0)
		for digit, count := range next {
			next[digit], start = start, start+count
		}
		for _, key := range keys {
			digit := key >> (32 + pass*digitBits) % (1 << digitBits)
			spare[next[digit]] = key
			next[digit]++
		}
		keys, spare = spare, keys
	}
	for i, key := range keys {
		order[i] = int32(key)
	}
	r.keys, r.spare = keys, spare
}
