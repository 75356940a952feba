package bundle

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
)

// Bundle is a checked zip. Its Sealed and Status are set only if its Report
// has no damage.
type Bundle struct {
	Report audit.Report
	Sealed *audit.Sealed
	Status *audit.Status

	archive *archive
	// rows holds the chunks, cut out of the data sets' files again.
	rows *snapshot.Spool
	// named finds any other blob's file.
	named map[snapshot.Digest]string
	file  io.Closer
}

// Open checks every file, signature and proof of the bundle at path. Damage is
// in the Report; the error is for a file that cannot be opened at all.
func Open(ctx context.Context, path string, expected audit.Expected) (*Bundle, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil, fault.Fault{Place: fault.Place{File: path}, Cause: "there is no such file", Remedy: "give the zip that 'regcap bundle' wrote"}
	} else if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	b, err := read(ctx, file, info.Size(), expected)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	b.file = file
	return b, nil
}

func read(ctx context.Context, content io.ReaderAt, size int64, expected audit.Expected) (*Bundle, error) {
	rows, err := snapshot.NewSpool()
	if err != nil {
		return nil, err
	}
	b := &Bundle{rows: rows, named: map[snapshot.Digest]string{}}
	if b.archive, err = openArchive(content, size); err == nil {
		err = b.check(ctx, expected)
	}
	if err := b.Report.Absorb(err); err != nil {
		return nil, errors.Join(err, rows.Close())
	}
	if len(b.Report.Damage) > 0 {
		b.Sealed, b.Status = nil, nil
	}
	return b, nil
}

// Close ends the use of Sealed's blobs.
func (b *Bundle) Close() error {
	if b.file == nil {
		return b.rows.Close()
	}
	return errors.Join(b.rows.Close(), b.file.Close())
}

// Blob hands out the run's content by its digest.
func (b *Bundle) Blob(ctx context.Context, digest snapshot.Digest) ([]byte, error) {
	name, isFile := b.named[digest]
	if !isFile {
		return b.rows.Blob(ctx, digest)
	}
	content, err := b.archive.read(name)
	if err == nil && snapshot.DigestOf(content) != digest {
		return nil, audit.Damaged("%s is not the file that was sealed", name)
	}
	return content, err
}

// check follows the chain of trust: the key signs the log, the log names the
// manifest, and the manifest names the content. The sums cover the rest.
func (b *Bundle) check(ctx context.Context, expected audit.Expected) error {
	if err := b.archive.checkSums(ctx, &b.Report); err != nil || len(b.Report.Damage) > 0 {
		return err
	}
	if err := b.checkLog(expected); err != nil || b.Status == nil {
		return err
	}
	if err := b.Report.Absorb(b.checkSignature()); err != nil {
		return err
	}
	if err := b.load(ctx); err != nil {
		return err
	}
	b.Report.Runs, b.Report.Blobs = 1, len(b.Sealed.Digests())
	for _, set := range b.Sealed.Snapshot.Inputs.Sets {
		if err := b.Report.Absorb(b.readSet(ctx, set)); err != nil {
			return err
		}
	}
	b.checkFiles()
	if err := b.Report.Absorb(b.checkFigures()); err != nil {
		return err
	}
	return b.Sealed.Matches(b.Status.Sealed)
}

func (b *Bundle) checkLog(expected audit.Expected) error {
	content, err := b.archive.read(logFile)
	if err != nil {
		return err
	}
	var evidence audit.Evidence
	if err := json.Unmarshal(content, &evidence); err != nil {
		return unreadable(logFile, err)
	}
	_, tree, err := evidence.Checkpoint.Claim()
	if err != nil {
		return audit.Damaged("%s holds no checkpoint", logFile)
	}
	var keys audit.Keys
	var steps []audit.Entry
	for i, proved := range evidence.Records {
		entry, err := proved.Check(tree)
		switch {
		case err != nil:
			return audit.Damaged("%s: %v", logFile, err)
		case i > 0 && proved.Index <= evidence.Records[i-1].Index:
			return audit.Damaged("%s: record %d is out of order", logFile, proved.Index)
		case entry.Kind == audit.KindKey:
			keys = append(keys, entry)
		default:
			steps = append(steps, entry)
		}
	}
	b.Report.Records = len(evidence.Records)
	if !b.Report.CheckKeys(keys, expected.Key) {
		return nil
	}
	if _, err := keys.Open(evidence.Checkpoint); err != nil {
		return audit.Damaged("%s: %v", logFile, err)
	}
	if expected.Checkpoint != "" {
		b.checkKept(expected.Checkpoint, keys, tree, evidence)
	}
	b.Status, err = audit.StatusOf(steps)
	return err
}

