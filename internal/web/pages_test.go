package web

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/figure"
	"regcap/internal/storetest"
)

func TestSubmittingNeedsWaiversAndAComment(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.addUser("checker", audit.RoleApprover)
	s.addUser("second", audit.RoleApprover)
	s.change("maker", func(u *audit.User) { u.Grants = append(u.Grants, audit.Grant{Role: audit.RoleApprover}) })
	storetest.Approve(t, s.runner.Store, storetest.Seal(t, s.runner.Store, storetest.Run{Name: "bank/2025-11/1", Filed: "100"}).Run)
	sealed := storetest.Seal(t, s.runner.Store, storetest.Run{Name: "bank/2025-12/1", Filed: "150", CommentAbove: "0.1", Blocking: []string{"gap"}, Approvers: 2})
	maker, checker, second := s.signedIn("maker"), s.signedIn("checker"), s.signedIn("second")

	maker.get("/").is(http.StatusOK, "Review and submit", "&#43;50.0%")
	maker.get(december).is(http.StatusOK, "Reason for waiving <code>gap</code>", "threshold of 10%")
	maker.post(december+"/submit", "comment", "One large loss").is(http.StatusConflict, "blocking findings (gap)", ">One large loss</textarea>").lacks("--waive")
	maker.post(december+"/submit", "waive", "gap", "waiver-gap", "Known").is(http.StatusConflict, "explain it in a comment", ">Known</textarea>").lacks("--comment")
	maker.post(december+"/submit", "waive", "gap", "waiver-gap", "Known", "comment", "One large loss").leadsTo(december)

	maker.get(december).is(http.StatusOK, "You submitted bank/2025-12/1", "waived").lacks(`id="approve"`)
	maker.get("/").lacks("Review and decide")
	maker.post(december+"/approve", "manifest", string(sealed.Manifest)).is(http.StatusConflict, "cannot approve")
	checker.post(december+"/approve", "manifest", string(sealed.Manifest)).leadsTo(december + "/receipts/checker")
	checker.get("/").is(http.StatusOK, "Nothing is waiting")
	second.get(december).is(http.StatusOK, "Approvals still needed: 1", `id="approve"`)
	second.post(december+"/reject", "reason", " ").is(http.StatusBadRequest, "needs a reason").lacks("--reason")
	second.post(december+"/reject", "reason", "November is missing").leadsTo(december)
	maker.get("/").is(http.StatusOK, "Mend and run again")
	maker.get(december).is(http.StatusOK, "November is missing", "Run this period again")
}

func TestHomeShowsWhatIsDueAndLate(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	model, err := s.runner.Workspace.ModelText("bank")
	must(t, err)
	s.place.Write(t, "entities/bank.toml", string(model)+"[schedule]\nbusiness_day = 1\nfirst_period = '2025-12'\ndeadline = { days = 25 }\n")
	s.place.Write(t, "entities/broken.toml", "currency = 5")
	program := s.withToken("maker")
	due := func() []duePeriod {
		return decoded[homePage](program.get(apiRoot + "/agenda").is(http.StatusOK)).Due
	}
	if got := due(); len(got) != 1 || got[0].Period.String() != "bank/2025-12" || got[0].Status != "due" || got[0].Overdue {
		t.Fatalf("on 5 January %+v is due", got)
	}
	s.seal("bank/2025-12")
	if got := due(); len(got) != 0 {
		t.Fatalf("after the run %+v is due", got)
	}
	s.wait(25 * 24 * time.Hour)
	s.signedIn("maker").get("/").is(http.StatusOK, "overdue", "Not yet approved", "January 2026 runs on", "entities/broken.toml")
}

func TestManyFindingsOfOneCodeHideNoOther(t *testing.T) {
	findings := slices.Repeat([]figure.Finding{figure.Warning("common", figure.Text("of a unit"))}, 56)
	findings = append(findings, figure.Warning("rare", figure.Text("")), figure.Blocking("grave", figure.Text("")))
	view := newFindingsView(findings, nil)
	if len(view.First) != 3 || view.First[0].Code != "grave" || view.First[2].Code != "rare" || len(view.More) != 55 {
		t.Fatalf("%+v are shown, and %d folded", view.First, len(view.More))
	}
}

func TestNotesFoldNoWarningAway(t *testing.T) {
	findings := slices.Repeat([]figure.Finding{figure.Note("aside", figure.Text(""))}, 9)
	findings = append(findings, figure.Warning("doubt", figure.Text("of a small unit")), figure.Warning("doubt", figure.Text("of a large unit")))
	if view := newFindingsView(findings, nil); len(view.First) != 3 || view.First[1].Message != "of a large unit" {
		t.Fatalf("%+v are shown", view.First)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text, escaped = `<b id="x">`, "&lt;b id=&#34;x&#34;&gt;"
	s := newSite(t)
	s.place.Write(t, "entities/bank.toml", "name = '"+text+"'\ncurrency = 'EUR'\ndata.ledger.file = 'ledger.csv'\noprisk.approaches = ['bia']\n")
	s.place.Write(t, "ledger.csv", storetest.Ledger+"2025-06-30,gross_income,1,\"<b id=\"\"x\"\">\"\n")
	s.addUser("maker", audit.RolePreparer)
	s.seal("bank/2025-12")
	c := s.signedIn("maker")
	c.post(december+"/submit", "comment", text).leadsTo(december)
	c.post("/account/tokens", "label", text).is(http.StatusOK, escaped).lacks(text)
	for _, path := range []string{"/", december, december + "/provenance", december + "/figures/bia.capital/rows", "/log"} {
		c.get(path).is(http.StatusOK, escaped).lacks(text)
	}
	c.get("/%3Cb%20id=%22x%22%3E").is(http.StatusNotFound, escaped).lacks(text)
}
