package reports

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

func mustPDF(t *testing.T, run Run) []byte {
	t.Helper()
	content, err := PDF(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// poppler reads a PDF with an independent program. FILE stands for its name.
func poppler(t *testing.T, pdf []byte, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s, of poppler-utils, is not installed", program)
	}
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(command.Dir, "FILE"), pdf, 0o600); err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", program, err, complaints.Bytes())
	}
	return string(out)
}

func pagesOf(t *testing.T, pdf []byte) []string {
	t.Helper()
	return strings.Split(strings.TrimSuffix(poppler(t, pdf, "pdftotext", "-layout", "FILE", "-"), "\f"), "\f")
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, want := range wanted {
		if !strings.Contains(flat, want) {
			t.Errorf("no %q in:\n%.1500s", want, text)
		}
	}
}

func TestTheSummaryStandsAloneAndEveryPageNamesItsRun(t *testing.T) {
	run := sampleRun(1)
	run.Snapshot.Context.Late, run.Snapshot.Context.Replaces = true, "bank/2025-11/1"
	pages := pagesOf(t, mustPDF(t, run))
	wantAll(t, pages[1], "Sample Bank", "December 2025", "19,500.00", "14.29%", "9,123,500", "± 4,200 EUR", "Blocking: 1", "Account 7777", "Late:", "replaces bank/2025-11/1")
	for i, page := range pages {
		wantAll(t, page, "bank/2025-12/1", string(run.ResultsDigest), fmt.Sprintf("Page %d of %d", i+1, len(pages)))
	}
	wantAll(t, strings.Join(pages, ""), "from postings", "1,234,567.891", "# A made-up bank", "Loss distribution approach", "(continued)")
	if all := strings.Join(pages, ""); strings.Contains(all, "[report.") || strings.Contains(all, "Solvency") {
		t.Errorf("a phrase is missing, or an unused method is explained:\n%s", all)
	}
}

func TestTheSummaryShowsOnlyTheStepsOfTheFiledFigure(t *testing.T) {
	const steps = "From internal data to capital"
	run := sampleRun(0)
	if strings.Contains(pagesOf(t, mustPDF(t, run))[1], steps) {
		t.Error("the summary has the steps of another figure")
	}
	run.Results.Figures[0].Value, run.Snapshot.Context.Earlier = money("9100000"), nil
	wantAll(t, pagesOf(t, mustPDF(t, run))[1], steps)
}

func TestAPortugueseReport(t *testing.T) {
	run := sampleRun(0)
	run.Language = "pt"
	wantAll(t, pagesOf(t, mustPDF(t, run))[0], "risco operacional", "19.500,00", "dezembro de 2025", "05/01/2026")
}

func TestDocumentsDependOnTheRunAlone(t *testing.T) {
	for name, render := range map[string]func(context.Context, Run) ([]byte, error){"pdf": PDF, "xlsx": Workbook, "csv": CSV} {
		branded := func() Run {
			return withTemplates(sampleRun(2), map[string]string{"layouts/report.toml": `logo = "logo.png"`, "logo.png": logo(t)})
		}
		first, err := render(t.Context(), branded())
		elsewhere := branded()
		elsewhere.Snapshot.Context.SealedAt = elsewhere.Snapshot.Context.SealedAt.In(time.FixedZone("", 14*3600))
		second, again := render(t.Context(), elsewhere)
		if err != nil || again != nil || !bytes.Equal(first, second) {
			t.Errorf("%s: two renderings differ (%v, %v)", name, err, again)
		}
	}
	wantAll(t, poppler(t, mustPDF(t, sampleRun(0)), "pdfinfo", "-rawdates", "FILE"), "CreationDate: D:20260105233000", "ModDate: D:20260105233000")
}

