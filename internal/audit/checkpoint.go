package audit

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/fault"
)

// Checkpoint is a signed note of three lines: the log's origin, its number of
// records, and the tree's hash in base 64.
type Checkpoint string

// SignCheckpoint commits the key to a tree.
func (k *Key) SignCheckpoint(origin string, tree tlog.Tree) (Checkpoint, error) {
	signed, err := k.Sign(fmt.Sprintf("%s\n%d\n%s\n", origin, tree.N, tree.Hash))
	return Checkpoint(signed), err
}

// Claim is what the checkpoint says, with its signature not yet checked.
func (c Checkpoint) Claim() (origin string, tree tlog.Tree, err error) {
	bad := fault.New("this is not a checkpoint", "use the output of 'regcap checkpoint', or an approver's receipt")
	lines := strings.SplitN(string(c), "\n", 5)
	if len(lines) < 5 || lines[3] != "" {
		return "", tree, bad
	}
	if tree.N, err = strconv.ParseInt(lines[1], 10, 48); err != nil || tree.N < 1 {
		return "", tree, bad
	}
	if tree.Hash, err = tlog.ParseHash(lines[2]); err != nil {
		return "", tree, bad
	}
	return lines[0], tree, nil
}

// Open returns the tree of a checkpoint that this log's key of the time signed.
func (keys Keys) Open(c Checkpoint) (tlog.Tree, error) {
	origin, tree, err := c.Claim()
	if err != nil {
		return tree, Damaged("the checkpoint cannot be read")
	}
	if origin != keys.Origin() {
		return tree, Damaged("the checkpoint is of the log %.60q, and this log is %q: it is another installation's, or the history was replaced", origin, keys.Origin())
	}
	if _, err := keys.At(tree.N).Open(string(c)); err != nil {
		return tree, Damaged("the signature on the checkpoint of %d records is not that of the log's key", tree.N)
	}
	return tree, nil
}

// Proved is a record with the proof that a tree holds it.
type Proved struct {
	Index  int64            `json:"index"`
	Record string           `json:"record"`
	Proof  tlog.RecordProof `json:"proof"`
}

// Check returns the entry if the tree holds it.
func (p Proved) Check(tree tlog.Tree) (Entry, error) {
	if tlog.CheckRecord(p.Proof, tree.N, tree.Hash, p.Index, tlog.RecordHash([]byte(p.Record))) != nil {
		return Entry{}, Damaged("record %d is not in the signed log", p.Index)
	}
	return ParseEntry(p.Index, p.Record)
}

// Evidence is some records, proved against one signed checkpoint. An approver's
// receipt and a bundle's log both have this form.
type Evidence struct {
	Checkpoint Checkpoint `json:"checkpoint"`
	Records    []Proved   `json:"records"`
}

// ParseCheckpoint reads a kept checkpoint, or takes it out of a receipt. It
// undoes what mail and editors do to the ends of lines.
func ParseCheckpoint(content []byte) (Checkpoint, error) {
	text := strings.TrimPrefix(string(content), "\ufeff")
	var receipt Evidence
	if json.Unmarshal([]byte(text), &receipt) == nil {
		text = string(receipt.Checkpoint)
	}
	c := Checkpoint(strings.TrimSpace(strings.ReplaceAll(text, "\r\n", "\n")) + "\n")
	_, _, err := c.Claim()
	return c, err
}

// Expected is what a verifier kept outside the thing that it verifies.
type Expected struct {
	Checkpoint Checkpoint
	Key        PublicKey
}

// Leaves are the hashes of a log's records, in order. They give the tree at
// every size, and tell nothing of what the records say.
type Leaves []tlog.Hash

// TreeAt is the tree of the first leaves, of which there must be one at least.
func (l Leaves) TreeAt(size int64) tlog.Tree {
	if size == 1 {
		return tlog.Tree{N: 1, Hash: l[0]}
	}
	left := int64(1) << (bits.Len64(uint64(size-1)) - 1)
	return tlog.Tree{N: size, Hash: tlog.NodeHash(l.TreeAt(left).Hash, l[left:].TreeAt(size-left).Hash)}
}

// Hold confirms that a log of so many records is, or goes on from, the one that
// a checkpoint was signed for. treeAt gives the log's tree at any smaller size.
func (keys Keys) Hold(c Checkpoint, size int64, treeAt func(int64) tlog.Tree) error {
	if origin, claimed, err := c.Claim(); err == nil && origin == keys.Origin() && claimed.N > size {
		return Damaged("the log has %d records, fewer than the checkpoint's %d: it was rolled back, or copied before the checkpoint was signed", size, claimed.N)
	}
	tree, err := keys.Open(c)
	if err == nil && treeAt(tree.N) != tree {
		return Damaged("the first %d records are not those that were signed: the history was rewritten, or rolled back and continued", tree.N)
	}
	return err
}
