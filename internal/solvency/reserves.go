package solvency

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"regcap/internal/compound"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/outcome"
	"regcap/internal/random"
	"regcap/internal/reserve"
)

// Reserve is a line's outstanding claims.
type Reserve struct {
	// Triangle names the data set.
	Triangle string `toml:"triangle"`
	reserve.Settings
	// Restate is on by default where the model has a price index.
	Restate   *bool    `toml:"restate"`
	Provision *float64 `toml:"provision"`
	// CV replaces the bootstrap by a lognormal law about the present value,
	// with this coefficient of variation.
	CV *float64 `toml:"cv"`
}

func (c *checker) reserve(key string, r Reserve) {
	c.Require(r.Triangle != "", key+".triangle", "no triangle is named", "give the name of its data set")
	c.Require(r.Provision != nil, key+".provision", "the provision for outstanding claims is not given", "give the amount held")
	c.amount(key+".provision", r.Provision)
	c.Between(key+".cv", r.CV, 0, 3, "write 15% as 0.15")
	c.Under(key, r.Check(func(name string) string { return key + "." + name }))
}

type reserveRisk struct {
	line, key string
	settings  Reserve
	analysis  *reserve.Analysis
	restated  bool
}

func (r *reserveRisk) id() string { return "solvency.reserve." + r.line }

func (s *insurer) readReserve(line string, settings Reserve) (*reserveRisk, error) {
	r := &reserveRisk{line: line, key: lineKey(line) + ".reserve", settings: settings}
	set, err := s.named(settings.Triangle, r.key+".triangle")
	if err != nil {
		return nil, err
	}
	triangle, err := reserve.Read(set, settings.Settings, s.in.Period)
	if err != nil {
		return nil, err
	}
	if index := s.priceIndex(settings.Restate); index != nil {
		if r.restated, err = true, triangle.Restate(index, s.in.Period); err != nil {
			return nil, err
		}
	}
	if r.analysis, err = reserve.Analyse(triangle, settings.Settings, s.zero); err != nil {
		return nil, err
	}
	switch value, exists := r.analysis.PresentValue(r.analysis.Basis()); {
	case !exists:
		return nil, set.Fault("no origin shows how claims develop, so no reserve can be estimated", "give a longer triangle")
	case settings.CV != nil && value <= 0:
		return nil, fault.AtKey(r.key+".cv", "the reserve is not above zero, so no lognormal law has it for a mean", "check the triangle, or drop cv")
	}
	return r, nil
}

// reserveMargin bootstraps once, valuing each replication under every stress too.
func (s *insurer) reserveMargin(ctx context.Context, r *reserveRisk) (*margin, error) {
	bases := []reserve.Basis{r.analysis.Basis()}
	lawOf := map[string]int{} // by stress; one that is missing changes nothing
	for _, st := range s.stresses {
		if basis, changed := st.basis(bases[0]); changed {
			lawOf[st.name], bases = len(bases), append(bases, basis)
		}
	}
	laws, err := s.reserveLaws(ctx, r, bases)
	if err != nil {
		return nil, err
	}
	m := &margin{name: r.line + "_reserve", law: laws[0]}
	m.risk = s.reportReserve(r, m.law)
	m.under = func(_ context.Context, st stress) (law, error) { return laws[lawOf[st.name]], nil }
	return m, nil
}

func (s *insurer) reserveLaws(ctx context.Context, r *reserveRisk, bases []reserve.Basis) (laws []law, err error) {
	provision := *r.settings.Provision
	if r.settings.CV != nil {
		for _, basis := range bases {
			value, _ := r.analysis.PresentValue(basis)
			laws = append(laws, s.lognormalLaw(r.id(), value, *r.settings.CV, provision))
		}
		return laws, nil
	}
	if err := r.analysis.Bootstrap(ctx, random.NewKey(s.in.Seed, r.id()), bases[1:]...); err != nil {
		return nil, err
	}
	for _, values := range r.analysis.PresentValues() {
		laws = append(laws, s.sampleLaw(r.id(), values, provision))
	}
	if laws == nil {
		return nil, fault.AtKey(r.key+".cv", "the triangle is too thin or too erratic to bootstrap, as regcap reserve will show in detail",
			"fix the reserve's coefficient of variation here, or leave early origins out")
	}
	return laws, nil
}

