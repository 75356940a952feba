package market

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

const mostSectors = 50

// portfolio is the bonds, grouped so that a rating's move is one look-up.
type portfolio struct {
	bonds    []*bond
	holdings []*holding
	sectors  []string
	issuers  []string
	// migration is nil where the model has no credit risk.
	migration *migration
	links     *issuerLinks
	pricer    pricer
	mapping   string
}

// holding is the bonds of one issuer in one sector with one rating.
type holding struct {
	bonds          []*bond
	issuer, sector int
	// rating indexes chances, bounds and spreads. Default is one past the last.
	rating          int
	chances, bounds []float64
	spreads         []curve.Curve
	// faces is the face amount under each law of recovery.
	faces []exposed
}

type exposed struct {
	recovery
	face float64
}

func (b *builder) portfolio(bonds []*bond, rates *shortRate) (*portfolio, error) {
	p := &portfolio{bonds: bonds, pricer: pricer{cir: rates.cir}, mapping: b.cfg.Bonds.Mapping}
	if b.base != nil {
		p.pricer = b.base.portfolio.pricer
	}
	table, err := b.creditTables(p)
	if err != nil {
		return nil, err
	}
	for _, bond := range bonds {
		p.sectors, p.issuers = append(p.sectors, bond.sector), append(p.issuers, bond.issuer)
	}
	slices.Sort(p.sectors)
	p.sectors, p.issuers = slices.Compact(p.sectors), slices.Compact(p.issuers)
	if len(p.sectors) > mostSectors {
		return nil, b.in.Set(string(dataset.Bonds)).Fault(fmt.Sprintf("the bonds have %d sectors, and the limit is %d", len(p.sectors), mostSectors), "group them more coarsely")
	}
	var faults fault.List
	lacking := map[grade]bool{}
	for i, bond := range bonds {
		if i == 0 || bond.issuer != bonds[i-1].issuer || bond.grade != bonds[i-1].grade {
			p.holdings = append(p.holdings, p.newHolding(bond, table, lacking, &faults))
		}
		if h := p.holdings[len(p.holdings)-1]; h != nil {
			p.hold(h, bond, &faults)
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	if p.migration != nil {
		p.links, err = b.issuerLinks(p.issuers)
	}
	return p, err
}

func (b *builder) creditTables(p *portfolio) (spreads, error) {
	var faults fault.List
	table, err := readSpreads(b.in.Set(string(dataset.Spreads)))
	if err := faults.Absorb(err); err != nil {
		return nil, err
	}
	set := b.in.Set(string(dataset.Transitions))
	if set == nil {
		b.find(figure.Blocking("no-credit-risk", figure.Say("market.finding.no_credit")))
		return table, faults.Err()
	}
	p.migration, err = readMigration(set, b.cfg.Credit.Counts)
	if err := faults.Absorb(err); err != nil {
		return nil, err
	}
	if b.in.Set(string(dataset.Spreads)) == nil {
		faults.Add(fault.AtKey("data.spreads", "ratings move, but there are no spreads to price them", "add a spread for each sector and rating"))
	}
	return table, faults.Err()
}

// newHolding starts a holding with its first bond, or gives nil. A spread that
// is missing is blamed once, however many bonds lack it.
func (p *portfolio) newHolding(first *bond, table spreads, lacking map[grade]bool, faults *fault.List) *holding {
	h := &holding{chances: []float64{1, 0}}
	h.issuer, _ = slices.BinarySearch(p.issuers, first.issuer)
	h.sector, _ = slices.BinarySearch(p.sectors, first.sector)
	ratings := []string{first.rating}
	if p.migration != nil {
		ratings, h.chances = p.migration.ratings, p.migration.rows[spelt(first.rating, p.migration.ratings)]
	}
	if h.chances == nil {
		faults.Add(fault.Fault{
			Place: first.place, Column: "rating", Value: first.rating,
			Cause: "the transition matrix has no row for this rating", Remedy: fault.Suggest(first.rating, setting.Names(p.migration.rows)),
		})
		return nil
	}
	h.rating, h.bounds = slices.Index(ratings, spelt(first.rating, ratings)), thresholds(h.chances)
	for i, rating := range ratings {
		at := grade{first.sector, rating}.folded()
		if table != nil && table[at] == nil && h.reaches(i) && !lacking[at] {
			lacking[at] = true
			faults.Add(fault.Fault{
				Place: first.place, Column: "sector", Value: first.sector,
				Cause: "this sector has no spread for " + rating + ", a rating that the bond has or can reach", Remedy: "add it to data.spreads",
			})
		}
		h.spreads = append(h.spreads, table[at])
	}
	return h
}

func (h *holding) reaches(rating int) bool { return rating == h.rating || h.chances[rating] > 0 }

func (p *portfolio) hold(h *holding, b *bond, faults *fault.List) {
	p.pricer.priceToday(b, h.spreads[h.rating], p.mapping == "duration")
	if !(b.units > 0) || math.IsInf(b.units, 0) {
		faults.Add(fault.Fault{Place: b.place, Column: "name", Value: b.name, Cause: "the model gives this bond no price above zero", Remedy: "check its terms and " + keyRates})
	}
	h.bonds = append(h.bonds, b)
	at := slices.IndexFunc(h.faces, func(e exposed) bool { return e.recovery == b.recovery })
	if at < 0 {
		at, h.faces = len(h.faces), append(h.faces, exposed{recovery: b.recovery})
	}
	h.faces[at].face += b.face
}

// allSectors stands for the whole portfolio where a sector's index is asked for.
const allSectors = -1

// summary is the market value and the value-weighted duration of a sector.
func (p *portfolio) summary(sector int) (value, duration float64) {
	for _, b := range p.bonds {
		if sector == allSectors || b.sector == p.sectors[sector] {
			value, duration = value+b.value, duration+b.value*b.duration
		}
	}
	return value, duration / value
}
