package bundle

import (
	"bytes"
	"flag"
	"fmt"
	"math"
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
	reproduces(t, b.Sealed)

	archived, err := models.OpenToRead(ctx, place.Dir, "")
	must(t, err)
	storetest.Whole(t, archived)
	must(t, archived.Close())

	// The store goes on: a bundle of the old run, and a new run bridged from it.
	runner := place.Workspace(t)
	runs, err := runner.Store.Runs(ctx, models.RunFilter{})
	must(t, err)
	for _, run := range runs {
		sealed, _, err := runner.Load(ctx, run.ID)
		must(t, err)
		reproduces(t, sealed)
	}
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

// reproduces asks for identical or equivalent, listed corrections aside.
func reproduces(t *testing.T, sealed *audit.Sealed) {
	comparison, err := jobs.Reproduce(t.Context(), sealed)
	must(t, err)
	if comparison.Failure != "" {
		t.Errorf("%s: %s", sealed.Manifest.Run, comparison.Failure)
	}
	for _, d := range comparison.Differences {
		if !d.Tolerated && d.Correction == "" {
			t.Errorf("%s: %+v", sealed.Manifest.Run, d)
		}
	}
}

// sealModelled adds a made-up AMA and a made-up insurer.
func sealModelled(t *testing.T, place storetest.Place, runner *jobs.Runner) {
	losses := "date,amount\n"
	for i := range 120 {
		losses += fmt.Sprintf("%s,%.0f\n", calendar.Day(2021, 1, 10+15*i), 1000*math.Exp(3*math.Pow(float64(i*37%120+1)/120, 2)))
	}
	place.Write(t, "losses.csv", losses)
	place.Write(t, "entities/advanced.toml", `name = 'Made-up bank'
currency = 'BRL'
language = 'pt'
data.losses.file = 'losses.csv'
oprisk.approaches = ['ama']
[ama]
aggregation = 'copula'
copula = 't(rho=0.3, df=4)'
paths = 100000
units.fitted = { frequency = 'poisson', severity = 'lognormal' }
units.given = { frequency = 'negbin(size=3, mean=8)', severity = 'lomax(alpha=2.7, scale=40000)' }
[ama.policies.cover]
units = ['given']
deductible = 100000
aggregate_limit = 300000
insurer_rating = 'AA'
third_party = true
start = 2025-07-01
end = 2027-06-30
notice_days = 90
`)
	place.Write(t, "equities.csv", "name,value,beta\nAlder,1000,1.1\n")
	place.Write(t, "paid.csv", "origin,1,2,3,4,5\n2021,500,810,930,985,1000\n2022,540,850,990,1040\n2023,520,870,985\n2024,610,960\n2025,640\n")
	place.Write(t, "entities/insurer.toml", `name = 'Made-up insurer'
currency = 'EUR'
language = 'es'
data.equities.file = 'equities.csv'
data.paid = { file = 'paid.csv', amounts = 'cumulative' }
[solvency]
own_funds = 1000
paths = 50000
equity = { risk_free = 0.02, mu = 0.05, sigma = 0.2 }
lines.motor.reserve = { triangle = 'paid', provision = 850 }
lines.motor.premium = { frequency = 'poisson(mean=100)', severity = 'lognormal(mu=1.5, sigma=1)', provision = 800 }
`)
	for _, entity := range []string{"advanced", "insurer"} {
		_, err := runner.Run(t.Context(), entity, calendar.MonthOf(2025, 12), jobs.Options{By: signoff.Shell("test")})
		must(t, err)
	}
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
	sealModelled(t, place, runner)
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
