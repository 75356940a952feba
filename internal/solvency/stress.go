package solvency

import (
	"context"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/copula"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/outcome"
	"regcap/internal/reserve"
	"regcap/internal/setting"
	"regcap/internal/solvency/market"
)

// Stress is a changed model, run on the same random numbers. Its settings combine.
type Stress struct {
	// EquityFall is the share of the shares' value lost at once.
	EquityFall float64 `toml:"equity_fall"`
	// RateShift is added to every yield, of the bonds and of the reserves.
	RateShift        float64  `toml:"rate_shift"`
	VolatilityFactor *float64 `toml:"volatility_factor"`
	// CorrelationShift is the share of the way to risks that all strike
	// together: market factors, issuers and margins alike.
	CorrelationShift float64 `toml:"correlation_shift"`
	// ClaimsInflation is added to the reserves' yearly inflation, and raises
	// each new claim by as much.
	ClaimsInflation float64     `toml:"claims_inflation"`
	Copula          copula.Spec `toml:"copula"`
	// Window estimates the market's parameters again, from a crisis.
	market.Window
}

func stressKey(name string) string { return "solvency.stresses." + name }

func (c *checker) stress(key string, st Stress, base copula.Spec) {
	c.Between(key+".equity_fall", &st.EquityFall, 0, 1, "write a fall of 30% as 0.3")
	c.Between(key+".rate_shift", &st.RateShift, -0.2, 0.2, "write one point as 0.01")
	c.Between(key+".volatility_factor", st.VolatilityFactor, 0.1, 10, "write half as much again as 1.5")
	c.Between(key+".correlation_shift", &st.CorrelationShift, 0, 0.99, "write half of the way to 1 as 0.5")
	c.Between(key+".claims_inflation", &st.ClaimsInflation, -0.2, 0.5, "write two points as 0.02")
	c.Under(key, st.Check(key))
	c.copula(key+".copula", st.Copula, false)
	if !st.Copula.IsZero() {
		base = st.Copula
	}
	c.Require(st.CorrelationShift == 0 || base.IsZero() || isElliptical(base) || base.Family == copula.Independent || base.Family == copula.Comonotone,
		key+".correlation_shift", "the copula "+base.String()+" has no correlation to shift", "give this stress a Gaussian or t copula, or a stronger one of the same family instead")
}

type stress struct {
	Stress
	// name is empty for the rerun with the drift at the risk-free rate.
	name   string
	market *market.Model
	shock  market.Shock
}

// basis values reserves under the stress.
func (st stress) basis(base reserve.Basis) (reserve.Basis, bool) {
	return reserve.Basis{Inflation: base.Inflation + st.ClaimsInflation, Curve: base.Curve.Shifted(st.RateShift)}, st.ClaimsInflation != 0 || st.RateShift != 0
}

func (s *insurer) readStresses() error {
	if _, err := s.copulaFor(s.marginNames(), Stress{}); err != nil {
		return err
	}
	var faults fault.List
	for _, name := range setting.Names(s.cfg.Stresses) {
		given := s.cfg.Stresses[name]
		st := stress{Stress: given, name: name, market: s.market, shock: market.Shock{
			EquityFall: given.EquityFall, RateShift: given.RateShift, Volatility: setting.Or(given.VolatilityFactor, 0), Correlation: given.CorrelationShift,
		}}
		_, err := s.copulaFor(s.marginNames(), given)
		if err == nil && given.Window != (market.Window{}) {
			st.market, err = s.market.During(given.Window)
		}
		if err := faults.Absorb(fault.Amend(err, func(f *fault.Fault) { f.Key = stressKey(name) })); err != nil {
			return err
		}
		s.stresses = append(s.stresses, st)
	}
	if s.market.HasHighDrift() {
		s.stresses = append(s.stresses, stress{market: s.market, shock: market.Shock{AtRiskFree: true}})
	}
	return faults.Err()
}

func (s *insurer) rerun(ctx context.Context, base *total, st stress) (*total, error) {
	margins := make([]*margin, len(base.margins))
	for i, m := range base.margins {
		changed, err := m.under(ctx, st)
		if err != nil {
			return nil, err
		}
		margins[i] = &margin{law: changed}
	}
	return s.newTotal(ctx, margins, st.Stress, base)
}

