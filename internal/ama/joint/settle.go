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
	// defaults says which of them default on the path in hand.
	defaults []bool
	accounts []cover.Account
	// due has, for each source, the claims of each path of the span.
	due  [][]touched
	year joinedYear
	// recovered has, for each outcome, the worth of the payments on each path
	// of the span: to each drawn unit, and last to all.
	recovered [][][]float64
	values    []float64
}

func (s *simulation) newLedger() ledger {
	l := ledger{orderKey: s.key.Sub("order"), due: grid[touched](len(s.sources), span), values: make([]float64, span)}
	for range s.outcomes {
		l.recovered = append(l.recovered, grid[float64](len(s.drawnUnits)+1, span))
	}
	if len(s.variants) == 0 {
		return l
	}
	n := len(s.variants[0])
	l.accounts, l.insurers, l.defaults = make([]cover.Account, n), make([]*random.Key, n), make([]bool, n)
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
		w.gatherClaims(start, n)
		for at := 0; at < n && len(w.sources) > 0; at++ {
			if at%checkEvery == 0 && ctx.Err() != nil {
				return
			}
			if w.redraw(start+at, at); len(w.year.queues) == 0 {
				continue
			}
			w.drawDefaults(w.first + start + at)
			for variant := range w.variants {
				w.openAccounts(variant)
				w.pay(variant, at)
			}
		}
		for i := range w.outcomes {
			w.record(i, start, n)
		}
	}
}

// gatherClaims looks up a span's scattered years in a loop of its own, where the
// processor can wait for many of them at once.
func (w *worker) gatherClaims(start, n int) {
	for i, src := range w.sources {
		due, touches := w.due[i], w.touches[i]
		for at, year := range w.yearOf[src.unit][start:][:n] {
			due[at] = touches[year]
		}
	}
}

// redraw draws a joined year's claims again, and puts them in order.
func (w *worker) redraw(path, at int) {
	y := &w.year
	y.reset()
	y.queues = y.queues[:0]
	for i, src := range w.sources {
		if t := w.due[i][at]; t.drawn > 0 {
			year := int(w.yearOf[src.unit][path])
			refusals, next := src.refusalKey.Path(w.first+year), len(y.losses)
			src.appendClaims(&y.claims, w.first+year, 0, int(t.drawn), &refusals)
			y.queues = append(y.queues, queue{source: src, next: next, end: len(y.losses), left: int(t.claims)})
		}
	}
	stream := w.orderKey.Path(w.first + path)
	y.interleave(&stream)
}

// drawDefaults serves every variant, since none changes an insurer.
func (w *worker) drawDefaults(path int) {
	for i, key := range w.insurers {
		if key != nil {
			stream := key.Path(path)
			w.defaults[i] = stream.Uniform() < w.variants[0][i].terms.DefaultProbability
		}
	}
}

func (w *worker) openAccounts(variant int) {
	for i := range w.accounts {
		if w.accounts[i] = w.variants[variant][i].terms.Open(); w.defaults[i] {
			w.accounts[i].Default()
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
	if o.tabulated != nil {
		o.tabulated[w.batch].add(values)
	}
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
