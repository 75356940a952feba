package layout

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/wording"
	"regcap/reports/internal/canvas"
	"regcap/templates"
)

const layoutFile = "layouts/report.toml"

// lightest is the palest colour on which white text can still be read.
const lightest = 0.5

var papers = map[string]canvas.Point{"a4": {X: 595.28, Y: 841.89}, "letter": {X: 612, Y: 792}}

type settings struct {
	Paper    string   `toml:"paper"`
	Colour   string   `toml:"colour"`
	Logo     string   `toml:"logo"`
	Sections []string `toml:"sections"`
	Omit     []string `toml:"omit"`
}

var settingKeys = []string{"paper", "colour", "logo", "sections", "omit"}

type reader struct {
	files map[string][]byte
	// strict also reports what does no harm to rendering. A run sealed long ago
	// must still render once a later release has dropped a phrase that it replaced.
	strict bool
	faults fault.List
}

// Default is the embedded layout in a language.
func Default(language string) (*Layout, error) { return (&reader{}).layout(language) }

// Read is the layout of a snapshot's report.
func Read(ctx context.Context, frozen *snapshot.Snapshot, language string) (*Layout, error) {
	r, err := open(ctx, frozen)
	if err != nil {
		return nil, err
	}
	return r.layout(language)
}

// Check finds every fault in a snapshot's templates, in all languages.
func Check(ctx context.Context, frozen *snapshot.Snapshot) error {
	r, err := open(ctx, frozen)
	if err != nil || len(r.files) == 0 {
		return err
	}
	r.strict = true
	for _, name := range slices.Sorted(maps.Keys(r.files)) {
		known := func(language string) bool { return isWording(name, language) }
		if path.Ext(name) == ".toml" && name != layoutFile && !slices.ContainsFunc(wording.Languages, known) {
			r.fault(name, fault.New("no report reads this file",
				"name it "+layoutFile+" or wording/LANGUAGE/NAME.toml, where LANGUAGE is one of "+strings.Join(wording.Languages, ", ")))
		}
	}
	for _, language := range wording.Languages[1:] {
		if _, err := r.book(language); err != nil {
			return err
		}
	}
	_, err = r.layout(wording.Languages[0])
	return err
}

func open(ctx context.Context, frozen *snapshot.Snapshot) (*reader, error) {
	r := &reader{files: map[string][]byte{}}
	for _, file := range frozen.Inputs.Templates {
		content, err := frozen.Blobs.Blob(ctx, file.Digest)
		if err != nil {
			return nil, fmt.Errorf("reading templates/%s: %w", file.Name, err)
		}
		r.files[file.Name] = content
	}
	return r, nil
}

func (r *reader) fault(name string, faults ...fault.Fault) {
	for _, f := range faults {
		f.File = "templates/" + name
		r.faults.Add(f)
	}
}

func (r *reader) layout(language string) (*Layout, error) {
	book, err := r.book(language)
	if err != nil {
		return nil, err
	}
	embedded, err := templates.Files.ReadFile(layoutFile)
	if err != nil {
		return nil, err
	}
	var s settings
	r.fault(layoutFile, decode(embedded, &s)...)
	r.fault(layoutFile, decode(r.files[layoutFile], &s)...)
	paper, known := papers[strings.ToLower(s.Paper)]
	if !known {
		r.fault(layoutFile, fault.Fault{Key: "paper", Value: s.Paper, Cause: "there is no such paper", Remedy: "use a4 or letter"})
	}
	l := &Layout{Book: book, Width: paper.X, Height: paper.Y, Colour: r.colour(s.Colour), Logo: r.logo(s.Logo), sections: s.Sections, omit: s.Omit}
	r.checkSections(l)
	return l, r.faults.Err()
}

func decode[T any](content []byte, into *T) []fault.Fault {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	err := toml.NewDecoder(bytes.NewReader(content)).DisallowUnknownFields().Decode(into)
	if err == nil {
		return nil
	}
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var faults []fault.Fault
		for _, e := range unknown.Errors {
			key := strings.Join(e.Key(), ".")
			f := fault.AtKey(key, "there is no such key", fault.Suggest(key, settingKeys))
			f.Row, _ = e.Position()
			faults = append(faults, f)
		}
		return faults
	}
	f := fault.New("this cannot be read: "+strings.TrimPrefix(err.Error(), "toml: "), `write each line as "key" = "text", or a list as key = ["a", "b"]`)
	if at, ok := errors.AsType[*toml.DecodeError](err); ok {
		f.Row, _ = at.Position()
	}
	return []fault.Fault{f}
}

func isWording(name, language string) bool {
	return path.Dir(name) == "wording/"+language && path.Ext(name) == ".toml"
}

func (r *reader) book(language string) (*wording.Book, error) {
	book, err := wording.For(language)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(r.files)) {
		if !isWording(name, cmp.Or(language, wording.Languages[0])) {
			continue
		}
		var phrases map[string]string
		r.fault(name, decode(r.files[name], &phrases)...)
		if r.strict {
			r.fault(name, book.Check(phrases)...)
			r.fault(name, unprintable(phrases)...)
		}
		book = book.With(phrases)
	}
	return book, nil
}

func unprintable(phrases map[string]string) []fault.Fault {
	var faults []fault.Fault
	for _, key := range slices.Sorted(maps.Keys(phrases)) {
		if strings.ContainsRune(canvas.Clean(phrases[key]), canvas.Replacement) {
			faults = append(faults, fault.Fault{Key: key, Value: phrases[key], Cause: "the report's font lacks a character of this phrase", Remedy: "write it in Latin, Greek or Cyrillic letters"})
		}
	}
	return faults
}

func (r *reader) colour(text string) canvas.Colour {
	digits, marked := strings.CutPrefix(text, "#")
	value, err := strconv.ParseUint(digits, 16, 24)
	switch {
	case !marked || len(digits) != 6 || err != nil:
		r.fault(layoutFile, fault.Fault{Key: "colour", Value: text, Cause: "this is not a colour", Remedy: `write it as "#17365d"`})
	case canvas.Colour(value).Lightness() > lightest:
		r.fault(layoutFile, fault.Fault{Key: "colour", Value: text, Cause: "this colour is too pale to carry white text or to print in grey", Remedy: "choose a darker one"})
	}
	return canvas.Colour(value)
}

func (r *reader) logo(name string) *canvas.Image {
	if name == "" {
		return nil
	}
	content, found := r.files[path.Clean(name)]
	if !found {
		r.fault(layoutFile, fault.Fault{Key: "logo", Value: name, Cause: "the templates folder has no such file", Remedy: fault.Suggest(name, slices.Sorted(maps.Keys(r.files)))})
		return nil
	}
	logo, err := canvas.ReadImage(content)
	if err != nil {
		r.fault(name, fault.New(err.Error(), "save the logo as a PNG or JPEG about 1,000 pixels wide"))
	}
	return logo
}

func (r *reader) checkSections(l *Layout) {
	for _, part := range required {
		if len(l.Arrange([]string{part})) == 0 {
			r.fault(layoutFile, fault.Fault{Key: "sections", Value: part, Cause: "no report may go without this section", Remedy: "list it in sections, and not in omit"})
		}
	}
}
