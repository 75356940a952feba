package joint

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/copula"
	"regcap/internal/cover"
	"regcap/internal/random"
)

// span is how many paths are settled before their results are tallied.
const span = 4 * copula.BlockPaths

// ledger is a worker's space for applying the contracts.
type ledger struct {
	orderKey *random.Key
	// insurers has the key of each contract that may default. Contracts with
	// one insurer have equal keys, and so one draw.
	insurers []*random.Key
	accounts []cover.Account
	year     joinedYear
	// recovered has, for each outcome, the worth of the payments on each path
	// of the span: to each drawn unit, and last to all.
	recovered [][][]float64
	values    []float64
}

func (s *simulation) newLedger() ledger {
	l := ledger{orderKey: s.key.Sub("order"), values: make([]float64, span)}
	for range s.outcomes {
		l.recovered = append(l.recovered, grid[float64](len(s.drawnUnits)+1, span))
	}
	if len(s.variants) == 0 {
		return l
	}
	l.accounts, l.insurers = make([]cover.Account, len(s.variants[0])), make([]*random.Key, len(s.variants[0]))
	for i, c := range s.variants[0] {
		if c.terms.DefaultProbability > 0 {
			l.insurers[i] = s.key.Sub("insurer " + c.insurer)
		}
	}
	return l
}

// settle applies every variant to each of the round's joined years.
func (w *worker) settle(ctx context.Context) {
	for start := 0; start < w.n && len(w.outcomes) > 0; start += span {
		n := min(span, w.n-start)
		for at := 0; at < n && len(w.sources) > 0; at++ {
			if at%checkEvery == 0 && ctx.Err() != nil {
				return
			}
			w.redraw(start + at)
			for variant := 0; variant < len(w.variants) && len(w.year.queues) > 0; variant++ {
				w.openAccounts(variant, w.first+start+at)
				w.pay(variant, at)
			}
		}
		for i := range w.outcomes {
			w.record(i, start, n)
		}
	}
}

// redraw draws a joined year's claims again, and puts them in order.
func (w *worker) redraw(path int) {
	y := &w.year
	y.reset()
	y.queues = y.queues[:0]
	for i, src := range w.sources {
		year := int(w.yearOf[src.unit][path])
		if t := w.touches[i][year]; t.drawn > 0 {
			refusals, next := src.refusalKey.Path(w.first+year), len(y.losses)
			src.appendClaims(&y.claims, w.first+year, 0, int(t.drawn), &refusals)
			y.queues = append(y.queues, queue{source: src, next: next, end: len(y.losses), left: int(t.claims)})
		}
	}
	stream := w.orderKey.Path(w.first + path)
	y.interleave(&stream)
}

func (w *worker) openAccounts(variant, path int) {
	for i := range w.accounts {
		terms := &w.variants[variant][i].terms
		w.accounts[i] = terms.Open()
		if key := w.insurers[i]; key != nil {
			if stream := key.Path(path); stream.Uniform() < terms.DefaultProbability {
				w.accounts[i].Default()
			}
		}
	}
}

// pay presents the year's claims to one variant's contracts.
func (w *worker) pay(variant, at int) {
	y := &w.year
	if stack := y.queues[0].source.stacks[variant]; len(y.queues) == 1 && len(stack) == 1 && stack[0].refusal == 0 {
		y.queues[0].paid[0] = w.accounts[stack[0].contract].ClaimAll(y.losses)
	} else {
		w.payInTurn(variant)
	}
	for i := range y.queues {
		w.credit(&y.queues[i], variant, at)
	}
}

func (w *worker) payInTurn(variant int) {
	y, floor := &w.year, w.lowestOpen(variant)
	for i, loss := range y.losses {
		if loss <= floor {
			if math.IsInf(floor, 1) {
				break
			}
			continue
		}
		q, unpaid := &y.queues[y.from[i]], loss
		for k, l := range q.source.stacks[variant] {
			if y.refused[i]&l.refusal != 0 || loss <= l.terms.Deductible {
				continue
			}
			account := &w.accounts[l.contract]
			payment := account.Claim(loss, unpaid)
			q.paid[k] += payment
			if unpaid -= payment; payment > 0 && account.Spent() {
				floor = w.lowestOpen(variant)
			}
		}
	}
}

// lowestOpen is the lowest deductible of the contracts that can still pay.
func (w *worker) lowestOpen(variant int) float64 {
	lowest := math.Inf(1)
	for i := range w.accounts {
		if !w.accounts[i].Spent() {
			lowest = min(lowest, w.variants[variant][i].terms.Deductible)
		}
	}
	return lowest
}

// credit books what a source was paid in the year, and clears it.
func (w *worker) credit(q *queue, variant, at int) {
	unit, all := q.source.unit, len(w.drawnUnits)
	whole, counted := w.recovered[variant*int(bases)+int(economic)], w.recovered[variant*int(bases)+int(regulatory)]
	for k, l := range q.source.stacks[variant] {
		if q.paid[k] == 0 {
			continue
		}
		worth := float64(q.paid[k] * l.terms.Worth)
		recognised := float64(worth * w.variants[variant][l.contract].recognised)
		q.paid[k] = 0
		w.paidTo[variant][l.contract][w.batch][unit] += worth
		whole[unit][at] += worth
		whole[all][at] += worth
		counted[unit][at] += recognised
		counted[all][at] += recognised
	}
}

// record tallies one outcome of the n paths from start, and clears them.
func (w *worker) record(i, start, n int) {
	o, values, recovered := &w.outcomes[i], w.values[:n], w.recovered[i]
	floats.AddTo(values, w.sums[start:][:n], w.offsets[i][start:][:n])
	o.tabulated[w.batch].add(values)
	floats.Sub(values, recovered[len(w.drawnUnits)][:n])
	o.net[w.batch].add(values)
	for place, net := range o.unitNets {
		for at, year := range w.yearOf[place][start:][:n] {
			values[at] = w.years[place][year] - recovered[place][at]
		}
		net[w.batch].add(values)
	}
	for _, row := range recovered {
		clear(row)
	}
}
