package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// hopefulPremium is how far an estimated drift may lie above the risk-free
// rate before the reader is warned.
const hopefulPremium = 0.06

type share struct {
	name  string
	value float64
	index *motion
	beta  parameter
	// fit is nil where no regression was run.
	fit *regression
	// specific is the yearly volatility of the residual, if that risk is on.
	specific float64
}

// regression is a share's log returns against its index's.
type regression struct {
	slope, t, rSquared, residual float64
	returns                      int
	rows                         []figure.Selector
}

type equities struct {
	// main is the index of the shares that name none. It may be unused, and nil.
	main     *motion
	indices  []*motion
	shares   []share
	riskFree parameter
}

// lot is a share as the data gives it. Rows of one name are added up.
type lot struct {
	place          fault.Place
	name, index    string
	value          float64
	beta, specific *float64
}

func optional(row dataset.Row, column int) *float64 {
	if x, given := row.Float(column); given {
		return &x
	}
	return nil
}

func same(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }

func readLots(set *dataset.Set) ([]lot, error) {
	const largestBeta = 10
	var faults fault.List
	byName := map[string]lot{}
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		next := lot{
			place: row.Place, name: row.Text(set.Column("name")), index: row.Text(set.Column("index")),
			beta: optional(row, set.Column("beta")), specific: optional(row, set.Column("specific_sigma")),
		}
		next.value, _ = row.Float(set.Column("value"))
		bad := fault.Fault{Place: row.Place, Value: next.name}
		switch known, seen := byName[next.name]; {
		case next.beta != nil && math.Abs(*next.beta) > largestBeta:
			bad.Column, bad.Cause, bad.Remedy = "beta", "a beta lies between -10 and 10", "write 80% as 0.8"
		case next.specific != nil && (*next.specific < 0 || *next.specific > 2):
			bad.Column, bad.Cause, bad.Remedy = "specific_sigma", "a volatility lies between 0 and 2", asFraction
		case seen && (known.index != next.index || !same(known.beta, next.beta) || !same(known.specific, next.specific)):
			bad.Column, bad.Cause, bad.Remedy = "name", "two rows of this share differ in more than value", "make them agree, or name them apart"
		default:
			next.value += known.value
			byName[next.name] = next
			continue
		}
		faults.Add(bad)
	}
	var lots []lot
	for _, name := range setting.Names(byName) {
		lots = append(lots, byName[name])
	}
	return lots, faults.Err()
}

func (b *builder) equities() (*equities, error) {
	set := b.in.Set(string(dataset.Equities))
	if set == nil {
		return nil, nil
	}
	lots, err := readLots(set)
	if err != nil || len(lots) == 0 {
		return nil, err
	}
	settings, e := *cmp.Or(b.cfg.Equity, &Equity{}), &equities{}
	if err := b.indices(e, settings, lots); err != nil {
		return nil, err
	}
	var faults fault.List
	if settings.RiskFree == nil && len(b.zero) == 0 {
		faults.Add(fault.AtKey(keyEquity+".risk_free", "the risk-free rate is not given", "give it, or add data.zero_curve to take its one-year rate"))
	}
	e.riskFree = fixedOr(settings.RiskFree, b.zero.Rate(1))
	for _, l := range lots {
		s, err := b.share(l, e.index(l.index), settings.SpecificRisk)
		if err := faults.Absorb(err); err != nil {
			return nil, err
		}
		e.shares = append(e.shares, s)
	}
	for _, index := range e.indices {
		if e.isHopeful(index) {
			b.find(figure.Warning("high-drift", figure.Say("market.finding.high_drift", figure.Text(index.name),
				figure.Percent(figure.Round(index.mu.value, 4)), figure.Percent(e.riskFree.value))))
		}
	}
	return e, faults.Err()
}

func (e *equities) isHopeful(index *motion) bool {
	return index.mu.estimated && index.mu.value > e.riskFree.value+hopefulPremium
}

func (e *equities) index(name string) *motion {
	if at := slices.IndexFunc(e.indices, func(m *motion) bool { return m.name == name }); at >= 0 {
		return e.indices[at]
	}
	return e.main
}

func (b *builder) indices(e *equities, settings Equity, lots []lot) error {
	others := map[string]bool{}
	usesMain := false
	for _, l := range lots {
		if l.index == "" || l.index == settings.Index {
			usesMain = true
		} else {
			others[l.index] = true
		}
	}
	var faults fault.List
	add := func(name, key string, given Motion) (*motion, error) {
		m, err := b.motion(name, key, given)
		e.indices = append(e.indices, m)
		return m, faults.Absorb(err)
	}
	var err error
	switch {
	case !usesMain:
	case settings.Index == "" && (settings.Mu == nil || settings.Sigma == nil):
		faults.Add(fault.AtKey(keyEquity+".index", "the index is neither named nor fixed", "name its column in data.prices, or give mu and sigma"))
	default:
		if e.main, err = add(settings.Index, keyEquity, settings.Motion); err != nil {
			return err
		}
	}
	for _, name := range setting.Names(others) {
		if _, err := add(name, keyEquity+".indices."+name, settings.Indices[name]); err != nil {
			return err
		}
	}
	for _, name := range setting.Names(settings.Indices) {
		if !others[name] {
			faults.Add(fault.AtKey(keyEquity+".indices."+name, "no share follows this further index", "name it in the index column of data.equities, or remove it"))
		}
	}
	return faults.Err()
}

