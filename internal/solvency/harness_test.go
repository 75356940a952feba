package solvency

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/adjust"
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
	"regcap/internal/strict"
	"regcap/internal/wording"
)

var period = calendar.MonthOf(2025, 12)

// csv makes a data set of comma-separated lines, the first of them its header.
func csv(name string, kind dataset.Kind, text string) *dataset.Set {
	var rows [][]string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		rows = append(rows, strings.Split(strings.TrimSpace(line), ","))
	}
	return dataset.InMemory(name, kind, rows[0], rows[1:]...)
}

func data(kind dataset.Kind, text string) *dataset.Set { return csv(string(kind), kind, text) }

// attempt computes a [solvency] table, with own funds and few paths unless it
// says otherwise.
func attempt(t testing.TB, model string, sets ...*dataset.Set) (*figure.Results, error) {
	t.Helper()
	for key, value := range map[string]string{"own_funds": "1000", "paths": "100000"} {
		if !strings.Contains(model, key+" =") {
			model = key + " = " + value + "\n" + model
		}
	}
	document, err := strict.Parse("model.toml", []byte(model))
	if err != nil {
		t.Fatal(err)
	}
	var cfg struct {
		Config
		Entries adjust.Entries `toml:"adjustments"`
	}
	if err := strict.Decode(document, &cfg); err != nil {
		t.Fatal(err)
	}
	cfg.Adjustments = cfg.Entries
	return Compute(t.Context(), cfg.Config, dataset.Inputs{Period: period, Currency: "EUR", Seed: 1, Sets: sets})
}

type checked struct {
	*figure.Results
	t testing.TB
}

// compute also holds every result to what reports and explain rely on.
func compute(t testing.TB, model string, sets ...*dataset.Set) checked {
	t.Helper()
	r, err := attempt(t, model, sets...)
	if err != nil {
		t.Fatal(err)
	}
	readable := func(v figure.Value) {
		if text := wording.English().Write(v); v.Kind == figure.KindPhrase && (strings.Contains(text, "{") || strings.Contains(text, "["+v.Key[:4])) {
			t.Errorf("a phrase reads %q", text)
		}
	}
	ids := map[string]bool{}
	for _, f := range r.Figures {
		if ids[f.ID] {
			t.Errorf("%s appears twice", f.ID)
		}
		ids[f.ID] = true
		readable(f.Label)
		readable(f.Formula)
	}
	for _, f := range r.Figures {
		for _, input := range f.Inputs {
			if !ids[input] {
				t.Errorf("%s has the unknown input %s", f.ID, input)
			}
		}
	}
	for _, f := range r.Findings {
		if readable(f.Message); f.Code == "not-computable" {
			t.Error(wording.English().Write(f.Message))
		}
	}
	return checked{r, t}
}

func (c checked) get(id string) float64 {
	c.t.Helper()
	x, ok := c.Value("solvency." + id).Float()
	if !ok {
		c.t.Fatalf("%s has no value", id)
	}
	return x
}

func (c checked) near(id string, want, slack float64) {
	c.t.Helper()
	if got := c.get(id); math.Abs(got-want) > slack {
		c.t.Errorf("%s = %g, want %g ± %g", id, got, want, slack)
	}
}

// covers holds a figure to twice its own stated error.
func (c checked) covers(id string, want float64) {
	c.t.Helper()
	c.near(id, want, 2*c.Value("solvency."+id).Error+1e-7*math.Abs(want))
}

func (c checked) finds(codes ...string) {
	c.t.Helper()
	for _, code := range codes {
		if !c.Has(code) {
			c.t.Errorf("no finding %s", code)
		}
	}
}

var normal = distuv.UnitNormal

// returnBelow is the mean of a geometric Brownian motion's worst 1% of returns.
func returnBelow(mu, sigma float64) float64 {
	return math.Exp(mu)*normal.CDF(normal.Quantile(0.01)-sigma)/0.01 - 1
}
