// Package market models what a year does to an insurer's shares, currencies
// and bonds: geometric Brownian motions, a Cox-Ingersoll-Ross short rate and
// rating migration.
package market

import (
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/setting"
)

// Config is the market's part of [solvency].
type Config struct {
	Market     Joint             `toml:"market"`
	Equity     *Equity           `toml:"equity"`
	Currencies map[string]Motion `toml:"currencies"`
	Rates      *Rates            `toml:"rates"`
	Bonds      Bonds             `toml:"bonds"`
	Credit     Credit            `toml:"credit"`
}

// Window bounds the dates of the observations that estimates use.
type Window struct {
	From calendar.Date `toml:"from"`
	To   calendar.Date `toml:"to"`
}

// IsZero reports whether the window keeps every observation.
func (w Window) IsZero() bool { return w == Window{} }

func (w Window) holds(day calendar.Date) bool { return day >= w.From && (w.To == 0 || day <= w.To) }

// Check refuses a window that ends before it starts.
func (w Window) Check(key string) error {
	if w.To != 0 && w.To <= w.From {
		return fault.AtKey(key+".to", "the window must end after it starts", "give a later date")
	}
	return nil
}

// Joint holds what the market's series share.
type Joint struct {
	Window
	ObservationsPerYear *float64 `toml:"observations_per_year"`
	// Correlations fixes pairs of factors: equity, rates, and further indices
	// and currencies by name.
	Correlations map[string]map[string]float64 `toml:"correlations"`
}

// Motion is a geometric Brownian motion. What it leaves out is estimated.
type Motion struct {
	Mu    *float64 `toml:"mu"`
	Sigma *float64 `toml:"sigma"`
	// Volatility is "sample" or "ewma".
	Volatility string   `toml:"volatility"`
	Decay      *float64 `toml:"decay"`
	// Prices names the data set with the series, if that is not "prices".
	Prices string `toml:"prices"`
}

// Equity is the main index and the shares that follow it.
type Equity struct {
	Motion
	Index        string            `toml:"index"`
	RiskFree     *float64          `toml:"risk_free"`
	SpecificRisk *bool             `toml:"specific_risk"`
	Indices      map[string]Motion `toml:"indices"`
}

// Rates is the short rate. What it leaves out is estimated.
type Rates struct {
	R0    *float64 `toml:"r0"`
	Speed *float64 `toml:"speed"`
	B     *float64 `toml:"b"`
	Sigma *float64 `toml:"sigma"`
	A     *float64 `toml:"a"`
	Shift float64  `toml:"shift"`
}

// Bonds says how bonds are repriced.
type Bonds struct {
	// Mapping is "cashflow" or "duration".
	Mapping string `toml:"mapping"`
}

// Credit says how ratings move.
type Credit struct {
	// Counts is set where the transition matrix holds numbers of issuers.
	Counts bool `toml:"counts"`
	// Correlation fixes that of every pair of issuers.
	Correlation *float64 `toml:"correlation"`
	// FallbackCorrelation serves the pairs that no matrix and no prices cover.
	FallbackCorrelation *float64 `toml:"fallback_correlation"`
	Prices              string   `toml:"prices"`
}

const (
	keyMarket     = "solvency.market"
	keyEquity     = "solvency.equity"
	keyCurrencies = "solvency.currencies"
	keyRates      = "solvency.rates"
	keyBonds      = "solvency.bonds"
	keyCredit     = "solvency.credit"
)

type checker struct{ setting.Checker }

const asFraction = "write 3% as 0.03"

func (c *checker) motion(key string, m Motion) {
	c.Between(key+".mu", m.Mu, -1, 1, asFraction)
	c.Between(key+".sigma", m.Sigma, 0, 2, asFraction)
	c.Between(key+".decay", m.Decay, 0.5, 0.9999, "the usual decay is 0.94")
	c.OneOf(key+".volatility", m.Volatility, "sample", "ewma")
	if m.Decay != nil && m.Volatility != "ewma" {
		c.Refuse(key+".decay", "only an EWMA has a decay", `set volatility = "ewma"`)
	}
}

