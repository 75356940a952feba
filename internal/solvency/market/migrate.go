package market

import (
	"context"
	"math"

	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
)

// lanes is how many paths share one pass over the issuers' matrix.
const lanes = 4

// bondDetail splits the bonds' loss for the report. Single precision halves
// the memory, and is far finer than the simulation's error.
type bondDetail struct {
	sectors                [][]float32
	rateAlone, creditAlone []float32
}

// valued is a holding's worth in a year, by rating. It stays where it is while
// the issuer's asset return lies within low and high.
type valued struct {
	*holding
	worth     []*table
	low, high float64
}

// bondYear is all that a path of the bonds needs.
type bondYear struct {
	holdings []valued
	// steady is each sector's loss if no rating moves.
	steady []table
	// lower is the issuers' Cholesky factor, or nil if one factor links them.
	lower              [][]float64
	shared, separate   float64
	issuers            int
	rateKey, issuerKey *random.Key
	recoveryKeys       []*random.Key
}

func (m *Model) newBondYear(ctx context.Context, key *random.Key, rates *table, shock Shock) (*bondYear, error) {
	p := m.portfolio
	y := &bondYear{
		holdings: make([]valued, len(p.holdings)), steady: make([]table, len(p.sectors)), issuers: len(p.issuers),
		rateKey: factorKey(key, "rates"), issuerKey: key.Sub("issuers"),
	}
	pricer := pricer{p.pricer.cir, shock.RateShift}
	err := random.Each(ctx, "", len(p.holdings), func(i int) { y.holdings[i] = p.holdings[i].value(pricer, rates) })
	if err != nil {
		return nil, err
	}
	for _, h := range y.holdings {
		y.steady[h.sector].add(h.worth[h.rating])
	}
	for sector := range y.steady {
		value, _ := p.summary(sector)
		for node, worth := range y.steady[sector] {
			if y.steady[sector][node] = value - worth; !figure.IsFinite(worth) {
				return nil, fault.AtKey(keyRates, "at the rates that these parameters reach, a bond has no finite value", "check a and sigma")
			}
		}
	}
	for _, issuer := range p.issuers {
		y.recoveryKeys = append(y.recoveryKeys, key.Sub("recovery."+issuer))
	}
	switch links := p.links; {
	case links == nil:
	case links.web != nil:
		y.lower = links.tightened(shock.Correlation, func(int) float64 { return 1 }).Cholesky()
	default:
		rho := links.uniform + shock.Correlation*(1-links.uniform)
		y.shared, y.separate = math.Sqrt(rho), math.Sqrt(1-rho)
	}
	return y, nil
}

func (h *holding) value(p pricer, rates *table) valued {
	v := valued{holding: h, worth: make([]*table, len(h.bounds)), low: h.bounds[h.rating], high: math.Inf(1)}
	if h.rating > 0 {
		v.high = h.bounds[h.rating-1]
	}
	for rating := range v.worth {
		if h.reaches(rating) {
			v.worth[rating] = new(table)
		}
	}
	for _, b := range h.bonds {
		p.addWorth(b, rates, h.spreads, v.worth)
	}
	return v
}

func (m *Model) simulateBonds(ctx context.Context, key *random.Key, paths int, shock Shock, inDetail bool) ([]float64, *bondDetail, error) {
	law := m.rates.cir
	law.sigma *= shock.volatility()
	rates := law.yearEnd()
	year, err := m.newBondYear(ctx, key, rates, shock)
	if err != nil {
		return nil, nil, err
	}
	var detail *bondDetail
	if inDetail {
		detail = &bondDetail{rateAlone: make([]float32, paths), creditAlone: make([]float32, paths)}
		for range year.steady {
			detail.sectors = append(detail.sectors, make([]float32, paths))
		}
	}
	losses := make([]float64, paths)
	err = random.Run(ctx, random.Job{Task: "bonds", Paths: paths}, func() func(random.Block) {
		w := year.newWorker()
		return func(block random.Block) {
			for path := block.First; path < block.End; path++ {
				lane := (path - block.First) % lanes
				if lane == 0 {
					w.drawReturns(path)
				}
				losses[path] = w.loss(path, w.returns[lane], detail)
			}
		}
	})
	return losses, detail, err
}

type bondWorker struct {
	*bondYear
	// own holds each lane's independent normals, the shared factor first.
	own, returns [lanes][]float64
	bySector     []float64
}

func (y *bondYear) newWorker() *bondWorker {
	w := &bondWorker{bondYear: y, bySector: make([]float64, len(y.steady))}
	for lane := range lanes {
		w.own[lane], w.returns[lane] = make([]float64, y.issuers+1), make([]float64, y.issuers)
	}
	return w
}

// drawReturns draws the issuers' asset returns on the next few paths.
func (w *bondWorker) drawReturns(first int) {
	for lane, own := range w.own {
		stream := w.issuerKey.Path(first + lane)
		stream.Normals(own)
		if w.lower == nil {
			for i, z := range own[1:] {
				w.returns[lane][i] = w.shared*own[0] + w.separate*z
			}
		}
	}
	for i, row := range w.lower {
		var a, b, c, d float64
		za, zb, zc, zd := w.own[0][1:][:len(row)], w.own[1][1:][:len(row)], w.own[2][1:][:len(row)], w.own[3][1:][:len(row)]
		for j, weight := range row {
			a, b, c, d = a+weight*za[j], b+weight*zb[j], c+weight*zc[j], d+weight*zd[j]
		}
		w.returns[0][i], w.returns[1][i], w.returns[2][i], w.returns[3][i] = a, b, c, d
	}
}

// loss starts from the loss with no rating moved, and corrects it for the few
// holdings that do move.
func (w *bondWorker) loss(path int, returns []float64, detail *bondDetail) float64 {
	stream := w.rateKey.Path(path)
	at := stencilAt(stream.Normal())
	var rateAlone, creditAlone, total float64
	for sector := range w.steady {
		w.bySector[sector] = at.of(&w.steady[sector])
		rateAlone, creditAlone = rateAlone+w.bySector[sector], creditAlone+w.steady[sector][middleNode]
	}
	for i := range w.holdings {
		h := &w.holdings[i]
		z := returns[h.issuer]
		if z >= h.low && z < h.high {
			continue
		}
		rating := 0
		for rating < len(h.bounds) && z < h.bounds[rating] {
			rating++
		}
		var worth, worthAtMedian float64
		if rating == len(h.bounds) {
			worth = h.recovered(w.recoveryKeys[h.issuer].Path(path))
			worthAtMedian = worth
		} else {
			worth, worthAtMedian = at.of(h.worth[rating]), h.worth[rating][middleNode]
		}
		w.bySector[h.sector] += at.of(h.worth[h.rating]) - worth
		creditAlone += h.worth[h.rating][middleNode] - worthAtMedian
	}
	for _, loss := range w.bySector {
		total += loss
	}
	if detail != nil {
		detail.rateAlone[path], detail.creditAlone[path] = float32(rateAlone), float32(creditAlone)
		for sector, loss := range w.bySector {
			detail.sectors[sector][path] = float32(loss)
		}
	}
	return total
}

// recovered is the holding's worth in default. Every law draws from the start
// of the issuer's stream, so that its bonds recover much or little together.
func (h *holding) recovered(start random.Stream) (worth float64) {
	for _, e := range h.faces {
		share := e.mean
		if stream := start; e.sd > 0 {
			weight := e.mean*(1-e.mean)/(e.sd*e.sd) - 1
			share = stream.Beta(e.mean*weight, (1-e.mean)*weight)
		}
		worth += e.face * share
	}
	return worth
}