// checkKept can compare a checkpoint of the bundle's own size, or one that ends
// at a record of the bundle, as an approver's receipt does.
func (b *Bundle) checkKept(kept audit.Checkpoint, keys audit.Keys, tree tlog.Tree, evidence audit.Evidence) {
	earlier, err := keys.Open(kept)
	if err != nil {
		b.Report.Found("the kept checkpoint: %v", err)
		return
	}
	hash := tree.Hash
	if earlier.N != tree.N {
		at := slices.IndexFunc(evidence.Records, func(p audit.Proved) bool { return p.Index == earlier.N-1 })
		if at < 0 {
			b.Report.Caution("the kept checkpoint has the same log and key, but its %d records can be compared only with the store, not with this bundle", earlier.N)
			return
		}
		hash = evidence.Records[at].TreeThrough(tree)
	}
	if hash != earlier.Hash {
		b.Report.Found("the first %d records are not those of the kept checkpoint: the history was rewritten", earlier.N)
	}
}

func (b *Bundle) checkSignature() error {
	sums, err := b.archive.read(sumsFile)
	if err != nil {
		return err
	}
	signature, err := b.archive.read(signatureFile)
	if err != nil {
		return err
	}
	if !b.Report.Key.Signed(signedText(sums), string(signature)) {
		return audit.Damaged("%s is not what the key signed in %s", sumsFile, signatureFile)
	}
	return nil
}

func (b *Bundle) load(ctx context.Context) error {
	digest := b.Status.Sealed.Manifest
	b.named[digest] = manifestFile
	content, err := b.Blob(ctx, digest)
	if err != nil {
		return err
	}
	manifest, err := audit.ParseManifest(content)
	if err != nil {
		return err
	}
	name := func(sealed *audit.Sealed) {
		for _, file := range blobFiles(sealed) {
			b.named[file.Digest] = file.Name
		}
	}
	name(&audit.Sealed{Digest: digest, Manifest: manifest, Snapshot: &snapshot.Snapshot{}})
	if b.Sealed, err = audit.Load(ctx, b, digest); err == nil {
		name(b.Sealed)
	}
	return err
}

func (b *Bundle) readSet(ctx context.Context, set snapshot.Set) error {
	name := setFile(set)
	file, err := b.archive.open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	rows := bufio.NewReaderSize(file, 1<<16)
	if first, err := readChunk(rows, 1); err != nil || !bytes.Equal(first, header(set)) {
		return audit.Damaged("%s does not have the columns that were sealed", name)
	}
	for _, chunk := range set.Chunks {
		content, err := readChunk(rows, chunk.Rows)
		if err != nil || snapshot.DigestOf(content) != chunk.Digest {
			return audit.Damaged("%s does not have the %s that were sealed", name, b.Sealed.Describe(chunk.Digest))
		}
		if _, err := b.rows.Put(content); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if _, err := rows.ReadByte(); !errors.Is(err, io.EOF) {
		return audit.Damaged("%s has more rows than were sealed", name)
	}
	return nil
}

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
		if name != readmeFile && name != logFile && name != figuresFile && (name != audit.ApprovedCopy || !b.Status.State.Stands()) {
			b.Report.Found("%s was added: it is no part of this run", name)
		}
	}
}

// checkFigures leaves phrases aside, since a later release may word them anew.
func (b *Bundle) checkFigures() error {
	content, err := b.archive.read(figuresFile)
	if err != nil {
		return err
	}
	var shown console.Document
	if err := json.Unmarshal(content, &shown); err != nil {
		return unreadable(figuresFile, err)
	}
	sealed := figuresOf(b.Sealed)
	same := maps.EqualFunc(sealed.Figures, shown.Figures, func(a, b console.Figure) bool {
		return bytes.HasPrefix(a.Value, []byte(`"`)) || reflect.DeepEqual(a, b)
	})
	if !same || len(shown.Findings) != len(sealed.Findings) {
		return audit.Damaged("%s does not have the figures that were sealed", figuresFile)
	}
	return nil
}
