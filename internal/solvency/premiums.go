package solvency

import (
	"context"
	"maps"
	"math"
	"slices"

	"regcap/internal/compound"
	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/fit"
	"regcap/internal/outcome"
	"regcap/internal/reserve"
)

// Premium is a line's claims on the cover still to run.
type Premium struct {
	// Frequency is the whole portfolio's if it is written with its parameters.
	// Otherwise it is fitted to the claims per policy in the data set Counts,
	// and scaled to Exposure, in the same policy periods.
	Frequency dist.Spec `toml:"frequency"`
	Counts    string    `toml:"counts"`
	Exposure  *float64  `toml:"exposure"`
	// Severity is fitted to the data set Claims unless it is written in full.
	Severity dist.Spec `toml:"severity"`
	Claims   string    `toml:"claims"`
	// Restate is on by default where the claims are dated and the model has a price index.
	Restate   *bool    `toml:"restate"`
	Provision *float64 `toml:"provision"`

	ExcessOfLoss *Layer  `toml:"excess_of_loss"`
	QuotaShare   float64 `toml:"quota_share"`
	StopLoss     *Layer  `toml:"stop_loss"`
}

// Layer is reinsurance of what exceeds a deductible, up to any limit.
type Layer struct {
	Deductible *float64 `toml:"deductible"`
	Limit      *float64 `toml:"limit"`
}

func isWritten(spec dist.Spec) bool { return !spec.IsZero() && spec.Written() }

func (p Premium) isReinsured() bool {
	return p.ExcessOfLoss != nil || p.QuotaShare > 0 || p.StopLoss != nil
}

func (c *checker) premium(key string, p Premium) {
	c.Under(key+".frequency", fit.CheckFrequency(p.Frequency))
	c.Under(key+".severity", fit.CheckSeverity(p.Severity))
	if isWritten(p.Frequency) {
		c.Require(p.Counts == "" && p.Exposure == nil, key+".frequency", "a frequency written with its parameters is the whole portfolio's, so counts and exposure would go unused",
			"drop them, or name the family alone to fit it")
	} else {
		c.Require(p.Counts != "", key+".counts", "there are no claim counts to fit the frequency to", "name their data set, or write the frequency with its parameters")
		c.Require(p.Counts == "" || p.Exposure != nil, key+".exposure", "the exposure still to run is not given", "give it in policy years")
	}
	c.Between(key+".exposure", p.Exposure, 1e-6, 1e10, "give the policy years still to run")
	c.Require(isWritten(p.Severity) || p.Claims != "", key+".claims", "there are no claim sizes to fit the severity to", "name their data set, or write the severity with its parameters")
	c.Require(p.Provision != nil, key+".provision", "the provisions for unearned premiums and unexpired risks are not given", "give their sum, net of reinsurance")
	c.amount(key+".provision", p.Provision)
	c.Between(key+".quota_share", &p.QuotaShare, 0, 1, "write 30% ceded as 0.3")
	c.layer(key+".excess_of_loss", p.ExcessOfLoss)
	c.layer(key+".stop_loss", p.StopLoss)
}

func (c *checker) layer(key string, l *Layer) {
	if l != nil {
		c.Require(l.Deductible != nil, key+".deductible", "the deductible is not given", "give what the insurer keeps before the cover starts")
		c.amount(key+".deductible", l.Deductible)
		c.amount(key+".limit", l.Limit)
	}
}

type premiumRisk struct {
	line, key string
	settings  Premium
	gross     compound.Part
	// counts and sizes are nil where the law is written and there is no data.
	counts   *fit.FrequencyStudy
	sizes    *fit.SeverityStudy
	restated bool
}

func (p *premiumRisk) id() string { return "solvency.premium." + p.line }

func (s *insurer) readPremium(ctx context.Context, line string, settings Premium) (*premiumRisk, error) {
	p := &premiumRisk{line: line, key: lineKey(line) + ".premium", settings: settings}
	var faults fault.List
	if err := faults.Absorb(fault.Under(p.key+".frequency", s.fitFrequency(ctx, p))); err != nil {
		return nil, err
	}
	if err := faults.Absorb(fault.Under(p.key+".severity", s.fitSeverity(ctx, p))); err != nil {
		return nil, err
	}
	return p, faults.Err()
}

