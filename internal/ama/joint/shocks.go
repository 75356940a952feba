package joint

import (
	"fmt"
	"math"
	"strings"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/random"
	"regcap/internal/setting"
)

// hit is one kind of shock as a part of a unit feels it.
type hit struct {
	// shock is its place among the shocks' sorted names.
	shock  int
	chance float64
	// rate is how many hits come in the horizon.
	rate float64
}

// hits lists the shocks that cause a part's losses.
func (m *model) hits(unit int, part Part) (hits []hit, rate float64) {
	for i, name := range setting.Names(m.Shocks) {
		shock := m.Shocks[name]
		chance := shock.Hits[m.names[unit]]
		if chance > 0 && (shock.Severity.IsZero() && part.Name == "" || !shock.Severity.IsZero() && part.Name == name) {
			hits = append(hits, hit{i, chance, shock.Rate * m.Years * chance})
			rate += hits[len(hits)-1].rate
		}
	}
	return hits, rate
}

func (m *model) struck(unit int) bool {
	for _, shock := range m.Shocks {
		if shock.Hits[m.names[unit]] > 0 {
			return true
		}
	}
	return false
}

// eventRate is the Poisson rate behind a frequency: of single losses, or of
// the logarithmic batches that make up a negative binomial count.
func eventRate(frequency dist.Frequency) (rate float64, ok bool) {
	switch f := frequency.(type) {
	case dist.Poisson:
		return f.Lambda, true
	case dist.NegBin:
		return f.Size * math.Log1p(f.Mu/f.Size), true
	}
	return 0, false
}

// rateSlack lets hits equal a rate that was rounded on its way.
const rateSlack = 1e-9

func (m *model) checkShocks(check checker, unit int) {
	shocks, parts := setting.Names(m.Shocks), m.parts[unit]
	hits, hitRate := m.hits(unit, Part{})
	if hits == nil {
		return
	}
	var causes []string
	for _, h := range hits {
		causes = append(causes, shocks[h.shock])
	}
	key, name := "shocks."+causes[0], m.names[unit]
	if len(parts) == 0 || parts[0].Name != "" {
		check.refuse(key, name+" has no losses of its own for a hit to replace", "give the shock a severity")
		return
	}
	switch rate, ok := eventRate(parts[0].Frequency); {
	case !ok:
		check.refuse(key, fmt.Sprintf("shocks strike only poisson and negbin counts, and %s has %s", name, parts[0].Frequency),
			"change the unit's frequency, or give the shock a severity")
	case hitRate > rate*(1+rateSlack):
		check.refuse(key, fmt.Sprintf("the hits on %s from %s, %.6g a year, exceed the unit's own rate of %.6g",
			name, strings.Join(causes, " and "), hitRate/m.Years, rate/m.Years), "lower the rate or the chance of a hit, or give the shock a severity")
	}
}

// counter draws a part's number of losses: its own, and those of shocks.
type counter struct {
	own  *compound.Counter
	hits []hit
	// logP is log p of a negative binomial count, whose hits are batches.
	logP float64
}

// newCounter lowers the own rate by that of the hits, which leaves the law of
// the count as it was.
func newCounter(frequency dist.Frequency, hits []hit, hitRate float64) counter {
	if hits == nil {
		return counter{own: compound.NewCounter(frequency)}
	}
	c := counter{hits: hits}
	rate, _ := eventRate(frequency)
	kept := 1 - hitRate/rate
	own := dist.Frequency(dist.Poisson{Lambda: rate * kept})
	if f, batched := frequency.(dist.NegBin); batched {
		c.logP, own = -rate/f.Size, dist.NegBin{Size: f.Size * kept, Mu: f.Mu * kept}
	}
	if kept > rateSlack {
		c.own = compound.NewCounter(own)
	}
	return c
}

// draw takes the number of shocks of each kind in the year.
func (c *counter) draw(stream *random.Stream, shocks [][]int32, year int) (n int) {
	if c.own != nil {
		n = c.own.Draw(stream)
	}
	for _, h := range c.hits {
		struck := binomial(stream, int(shocks[h.shock][year]), h.chance)
		n += struck
		for i := 0; i < struck && c.logP != 0; i++ {
			// A logarithmic count is geometric with a random parameter.
			n += int(-stream.Exponential() / math.Log(-math.Expm1(c.logP*stream.Uniform())))
		}
	}
	return n
}
