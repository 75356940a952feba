package snapshot

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Encode is the one JSON form of the inputs. The order in which data sets and
// templates were gathered does not show in it.
func (in Inputs) Encode() []byte {
	in.Sets = slices.SortedFunc(slices.Values(in.Sets), func(a, b Set) int { return strings.Compare(a.Name, b.Name) })
	in.Templates = slices.SortedFunc(slices.Values(in.Templates), func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	content, _ := json.Marshal(in) // texts, integers and months always encode
	return content
}

// Digest names the inputs: it is the digest of Encode.
func (in Inputs) Digest() Digest { return DigestOf(in.Encode()) }

// DecodeInputs reads what Encode wrote.
func DecodeInputs(content []byte) (Inputs, error) {
	in, err := decodeStrictly(content)
	if err == nil {
		err = checkDigests((&Snapshot{Inputs: in}).Digests())
	}
	if err != nil {
		return Inputs{}, fmt.Errorf("reading a snapshot's inputs: %w", err)
	}
	return in, nil
}

// Encode is the one JSON form of the context.
func (c Context) Encode() ([]byte, error) {
	c.SealedAt = c.SealedAt.UTC()
	return json.Marshal(c)
}

// DecodeContext reads what Encode wrote. It passes over keys that it does not
// know, since a context is only shown.
func DecodeContext(content []byte) (Context, error) {
	var c Context
	err := json.Unmarshal(content, &c)
	if err == nil {
		err = checkDigests((&Snapshot{Context: c}).Digests())
	}
	if err != nil {
		return Context{}, fmt.Errorf("reading a snapshot's context: %w", err)
	}
	return c, nil
}

func decodeStrictly(content []byte) (part Inputs, err error) {
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&part); err != nil {
		return part, err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return part, errors.New("something follows the document")
	}
	return part, nil
}

func checkDigests(digests []Digest) error {
	for _, digest := range digests {
		if !digest.Valid() {
			return fmt.Errorf("%.80q is not a digest", digest)
		}
	}
	return nil
}

// Valid reports whether d has the form of a digest, and so is safe as a file's name.
func (d Digest) Valid() bool {
	return len(d) == 64 && strings.Trim(string(d), "0123456789abcdef") == ""
}

// Digests lists, sorted and once each, every blob that the snapshot refers to:
// templates, chunks and places. Source files and the executable are only named.
func (s *Snapshot) Digests() []Digest {
	var digests []Digest
	for _, template := range s.Inputs.Templates {
		digests = append(digests, template.Digest)
	}
	for _, set := range s.Inputs.Sets {
		for _, chunk := range set.Chunks {
			digests = append(digests, chunk.Digest)
		}
	}
	for _, source := range s.Context.Sources {
		for _, places := range source.Places {
			digests = append(digests, places.Digest)
		}
	}
	slices.Sort(digests)
	return slices.Compact(digests)
}
