package bundle

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/safefile"
	"regcap/internal/signoff"
	"regcap/internal/storetest"
	"regcap/jobs"
	"regcap/models"
)

var freeze = flag.String("freeze", "", "write a made-up store and bundle of this release to this new folder under testdata")

// TestEarlierReleasesFilesStayGood holds each release to what the earlier ones
// wrote. If it fails, mend the code: users' files cannot be made again.
func TestEarlierReleasesFilesStayGood(t *testing.T) {
	if *freeze != "" {
		writeFrozen(t, filepath.Join("testdata", *freeze))
	}
	stores, _ := filepath.Glob("testdata/*/regcap.db")
	if len(stores) == 0 {
		t.Fatal("testdata holds no store")
	}
	for _, store := range stores {
		t.Run(filepath.Dir(store), func(t *testing.T) {
			place := storetest.Place{Dir: t.TempDir()}
			must(t, os.CopyFS(place.Dir, os.DirFS(filepath.Dir(store))))
			checkFrozen(t, place)
		})
	}
}

func checkFrozen(t *testing.T, place storetest.Place) {
	ctx := t.Context()
	content, err := os.ReadFile(filepath.Join(place.Dir, "receipt.json"))
	must(t, err)
	receipt, err := audit.ParseCheckpoint(content)
	must(t, err)
	kept := audit.Expected{Checkpoint: receipt}
	b, err := Open(ctx, filepath.Join(place.Dir, "run.zip"), kept)
	must(t, err)
	defer b.Close()
	must(t, b.Report.Err())
	if comparison, err := jobs.Reproduce(ctx, b.Sealed); err != nil || comparison.Verdict() == audit.Different {
		t.Errorf("%+v, %v", comparison, err)
	}

	archived, err := models.OpenToRead(ctx, place.Dir, "")
	must(t, err)
	storetest.Whole(t, archived)
	must(t, archived.Close())

	// The store goes on: a bundle of the old run, and a new run bridged from it.
	runner := place.Workspace(t)
	must(t, runner.Store.RotateKey(ctx, "", true))
	_, err = signoff.New(runner.Store).SignIn(ctx, "maker", frozenPassword)
	must(t, err)
	_, err = runner.Run(ctx, "bank", calendar.MonthOf(2025, 12), jobs.Options{})
	must(t, err)
	storetest.Whole(t, runner.Store)
	var again bytes.Buffer
	_, err = Write(ctx, &again, runner, b.Sealed.Manifest.Run, Options{})
	must(t, err)
	must(t, open(t, again.Bytes(), kept).Report.Err())
}

const frozenPassword = "a long test phrase"

// writeFrozen keeps no private key. Its log has a record of every kind.
func writeFrozen(t *testing.T, dir string) {
	must(t, os.Mkdir(dir, 0o755))
	ctx, place, shell := t.Context(), storetest.Place{Dir: t.TempDir()}, signoff.Shell("test")
	runner := place.Workspace(t)
	desk := signoff.New(runner.Store)
	for name, role := range map[string]audit.Role{"maker": audit.RolePreparer, "checker": audit.RoleApprover} {
		grant := audit.Grant{Role: role, Entities: []string{"bank"}, From: calendar.MonthOf(2025, 1).First()}
		must(t, desk.AddUser(ctx, shell, audit.User{Name: name, Grants: []audit.Grant{grant}}, frozenPassword))
	}
	_, _, err := desk.IssueToken(ctx, shell, "maker", "", 0)
	must(t, err)
	if _, err := runner.Run(ctx, "bank", calendar.MonthOf(2015, 12), jobs.Options{By: shell}); err == nil {
		t.Fatal("a period with no data was sealed")
	}
	submit := signoff.Step{Kind: audit.KindSubmit, By: "maker", Waivers: []signoff.Waiver{{Code: "unmapped-account", Reason: "closed"}}}
	approve, file := signoff.Step{Kind: audit.KindApprove, By: "checker"}, signoff.Step{Kind: audit.KindFile, By: "maker", Reference: "R-1"}
	reject := signoff.Step{Kind: audit.KindReject, By: "checker", Comment: "too early"}
	ledger := storetest.Ledger + "2025-02-28,suspense,1,\n"
	var status *audit.Status
	for _, steps := range [][]signoff.Step{{submit, reject}, {submit, approve, file}, {submit, approve}} {
		ledger += "2025-03-31,gross_income,600,\n"
		place.Write(t, "ledger.csv", ledger)
		place.Write(t, "accounts.csv", "account,item\ngross_income,gross_income\n")
		place.Write(t, "entities/bank.toml", "name = 'Made-up bank'\ncurrency = 'EUR'\noprisk.approaches = ['bia']\n[data]\nledger.file = 'ledger.csv'\naccounts.file = 'accounts.csv'\n")
		outcome, err := runner.Run(ctx, "bank", calendar.MonthOf(2025, 12), jobs.Options{By: shell})
		must(t, err)
		for _, step := range steps {
			step.Run = outcome.Run.ID
			status, err = desk.Take(ctx, step)
			must(t, err)
		}
	}
	id := status.Sealed.Run
	must(t, runner.Store.RotateKey(ctx, shell, false))
	must(t, runner.Publish(ctx, id))
	var zipped bytes.Buffer
	_, err = Write(ctx, &zipped, runner, id, Options{})
	must(t, err)
	receipt, err := os.ReadFile(filepath.Join(id.Folder(place.Dir), audit.ReceiptFile("checker")))
	must(t, err)
	must(t, safefile.Write(filepath.Join(dir, "run.zip"), zipped.Bytes(), 0o644))
	must(t, safefile.Write(filepath.Join(dir, "receipt.json"), receipt, 0o644))
	_, err = runner.Store.Backup(ctx, filepath.Join(dir, "regcap.db"))
	must(t, err)
}