// Check lists the faults that show without any data.
func (cfg Config) Check() error {
	var c checker
	_ = c.Absorb(cfg.Market.Check(keyMarket))
	c.Between(keyMarket+".observations_per_year", cfg.Market.ObservationsPerYear, 1, 366, "daily prices have about 260")
	if e := cfg.Equity; e != nil {
		c.motion(keyEquity, e.Motion)
		if e.RiskFree != nil && !curve.IsRate(*e.RiskFree) {
			c.Refuse(keyEquity+".risk_free", "a rate is a fraction between -0.2 and 1", asFraction)
		}
		for _, name := range setting.Names(e.Indices) {
			c.motion(keyEquity+".indices."+name, e.Indices[name])
		}
	}
	for _, name := range setting.Names(cfg.Currencies) {
		c.motion(keyCurrencies+"."+name, cfg.Currencies[name])
	}
	if r := cfg.Rates; r != nil {
		c.Between(keyRates+".r0", r.R0, -0.2, 1, asFraction)
		c.Between(keyRates+".speed", r.Speed, 1e-6, 100, "the rate must revert to its mean")
		c.Between(keyRates+".b", r.B, 1e-9, 100, "b is the speed times the long-run rate")
		c.Between(keyRates+".sigma", r.Sigma, 0, 2, "a typical value is 0.05")
		c.Between(keyRates+".a", r.A, lowestPricingSpeed, highestPricingSpeed, "leave it out to fit it to the zero curve")
		c.Between(keyRates+".shift", &r.Shift, 0, 0.2, asFraction)
	}
	c.OneOf(keyBonds+".mapping", cfg.Bonds.Mapping, "cashflow", "duration")
	c.Between(keyCredit+".correlation", cfg.Credit.Correlation, 0, 1, "a typical value is 0.25")
	c.Between(keyCredit+".fallback_correlation", cfg.Credit.FallbackCorrelation, 0, 1, "a typical value is 0.25")
	return c.Err()
}

// Needs declares the market's data sets. Each is read if the model file has it.
func (cfg Config) Needs() []dataset.Need {
	var needs []dataset.Need
	want := func(name string, kind dataset.Kind, by string, required bool) {
		at := slices.IndexFunc(needs, func(n dataset.Need) bool { return n.Name == name })
		switch {
		case name == "":
		case at < 0:
			needs = append(needs, dataset.Need{Name: name, Kind: kind, Optional: !required, By: by})
		case required:
			needs[at].Optional, needs[at].By = false, by
		}
	}
	standard := func(kind dataset.Kind, by string, required bool) { want(string(kind), kind, by, required) }
	r := cfg.Rates
	standard(dataset.Equities, keyEquity, cfg.Equity != nil)
	standard(dataset.Currencies, keyCurrencies, len(cfg.Currencies) > 0)
	standard(dataset.Prices, keyEquity, false)
	standard(dataset.ShortRate, keyRates, r != nil && (r.R0 == nil || r.needsHistory()))
	standard(dataset.ZeroCurve, keyRates, false)
	standard(dataset.Bonds, keyBonds, cfg.Bonds != Bonds{})
	standard(dataset.Transitions, keyCredit, cfg.Credit != Credit{})
	standard(dataset.Spreads, keyCredit, false)
	standard(dataset.IssuerCorrelations, keyCredit, false)
	want(cfg.Credit.Prices, dataset.Prices, keyCredit+".prices", true)
	if e := cfg.Equity; e != nil {
		want(e.Prices, dataset.Prices, keyEquity+".prices", true)
		for _, name := range setting.Names(e.Indices) {
			want(e.Indices[name].Prices, dataset.Prices, keyEquity+".indices."+name+".prices", true)
		}
	}
	for _, name := range setting.Names(cfg.Currencies) {
		want(cfg.Currencies[name].Prices, dataset.Prices, keyCurrencies+"."+name+".prices", true)
	}
	return needs
}

func (r Rates) needsHistory() bool { return r.Speed == nil || r.B == nil || r.Sigma == nil }
