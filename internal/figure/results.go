// Package figure is the one structure that every calculation fills and that
// every output reads. It holds no words, only the keys of phrases, so the
// same results can be shown in any language.
package figure

import (
	"reflect"
	"slices"

	"regcap/internal/calendar"
)

// Results are all that a calculation has to say.
type Results struct {
	// Currency is the unit of every amount of money.
	Currency string `json:"currency,omitempty"`
	// Headline lists the ids of the figures for the first page. The first is
	// the one that is filed.
	Headline []string  `json:"headline,omitempty"`
	Figures  []Figure  `json:"figures"`
	Findings []Finding `json:"findings"`
	Sections []Section `json:"sections,omitempty"`
}

// Figure is one reported value with its pedigree.
type Figure struct {
	ID    string `json:"id"`
	Label Value  `json:"label"`
	Value Value  `json:"value"`
	// Formula says how the value follows from Inputs and Rows.
	Formula Value `json:"formula,omitzero"`
	// Rule cites the paragraph or publication behind the formula.
	Rule string `json:"rule,omitempty"`
	// Inputs are the ids of the figures that this one was computed from.
	Inputs []string   `json:"inputs,omitempty"`
	Rows   []Selector `json:"rows,omitempty"`
}

// Selector picks rows of a data set without listing them.
type Selector struct {
	Set string `json:"set"`
	// From and To bound the rows' dates, both included, where they are set.
	From  calendar.Date `json:"from,omitzero"`
	To    calendar.Date `json:"to,omitzero"`
	Where []Match       `json:"where,omitempty"`
	// Add and Subtract name columns. Where they are given, the figure is the
	// total of those columns over all of its selectors' rows.
	Add      []string `json:"add,omitempty"`
	Subtract []string `json:"subtract,omitempty"`
}

// Match keeps the rows whose column holds one of the values.
type Match struct {
	Column string   `json:"column"`
	Values []string `json:"values"`
}

// Severity says how much a finding matters.
type Severity string

// A run with a blocking finding is sealed, but cannot be submitted until the
// finding is waived.
const (
	SeverityNote     Severity = "note"
	SeverityWarning  Severity = "warning"
	SeverityBlocking Severity = "blocking"
)

// Finding is something that the reader of the figures must know.
type Finding struct {
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Message  Value    `json:"message"`
}

// Note is a finding that only informs.
func Note(code string, message Value) Finding { return Finding{code, SeverityNote, message} }

// Warning is a finding that calls for judgement.
func Warning(code string, message Value) Finding { return Finding{code, SeverityWarning, message} }

// Blocking is a finding that stops the run from being submitted.
func Blocking(code string, message Value) Finding { return Finding{code, SeverityBlocking, message} }

// About returns the findings with their subject, such as a unit's name, in
// front of each message.
func About(subject Value, findings []Finding) []Finding {
	named := slices.Clone(findings)
	for i := range named {
		named[i].Message = Say("finding.about", subject, named[i].Message)
	}
	return named
}

// Add records a figure and returns its id. A value that is not finite becomes
// a null with a blocking finding, so that no NaN ever reaches a reader.
func (r *Results) Add(f Figure) string {
	if f.Value.Kind == kindBroken {
		f.Value = Value{}
		r.Find(Blocking("not-computable", Say("finding.not_computable", Text(f.ID))))
	}
	r.Figures = append(r.Figures, f)
	return f.ID
}

// Find records findings, each only once.
func (r *Results) Find(findings ...Finding) {
	for _, finding := range findings {
		same := func(other Finding) bool {
			return other.Code == finding.Code && reflect.DeepEqual(other, finding)
		}
		if !slices.ContainsFunc(r.Findings, same) {
			r.Findings = append(r.Findings, finding)
		}
	}
}

// Show records a section of the report.
func (r *Results) Show(id string, title Value, blocks ...Block) {
	r.Sections = append(r.Sections, Section{ID: id, Title: title, Blocks: blocks})
}

// Merge appends another calculation's figures, findings and sections.
func (r *Results) Merge(other *Results) {
	r.Figures = append(r.Figures, other.Figures...)
	r.Find(other.Findings...)
	r.Sections = append(r.Sections, other.Sections...)
}

// Figure looks a figure up by its id.
func (r *Results) Figure(id string) (Figure, bool) {
	for i := range r.Figures {
		if r.Figures[i].ID == id {
			return r.Figures[i], true
		}
	}
	return Figure{}, false
}

// Value is the value of the figure with that id, or null.
func (r *Results) Value(id string) Value {
	found, _ := r.Figure(id)
	return found.Value
}

// Has reports whether there is a finding with that code.
func (r *Results) Has(code string) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Code == code })
}
