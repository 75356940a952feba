package reports

import (
	"slices"
	"strconv"
	"strings"

	"regcap/reports/internal/canvas"
	"regcap/reports/internal/typeset"
)

func (r *report) reserveContents() {
	r.flow.Break()
	r.contentsAt = len(r.flow.Pages)
}

// insertContents sets them twice: once to learn how many pages they take, and
// then with the numbers that this gives to the pages after them.
func (r *report) insertContents() {
	if r.contentsAt < 0 {
		return
	}
	body := r.flow.Pages
	final := r.contents(slices.Insert(slices.Clone(body), r.contentsAt, r.contents(body).Pages...))
	r.flow.Pages = slices.Insert(body, r.contentsAt, final.Pages...)
	r.flow.Entries = append(r.flow.Entries, final.Entries...)
}

func (r *report) contents(pages []*canvas.Page) *typeset.Flow {
	const numberWidth, subnumberWidth, pageWidth = 22, 30, 30
	flow := typeset.New(r.layout.Width, r.layout.Height, r.layout.Colour)
	flow.Heading(typeset.Chapter, "", r.book.Say("report.contents"))
	for _, entry := range r.flow.Entries {
		font, height, indent, titleAt := bold(10, canvas.Ink), 21.0, 0.0, float64(numberWidth)
		if entry.Level == typeset.Section {
			font, height, indent, titleAt = canvas.Font{Size: 9, Colour: canvas.Ink}, 13.5, numberWidth, numberWidth+subnumberWidth
		}
		page, box := flow.Take(height)
		baseline, title := box.Bottom()-3.5, font.Shorten(entry.Title, box.W-titleAt-pageWidth)
		number := strconv.Itoa(slices.Index(pages, entry.At.Page) + 1)
		page.Text(box.X+indent, baseline, canvas.Left, font.In(r.layout.Colour.Tint(0.25)), entry.Number)
		page.Text(box.X+titleAt, baseline, canvas.Left, font, title)
		page.Across(canvas.Pen{Colour: canvas.Rule, Width: 0.7, Dash: []float64{0.7, 2.3}}, box.Right()-font.Width(number)-4, box.X+titleAt+font.Width(title)+4, baseline)
		page.Text(box.Right(), baseline, canvas.Right, font, number)
		page.Link(box, entry.At)
	}
	return flow
}

func (c *composer) bookmarks() []canvas.Bookmark {
	var bookmarks []canvas.Bookmark
	for _, entry := range c.flow.Entries {
		bookmarks = append(bookmarks, canvas.Bookmark{Title: strings.TrimSpace(entry.Number + " " + entry.Title), Level: int(entry.Level), To: entry.At})
	}
	return bookmarks
}
