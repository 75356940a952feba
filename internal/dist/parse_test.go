package dist

import (
	"math"
	"strings"
	"testing"

	"regcap/internal/fault"
)

func TestFaultsPointAtTheColumn(t *testing.T) {
	for text, want := range map[string]string{
		"":                                         "column 1, expected the name",
		"gamma(2, 3)":                              "gamma(shape=..., scale=...)",
		"gamma(shape=2)":                           "lacks its parameter scale",
		"gamma(shape=2, rate=3)":                   "column 16, gamma has no parameter rate",
		"gamma(shape=-2, scale=3)":                 "column 7, shape=-2 is not valid",
		"gamma(shape=2, shape=3)":                  "column 16, shape is given twice",
		"gamma(shape=2 scale=3)":                   "column 15, expected ',' or ')'",
		"gamma(shape=1e999, scale=1)":              "column 13",
		"gamma(shape=nan, scale=1)":                "shape=nan is not valid",
		"exponential(mean=1) x":                    "column 21, expected the end",
		"lognormal(µ=1, sigma=1)":                  "column 11, expected a number but found 'µ'",
		"lognorml(mu=1, sigma=1)":                  "did you mean lognormal?",
		"poisson(mean=1)":                          "not a distribution of amounts",
		"discrete(1: 0.5, 2: 0.4)":                 "sum to 0.9",
		"discrete(-1: 1)":                          "column 10, the value -1",
		"mix(0.5: exponential(mean=1), 0.5: auto)": "column 36, auto is fitted",
		"truncate(pareto(alpha=1, min=9), max=5)":  "no probability",
		"splice(body=discrete(1: 1), tail=exponential(mean=1), at=5)": "never be drawn",
		strings.Repeat("truncate(", 5000):                             "deeper than the limit of 16",
	} {
		_, err := ParseSeverity(text)
		if _, isFault := fault.In(err); !isFault || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"negbin(size=1, p=0.5, mean=1)": "not both",
		"binomial(n=2.5, p=0.5)":        "whole number",
		"discrete(0.5: 1)":              "whole number",
		"poisson(mean=1e16)":            "limit",
	} {
		if _, err := ParseFrequency(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestTreeCarriesUnfittedSpecsAndMatrices(t *testing.T) {
	for text, written := range map[string]bool{
		"lognormal": false, "auto": false, "t(df=4)": false, "gamma(shape=2)": false,
		"splice(body=empirical, tail=gpd, at=10)": false, "truncate(lognormal, min=5)": false,
		"gaussian(rho=[[1, -0.3], [-0.3, 1]])": false,
		"negbin(size=2, p=0.5)":                true, "truncate(exponential(mean=1), max=5)": true,
	} {
		spec, err := Parse(" " + strings.ToUpper(text))
		if err != nil || spec.String() != text || spec.Written() != written {
			t.Errorf("%s: got %s, written %v, error %v", text, spec, spec.Written(), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, laws := range [][]string{continuousLaws, lumpyLaws, countLaws, {"t(rho=[[1,0],[0,1]], df=4)"}} {
		for _, text := range laws {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		spec, err := Parse(text)
		if err != nil {
			if _, isFault := fault.In(err); !isFault {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		if again, err := Parse(spec.String()); err != nil || again.String() != spec.String() {
			t.Fatalf("%s read back as %s: %v", spec, again, err)
		}
		if d, err := spec.Severity(); err == nil {
			if x := d.Quantile(0.9); !(x >= 0) || math.IsNaN(d.CDF(x)) || !(d.Mean() >= 0) {
				t.Fatalf("%s: quantile %g, mean %g", d, x, d.Mean())
			}
		}
		if d, err := spec.Frequency(); err == nil && !(d.Mean() >= 0 && d.CDF(1) <= 1) {
			t.Fatalf("%s: mean %g, CDF %g", d, d.Mean(), d.CDF(1))
		}
	})
}
