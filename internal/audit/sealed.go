package audit

import (
	"context"
	"encoding/json"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// Sealed is all of a run, read from a store or from a bundle.
type Sealed struct {
	// Digest is the manifest's.
	Digest   snapshot.Digest
	Manifest Manifest
	Snapshot *snapshot.Snapshot
	Results  *figure.Results
}

// Load reads the run whose manifest has that digest. Rows and documents stay
// where they are until they are asked for.
func Load(ctx context.Context, blobs snapshot.Blobs, manifest snapshot.Digest) (*Sealed, error) {
	s := &Sealed{Digest: manifest, Snapshot: &snapshot.Snapshot{Blobs: blobs}}
	var err error
	if s.Manifest, err = load(ctx, blobs, manifest, ParseManifest); err != nil {
		return nil, err
	}
	if s.Snapshot.Inputs, err = load(ctx, blobs, s.Manifest.Inputs, snapshot.DecodeInputs); err != nil {
		return nil, err
	}
	if s.Snapshot.Context, err = load(ctx, blobs, s.Manifest.Context, snapshot.DecodeContext); err != nil {
		return nil, err
	}
	if s.Results, err = load(ctx, blobs, s.Manifest.Results, ParseResults); err != nil {
		return nil, err
	}
	return s, nil
}

func load[T any](ctx context.Context, blobs snapshot.Blobs, digest snapshot.Digest, parse func([]byte) (T, error)) (part T, err error) {
	content, err := blobs.Blob(ctx, digest)
	if err != nil {
		return part, err
	}
	if part, err = parse(content); err != nil {
		return part, Damaged("blob %s: %v", digest, err)
	}
	return part, nil
}

// ParseResults reads results as a run stores them.
func ParseResults(content []byte) (*figure.Results, error) {
	results := &figure.Results{}
	return results, json.Unmarshal(content, results)
}

// Document returns a sealed document, such as ReportPDF.
func (s *Sealed) Document(ctx context.Context, name string) ([]byte, error) {
	digest, found := s.Manifest.Document(name)
	if !found {
		return nil, Damaged("the manifest of %s names no %s", s.Manifest.Run, name)
	}
	return s.Snapshot.Blobs.Blob(ctx, digest)
}

// Digests lists every blob of the run.
func (s *Sealed) Digests() []snapshot.Digest {
	digests := append(s.Snapshot.Digests(), s.Digest, s.Manifest.Inputs, s.Manifest.Context, s.Manifest.Results)
	for _, document := range s.Manifest.Documents {
		digests = append(digests, document.Digest)
	}
	slices.Sort(digests)
	return slices.Compact(digests)
}

// Summary is the part of a seal that follows from the run's own content.
func (s *Sealed) Summary() Seal {
	seal := Seal{
		Inputs: s.Manifest.Inputs, Calculation: s.Manifest.Engine.Calculation,
		Late: s.Snapshot.Context.Late, Currency: s.Results.Currency,
	}
	if len(s.Results.Headline) > 0 {
		seal.Figure = s.Results.Headline[0]
		seal.Filed = s.Results.Value(seal.Figure)
	}
	for _, finding := range s.Results.Findings {
		if finding.Severity == figure.SeverityBlocking && !slices.Contains(seal.Blocking, finding.Code) {
			seal.Blocking = append(seal.Blocking, finding.Code)
		}
	}
	return seal
}

// Matches confirms that a seal's record says what the run itself says. It names
// each part, so that one added by a later release is not asked of older seals.
func (s *Sealed) Matches(sealed Entry) error {
	m, want, got := s.Manifest, s.Summary(), sealed.Seal
	sameRun := sealed.Manifest == s.Digest && sealed.Run == m.Run && sealed.Replaces == m.Replaces && sealed.At.Equal(m.SealedAt) &&
		got.Inputs == want.Inputs && got.Calculation == want.Calculation && got.Late == want.Late
	sameResults := got.Figure == want.Figure && reflect.DeepEqual(got.Filed, want.Filed) && got.Currency == want.Currency &&
		slices.Equal(got.Blocking, want.Blocking)
	if !sameRun || !sameResults {
		return Damaged("%s disagrees with its manifest", sealed.Describe())
	}
	return nil
}

// Folder is where a workspace keeps copies of the run's documents.
func (id RunID) Folder(workspace string) string {
	return filepath.Join(workspace, "out", id.Entity, id.Period.String(), strconv.Itoa(id.Number))
}

// EnginePath is where a workspace keeps an executable that sealed a run.
func EnginePath(workspace string, executable snapshot.Digest) string {
	return filepath.Join(workspace, "engines", string(executable))
}

// ReceiptFile is the name of an approver's receipt in a run's folder.
func ReceiptFile(approver string) string { return "receipt-" + filepath.Base(approver) + ".json" }

// Describe says which part of the run a blob is.
func (s *Sealed) Describe(digest snapshot.Digest) string {
	for _, file := range slices.Concat(s.Manifest.Documents, s.Snapshot.Inputs.Templates) {
		if file.Digest == digest {
			return file.Name
		}
	}
	for _, set := range s.Snapshot.Inputs.Sets {
		for _, chunk := range set.Chunks {
			if chunk.Digest == digest {
				return strings.TrimSpace("rows of " + set.Name + " " + chunk.Month.String())
			}
		}
	}
	return "the places of rows in their sources"
}
