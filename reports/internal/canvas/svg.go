package canvas

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"strconv"
)

type svgWriter struct{ bytes.Buffer }

// SVG is the page as one element, which scales with its container. It has no
// styles, ids or scripts, so any number can stand in a web page under a strict
// content policy. Pictures and links are left out.
func (p *Page) SVG(title string) []byte {
	var w svgWriter
	// Arial and Helvetica have the widths of the face that the text was measured in.
	fmt.Fprintf(&w, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %s" role="img" font-family="'Liberation Sans',Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n",
		length(p.Width), length(p.Height))
	fmt.Fprintf(&w, "<title>%s</title>\n", html.EscapeString(Clean(title)))
	fmt.Fprintf(&w, `<rect width="100%%" height="100%%" fill="%s"/>`+"\n", White.hex())
	for _, m := range p.marks {
		m.svg(&w)
	}
	w.WriteString("</svg>\n")
	return w.Bytes()
}

// appendLength keeps hundredths of a point.
func appendLength(out []byte, x float64) []byte {
	return strconv.AppendFloat(out, math.Round(x*100)/100, 'f', -1, 64)
}

func length(x float64) []byte { return appendLength(nil, x) }

func coordinates(points []Point) []byte {
	var out []byte
	for _, p := range points {
		out = append(appendLength(append(appendLength(out, p.X), ','), p.Y), ' ')
	}
	return out[:len(out)-1]
}

func (t text) svg(w *svgWriter) {
	x, y := length(t.at.X), length(t.at.Y)
	fmt.Fprintf(w, `<text x="%s" y="%s" font-size="%s" fill="%s"`, x, y, length(t.font.Size), t.font.Colour.hex())
	if t.font.Face == Bold {
		w.WriteString(` font-weight="bold"`)
	}
	if t.upward {
		fmt.Fprintf(w, ` transform="rotate(-90 %s %s)"`, x, y)
	}
	fmt.Fprintf(w, ">%s</text>\n", html.EscapeString(t.text))
}

func (l line) svg(w *svgWriter) {
	fmt.Fprintf(w, `<polyline points="%s" fill="none" stroke="%s" stroke-width="%s"`, coordinates(l.points), l.pen.Colour.hex(), length(l.pen.Width))
	if l.pen.Dash != nil {
		var dashes []byte
		for _, dash := range l.pen.Dash {
			dashes = append(appendLength(dashes, dash), ' ')
		}
		fmt.Fprintf(w, ` stroke-dasharray="%s"`, bytes.TrimSpace(dashes))
	}
	w.WriteString("/>\n")
}

func (p polygon) svg(w *svgWriter) {
	fmt.Fprintf(w, `<polygon points="%s" fill="%s"/>`+"\n", coordinates(p.points), p.colour.hex())
}

func (d dot) svg(w *svgWriter) {
	fmt.Fprintf(w, `<circle cx="%s" cy="%s" r="%s" fill="%s"/>`+"\n", length(d.at.X), length(d.at.Y), length(d.radius), d.colour.hex())
}

func (picture) svg(*svgWriter) {}

func (link) svg(*svgWriter) {}
