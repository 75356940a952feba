package web

import (
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/signoff"
	"regcap/internal/storetest"
)

// The callers. "other-" users hold the role for another entity only, and the
// role of "lapsed" ended yesterday.
var (
	global   = []string{"preparer", "approver", "auditor", "admin"}
	limited  = []string{"other-preparer", "other-approver", "other-auditor", "other-admin"}
	anyRole  = slices.Concat(global, limited)
	everyone = slices.Concat(anyRole, []string{"lapsed"})
)

// admitted says who may use a route, by what its address is about. It does not
// read the route's need, which is the thing under test. The entity in every
// path is bank, and the user is one of bank's.
func admitted(t *testing.T, rt route) []string {
	path := strings.TrimPrefix(rt.path, apiRoot)
	last := path[strings.LastIndex(path, "/")+1:]
	switch {
	case strings.HasPrefix(path, "/assets/"), strings.HasPrefix(path, "/sign-in"):
		return append(slices.Clone(everyone), "stranger")
	case path == "/{$}", path == "/agenda", path == "/sign-out", strings.HasPrefix(path, "/account"):
		return everyone
	case path == "/runs", path == "/log":
		return anyRole
	case path == "/users":
		return []string{"admin", "other-admin"}
	case strings.HasPrefix(path, "/users/"):
		return []string{"admin"}
	case rt.method == post && (last == "{entity}" || last == "submit" || last == "file"):
		return []string{"preparer"}
	case rt.method == post && (last == "approve" || last == "reject"):
		return []string{"approver"}
	case rt.method == get && strings.HasPrefix(path, "/runs/"), last == "reproduce", path == "/log/checkpoint":
		return global
	}
	t.Fatalf("nobody has said who may use %s %s", rt.method, rt.path)
	return nil
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	s := newSite(t)
	for _, role := range signoff.Roles {
		s.addUser(string(role), role)
		s.addUser("other-"+string(role), role, "insurer")
	}
	s.addUser("lapsed", audit.RoleAdmin)
	s.change("lapsed", func(u *audit.User) { u.Grants[0].Until = calendar.DateOf(storetest.Day) - 1 })
	s.addUser("signer", audit.RoleApprover, "bank")
	id := s.seal("bank/2025-12")
	for _, step := range []signoff.Step{{Kind: audit.KindSubmit, Run: id, By: "preparer"}, {Kind: audit.KindApprove, Run: id, By: "signer"}} {
		_, err := s.desk.Take(t.Context(), step)
		must(t, err)
	}
	fill := strings.NewReplacer("{$}", "", "/assets/{name}", "/assets/style.css", "{entity}", "bank", "{period}", "2025-12", "{number}", "1",
		"{section}", "bia", "{figure}", "bia.capital", "{name}", "report.pdf", "{user}", "signer", "{token}", "AAAAAAAAAA", "/diff", "/diff?from=bank/2025-12/1")

	for _, name := range append(slices.Clone(everyone), "stranger") {
		browser, program := s.stranger(), s.stranger()
		if name != "stranger" {
			browser, program = s.signedIn(name), s.withToken(name)
		}
		for _, rt := range routes() {
			path := fill.Replace(rt.path)
			var got answer
			switch {
			case isAPI(path):
				got = program.do(rt.method, path, "{}")
			case rt.method == get:
				got = browser.get(path)
			case path == "/sign-out" && name != "stranger":
				got = s.signedIn(name).post(path)
			default:
				got = browser.post(path)
			}
			checkAdmission(t, rt, name, got)
		}
		// The API's empty user took signer's roles away.
		s.change("signer", func(u *audit.User) { u.Grants = []audit.Grant{{Role: audit.RoleApprover, Entities: []string{"bank"}}} })
	}
	storetest.Whole(t, s.runner.Store)
}

