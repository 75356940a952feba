package web

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"regcap/internal/audit"
	"regcap/internal/bundle"
	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/explain"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
	"regcap/models"
)

func (a answer) hasFigure(id, value string) {
	a.t.Helper()
	if got := string(decoded[console.Document](a).Figures[id].Value); got != value {
		a.t.Fatalf("%s has %s = %s, want %s", a.what, id, got, value)
	}
}

func TestAMonthThroughTheAPI(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.addUser("checker", audit.RoleApprover)
	maker, checker, run := s.withToken("maker"), s.withToken("checker"), apiRoot+december

	// 15% of the mean of 100,000, 200,000 and 300,000.
	maker.do(post, apiRoot+"/runs/bank", `{"period": "2025-12"}`).is(http.StatusCreated).hasFigure("bia.capital", "30000.00")
	maker.do(post, apiRoot+"/runs/bank", `{"period": "2025-12"}`).is(http.StatusOK, "bank/2025-12/1")
	maker.get(apiRoot+"/agenda").is(http.StatusOK, `"action": "submit"`)
	rows := decoded[explain.Document](maker.get(run + "/figures/income.year2/rows?limit=1").is(http.StatusOK)).Rows[0]
	if len(rows.Rows) != 1 || rows.Count != 2 || rows.Total.String() != "200000" {
		t.Fatalf("the rows are %+v", rows)
	}

	maker.do(post, run+"/submit", "").is(http.StatusOK).hasFigure("run.state", `"submitted"`)
	checker.get(apiRoot+"/agenda").is(http.StatusOK, `"action": "approve"`)
	checker.do(post, run+"/approve", "{}").is(http.StatusBadRequest, "manifest")
	checker.do(post, run+"/approve", `{"manifest": "000000000000"}`).is(http.StatusConflict, "not the 000000000000")
	checker.get(run + "/documents/approved.pdf").is(http.StatusConflict)
	manifest := s.status("bank/2025-12/1").Sealed.Manifest
	checker.do(post, run+"/approve", fmt.Sprintf(`{"manifest": %q}`, manifest)).is(http.StatusOK, "receipt.checkpoint").hasFigure("run.state", `"approved"`)
	checker.do(post, run+"/reject", `{"reason": "Too late"}`).is(http.StatusConflict, "already approved")
	maker.do(post, run+"/file", `{"reference": "R-1"}`).is(http.StatusOK).hasFigure("run.state", `"filed"`)
	checker.do(post, run+"/reproduce", "").is(http.StatusOK).hasFigure("reproduce.verdict", `"identical"`)

	receipt := decoded[audit.Evidence](checker.get(run + "/receipts/checker").is(http.StatusOK))
	path := filepath.Join(t.TempDir(), "bundle.zip")
	must(t, os.WriteFile(path, []byte(checker.get(run+"/bundle").is(http.StatusOK).body), 0o600))
	opened, err := bundle.Open(t.Context(), path, audit.Expected{Checkpoint: receipt.Checkpoint})
	must(t, err)
	defer opened.Close()
	must(t, opened.Report.Err())
	for _, sealed := range opened.Sealed.Manifest.Documents {
		if snapshot.DigestOf([]byte(checker.get(run+"/documents/"+sealed.Name).body)) != sealed.Digest {
			t.Errorf("%s is not the sealed one", sealed.Name)
		}
	}

	// 60,000 more income adds a third of 15% of it.
	s.place.Write(t, "ledger.csv", storetest.Ledger+"2025-06-30,gross_income,60000,late\n")
	maker.do(post, apiRoot+"/runs/bank", `{"period": "2025-12"}`).is(http.StatusCreated).hasFigure("run.replaces", `"bank/2025-12/1"`)
	maker.get(apiRoot+"/runs/bank/2025-12/2/diff?from=bank/2025-12/1").is(http.StatusOK).hasFigure("diff.oprisk.capital.move", "3000.00")
}

