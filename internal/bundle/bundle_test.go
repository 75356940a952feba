package bundle

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/signoff"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/jobs"
	"regcap/models"
)

type files map[string][]byte

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// made is the bundle of an approved run, signed by the installation's second key.
func made(t testing.TB, options Options) (*jobs.Runner, []byte) {
	ctx, runner := t.Context(), storetest.Place{Dir: t.TempDir()}.Workspace(t)
	user := audit.User{Name: "someone", Grants: []audit.Grant{{Role: audit.RoleAuditor}}}
	must(t, signoff.New(runner.Store).AddUser(ctx, signoff.Shell("test"), user, "a long test phrase"))
	outcome, err := runner.Run(ctx, "bank", calendar.MonthOf(2025, 12), jobs.Options{})
	must(t, err)
	storetest.Approve(t, runner.Store, outcome.Run.ID)
	must(t, runner.Store.RotateKey(ctx, "", false))
	var content bytes.Buffer
	_, err = Write(ctx, &content, runner, outcome.Run.ID, options)
	must(t, err)
	return runner, content.Bytes()
}

func unzip(t testing.TB, content []byte) files {
	reader, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	must(t, err)
	held := files{}
	for _, file := range reader.File {
		held[file.Name], err = fs.ReadFile(reader, file.Name)
		must(t, err)
	}
	return held
}

func (f files) zip(t testing.TB, extra ...*zip.FileHeader) []byte {
	var content bytes.Buffer
	writer := zip.NewWriter(&content)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		file, err := writer.CreateHeader(&zip.FileHeader{Name: name})
		must(t, err)
		_, err = file.Write(f[name])
		must(t, err)
	}
	for _, header := range extra {
		_, err := writer.CreateRaw(header)
		must(t, err)
	}
	must(t, writer.Close())
	return content.Bytes()
}

// with changes a file, or with no content removes it.
func (f files) with(name string, content []byte) files {
	changed := maps.Clone(f)
	if changed[name] = content; content == nil {
		delete(changed, name)
	}
	return changed
}

// mended has sums that fit its files, and signs them if it is given the key.
func (f files) mended(key *audit.Key) files {
	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if name != sumsFile && name != signatureFile {
			sums = fmt.Appendf(sums, "%s  %s\n", snapshot.DigestOf(f[name]), name)
		}
	}
	if f = f.with(sumsFile, sums); key != nil {
		signature, _ := key.Sign(signedText(sums))
		f[signatureFile] = []byte(signature)
	}
	return f
}

func open(t testing.TB, content []byte, expected audit.Expected) *Bundle {
	t.Helper()
	b, err := read(t.Context(), bytes.NewReader(content), int64(len(content)), expected)
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	return b
}

func fails(t *testing.T, what string, content []byte, expected audit.Expected, want string) {
	t.Helper()
	if b := open(t, content, expected); b.Sealed != nil || !strings.Contains(fmt.Sprint(b.Report.Err()), want) {
		t.Errorf("%s: got %v, want %q", what, b.Report.Err(), want)
	}
}

func TestABundleReproducesAlone(t *testing.T) {
	runner, content := made(t, Options{WithEngine: true})
	keys, _ := runner.Store.Keys(t.Context())
	_, status, _ := runner.Load(t.Context(), storetest.ID(t, "bank/2025-12"))
	receipt, err := runner.Store.Receipt(t.Context(), status.Of(audit.KindApprove)[0])
	must(t, err)
	must(t, runner.Close())
	b := open(t, content, audit.Expected{Key: keys[0].Key.Public, Checkpoint: receipt.Checkpoint})
	must(t, b.Report.Err())
	if b.Status.State != audit.Approved || b.Report.Key != keys.Current() || len(b.Report.Cautions) > 0 || b.archive.files[engineFile] == nil {
		t.Errorf("state %s, report %+v", b.Status.State, b.Report)
	}
	if comparison, err := jobs.Reproduce(t.Context(), b.Sealed); err != nil || comparison.Verdict() != audit.Identical {
		t.Errorf("%+v, %v", comparison, err)
	}
}

