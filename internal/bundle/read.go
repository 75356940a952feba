package bundle

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/audit"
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
	if err == nil && !info.Mode().IsRegular() {
		return nil, fault.Fault{Place: fault.Place{File: path}, Cause: "a bundle is a zip file, and this is a folder or a stream", Remedy: "give the zip that 'regcap bundle' wrote"}
	} else if errors.Is(err, fs.ErrNotExist) {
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
	if err := b.checkFormat(); err != nil {
		return err
	}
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
	for _, check := range []func() error{b.checkFigures, b.checkApprovedCopy} {
		if err := b.Report.Absorb(check()); err != nil {
			return err
		}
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
	if b.Status, err = audit.StatusOf(steps); err != nil {
		return err
	}
	return b.checkHistory(tree, keys, expected.Checkpoint)
}

// checkHistory holds the hashes of all the log's records to the bundle's
// checkpoint, and to any that the verifier kept.
func (b *Bundle) checkHistory(tree tlog.Tree, keys audit.Keys, kept audit.Checkpoint) error {
	content, err := b.archive.read(leavesFile)
	if err != nil {
		return err
	}
	leaves := decodeLeaves(content, tree)
	if leaves == nil {
		return audit.Damaged("%s does not have the hashes of the signed log", leavesFile)
	}
	if kept != "" {
		if err := keys.Hold(kept, tree.N, leaves.TreeAt); err != nil {
			b.Report.Found("the kept checkpoint: %v", err)
		}
	}
	return nil
}

// checkFormat comes first, so that what is only new is not taken for damage.
func (b *Bundle) checkFormat() error {
	signature, _ := b.archive.read(signatureFile) // checkSignature names what is wrong with it
	var claimed int
	if _, err := fmt.Sscanf(string(signature), formatLine, &claimed); err == nil && claimed > format {
		return audit.Damaged("%s gives the format %d, and this release reads up to %d; use a newer regcap", signatureFile, claimed, format)
	}
	return nil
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
