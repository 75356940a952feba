package storetest

import (
	"path/filepath"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/safefile"
	"regcap/jobs"
	"regcap/models"
)

// WriteWorkspace writes the made-up entity bank, whose basic indicator capital
// is 15% of the mean of 100,000, 200,000 and 300,000.
func (p Place) WriteWorkspace(t testing.TB) {
	t.Helper()
	p.Write(t, "entities/bank.toml", "name = 'Made-up bank'\ncurrency = 'EUR'\ndata.ledger.file = 'ledger.csv'\noprisk.approaches = ['bia']\n")
	p.Write(t, "ledger.csv", Ledger)
	if p.URL != "" {
		p.Write(t, "regcap.toml", "store.url = '"+p.URL+"'\n")
	}
}

// Workspace writes that workspace and opens it.
func (p Place) Workspace(t testing.TB) *jobs.Runner {
	t.Helper()
	p.WriteWorkspace(t)
	return p.Runner(t)
}

// Ledger is the workspace's. Its descriptions are awkward on purpose.
const Ledger = `date,account,amount,description
2023-01-31,gross_income,100000,=SUM(A1)
2024-01-31,gross_income,200500,"two
lines, and a ""quote"""
2024-01-31,gross_income,-500,'quoted
2025-01-31,gross_income,300000,-
`

// Runner opens the workspace until the test ends.
func (p Place) Runner(t testing.TB) *jobs.Runner {
	t.Helper()
	runner, err := jobs.Open(t.Context(), p.Dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = runner.Close() }) // the test may have closed it
	return runner
}

// Write replaces a file of the workspace.
func (p Place) Write(t testing.TB, name, content string) {
	t.Helper()
	if err := safefile.Write(filepath.Join(p.Dir, name), []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

// Approve takes a draft through sign-off, by two users made for it.
func Approve(t testing.TB, store *models.Store, id audit.RunID) {
	t.Helper()
	status, err := store.Status(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []audit.Kind{audit.KindSubmit, audit.KindApprove} {
		user := &audit.User{Name: string(kind.Role()), Grants: []audit.Grant{{Role: kind.Role()}}}
		Append(t, store, audit.Record{Kind: audit.KindUser, At: Day, User: user})
		Append(t, store, audit.Record{Kind: kind, At: Day, By: user.Name, Run: id, Manifest: status.Sealed.Manifest})
	}
}
