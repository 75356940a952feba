package reports

import (
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

// dossier is a titled group of facts about where a run came from. The PDF and
// the workbook show the same ones.
type dossier struct {
	title figure.Value
	facts []fact
	// listing is a query or a file, as it was typed.
	listing string
}

type fact struct{ name, value figure.Value }

// add leaves out a fact that is empty.
func (d *dossier) add(name, value figure.Value) {
	if value.Kind != figure.KindText || value.Raw != "" {
		d.facts = append(d.facts, fact{name, value})
	}
}

func digest(d snapshot.Digest) figure.Value { return figure.Text(string(d)) }

func (r Run) provenance() []dossier {
	frozen := r.Snapshot.Context
	all := []dossier{r.identity(), engineDossier(frozen.Engine)}
	for _, source := range frozen.Sources {
		all = append(all, sourceDossier(source))
	}
	if files := r.Snapshot.Inputs.Templates; len(files) > 0 {
		templates := dossier{title: figure.Say("report.provenance.templates")}
		for _, file := range files {
			templates.add(figure.Text(file.Name), digest(file.Digest))
		}
		all = append(all, templates)
	}
	if frozen.ModelFile != "" {
		all = append(all, dossier{title: figure.Say("report.provenance.model_file"), listing: frozen.ModelFile})
	}
	return all
}

func (r Run) identity() dossier {
	inputs, frozen := r.Snapshot.Inputs, r.Snapshot.Context
	d := dossier{title: figure.Say("report.run")}
	d.add(figure.Say("report.entity"), figure.Text(r.name()))
	d.add(figure.Say("report.period"), figure.Month(inputs.Period))
	d.add(figure.Say("report.run"), figure.Text(frozen.Run))
	d.add(figure.Say("report.provenance.sealed"), moment(frozen.SealedAt))
	d.add(figure.Say("report.provenance.replaces"), figure.Text(frozen.Replaces))
	if frozen.Late {
		d.add(figure.Say("report.provenance.late"), figure.Say("common.yes"))
	}
	d.add(figure.Say("report.currency"), figure.Text(r.Results.Currency))
	d.add(figure.Say("report.provenance.results"), digest(r.ResultsDigest))
	d.add(figure.Say("report.provenance.inputs"), digest(inputs.Digest()))
	if inputs.Rules != "" {
		d.add(figure.Say("report.provenance.rules"), digest(snapshot.DigestOf([]byte(inputs.Rules))))
	}
	return d
}

func engineDossier(engine snapshot.Engine) dossier {
	d := dossier{title: figure.Say("report.provenance.engine")}
	d.add(figure.Say("report.provenance.release"), figure.Text("regcap "+engine.Release))
	d.add(figure.Say("report.provenance.commit"), figure.Text(engine.Commit))
	d.add(figure.Say("report.provenance.calculation"), figure.Count(engine.Calculation))
	d.add(figure.Say("report.provenance.platform"), figure.Text(strings.TrimSpace(engine.Go+" "+engine.Platform)))
	d.add(figure.Say("report.provenance.executable"), digest(engine.Executable))
	return d
}

func sourceDossier(source snapshot.Source) dossier {
	d := dossier{title: figure.Say("report.provenance.set", figure.Text(source.Set)), listing: source.Query}
	d.add(figure.Say("report.provenance.database"), figure.Text(source.Database))
	for _, file := range source.Files {
		d.add(figure.Say("report.provenance.file", figure.Text(file.Name), figure.Count(file.Rows)), digest(file.Digest))
	}
	d.add(figure.Say("report.provenance.read"), figure.Count(source.Read))
	d.add(figure.Say("report.provenance.kept"), figure.Count(source.Kept))
	for _, total := range source.Totals {
		sum := figure.Text(total.Sum)
		if exact, err := decimal.NewFromString(total.Sum); err == nil {
			// Only exact money is never rounded for show.
			sum = figure.ExactMoney(exact, max(-exact.Exponent(), 0))
		}
		d.add(figure.Say("report.provenance.total", figure.Text(total.Column)), sum)
	}
	for _, reading := range source.Readings {
		d.add(figure.Say("report.provenance.reading"), reading)
	}
	return d
}

func (r *report) provenance() {
	r.openChapter(layout.Provenance, r.book.Say("report.provenance.title"))
	r.flow.Lead(r.book.Say("report.provenance.lead", figure.Text(r.run.Snapshot.Context.Run)))
	all, choices := r.run.provenance(), dossier{title: figure.Say("report.provenance.layout")}
	choices.add(figure.Say("report.provenance.omitted"), figure.Text(strings.Join(r.omitted, ", ")))
	choices.add(figure.Say("report.provenance.unused"), figure.Text(strings.Join(r.unused, ", ")))
	if len(choices.facts) > 0 {
		all = append(all, choices)
	}
	for _, d := range all {
		r.flow.Heading(typeset.Subhead, "", r.book.Write(d.title))
		r.facts(d.facts)
		if d.listing != "" {
			r.flow.Listing(linesOf(d.listing))
		}
	}
}

func linesOf(text string) []string {
	text = strings.NewReplacer("\r\n", "\n", "\t", "    ").Replace(text)
	return strings.Split(strings.Trim(text, "\n"), "\n")
}

func (r *report) facts(facts []fact) {
	table := &typeset.Table{Shares: []float64{0.34, 0.66}}
	for i, f := range facts {
		name, value := typeset.Cell{Text: r.book.Write(f.name), Colour: canvas.Muted}, r.cell(f.value)
		if i > 0 && name.Text == r.book.Write(facts[i-1].name) {
			name.Text = ""
		}
		value.Number = false
		table.Rows = append(table.Rows, typeset.Row{Cells: []typeset.Cell{name, value}})
	}
	r.flow.Table(table)
}

// methods explains those that have a text in the wording under the id of a
// section or a figure, or under the start of one.
func (r *report) methods() {
	var used []string
	seen := map[string]bool{}
	consider := func(id string) {
		for end := range len(id) + 1 {
			if name := id[:end]; (end == len(id) || id[end] == '.') && !seen[name] && r.book.Has("method.text."+name) {
				used, seen[name] = append(used, name), true
			}
		}
	}
	for _, section := range r.results.Sections {
		consider(section.ID)
	}
	for _, f := range r.results.Figures {
		consider(f.ID)
	}
	r.openChapter(layout.Methods, r.book.Say("report.methods.title"))
	for _, name := range append(used, "precision") {
		r.flow.Heading(typeset.Subhead, "", r.book.Say("method.title."+name))
		r.flow.Paragraph(canvas.Font{Size: 8.8, Colour: canvas.Ink}, r.book.Say("method.text."+name))
	}
}
