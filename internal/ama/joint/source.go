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
	// unit is its place among the simulated units, and index among the sources.
	unit, index   int
	count         counter
	key, claimKey *random.Key

	// touchable is the chance that a loss is above the lowest deductible.
	touchable    float64
	claims       *compound.Sampler
	below, above func() *bulk
	// stacks has the covering contracts of each variant, as they pay.
	stacks [][]layer
	// honoured has the chance of payment of each contract that may refuse.
	honoured []float64
	// bounded says that every contract has an aggregate limit.
	bounded bool
	// upkeep is the work of a year but for its claims, counted in draws.
	upkeep float64
}

// layer is a contract in a source's stack.
type layer struct {
	contract int
	terms    *cover.Terms
	// refusal is the bit of a claim that says this contract refuses it.
	refusal uint16
}

// claim is a loss above the lowest deductible.
type claim struct {
	loss    float64
	source  int32
	refused uint16
}

func (m *model) newSource(p plan, unit int, part Part) *source {
	key := m.key.Sub("unit " + m.names[unit]).Sub("part " + part.Name)
	s := &source{key: key, claimKey: key.Sub("claims"), bounded: true}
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
		s.touchable, s.claims = chance, compound.NewSampler(large)
		s.above = sync.OnceValue(func() *bulk { return newBulk(large, expected*chance) })
	}
	if s.below == nil {
		s.touchable = 1
	}
	s.upkeep = 20 + min(expected, fewLosses) + 8*hitRate*min(-s.count.logP, 1)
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

// appendClaims draws the next n of a year's claims.
func (s *source) appendClaims(claims []claim, stream *random.Stream, n int) []claim {
	first := len(claims)
	claims = slices.Grow(claims, n)[:first+n]
	for i := first; i < len(claims); i++ {
		c := claim{loss: s.claims.Draw(stream), source: int32(s.index)}
		for bit, chance := range s.honoured {
			if stream.Uniform() > chance {
				c.refused |= 1 << bit
			}
		}
		claims[i] = c
	}
	return claims
}

// touched says how many of a year's losses are claims, and how many of those
// were drawn before every limit was sure to be spent.
type touched struct{ claims, drawn int32 }

// scratch is space that a source uses within one year.
type scratch struct {
	claims []claim
	left   []float64
}

// year draws the gross total of one year.
func (s *source) year(w *scratch, path int, shocks [][]int32, year int) (total float64, t touched) {
	stream := s.key.Path(path)
	n := s.count.draw(&stream, shocks, year)
	claims := binomial(&stream, n, s.touchable)
	if claims < n {
		total = s.below().draw(&stream, n-claims)
	}
	if claims == 0 {
		return total, t
	}
	const chunk = 32
	claimStream, drawn := s.claimKey.Path(path), 0
	w.left = w.left[:0]
	for drawn < claims {
		w.claims = s.appendClaims(w.claims[:0], &claimStream, min(chunk, claims-drawn))
		for _, c := range w.claims {
			total += c.loss
		}
		if drawn += len(w.claims); drawn < claims && s.bounded && s.spends(w) {
			total += s.above().draw(&stream, claims-drawn)
			break
		}
	}
	return total, touched{int32(claims), int32(drawn)}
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

func leastUsed(claims []claim, l layer, earlier []layer) (used float64) {
	for _, c := range claims {
		asked := l.terms.Reach(c.loss)
		if len(earlier) > 0 {
			unpaid := c.loss
			for _, e := range earlier {
				unpaid -= float64(e.terms.Reach(c.loss) * e.terms.Share)
			}
			asked = min(asked, unpaid)
		}
		if asked > 0 && c.refused&l.refusal == 0 {
			if used += asked; l.terms.Erodes {
				used += l.terms.Deductible
			}
		}
	}
	return used
}
