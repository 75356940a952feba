package audit

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
)

// Format is the version of the manifests that this release writes. It reads all earlier ones.
const Format = 1

// The documents that every run seals.
const (
	ReportPDF      = "report.pdf"
	ReportWorkbook = "report.xlsx"
	ReportCSV      = "report.csv"
)

// ApprovedCopy is the report with a certificate of its sign-off. It is not sealed.
const ApprovedCopy = "approved.pdf"

// RunID is ENTITY/PERIOD/N. With no number it stands for the period, or for
// the period's latest run.
type RunID struct {
	Entity string
	Period calendar.Month
	Number int
}

// ParseRunID reads ENTITY/PERIOD or ENTITY/PERIOD/N.
func ParseRunID(text string) (RunID, error) {
	bad := fault.Fault{Value: text, Cause: "this is not the name of a run", Remedy: "write it as bank/2025-12/1, or bank/2025-12 for the latest"}
	parts := strings.Split(text, "/")
	if len(parts) < 2 || len(parts) > 3 || parts[0] == "" {
		return RunID{}, bad
	}
	period, err := calendar.ParseMonth(parts[1])
	if err != nil {
		return RunID{}, bad
	}
	id := RunID{Entity: parts[0], Period: period}
	if len(parts) == 3 {
		number, err := strconv.ParseInt(parts[2], 10, 32)
		if err != nil || number < 1 {
			return RunID{}, bad
		}
		id.Number = int(number)
	}
	return id, nil
}

func (id RunID) String() string {
	switch {
	case id == RunID{}:
		return ""
	case id.Number == 0:
		return id.Entity + "/" + id.Period.String()
	}
	return id.Entity + "/" + id.Period.String() + "/" + strconv.Itoa(id.Number)
}

// MarshalText writes the run's name.
func (id RunID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads a run's name.
func (id *RunID) UnmarshalText(text []byte) (err error) {
	*id, err = ParseRunID(string(text))
	return err
}

// Manifest is a run: the digests of everything in it. The log and every
// sign-off step name the digest of the manifest's JSON.
type Manifest struct {
	Format    int             `json:"format"`
	Run       RunID           `json:"run"`
	SealedAt  time.Time       `json:"sealed_at"`
	Replaces  RunID           `json:"replaces,omitzero"`
	Inputs    snapshot.Digest `json:"inputs"`
	Context   snapshot.Digest `json:"context"`
	Results   snapshot.Digest `json:"results"`
	Documents []snapshot.File `json:"documents"`
	Engine    snapshot.Engine `json:"engine"`
}

// ParseManifest reads a manifest's JSON.
func ParseManifest(content []byte) (Manifest, error) {
	var m Manifest
	if err := json.Unmarshal(content, &m); err != nil {
		return m, Damaged("the manifest cannot be read: %v", err)
	}
	if m.Format > Format {
		return m, Damaged("the manifest has format %d, and this release reads up to %d; use a newer regcap", m.Format, Format)
	}
	return m, nil
}

// Document is the digest of the document with that name, if the run has one.
func (m Manifest) Document(name string) (snapshot.Digest, bool) {
	for _, document := range m.Documents {
		if document.Name == name {
			return document.Digest, true
		}
	}
	return "", false
}

// Damaged is the refusal for something that is not as it was sealed.
func Damaged(format string, args ...any) error {
	return fault.Refuse(format, args...)
}
