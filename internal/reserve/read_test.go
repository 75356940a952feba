package reserve

import (
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

func TestLeavingOutEarlyOrigins(t *testing.T) {
	r := results(t, analyse(t, grid("cumulative", 2019, "1 900 901 902\n100 150 165\n200 300\n300"), Settings{FirstOrigin: "2020"}, nil))
	near(t, r, "total", 225, 1e-9)
	if !r.Has("origins-left-out") {
		t.Error("the reader is not told")
	}
}

func TestDiagonalsAfterThePeriodAreLeftOut(t *testing.T) {
	triangle, err := Read(grid("cumulative", 2023, "100 150 999\n200 999\n999"), Settings{}, calendar.MonthOf(2025, 10))
	if err != nil {
		t.Fatal(err)
	}
	a, _ := Analyse(triangle, Settings{}, nil)
	r := results(t, a)
	near(t, r, "total", 100, 1e-9)
	if !r.Has("triangle-before-period") {
		t.Error("the reader is not told")
	}
}

func TestAnIndexValueServesForAYear(t *testing.T) {
	for _, c := range []struct {
		dated, asked string
		known        bool
	}{
		{"2000-01-01", "2000-12-31", true}, {"1999-12-31", "2000-12-30", true}, {"1999-12-31", "2000-12-31", false},
		{"2000-02-29", "2001-02-28", false}, {"2000-06-15", "2001-06-14", true}, {"2000-06-15", "2001-06-15", false},
	} {
		dated, _ := calendar.ParseDate(c.dated)
		asked, _ := calendar.ParseDate(c.asked)
		if _, known := (Prices{{dated, 100}}).On(asked); known != c.known {
			t.Errorf("a value of %s on %s: known is %v", c.dated, c.asked, known)
		}
	}
}

func TestBadTrianglesAreRefused(t *testing.T) {
	row := func(cells ...string) []string { return cells }
	for want, set := range map[string]*dataset.Set{
		"origin 2020 has no amount at development 2": grid("cumulative", 2020, "100 - 165\n200 300\n300"),
		"origin 2021 has no amount at development 2": grid("cumulative", 2020, "100 150 165\n200\n300"),
		"origin 2022 has no amount at development 1": grid("cumulative", 2020, "100 150 165\n200 300\n-"),
		"origin 2020 has no amount at development 3": grid("cumulative", 2020, "100 150 -\n200 300\n300"),
		"after the diagonal of 2022 is zero":         grid("cumulative", 2020, "100 150 165\n200 300 0\n300 0 0"),
		"filled with zeros":                          grid("incremental", 1, "100 50 15\n200 100 0\n300 0 0"),
		"only the oldest origin":                     grid("incremental", 2020, "100 50\n200 tail=5"),
		"has no payments":                            long("cumulative"),
		"two rows":                                   long("cumulative", row("2020", "1", "5"), row("2020", "1", "6")),
		"does not directly follow 2020":              long("cumulative", row("2020", "1", "5"), row("2022", "1", "6")),
		"not an origin period":                       long("cumulative", row("spring", "1", "5")),
		"not written like":                           long("cumulative", row("2020", "1", "5"), row("2020Q2", "1", "6")),
		"not a development":                          long("cumulative", row("2020", "-1", "5")),
		"do not start with":                          long("cumulative", row("2020", "2", "5")),
		"the limit is 200":                           long("cumulative", row("2020", "1", "5"), row("2020", "2000000000", "5")),
		"1 months apart":                             long("cumulative", row("2020-01", "1", "5"), row("2020-02", "1", "5")),
	} {
		if _, err := Read(set, Settings{}, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOriginsAndDevelopmentsInOtherForms(t *testing.T) {
	for want, labels := range map[string][4]string{
		"calendar.2022":    {"2020-01-01", "2021-01-01", "12", "24"},
		"calendar.2022-06": {"2020-06-30", "2021-06-30", "0", "1"},
		"calendar.2021-06": {"Q4 2020", "Q1 2021", "3", "6"},
		"calendar.2022-09": {"202203", "202206", "0", "1"},
		"calendar.2023-09": {"1Q2023", "2T2023", "0", "1"},
		"calendar.2024":    {"AY2022", "AY 2023", "1", "2"},
		"calendar.3":       {"1", "2", "3", "6"},
		"calendar.2020-09": {"2020-03", "2020-06", "1.0", "2.0"},
	} {
		set := long("cumulative", []string{labels[0], labels[2], "10"}, []string{labels[0], labels[3], "15"}, []string{labels[1], labels[2], "20"})
		near(t, results(t, analyse(t, set, Settings{}, nil)), want, 10, 1e-9)
	}
}

func TestDevelopmentsAsYearsOfPayment(t *testing.T) {
	set := long("cumulative", []string{"2020", "2020", "10"}, []string{"2020", "2021", "15"}, []string{"2021", "2020", ""}, []string{"2021", "2021", "20"})
	r := results(t, analyse(t, set, Settings{}, nil))
	near(t, r, "calendar.2022", 10, 1e-9)
	near(t, r, "factor.0", 1.5, 1e-9)
}