func TestContentsLinksAndBookmarksLeadToTheirHeadings(t *testing.T) {
	pdf := mustPDF(t, sampleRun(3))
	pages := pagesOf(t, pdf)
	tree := poppler(t, pdf, "pdftohtml", "-xml", "-stdout", "-i", "-q", "FILE")
	entries := regexp.MustCompile(`(?m)^ *([\d.]+) +(\S.*?) +(\d+)$`).FindAllStringSubmatch(pages[2], 11)
	if len(entries) != 11 {
		t.Fatalf("the contents are:\n%s", pages[2])
	}
	for _, entry := range entries {
		var page int
		if _, err := fmt.Sscan(entry[3], &page); err != nil {
			t.Fatal(err)
		}
		wantAll(t, pages[page-1], entry[1]+" "+entry[2])
		wantAll(t, tree, fmt.Sprintf(`<item page="%d">%s %s</item>`, page, entry[1], entry[2]))
		if !regexp.MustCompile(fmt.Sprintf(`#%d">(<b>)?%s`, page, regexp.QuoteMeta(entry[2]))).MatchString(tree) {
			t.Errorf("no link from %q to page %d", entry[2], page)
		}
	}
}

func TestTheFiguresAreAttached(t *testing.T) {
	out := filepath.Join(t.TempDir(), "figures.json")
	poppler(t, mustPDF(t, sampleRun(0)), "pdfdetach", "-save", "1", "-o", out, "FILE")
	content, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	wantAll(t, string(content), `"ama.capital": { "value": 9123456.78, "error": 4200, "unit": "EUR" }`)
}

func TestTheApprovedCopyOnlyAddsACertificate(t *testing.T) {
	run := sampleRun(0)
	sealed := mustPDF(t, run)
	// A later release would word the report anew, and must not.
	run.Results.Sections, run.Snapshot.Blobs = nil, blobs{snapshot.DigestOf(sealed): sealed}
	approved, err := ApprovedCopy(t.Context(), run, Certificate{
		Manifest: snapshot.DigestOf([]byte("manifest")), Report: snapshot.DigestOf(sealed), Reference: "REF-42",
		Steps:   []Step{{Action: "approved", By: "rui", At: time.Date(2026, 1, 6, 9, 0, 0, 0, time.FixedZone("", -3*3600))}},
		Waivers: []Waiver{{Code: "unmapped-account", Reason: "Immaterial", By: "ana"}},
	})
	if err != nil {
		t.Fatal(err)
	}
	before, after := pagesOf(t, sealed), pagesOf(t, approved)
	if !bytes.HasPrefix(approved, sealed) || len(after) != len(before)+1 || strings.Join(before, "") != strings.Join(after[:len(before)], "") {
		t.Fatal("the report's own pages changed")
	}
	wantAll(t, after[len(before)], "Approved rui 6 Jan 2026, 12:00:00 UTC", "REF-42", "unmapped-account ana Immaterial", string(snapshot.DigestOf(sealed)))
}

func TestUsersTextStaysText(t *testing.T) {
	run := sampleRun(0)
	run.Name = "=1+1 Łódź Socie\u0301te\u0301 (a\\b) ∈ 🙂 <b>"
	wantAll(t, pagesOf(t, mustPDF(t, run))[1], "=1+1 Łódź Société (a\\b) ∈ \ufffd <b>")
	run.Results.Sections[0].Title = figure.Say("finding.about", figure.Text("東"), figure.Text("\tא"))
	findings := MissingCharacters(run.Name, run.Results)
	if len(findings) != 1 || findings[0].Message.Args[0].Raw != "U+05D0, U+6771, U+1F642" {
		t.Errorf("got %+v", findings)
	}
	if findings := MissingCharacters("Łódź Ελλάδα Москва", sampleRun(1).Results); findings != nil {
		t.Errorf("got %+v", findings)
	}
}

func TestRenderingCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := PDF(ctx, sampleRun(0)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

type word struct {
	Text   string  `xml:",chardata"`
	Left   float64 `xml:"xMin,attr"`
	Top    float64 `xml:"yMin,attr"`
	Right  float64 `xml:"xMax,attr"`
	Bottom float64 `xml:"yMax,attr"`
}

// checkBoxes finds words that stray into a margin or lie on one another.
func checkBoxes(t *testing.T, pdf []byte) {
	t.Helper()
	const side, edge, touching = 49, 24, 1
	var document struct {
		Pages []struct {
			Width  float64 `xml:"width,attr"`
			Height float64 `xml:"height,attr"`
			Words  []word  `xml:"word"`
		} `xml:"body>doc>page"`
	}
	if err := xml.Unmarshal([]byte(poppler(t, pdf, "pdftotext", "-bbox", "FILE", "-")), &document); err != nil || len(document.Pages) == 0 {
		t.Fatal("no pages:", err)
	}
	for n, page := range document.Pages {
		for i, a := range page.Words {
			if a.Left < side || a.Right > page.Width-side || a.Top < edge || a.Bottom > page.Height-edge {
				t.Errorf("page %d: %+v is in the margin", n+1, a)
			}
			for _, b := range page.Words[:i] {
				if min(a.Right, b.Right)-max(a.Left, b.Left) > touching && min(a.Bottom, b.Bottom)-max(a.Top, b.Top) > touching {
					t.Errorf("page %d: %+v lies on %+v", n+1, a, b)
				}
			}
		}
	}
}

func TestNoTextIsClippedOrOverlaps(t *testing.T) {
	calm := sampleRun(2)
	calm.Language, calm.Results.Findings, calm.Snapshot.Context.Earlier = "es", nil, nil
	bare := Run{Snapshot: &snapshot.Snapshot{}, Results: &figure.Results{}}
	letter := withTemplates(extremeRun(), map[string]string{"layouts/report.toml": "paper = \"letter\"\nlogo = \"logo.png\"", "logo.png": logo(t)})
	for name, run := range map[string]Run{"calm": calm, "bare": bare, "extreme": extremeRun(), "letter": letter} {
		t.Run(name, func(t *testing.T) { checkBoxes(t, mustPDF(t, run)) })
	}
}

func TestAWideTableLosesNoAmount(t *testing.T) {
	run := sampleRun(0)
	run.Results.Show("wide", figure.Text("Wide"), wideTable("C 17.01", 30, 70, "987654321098765.43").Block())
	if got := strings.Count(strings.Join(pagesOf(t, mustPDF(t, run)), ""), "987,654,321,098,765.43"); got != 30*70 {
		t.Errorf("%d amounts are whole, of %d", got, 30*70)
	}
}

func TestAGroupOfRowsIsNamedOnEachOfItsPages(t *testing.T) {
	run, table := sampleRun(0), wideTable("C 17.01", 2, 120, "4242")
	table.Rows[0] = figure.Row{Cells: figure.Texts("The group", "", ""), Total: true}
	run.Results.Show("long", figure.Text("Long"), table.Block())
	pages := slices.DeleteFunc(pagesOf(t, mustPDF(t, run)), func(page string) bool { return !strings.Contains(page, "4,242.00") })
	if len(pages) < 3 {
		t.Fatalf("the table has %d pages", len(pages))
	}
	for _, page := range pages {
		wantAll(t, page, "C 17.01", "Business line", "The group")
	}
}

func TestAHundredPagesStaySmall(t *testing.T) {
	pdf := mustPDF(t, sampleRun(56))
	if pages := bytes.Count(pdf, []byte("<</Type /Page\n")); pages < 100 || len(pdf) > 3<<20 {
		t.Errorf("%d pages take %d bytes", pages, len(pdf))
	}
}

// BenchmarkPDF renders 56 units with three charts each, in over 100 pages.
func BenchmarkPDF(b *testing.B) {
	run := sampleRun(56)
	for b.Loop() {
		pdf, err := PDF(b.Context(), run)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(len(pdf))/1e6, "MB")
		b.ReportMetric(float64(bytes.Count(pdf, []byte("<</Type /Page\n"))), "pages")
	}
}
