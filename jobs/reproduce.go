package jobs

import (
	"context"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/reports"
)

// Reproduce computes and renders a run again from its snapshot alone, and
// compares the figures and the PDF with those that were sealed.
func Reproduce(ctx context.Context, sealed *audit.Sealed) (*audit.Comparison, error) {
	comparison, err := reproduce(ctx, sealed)
	if _, refused := fault.In(err); refused {
		// What was once sealed is not the user's to mend: this release differs.
		return &audit.Comparison{Failure: err.Error()}, nil
	}
	return comparison, err
}

func reproduce(ctx context.Context, sealed *audit.Sealed) (*audit.Comparison, error) {
	// A damaged blob must be named as such, even one that no figure reads.
	for _, digest := range sealed.Digests() {
		if _, err := sealed.Snapshot.Blobs.Blob(ctx, digest); err != nil {
			return nil, err
		}
	}
	again, err := compute(ctx, sealed.Snapshot)
	if err != nil {
		return nil, err
	}
	corrections, err := audit.CorrectionsSince(sealed.Manifest.Engine.Calculation)
	if err != nil {
		return nil, err
	}
	page := again.page(sealed.Snapshot)
	report, err := reports.PDF(ctx, page)
	if err != nil {
		return nil, err
	}
	comparison := audit.Compare(sealed.Results, again.results, corrections)
	sealedReport, _ := sealed.Manifest.Document(audit.ReportPDF)
	comparison.SameResults = page.ResultsDigest == sealed.Manifest.Results
	comparison.SameReport = snapshot.DigestOf(report) == sealedReport
	if comparison.Verdict() == audit.Equivalent {
		err = compareWording(ctx, sealed, page, comparison)
	}
	return comparison, err
}

// compareWording reads the words off the CSV export, which spells out every
// label, table and finding.
func compareWording(ctx context.Context, sealed *audit.Sealed, page reports.Run, comparison *audit.Comparison) error {
	before, err := sealed.Document(ctx, audit.ReportCSV)
	if err != nil {
		return err
	}
	after, err := reports.CSV(ctx, page)
	if err != nil {
		return err
	}
	comparison.NewWording, comparison.GoneWording = linesOnlyIn(after, before), linesOnlyIn(before, after)
	return nil
}

// linesOnlyIn passes over the lines that differ in nothing but digits.
func linesOnlyIn(these, others []byte) []string {
	words := func(line string) string {
		return strings.Map(func(r rune) rune {
			if strings.ContainsRune("0123456789.-", r) {
				return -1
			}
			return r
		}, line)
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(others)) {
		seen[words(line)] = true
	}
	var lines []string
	for line := range strings.Lines(string(these)) {
		if !seen[words(line)] {
			seen[words(line)] = true
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	return lines
}
