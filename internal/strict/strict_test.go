package strict

import (
	"reflect"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

type shared struct {
	Paths int `toml:"paths"`
}

type unit struct {
	Level *float64 `toml:"level"`
	Lines []string `toml:"lines"`
}

type sample struct {
	shared
	Name   string          `toml:"name"`
	Amount decimal.Decimal `toml:"amount"`
	Since  calendar.Date   `toml:"since"`
	Units  map[string]unit `toml:"units"`
}

func read(text string, assignments ...string) (sample, error) {
	var s sample
	document, err := Parse("m.toml", []byte(text))
	for _, assignment := range assignments {
		if err == nil {
			err = document.Set(assignment)
		}
	}
	if err == nil {
		err = Decode(document, &s)
	}
	return s, err
}

func TestReadsAndOverrides(t *testing.T) {
	got, err := read("\uFEFFpaths = 1e6\r\namount = 0.1\nname = 'x'\n[units.a]\nlevel = 1",
		"name=a = b", "since=2022-01-01", `units."b c".lines=["x"]`)
	one := 1.0
	want := sample{shared{1000000}, "a = b", decimal.RequireFromString("0.1"), calendar.Day(2022, 1, 1), map[string]unit{"a": {Level: &one}, "b c": {Lines: []string{"x"}}}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestListsEveryFaultWithItsLine(t *testing.T) {
	_, err := read("nmae = 'x'\npaths = 1.5\nsince = '31/12'\n\n[units.a]\nlevel = nan\nlines = 'x'", "amount=lots")
	for _, want := range []string{
		"row 1, nmae: there is no such key; did you mean name?", "row 2, paths", "row 3, since",
		"row 6, units.a.level", "row 7, units.a.lines", "m.toml with --set, amount",
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v\nlacks %q", err, want)
		}
	}
}

func TestCanonicalIgnoresLayout(t *testing.T) {
	var texts []string
	for _, text := range []string{"# why\nb = 1\na = {y = 2025-01-01, x = [1.5]}\n[later]\nz = 1", "b = 1 # so\n[a]\nx = [1.50]\ny = 2025-01-01"} {
		document, err := Parse("m.toml", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		canonical, err := document.Canonical("later")
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, canonical)
	}
	if texts[0] != texts[1] {
		t.Errorf("%q differs from %q", texts[0], texts[1])
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("name = 'x'\n[units.a]\nlevel = 1", "units.a.level=2")
	f.Add("a = "+strings.Repeat("[", 5000), "a.b=1")
	f.Add("name = 'x'", "name.b=1")
	f.Add("name = \"\xe9\"", "=")
	f.Fuzz(func(t *testing.T, text, assignment string) {
		if _, err := read(text, assignment); err != nil {
			if _, bad := fault.In(err); !bad {
				t.Errorf("%v is no fault", err)
			}
		}
	})
}
