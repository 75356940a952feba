package cell

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Text is a cell's canonical text: composed (NFC), with line feeds for line
// ends, plain spaces, and nothing that cannot be seen.
func Text(text string) string {
	if isPrintableASCII(text) {
		return text
	}
	visible := strings.Map(func(r rune) rune {
		switch {
		case r == '\r' || r == '\n':
			return '\n'
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r) || r == '\ufeff' || r == '\u200b' || r == '\u00ad' || unicode.Is(unicode.Bidi_Control, r):
			return -1
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
	return norm.NFC.String(strings.TrimSpace(visible))
}

func isPrintableASCII(text string) bool {
	for i := range len(text) {
		if text[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}

// Words are the runs of letters and digits in a name, in lower case and
// without accents.
func Words(text string) []string {
	if !isPrintableASCII(text) {
		text = strings.Map(func(r rune) rune {
			if unicode.Is(unicode.Mn, r) {
				return -1
			}
			return r
		}, norm.NFKD.String(text))
	}
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Fold is a name without its letter case, accents, spacing and punctuation.
func Fold(text string) string { return strings.Join(Words(text), "") }

// HasLetter reports whether there is a letter in text.
func HasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var missingMarks = wordSet(`NA N/A N/D NULL \N NAN NONE NAT <NA> #N/A #N/D`)

// IsMissing reports whether text is what some program writes for no value.
func IsMissing(text string) bool {
	return text != "" && len(text) <= 4 && !isDigit(text[len(text)-1]) && (IsDash(text) || missingMarks[strings.ToUpper(text)])
}

// IsNull reports whether text is a database's way to write an empty cell.
func IsNull(text string) bool { return text == "NULL" || text == `\N` }

// IsDash reports whether text is a dash alone.
func IsDash(text string) bool { return text == "-" || text == "–" || text == "—" || text == "--" }

// IsAccountingZero reports whether text is a currency sign and a dash, as
// Excel's accounting format shows zero.
func IsAccountingZero(text string) bool {
	text = plainSigns.Replace(text)
	return strings.Count(text, "-") == 1 && currencySign(strings.Trim(text, " -")) != ""
}

var (
	yeses = wordSet("yes y true t 1 x sim s verdadeiro si verdadero")
	noes  = wordSet("no n false f 0 nao falso")
)

// Flag reads yes or no.
func Flag(text string) (set, ok bool) {
	word := Fold(text)
	if len(word) == 1 && len(text) > 1 && text != "-1" {
		return false, false
	}
	return yeses[word], yeses[word] || noes[word]
}
