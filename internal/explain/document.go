package explain

import (
	"regcap/internal/console"
	"regcap/internal/figure"
	"regcap/internal/wording"
)

// Document is the JSON form of an explanation.
type Document struct {
	console.Document
	// Steps begin with the figure that was asked about.
	Steps []Derivation `json:"steps"`
	Rows  []*Selection `json:"rows,omitempty"`
}

// Derivation says in English how one figure follows.
type Derivation struct {
	ID      string   `json:"id"`
	Label   string   `json:"label"`
	Formula string   `json:"formula,omitempty"`
	Rule    string   `json:"rule,omitempty"`
	Inputs  []string `json:"inputs,omitempty"`
}

// NewDocument puts what Describe and Rows gave in JSON form.
func NewDocument(run string, described *figure.Results, rows []*Selection) Document {
	book := wording.English()
	doc := Document{Document: console.NewDocument(run, described, book), Rows: rows}
	for _, f := range described.Figures {
		step := Derivation{ID: f.ID, Label: book.Write(f.Label), Rule: f.Rule, Inputs: f.Inputs}
		if !f.Formula.IsNull() {
			step.Formula = book.Write(f.Formula)
		}
		doc.Steps = append(doc.Steps, step)
	}
	return doc
}
