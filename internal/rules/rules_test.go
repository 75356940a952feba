package rules

import (
	"strings"
	"testing"

	"regcap/internal/calendar"
)

func TestOwnVersionsAreChosenByDate(t *testing.T) {
	basel, _ := Embedded("basel")
	set, err := Parse("own.toml", basel+"[[bia]]\nfrom = 2026-01-01\ncitation = 'Own'\nalpha = 0.2\n")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		year    int
		alpha   string
		outside bool
	}{{2000, "0.15", true}, {2022, "0.15", false}, {2023, "0.15", true}, {2025, "0.2", true}, {2026, "0.2", false}} {
		version, findings := On(calendar.Day(c.year, 12, 31), "bia", set.BIA)
		if version.Alpha.String() != c.alpha || len(findings) > 0 != c.outside {
			t.Errorf("%d: alpha %s with %v", c.year, version.Alpha, findings)
		}
	}
}

func TestFaultsOfARuleSet(t *testing.T) {
	for _, name := range Names {
		text, _ := Embedded(name)
		if _, err := Parse(name, text); err != nil {
			t.Error(err)
		}
	}
	basel, _ := Embedded("basel")
	for _, c := range [][3]string{
		{"alpha = 0.15", "alpha = 15", "bia.alpha"},
		{"alpha = 0.15", "alpah = 0.15", "did you mean alpha"},
		{"retail_banking = 0.12\n", "", "sa.betas.retail_banking"},
		{"[0.12, 0.15, 0.18]", "[0.12, 0.15]", "one rate more"},
		{"[[sa]]", "[[bia]]\nfrom = 2020-01-01\ncitation = 'Own'\nalpha = 0.2\n[[sa]]", "overlap"},
	} {
		_, err := Parse("own.toml", strings.Replace(basel, c[0], c[1], 1))
		if err == nil || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), "own.toml, row") {
			t.Errorf("with %q: got %v, want %q", c[1], err, c[2])
		}
	}
}
