package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/figure"
)

// runSummary is a run as the terminal shows it. Its own words are English, like
// the rest of the command line.
type runSummary struct {
	sealed *audit.Sealed
	status *audit.Status
	// all adds the report's sections.
	all bool
	// extra are further figures for --json.
	extra []figure.Figure
	// closing are lines for a person, after the findings.
	closing []string
}

func (a *app) printRun(s runSummary) error {
	id, sealed := s.sealed.Manifest.Run, s.sealed.Results
	results := document.Signed(s.sealed, s.status)
	results.Figures = append(results.Figures, s.extra...)
	report := shortPath(filepath.Join(id.Folder(a.dir), audit.ReportPDF))
	if _, err := os.Stat(report); err == nil {
		results.Add(textFigure("run.report", "Report", report))
	} else {
		report = fmt.Sprintf("regcap report %s -o report.pdf", id)
	}
	results.Show("run", figure.Text(fmt.Sprintf("%s: %s", id, s.status.State)), figure.List(sealed.Headline...))
	if s.all {
		results.Sections = append(results.Sections, sealed.Sections...)
		if bridge := s.sealed.Snapshot.Context.Bridge; bridge != nil {
			results.Sections = append(results.Sections, *bridge)
		}
	}
	if err := a.print(id.String(), results); err != nil || a.json {
		return err
	}
	lines := append(s.history(), "Manifest: "+string(s.sealed.Digest), "Report:   "+report)
	_, err := fmt.Fprintln(a.stdout, "\n"+strings.Join(append(lines, s.closing...), "\n"))
	return err
}

func (s runSummary) history() []string {
	line := "Sealed " + moment(s.status.Sealed.At)
	if s.status.Sealed.Seal.Late {
		line += ", late"
	}
	if replaces := s.status.Replaces(); replaces.Number > 0 {
		line += ", restating " + replaces.String()
	}
	lines := []string{line}
	done := map[audit.Kind]string{
		audit.KindWaive: "Waived", audit.KindSubmit: "Submitted", audit.KindApprove: "Approved", audit.KindReject: "Rejected", audit.KindFile: "Filed",
	}
	for _, step := range s.status.Steps {
		line := fmt.Sprintf("%s %s by %s", strings.TrimSpace(done[step.Kind]+" "+step.Finding), moment(step.At), step.By)
		if step.Reference != "" {
			line += fmt.Sprintf(", reference %q", step.Reference)
		}
		if step.Comment != "" {
			line += fmt.Sprintf(": %q", step.Comment)
		}
		lines = append(lines, line)
	}
	if s.status.State == audit.Submitted {
		lines = append(lines, fmt.Sprintf("Approvals still needed: %d", s.status.ApprovalsLacking()))
	}
	return lines
}

func textFigure(id, label, text string) figure.Figure {
	return figure.Figure{ID: id, Label: figure.Text(label), Value: figure.Text(text)}
}

func moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// shortPath is relative to the current folder if the path lies inside it.
func shortPath(path string) string {
	if here, err := os.Getwd(); err == nil {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			return relative
		}
	}
	return path
}

// printTable shows one table under a title.
func (a *app) printTable(title string, table *figure.Table) error {
	results := &figure.Results{}
	results.Show("table", figure.Text(title), table.Block())
	return console.WriteText(a.stdout, results)
}

// confirm says what was done: a sentence for a person, or figures for a program.
func (a *app) confirm(run, sentence string, figures ...figure.Figure) error {
	if a.json {
		return a.print(run, &figure.Results{Figures: figures})
	}
	_, err := fmt.Fprintln(a.stdout, sentence)
	return err
}