func given(spec dist.Spec) []dist.Spec {
	if spec.IsZero() {
		return nil
	}
	return []dist.Spec{spec}
}

func (s *insurer) fitFrequency(ctx context.Context, p *premiumRisk) (err error) {
	if p.settings.Counts == "" {
		p.gross.Frequency, err = p.settings.Frequency.Frequency()
		return err
	}
	set, err := s.named(p.settings.Counts, p.key+".counts")
	if err != nil {
		return err
	}
	counts, err := readCounts(set)
	if err != nil {
		return err
	}
	specs := given(p.settings.Frequency)
	if specs == nil {
		specs = []dist.Spec{{Name: "poisson"}, {Name: "negbin"}}
	}
	if p.counts, err = fit.Frequency(ctx, counts, fit.Options{Tests: fit.TestBest, Seed: s.in.Seed, Risk: p.id() + ".frequency"}, specs...); err != nil {
		return err
	}
	p.gross.Frequency, err = p.counts.Best.Law.Over(*p.settings.Exposure)
	return fault.Under(p.key+".exposure", err)
}

// readCounts reads a row for each policy, or for each number of claims with
// the policies that had it.
func readCounts(set *dataset.Set) (fit.Counts, error) {
	var faults fault.List
	policies, claimsAt, policiesAt := map[float64]float64{}, set.Column("claims"), set.Column("policies")
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		claims, _ := row.Float(claimsAt)
		weight, weighted := row.Float(policiesAt)
		switch {
		case claims < 0 || claims != math.Floor(claims):
			faults.Add(fault.Fault{Place: row.Place, Column: "claims", Value: row.Text(claimsAt), Cause: "a number of claims is whole and not negative", Remedy: "check the cell"})
		case weight < 0 || policiesAt >= 0 && !weighted:
			faults.Add(fault.Fault{Place: row.Place, Column: "policies", Value: row.Text(policiesAt), Cause: "the number of policies is missing or negative", Remedy: "check the cell"})
		case weighted:
			policies[claims] += weight
		default:
			policies[claims]++
		}
	}
	var counts fit.Counts
	for _, claims := range slices.Sorted(maps.Keys(policies)) {
		counts = append(counts, dist.Atom{X: claims, P: policies[claims]})
	}
	return counts, faults.Err()
}

func (s *insurer) fitSeverity(ctx context.Context, p *premiumRisk) (err error) {
	if p.settings.Claims == "" {
		p.gross.Severity, err = p.settings.Severity.Severity()
		return err
	}
	set, err := s.named(p.settings.Claims, p.key+".claims")
	if err != nil {
		return err
	}
	var prices reserve.Prices
	if index := s.priceIndex(p.settings.Restate); index != nil && (set.Column("date") >= 0 || p.settings.Restate != nil) {
		if prices, err = reserve.ReadPrices(index); err != nil {
			return err
		}
		p.restated = true
	}
	amounts, err := s.readSizes(set, prices, p.restated)
	if err != nil {
		return err
	}
	options := fit.Options{Tests: fit.TestBest, Seed: s.in.Seed, Risk: p.id() + ".severity"}
	if p.sizes, err = fit.Severity(ctx, fit.Sample{Amounts: amounts}, options, given(p.settings.Severity)...); err != nil {
		return err
	}
	p.gross.Severity = p.sizes.Best.Law
	return nil
}

func (s *insurer) readSizes(set *dataset.Set, prices reserve.Prices, restate bool) ([]float64, error) {
	var (
		amounts []float64
		faults  fault.List
	)
	dateAt, amountAt := set.Column("date"), set.Column("amount")
	now, knownNow := prices.On(s.in.Period.Last())
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		amount, _ := row.Float(amountAt)
		switch then, known := prices.On(row.Date(dateAt)); {
		case amount < 0:
			faults.Add(fault.Fault{Place: row.Place, Column: "amount", Value: row.Text(amountAt), Cause: "a claim's size is not negative", Remedy: "net each recovery against its claim"})
		case restate && (!known || !knownNow):
			faults.Add(fault.Fault{Place: row.Place, Column: "date", Value: row.Text(dateAt),
				Cause: "data.price_index has no value in the year up to this date, or up to the period's end", Remedy: "add one, or set restate = false"})
		case restate:
			amounts = append(amounts, amount*now/then)
		default:
			amounts = append(amounts, amount)
		}
	}
	return amounts, faults.Err()
}

