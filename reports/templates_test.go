package reports

import (
	"image"
	"image/png"
	"strings"
	"testing"

	"regcap/internal/fault"
)

func logo(t *testing.T) string {
	t.Helper()
	var out strings.Builder
	if err := png.Encode(&out, image.NewGray16(image.Rect(0, 0, 30, 10))); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAFirmShapesItsReport(t *testing.T) {
	run := withTemplates(sampleRun(2), map[string]string{
		"layouts/report.toml": `logo = "art/logo.png"
			sections = ["cover", "summary", "findings", "ama.unit.u1", "*", "provenance"]
			omit = ["ama", "trnd"]`,
		"art/logo.png":         logo(t),
		"wording/en/ours.toml": `"report.summary.title" = "For the board"`,
		"wording/pt/ours.toml": `"report.findings.title" = "Achados"`,
	})
	if err := CheckTemplates(t.Context(), run.Snapshot); err != nil {
		t.Fatal(err)
	}
	pdf := mustPDF(t, run)
	text := strings.Join(pagesOf(t, pdf), "")
	wantAll(t, text, "1 For the board", "2 Findings", "3.1 Unit 2", "4 Basic indicator", "5 Provenance", "art/logo.png",
		"left out contents, methods, trend, ama.steps, ama.unit.u0", "match no section trnd")
	for _, left := range []string{"Unit 1", "Contents", "Appendix", "month by month"} {
		if strings.Contains(text, left) {
			t.Errorf("%q was not left out", left)
		}
	}
	wantAll(t, poppler(t, pdf, "pdfimages", "-list", "FILE"), "1 0 image 30 10")
}

func TestFaultsInTemplatesNameTheirPlace(t *testing.T) {
	const layout = "layouts/report.toml"
	for _, c := range []struct{ file, content, want string }{
		{layout, "\ncolor = \"#000000\"", "templates/layouts/report.toml, row 2, color: there is no such key; did you mean colour?"},
		{layout, `colour = "#ffff00"`, "too pale"},
		{layout, `colour = "navy"`, "not a colour"},
		{layout, `paper = "a3"`, "use a4 or letter"},
		{layout, `paper = `, "row 1: this cannot be read"},
		{layout, `logo = "../logo.png"`, "no such file"},
		{layout, `logo = "layouts/report.toml"`, "not a PNG or JPEG"},
		{layout, `omit = ["findings"]`, "no report may go without"},
		{layout, `sections = ["summary", "findings"]`, "provenance"},
		{"layouts/raport.toml", ``, "no report reads this file"},
		{"wording/fr/a.toml", ``, "no report reads this file"},
		{"wording/es/a.toml", `"report.page" = "Hoja {0}"`, "templates/wording/es/a.toml, report.page: the blanks differ"},
		{"wording/en/a.toml", `"report.contents" = "目次"`, "font lacks"},
	} {
		err := CheckTemplates(t.Context(), withTemplates(sampleRun(0), map[string]string{c.file: c.content}).Snapshot)
		if _, bad := fault.In(err); !bad || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.content, err, c.want)
		}
	}
}

func TestAPhraseThatNoLongerExistsDoesNotStopAnOldRun(t *testing.T) {
	run := withTemplates(sampleRun(0), map[string]string{"wording/en/a.toml": `"report.gone" = "Gone"`})
	if _, err := PDF(t.Context(), run); err != nil {
		t.Error(err)
	}
}
