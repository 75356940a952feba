// Package bundle writes a run as one zip that an auditor can verify and
// reproduce with nothing else, and reads such a zip as untrusted input.
package bundle

import (
	"fmt"
	"strings"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
)

// The files that are not sealed blobs.
const (
	sumsFile      = "SHA256SUMS"
	signatureFile = "SHA256SUMS.sig"
	readmeFile    = "README.txt"
	logFile       = "log.json"
	leavesFile    = "log.hashes"
	keyFile       = "key.pub"
	figuresFile   = "figures.json"
	modelFile     = "model.toml"
	rulesFile     = "rules.toml"
	engineFile    = "engine/regcap"
)

const manifestFile = "manifest.json"

// blobFiles names the run's blobs that are stored as they are: all but the rows.
func blobFiles(sealed *audit.Sealed) []snapshot.File {
	m := sealed.Manifest
	files := []snapshot.File{
		{Name: manifestFile, Digest: sealed.Digest},
		{Name: "sealed/inputs.json", Digest: m.Inputs},
		{Name: "sealed/context.json", Digest: m.Context},
		{Name: "sealed/results.json", Digest: m.Results},
	}
	for _, document := range m.Documents {
		files = append(files, snapshot.File{Name: plainName(document.Name), Digest: document.Digest})
	}
	for _, template := range sealed.Snapshot.Inputs.Templates {
		name := "templates"
		for part := range strings.SplitSeq(template.Name, "/") {
			name += "/" + plainName(part)
		}
		files = append(files, snapshot.File{Name: name, Digest: template.Digest})
	}
	for _, digest := range (&snapshot.Snapshot{Context: sealed.Snapshot.Context}).Digests() {
		files = append(files, snapshot.File{Name: "sealed/places/" + string(digest), Digest: digest})
	}
	return files
}

// textFiles are parts of the snapshot, set out for people to read.
func textFiles(sealed *audit.Sealed) []textFile {
	files := []textFile{{modelFile, sealed.Snapshot.Context.ModelFile}}
	if rules := sealed.Snapshot.Inputs.Rules; rules != "" {
		files = append(files, textFile{rulesFile, rules})
	}
	return files
}

type textFile struct {
	name, content string
}

func setFile(set snapshot.Set) string { return "inputs/" + plainName(set.Name) + ".csv" }

const plainCharacters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"

// plainName percent-encodes a user's name for any file system and for sha256sum.
func plainName(name string) string {
	var plain strings.Builder
	for _, c := range []byte(name) {
		if strings.IndexByte(plainCharacters, c) >= 0 {
			plain.WriteByte(c)
		} else {
			fmt.Fprintf(&plain, "%%%02X", c)
		}
	}
	return plain.String()
}

// format goes up if a bundle gains a file, since an added file fails. Every
// earlier format must still be read.
const format = 1

const formatLine = "regcap bundle %d\n"

// signedText is what the key signs, and so every file that the sums list.
func signedText(sums []byte) string {
	return fmt.Sprintf(formatLine+"%s\n", format, snapshot.DigestOf(sums))
}

func encodeLeaves(leaves audit.Leaves) string {
	var text strings.Builder
	for _, leaf := range leaves {
		text.WriteString(leaf.String() + "\n")
	}
	return text.String()
}

// decodeLeaves returns those of the tree, or none.
func decodeLeaves(content []byte, tree tlog.Tree) audit.Leaves {
	var leaves audit.Leaves
	for line := range strings.Lines(string(content)) {
		leaf, err := tlog.ParseHash(strings.TrimSuffix(line, "\n"))
		if err != nil {
			return nil
		}
		leaves = append(leaves, leaf)
	}
	if int64(len(leaves)) != tree.N || leaves.TreeAt(tree.N) != tree {
		return nil
	}
	return leaves
}
