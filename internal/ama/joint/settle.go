package joint

import (
	"context"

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
	queues   []pending
	ordered  []claim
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
			claims := w.claimsOf(start + at)
			for variant := 0; variant < len(w.variants) && len(claims) > 0; variant++ {
				w.openAccounts(variant, w.first+start+at)
				w.pay(variant, claims, at)
			}
		}
		for i := range w.outcomes {
			w.record(i, start, n)
		}
	}
}

// claimsOf draws a joined year's claims again, in order of occurrence.
func (w *worker) claimsOf(path int) []claim {
	w.claims, w.queues = w.claims[:0], w.queues[:0]
	for i, src := range w.sources {
		year := int(w.yearOf[src.unit][path])
		if t := w.touches[i][year]; t.drawn > 0 {
			stream, next := src.claimKey.Path(w.first+year), len(w.claims)
			w.claims = src.appendClaims(w.claims, &stream, int(t.drawn))
			w.queues = append(w.queues, pending{next, len(w.claims), int(t.claims)})
		}
	}
	if len(w.queues) < 2 {
		return w.claims
	}
	stream := w.orderKey.Path(w.first + path)
	w.ordered = interleave(w.ordered[:0], w.claims, w.queues, &stream)
	return w.ordered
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

// pay presents the claims to their contracts, a run from one source at a time.
func (w *worker) pay(variant int, claims []claim, at int) {
	all := len(w.drawnUnits)
	whole, counted := w.recovered[variant*int(bases)+int(economic)], w.recovered[variant*int(bases)+int(regulatory)]
	for len(claims) > 0 {
		src := w.sources[claims[0].source]
		stack := src.stacks[variant]
		var paid [mostStacked]float64
		claims = claims[present(claims, stack, w.accounts, &paid):]
		for i, l := range stack {
			worth := float64(paid[i] * l.terms.Worth)
			recognised := float64(worth * w.variants[variant][l.contract].recognised)
			w.paidTo[variant][l.contract][w.batch][src.unit] += worth
			whole[src.unit][at] += worth
			whole[all][at] += worth
			counted[src.unit][at] += recognised
			counted[all][at] += recognised
		}
	}
}

// present adds up what each layer pays on the leading claims that share a
// source, and returns how many there are.
func present(claims []claim, stack []layer, accounts []cover.Account, paid *[mostStacked]float64) int {
	for n, c := range claims {
		if c.source != claims[0].source {
			return n
		}
		unpaid := c.loss
		for i := range stack {
			if l := &stack[i]; c.refused&l.refusal == 0 && c.loss > l.terms.Deductible {
				payment := accounts[l.contract].Claim(c.loss, unpaid)
				paid[i] += payment
				unpaid -= payment
			}
		}
	}
	return len(claims)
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
