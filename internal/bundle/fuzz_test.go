package bundle

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"testing"

	"golang.org/x/mod/sumdb/tlog"

	"regcap/internal/audit"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/jobs"
)

// small is the bundle of a made-up run of one row, whose log is its key and its seal.
func small(t testing.TB) (files, *audit.Key) {
	store := storetest.Place{Dir: t.TempDir()}.Open(t)
	seal := storetest.Seal(t, store, storetest.Run{Name: "bank/2025-12/1", Filed: "1.00", Blocking: []string{"gap"}})
	var content bytes.Buffer
	_, err := Write(t.Context(), &content, &jobs.Runner{Store: store}, seal.Run, Options{})
	must(t, err)
	key, err := store.Key(t.Context())
	must(t, err)
	return unzip(t, content.Bytes()), key
}

// resealed is a small bundle with one file changed by the key's holder, who
// mends every digest, proof and signature above it.
func (f files) resealed(t testing.TB, key *audit.Key, name string, content []byte) files {
	changed := f.with(name, content)
	follow := func(text []byte, part string) []byte {
		return bytes.ReplaceAll(text, []byte(snapshot.DigestOf(f[part])), []byte(snapshot.DigestOf(changed[part])))
	}
	changed[manifestFile] = follow(changed[manifestFile], name)
	var log audit.Evidence
	if json.Unmarshal(follow(follow(changed[logFile], name), manifestFile), &log) != nil || len(log.Records) != 2 {
		return changed.mended(key)
	}
	leaves := audit.Leaves{tlog.RecordHash([]byte(log.Records[0].Record)), tlog.RecordHash([]byte(log.Records[1].Record))}
	log.Records[0].Proof, log.Records[1].Proof = tlog.RecordProof{leaves[1]}, tlog.RecordProof{leaves[0]}
	var err error
	log.Checkpoint, err = key.SignCheckpoint(audit.Keys{{Record: audit.Record{Key: &audit.KeyChange{Public: key.Public}}}}.Origin(), leaves.TreeAt(2))
	must(t, err)
	changed[logFile], err = json.Marshal(log)
	must(t, err)
	changed[leavesFile] = []byte(encodeLeaves(leaves))
	return changed.mended(key)
}

// The fuzzer's forgeries must get past the signatures, or it tests nothing behind them.
func TestOnlyAKeptCheckpointShowsAResealedRun(t *testing.T) {
	genuine, key := small(t)
	var log audit.Evidence
	must(t, json.Unmarshal(genuine[logFile], &log))
	forged := genuine.resealed(t, key, audit.ReportPDF, []byte("another report")).zip(t)
	must(t, open(t, forged, audit.Expected{Key: key.Public}).Report.Err())
	fails(t, "a resealed run", forged, audit.Expected{Checkpoint: log.Checkpoint}, "rewritten")
}

// FuzzRead splices bytes into one file of a bundle that is then sealed again, or
// into the zip itself. A splice is short, which keeps the fuzzer's minimising short.
//
// go test -fuzz counts the branches of every package linked, which costs ten times
// the reading itself. To count only the reader's:
//
//	go test -c -gcflags=-d=libfuzzer ./internal/bundle ./internal/audit ./internal/snapshot -o /tmp/fuzz/
//	/tmp/fuzz/bundle.test -test.run - -test.fuzz FuzzRead -test.fuzzcachedir /tmp/fuzz/corpus -test.fuzzminimizetime 0
func FuzzRead(f *testing.F) {
	genuine, key := small(f)
	names, whole := slices.Sorted(maps.Keys(genuine)), genuine.zip(f)
	for which := range len(names) + 1 {
		f.Add(uint8(which), uint16(40), uint8(1), []byte("9"))
		f.Add(uint8(which), uint16(0), uint8(0), []byte(" "))
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint16, cut uint8, inserted []byte) {
		splice := func(content []byte) []byte {
			from := int(at) % (len(content) + 1)
			return slices.Concat(content[:from], inserted, content[min(from+int(cut), len(content)):])
		}
		if i := int(which) % (len(names) + 1); i < len(names) {
			b := open(t, genuine.resealed(t, key, names[i], splice(genuine[names[i]])).zip(t), audit.Expected{})
			if (b.Report.Err() == nil) != (b.Sealed != nil) {
				t.Fatalf("report %+v", b.Report)
			}
			return
		}
		if b := open(t, splice(whole), audit.Expected{}); b.Report.Err() == nil {
			for _, name := range names {
				if content, err := b.archive.read(name); err != nil || !bytes.Equal(content, genuine[name]) {
					t.Fatalf("another %s passed", name)
				}
			}
		}
	})
}
