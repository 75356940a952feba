package bundle

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed" // the page on checking a bundle
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"text/template"
	"time"

	"github.com/klauspost/compress/flate"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/fault"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
	"regcap/internal/wording"
	"regcap/jobs"
)

//go:embed README.txt.tmpl
var readme string

// Options choose what else a bundle holds.
type Options struct {
	// WithEngine adds the executable that sealed the run.
	WithEngine bool
}

// Write streams a run's bundle, and returns the key that signed it. It changes
// nothing in the store. After an error, what was written is of no use.
func Write(ctx context.Context, out io.Writer, from *jobs.Runner, id audit.RunID, options Options) (audit.PublicKey, error) {
	sealed, status, err := from.Load(ctx, id)
	if err != nil {
		return "", err
	}
	key, err := from.Store.Key(ctx)
	if err != nil {
		return "", err
	}
	keys, err := from.Store.Keys(ctx)
	if err != nil {
		return "", err
	}
	entries := slices.Concat(keys, []audit.Entry{status.Sealed}, status.Steps)
	slices.SortFunc(entries, func(a, b audit.Entry) int { return cmp.Compare(a.Index, b.Index) })
	evidence, err := from.Store.Prove(ctx, entries...)
	if err != nil {
		return "", err
	}
	if _, err := key.Public.Open(string(evidence.Checkpoint)); err != nil {
		return "", errors.New("the key was rotated while the bundle was made")
	}
	leaves, err := leavesOf(ctx, from, evidence.Checkpoint)
	if err != nil {
		return "", err
	}
	w := newWriter(out, sealed.Manifest.SealedAt)
	w.addPages(sealed, status, key.Public, evidence)
	w.addText(leavesFile, encodeLeaves(leaves))
	w.addSealed(ctx, sealed)
	if status.State.Stands() {
		w.addBytes(audit.ApprovedCopy, func() ([]byte, error) { return from.ApprovedCopy(ctx, sealed, status) })
	}
	if options.WithEngine {
		w.add(engineFile, func(file io.Writer) error {
			return copyEngine(file, from.Workspace.Dir, sealed.Manifest.Engine.Executable)
		})
	}
	return key.Public, w.finish(key)
}

func leavesOf(ctx context.Context, from *jobs.Runner, checkpoint audit.Checkpoint) (audit.Leaves, error) {
	_, tree, err := checkpoint.Claim()
	if err != nil {
		return nil, err
	}
	leaves, err := from.Store.Leaves(ctx, tree.N)
	if err == nil && leaves.TreeAt(tree.N) != tree {
		return nil, audit.Damaged("the log's tree does not follow from its records' hashes; see 'regcap verify'")
	}
	return leaves, err
}

// writer does nothing more after its first error.
type writer struct {
	zip  *zip.Writer
	at   time.Time
	sums bytes.Buffer
	err  error
}

func newWriter(out io.Writer, at time.Time) *writer {
	w := &writer{zip: zip.NewWriter(out), at: at}
	w.zip.RegisterCompressor(zip.Deflate, func(file io.Writer) (io.WriteCloser, error) { return flate.NewWriter(file, flate.DefaultCompression) })
	return w
}

func (w *writer) add(name string, fill func(io.Writer) error) {
	if w.err != nil {
		return
	}
	entry := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: w.at}
	entry.SetMode(0o644)
	var file io.Writer
	if file, w.err = w.zip.CreateHeader(entry); w.err == nil {
		hash := sha256.New()
		w.err = fill(io.MultiWriter(file, hash))
		fmt.Fprintf(&w.sums, "%x  %s\n", hash.Sum(nil), name)
	}
}

func (w *writer) addBytes(name string, get func() ([]byte, error)) {
	w.add(name, func(file io.Writer) error {
		content, err := get()
		if err == nil {
			_, err = file.Write(content)
		}
		return err
	})
}

func (w *writer) addText(name, text string) {
	w.addBytes(name, func() ([]byte, error) { return []byte(text), nil })
}

func (w *writer) addPages(sealed *audit.Sealed, status *audit.Status, key audit.PublicKey, evidence audit.Evidence) {
	w.add(readmeFile, func(file io.Writer) error {
		page, err := template.New(readmeFile).Parse(readme)
		if err != nil {
			return err
		}
		return page.Execute(file, struct {
			Run      audit.RunID
			State    audit.State
			Manifest snapshot.Digest
			Key      string
			Engine   snapshot.Engine
		}{sealed.Manifest.Run, status.State, sealed.Digest, key.Fingerprint(), sealed.Manifest.Engine})
	})
	w.add(figuresFile, func(file io.Writer) error {
		return console.WriteJSON(file, console.NewDocument(sealed.Manifest.Run.String(), sealed.Results, wording.English()))
	})
	w.add(logFile, func(file io.Writer) error { return console.WriteJSON(file, evidence) })
	w.addText(keyFile, string(key)+"\n")
}

func (w *writer) addSealed(ctx context.Context, sealed *audit.Sealed) {
	blobs := sealed.Snapshot.Blobs
	for _, file := range blobFiles(sealed) {
		w.addBytes(file.Name, func() ([]byte, error) { return blobs.Blob(ctx, file.Digest) })
	}
	for _, file := range textFiles(sealed) {
		w.addText(file.name, file.content)
	}
	for _, set := range sealed.Snapshot.Inputs.Sets {
		w.add(setFile(set), func(file io.Writer) error { return writeSet(ctx, file, set, blobs) })
	}
}

func writeSet(ctx context.Context, file io.Writer, set snapshot.Set, blobs snapshot.Blobs) error {
	write := func(chunk []byte) error {
		escaped, err := escapeChunk(chunk)
		if err == nil {
			_, err = file.Write(escaped)
		}
		return err
	}
	if err := write(header(set)); err != nil {
		return err
	}
	for _, chunk := range set.Chunks {
		content, err := blobs.Blob(ctx, chunk.Digest)
		if err == nil {
			err = write(content)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func copyEngine(file io.Writer, workspace string, executable snapshot.Digest) error {
	path := audit.EnginePath(workspace, executable)
	digest, err := safefile.Copy(file, path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fault.Fault{Place: fault.Place{File: path}, Cause: "the executable that sealed this run is not kept here", Remedy: "restore it, or leave out --with-engine"}
	case err == nil && digest != executable:
		return audit.Damaged("%s is not the executable that sealed the run", path)
	}
	return err
}

func (w *writer) finish(key *audit.Key) error {
	sums := w.sums.String()
	signature, err := key.Sign(signedText([]byte(sums)))
	if err != nil {
		return err
	}
	w.addText(sumsFile, sums)
	w.addText(signatureFile, signature)
	if w.err != nil {
		return w.err
	}
	return w.zip.Close()
}
