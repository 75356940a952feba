package market

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"regcap/internal/copula"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

// mostLinkedIssuers bounds a full matrix, whose cost grows with its square.
const mostLinkedIssuers = 600

// source says where a correlation came from.
type source int

const (
	assumedZero source = iota
	given
	measured
)

// link is the correlation of a pair.
type link struct {
	a, b   int
	rho    float64
	source source
	// steps is the number of returns behind a measured one.
	steps int
	rows  []figure.Selector
}

// web is the correlations among named risks.
type web struct {
	names  []string
	links  []link
	matrix copula.Matrix
}

// weave takes each pair from fixed if it is there, and else from the histories.
func weave(names []string, histories []*series, fixed func(a, b int) (float64, bool), fallback *float64) *web {
	w := &web{names: names, matrix: copula.Equal(len(names), 0)}
	for a := range names {
		for b := a + 1; b < len(names); b++ {
			l := link{a: a, b: b}
			if rho, isFixed := fixed(a, b); isFixed {
				l.rho, l.source = rho, given
			} else if !l.measure(histories[a], histories[b]) && fallback != nil {
				l.rho, l.source = *fallback, given
			}
			w.links, w.matrix[a][b], w.matrix[b][a] = append(w.links, l), l.rho, l.rho
		}
	}
	return w
}

func (l *link) measure(a, b *series) bool {
	if a == nil || b == nil {
		return false
	}
	a, b = common(a, b)
	if len(a.levels) <= fewestSteps {
		return false
	}
	xx, xy, yy := comoments(a.steps(), b.steps())
	if xx == 0 || yy == 0 {
		return false
	}
	l.rho, l.source, l.steps = estimate(xy/math.Sqrt(xx*yy)).value, measured, len(a.levels)-1
	l.rows = slices.CompactFunc(append(a.rows(), b.rows()...), func(x, y figure.Selector) bool { return x.Set == y.Set })
	return true
}

func (w *web) count(of source) (n int) {
	for _, l := range w.links {
		if l.source == of {
			n++
		}
	}
	return n
}

func (w *web) strongest(n int) []link {
	return slices.SortedStableFunc(slices.Values(w.links), func(x, y link) int { return cmp.Compare(math.Abs(y.rho), math.Abs(x.rho)) })[:n]
}

func (w *web) significantLinks() (n int) {
	for _, l := range w.links {
		if l.source != measured {
			continue
		}
		if _, chance := copula.CorrelationTest(l.rho, l.steps); chance < significant {
			n++
		}
	}
	return n
}

// settle makes the matrix valid. Pairs measured over different dates need not
// fit together, and are moved; a matrix with nothing measured is refused.
func (w *web) settle() ([]figure.Finding, error) {
	if w.count(measured) == 0 {
		return nil, w.matrix.Check()
	}
	var moved float64
	if w.matrix, moved = w.matrix.Nearest(); moved == 0 {
		return nil, nil
	}
	return []figure.Finding{figure.Warning("correlation-repaired", figure.Say("market.finding.repaired", figure.Number(figure.Round(moved, 3))))}, nil
}

// tightened moves every correlation a share of the way to the matrix in which
// all risks strike together. Both ends are valid, so all between is.
func (w *web) tightened(share float64, direction func(int) float64) copula.Matrix {
	if share == 0 {
		return w.matrix
	}
	m := copula.Equal(len(w.names), 0)
	for _, l := range w.links {
		rho := (1-share)*w.matrix[l.a][l.b] + share*direction(l.a)*direction(l.b)
		m[l.a][l.b], m[l.b][l.a] = rho, rho
	}
	return m
}

// factors joins the short rate, the indices and the currencies. The short rate
// comes first, so that no other factor changes its draws.
func (b *builder) factors(m *Model) error {
	var (
		names     []string
		histories []*series
	)
	add := func(name string, history *series, lossDirection float64) int {
		names, histories, m.directions = append(names, name), append(histories, history), append(m.directions, math.Copysign(1, lossDirection))
		return len(names) - 1
	}
	if m.rates != nil {
		m.rates.factor = add("rates", m.rates.residuals, 1)
	}
	if e := m.equities; e != nil {
		for _, index := range e.indices {
			name := index.name
			if index == e.main {
				name = "equity"
			}
			index.factor = add(name, index.history(), -e.exposure(index))
		}
	}
	for _, c := range m.currencies {
		c.factor = add(c.name, c.history(), -c.value)
	}
	fixed := b.cfg.Market.Correlations
	if err := checkPairs(fixed, names); err != nil {
		return err
	}
	m.factors = weave(names, histories, func(a, b int) (float64, bool) {
		if rho, found := fixed[names[a]][names[b]]; found {
			return rho, true
		}
		rho, found := fixed[names[b]][names[a]]
		return rho, found
	}, nil)
	findings, err := m.factors.settle()
	b.find(findings...)
	if n := m.factors.count(assumedZero); n > 0 {
		b.find(figure.Note("independent-factors", figure.Say("market.finding.independent_factors", figure.Count(n), figure.Count(len(m.factors.links)))))
	}
	return fault.Under(keyMarket+".correlations", err)
}

