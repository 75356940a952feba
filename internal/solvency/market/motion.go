package market

import (
	"math"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	// parameterDigits are kept of an estimate, so that the model runs as printed.
	parameterDigits = 8
	defaultDecay    = 0.94
)

// parameter is a number of the model, with where it came from.
type parameter struct {
	value     float64
	estimated bool
}

func estimate(x float64) parameter { return parameter{figure.Round(x, parameterDigits), true} }

// fixedOr prefers what the model file gives.
func fixedOr(given *float64, otherwise float64) parameter {
	if given != nil {
		return parameter{value: *given}
	}
	return estimate(otherwise)
}

// motion is an index or a currency.
type motion struct {
	// name is the column of prices, and key the model file's table.
	name, key string
	settings  Motion
	mu, sigma parameter
	// prices is nil where nothing was estimated.
	prices  *series
	perYear float64
	// factor is the place of the motion's normal among the market's.
	factor int
}

func (b *builder) motion(name, key string, settings Motion) (*motion, error) {
	m := &motion{name: name, key: key, settings: settings}
	if settings.Mu != nil && settings.Sigma != nil {
		m.mu.value, m.sigma.value = *settings.Mu, *settings.Sigma
		return m, nil
	}
	var err error
	if m.prices, err = b.prices.logPrices(settings.Prices, name); err != nil {
		return nil, fault.Under(key, err)
	}
	if m.perYear, err = b.prices.perYear(m.prices); err != nil {
		return nil, err
	}
	b.find(b.prices.doubts(name, m.prices)...)
	returns := m.prices.steps()
	variance := m.variance(returns) * m.perYear
	if variance == 0 && settings.Sigma == nil {
		return nil, fault.AtKey(key+".sigma", "the price of "+name+" never moves", "check the prices, or fix sigma")
	}
	m.sigma = fixedOr(settings.Sigma, math.Sqrt(variance))
	m.mu = fixedOr(settings.Mu, mean(returns)*m.perYear+variance/2)
	return m, nil
}

func (m *motion) decay() float64 {
	if m.settings.Decay == nil {
		return defaultDecay
	}
	return *m.settings.Decay
}

// variance is that of one step. The EWMA is about zero, and its weights sum to 1.
func (m *motion) variance(returns []float64) float64 {
	if m.settings.Volatility != "ewma" {
		squares, _, _ := comoments(returns, returns)
		return squares / float64(len(returns)-1)
	}
	var squares, weights float64
	for _, r := range returns {
		squares, weights = m.decay()*squares+r*r, m.decay()*weights+1
	}
	return squares / weights
}

// history is what correlations are estimated from. A fixed volatility has none.
func (m *motion) history() *series {
	if !m.sigma.estimated {
		return nil
	}
	return m.prices
}

// yearly is the year's return, given a standard normal.
func yearly(mu, sigma, z float64) float64 { return math.Exp(mu-sigma*sigma/2+sigma*z) - 1 }
