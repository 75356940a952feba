// Package wording turns values into words and numbers in a language.
package wording

import (
	"fmt"
	"io/fs"
	"maps"
	"strconv"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/figure"
	"regcap/templates"
)

// Book holds one language's phrases by key.
type Book struct {
	phrases map[string]string
}

// English is the language of the command line.
var English = sync.OnceValue(func() *Book {
	book, err := load("en")
	if err != nil {
		panic(err) // the embedded wording is checked by the tests
	}
	return book
})

func load(language string) (*Book, error) {
	names, err := fs.Glob(templates.Files, "wording/"+language+"/*.toml")
	if err != nil {
		return nil, err
	}
	book := &Book{phrases: map[string]string{}}
	for _, name := range names {
		content, err := templates.Files.ReadFile(name)
		if err != nil {
			return nil, err
		}
		var phrases map[string]string
		if err := toml.Unmarshal(content, &phrases); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		maps.Copy(book.phrases, phrases)
	}
	return book, nil
}

// Write gives a value as a reader of the language expects it.
func (b *Book) Write(v figure.Value) string {
	switch {
	case v.IsNull():
		return "–"
	case v.Kind != figure.KindPhrase:
		return v.Raw
	}
	phrase, known := b.phrases[v.Key]
	if !known {
		return "[" + v.Key + "]"
	}
	var blanks []string
	for i, arg := range v.Args {
		blanks = append(blanks, "{"+strconv.Itoa(i)+"}", b.Write(arg))
	}
	return strings.NewReplacer(blanks...).Replace(phrase)
}