func (s *insurer) premiumMargin(ctx context.Context, p *premiumRisk) (*margin, error) {
	loss, err := s.premiumLaw(ctx, p, 0)
	if err != nil {
		return nil, err
	}
	m := &margin{name: p.line + "_premium", law: loss}
	m.under = func(ctx context.Context, st stress) (law, error) {
		if st.ClaimsInflation == 0 {
			return loss, nil
		}
		return s.premiumLaw(ctx, p, st.ClaimsInflation)
	}
	m.risk, err = s.reportPremium(ctx, p, loss)
	return m, err
}

func (s *insurer) reportPremium(ctx context.Context, p *premiumRisk, loss law) (outcome.Risk, error) {
	id := p.id()
	risk := outcome.Risk{ID: id, Name: figure.Say("solvency.name.premium", figure.Text(p.line)), Formula: figure.Say("solvency.formula.premium")}
	frequency, countBlocks := s.reportFrequency(p, risk.Name)
	severity, sizeBlocks := s.reportSeverity(p, risk.Name)
	laws := slices.Concat(frequency, severity)
	risk.Inputs = slices.Concat([]string{s.results.Add(figure.Figure{ID: id + ".provision", Label: figure.Say("solvency.premium_provision"),
		Value: figure.Money(*p.settings.Provision), Formula: fixedAt(p.key + ".provision")})}, laws, s.reportCover(p))
	blocks := slices.Concat([]figure.Block{figure.Paragraph(risk.Formula)}, s.listInputs(risk.Inputs), s.record(risk, loss))
	if p.settings.isReinsured() {
		table, err := s.grossAndNet(ctx, p, loss, laws, risk.Inputs[1:])
		if err != nil {
			return risk, err
		}
		blocks = append(blocks, table)
	}
	s.results.Show(id, risk.Name, slices.Concat(blocks, countBlocks, sizeBlocks)...)
	return risk, nil
}

// listInputs sets the laws apart, since their notation is too long for a column.
func (s *insurer) listInputs(ids []string) (blocks []figure.Block) {
	var numbers []string
	for _, id := range ids {
		if f, _ := s.results.Figure(id); f.Value.IsNumber() {
			numbers = append(numbers, id)
		} else {
			blocks = append(blocks, figure.Paragraph(figure.Say("finding.about", f.Label, f.Value)))
		}
	}
	return append(blocks, figure.List(numbers...))
}

func (s *insurer) reportFrequency(p *premiumRisk, subject figure.Value) (ids []string, blocks []figure.Block) {
	id := p.id() + ".frequency"
	law := figure.Figure{ID: id, Label: figure.Say("solvency.frequency_fixed"), Value: figure.Text(p.gross.Frequency.String()), Formula: fixedAt(p.key + ".frequency")}
	if p.counts != nil {
		s.results.Find(figure.About(subject, p.counts.Findings)...)
		ids = append(ids, s.results.Add(figure.Figure{ID: p.id() + ".exposure", Label: figure.Say("solvency.exposure"), Value: figure.Number(*p.settings.Exposure), Formula: fixedAt(p.key + ".exposure")}))
		law.Label, law.Value, law.Formula = figure.Say("solvency.frequency_fitted"), figure.Fitted(law.Value.Raw), figure.Say("solvency.formula.frequency")
		law.Inputs = append(p.counts.AddFigures(s.results, fit.Report{Prefix: id, Rows: []figure.Selector{{Set: p.settings.Counts}}}), ids...)
		blocks = slices.Concat([]figure.Block{figure.Heading(figure.Say("solvency.heading.counts"))}, p.counts.Tables(id), p.counts.Charts())
	}
	return append(ids, s.results.Add(law), s.results.Add(figure.Figure{ID: p.id() + ".expected_claims", Label: figure.Say("solvency.expected_claims"),
		Value: figure.Number(p.gross.Frequency.Mean()), Formula: figure.Say("solvency.formula.expected_claims"), Inputs: []string{id}})), blocks
}

