package fit

import (
	"slices"

	"regcap/internal/figure"
)

// analyst is how a study stands on its own.
var analyst = Report{Prefix: "fit", All: true}

// Results are the whole study, for an analyst. Each fit that has a tail of its
// own also gives the quantile of one loss at level.
func (s *SeverityStudy) Results(level float64, charts bool) *figure.Results {
	r := &figure.Results{}
	r.Find(s.Findings...)
	blocks := append(s.Tables("fit"), figure.List("fit.best", s.AddFigures(r, analyst)[0]))
	for _, f := range s.Fits {
		if f.AtBoundary && f != s.Best {
			continue
		}
		r.Find(f.Findings...)
		if f.Tail != nil {
			blocks = append(blocks, figure.List(f.addTail(r, level)...))
		}
	}
	if charts {
		if blocks = append(blocks, s.Charts()...); s.Best.Tail == nil {
			blocks = append(blocks, s.stabilityCharts()...)
		}
	}
	r.Show("fit.severity", figure.Say("fit.title.severity"), blocks...)
	return r
}

func (f *SeverityFit) addTail(r *figure.Results, level float64) []string {
	prefix := analyst.Prefix + "." + f.Name
	add := func(id string, label, value, formula figure.Value) string {
		return r.Add(figure.Figure{ID: prefix + id, Label: figure.Say("fit.label.of", label, figure.Text(f.Name)), Value: value, Formula: formula})
	}
	var quantile figure.Value
	switch beyond := 1 - level; {
	case f.tail != nil:
		quantile = figure.Money(f.Law.InverseSurvival(beyond))
	case beyond < f.Tail.Share:
		quantile = figure.Money(f.Law.InverseSurvival(beyond / f.Tail.Share))
	default:
		r.Find(figure.Note("quantile-below-tail", figure.Say("fit.finding.quantile_below_tail", figure.Percent(level))))
	}
	size, _ := quantile.Float()
	return []string{
		add(".tail_from", figure.Say("fit.label.tail_from"), figure.Money(f.Tail.From), f.Tail.Reason),
		add(".tail_count", figure.Say("fit.label.tail_count"), figure.Count(f.Tail.Count), figure.Value{}),
		add(".quantile", figure.Say("fit.label.quantile", figure.Percent(level)), quantile.Within(1e-4*size), figure.Say("fit.formula.quantile")),
	}
}

// Results are the whole study, for an analyst. If the counts are of a known
// period they include the law of a year. leftOut dates were in no whole period.
func (s *FrequencyStudy) Results(per Period, leftOut int) *figure.Results {
	r := &figure.Results{}
	if leftOut > 0 {
		r.Find(figure.Note("outside-window", figure.Say("fit.finding.periods_cut", figure.Count(leftOut))))
	}
	r.Find(s.Findings...)
	ids := []string{"fit.best", s.AddFigures(r, analyst)[0]}
	for _, f := range s.Fits {
		r.Find(f.Findings...)
	}
	if year, err := s.Best.Law.Over(per.PerYear()); per != "" && err == nil {
		ids = append(ids, r.Add(figure.Figure{ID: "fit.annual", Label: figure.Say("fit.label.annual"), Value: figure.Fitted(year.String()),
			Formula: figure.Say("fit.formula.annual", figure.Count(int(per.PerYear()))), Inputs: []string{"fit.distribution"}}))
	}
	r.Show("fit.frequency", figure.Say("fit.title.frequency"), slices.Concat(s.Tables("fit"), []figure.Block{figure.List(ids...)}, s.Charts())...)
	return r
}
