// Package snapshot freezes all that a run depends on. Inputs are what a
// calculation may see, and their digest says whether anything changed. Context
// travels with the run and is only ever shown.
package snapshot

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// Digest is the SHA-256 of some bytes, in lower-case hexadecimal.
type Digest string

// DigestOf names bytes.
func DigestOf(content []byte) Digest {
	sum := sha256.Sum256(content)
	return Digest(hex.EncodeToString(sum[:]))
}

// Blobs hands out uncompressed content by its digest. The spool of a pull,
// the store and a bundle all do.
type Blobs interface {
	Blob(ctx context.Context, digest Digest) ([]byte, error)
}

// Snapshot is a run's two frozen parts, and where the content that they name
// is found.
type Snapshot struct {
	Inputs  Inputs
	Context Context
	Blobs   Blobs
}

// Inputs decide the figures and nothing else does. They are stored as JSON.
type Inputs struct {
	Entity string         `json:"entity"`
	Period calendar.Month `json:"period"`
	// Model is the model file as parsed: TOML with sorted keys, no comments and
	// no schedule. It holds the seed.
	Model string `json:"model"`
	// Rules is the text of the rule set, where the calculations use one.
	Rules string `json:"rules,omitempty"`
	// Templates are the files of the workspace's own templates folder.
	Templates []File `json:"templates,omitempty"`
	Sets      []Set  `json:"sets,omitempty"`
}

// File is a named blob. Its name is relative, with forward slashes.
type File struct {
	Name   string `json:"name"`
	Digest Digest `json:"digest"`
}

// Set is a data set's rows in canonical order.
type Set struct {
	Name    string       `json:"name"`
	Kind    dataset.Kind `json:"kind"`
	Columns []string     `json:"columns"`
	Chunks  []Chunk      `json:"chunks"`
	Doubts  []Doubt      `json:"doubts,omitempty"`
}

// Doubt is a sign in a source that its rows do not mean what they were read
// as. It is an input, because it leads to a finding.
type Doubt struct {
	About Subject `json:"about"`
	// Text is the source's own sign, word or header.
	Text string `json:"text"`
}

// Subject is a kind of doubt, and the code of its finding.
type Subject string

// The kinds of doubt.
const (
	OtherCurrency Subject = "other-currency"
	StatedScale   Subject = "stated-scale"
	UnreadColumn  Subject = "unread-column"
	UnreadSide    Subject = "unread-side"
)

// Chunk is a blob of one month's rows, or of undated ones, as CSV with no
// header. A month of more than 4 MiB goes on in further chunks.
type Chunk struct {
	Month  calendar.Month `json:"month,omitzero"`
	Rows   int            `json:"rows"`
	Digest Digest         `json:"digest"`
}

// Context is what a report shows that is no input. It is stored as JSON.
type Context struct {
	// Run is ENTITY/PERIOD/N.
	Run      string    `json:"run"`
	SealedAt time.Time `json:"sealed_at"`
	// Late is set on a scheduled run that was caught up after its firing.
	Late bool `json:"late,omitempty"`
	// Replaces names the approved or filed run that this one restates.
	Replaces string `json:"replaces,omitempty"`
	Engine   Engine `json:"engine"`
	// ModelFile is the model file as its author wrote it.
	ModelFile string   `json:"model_file"`
	Sources   []Source `json:"sources,omitempty"`
	// Earlier holds the filed figure of up to eleven earlier periods, oldest first.
	Earlier []Earlier `json:"earlier,omitempty"`
	// Bridge explains the move from the last approved run, if there is one.
	Bridge *figure.Section `json:"bridge,omitempty"`
}

// Earlier is an earlier period's run.
type Earlier struct {
	Run    string         `json:"run"`
	Period calendar.Month `json:"period"`
	Filed  figure.Value   `json:"filed"`
}

// Engine identifies the executable that sealed a run.
type Engine struct {
	Release string `json:"release"`
	Commit  string `json:"commit,omitempty"`
	// Calculation goes up whenever the same inputs would give other figures.
	Calculation int    `json:"calculation"`
	Go          string `json:"go"`
	Platform    string `json:"platform"`
	// Modules has a line "path version sum" for each dependency.
	Modules    []string `json:"modules,omitempty"`
	Executable Digest   `json:"executable"`
}

// Source says where a data set came from. It never holds a database's address.
type Source struct {
	Set   string       `json:"set"`
	Files []SourceFile `json:"files,omitempty"`
	// Database is the source's name in the installation's settings.
	Database string `json:"database,omitempty"`
	Query    string `json:"query,omitempty"`
	// Read rows are those Kept and those dated after the period.
	Read   int     `json:"read"`
	Kept   int     `json:"kept"`
	Totals []Total `json:"totals,omitempty"`
	// Readings say how the encoding, separator, numbers and dates were taken.
	Readings []figure.Value `json:"readings,omitempty"`
	// Places has an entry for each chunk.
	Places []Places `json:"places,omitempty"`
}

// Places says where the rows of a chunk stood in their source. The blob holds
// a signed varint for each row: its Position less that of the row before it.
// So it stays the same when rows are added above the month or below it.
type Places struct {
	First  Position `json:"first"`
	Digest Digest   `json:"digest"`
}

// Position is the index of a source's file times 2^32, plus a row's number.
type Position int64

// At is the position of a row of a file. A query counts as file 0.
func At(file, row int) Position { return Position(file)<<32 | Position(row) }

// File is the index of the file.
func (p Position) File() int { return int(p >> 32) }

// Row is the row's number.
func (p Position) Row() int { return int(uint32(p)) }

// SourceFile is a file that was read.
type SourceFile struct {
	Name   string `json:"name"`
	Digest Digest `json:"digest"`
	Rows   int    `json:"rows"`
}

// Total is the control total of a column over the rows kept.
type Total struct {
	Column string `json:"column"`
	Sum    string `json:"sum"`
}
