// Package reports renders a run's results as a PDF, a workbook and flat CSV,
// and its charts as SVG. It calculates nothing, and the same run always gives
// the same bytes, whatever the clock, the time zone or the locale.
package reports

import (
	"context"
	"time"

	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/reports/internal/canvas"
	"regcap/reports/internal/layout"
)

// Run is all that a document shows.
type Run struct {
	Snapshot      *snapshot.Snapshot
	Results       *figure.Results
	ResultsDigest snapshot.Digest
	// Name is the entity's name in full, and Language is en, pt or es.
	Name, Language string
}

// Certificate is the sign-off of a run, as its log has it.
type Certificate struct {
	// Manifest is the digest that the approvers signed, and Report that of the sealed PDF.
	Manifest, Report snapshot.Digest
	Steps            []Step
	Waivers          []Waiver
	// Reference is the supervisor's, once the run is filed.
	Reference string
	// Key is the fingerprint of the key that signs the log's checkpoints.
	Key string
}

// Step is one act of sign-off.
type Step struct {
	// Action is submitted, approved, rejected or filed.
	Action  string
	By      string
	At      time.Time
	Comment string
}

// Waiver sets a blocking finding aside.
type Waiver struct {
	Code, Reason, By string
}

// CheckTemplates lists the faults in the workspace's own templates, as the
// snapshot holds them.
func CheckTemplates(ctx context.Context, frozen *snapshot.Snapshot) error {
	return layout.Check(ctx, frozen)
}

// PDF is the report that is sealed.
func PDF(ctx context.Context, run Run) ([]byte, error) { return render(ctx, run) }

// ApprovedCopy is the sealed PDF, byte for byte, with a page added after its last
// that certifies the sign-off. The snapshot's blobs must hold that PDF.
func ApprovedCopy(ctx context.Context, run Run, certificate Certificate) ([]byte, error) {
	sealed, err := run.Snapshot.Blobs.Blob(ctx, certificate.Report)
	if err != nil {
		return nil, err
	}
	r, err := newReport(ctx, run)
	if err != nil {
		return nil, err
	}
	r.certificate(certificate)
	for _, page := range r.flow.Pages {
		r.frame(page, r.book.Say("report.certificate.title"))
	}
	return (&canvas.Document{Made: undated, Pages: r.flow.Pages}).AppendTo(sealed)
}