func (s *insurer) reportSeverity(p *premiumRisk, subject figure.Value) (ids []string, blocks []figure.Block) {
	id := p.id() + ".severity"
	law := figure.Figure{ID: id, Label: figure.Say("solvency.severity_fixed"), Value: figure.Text(p.gross.Severity.String()), Formula: fixedAt(p.key + ".severity")}
	if p.sizes != nil {
		s.results.Find(figure.About(subject, p.sizes.Findings)...)
		rows, prices := []figure.Selector{{Set: p.settings.Claims}}, figure.Say("reserve.prices.as_paid")
		if p.restated {
			rows, prices = append(rows, figure.Selector{Set: string(dataset.PriceIndex)}), figure.Say("reserve.prices.restated")
		}
		fitted := p.sizes.AddFigures(s.results, fit.Report{Prefix: id, Rows: rows})
		if !isWritten(p.settings.Severity) {
			law.Label, law.Value = figure.Say("solvency.severity_fitted"), figure.Fitted(p.sizes.Best.Notation)
			law.Formula, law.Inputs = figure.Say("solvency.formula.severity"), fitted
		}
		blocks = slices.Concat([]figure.Block{figure.Heading(figure.Say("solvency.heading.sizes")), figure.Paragraph(prices)}, p.sizes.Tables(id), p.sizes.Charts())
	}
	return []string{s.results.Add(law)}, blocks
}

func (s *insurer) reportCover(p *premiumRisk) (ids []string) {
	add := func(name string, label, value figure.Value) {
		ids = append(ids, s.results.Add(figure.Figure{ID: p.id() + "." + name, Label: label, Value: value, Formula: fixedAt(p.key + "." + name)}))
	}
	layer := func(name string, kind figure.Value, l *Layer) {
		if l == nil {
			return
		}
		if add(name+".deductible", figure.Say("solvency.deductible", kind), figure.Money(*l.Deductible)); l.Limit != nil {
			add(name+".limit", figure.Say("solvency.limit", kind), figure.Money(*l.Limit))
		}
	}
	layer("excess_of_loss", figure.Say("solvency.excess_of_loss"), p.settings.ExcessOfLoss)
	if p.settings.QuotaShare > 0 {
		add("quota_share", figure.Say("solvency.quota_share"), figure.Percent(p.settings.QuotaShare))
	}
	layer("stop_loss", figure.Say("solvency.stop_loss"), p.settings.StopLoss)
	return ids
}

func (s *insurer) grossAndNet(ctx context.Context, p *premiumRisk, loss law, grossInputs, netInputs []string) (figure.Block, error) {
	gross, err := computeClaims(ctx, p.gross, s.levels)
	if err != nil {
		return figure.Block{}, fault.Under(p.key, err)
	}
	net := outcome.Less(loss.result, -*p.settings.Provision)
	net.Findings = nil
	name := figure.Text(p.line)
	outcome.Risk{ID: p.id() + ".gross_claims", Name: figure.Say("solvency.name.gross", name), Formula: figure.Say("solvency.formula.gross"), Inputs: grossInputs}.Record(s.results, gross)
	outcome.Risk{ID: p.id() + ".net_claims", Name: figure.Say("solvency.name.net", name), Formula: figure.Say("solvency.formula.net"), Inputs: netInputs}.Record(s.results, net)
	table := &figure.Table{ID: p.id() + ".reinsurance", Title: figure.Say("solvency.table.reinsurance"), Note: figure.Say("solvency.table.reinsurance_note"),
		Columns: outcome.Brief(figure.Text(""), s.cfg.level())}
	table.Add(outcome.Row(figure.Say("solvency.gross"), gross, s.cfg.level())...)
	table.Add(outcome.Row(figure.Say("solvency.net"), net, s.cfg.level())...)
	return table.Block(), nil
}
