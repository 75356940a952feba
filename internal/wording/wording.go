// Package wording turns values into words and numbers in a language.
package wording

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/templates"
)

// Languages are those that a report can be written in.
var Languages = []string{"en", "pt", "es"}

// Dash stands for a value that there is not.
const Dash = "–"

// Book holds one language's phrases by key. Its formats of numbers and dates
// are phrases too, so that a firm can replace them.
type Book struct {
	phrases map[string]string
}

var books = sync.OnceValue(func() map[string]*Book {
	all := map[string]*Book{"en": english()}
	for _, language := range Languages[1:] {
		all[language] = &Book{phrases: embedded(language)}
	}
	return all
})

var english = sync.OnceValue(func() *Book { return &Book{phrases: embedded("en")} })

// English is the language of the command line.
func English() *Book { return english() }

// For is the book of one of Languages. No language means English.
func For(language string) (*Book, error) {
	book, known := books()[cmp.Or(language, "en")]
	if !known {
		return nil, fault.Fault{Value: language, Cause: "reports are not written in this language", Remedy: "use one of " + strings.Join(Languages, ", ")}
	}
	return book, nil
}

// embedded panics on a fault, since the tests load all that is embedded.
func embedded(language string) map[string]string {
	all := map[string]string{}
	names, _ := fs.Glob(templates.Files, "wording/"+language+"/*.toml")
	for _, name := range names {
		content, err := templates.Files.ReadFile(name)
		if err == nil {
			err = toml.Unmarshal(content, &all)
		}
		if err != nil {
			panic(fmt.Errorf("%s: %w", name, err))
		}
	}
	return all
}

// With is the book with some phrases replaced.
func (b *Book) With(phrases map[string]string) *Book {
	merged := maps.Clone(b.phrases)
	maps.Copy(merged, phrases)
	return &Book{phrases: merged}
}

// Has reports whether there is a phrase with that key.
func (b *Book) Has(key string) bool {
	_, known := b.phrases[key]
	return known
}

// Say writes the phrase with that key.
func (b *Book) Say(key string, args ...figure.Value) string { return b.Write(figure.Say(key, args...)) }

// Write gives a value as a reader of the language expects it.
func (b *Book) Write(v figure.Value) string {
	switch {
	case v.IsNull():
		return Dash
	case v.IsNumber():
		return b.number(v)
	case v.Kind == figure.KindDate:
		if day, err := calendar.ParseDate(v.Raw); err == nil {
			return b.date(day)
		}
	case v.Kind == figure.KindMonth:
		if month, err := calendar.ParseMonth(v.Raw); err == nil {
			return b.fill("format.month", b.monthName("format.months", month), strconv.Itoa(month.Year()))
		}
	case v.Kind == figure.KindPhrase:
		args := make([]string, len(v.Args))
		for i, arg := range v.Args {
			args[i] = b.Write(arg)
		}
		return b.fill(v.Key, args...)
	}
	return v.Raw
}

// ShortMonth is a month as the label of an axis has it.
func (b *Book) ShortMonth(month calendar.Month) string {
	return b.monthName("format.short_months", month) + " " + strconv.Itoa(month.Year())
}

func (b *Book) date(day calendar.Date) string {
	year, month, ofMonth := day.Time().Date()
	return strings.NewReplacer(
		"{d}", strconv.Itoa(ofMonth), "{dd}", fmt.Sprintf("%02d", ofMonth),
		"{mm}", fmt.Sprintf("%02d", int(month)), "{mon}", b.monthName("format.short_months", day.Month()),
		"{month}", b.monthName("format.months", day.Month()), "{yyyy}", strconv.Itoa(year),
	).Replace(b.phrases["format.date"])
}

func (b *Book) monthName(key string, month calendar.Month) string {
	if names := strings.Fields(b.phrases[key]); len(names) == 12 {
		return names[month.OfYear()-1]
	}
	return strconv.Itoa(int(month.OfYear()))
}

var blank = regexp.MustCompile(`\{\d+\}`)

// fill makes one pass, so that braces in a user's text stay as they are.
func (b *Book) fill(key string, args ...string) string {
	phrase, known := b.phrases[key]
	if !known {
		return "[" + key + "]"
	}
	if len(args) == 0 {
		return phrase
	}
	return blank.ReplaceAllStringFunc(phrase, func(found string) string {
		if i, err := strconv.Atoi(found[1 : len(found)-1]); err == nil && i < len(args) {
			return args[i]
		}
		return found
	})
}

// blanks lists the blanks of a phrase, each once and in order.
func blanks(phrase string) []string {
	found := blank.FindAllString(phrase, -1)
	slices.Sort(found)
	return slices.Compact(found)
}
