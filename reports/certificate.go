package reports

import (
	"regcap/internal/figure"
	"regcap/reports/internal/typeset"
)

func (r *report) certificate(c Certificate) {
	run := figure.Text(r.run.Snapshot.Context.Run)
	r.flow.Heading(typeset.Chapter, "", r.book.Say("report.certificate.title"))
	r.flow.Paragraph(typeset.Body, r.book.Say("report.certificate.lead", run))
	if figures := r.headline(); len(figures) > 0 {
		r.filedTile(figures[0])
	}
	var d dossier
	d.add(figure.Say("report.entity"), figure.Text(r.run.name()))
	d.add(figure.Say("report.period"), figure.Month(r.run.Snapshot.Inputs.Period))
	d.add(figure.Say("report.run"), run)
	d.add(figure.Say("report.provenance.replaces"), figure.Text(r.run.Snapshot.Context.Replaces))
	d.add(figure.Say("report.certificate.reference"), figure.Text(c.Reference))
	d.add(figure.Say("report.certificate.manifest"), digest(c.Manifest))
	d.add(figure.Say("report.certificate.report"), digest(c.Report))
	d.add(figure.Say("report.provenance.results"), digest(r.run.ResultsDigest))
	d.add(figure.Say("report.certificate.key"), figure.Text(c.Key))
	r.facts(d.facts)

	steps := &figure.Table{Title: figure.Say("report.certificate.steps"), Columns: []figure.Value{
		figure.Say("report.certificate.step"), figure.Say("report.certificate.by"), figure.Say("report.certificate.when"), figure.Say("report.certificate.comment"),
	}}
	for _, step := range c.Steps {
		action := figure.Text(step.Action)
		if key := "report.step." + step.Action; r.book.Has(key) {
			action = figure.Say(key)
		}
		steps.Add(action, figure.Text(step.By), moment(step.At), figure.Text(step.Comment))
	}
	r.flow.Table(r.table(steps))

	waivers := &figure.Table{Title: figure.Say("report.certificate.waivers"), Columns: []figure.Value{
		figure.Say("report.findings.finding"), figure.Say("report.certificate.by"), figure.Say("report.certificate.reason"),
	}}
	for _, waiver := range c.Waivers {
		waivers.Add(figure.Text(waiver.Code), figure.Text(waiver.By), figure.Text(waiver.Reason))
	}
	if len(c.Waivers) == 0 {
		r.flow.Paragraph(typeset.Body, r.book.Say("report.certificate.no_waivers"))
	} else {
		r.flow.Table(r.table(waivers))
	}
}