// reportStresses reruns the model under each stress. It returns the table of
// the named ones, and the id of the capital at the risk-free drift, if any.
func (s *insurer) reportStresses(ctx context.Context, base *total) (blocks []figure.Block, atRiskFree []string, err error) {
	table := &figure.Table{ID: "solvency.stresses", Note: figure.Say("solvency.table.stresses_note"), Columns: []figure.Value{
		figure.Say("solvency.column.stress"), figure.Say("solvency.capital"), figure.Say("solvency.column.change"),
		figure.Say("solvency.ratio"), figure.Say("outcome.column.var_at", figure.Percent(solvencyIILevel)),
	}}
	before := s.capital(base.result)
	table.AddTotal(figure.Say("solvency.unstressed"), before.Money(), figure.Text(""), s.ratio(before), outcome.At(base.result, solvencyIILevel).VaR.Money())
	for _, st := range s.stresses {
		t, err := s.rerun(ctx, base, st)
		if err != nil {
			return nil, nil, err
		}
		capital := s.capital(t.result)
		if st.name == "" {
			atRiskFree = append(atRiskFree, s.results.Add(figure.Figure{ID: "solvency.capital_at_risk_free", Label: figure.Say("solvency.capital_at_risk_free"),
				Value: capital.Money(), Formula: figure.Say("solvency.formula.at_risk_free"), Inputs: []string{idCapital, "solvency.equity.risk_free"}}))
			continue
		}
		if slices.Equal(t.losses, base.losses) {
			s.results.Find(figure.Warning("idle-stress", figure.Say("solvency.finding.idle_stress", figure.Text(st.name))))
		}
		id, name, about := "solvency.stress."+st.name, figure.Text(st.name), st.describe()
		add := func(suffix string, label, value figure.Value) figure.Value {
			s.results.Add(figure.Figure{ID: id + suffix, Label: figure.Say("solvency.under_stress", label, name), Value: value,
				Formula: figure.Say("solvency.formula.stress", about), Inputs: []string{"solvency" + suffix}})
			return value
		}
		change := minus(capital, compound.Estimate{Value: before.Value}) // the two share their noise
		table.Add(name, add(".capital", figure.Say("solvency.capital"), capital.Money()), change, add(".ratio", figure.Say("solvency.ratio"), s.ratio(capital)),
			add(".total.var@0.995", table.Columns[4], outcome.At(t.result, solvencyIILevel).VaR.Money()))
		blocks = append(blocks, figure.Paragraph(figure.Say("finding.about", name, about)))
	}
	if blocks != nil {
		blocks = slices.Insert(blocks, 0, table.Block())
	}
	return blocks, atRiskFree, nil
}

// describe says in sentences what a stress changes.
func (st Stress) describe() figure.Value {
	var sentences []figure.Value
	say := func(applies bool, sentence figure.Value) {
		if applies {
			sentences = append(sentences, sentence)
		}
	}
	say(st.EquityFall != 0, figure.Say("solvency.stress.equity", figure.Percent(st.EquityFall)))
	say(st.RateShift != 0, figure.Say("solvency.stress.rates", figure.Percent(st.RateShift)))
	say(st.VolatilityFactor != nil, figure.Say("solvency.stress.volatility", figure.Number(setting.Or(st.VolatilityFactor, 1))))
	say(st.CorrelationShift != 0, figure.Say("solvency.stress.correlation", figure.Percent(st.CorrelationShift)))
	say(st.ClaimsInflation != 0, figure.Say("solvency.stress.inflation", figure.Percent(st.ClaimsInflation)))
	say(!st.Copula.IsZero(), figure.Say("solvency.stress.copula", figure.Text(st.Copula.String())))
	say(st.From != 0, figure.Say("solvency.stress.from", figure.Date(st.From)))
	say(st.To != 0, figure.Say("solvency.stress.to", figure.Date(st.To)))
	say(sentences == nil, figure.Say("solvency.stress.nothing"))
	text := sentences[0]
	for _, sentence := range sentences[1:] {
		text = figure.Say("solvency.two_sentences", text, sentence)
	}
	return text
}
