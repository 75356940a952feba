package bundle

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
)

// The limits on a bundle. The zip reader holds each file to its declared size.
const (
	mostFiles   = 100_000
	longestName = 512
	// largestFile bounds what is read into memory: all but rows and the engine.
	largestFile  = 256 << 20
	largestChunk = 1 << 30
	largestTotal = 64 << 30
	// A bundle may expand to freeExpansion, and mostExpansion times its size more.
	freeExpansion = 256 << 20
	mostExpansion = 200
)

// archive is a zip whose names and sizes are within the limits. Nothing in it
// is ever written to disk under its own name.
type archive struct {
	files map[string]*zip.File
	// sums are what SHA256SUMS lists.
	sums map[string]snapshot.Digest
}

func openArchive(content io.ReaderAt, size int64) (*archive, error) {
	reader, err := zip.NewReader(content, size)
	if err != nil {
		return nil, audit.Damaged("it is not a whole zip file: %v", err)
	}
	if len(reader.File) > mostFiles {
		return nil, audit.Damaged("it holds more than the limit of %d files", mostFiles)
	}
	a := &archive{files: map[string]*zip.File{}, sums: map[string]snapshot.Digest{}}
	limit := uint64(min(freeExpansion+mostExpansion*size, largestTotal))
	room := limit
	for _, file := range reader.File {
		name, isFolder := strings.CutSuffix(strings.TrimPrefix(file.Name, "./"), "/")
		switch {
		case file.Name == "./" && file.UncompressedSize64 == 0:
			continue
		case !isPlainPath(name):
			return nil, audit.Damaged("it holds the path %.100q, which no bundle has", file.Name)
		case file.UncompressedSize64 > room:
			return nil, audit.Damaged("with %s it expands past the limit of %d bytes for a bundle of its size", name, limit)
		case isFolder && file.UncompressedSize64 == 0: // other tools add these when they zip it again
			continue
		case isFolder || !file.Mode().IsRegular():
			return nil, audit.Damaged("%s is not a plain file", name)
		case a.files[name] != nil:
			return nil, audit.Damaged("it holds %s twice", name)
		}
		room -= file.UncompressedSize64
		a.files[name] = file
	}
	return a, nil
}

func isPlainPath(name string) bool {
	return len(name) <= longestName && name != "." && fs.ValidPath(name) && strings.Trim(name, plainCharacters+"%/") == ""
}

func (a *archive) open(name string) (io.ReadCloser, error) {
	file := a.files[name]
	if file == nil {
		return nil, audit.Damaged("%s is missing", name)
	}
	content, err := file.Open()
	return content, unreadable(name, err)
}

func unreadable(name string, err error) error {
	if err == nil {
		return nil
	}
	return audit.Damaged("%s cannot be read: %v", name, err)
}

func (a *archive) read(name string) ([]byte, error) {
	file, err := a.open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if a.files[name].UncompressedSize64 > largestFile {
		return nil, audit.Damaged("%s is larger than the limit of %d bytes", name, largestFile)
	}
	content, err := io.ReadAll(file)
	return content, unreadable(name, err)
}

func (a *archive) digest(name string) (snapshot.Digest, error) {
	file, err := a.open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return snapshot.Digest(hex.EncodeToString(hash.Sum(nil))), unreadable(name, err)
}

// checkSums names each file that was changed, removed or added.
func (a *archive) checkSums(ctx context.Context, report *audit.Report) error {
	for _, name := range slices.Sorted(maps.Keys(a.files)) {
		if a.files[sumsFile] == nil && strings.HasSuffix(name, "/"+sumsFile) {
			return audit.Damaged("it holds %s, and a bundle has no folder on top; zip that folder's content", name)
		}
	}
	sums, err := a.read(sumsFile)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(sums)) {
		text, name, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "  ")
		want := snapshot.Digest(text)
		if !want.Valid() || !isPlainPath(name) || a.sums[name] != "" || len(a.sums) == mostFiles {
			return audit.Damaged("%s has a line that cannot be right: %.140q", sumsFile, line)
		}
		a.sums[name] = want
		if got, err := a.digest(name); err != nil {
			report.Found("%v", err)
		} else if got != want {
			report.Found("%s was changed: it does not have its digest in %s", name, sumsFile)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(a.files)) {
		if a.sums[name] == "" && name != sumsFile && name != signatureFile {
			report.Found("%s was added: %s does not list it", name, sumsFile)
		}
	}
	return nil
}
