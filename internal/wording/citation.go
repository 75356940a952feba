package wording

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// citationTerms maps each recurring English term of a citation to its key.
var citationTerms = sync.OnceValue(func() map[string]string {
	keys := map[string]string{}
	for key, term := range English().phrases {
		if strings.HasPrefix(key, "citation.") {
			keys[term] = key
		}
	}
	return keys
})

var citationTerm = sync.OnceValue(func() *regexp.Regexp {
	var terms []string
	for term := range citationTerms() {
		terms = append(terms, regexp.QuoteMeta(term))
	}
	slices.SortFunc(terms, func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) })
	return regexp.MustCompile(`\b(?:` + strings.Join(terms, "|") + `)\b`)
})

var prose = regexp.MustCompile(`(?:^|\s)\p{Ll}{2}`)

// Cite writes a figure's citation, which results and rule sets hold as plain
// text, with its recurring terms translated. One with other prose in it is a
// firm's own, and stays whole rather than end in two languages.
func (b *Book) Cite(citation string) string {
	if prose.MatchString(citationTerm().ReplaceAllString(citation, "")) {
		return citation
	}
	return citationTerm().ReplaceAllStringFunc(citation, func(term string) string { return b.phrases[citationTerms()[term]] })
}
