package solvency

import (
	"context"

	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/outcome"
	"regcap/internal/setting"
	"regcap/internal/solvency/market"
)

// insurer is one calculation in progress.
type insurer struct {
	cfg     Config
	in      dataset.Inputs
	results *figure.Results
	levels  []float64
	zero    curve.Curve
	batches batches

	market *market.Model
	losses *market.Losses
	lines  []line
	// stresses are the model file's and the built-in one, each with its market.
	stresses []stress
}

// line is a line of business, of which either risk may be nil.
type line struct {
	name    string
	reserve *reserveRisk
	premium *premiumRisk
}

func newInsurer(ctx context.Context, cfg Config, in dataset.Inputs) (*insurer, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	s := &insurer{
		cfg: cfg, in: in, results: &figure.Results{Currency: in.Currency},
		levels: outcome.Levels(cfg.level()), batches: newBatches(cfg.paths()),
	}
	return s, s.read(ctx)
}

// CheckData lists the faults in the data, and simulates no year.
func CheckData(ctx context.Context, cfg Config, in dataset.Inputs) error {
	_, err := newInsurer(ctx, cfg, in)
	return err
}

// Compute gives the insurer's required capital, and every risk behind it.
func Compute(ctx context.Context, cfg Config, in dataset.Inputs) (*figure.Results, error) {
	s, err := newInsurer(ctx, cfg, in)
	if err != nil {
		return nil, err
	}
	s.results.Add(figure.Figure{ID: idPaths, Label: figure.Say("solvency.paths"), Value: figure.Count(cfg.paths()), Formula: fixedOrDefault(idPaths)})
	margins, err := s.margins(ctx)
	if err != nil {
		return nil, err
	}
	base, err := s.newTotal(ctx, margins, Stress{}, nil)
	if err != nil {
		return nil, err
	}
	risks := s.results.Sections
	s.results.Sections = nil
	if err := s.report(ctx, base); err != nil {
		return nil, err
	}
	s.results.Sections = append(s.results.Sections, risks...)
	return s.results, nil
}

// read settles every parameter, and lists all faults before any long work.
func (s *insurer) read(ctx context.Context) (err error) {
	if s.zero, err = curve.Read(s.in.Set(string(dataset.ZeroCurve))); err != nil {
		return err
	}
	var faults fault.List
	s.market, err = market.Estimate(s.cfg.Config, s.in, s.zero)
	if err := faults.Absorb(err); err != nil {
		return err
	}
	for _, name := range setting.Names(s.cfg.Lines) {
		settings, l := s.cfg.Lines[name], line{name: name}
		if settings.Reserve != nil {
			l.reserve, err = s.readReserve(name, *settings.Reserve)
			if err := faults.Absorb(err); err != nil {
				return err
			}
		}
		if settings.Premium != nil {
			l.premium, err = s.readPremium(ctx, name, *settings.Premium)
			if err := faults.Absorb(err); err != nil {
				return err
			}
		}
		s.lines = append(s.lines, l)
	}
	if err := faults.Err(); err != nil {
		return err
	}
	if !s.market.HasAssets() && len(s.lines) == 0 {
		return fault.AtKey("solvency", "there is no risk to measure", "add data.equities, data.currencies, data.bonds or a line of business")
	}
	return s.readStresses()
}

// margins computes and reports each risk on its own.
func (s *insurer) margins(ctx context.Context) (margins []*margin, err error) {
	if s.market.HasAssets() {
		if s.losses, err = s.market.Simulate(ctx, s.cfg.paths()); err != nil {
			return nil, err
		}
	}
	if parts := s.market.Report(s.results, s.losses, s.cfg.level(), []string{idPaths}); parts != nil {
		margins = append(margins, s.marketMargin(parts))
	}
	for _, l := range s.lines {
		if l.reserve != nil {
			m, err := s.reserveMargin(ctx, l.reserve)
			if err != nil {
				return nil, err
			}
			margins = append(margins, m)
		}
		if l.premium != nil {
			m, err := s.premiumMargin(ctx, l.premium)
			if err != nil {
				return nil, err
			}
			margins = append(margins, m)
		}
	}
	return margins, nil
}

// named returns a data set that the model file names.
func (s *insurer) named(name, key string) (*dataset.Set, error) {
	if set := s.in.Set(name); set != nil {
		return set, nil
	}
	return nil, fault.AtKey(key, "there is no data set called "+name, "add [data."+name+"]")
}

// priceIndex is the index to restate by, or nil.
func (s *insurer) priceIndex(restate *bool) *dataset.Set {
	if !setting.Or(restate, true) {
		return nil
	}
	return s.in.Set(string(dataset.PriceIndex))
}

func fixedOrDefault(key string) figure.Value {
	return figure.Say("solvency.formula.default", figure.Text(key))
}

func fixedAt(key string) figure.Value {
	return figure.Say("solvency.formula.setting", figure.Text(key))
}
