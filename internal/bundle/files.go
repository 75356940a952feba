package bundle

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"regcap/internal/audit"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// checkFiles holds the files to the manifest, so that even someone with the key
// cannot put another report or model beside a genuine approval.
func (b *Bundle) checkFiles() {
	unexplained := maps.Clone(b.archive.sums)
	want := append(blobFiles(b.Sealed), snapshot.File{Name: keyFile, Digest: snapshot.DigestOf([]byte(b.Report.Key + "\n"))})
	for _, file := range textFiles(b.Sealed) {
		want = append(want, snapshot.File{Name: file.name, Digest: snapshot.DigestOf([]byte(file.content))})
	}
	if unexplained[engineFile] != "" {
		want = append(want, snapshot.File{Name: engineFile, Digest: b.Sealed.Manifest.Engine.Executable})
	}
	for _, file := range want {
		if digest, listed := b.archive.sums[file.Name]; !listed {
			b.Report.Found("%s is missing", file.Name)
		} else if digest != file.Digest {
			b.Report.Found("%s is not the file that was sealed", file.Name)
		}
		delete(unexplained, file.Name)
	}
	for _, set := range b.Sealed.Snapshot.Inputs.Sets {
		delete(unexplained, setFile(set))
	}
	for _, name := range slices.Sorted(maps.Keys(unexplained)) {
		if !slices.Contains([]string{readmeFile, logFile, leavesFile, figuresFile}, name) && (name != audit.ApprovedCopy || !b.Status.State.Stands()) {
			b.Report.Found("%s was added: it is no part of this run", name)
		}
	}
}

func (b *Bundle) checkApprovedCopy() error {
	if b.archive.files[audit.ApprovedCopy] == nil {
		return nil
	}
	approved, err := b.archive.read(audit.ApprovedCopy)
	if err != nil {
		return err
	}
	report, err := b.archive.read(audit.ReportPDF)
	if err == nil && !bytes.HasPrefix(approved, report) {
		return audit.Damaged("%s does not start with the bytes of %s", audit.ApprovedCopy, audit.ReportPDF)
	}
	return err
}

// The parts of figures.json that are held to the results. Its words and its
// layout are those of the release that wrote it, so they are left aside.
type (
	shownFigure struct {
		Value json.RawMessage `json:"value"`
		Error float64         `json:"error"`
		Unit  string          `json:"unit"`
	}
	shownFinding struct {
		Code     string          `json:"code"`
		Severity figure.Severity `json:"severity"`
	}
)

func (b *Bundle) checkFigures() error {
	content, err := b.archive.read(figuresFile)
	if err != nil {
		return err
	}
	var shown struct {
		Figures  map[string]shownFigure `json:"figures"`
		Findings []shownFinding         `json:"findings"`
	}
	if err := json.Unmarshal(content, &shown); err != nil {
		return unreadable(figuresFile, err)
	}
	results, sealed := b.Sealed.Results, map[string]figure.Value{}
	for _, f := range results.Figures {
		sealed[f.ID] = f.Value
	}
	sameFigure := func(f shownFigure, v figure.Value) bool { return f.shows(v, results.Currency) }
	sameFinding := func(a shownFinding, b figure.Finding) bool { return a == shownFinding{b.Code, b.Severity} }
	if !maps.EqualFunc(shown.Figures, sealed, sameFigure) || !slices.EqualFunc(shown.Findings, results.Findings, sameFinding) {
		return audit.Damaged("%s does not have the figures and findings that were sealed", figuresFile)
	}
	return nil
}

func (f shownFigure) shows(v figure.Value, currency string) bool {
	switch {
	case v.IsNull():
		return string(f.Value) == "null"
	case v.IsNumber():
		return string(f.Value) == v.Raw && f.Error == v.Error && (v.Kind != figure.KindMoney || f.Unit == currency)
	}
	var text string
	return json.Unmarshal(f.Value, &text) == nil && (v.Kind == figure.KindPhrase || text == v.Raw)
}
