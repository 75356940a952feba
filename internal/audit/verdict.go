package audit

import (
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// Results set a comparison out for a reader: the verdict as the figure
// reproduce.verdict, and each difference as a finding.
func (c *Comparison) Results(sealed *Sealed, now snapshot.Engine) *figure.Results {
	r := &figure.Results{}
	find := func(findings ...figure.Finding) { r.Findings = append(r.Findings, findings...) }
	outside := 0
	for _, d := range c.Differences {
		find(d.findings()...)
		if !d.Tolerated {
			outside++
		}
	}
	list := func(code string, say func(figure.Value) figure.Value, texts []string) {
		for _, text := range texts {
			find(figure.Note(code, say(figure.Text(text))))
		}
	}
	list("new-figure", func(v figure.Value) figure.Value { return figure.Say("reproduce.new_figure", v) }, c.NewFigures)
	list("new-finding", func(v figure.Value) figure.Value { return figure.Say("reproduce.new_finding", v) }, c.NewFindings)
	list("finding-gone", func(v figure.Value) figure.Value { return figure.Say("reproduce.gone_finding", v) }, c.GoneFindings)
	list("new-wording", func(v figure.Value) figure.Value { return figure.Say("reproduce.new_wording", v) }, c.NewWording)
	list("wording-gone", func(v figure.Value) figure.Value { return figure.Say("reproduce.gone_wording", v) }, c.GoneWording)
	compared := len(sealed.Results.Figures)
	if c.Failure != "" {
		compared = 0
		find(figure.Blocking("not-reproducible", figure.Say("reproduce.failure", figure.Text(c.Failure))))
	} else if !c.SameReport {
		find(figure.Note("other-report", figure.Say("reproduce.other_report")))
	}
	if then := sealed.Manifest.Engine; then.Executable != now.Executable {
		find(figure.Note("other-engine", figure.Say("reproduce.other_engine",
			figure.Text(then.Release), figure.Text(then.Go), figure.Text(then.Platform),
			figure.Text(now.Release), figure.Text(now.Go), figure.Text(now.Platform))))
	}
	summary := map[Verdict]figure.Value{
		Identical: figure.Say("reproduce.identical"), Equivalent: figure.Say("reproduce.equivalent"), Different: figure.Say("reproduce.different"),
	}
	r.Show("reproduce", figure.Say("reproduce.title", figure.Text(sealed.Manifest.Run.String())), figure.List(
		r.Add(figure.Figure{ID: "reproduce.verdict", Label: figure.Say("reproduce.verdict"), Value: figure.Text(string(c.Verdict()))}),
		r.Add(figure.Figure{ID: "reproduce.compared", Label: figure.Say("reproduce.compared"), Value: figure.Count(compared)}),
		r.Add(figure.Figure{ID: "reproduce.outside", Label: figure.Say("reproduce.outside"), Value: figure.Count(outside)}),
	), figure.Paragraph(summary[c.Verdict()]))
	return r
}

func (d Difference) findings() []figure.Finding {
	id, before, after := figure.Text(d.Figure), inFull(d.Sealed), inFull(d.Again)
	finding := figure.Blocking("figure-differs", figure.Say("reproduce.differs", id, before, after))
	if d.Gone {
		finding.Message = figure.Say("reproduce.gone", id, before)
	} else if d.Tolerated {
		finding = figure.Note("within-error", figure.Say("reproduce.within", id, before, after))
	}
	if d.Correction == "" {
		return []figure.Finding{finding}
	}
	return []figure.Finding{finding, figure.Note("correction", figure.Say("reproduce.correction", id, figure.Text(d.Correction)))}
}

// inFull keeps the digits that a report would round away.
func inFull(v figure.Value) figure.Value {
	if v.IsNumber() {
		return figure.Text(v.Raw)
	}
	return v
}
