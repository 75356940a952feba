// Package console prints results for a terminal or for another program.
package console

import (
	"encoding/json"
	"io"

	"regcap/internal/figure"
	"regcap/internal/wording"
)

// Document is the JSON form of results, the same on the command line, in the
// API, in a bundle and attached to a PDF.
type Document struct {
	Run      string            `json:"run,omitempty"`
	Figures  map[string]Figure `json:"figures"`
	Findings []Finding         `json:"findings"`
}

// Figure is a number, a text or null. Ratios are fractions.
type Figure struct {
	Value json.RawMessage `json:"value"`
	Error *float64        `json:"error,omitempty"`
	Unit  string          `json:"unit,omitempty"`
}

// Finding has its message written out.
type Finding struct {
	Code     string          `json:"code"`
	Severity figure.Severity `json:"severity"`
	Message  string          `json:"message"`
}

// NewDocument puts results, of a run or of none, in their JSON form.
func NewDocument(run string, results *figure.Results, book *wording.Book) Document {
	doc := Document{Run: run, Figures: map[string]Figure{}, Findings: []Finding{}}
	for _, f := range results.Figures {
		out := Figure{Value: jsonValue(f.Value, book)}
		if f.Value.IsNumber() && (f.Value.Modelled || f.Value.Error > 0) {
			out.Error = &f.Value.Error
		}
		if f.Value.Kind == figure.KindMoney {
			out.Unit = results.Currency
		}
		doc.Figures[f.ID] = out
	}
	for _, f := range results.Findings {
		doc.Findings = append(doc.Findings, Finding{f.Code, f.Severity, book.Write(f.Message)})
	}
	return doc
}

func jsonValue(v figure.Value, book *wording.Book) json.RawMessage {
	text := v.Raw
	switch {
	case v.IsNull():
		return json.RawMessage("null")
	case v.IsNumber():
		return json.RawMessage(v.Raw)
	case v.Kind == figure.KindPhrase:
		text = book.Write(v)
	}
	quoted, _ := json.Marshal(text) // a string always marshals
	return quoted
}

// WriteJSON prints one indented document.
func WriteJSON[T any](w io.Writer, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