func TestEveryChangeFails(t *testing.T) {
	runner, content := made(t, Options{})
	key, err := runner.Store.Key(t.Context())
	must(t, err)
	genuine, none := unzip(t, content), audit.Expected{}
	must(t, open(t, genuine.mended(key).zip(t, &zip.FileHeader{Name: "inputs/"}, &zip.FileHeader{Name: "./"}), none).Report.Err())
	for name, held := range genuine {
		if bytes.Contains(held, []byte("argon2")) || bytes.Contains(held, []byte("PRIVATE+KEY")) {
			t.Errorf("%s holds a secret", name)
		}
		changed := genuine.with(name, append(slices.Clone(held), 'x'))
		fails(t, name+" changed", changed.zip(t), none, name)
		fails(t, name+" removed", genuine.with(name, nil).zip(t), none, name)
		if name == sumsFile || name == signatureFile {
			continue
		}
		fails(t, name+" changed, with mended sums", changed.mended(nil).zip(t), none, "verification failed")
		if name != readmeFile && name != audit.ApprovedCopy {
			fails(t, name+" changed by the key's holder", changed.mended(key).zip(t), none, name)
		}
	}
	replace := func(name, old, new string) []byte {
		return genuine.with(name, bytes.Replace(genuine[name], []byte(old), []byte(new), 1)).mended(key).zip(t)
	}
	fails(t, "a row", replace("inputs/ledger.csv", "200500", "200501"), none, "rows of ledger 2024-01")
	fails(t, "an escape", replace("inputs/ledger.csv", "'=SUM", "=SUM"), none, "rows of ledger 2023-01")
	fails(t, "a figure", replace(figuresFile, "30000.00", "20000.00"), none, figuresFile)
	fails(t, "a finding", replace(figuresFile, `"note"`, `"warning"`), none, figuresFile)
	fails(t, "a text", replace(figuresFile, `"value": "`, `"value": 0, "was": "`), none, figuresFile)
	fails(t, "another report, approved", replace(audit.ApprovedCopy, "%PDF-1.3", "%PDF-1.4"), none, audit.ApprovedCopy)
	must(t, open(t, replace(figuresFile, `"figures": {`, `"of_a_later_release": 1, "figures": {`), none).Report.Err())
	fails(t, "a later format", genuine.with(signatureFile, []byte("regcap bundle 2\n")).zip(t), none, "use a newer regcap")
	fails(t, "a folder on top", files{"open/" + sumsFile: genuine[sumsFile]}.zip(t), none, "no folder on top")
	fails(t, "an approver", replace(logFile, "approver", "somebody"), none, "not in the signed log")
	added := genuine.with("notes.txt", []byte("x"))
	fails(t, "an added file", added.zip(t), none, "notes.txt was added")
	fails(t, "an added and signed file", added.mended(key).zip(t), none, "notes.txt was added")
	fails(t, "another engine", genuine.with(engineFile, []byte("x")).mended(key).zip(t), none, engineFile)
	other, _ := audit.GenerateKey()
	expected, _ := audit.ParsePublicKey(other)
	fails(t, "another key", content, audit.Expected{Key: expected}, "not the expected key")
	fails(t, "half a file", content[:len(content)/2], none, "not a whole zip")

	link := &zip.FileHeader{Name: "link"}
	link.SetMode(fs.ModeSymlink)
	for want, header := range map[string]*zip.FileHeader{
		`"../up"`: {Name: "../up"}, `"/root"`: {Name: "/root"}, `"a\\b"`: {Name: `a\b`}, `"a\nb"`: {Name: "a\nb"},
		"report.pdf twice": {Name: audit.ReportPDF}, "not a plain file": link, "past the limit": {Name: "large", UncompressedSize64: 1 << 40},
	} {
		fails(t, header.Name, genuine.zip(t, header), none, want)
	}
}

func TestABundleIsHeldToAnyEarlierCheckpoint(t *testing.T) {
	ctx, place := t.Context(), storetest.Place{Dir: t.TempDir()}
	store := place.Open(t)
	_, err := store.Backup(ctx, filepath.Join(place.Dir, "fork.db"))
	must(t, err)
	fork := storetest.Place{Dir: place.Dir, URL: "sqlite:fork.db"}.Open(t)
	seal := func(store *models.Store, name, filed string) audit.Expected {
		storetest.Seal(t, store, storetest.Run{Name: name, Filed: filed})
		evidence, err := store.Prove(ctx)
		must(t, err)
		return audit.Expected{Checkpoint: evidence.Checkpoint}
	}
	earlier, forked := seal(store, "other/2025-12/1", "1"), seal(fork, "other/2025-12/1", "2")
	seal(store, "bank/2025-12/1", "3")
	var content bytes.Buffer
	_, err = Write(ctx, &content, &jobs.Runner{Store: store}, storetest.ID(t, "bank/2025-12"), Options{})
	must(t, err)
	must(t, open(t, content.Bytes(), earlier).Report.Err())
	fails(t, "another history", content.Bytes(), forked, "rewritten")
	fails(t, "a later checkpoint", content.Bytes(), seal(store, "bank/2025-12/2", "4"), "fewer")
}

func FuzzRowsAreEscapedReversibly(f *testing.F) {
	for _, cell := range []string{"", "-1.5", "-1+1", "'", "''=", "=1,2", "@x", "a\r=b", "\"", "a\r\nb", "\t=1"} {
		f.Add(cell, "plain")
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		chunk := snapshot.EncodeChunk([][]string{{a, b}, {b, a}})
		escaped, err := escapeChunk(chunk)
		must(t, err)
		if back, err := readChunk(bufio.NewReaderSize(bytes.NewReader(escaped), 16), 2); err != nil || !bytes.Equal(back, chunk) {
			t.Fatalf("%q came back as %q, %v", chunk, back, err)
		}
		rows, err := csv.NewReader(bytes.NewReader(escaped)).ReadAll()
		must(t, err)
		if cell := rows[0][0]; len(rows) != 2 || cell != "" && strings.ContainsAny(cell[:1], "=+@\t\r") {
			t.Fatalf("a spreadsheet would read %q", rows)
		}
	})
}