func checkAdmission(t *testing.T, rt route, name string, got answer) {
	var right bool
	switch mayUse := slices.Contains(admitted(t, rt), name); {
	case mayUse && strings.HasPrefix(rt.path, "/sign-in") && got.what != "GET /sign-in":
		right = got.status == http.StatusUnauthorized || got.status == http.StatusNotFound // no password, and no provider
	case mayUse && rt.method == get:
		right = got.status == http.StatusOK || got.header.Get("Location") == december
	case mayUse:
		// The request is empty, so most handlers turn it down for that.
		right = got.status < 500 && got.status != http.StatusForbidden && got.status != http.StatusUnauthorized &&
			(rt.path == "/sign-out" || got.header.Get("Location") != signInPath)
	case name != "stranger":
		right = got.status == http.StatusForbidden
	case isAPI(rt.path):
		right = got.status == http.StatusUnauthorized
	default:
		right = got.status == http.StatusSeeOther && strings.HasPrefix(got.header.Get("Location"), signInPath)
	}
	if !right {
		t.Errorf("%s as %s gave %d", got.what, name, got.status)
	}
	if !slices.Contains(global, name) && (strings.Contains(got.body, "bank/2025-12") || strings.Contains(got.body, "Made-up bank")) {
		t.Errorf("%s shows the bank to %s", got.what, name)
	}
	if !strings.Contains(got.header.Get("Content-Security-Policy"), "frame-ancestors 'none'") {
		t.Errorf("%s has no content policy", got.what)
	}
}

func TestEveryFormNeedsItsSessionsTokenAndOrigin(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	other := s.signedIn("maker")
	stale, foreign := s.signedIn("maker"), s.signedIn("maker")
	stale.csrf = other.csrf
	foreign.header.Set("Origin", "https://elsewhere.example")
	for _, rt := range routes() {
		if rt.method == get || isAPI(rt.path) {
			continue
		}
		path := strings.NewReplacer("{", "", "}", "").Replace(rt.path)
		foreign.post(path).is(http.StatusForbidden, "another site")
		if path != signInPath {
			stale.post(path).is(http.StatusForbidden, "not from your present session")
		}
	}
	other.get(apiRoot + "/runs").is(http.StatusUnauthorized)
	s.withToken("maker").get("/runs").leadsTo("/sign-in?next=%2Fruns")
}

func TestListsShowOnlyTheUsersEntities(t *testing.T) {
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		place := empty(t)
		place.WriteWorkspace(t)
		s := serveAt(t, place)
		for _, entity := range []string{"a_b", "axb", "A_B", "a_b2", "ação"} {
			storetest.Seal(t, s.runner.Store, storetest.Run{Name: entity + "/2025-12/1", Filed: "1"})
		}
		s.addUser("narrow", audit.RoleAuditor, "a_b", "ação")
		c := s.withToken("narrow")
		for _, list := range []string{"/runs", "/log", "/log?kind=seal"} {
			c.get(apiRoot+list).is(http.StatusOK, "a_b/2025-12/1", "ação/2025-12/1").lacks("axb", "A_B", "a_b2", "narrow")
		}
		c.get(apiRoot + "/log?subject=axb/2025-12/1").is(http.StatusOK).lacks("2025-12")
		c.get(apiRoot + "/runs?entity=axb").is(http.StatusForbidden)
		c.get(apiRoot + "/runs/a_b/2025-12/1/diff?from=axb/2025-12/1").is(http.StatusForbidden)
		s.signedIn("narrow").get(runURL(storetest.ID(t, "ação/2025-12/1"))).is(http.StatusOK, "ação")
	})
}

func TestRightsAreReadOnEveryRequest(t *testing.T) {
	s := newSite(t)
	s.addUser("deputy", audit.RoleApprover)
	browser := s.signedIn("deputy")
	s.change("deputy", func(u *audit.User) { u.Grants[0].Entities = []string{"insurer"} })
	browser.get("/runs/bank").is(http.StatusForbidden)

	s.change("deputy", func(u *audit.User) { u.Grants[0].Until = calendar.DateOf(storetest.Day) })
	program := s.withToken("deputy")
	program.get(apiRoot + "/runs").is(http.StatusOK)
	s.wait(24 * time.Hour)
	program.get(apiRoot + "/runs").is(http.StatusForbidden)
}

func TestTheManualListsEveryRouteOfTheAPI(t *testing.T) {
	manual, err := os.ReadFile("../../docs/web.md")
	must(t, err)
	for _, rt := range routes() {
		name := rt.method + " " + strings.Replace(strings.TrimPrefix(rt.path, apiRoot), runPath, "RUN", 1)
		if isAPI(rt.path) && !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("docs/web.md lacks %s", name)
		}
	}
}
