package models

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
)

// Verify replays the log and compares everything else with it: the tree, the
// signatures, the index of runs, the passwords, every blob, and the files under
// out/ and engines/. Damage is in the report; the error is the surroundings'.
func (s *Store) Verify(ctx context.Context, expected audit.Expected) (*audit.Report, error) {
	return s.verify(ctx, expected, s.dir)
}

// verify leaves the workspace's files aside if dir is empty.
func (s *Store) verify(ctx context.Context, expected audit.Expected, dir string) (*audit.Report, error) {
	v := &verifier{dir: dir, runs: map[audit.RunID]*audit.Status{}, users: map[string]audit.User{}}
	err := s.view(ctx, func(r reader) error {
		v.reader = reader{r.db.WithContext(ctx)}
		if !s.IsPostgres() {
			if err := v.checkPages(); err != nil {
				return err
			}
		}
		if err := v.checkLog(); err != nil {
			return err
		}
		if err := v.checkSignatures(expected); err != nil {
			return err
		}
		if err := v.checkIndex(); err != nil {
			return err
		}
		if err := v.checkPasswords(); err != nil {
			return err
		}
		return v.checkContent(ctx)
	})
	if isCorrupt(err) || isMisshapen(err) {
		v.report.Found("the store %s is damaged: %v", s.place, err)
		err = nil
	}
	return &v.report, err
}

// verifier holds what follows from the records read so far.
type verifier struct {
	reader
	dir       string
	report    audit.Report
	tree      memoryTree
	keys      audit.Keys
	runs      map[audit.RunID]*audit.Status
	sealed    []*audit.Status
	users     map[string]audit.User
	approvals []audit.Entry
}

// memoryTree is the tree that the records give, whatever hashes are stored.
type memoryTree []tlog.Hash

func (t memoryTree) ReadHashes(indexes []int64) ([]tlog.Hash, error) {
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		hashes[i] = t[index]
	}
	return hashes, nil
}

// checkPages finds damage in SQLite's own indexes, through which a run's records
// are read, and which the checks below pass by.
func (v *verifier) checkPages() error {
	var lines []string
	err := v.db.Raw("PRAGMA integrity_check(5)").Scan(&lines).Error
	for _, line := range lines {
		if line != "ok" {
			v.report.Found("the database file is damaged: %s", strings.Join(strings.Fields(line), " "))
		}
	}
	return err
}

func (v *verifier) checkLog() error {
	var hashRows []hashRow
	var records []recordRow
	var heads []headRow
	for _, err := range []error{v.db.Find(&hashRows).Error, v.db.Order("idx").Find(&records).Error, v.db.Find(&heads).Error} {
		if err != nil {
			return err
		}
	}
	stored := make(map[int64][]byte, len(hashRows))
	for _, row := range hashRows {
		stored[row.Idx] = row.Hash
	}
	var next int64
	for _, row := range records {
		if row.Idx > next {
			v.report.Found("%s missing from the log", span(next, row.Idx-1))
		} else if row.Idx < 0 {
			v.report.Found("record %d is outside the log", row.Idx)
			continue
		}
		next = row.Idx + 1
		if err := v.checkRecord(row, stored); err != nil {
			return err
		}
	}
	switch {
	case len(heads) != 1:
		v.report.Found("the log's head is missing")
	case heads[0].Size > next:
		v.report.Found("%s missing from the end of the log, by its head's count", span(next, heads[0].Size-1))
	case heads[0].Size < next:
		v.report.Found("the log's head counts %d records, but there are %d", heads[0].Size, next)
	}
	if len(v.report.Damage) == 0 { // a damaged record spoils every node above it
		v.checkNodes(stored)
	}
	return nil
}

func span(first, last int64) string {
	if first == last {
		return fmt.Sprintf("record %d is", first)
	}
	return fmt.Sprintf("records %d to %d are", first, last)
}

func (v *verifier) checkRecord(row recordRow, stored map[int64][]byte) error {
	leaf := tlog.RecordHash([]byte(row.Body))
	hashes, err := tlog.StoredHashesForRecordHash(int64(v.report.Records), leaf, v.tree)
	if err != nil {
		return err
	}
	v.tree = append(v.tree, hashes...)
	v.report.Records++
	entry, err := audit.ParseEntry(row.Idx, row.Body)
	if err != nil {
		return v.report.Absorb(err)
	}
	if !bytes.Equal(stored[tlog.StoredHashIndex(0, row.Idx)], leaf[:]) {
		v.report.Found("%s does not have its stored hash: one of the two was changed", entry.Describe())
	}
	if row.Kind != string(entry.Kind) || row.Subject != entry.Subject() {
		v.report.Found("%s is indexed as %.40q %.80q", entry.Describe(), row.Kind, row.Subject)
	}
	v.replay(entry)
	return nil
}