func checkPairs(table map[string]map[string]float64, names []string) error {
	var faults fault.List
	if distinct := slices.Compact(slices.Sorted(slices.Values(names))); len(distinct) < len(names) {
		faults.Add(fault.AtKey(keyMarket, "two market factors share a name", "name each index and currency apart from the others, and from equity and rates"))
	}
	for _, a := range setting.Names(table) {
		for _, b := range setting.Names(table[a]) {
			key, rho := keyMarket+".correlations."+a+"."+b, table[a][b]
			switch mirror, twice := table[b][a]; {
			case !slices.Contains(names, a):
				faults.Add(fault.AtKey(key, "no market factor is called "+a, fault.Suggest(a, names)))
			case !slices.Contains(names, b):
				faults.Add(fault.AtKey(key, "no market factor is called "+b, fault.Suggest(b, names)))
			case a == b || twice && mirror != rho:
				faults.Add(fault.AtKey(key, "this pair is given twice, or is no pair", "give each pair of different factors once"))
			case !(math.Abs(rho) <= 1):
				faults.Add(fault.AtKey(key, "a correlation lies between -1 and 1", "write 30% as 0.3"))
			}
		}
	}
	return faults.Err()
}

// issuerLinks is the dependence of the issuers' asset returns: a full web, or
// one correlation for all, which needs no matrix.
type issuerLinks struct {
	*web
	uniform float64
}

func (b *builder) issuerLinks(issuers []string) (*issuerLinks, error) {
	credit, set := b.cfg.Credit, b.in.Set(string(dataset.IssuerCorrelations))
	priced := func(issuer string) bool { return set == nil && b.prices.has(credit.Prices, issuer) }
	pairs := len(issuers) * (len(issuers) - 1) / 2
	switch unlinked := set == nil && !slices.ContainsFunc(issuers, priced); {
	case credit.Correlation != nil:
		return &issuerLinks{uniform: *credit.Correlation}, nil
	case unlinked && credit.FallbackCorrelation != nil:
		return &issuerLinks{uniform: *credit.FallbackCorrelation}, nil
	case unlinked:
		b.doubtIndependence(pairs, pairs)
		return &issuerLinks{}, nil
	case len(issuers) > mostLinkedIssuers:
		return nil, fault.AtKey(keyCredit+".correlation", fmt.Sprintf("there are %d issuers, and the limit of a matrix is %d", len(issuers), mostLinkedIssuers), "give one correlation for all")
	}
	fixed, err := readIssuerMatrix(set, issuers, credit.FallbackCorrelation != nil)
	if err != nil {
		return nil, err
	}
	histories := make([]*series, len(issuers))
	for i, issuer := range issuers {
		if priced(issuer) {
			if histories[i], err = b.prices.logPrices(credit.Prices, issuer); err != nil {
				return nil, err
			}
			b.find(b.prices.doubts(issuer, histories[i])...)
		}
	}
	w := weave(issuers, histories, func(a, b int) (float64, bool) { rho, found := fixed[[2]int{a, b}]; return rho, found }, credit.FallbackCorrelation)
	findings, err := w.settle()
	b.find(findings...)
	b.doubtIndependence(w.count(assumedZero), pairs)
	return &issuerLinks{web: w}, fault.Under("data."+string(dataset.IssuerCorrelations), err)
}

func (b *builder) doubtIndependence(independent, pairs int) {
	if independent > 0 {
		b.find(figure.Warning("independent-issuers", figure.Say("market.finding.independent_issuers", figure.Count(independent), figure.Count(pairs))))
	}
}

// readIssuerMatrix reads the pairs of issuers held, by rising index. Either
// half of the matrix may be blank.
func readIssuerMatrix(set *dataset.Set, issuers []string, mayLack bool) (map[[2]int]float64, error) {
	if set == nil {
		return nil, nil
	}
	const rounding = 1e-9
	var faults fault.List
	pairs, columns := map[[2]int]float64{}, make([]int, len(issuers))
	for i, issuer := range issuers {
		columns[i] = set.Column(spelt(issuer, set.Columns))
	}
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		a, held := slices.BinarySearch(issuers, spelt(row.Text(set.Column("issuer")), issuers))
		for b, column := range columns {
			rho, isGiven := row.Float(column)
			pair := [2]int{min(a, b), max(a, b)}
			bad := fault.Fault{Place: row.Place, Column: issuers[b], Value: row.Text(column)}
			switch mirror, twice := pairs[pair]; {
			case !held || !isGiven:
			case math.Abs(rho) > 1 || a == b && rho < 1-rounding:
				bad.Cause, bad.Remedy = "a correlation lies between -1 and 1, and an issuer's with itself is 1", "write 30% as 0.3"
				faults.Add(bad)
			case twice && math.Abs(mirror-rho) > rounding:
				bad.Cause, bad.Remedy = fmt.Sprintf("this pair's correlation is also given as %g", mirror), "make the matrix symmetric"
				faults.Add(bad)
			default:
				pairs[pair] = rho
			}
		}
	}
	for a := 0; a < len(issuers) && !mayLack && faults.Err() == nil; a++ {
		for b := a + 1; b < len(issuers); b++ {
			if _, found := pairs[[2]int{a, b}]; !found {
				faults.Add(set.Fault("there is no correlation for "+issuers[a]+" and "+issuers[b], "add it, or set "+keyCredit+".fallback_correlation"))
			}
		}
	}
	return pairs, faults.Err()
}
