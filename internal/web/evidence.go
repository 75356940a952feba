package web

import (
	"io"
	"mime"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/bundle"
	"regcap/internal/diff"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/jobs"
	"regcap/models"
)

const pdfType = "application/pdf"

var documentTypes = map[string]string{
	audit.ReportPDF:      pdfType,
	audit.ApprovedCopy:   pdfType,
	audit.ReportWorkbook: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	audit.ReportCSV:      "text/csv; charset=utf-8",
}

func fileName(id audit.RunID, name string) string {
	return strings.ReplaceAll(id.String(), "/", "-") + "-" + name
}

func (r *request) nameFile(disposition, name string) {
	r.out.Header().Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": name}))
}

func sendDocument(r *request) error {
	name := r.in.PathValue("name")
	kind, known := documentTypes[name]
	if !known {
		return notFound("a run has no document %.80q; there are report.pdf, report.xlsx, report.csv and approved.pdf", name)
	}
	run, err := r.openRun()
	if err != nil {
		return err
	}
	var content []byte
	if name == audit.ApprovedCopy {
		err = r.bounded(func() (err error) {
			content, err = r.runner.ApprovedCopy(r.ctx, run.Sealed, run.Status)
			return err
		})
	} else {
		content, err = run.Sealed.Document(r.ctx, name)
	}
	if err != nil {
		return err
	}
	disposition := "attachment"
	if kind == pdfType {
		// A browser's own viewer is an embedded object with styles of its own.
		disposition = "inline"
		r.out.Header().Set("Content-Security-Policy", "frame-ancestors 'none'")
	}
	r.nameFile(disposition, fileName(run.ID, name))
	return r.send(http.StatusOK, kind, content)
}

// sendBundle finishes the zip first, so that a failure is never half a download.
func sendBundle(r *request) error {
	run, err := r.findRun()
	if err != nil {
		return err
	}
	file, err := os.CreateTemp("", "regcap-bundle-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	err = r.bounded(func() error {
		_, err := bundle.Write(r.ctx, file, r.runner, run.ID, bundle.Options{WithEngine: r.query("with_engine") == "true"})
		return err
	})
	if err != nil {
		return err
	}
	size, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	r.nameFile("attachment", fileName(run.ID, "bundle.zip"))
	r.out.Header().Set("Content-Type", "application/zip")
	r.out.Header().Set("Content-Length", strconv.FormatInt(size, 10))
	_, _ = io.Copy(r.out, io.NewSectionReader(file, 0, size)) // a short body tells the caller
	return nil
}

type reproducePage struct {
	Run      *openRun
	Verdict  audit.Verdict
	Section  *sectionView
	Findings findingsView
}

func reproduce(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	var comparison *audit.Comparison
	err = r.bounded(func() (err error) {
		comparison, err = jobs.Reproduce(r.ctx, run.Sealed)
		return err
	})
	if err != nil {
		return err
	}
	engine, err := jobs.Engine()
	if err != nil {
		return err
	}
	results := comparison.Results(run.Sealed, engine)
	if r.api {
		return sendResults(r, http.StatusOK, run.ID, results)
	}
	page := reproducePage{Run: run, Verdict: comparison.Verdict(), Findings: newFindingsView(results.Findings, nil)}
	if page.Section, err = newSheet(results, "").section(results.Sections[0]); err != nil {
		return err
	}
	return render(r, "reproduce", run.title("Reproduction"), page)
}

const (
	usualChangedRows = 200
	mostChangedRows  = 10_000
	// mostChoices bounds the runs offered for comparison. The address takes any.
	mostChoices = 240
)

type diffPage struct {
	Run      *openRun
	Choices  []models.Run
	From     audit.RunID
	Section  *sectionView
	Findings findingsView
}

func compareRuns(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	page := diffPage{Run: run}
	if r.query("from") != "" || r.api {
		var results *figure.Results
		if page.From, results, err = r.compare(run.Sealed); err != nil {
			return err
		}
		if r.api {
			return sendResults(r, http.StatusOK, run.ID, results)
		}
		page.Findings = newFindingsView(results.Findings, nil)
		if page.Section, err = newSheet(results, "").section(results.Sections[0]); err != nil {
			return err
		}
	}
	if page.Choices, err = r.runner.Store.Runs(r.ctx, models.RunFilter{Entity: run.ID.Entity, Limit: mostChoices}); err != nil {
		return err
	}
	page.Choices = slices.DeleteFunc(page.Choices, func(other models.Run) bool { return other.ID == run.ID })
	if earlier := slices.IndexFunc(page.Choices, func(other models.Run) bool {
		return other.ID.Period < run.ID.Period || other.ID.Period == run.ID.Period && other.ID.Number < run.ID.Number
	}); page.From.Number == 0 && earlier >= 0 {
		page.From = page.Choices[earlier].ID
	}
	return render(r, "diff", run.title("Compare"), page)
}

func (r *request) compare(to *audit.Sealed) (id audit.RunID, results *figure.Results, err error) {
	if id, err = audit.ParseRunID(r.query("from")); err != nil {
		return id, nil, fault.Under("from", err)
	}
	if err := r.require(signoff.Read, id.Entity); err != nil {
		return id, nil, err
	}
	limit, err := r.number("limit", usualChangedRows, mostChangedRows)
	if err != nil {
		return id, nil, err
	}
	found, err := r.find(id)
	if err != nil {
		return id, nil, err
	}
	err = r.bounded(func() error {
		from, _, err := r.runner.Load(r.ctx, found.ID)
		if err != nil {
			return err
		}
		results, err = diff.Compare(r.ctx, diff.Run{Snapshot: from.Snapshot, Results: from.Results}, diff.Run{Snapshot: to.Snapshot, Results: to.Results}, limit)
		return err
	})
	return found.ID, results, err
}
