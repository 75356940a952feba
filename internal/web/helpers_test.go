package web

import (
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/signoff"
	"regcap/internal/storetest"
	"regcap/jobs"
)

const (
	password = "a made-up pass phrase"
	december = "/runs/bank/2025-12/1"
)

var shell = signoff.Shell("test")

// site is a server on a made-up workspace, with a clock that a test can put forward.
type site struct {
	*server
	t     testing.TB
	place storetest.Place
	ahead atomic.Int64
}

func newSite(t testing.TB) *site {
	place := storetest.Place{Dir: t.TempDir()}
	place.WriteWorkspace(t)
	return serveAt(t, place)
}

func serveAt(t testing.TB, place storetest.Place) *site {
	s := &site{t: t, place: place}
	runner := place.Runner(t)
	runner.Now = func() time.Time { return storetest.Day.Add(time.Duration(s.ahead.Load())) }
	listening := httptest.NewUnstartedServer(nil)
	t.Cleanup(listening.Close)
	desk := &signoff.Desk{Store: runner.Store, Now: runner.Now}
	handler, err := New(runner, desk, "http://"+listening.Listener.Addr().String(), slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelError})))
	must(t, err)
	s.server, listening.Config.Handler = handler.(*server), handler
	listening.Start()
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (s *site) wait(d time.Duration) { s.ahead.Add(int64(d)) }

func (s *site) addUser(name string, role audit.Role, entities ...string) {
	s.t.Helper()
	must(s.t, s.desk.AddUser(s.t.Context(), shell, audit.User{Name: name, Grants: []audit.Grant{{Role: role, Entities: entities}}}, password))
}

func (s *site) change(name string, change func(*audit.User)) {
	s.t.Helper()
	must(s.t, s.desk.ChangeUser(s.t.Context(), shell, name, func(user *audit.User) error { change(user); return nil }))
}

func (s *site) seal(period string) audit.RunID {
	s.t.Helper()
	id := storetest.ID(s.t, period)
	outcome, err := s.runner.Run(s.t.Context(), id.Entity, id.Period, jobs.Options{By: shell})
	must(s.t, err)
	return outcome.Run.ID
}

func (s *site) status(run string) *audit.Status {
	s.t.Helper()
	status, err := s.runner.Store.Status(s.t.Context(), storetest.ID(s.t, run))
	must(s.t, err)
	return status
}

// caller keeps cookies as a browser does, or has a token. It follows no redirect.
type caller struct {
	t            testing.TB
	base         string
	client       *http.Client
	csrf, bearer string
	header       http.Header
}

func (s *site) stranger() *caller {
	jar, _ := cookiejar.New(nil)
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &caller{t: s.t, base: s.url, client: &http.Client{Jar: jar, CheckRedirect: stay}, header: http.Header{}}
}

func (s *site) signedIn(name string) *caller {
	s.t.Helper()
	c := s.stranger()
	c.post(signInPath, "user", name, "password", password).is(http.StatusSeeOther)
	c.csrf = c.get("/account").find(`name="csrf" value="(\w+)"`)
	return c
}

func (s *site) withToken(name string) *caller {
	s.t.Helper()
	secret, _, err := s.desk.IssueToken(s.t.Context(), shell, name, "test", 0)
	must(s.t, err)
	c := s.stranger()
	c.bearer = secret
	return c
}

type answer struct {
	t          testing.TB
	what, body string
	status     int
	header     http.Header
}

func (c *caller) do(method, path, body string) answer {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.base+path, strings.NewReader(body))
	must(c.t, err)
	request.Header = c.header.Clone()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded") // as curl -d sends JSON too
	if c.bearer != "" {
		request.Header.Set("Authorization", "Bearer "+c.bearer)
	}
	response, err := c.client.Do(request)
	must(c.t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	must(c.t, err)
	return answer{c.t, method + " " + path, string(content), response.StatusCode, response.Header}
}

func (c *caller) get(path string) answer {
	c.t.Helper()
	return c.do(get, path, "")
}

// post sends a form of names and values in turn.
func (c *caller) post(path string, fields ...string) answer {
	c.t.Helper()
	form := url.Values{"csrf": {c.csrf}}
	for i := 0; i < len(fields); i += 2 {
		form.Add(fields[i], fields[i+1])
	}
	return c.do(post, path, form.Encode())
}

func (a answer) is(status int, texts ...string) answer {
	a.t.Helper()
	if a.status != status {
		a.t.Fatalf("%s gave %d, want %d:\n%.3000s", a.what, a.status, status, a.body)
	}
	for _, text := range texts {
		if !strings.Contains(a.body, text) {
			a.t.Fatalf("%s lacks %q:\n%.6000s", a.what, text, a.body)
		}
	}
	return a
}

func (a answer) lacks(texts ...string) answer {
	a.t.Helper()
	for _, text := range texts {
		if strings.Contains(a.body, text) {
			a.t.Fatalf("%s shows %q", a.what, text)
		}
	}
	return a
}

func (a answer) leadsTo(path string) {
	a.t.Helper()
	if got := a.is(http.StatusSeeOther).header.Get("Location"); got != path {
		a.t.Fatalf("%s leads to %q, want %q", a.what, got, path)
	}
}

func (a answer) find(pattern string) string {
	a.t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(a.body)
	if found == nil {
		a.t.Fatalf("%s has no %s:\n%.3000s", a.what, pattern, a.body)
	}
	return found[1]
}

func decoded[T any](a answer) (document T) {
	a.t.Helper()
	must(a.t, json.Unmarshal([]byte(a.body), &document))
	return document
}
