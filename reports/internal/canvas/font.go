package canvas

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
)

// Face is a typeface.
type Face int

// The faces. Spare supplies the characters that the others lack.
const (
	Regular Face = iota
	Bold
	Mono
	spare
)

// Replacement stands where no face has the character.
const Replacement = utf8.RuneError

// plane is how many characters a PDF's text can name.
const plane = 1 << 16

type typeface struct {
	name string
	file []byte
	// advances holds each character's width in thousandths of the size, or -1.
	advances func() []int16
}

var typefaces = [...]typeface{
	Regular: newTypeface("sans", liberationsansregular.TTF),
	Bold:    newTypeface("sansbold", liberationsansbold.TTF),
	Mono:    newTypeface("mono", liberationmonoregular.TTF),
	spare:   newTypeface("spare", dejavusans.TTF),
}

func newTypeface(name string, file []byte) typeface {
	return typeface{name, file, sync.OnceValue(func() []int16 {
		parsed, err := sfnt.Parse(file)
		if err != nil {
			panic(err) // the embedded fonts are read by the tests
		}
		var buffer sfnt.Buffer
		advances := slices.Repeat([]int16{-1}, plane)
		for r := range rune(plane) {
			if glyph, _ := parsed.GlyphIndex(&buffer, r); glyph != 0 {
				advance, _ := parsed.GlyphAdvance(&buffer, glyph, fixed.I(1000), font.HintingNone)
				advances[r] = int16(advance.Round())
			}
		}
		return advances
	})}
}

// faceOf is the face that draws r where f is asked for.
func (f Face) faceOf(r rune) Face {
	if typefaces[f].advances()[r] < 0 {
		return spare
	}
	return f
}

// Lacks reports whether a character cannot be shown. Scripts that run from the
// right are among them, since they would come out backwards.
func Lacks(r rune) bool {
	if r < utf8.RuneSelf || invisible(r) {
		return false
	}
	return r >= plane || r == Replacement || unicode.In(r, unicode.Arabic, unicode.Hebrew, unicode.Nko, unicode.Co) ||
		typefaces[spare].advances()[r] < 0
}

func invisible(r rune) bool {
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf, unicode.Variation_Selector)
}

// Clean is text as a page can show it: accents composed, control characters as
// spaces, and Replacement for whatever the faces lack.
func Clean(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\u00a0':
			return r
		case unicode.IsSpace(r) || unicode.IsControl(r):
			return ' '
		case invisible(r):
			return -1
		case Regular.has(r) && r < 0x530:
			return r // Latin, Greek and Cyrillic, which need no look at the spare face
		case Lacks(r):
			return Replacement
		}
		return r
	}, norm.NFC.String(text))
}

func (f Face) has(r rune) bool { return r < plane && f.faceOf(r) == f }

// Font is a face at a size, in a colour.
type Font struct {
	Face   Face
	Size   float64
	Colour Colour
}

// In is the font in another colour.
func (f Font) In(colour Colour) Font { return Font{f.Face, f.Size, colour} }

// Leading is the distance from one line to the next.
func (f Font) Leading() float64 { return f.Size * 1.32 }

// Width is the length of one line of text.
func (f Font) Width(text string) float64 {
	total := 0
	for _, r := range Clean(text) {
		total += f.advance(r)
	}
	return float64(total) * f.Size / 1000
}

func (f Font) advance(r rune) int { return int(max(typefaces[f.Face.faceOf(r)].advances()[r], 0)) }

// fitting is how many bytes of clean text fit in a width: one character at least.
func (f Font) fitting(text string, width float64) int {
	const slack = 0.01 // so that text fits the width that was measured for it
	total := 0
	for i, r := range text {
		if total += f.advance(r); i > 0 && float64(total)*f.Size/1000 > width+slack {
			return i
		}
	}
	return len(text)
}

// Wrap breaks text into lines no longer than width: at spaces, or inside a word
// that is longer than a line. There is always at least one line.
func (f Font) Wrap(text string, width float64) []string {
	var lines []string
	for text = Clean(text); ; {
		end := f.fitting(text, width)
		if end == len(text) {
			return append(lines, text)
		}
		if space := strings.LastIndexByte(text[:end+1], ' '); space > 0 {
			end = space
		} else if joint := strings.LastIndexAny(text[:end], "-_/.,"); joint > end/2 {
			end = joint + 1
		}
		lines = append(lines, strings.TrimRight(text[:end], " "))
		if text = strings.TrimLeft(text[end:], " "); text == "" {
			return lines
		}
	}
}

// Shorten ends text with an ellipsis if it is longer than width.
func (f Font) Shorten(text string, width float64) string {
	const ellipsis = "…"
	if text = Clean(text); f.fitting(text, width) == len(text) {
		return text
	}
	return strings.TrimRight(text[:f.fitting(text, width-f.Width(ellipsis))], " ") + ellipsis
}

// WrapAtMost is Wrap with the last of so many lines shortened.
func (f Font) WrapAtMost(text string, width float64, most int) []string {
	lines := f.Wrap(text, width)
	if len(lines) > most {
		lines[most-1] = f.Shorten(lines[most-1]+" "+lines[most]+"…", width)
		lines = lines[:most]
	}
	return lines
}

// Shrink is the font, made smaller if one line of text would exceed width.
func (f Font) Shrink(text string, width float64) Font {
	if natural := f.Width(text); natural > width {
		f.Size = float64(int(f.Size*width/natural*10)) / 10
	}
	return f
}
