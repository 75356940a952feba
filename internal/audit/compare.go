package audit

import (
	_ "embed" // the list of corrections
	"math"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/figure"
)

// Verdict is the outcome of a reproduction.
type Verdict string

// The verdicts.
const (
	// Identical: every figure, and every byte of the PDF.
	Identical Verdict = "identical"
	// Equivalent: exact figures are equal, and modelled ones within their errors.
	Equivalent Verdict = "equivalent"
	// Different is anything else.
	Different Verdict = "different"
)

const (
	// lastDigits covers one step in the eighth digit, to which fitted parameters
	// are rounded, and its effect on what is computed from them.
	lastDigits = 2e-7
	// noise is what is left of a modelled zero.
	noise = 1e-12
	// A number in a fitted law's notation carries no error. These cover the
	// optimiser's; the parameter's own figure is held to the error that it states.
	fittedRelative, fittedAbsolute = 1e-3, 1e-6
)

// Correction says why a later release gives another value for a figure.
type Correction struct {
	Calculation int    `toml:"calculation"`
	Figure      string `toml:"figure"`
	Reason      string `toml:"reason"`
}

//go:embed corrections.toml
var corrections []byte

// CorrectionsSince lists what was mended after a calculation version.
func CorrectionsSince(calculation int) ([]Correction, error) {
	var file struct {
		Correction []Correction `toml:"correction"`
	}
	err := toml.Unmarshal(corrections, &file)
	return slices.DeleteFunc(file.Correction, func(c Correction) bool { return c.Calculation <= calculation }), err
}

// Difference is a figure that did not come out the same.
type Difference struct {
	Figure        string
	Sealed, Again figure.Value
	// Gone is set if the figure is no longer computed.
	Gone      bool
	Tolerated bool
	// Correction is the release's reason, if it lists one.
	Correction string
}

// Comparison sets sealed results beside the same run computed again.
type Comparison struct {
	Differences []Difference
	NewFigures  []string
	// NewFindings and GoneFindings are codes.
	NewFindings, GoneFindings []string
	// SameResults and SameReport are set where the bytes are equal.
	SameResults, SameReport bool
	// NewWording and GoneWording are the lines that only one of the two exports has.
	NewWording, GoneWording []string
	// Failure says why the run could not be computed again at all.
	Failure string
}

// Compare lists what differs in the figures and findings.
func Compare(sealed, again *figure.Results, corrections []Correction) *Comparison {
	c := &Comparison{NewFindings: codesOnlyIn(again, sealed), GoneFindings: codesOnlyIn(sealed, again)}
	unmatched := map[string][]figure.Value{}
	for _, f := range again.Figures {
		unmatched[f.ID] = append(unmatched[f.ID], f.Value)
	}
	for _, f := range sealed.Figures {
		d := Difference{Figure: f.ID, Sealed: f.Value, Gone: len(unmatched[f.ID]) == 0}
		if !d.Gone {
			d.Again, unmatched[f.ID] = unmatched[f.ID][0], unmatched[f.ID][1:]
			if reflect.DeepEqual(d.Sealed, d.Again) {
				continue
			}
			d.Tolerated = agree(d.Sealed, d.Again)
		}
		for _, correction := range corrections {
			if matches, _ := path.Match(correction.Figure, f.ID); matches {
				d.Correction = correction.Reason
			}
		}
		c.Differences = append(c.Differences, d)
	}
	for _, f := range again.Figures {
		if len(unmatched[f.ID]) > 0 {
			c.NewFigures = append(c.NewFigures, f.ID)
		}
	}
	return c
}

func codesOnlyIn(these, others *figure.Results) []string {
	var codes []string
	for _, f := range these.Findings {
		if !others.Has(f.Code) && !slices.Contains(codes, f.Code) {
			codes = append(codes, f.Code)
		}
	}
	return codes
}

func agree(a, b figure.Value) bool {
	if a.IsNull() || b.IsNull() {
		return a.IsNull() && b.IsNull()
	}
	if a.Kind != b.Kind {
		return false
	}
	if a.Kind == figure.KindText && a.Modelled {
		return lawsAgree(a.Raw, b.Raw)
	}
	if !a.IsNumber() {
		return a.Raw == b.Raw && a.Key == b.Key && slices.EqualFunc(a.Args, b.Args, agree)
	}
	if !a.Modelled && a.Error == 0 {
		// No exact figure has an exponent, and a forged one could fill the memory.
		if strings.ContainsAny(a.Raw+b.Raw, "eE") {
			return false
		}
		x, readable := a.Decimal()
		y, alsoReadable := b.Decimal()
		return readable && alsoReadable && x.Equal(y)
	}
	x, readable := a.Float()
	y, alsoReadable := b.Float()
	allowed := max(2*math.Hypot(a.Error, b.Error), lastDigits*max(math.Abs(x), math.Abs(y)), noise)
	return readable && alsoReadable && math.Abs(x-y) <= allowed
}

// parameter matches a number, but not the digit of a name such as pareto1.
var parameter = regexp.MustCompile(`-?\b\d+(\.\d+)?([eE][-+]?\d+)?`)

func lawsAgree(a, b string) bool {
	near := func(a, b string) bool {
		x, bad := strconv.ParseFloat(a, 64)
		y, alsoBad := strconv.ParseFloat(b, 64)
		return bad == nil && alsoBad == nil && math.Abs(x-y) <= max(fittedRelative*math.Abs(x), fittedAbsolute)
	}
	return slices.Equal(parameter.Split(a, -1), parameter.Split(b, -1)) &&
		slices.EqualFunc(parameter.FindAllString(a, -1), parameter.FindAllString(b, -1), near)
}

// Verdict sums the comparison up. A listed correction explains a difference,
// but does not excuse it.
func (c *Comparison) Verdict() Verdict {
	switch {
	case c.Failure != "" || slices.ContainsFunc(c.Differences, func(d Difference) bool { return !d.Tolerated }):
		return Different
	case c.SameResults && c.SameReport:
		return Identical
	}
	return Equivalent
}
