package joint

import (
	"math"
	"slices"
	"sync"

	"regcap/internal/compound"
	"regcap/internal/cover"
	"regcap/internal/random"
)

// source simulates one part of a unit. Only the losses that a policy can touch
// are drawn one by one, and they can be drawn again from their key.
type source struct {
	// unit is its place among the drawn units.
	unit  int
	count counter
	// key serves the year as a whole, and the others its claims.
	key, lossKey, tailKey, refusalKey *random.Key

	// touchable is the chance that a loss is above the lowest deductible.
	touchable    float64
	sampler      *compound.Sampler
	below, above func() *bulk
	// stacks has the covering contracts of each variant, as they pay.
	stacks [][]layer
	// honoured has the chance of payment of each contract that may refuse.
	honoured []float64
	// bounded says that every contract has an aggregate limit.
	bounded bool
	// upkeep is the work of a year but for its claims.
	upkeep float64
}

// layer is a contract in a source's stack.
type layer struct {
	contract int
	terms    *cover.Terms
	// refusal is the bit of a claim that says this contract refuses it.
	refusal uint16
}

func (m *model) newSource(p plan, unit int, part Part) *source {
	key := m.key.Sub("unit " + m.names[unit]).Sub("part " + part.Name)
	s := &source{key: key, lossKey: key.Sub("losses"), tailKey: key.Sub("tails"), refusalKey: key.Sub("refusals"), bounded: true}
	var hits []hit
	var hitRate float64
	if p.shocks {
		hits, hitRate = m.hits(unit, part)
	}
	s.count = newCounter(part.Frequency, hits, hitRate)
	lowest := s.stackUp(m, p.variants, unit, part)
	expected := part.Frequency.Mean()
	if small, chance := between(part.Severity, -1, lowest); small != nil {
		s.below = sync.OnceValue(func() *bulk { return newBulk(small, expected*chance) })
	}
	if large, chance := between(part.Severity, lowest, math.Inf(1)); large != nil {
		s.touchable, s.sampler = chance, compound.NewSampler(large)
		s.above = sync.OnceValue(func() *bulk { return newBulk(large, expected*chance) })
	}
	if s.below == nil {
		s.touchable = 1
	}
	if s.upkeep = workOfYear; s.count.logP != 0 {
		s.upkeep += workOfBatch * hitRate
	}
	return s
}

// stackUp lays out each variant's contracts, and returns the lowest deductible.
func (s *source) stackUp(m *model, variants [][]contract, unit int, part Part) float64 {
	lowest := math.Inf(1)
	var doubtful []int
	for _, contracts := range variants {
		var stack []layer
		for _, i := range m.stack(contracts, unit, part) {
			l := layer{contract: i, terms: &contracts[i].terms}
			if l.terms.PaymentProbability < 1 {
				if !slices.Contains(doubtful, i) {
					doubtful, s.honoured = append(doubtful, i), append(s.honoured, l.terms.PaymentProbability)
				}
				l.refusal = 1 << slices.Index(doubtful, i)
			}
			lowest, s.bounded = min(lowest, l.terms.Deductible), s.bounded && !math.IsInf(l.terms.AggregateLimit, 1)
			stack = append(stack, l)
		}
		s.stacks = append(s.stacks, stack)
	}
	return lowest
}

// claims are losses above the lowest deductible. Each has a bit set for every
// contract that refuses it.
type claims struct {
	losses  []float64
	refused []uint16
}

func (c *claims) reset() { c.losses, c.refused = c.losses[:0], c.refused[:0] }

// appendClaims draws n of a year's claims from number first on. refusals is
// that year's stream, where the earlier claims have left it.
func (s *source) appendClaims(to *claims, path, first, n int, refusals *random.Stream) {
	to.losses = s.sampler.Append(to.losses, s.lossKey, s.tailKey, path, first, n)
	to.refused = append(to.refused, make([]uint16, n)...)
	for i := len(to.refused) - n; i < len(to.refused) && s.honoured != nil; i++ {
		for bit, chance := range s.honoured {
			if refusals.Uniform() > chance {
				to.refused[i] |= 1 << bit
			}
		}
	}
}

// touched says how many of a year's losses are claims, and how many of those
// were drawn before every limit was sure to be spent.
type touched struct{ claims, drawn int32 }

// scratch is space that a source uses within one year.
type scratch struct {
	claims claims
	left   []float64
}

// year draws the gross total of one year.
func (s *source) year(w *scratch, path int, shocks [][]int32, year int) (total float64, t touched) {
	stream := s.key.Path(path)
	n := s.count.draw(&stream, shocks, year)
	large := binomial(&stream, n, s.touchable)
	if large < n {
		total = s.below().draw(&stream, n-large)
	}
	if large == 0 {
		return total, t
	}
	const chunk = 64
	refusals, drawn := s.refusalKey.Path(path), 0
	w.left = w.left[:0]
	for drawn < large {
		w.claims.reset()
		s.appendClaims(&w.claims, path, drawn, min(chunk, large-drawn), &refusals)
		for _, loss := range w.claims.losses {
			total += loss
		}
		if drawn += len(w.claims.losses); drawn < large && s.bounded && s.spends(w) {
			total += s.above().draw(&stream, large-drawn)
			break
		}
	}
	return total, touched{int32(large), int32(drawn)}
}

// spends takes the latest claims off every limit, and reports whether all are
// gone. It counts the least that each claim can use up, so the answer holds
// whatever other units claim and whichever insurers default.
func (s *source) spends(w *scratch) bool {
	all, at := true, 0
	for _, stack := range s.stacks {
		for i, l := range stack {
			if at == len(w.left) {
				w.left = append(w.left, l.terms.AggregateDeductible+l.terms.AggregateLimit)
			}
			if w.left[at] > 0 {
				w.left[at] -= leastUsed(w.claims, l, stack[:i])
			}
			all, at = all && w.left[at] <= 0, at+1
		}
	}
	return all
}

func leastUsed(c claims, l layer, earlier []layer) (used float64) {
	terms, retained := *l.terms, 0.0
	if terms.Erodes {
		retained = terms.Deductible
	}
	for i, loss := range c.losses {
		asked, unpaid := terms.Reach(loss), loss
		for _, e := range earlier {
			unpaid -= float64(e.terms.Reach(loss) * e.terms.Share)
			asked = min(asked, unpaid)
		}
		if asked > 0 && c.refused[i]&l.refusal == 0 {
			used += asked + retained
		}
	}
	return used
}
