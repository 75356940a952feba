package console

import (
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
	"golang.org/x/term"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

// longestLine is where sentences are wrapped in a wide terminal.
const longestLine = 100

// emphasis is the parameter of a terminal's escape sequence.
type emphasis string

const (
	plain  emphasis = ""
	strong emphasis = "1"
	dim    emphasis = "2"
)

var severityEmphasis = map[figure.Severity]emphasis{
	figure.SeverityBlocking: "1;31", figure.SeverityWarning: "33", figure.SeverityNote: "36",
}

// WriteText prints the results' sections, their findings and last their
// headline, as aligned tables. Charts are left out. Only a terminal gets colour
// and wrapped sentences, so that a pipe finds each message on one line.
func WriteText(w io.Writer, results *figure.Results) error {
	p := newPrinter(results)
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.width, _, _ = term.GetSize(int(file.Fd()))
		knowsEscapes := os.Getenv("TERM") != "" && os.Getenv("TERM") != "dumb" || os.Getenv("WT_SESSION") != ""
		p.colour = knowsEscapes && os.Getenv("NO_COLOR") == ""
	}
	_, err := io.WriteString(w, p.all())
	return err
}

type printer struct {
	results *figure.Results
	figures map[string]figure.Figure
	book    *wording.Book
	// width is the terminal's, or 0 where there is none.
	width  int
	colour bool
	out    strings.Builder
}

func newPrinter(results *figure.Results) *printer {
	p := &printer{results: results, figures: map[string]figure.Figure{}, book: wording.English()}
	for _, f := range results.Figures {
		p.figures[f.ID] = f
	}
	return p
}

func (p *printer) all() string {
	for _, section := range p.results.Sections {
		p.section(section)
	}
	if len(p.results.Sections) == 0 {
		var ids []string
		for _, f := range p.results.Figures {
			ids = append(ids, f.ID)
		}
		p.list(ids)
	}
	p.findings()
	if len(p.results.Sections) > 1 && len(p.results.Headline) > 0 {
		p.title(p.book.Say("report.summary.title"))
		p.list(p.results.Headline)
	}
	return strings.TrimPrefix(p.out.String(), "\n")
}

// write keeps users' text from moving the cursor or breaking a table.
func (p *printer) write(v figure.Value) string {
	text := p.book.Write(v)
	if isPlain(text) {
		return text
	}
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, text)
}

// isPlain finds printable ASCII, which spares long tables the look-ups of Unicode.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

func widthOf(text string) int {
	if isPlain(text) {
		return len(text)
	}
	return uniseg.StringWidth(text)
}

func (p *printer) paint(e emphasis, text string) string {
	if !p.colour || e == plain || text == "" {
		return text
	}
	return "\x1b[" + string(e) + "m" + text + "\x1b[0m"
}

func (p *printer) paragraph(lines ...string) {
	if len(lines) > 0 {
		p.out.WriteString("\n" + strings.Join(lines, "\n") + "\n")
	}
}

func (p *printer) title(title string) {
	p.paragraph(p.paint(strong, title), p.paint(dim, strings.Repeat("=", min(widthOf(title), longestLine))))
}

// wrap breaks text at spaces. A word longer than the width stays whole.
func wrap(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && widthOf(lines[last])+1+widthOf(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// sentence is text that starts so far into its lines.
func (p *printer) sentence(text string, indent int) string {
	if p.width == 0 {
		return text
	}
	return strings.Join(wrap(text, min(p.width-1, longestLine)-indent), "\n"+strings.Repeat(" ", indent))
}

// section prints a heading only once something that is no chart follows it.
func (p *printer) section(section figure.Section) {
	titled, heading := false, ""
	for _, block := range section.Blocks {
		if block.Chart != nil {
			continue
		}
		if !block.Heading.IsNull() {
			heading = p.write(block.Heading)
			continue
		}
		if !titled {
			p.title(p.write(section.Title))
		}
		if heading != "" {
			p.paragraph(p.paint(strong, heading))
		}
		titled, heading = true, ""
		switch {
		case !block.Paragraph.IsNull():
			p.paragraph(p.sentence(p.write(block.Paragraph), 0))
		case block.Table != nil:
			p.table(block.Table)
		default:
			p.list(block.Figures)
		}
	}
}

func (p *printer) findings() {
	var lines []string
	// The gravest come last, where a long output leaves them in view.
	for _, severity := range []figure.Severity{figure.SeverityNote, figure.SeverityWarning, figure.SeverityBlocking} {
		for _, f := range p.results.Findings {
			if f.Severity == severity {
				message := p.sentence(string(severity)+" ("+f.Code+"): "+p.write(f.Message), len(indent))
				lines = append(lines, p.paint(severityEmphasis[severity], string(severity))+message[len(severity):])
			}
		}
	}
	if len(lines) > 0 && len(p.results.Sections) > 1 {
		p.title(p.book.Say("report.findings.title"))
	}
	p.paragraph(lines...)
}
