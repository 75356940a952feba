package reports

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

// report is a run's PDF in the making.
type report struct {
	*composer
	run    Run
	layout *layout.Layout

	cover *canvas.Page
	// contentsAt is how many pages come before the contents, or -1 if there are none.
	contentsAt int
	// chapter is the id of the open chapter, and chapters and sections count headings.
	chapter            string
	chapters, sections int
	// trendWanted is set while the trend's chart is still to be drawn.
	trendWanted bool
	// omitted are the sections that the layout leaves out, and unused its names that fit none.
	omitted, unused []string
}

func newReport(ctx context.Context, run Run) (*report, error) {
	l, err := layout.Read(ctx, run.Snapshot, run.Language)
	if err != nil {
		return nil, err
	}
	return &report{composer: newComposer(l, run.Results), run: run, layout: l, contentsAt: -1}, nil
}

func render(ctx context.Context, run Run) ([]byte, error) {
	r, err := newReport(ctx, run)
	if err != nil {
		return nil, err
	}
	for _, p := range r.parts() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.set()
	}
	r.flow.Break()
	r.insertContents()
	for i, page := range r.flow.Pages {
		r.frame(page, r.book.Say("report.page", figure.Count(i+1), figure.Count(len(r.flow.Pages))))
	}
	var figures bytes.Buffer
	if err := console.WriteJSON(&figures, console.NewDocument(run.Snapshot.Context.Run, run.Results, r.book)); err != nil {
		return nil, err
	}
	document := canvas.Document{
		Title: r.title() + ", " + r.period(), Author: run.name(), Subject: run.Snapshot.Context.Run,
		Made: undated, Pages: r.flow.Pages, Bookmarks: r.bookmarks(),
		Attachments: []canvas.Attachment{{Name: "figures.json", Description: r.book.Say("report.attachment"), Content: figures.Bytes()}},
	}
	if at := run.Snapshot.Context.SealedAt; !at.IsZero() {
		document.Made = at
	}
	return document.PDF()
}

// undated is the time of a document that belongs to no sealed run.
var undated = time.Unix(0, 0)

// part is something that a layout can choose and order.
type part struct {
	id  string
	set func()
}

func (r *report) parts() []part {
	all := []part{
		{layout.Cover, r.setCover}, {layout.Summary, r.summary}, {layout.Contents, r.reserveContents},
		{layout.Findings, r.findings}, {layout.Provenance, r.provenance}, {layout.Methods, r.methods},
	}
	frozen := r.run.Snapshot.Context
	if len(frozen.Earlier) > 0 {
		all = append(all, part{layout.Trend, r.trend})
	}
	if bridge := frozen.Bridge; bridge != nil {
		all = append(all, part{layout.Bridge, func() { r.section(layout.Bridge, *bridge) }})
	}
	for _, section := range r.results.Sections {
		all = append(all, part{section.ID, func() { r.section(section.ID, section) }})
	}
	ids := make([]string, len(all))
	for i, p := range all {
		ids[i] = p.id
	}
	var chosen []part
	r.unused = r.layout.Unused(ids)
	for _, i := range r.layout.Arrange(ids) {
		chosen, ids[i] = append(chosen, all[i]), ""
		r.trendWanted = r.trendWanted || all[i].id == layout.Trend
	}
	r.omitted = slices.DeleteFunc(ids, func(id string) bool { return id == "" })
	return chosen
}

func (r *report) openChapter(id, title string) {
	r.chapter, r.chapters, r.sections = id, r.chapters+1, 0
	r.flow.Heading(typeset.Chapter, strconv.Itoa(r.chapters), title)
}

// section nests under the chapter whose id it continues. A calculation of many
// sections has a chapter's title in the wording.
func (r *report) section(id string, section figure.Section) {
	calculation, _, dotted := strings.Cut(id, ".")
	title, key := r.book.Write(section.Title), "report.chapter."+calculation
	opens := dotted && r.chapter != calculation && r.book.Has(key)
	if opens {
		r.openChapter(calculation, r.book.Say(key))
	}
	switch {
	case opens && (id == calculation+".summary" || title == r.book.Say(key)):
		// It introduces the chapter, and needs no heading of its own.
	case r.chapter != "" && layout.Within(id, r.chapter):
		r.sections++
		r.flow.Heading(typeset.Section, strconv.Itoa(r.chapters)+"."+strconv.Itoa(r.sections), title)
	default:
		r.openChapter(id, title)
	}
	r.blocks(section.Blocks)
}

// title names the report after what it computes.
func (r *report) title() string { return r.run.title(r.book) }

func (r Run) title(book *wording.Book) string {
	solvency := func(f figure.Figure) bool { return layout.Within(f.ID, "solvency") }
	operational := func(f figure.Figure) bool {
		calculation, _, _ := strings.Cut(f.ID, ".")
		return slices.Contains([]string{"bia", "sa", "asa", "synthetic", "basel3", "ama"}, calculation)
	}
	switch insurer, bank := slices.ContainsFunc(r.Results.Figures, solvency), slices.ContainsFunc(r.Results.Figures, operational); {
	case insurer && !bank:
		return book.Say("report.title.solvency")
	case bank && !insurer:
		return book.Say("report.title.oprisk")
	}
	return book.Say("report.title.capital")
}

func (r Run) name() string {
	if r.Name == "" {
		return r.Snapshot.Inputs.Entity
	}
	return r.Name
}

func (r *report) period() string { return r.book.Write(figure.Month(r.run.Snapshot.Inputs.Period)) }

// moment is a time in UTC, so that the reader's own zone changes no byte.
func moment(t time.Time) figure.Value {
	t = t.UTC()
	return figure.Say("report.moment", figure.Date(calendar.DateOf(t)), figure.Text(t.Format(time.TimeOnly)))
}

// frame gives a page its head, and the foot that ties it to its run.
func (r *report) frame(page *canvas.Page, number string) {
	const left, between = typeset.Side, 16
	right, font, pen := page.Width-typeset.Side, typeset.Small, canvas.Pen{Colour: canvas.Rule, Width: 0.5}
	pair := func(y float64, first canvas.Font, main, aside string) {
		aside = font.Shorten(aside, (right-left)*0.6)
		page.Text(right, y, canvas.Right, font, aside)
		page.Text(left, y, canvas.Left, first, first.Shorten(main, right-left-font.Width(aside)-between))
	}
	strong := canvas.Font{Face: canvas.Bold, Size: font.Size, Colour: r.layout.Colour}
	if page != r.cover {
		pair(38, strong, r.run.name(), r.title()+" · "+r.period())
		page.Across(pen, left, right, 44)
	}
	foot := page.Height - typeset.Foot + 14
	page.Across(pen, left, right, foot)
	pair(foot+11, strong, r.run.Snapshot.Context.Run, number)
	font.Size = 6.3
	currency := ""
	if r.results.Currency != "" {
		currency = r.book.Say("report.amounts_in", figure.Text(r.results.Currency))
	}
	pair(foot+21, font, r.book.Say("report.digest_line", figure.Text(string(r.run.ResultsDigest))), currency)
}
