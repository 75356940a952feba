package market

import (
	"cmp"
	"context"

	"regcap/internal/random"
)

// Shock changes the model for a rerun. The zero value changes nothing.
type Shock struct {
	// EquityFall is the share of the shares' value lost at once.
	EquityFall float64
	// RateShift is added to every yield at once, and stays.
	RateShift float64
	// Volatility multiplies every volatility, if it is not zero.
	Volatility float64
	// Correlation is the share of the way to risks that all strike together.
	Correlation float64
	// AtRiskFree gives every index the risk-free rate for its drift.
	AtRiskFree bool
}

func (s Shock) volatility() float64 { return cmp.Or(s.Volatility, 1) }

// Losses holds each path's loss on each kind of asset, or nil for one not held.
type Losses struct {
	Equity, Currency, Bonds []float64
	model                   *Model
	detail                  *bondDetail
}

// Total adds the kinds of asset up, path by path.
func (l *Losses) Total() []float64 {
	total := make([]float64, max(len(l.Equity), len(l.Currency), len(l.Bonds)))
	for _, part := range [][]float64{l.Equity, l.Currency, l.Bonds} {
		for path, loss := range part {
			total[path] += loss
		}
	}
	return total
}

// Simulate draws the year for the report.
func (m *Model) Simulate(ctx context.Context, paths int) (*Losses, error) {
	return m.simulate(ctx, paths, Shock{}, nil)
}

// Rerun draws a changed year on the same random numbers as the base.
func (m *Model) Rerun(ctx context.Context, paths int, shock Shock, base *Losses) (*Losses, error) {
	return m.simulate(ctx, paths, shock, base)
}

func (m *Model) simulate(ctx context.Context, paths int, shock Shock, base *Losses) (*Losses, error) {
	key, losses := random.NewKey(m.in.Seed, "solvency.market"), &Losses{model: m}
	if err := m.simulateMotions(ctx, key, paths, shock, losses); err != nil || m.portfolio == nil {
		return losses, err
	}
	if base != nil && base.model == m && shock == (Shock{EquityFall: shock.EquityFall, AtRiskFree: shock.AtRiskFree}) {
		losses.Bonds = base.Bonds
		return losses, nil
	}
	var err error
	losses.Bonds, losses.detail, err = m.simulateBonds(ctx, key, paths, shock, base == nil)
	return losses, err
}

func (m *Model) simulateMotions(ctx context.Context, key *random.Key, paths int, shock Shock, into *Losses) error {
	lower := m.factors.tightened(shock.Correlation, func(i int) float64 { return m.directions[i] }).Cholesky()
	keys := make([]*random.Key, len(lower))
	for i, name := range m.factors.names {
		keys[i] = factorKey(key, name)
	}
	var equityLoss func(path int, z []float64) float64
	if m.equities != nil {
		into.Equity, equityLoss = make([]float64, paths), m.equities.loss(key.Sub("specific"), shock)
	}
	if len(m.currencies) > 0 {
		into.Currency = make([]float64, paths)
	}
	return random.Run(ctx, random.Job{Task: "markets", Paths: paths}, func() func(random.Block) {
		own, z := make([]float64, len(keys)), make([]float64, len(keys))
		return func(block random.Block) {
			for path := block.First; path < block.End; path++ {
				for i, row := range lower {
					stream := keys[i].Path(path)
					own[i], z[i] = stream.Normal(), 0
					for j, weight := range row {
						z[i] += weight * own[j]
					}
				}
				if equityLoss != nil {
					into.Equity[path] = equityLoss(path, z)
				}
				for _, c := range m.currencies {
					into.Currency[path] -= c.value * yearly(c.mu.value, c.sigma.value*shock.volatility(), z[c.factor])
				}
			}
		}
	})
}

func factorKey(key *random.Key, name string) *random.Key { return key.Sub("factor." + name) }

func (e *equities) loss(specificKey *random.Key, shock Shock) func(path int, z []float64) float64 {
	value, riskFree, specific := e.value(), e.riskFree.value, e.specificDeviation()*shock.volatility()
	exposures := make([]float64, len(e.indices))
	for i, index := range e.indices {
		exposures[i] = e.exposure(index)
	}
	return func(path int, z []float64) float64 {
		result := value * riskFree
		for i, index := range e.indices {
			mu := index.mu.value
			if shock.AtRiskFree {
				mu = riskFree
			}
			result += exposures[i] * (yearly(mu, index.sigma.value*shock.volatility(), z[index.factor]) - riskFree)
		}
		if specific > 0 {
			stream := specificKey.Path(path)
			result += specific * stream.Normal()
		}
		return value*shock.EquityFall - (1-shock.EquityFall)*result
	}
}