func (b *builder) share(l lot, index *motion, specificRisk *bool) (share, error) {
	s := share{name: l.name, value: l.value, index: index}
	specific := l.beta == nil || l.specific != nil
	if specificRisk != nil {
		specific = *specificRisk
	}
	if l.beta == nil || specific && l.specific == nil {
		var err error
		if s.fit, err = b.regress(l, index); err != nil {
			return s, err
		}
		s.beta.value, s.specific = s.fit.slope, figure.Round(s.fit.residual, parameterDigits)
	}
	s.beta = fixedOr(l.beta, s.beta.value)
	if l.specific != nil {
		s.specific = *l.specific
	}
	if !specific {
		s.specific = 0
	}
	return s, nil
}

func (b *builder) regress(l lot, index *motion) (*regression, error) {
	column, remedy := "beta", "give the beta"
	if l.beta != nil {
		column, remedy = "specific_sigma", "give specific_sigma or turn "+keyEquity+".specific_risk off"
	}
	cannot := func(cause, other string) error {
		return fault.Fault{Place: l.place, Column: column, Cause: cause, Remedy: other + ", or " + remedy}
	}
	switch {
	case index.name == "":
		return nil, cannot("there is no index to regress "+l.name+" on", "name one at "+keyEquity+".index")
	case !b.prices.has(index.settings.Prices, l.name):
		return nil, cannot("there are no prices of "+l.name, "add its column to the prices")
	}
	own, err := b.prices.logPrices(index.settings.Prices, l.name)
	if err != nil {
		return nil, err
	}
	market, err := b.prices.logPrices(index.settings.Prices, index.name)
	if err != nil {
		return nil, err
	}
	market, own = common(market, own)
	n := len(own.levels) - 1
	xx, xy, yy := comoments(market.steps(), own.steps())
	if n < fewestSteps || xx == 0 || yy == 0 {
		return nil, cannot(fmt.Sprintf("%s and %s have fewer than %d returns in common, or one of them never moves", l.name, index.name, fewestSteps), "check the prices")
	}
	perYear, err := b.prices.perYear(own)
	if err != nil {
		return nil, err
	}
	b.find(b.prices.doubts(l.name, own)...)
	slope := xy / xx
	variance := max(yy-slope*xy, 0) / float64(n-2)
	return &regression{slope, slope / math.Sqrt(variance/xx), xy * xy / (xx * yy), math.Sqrt(variance * perYear), n, own.rows()}, nil
}

func (e *equities) value() (total float64) {
	for _, s := range e.shares {
		total += s.value
	}
	return total
}

// exposure is the sum of value x beta over an index's shares.
func (e *equities) exposure(index *motion) (total float64) {
	for _, s := range e.shares {
		if s.index == index {
			total += s.value * s.beta.value
		}
	}
	return total
}

// specificDeviation is the standard deviation of the sum of the independent
// residuals, which is then one normal draw.
func (e *equities) specificDeviation() float64 {
	variance := 0.0
	for _, s := range e.shares {
		variance += s.value * s.specific * s.value * s.specific
	}
	return math.Sqrt(variance)
}

// position is net assets in a foreign currency.
type position struct {
	*motion
	value float64
}

func (b *builder) currencies() ([]position, error) {
	set := b.in.Set(string(dataset.Currencies))
	if set == nil {
		return nil, nil
	}
	lots, err := readLots(set)
	if err != nil {
		return nil, err
	}
	var (
		positions []position
		faults    fault.List
	)
	for _, l := range lots {
		if l.name == b.in.Currency {
			faults.Add(fault.Fault{Place: l.place, Column: "name", Value: l.name, Cause: "this is the entity's own currency", Remedy: "list foreign positions only"})
			continue
		}
		m, err := b.motion(l.name, keyCurrencies+"."+l.name, b.cfg.Currencies[l.name])
		if err := faults.Absorb(err); err != nil {
			return nil, err
		}
		positions = append(positions, position{m, l.value})
	}
	for _, name := range setting.Names(b.cfg.Currencies) {
		if !slices.ContainsFunc(lots, func(l lot) bool { return l.name == name }) {
			faults.Add(fault.AtKey(keyCurrencies+"."+name, "there is no position in this currency", "add it to data.currencies, with a value of zero if need be"))
		}
	}
	return positions, faults.Err()
}
