package web

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"regcap/internal/audit"
)

func TestWhatEndsASession(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	second := serveAt(t, s.place)
	ends := map[string]func(*caller){
		"a new password": func(*caller) { must(t, s.desk.SetPassword(t.Context(), shell, "maker", password)) },
		"being disabled, even if enabled again": func(*caller) {
			s.change("maker", func(u *audit.User) { u.Disabled = true })
			s.change("maker", func(u *audit.User) { u.Disabled = false })
		},
		"an idle hour": func(*caller) { s.wait(61 * time.Minute) },
		"twelve busy hours": func(c *caller) {
			for range 14 {
				s.wait(50 * time.Minute)
				c.get("/").is(http.StatusOK)
			}
			s.wait(50 * time.Minute)
		},
		"signing out on another server": func(c *caller) {
			second.ahead.Store(s.ahead.Load())
			address, _ := url.Parse(s.url)
			there := second.stranger()
			there.csrf = c.csrf
			there.client.Jar.SetCookies(address, c.client.Jar.Cookies(address))
			there.get("/account").is(http.StatusOK, "maker")
			there.post("/sign-out").leadsTo(signInPath)
		},
	}
	for cause, end := range ends {
		c := s.signedIn("maker")
		s.change("maker", func(u *audit.User) { u.FullName = "No reason to sign in again" })
		c.get("/").is(http.StatusOK)
		end(c)
		if got := c.get("/"); got.header.Get("Location") != signInPath {
			t.Errorf("the session outlived %s", cause)
		}
	}
}

func TestSignInIsThrottled(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	c := s.stranger()
	c.post(signInPath, "user", "nobody", "password", password).is(http.StatusUnauthorized, "Wrong user name or password")
	for range 5 {
		c.post(signInPath, "user", "maker", "password", "a wrong one").is(http.StatusUnauthorized, "Wrong user name or password").lacks("a wrong one")
	}
	if got := c.post(signInPath, "user", "maker", "password", password).is(http.StatusTooManyRequests); got.header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	s.wait(2 * time.Minute)
	c.post(signInPath, "user", " Maker", "password", password, "next", "/runs?state=draft").leadsTo("/runs?state=draft")
}

func TestSignInLeadsOnlyToThisSite(t *testing.T) {
	for _, next := range []string{"", "runs", "https://elsewhere.example", "//elsewhere.example", `/\elsewhere.example`, "/\t/elsewhere.example", "/a\r\nb"} {
		if got := localPath(next); got != "/" {
			t.Errorf("%q leads to %q", next, got)
		}
	}
}

func TestCookiesAreGuarded(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	for scheme, name := range map[string]string{"http": "regcap-session", "https": "__Host-regcap-session"} {
		c := s.stranger()
		c.header.Set("X-Forwarded-Proto", scheme)
		cookie, err := http.ParseSetCookie(c.post(signInPath, "user", "maker", "password", password).header.Get("Set-Cookie"))
		must(t, err)
		if cookie.Name != name || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Secure != (scheme == "https") {
			t.Errorf("under %s the cookie is %s", scheme, cookie)
		}
	}
}

func TestOwnPasswordAndTokens(t *testing.T) {
	s := newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.addUser("checker", audit.RoleApprover)
	here, elsewhere, program := s.signedIn("maker"), s.signedIn("maker"), s.stranger()

	program.bearer = here.post("/account/tokens", "label", "Warehouse").find(`id="secret">(\w+)<`)
	id := decoded[account](program.get(apiRoot+"/account").is(http.StatusOK).lacks("secret", "password")).Tokens[0].ID
	here.get("/account").is(http.StatusOK, id).lacks(program.bearer)
	program.do(post, apiRoot+"/account/tokens", `{"label": "Another"}`).is(http.StatusBadRequest, "present password")
	program.do(post, apiRoot+"/account/tokens", `{"current": "`+password+`"}`).is(http.StatusCreated, "regcap_")
	s.signedIn("checker").post("/account/tokens/" + id + "/revoke").is(http.StatusNotFound)
	here.post("/account/tokens/" + id + "/revoke").leadsTo("/account")
	program.get(apiRoot + "/account").is(http.StatusUnauthorized)

	const next = "another made-up phrase"
	here.post("/account/password", "current", "not the password", "password", next, "again", next).is(http.StatusForbidden)
	here.post("/account/password", "current", password, "password", next, "again", "other").is(http.StatusBadRequest, "differ")
	here.post("/account/password", "current", password, "password", next, "again", next).leadsTo("/account")
	here.get("/account").is(http.StatusOK, "The password is changed")
	elsewhere.get("/").leadsTo(signInPath)
	elsewhere.post(signInPath, "user", "maker", "password", next).leadsTo("/")
}

func TestAnAdminManagesUsers(t *testing.T) {
	s := newSite(t)
	s.addUser("boss", audit.RoleAdmin, "bank")
	s.addUser("outsider", audit.RoleAuditor)
	boss := s.signedIn("boss")
	role := func(entities string, more ...string) []string {
		return append([]string{"role", "approver", "entities", entities, "from", "", "until", "2026-02-01"}, more...)
	}
	boss.post("/users", role("", "name", "deputy", "password", password)...).is(http.StatusForbidden, `value="deputy"`).lacks(password)
	boss.post("/users", role("bank", "name", "deputy", "password", password)...).leadsTo("/users/deputy")
	boss.get("/users").is(http.StatusOK, "approver for bank until 2026-02-01").lacks("outsider")
	boss.get("/users/boss").is(http.StatusForbidden)

	deputy, seen := s.signedIn("deputy"), boss.get("/users/deputy").find(`name="seen" value="(\w+)"`)
	boss.post("/users/deputy", role("bank", "seen", seen, "disabled", "on")...).leadsTo("/users/deputy")
	boss.post("/users/deputy", role("bank", "seen", seen)...).is(http.StatusConflict, "while the form was open", `name="disabled" checked`)
	deputy.get("/").leadsTo(signInPath)

	program := s.withToken("boss")
	program.do(put, apiRoot+"/users/deputy", `{"grants": [{"role": "auditor", "entities": ["bank"]}]}`).is(http.StatusOK, "auditor").lacks("disabled")
	program.do(post, apiRoot+"/users/deputy/password", `{"password": "another made-up phrase"}`).is(http.StatusNoContent)
	deputy.post(signInPath, "user", "deputy", "password", "another made-up phrase").leadsTo("/")
}
