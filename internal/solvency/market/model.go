package market

import (
	"slices"

	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Model is the assets with every parameter settled. A part that the insurer
// does not hold is nil.
type Model struct {
	cfg        Config
	in         dataset.Inputs
	zero       curve.Curve
	equities   *equities
	currencies []position
	rates      *shortRate
	portfolio  *portfolio
	factors    *web
	// directions gives the sign of each factor's move that brings a loss.
	directions []float64
	findings   []figure.Finding
}

type builder struct {
	cfg    Config
	in     dataset.Inputs
	zero   curve.Curve
	prices *priceBook
	// base is set while a stress estimates the model afresh.
	base     *Model
	findings []figure.Finding
}

func (b *builder) find(findings ...figure.Finding) { b.findings = append(b.findings, findings...) }

// Estimate reads the assets and estimates what the model file does not fix.
func Estimate(cfg Config, in dataset.Inputs, zero curve.Curve) (*Model, error) {
	return build(cfg, in, zero, nil)
}

// During estimates the model again from another window. Today's prices, the
// short rate's drift and all that the model file fixes stay as they are.
func (m *Model) During(window Window) (*Model, error) {
	cfg := m.cfg
	cfg.Market.Window = window
	if !m.hasEstimates() {
		return nil, fault.New("no volatility or correlation is estimated from a series, so a window changes nothing", "stress the volatilities instead")
	}
	return build(cfg, m.in, m.zero, m)
}

func (m *Model) hasEstimates() bool {
	p, e := m.portfolio, m.equities
	return m.rates != nil && m.rates.residuals != nil ||
		p != nil && p.links != nil && p.links.web != nil && p.links.count(measured) > 0 ||
		slices.ContainsFunc(m.currencies, func(c position) bool { return c.prices != nil }) ||
		e != nil && slices.ContainsFunc(e.shares, func(s share) bool { return s.fit != nil || s.index.prices != nil })
}

func build(cfg Config, in dataset.Inputs, zero curve.Curve, base *Model) (*Model, error) {
	b := &builder{cfg: cfg, in: in, zero: zero, base: base, prices: &priceBook{in, cfg.Market, map[string][]dataset.Row{}}}
	m := &Model{cfg: cfg, in: in, zero: zero}
	var (
		bonds    []*bond
		hasBonds bool
		faults   fault.List
	)
	parts := []func() error{
		func() (err error) { m.equities, err = b.equities(); return err },
		func() (err error) { m.currencies, err = b.currencies(); return err },
		func() (err error) {
			bonds, err = readBonds(in.Set(string(dataset.Bonds)), in.Period)
			if hasBonds = len(bonds) > 0; err != nil {
				bonds = nil
			}
			return err
		},
		func() (err error) {
			if m.rates, err = b.shortRate(hasBonds); err == nil && len(bonds) > 0 {
				m.portfolio, err = b.portfolio(bonds, m.rates)
			}
			return err
		},
	}
	for _, part := range parts {
		if err := faults.Absorb(part()); err != nil {
			return nil, err
		}
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	if err := b.factors(m); err != nil {
		return nil, err
	}
	m.findings = b.findings
	return m, nil
}

// HasAssets reports whether there is anything to simulate.
func (m *Model) HasAssets() bool {
	return m.equities != nil || len(m.currencies) > 0 || m.portfolio != nil
}

// HasHighDrift reports whether an index's estimated drift is suspiciously far
// above the risk-free rate.
func (m *Model) HasHighDrift() bool {
	return m.equities != nil && slices.ContainsFunc(m.equities.indices, m.equities.isHopeful)
}
