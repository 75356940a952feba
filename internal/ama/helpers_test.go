package ama

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/strict"
	"regcap/internal/wording"
)

var (
	period     = calendar.MonthOf(2025, 12)
	baselRules = Options{InsuranceCap: 0.2, HaircutFromDays: 90, HaircutFullDays: 365}
)

func validated() Options {
	opts := baselRules
	opts.Validate = true
	return opts
}

// parse reads the inside of an [ama] table.
func parse(t testing.TB, text string) (cfg Config) {
	t.Helper()
	doc, err := strict.Parse("bank.toml", []byte(text))
	if err == nil {
		err = strict.Decode(doc, &cfg)
	}
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func inputs(sets ...*dataset.Set) dataset.Inputs {
	return dataset.Inputs{Period: period, Currency: "EUR", Seed: 1, Sets: sets}
}

// csv makes a data set of a header and of rows, which it sorts as a snapshot does.
func csv(kind dataset.Kind, header string, lines ...string) *dataset.Set {
	var rows [][]string
	for _, line := range slices.Sorted(slices.Values(lines)) {
		rows = append(rows, strings.Split(line, ","))
	}
	return dataset.InMemory(string(kind), kind, strings.Split(header, ","), rows...)
}

func lossesOf(lines ...[]string) *dataset.Set {
	return csv(dataset.Losses, "date,amount,business_line,event_type", slices.Concat(lines...)...)
}

func run(t *testing.T, model string, opts Options, sets ...*dataset.Set) *figure.Results {
	t.Helper()
	r, err := Compute(t.Context(), parse(t, model), inputs(sets...), opts)
	if err != nil {
		t.Fatal(err)
	}
	checkShape(t, r)
	return r
}

// refused checks that a model is bad input, for a reason that holds these words.
func refused(t *testing.T, model string, sets []*dataset.Set, words ...string) {
	t.Helper()
	_, err := Compute(t.Context(), parse(t, model), inputs(sets...), baselRules)
	if _, is := fault.In(err); !is {
		t.Fatalf("got %v, want a fault", err)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q does not say %q", err, word)
		}
	}
}

func number(t *testing.T, r *figure.Results, id string) float64 {
	t.Helper()
	x, ok := r.Value(id).Float()
	if !ok {
		t.Fatalf("%s is not a number", id)
	}
	return x
}

func near(t *testing.T, r *figure.Results, id string, want, relative float64) {
	t.Helper()
	if got := number(t, r, id); !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", id, got, want)
	}
}

func finds(t *testing.T, r *figure.Results, code string, severity figure.Severity) {
	t.Helper()
	if !slices.ContainsFunc(r.Findings, func(f figure.Finding) bool { return f.Code == code && f.Severity == severity }) {
		t.Errorf("no %s %s", severity, code)
	}
}

// checkShape holds for every result: ids are unique, inputs exist, phrases are
// worded, and the steps and each allocation sum to the capital exactly.
func checkShape(t *testing.T, r *figure.Results) {
	t.Helper()
	seen := map[string]bool{}
	for _, f := range r.Figures {
		if seen[f.ID] {
			t.Errorf("%s is there twice", f.ID)
		}
		seen[f.ID] = true
	}
	for _, f := range r.Figures {
		for _, input := range f.Inputs {
			if !seen[input] {
				t.Errorf("%s cites the missing %s", f.ID, input)
			}
		}
	}
	for _, v := range phrasesOf(r) {
		if text := wording.English().Write(v); strings.Contains(text, "[ama.") || strings.Contains(text, "{") {
			t.Errorf("unworded: %s", text)
		}
	}
	for _, part := range [][2]string{{"ama.step.", ""}, {"ama.unit.", ".capital"}, {"ama.line.", ".capital"}, {"ama.event_type.", ".capital"}} {
		left, _ := r.Value("ama.capital").Decimal()
		for _, f := range r.Figures {
			if amount, _ := f.Value.Decimal(); strings.HasPrefix(f.ID, part[0]) && strings.HasSuffix(f.ID, part[1]) {
				left = left.Sub(amount)
			}
		}
		if !left.IsZero() {
			t.Errorf("%s* misses the capital by %s", part[0], left)
		}
	}
	if r.Has("not-computable") || r.Has("methods-disagree") {
		t.Errorf("findings: %v", r.Findings)
	}
}

func phrasesOf(r *figure.Results) (phrases []figure.Value) {
	for _, f := range r.Figures {
		phrases = append(phrases, f.Label, f.Formula)
	}
	for _, f := range r.Findings {
		phrases = append(phrases, f.Message)
	}
	for _, section := range r.Sections {
		phrases = append(phrases, section.Title)
		for _, block := range section.Blocks {
			if phrases = append(phrases, block.Heading, block.Paragraph); block.Table != nil {
				phrases = append(append(phrases, block.Table.Title, block.Table.Note), block.Table.Columns...)
				for _, row := range block.Table.Rows {
					phrases = append(phrases, row.Cells...)
				}
			}
		}
	}
	return phrases
}

// madeUp draws n losses of a cell, at random days of the five years to the period.
func madeUp(n int, law dist.Severity, line, eventType string) []string {
	stream := random.NewKey(7, line+eventType).Path(n)
	first := (period - 59).First()
	lines := make([]string, n)
	for i := range lines {
		day := first + calendar.Date(stream.IntN(int(period.Last()-first)+1))
		if i == 0 {
			day = first
		}
		lines[i] = fmt.Sprintf("%s,%s,%s,%s", day, cents(law.Quantile(stream.Uniform())), line, eventType)
	}
	return lines
}

func cents(x float64) string { return strconv.FormatFloat(x, 'f', 2, 64) }

func above(law dist.Severity, threshold float64) dist.Severity {
	truncated, err := dist.Truncate(law, threshold, math.Inf(1))
	if err != nil {
		panic(err)
	}
	return truncated
}

// evenly gives n amounts at a law's evenly spaced quantiles, each in a line.
func evenly(n int, law dist.Severity, format string) []string {
	lines := make([]string, n)
	for i := range lines {
		lines[i] = fmt.Sprintf(format, cents(law.Quantile((float64(i)+0.5)/float64(n))))
	}
	return lines
}