// sampleLaw gives each batch its own share of the replications, so that the
// spread between batches shows the bootstrap's noise too.
func (s *insurer) sampleLaw(id string, values []float64, provision float64) law {
	key := random.NewKey(s.in.Seed, id).Sub("strata")
	return law{
		result: outcome.Less(compound.Summarise(values, s.levels...), provision),
		ascending: func(batch int, out []float64) {
			own := slices.Clone(values[batch*len(values)/s.batches.count : (batch+1)*len(values)/s.batches.count])
			slices.Sort(own)
			stream := key.Path(batch)
			offset := stream.Uniform()
			for k := range out {
				out[k] = own[min(int((float64(k)+offset)/float64(len(out))*float64(len(own))), len(own)-1)] - provision
			}
		},
	}
}

func (s *insurer) lognormalLaw(id string, mean, cv, provision float64) law {
	sigma := math.Sqrt(math.Log1p(cv * cv))
	exceeded := func(chance float64) float64 {
		return mean*math.Exp(-sigma*mathext.NormalQuantile(chance)-sigma*sigma/2) - provision
	}
	beyond := func(chance float64) float64 {
		return mean*math.Erfc(-(mathext.NormalQuantile(chance)+sigma)/math.Sqrt2)/2/chance - provision
	}
	result := compound.Result{Mean: compound.Estimate{Value: mean - provision}, SD: compound.Estimate{Value: mean * cv}}
	for _, level := range s.levels {
		result.Levels = append(result.Levels, compound.Measures{
			Level: level, VaR: compound.Estimate{Value: exceeded(1 - level)}, TCE: compound.Estimate{Value: beyond(1 - level)},
		})
	}
	return law{result: result, ascending: stratified(random.NewKey(s.in.Seed, id).Sub("strata"), exceeded, beyond)}
}

func (s *insurer) reportReserve(r *reserveRisk, loss law) outcome.Risk {
	id := r.id()
	risk := outcome.Risk{ID: id, Name: figure.Say("solvency.name.reserve", figure.Text(r.line)), Formula: figure.Say("solvency.formula.reserve")}
	if len(s.zero) > 0 {
		risk.Rows = []figure.Selector{{Set: string(dataset.ZeroCurve)}}
	}
	detail, findings := r.analysis.Report(s.results, id, risk.Rows)
	s.results.Find(figure.About(risk.Name, append(findings, s.doubtReserve(r)...))...)
	held := []string{s.results.Add(figure.Figure{ID: id + ".provision", Label: figure.Say("solvency.claims_provision"),
		Value: figure.Money(*r.settings.Provision), Formula: fixedAt(r.key + ".provision")})}
	if cv := r.settings.CV; cv != nil {
		risk.Formula = figure.Say("solvency.formula.reserve_lognormal")
		held = append(held, s.results.Add(figure.Figure{ID: id + ".cv", Label: figure.Say("solvency.cv"), Value: figure.Percent(*cv), Formula: fixedAt(r.key + ".cv")}))
	} else {
		risk.Inputs = []string{id + ".bootstrap.scale", id + ".bootstrap.replications"}
	}
	risk.Inputs = slices.Concat([]string{id + ".present_value"}, held, risk.Inputs)
	s.results.Show(id, risk.Name, slices.Concat(
		[]figure.Block{figure.Paragraph(risk.Formula), figure.List(held...)}, s.record(risk, loss),
		[]figure.Block{figure.Heading(figure.Say("solvency.heading.reserve"))}, detail,
	)...)
	return risk
}

func (s *insurer) doubtReserve(r *reserveRisk) (findings []figure.Finding) {
	switch inflated := r.settings.Inflation != 0; {
	case r.restated && !inflated:
		findings = append(findings, figure.Warning("no-future-inflation", figure.Say("solvency.finding.no_inflation")))
	case !r.restated && inflated:
		findings = append(findings, figure.Warning("inflation-twice", figure.Say("solvency.finding.inflation_twice")))
	}
	if len(s.zero) == 0 {
		findings = append(findings, figure.Note("undiscounted", figure.Say("solvency.finding.undiscounted")))
	}
	if r.analysis.IsUnstable() {
		findings = append(findings, figure.Blocking("reserve-unstable", figure.Say("solvency.finding.unstable", figure.Text(r.key+".cv"))))
	}
	const farApart = 2
	if value, _ := r.analysis.PresentValue(r.analysis.Basis()); *r.settings.Provision > farApart*value {
		findings = append(findings, figure.Warning("provision-far-above", figure.Say("solvency.finding.provision", figure.Money(*r.settings.Provision), figure.Money(value))))
	}
	return findings
}