func (v *verifier) checkNodes(stored map[int64][]byte) {
	for index, hash := range v.tree {
		if !bytes.Equal(stored[int64(index)], hash[:]) {
			v.report.Found("hash %d of the log's tree is missing or does not follow from the records", index)
		}
		delete(stored, int64(index))
	}
	for _, index := range slices.Sorted(maps.Keys(stored)) {
		v.report.Found("hash %d of the log's tree belongs to no record: records were removed from the end", index)
	}
}

func (v *verifier) replay(e audit.Entry) {
	status := v.runs[e.Run]
	switch e.Kind {
	case audit.KindKey:
		v.keys = append(v.keys, e)
	case audit.KindUser:
		v.users[e.User.Name] = *e.User
	case audit.KindFailure, audit.KindToken:
	case audit.KindSeal:
		previous := e.Run
		previous.Number--
		if status != nil || previous.Number > 0 && v.runs[previous] == nil {
			v.report.Found("%s is out of its period's sequence", e.Describe())
		}
		if status == nil {
			v.runs[e.Run] = &audit.Status{State: audit.Draft, Sealed: e}
			v.sealed = append(v.sealed, v.runs[e.Run])
			v.report.Runs++
		}
	default:
		if e.Kind == audit.KindApprove {
			v.approvals = append(v.approvals, e)
		}
		if !v.users[e.By].Holds(e.Kind.Role(), e.Run.Entity, e.At) {
			v.report.Found("%s is by %.80q, who did not have the role %s then", e.Describe(), e.By, e.Kind.Role())
		}
		if status == nil {
			v.report.Found("%s is of a run that has no seal", e.Describe())
		} else if err := status.Apply(e); err != nil {
			v.report.Found("%s breaks the rules of sign-off: %v", e.Describe(), err)
		}
	}
}

func (v *verifier) checkSignatures(expected audit.Expected) error {
	if !v.report.CheckKeys(v.keys, expected.Key) {
		return nil
	}
	var rows []checkpointRow
	if err := v.db.Order("size").Find(&rows).Error; err != nil {
		return err
	}
	signed := map[int64]bool{}
	for _, row := range rows {
		checkpoint := audit.Checkpoint(row.Note)
		if err := v.checkCheckpoint(checkpoint); err != nil {
			v.report.Found("the checkpoint stored for record %d: %v", row.Size-1, err)
		} else if _, tree, _ := checkpoint.Claim(); tree.N != row.Size {
			v.report.Found("the checkpoint stored for record %d is that of record %d", row.Size-1, tree.N-1)
		}
		signed[row.Size-1] = true
	}
	for _, approval := range v.approvals {
		if !signed[approval.Index] {
			v.report.Found("%s has no signed checkpoint", approval.Describe())
		}
	}
	if expected.Checkpoint != "" {
		if err := v.checkCheckpoint(expected.Checkpoint); err != nil {
			v.report.Found("the kept checkpoint: %v", err)
		}
	}
	return nil
}

func (v *verifier) checkCheckpoint(c audit.Checkpoint) error {
	return v.keys.Hold(c, int64(v.report.Records), func(size int64) tlog.Tree {
		hash, _ := tlog.TreeHash(size, v.tree) // reading from memory cannot fail
		return tlog.Tree{N: size, Hash: hash}
	})
}

func (v *verifier) checkIndex() error {
	var rows []runRow
	if err := v.db.Find(&rows).Error; err != nil {
		return err
	}
	indexed := make(map[string]runRow, len(rows))
	for _, row := range rows {
		indexed[row.name()] = row
	}
	for _, status := range v.sealed {
		want := rowOf(status)
		switch row, found := indexed[want.name()]; {
		case !found:
			v.report.Found("the index has no row for %s", want.name())
		case row.State != want.State:
			v.report.Found("the index row of %s says %.20q, but the log says %q", want.name(), row.State, want.State)
		case row != want:
			v.report.Found("the index row of %s disagrees with %s", want.name(), status.Sealed.Describe())
		}
		delete(indexed, want.name())
	}
	for _, name := range slices.Sorted(maps.Keys(indexed)) {
		v.report.Found("the index has a row for %.100q, which the log does not have", name)
	}
	return nil
}

func (v *verifier) checkPasswords() error {
	var rows []passwordRow
	if err := v.db.Order("name").Find(&rows).Error; err != nil {
		return err
	}
	held := map[string]bool{}
	for _, row := range rows {
		held[row.Name] = true
		if snapshot.DigestOf([]byte(row.Hash)) != v.users[row.Name].Password {
			v.report.Found("the password of %.80q is not the one in the log", row.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.users)) {
		if v.users[name].Password != "" && !held[name] {
			v.report.Found("the password of %q is missing", name)
		}
	}
	return nil
}
