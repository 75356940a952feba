package ama

import (
	"context"

	"regcap/internal/ama/joint"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/fit"
	"regcap/internal/random"
	"regcap/internal/setting"
)

// The rules that figures cite.
const (
	rule           = joint.Rule
	ruleAllocation = "Basel II, paragraph 665"
	ruleSoundness  = "Basel II, paragraph 667"
)

// leastNoticeDays is the notice of cancellation that the rule asks of a policy.
const leastNoticeDays = 90

// model is one calculation under way.
type model struct {
	Config
	in               dataset.Inputs
	opts             Options
	level, tolerance float64
	// basis states the horizon and the level in a label.
	basis figure.Value
	// history and external are nil where the model reads none.
	history  *history
	external *externalData
	scopes   []*scope
	units    []*unit
	outcome  *joint.Outcome
	findings []figure.Finding
}

// Compute gives the capital, ama.capital, and the steps that sum to it,
// ama.step.*, with everything behind them.
func Compute(ctx context.Context, cfg Config, in dataset.Inputs, opts Options) (*figure.Results, error) {
	m, err := open(cfg, in, opts)
	if err != nil {
		return nil, err
	}
	if err := m.eachUnit(ctx, "fitting units", func(_ int, u *unit) error { return m.build(ctx, u) }); err != nil {
		return nil, err
	}
	if err := m.join(ctx); err != nil {
		return nil, err
	}
	r := &figure.Results{Currency: in.Currency, Headline: []string{"ama.capital"}}
	if m.showSummary(r); opts.CapitalOnly {
		return r, nil
	}
	m.report(r)
	if opts.Validate {
		if err := m.validate(ctx, r); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// CheckData gives the faults and findings of the data, and fits only the counts
// that shocks must stay within.
func CheckData(ctx context.Context, cfg Config, in dataset.Inputs, opts Options) ([]figure.Finding, error) {
	m, err := open(cfg, in, opts)
	if err != nil {
		return nil, err
	}
	var faults fault.List
	var outlines []joint.Unit
	for _, u := range m.units {
		if len(u.losses) == 0 && u.settings.isFitted() && !u.hasScenarios() {
			faults.Add(u.cannotBeFitted(noLosses))
		}
		outlines = append(outlines, m.outline(ctx, u))
	}
	if err := faults.Absorb(joint.CheckUnits(cfg.Config, outlines, m.Horizon.years())); err != nil {
		return nil, err
	}
	r := &figure.Results{}
	if m.showData(r); m.external != nil {
		r.Find(m.external.findings()...)
	}
	return r.Findings, faults.Err()
}

// outline is a unit without its severity, and without a frequency unless that
// can be known alone.
func (m *model) outline(ctx context.Context, u *unit) joint.Unit {
	outline := joint.Unit{Name: u.name, Scenarios: u.scenarios(m.Horizon.years())}
	if len(m.Shocks) == 0 || u.settings.ScenariosOnly || u.settings.Extrapolate {
		return outline
	}
	if u.fitFrequency(ctx, m, u.settings.Frequency, fit.Options{Rank: u.settings.RankBy}) == nil {
		own, _ := u.ownPart(u.laws, m.Horizon, stageControls) // the run reports what cannot be fitted
		outline.Frequency = own.Frequency
	}
	return outline
}

func open(cfg Config, in dataset.Inputs, opts Options) (*model, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	m := &model{Config: cfg, in: in, opts: opts, level: setting.Or(cfg.Level, defaultLevel), tolerance: setting.Or(cfg.Tolerance, defaultTolerance)}
	m.basis = figure.Say("ama.basis", cfg.Horizon.label(), givenPercent(m.level))
	return m, m.readData()
}

func (m *model) showData(r *figure.Results) {
	r.Find(m.findings...)
	if m.history != nil {
		m.history.report(r, m.scopes, m.Threshold)
	}
}

// readData forms the units and gives each its internal and external losses.
func (m *model) readData() (err error) {
	given := m.in.Set(string(dataset.Losses)) != nil
	if !given && m.fitsLosses() {
		return fault.AtKey("ama.units", "there is no loss data to fit the units to",
			"add [data.losses], or give each unit its laws with their parameters, or scenarios_only = true")
	}
	if given && m.readsLosses() {
		if m.history, err = readHistory(setting.Or(m.Years, defaultYears), m.in, m.opts); err != nil {
			return err
		}
	}
	if m.scopes, m.findings, err = m.layOut(m.history, m.opts.Lines); err != nil {
		return err
	}
	var names []string
	for _, s := range m.scopes {
		m.units, names = append(m.units, m.newUnit(s)), append(names, s.name)
	}
	var k checker
	if k.references(m.Config, names); k.Err() != nil || m.External == nil {
		return k.Err()
	}
	if m.external, err = readExternal(*m.External, m.in, m.scopes, m.history); err != nil {
		return err
	}
	for _, u := range m.units {
		m.external.assign(u)
	}
	return nil
}

func (m *model) build(ctx context.Context, u *unit) error {
	if err := u.fitLaws(ctx, m); err != nil {
		return err
	}
	if err := u.blendExternal(); err != nil {
		return err
	}
	if err := u.measure(ctx, m); err != nil || m.opts.CapitalOnly {
		return err
	}
	if err := u.draw(ctx, m); err != nil {
		return err
	}
	if err := u.weighRivals(ctx, m); err != nil {
		return err
	}
	return u.compare(ctx, m)
}

// eachUnit works on all cores, and reports the faults of every unit at once.
func (m *model) eachUnit(ctx context.Context, task string, work func(i int, u *unit) error) error {
	return each(ctx, task, len(m.units), func(i int) error { return work(i, m.units[i]) })
}

func each(ctx context.Context, task string, pieces int, work func(i int) error) error {
	errs := make([]error, pieces)
	err := random.Each(ctx, task, pieces, func(i int) { errs[i] = work(i) })
	if err != nil {
		return err
	}
	var faults fault.List
	for _, err := range errs {
		if other := faults.Absorb(err); other != nil {
			return other
		}
	}
	return faults.Err()
}

// join hands the units to dependence and insurance.
func (m *model) join(ctx context.Context) (err error) {
	units := make([]joint.Unit, len(m.units))
	for i, u := range m.units {
		units[i] = joint.Unit{Name: u.name, Scenarios: u.scenarios(m.Horizon.years())}
		if u.hasOwnLosses() {
			own, err := u.ownPart(u.laws, m.Horizon, stageControls)
			if err != nil {
				return err
			}
			units[i].Frequency, units[i].Severity = own.Frequency, own.Severity
		}
		if m.history != nil {
			units[i].Monthly = u.monthly(m.history.window)
		}
	}
	m.outcome, err = joint.Compute(ctx, m.Config.Config, units, joint.Settings{
		Level: m.level, Years: m.Horizon.years(), Horizon: m.Horizon.label(), Tolerance: m.tolerance,
		Seed: m.in.Seed, PeriodEnd: m.in.Period.Last(), Detail: m.opts.detail(),
		Rules: joint.Rules{ReliefCap: m.opts.InsuranceCap, NoticeDays: leastNoticeDays,
			NoCreditDays: m.opts.HaircutFromDays, FullCreditDays: m.opts.HaircutFullDays},
	})
	return err
}

func (o Options) detail() joint.Detail {
	switch {
	case o.CapitalOnly:
		return joint.Filed
	case o.Validate:
		return joint.Thorough
	}
	return joint.Compared
}

// report puts the figures and sections in the order in which they are read.
func (m *model) report(r *figure.Results) {
	m.showData(r)
	// The units' figures cite those of external data, whose section follows theirs.
	elements := &figure.Results{}
	if m.external != nil {
		m.showExternal(elements)
	}
	if len(m.Scenarios) > 0 {
		elements.Show("ama.scenarios", figure.Say("ama.scenarios.title"), append([]figure.Block{
			figure.Paragraph(figure.Say("ama.scenarios.intro")), figure.List("ama.step.scenarios")}, m.showScenarios(elements)...)...)
	}
	if len(m.Controls) > 0 {
		elements.Show("ama.controls", figure.Say("ama.controls.title"), append([]figure.Block{
			figure.Paragraph(figure.Say("ama.controls.intro")), figure.List("ama.step.controls")}, m.showControls(elements)...)...)
	}
	for _, u := range m.units {
		m.showUnit(r, u)
	}
	r.Find(m.unitFindings()...)
	r.Merge(elements)
	r.Merge(m.outcome.Results)
	m.showAllocation(r)
}
