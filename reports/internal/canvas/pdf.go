package canvas

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/jung-kurt/gofpdf"
)

// Document is pages with what a PDF says about them.
type Document struct {
	Title, Author, Subject string
	// Made is the only time in the file.
	Made        time.Time
	Pages       []*Page
	Bookmarks   []Bookmark
	Attachments []Attachment
}

// Bookmark is an entry of the outline. Level 0 is the outermost.
type Bookmark struct {
	Title string
	Level int
	To    Anchor
}

// Attachment is a file inside the PDF.
type Attachment struct {
	Name, Description string
	Content           []byte
}

// pdfWriter is all of regcap that knows gofpdf.
type pdfWriter struct {
	*gofpdf.Fpdf
	numbers map[*Page]int
	height  float64
	loaded  [len(typefaces)]bool
	font    Font
}

// PDF gives the same bytes for the same document.
func (d *Document) PDF() ([]byte, error) {
	w := &pdfWriter{Fpdf: gofpdf.New("P", "pt", "A4", ""), numbers: map[*Page]int{}}
	w.describe(d)
	for i, page := range d.Pages {
		w.numbers[page] = i + 1
	}
	w.use(Font{Face: Regular, Size: 10}) // bookmarks are Unicode only under a Unicode font
	last := d.Pages[len(d.Pages)-1]
	for _, page := range d.Pages {
		w.AddPageFormat("P", gofpdf.SizeType{Wd: page.Width, Ht: page.Height})
		w.height = page.Height
		for _, m := range page.marks {
			m.pdf(w)
		}
		for _, b := range d.Bookmarks {
			if b.To.Page == page {
				// gofpdf measures every bookmark from the top of the last page.
				w.Bookmark(Clean(b.Title), b.Level, b.To.Y+last.Height-page.Height)
			}
		}
	}
	var out bytes.Buffer
	if err := w.Output(&out); err != nil {
		return nil, fmt.Errorf("writing the PDF: %w", err)
	}
	return mendDestinations(out.Bytes(), len(d.Attachments)), nil
}

func (w *pdfWriter) describe(d *Document) {
	w.SetCatalogSort(true)
	w.SetAutoPageBreak(false, 0)
	w.SetCreationDate(d.Made.UTC())
	w.SetModificationDate(d.Made.UTC())
	w.SetTitle(Clean(d.Title), true)
	w.SetAuthor(Clean(d.Author), true)
	w.SetSubject(Clean(d.Subject), true)
	w.SetCreator("regcap", false)
	w.SetLineJoinStyle("round")
	var files []gofpdf.Attachment
	for _, a := range d.Attachments {
		files = append(files, gofpdf.Attachment{Content: a.Content, Filename: a.Name, Description: Clean(a.Description)})
	}
	w.SetAttachments(files)
}

var destination = regexp.MustCompile(`/Dest \[(\d+) 0 R /XYZ 0 (\d+)\.\d\d null\]`)

// mendDestinations corrects links and bookmarks, which gofpdf numbers as though
// no attachment, of two objects each, came before the pages. The decimals of the
// height make room for a longer number, so that no offset in the file moves.
func mendDestinations(file []byte, attachments int) []byte {
	return destination.ReplaceAllFunc(file, func(found []byte) []byte {
		parts := destination.FindSubmatch(found)
		object, _ := strconv.Atoi(string(parts[1]))
		mended := fmt.Sprintf("/Dest [%d 0 R /XYZ 0 %s null", object+2*attachments, parts[2])
		return fmt.Appendf(nil, "%-*s]", len(found)-1, mended)
	})
}

func (w *pdfWriter) use(font Font) {
	face := typefaces[font.Face]
	if !w.loaded[font.Face] {
		// gofpdf writes into the bytes of a font as it cuts a subset.
		w.AddUTF8FontFromBytes(face.name, "", slices.Clone(face.file))
		w.loaded[font.Face] = true
	}
	if font.Face != w.font.Face || font.Size != w.font.Size {
		w.SetFont(face.name, "", font.Size)
	}
	w.SetTextColor(font.Colour.rgb())
	w.font = font
}

func (t text) pdf(w *pdfWriter) {
	x := t.at.X
	if t.upward {
		w.TransformBegin()
		w.TransformRotate(90, t.at.X, t.at.Y)
	}
	for runes := []rune(t.text); len(runes) > 0; {
		font, n := t.font, 1
		font.Face = t.font.Face.faceOf(runes[0])
		for n < len(runes) && t.font.Face.faceOf(runes[n]) == font.Face {
			n++
		}
		w.use(font)
		w.Text(x, t.at.Y, string(runes[:n]))
		x += font.Width(string(runes[:n]))
		runes = runes[n:]
	}
	if t.upward {
		w.TransformEnd()
		w.font = Font{} // the end of a transform forgets the font
	}
}

// path writes the operators itself: gofpdf's own take several times as long.
func (w *pdfWriter) path(points []Point, paint string) {
	var out []byte
	for i, p := range points {
		out = append(appendLength(out, p.X), ' ')
		out = appendLength(out, w.height-p.Y)
		if i == 0 {
			out = append(out, " m "...)
		} else {
			out = append(out, " l "...)
		}
	}
	w.RawWriteStr(string(out) + paint)
}

func (l line) pdf(w *pdfWriter) {
	w.SetDrawColor(l.pen.Colour.rgb())
	w.SetLineWidth(l.pen.Width)
	if l.pen.Dash != nil {
		w.SetDashPattern(l.pen.Dash, 0)
		defer w.SetDashPattern(nil, 0)
	}
	w.path(l.points, "S")
}

func (p polygon) pdf(w *pdfWriter) {
	w.SetFillColor(p.colour.rgb())
	w.path(p.points, "f")
}

// A dot is a line of no length with round ends, in a tenth of a circle's bytes.
func (d dot) pdf(w *pdfWriter) {
	w.SetDrawColor(d.colour.rgb())
	w.SetLineWidth(2 * d.radius)
	w.RawWriteStr("1 J")
	w.path([]Point{d.at, d.at}, "S 0 J")
}

func (p picture) pdf(w *pdfWriter) {
	name, options := fmt.Sprintf("%p", p.image), gofpdf.ImageOptions{ImageType: "png"}
	w.RegisterImageOptionsReader(name, options, bytes.NewReader(p.image.png))
	w.ImageOptions(name, p.box.X, p.box.Y, p.box.W, p.box.H, false, options, 0, "")
}

func (l link) pdf(w *pdfWriter) {
	id := w.AddLink()
	w.SetLink(id, l.to.Y, w.numbers[l.to.Page])
	w.Link(l.box.X, l.box.Y, l.box.W, l.box.H, id)
}
