package solvency

import (
	"math"
	"slices"
	"strings"

	"regcap/internal/figure"
	"regcap/internal/setting"
)

const ruleStandardFormula = "Delegated Regulation (EU) 2015/35, Articles 115-117 and Annexes II and IV"

// segment holds the standard formula's parameters, as they stood before the
// amendment that applies from 2027.
type segment struct {
	name                                      string
	premiumSigma, premiumFactor, reserveSigma float64
	correlations                              [12]float64
}

var segments = [12]segment{
	{"motor_liability", 0.1, 0.8, 0.09, [12]float64{1, 0.5, 0.5, 0.25, 0.5, 0.25, 0.5, 0.25, 0.5, 0.25, 0.25, 0.25}},
	{"other_motor", 0.08, 1, 0.08, [12]float64{0.5, 1, 0.25, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5, 0.25, 0.25, 0.25}},
	{"marine_aviation_transport", 0.15, 1, 0.11, [12]float64{0.5, 0.25, 1, 0.25, 0.25, 0.25, 0.25, 0.5, 0.5, 0.25, 0.5, 0.25}},
	{"fire_property", 0.08, 0.8, 0.1, [12]float64{0.25, 0.25, 0.25, 1, 0.25, 0.25, 0.25, 0.5, 0.5, 0.25, 0.5, 0.5}},
	{"general_liability", 0.14, 0.8, 0.11, [12]float64{0.5, 0.25, 0.25, 0.25, 1, 0.5, 0.5, 0.25, 0.5, 0.5, 0.25, 0.25}},
	{"credit_surety", 0.19, 1, 0.172, [12]float64{0.25, 0.25, 0.25, 0.25, 0.5, 1, 0.5, 0.25, 0.5, 0.5, 0.25, 0.25}},
	{"legal_expenses", 0.083, 1, 0.055, [12]float64{0.5, 0.5, 0.25, 0.25, 0.5, 0.5, 1, 0.25, 0.5, 0.5, 0.25, 0.25}},
	{"assistance", 0.064, 1, 0.22, [12]float64{0.25, 0.5, 0.5, 0.5, 0.25, 0.25, 0.25, 1, 0.5, 0.25, 0.25, 0.5}},
	{"miscellaneous", 0.13, 1, 0.2, [12]float64{0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 1, 0.25, 0.5, 0.25}},
	{"np_casualty", 0.17, 1, 0.2, [12]float64{0.25, 0.25, 0.25, 0.25, 0.5, 0.5, 0.5, 0.25, 0.25, 1, 0.25, 0.25}},
	{"np_marine_aviation_transport", 0.17, 1, 0.2, [12]float64{0.25, 0.25, 0.5, 0.5, 0.25, 0.25, 0.25, 0.25, 0.5, 0.25, 1, 0.25}},
	{"np_property", 0.17, 1, 0.2, [12]float64{0.25, 0.25, 0.25, 0.5, 0.25, 0.25, 0.25, 0.5, 0.25, 0.25, 0.25, 1}},
}

func segmentNames() (names []string) {
	for _, s := range segments {
		names = append(names, s.name)
	}
	return names
}

func segmentIndex(name string) int { return slices.Index(segmentNames(), name) }

// volume is a segment's net earned premium and discounted reserve.
type volume struct {
	premium, reserve float64
	// inputs are the figures added up.
	inputs []string
}

func (s segment) deviation(v volume) float64 {
	premium, reserve := s.premiumSigma*s.premiumFactor*v.premium, s.reserveSigma*v.reserve
	return math.Sqrt(premium*premium + premium*reserve + reserve*reserve)
}

func standardCharge(volumes *[12]volume) float64 {
	variance := 0.0
	for i, a := range segments {
		for j, b := range segments {
			variance += a.correlations[j] * a.deviation(volumes[i]) * b.deviation(volumes[j])
		}
	}
	return 3 * math.Sqrt(variance)
}

// volumes adds up the lines of each segment, and lists the lines that name none.
func (s *insurer) volumes() (volumes [12]volume, unnamed []string) {
	for _, l := range s.lines {
		settings := s.cfg.Lines[l.name]
		if settings.Segment == "" {
			unnamed = append(unnamed, l.name)
			continue
		}
		v, premium := &volumes[segmentIndex(settings.Segment)], setting.Or(settings.EarnedPremium, 0)
		v.premium += premium
		v.inputs = append(v.inputs, s.results.Add(figure.Figure{ID: "solvency.premium." + l.name + ".earned_premium",
			Label: figure.Say("solvency.earned_premium", figure.Text(l.name)), Value: figure.Money(premium), Formula: fixedAt(lineKey(l.name) + ".earned_premium")}))
		if l.reserve != nil {
			value, _ := l.reserve.analysis.PresentValue(l.reserve.analysis.Basis())
			v.reserve, v.inputs = v.reserve+value, append(v.inputs, l.reserve.id()+".present_value")
		}
	}
	for i := range volumes {
		volumes[i].reserve = max(volumes[i].reserve, 0)
	}
	return volumes, unnamed
}

// reportStandardFormula shows the premium and reserve charge, if a line names its segment.
func (s *insurer) reportStandardFormula() {
	const id = "solvency.standard_formula"
	volumes, unnamed := s.volumes()
	table := &figure.Table{ID: id, Columns: []figure.Value{
		figure.Say("solvency.column.segment"), figure.Say("solvency.column.premium"), figure.Say("solvency.column.premium_sigma"),
		figure.Say("solvency.column.reserve"), figure.Say("solvency.column.reserve_sigma"), figure.Say("solvency.column.charge"),
	}}
	var inputs []string
	for i, seg := range segments {
		v, name := volumes[i], figure.Say("solvency.segment."+seg.name)
		if v.inputs == nil {
			continue
		}
		premiumSigma, reserveSigma, charge := figure.Percent(seg.premiumSigma*seg.premiumFactor), figure.Percent(seg.reserveSigma), figure.Money(3*seg.deviation(v))
		inputs = append(inputs, s.results.Add(figure.Figure{ID: id + "." + seg.name, Label: figure.Say("solvency.segment_charge", name), Value: charge,
			Formula: figure.Say("solvency.formula.segment", premiumSigma, reserveSigma), Rule: ruleStandardFormula, Inputs: v.inputs}))
		table.Add(name, figure.Money(v.premium), premiumSigma, figure.Money(v.reserve), reserveSigma, charge)
	}
	if inputs == nil {
		return
	}
	if unnamed != nil {
		s.results.Find(figure.Note("no-segment", figure.Say("solvency.finding.no_segment", figure.Text(strings.Join(unnamed, ", ")))))
	}
	s.results.Add(figure.Figure{ID: id, Label: figure.Say("solvency.standard_formula"), Value: figure.Money(standardCharge(&volumes)),
		Formula: figure.Say("solvency.formula.standard"), Rule: ruleStandardFormula, Inputs: inputs})
	s.results.Show(id, figure.Say("solvency.title.standard"), figure.Paragraph(figure.Say("solvency.about.standard")), table.Block(), figure.List(id))
}