func TestBadRequestsAreExplained(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.seal("bank/2025-12")
	program, browser := s.withToken("maker"), s.signedIn("maker")
	for path, status := range map[string]int{
		"/nothing": 404, "/runs/bank/2025-13/1": 404, "/runs/bank/2025-12/2": 404, "/runs/bank/2025-12/0": 404, "/runs/bank%2F2025-12/1": 404,
		december + "/figures/none": 404, december + "/documents/none": 404, december + "/receipts/maker": 404, december + "/sections/none": 404,
		december + "/submit": 405, december + "/diff?from=x": 400, december + "/figures/bia.capital/rows?limit=9999999": 400,
		"/runs?page=0": 400, "/runs?state=x": 400, "/runs?period=x": 400, "/runs?entity=%ff": 400, "/log?kind=x": 400, "/log?subject=%00": 400,
	} {
		browser.get(path).is(status, `role="alert"`)
		program.get(apiRoot+path).is(status, `"message"`)
	}
	for _, body := range []string{"[", "{} {}", `{"period": 1}`, `{"month": "2025-12"}`, `{"period": "December"}`} {
		program.do(post, apiRoot+"/runs/bank", body).is(http.StatusBadRequest)
	}
	program.do(post, apiRoot+"/runs/none", `{"period": "2025-12"}`).is(http.StatusNotFound)
	program.do(post, apiRoot+december+"/submit", `{"comment": "`+strings.Repeat("x", largestBody)+`"}`).is(http.StatusRequestEntityTooLarge)

	s.place.Write(t, "ledger.csv", storetest.Ledger+"2025-06-30,gross_income,lots,\n")
	browser.post("/runs/bank", "period", "2025-12").is(http.StatusBadRequest, "ledger.csv", "lots")
	browser.get("/log?kind=failure").is(http.StatusOK, "bad-data", "maker")
}

func TestHeavyWorkWaitsItsTurn(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.seal("bank/2025-12")
	c, run := s.withToken("maker"), apiRoot+december
	s.patience = 0
	for range heavyAtOnce {
		s.heavy <- struct{}{}
	}
	c.do(post, run+"/reproduce", "").is(http.StatusServiceUnavailable, "busy")
	c.do(post, apiRoot+"/runs/bank", `{"period": "2025-12"}`).is(http.StatusServiceUnavailable)
	for _, path := range []string{"/bundle", "/diff?from=bank/2025-12", "/figures/bia.capital/rows"} {
		c.get(run + path).is(http.StatusServiceUnavailable)
	}
	c.get(run).is(http.StatusOK)
}

// fill seals made-up runs: a hundred months of each entity.
func (s *site) fill(runs int) {
	record := storetest.Record(s.t, s.runner.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "72000.00"})
	must(s.t, s.runner.Store.Update(s.t.Context(), func(tx *models.Tx) error {
		for i := range runs {
			record.Run = audit.RunID{Entity: fmt.Sprint("bank", i/100), Period: calendar.MonthOf(2017, 1) + calendar.Month(i%100), Number: 1}
			if _, err := tx.Append(s.t.Context(), record); err != nil {
				return err
			}
		}
		return nil
	}))
}

func TestPagingReachesEverythingOnce(t *testing.T) {
	s := newSite(t)
	s.addUser("reader", audit.RoleAuditor)
	s.fill(120)
	c := s.withToken("reader")
	for _, next := range []string{apiRoot + "/runs?state=draft", apiRoot + "/log?kind=seal"} {
		seen, count := map[string]bool{}, 0
		for next != "" {
			page := decoded[struct {
				document.Runs
				document.Log
				Next string
			}](c.get(next).is(http.StatusOK))
			for _, run := range page.Runs.Runs {
				seen[run.Run.String()], count = true, count+1
			}
			for _, record := range page.Records {
				seen[string(record.Record)], count = true, count+1
			}
			next = page.Next
		}
		if len(seen) != 120 || count != 120 {
			t.Errorf("%d items, of which %d differ", count, len(seen))
		}
	}
	browser := s.signedIn("reader")
	browser.get("/runs?page=3").is(http.StatusOK, "101 to 120 of 120").lacks(`rel="next"`)
	browser.get("/runs?page=9").is(http.StatusOK, "no such runs", "page=3")
}

func BenchmarkPagesAt10000Runs(b *testing.B) {
	s := newSite(b)
	s.addUser("maker", audit.RolePreparer)
	s.fill(10_000)
	model, err := s.runner.Workspace.ModelText("bank")
	must(b, err)
	for i := range 100 {
		s.place.Write(b, fmt.Sprintf("entities/bank%d.toml", i), string(model))
	}
	c := s.signedIn("maker")
	for name, path := range map[string]string{"first": "/runs", "last": "/runs?page=200", "log": "/log", "home": "/"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				c.get(path).is(http.StatusOK)
			}
		})
	}
}
