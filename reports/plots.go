package reports

import (
	"strings"

	"regcap/internal/figure"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/chart"
	"regcap/reports/internal/layout"
	"regcap/reports/internal/typeset"
)

// SVG draws charts one under the other, as one element for a web page or a
// file. Users' text in it is escaped.
func SVG(language, currency string, charts ...*figure.Chart) ([]byte, error) {
	const margin, fullWidth = 10, 495
	l, err := layout.Default(language)
	if err != nil {
		return nil, err
	}
	style := chart.Style{Book: l.Book, Currency: currency, Colour: l.Colour}
	page := &canvas.Page{Width: fullWidth + 2*margin, Height: margin}
	var titles []string
	for len(charts) > 0 {
		count := 1
		if len(charts) > 1 && shareLine(charts[0], charts[1]) {
			count = 2
		}
		page.Height += drawLine(style, page, canvas.Point{X: margin, Y: page.Height}, fullWidth, charts[:count]) + margin
		for _, c := range charts[:count] {
			titles = append(titles, label(l.Book, c.Title))
		}
		charts = charts[count:]
	}
	return page.SVG(strings.Join(titles, "; ")), nil
}

// ChartsPDF draws every chart of the results, under the titles of their sections.
func ChartsPDF(results *figure.Results) ([]byte, error) {
	l, err := layout.Default("")
	if err != nil {
		return nil, err
	}
	c := newComposer(l, results)
	for _, section := range results.Sections {
		var charts []figure.Block
		for _, block := range section.Blocks {
			if block.Chart != nil {
				charts = append(charts, block)
			}
		}
		if len(charts) > 0 {
			c.flow.Heading(typeset.Chapter, "", c.book.Write(section.Title))
			c.blocks(charts)
		}
	}
	if len(c.flow.Pages) == 0 {
		c.flow.Paragraph(typeset.Body, c.book.Say("report.chart.empty"))
	}
	document := canvas.Document{Title: c.book.Say("report.chart.document"), Made: undated, Pages: c.flow.Pages, Bookmarks: c.bookmarks()}
	return document.PDF()
}
