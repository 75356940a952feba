package web

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/coreos/go-oidc/v3/oidc/oidctest"
	"golang.org/x/oauth2"

	"regcap/internal/audit"
	"regcap/internal/storetest"
	"regcap/internal/workspace"
)

// grant is what the mock provider will vouch for next.
type grant struct {
	issuer, audience, subject, nonce, challenge string
	expires                                     time.Time
	key                                         *ecdsa.PrivateKey
}

type mockProvider struct {
	url  string
	key  *ecdsa.PrivateKey
	next atomic.Pointer[grant]
}

func newKey(t *testing.T) *ecdsa.PrivateKey {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	return key
}

func startProvider(t *testing.T) *mockProvider {
	p, mux := &mockProvider{key: newKey(t)}, http.NewServeMux()
	discovery := &oidctest.Server{Algorithms: []string{oidc.ES256}, PublicKeys: []oidctest.PublicKey{{PublicKey: p.key.Public(), KeyID: "key", Algorithm: oidc.ES256}}}
	mux.Handle("/", discovery)
	mux.HandleFunc("POST /token", func(w http.ResponseWriter, r *http.Request) {
		g := p.next.Load()
		if _, secret, _ := r.BasicAuth(); secret != "made-up" || r.FormValue("code") != "code" || oauth2.S256ChallengeFromVerifier(r.FormValue("code_verifier")) != g.challenge {
			http.Error(w, "invalid_grant", http.StatusBadRequest)
			return
		}
		claims := fmt.Sprintf(`{"iss": %q, "aud": %q, "sub": %q, "nonce": %q, "exp": %d}`, g.issuer, g.audience, g.subject, g.nonce, g.expires.Unix())
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token": "unused", "token_type": "Bearer", "id_token": %q}`, oidctest.SignIDToken(g.key, "key", oidc.ES256, claims))
	})
	listening := httptest.NewServer(mux)
	t.Cleanup(listening.Close)
	p.url = listening.URL
	discovery.SetIssuer(p.url)
	return p
}

// visit starts a sign-in, and returns the path to which the provider would send the browser back.
func (p *mockProvider) visit(c *caller, alter func(*grant)) string {
	to, err := url.Parse(c.get("/sign-in/oidc?next=/log").is(http.StatusSeeOther).header.Get("Location"))
	must(c.t, err)
	asked := to.Query()
	if !strings.HasPrefix(to.String(), p.url) || asked.Get("code_challenge_method") != "S256" || asked.Get("redirect_uri") != c.base+callbackPath {
		c.t.Fatal("the provider was asked", to)
	}
	g := &grant{p.url, asked.Get("client_id"), "person-1", asked.Get("nonce"), asked.Get("code_challenge"), time.Now().Add(time.Hour), p.key}
	alter(g)
	p.next.Store(g)
	return callbackPath + "?code=code&state=" + asked.Get("state")
}

func TestSignInAtAProvider(t *testing.T) {
	p, place := startProvider(t), storetest.Place{Dir: t.TempDir()}
	t.Setenv("MADE_UP_SECRET", "made-up")
	place.Write(t, "regcap.toml", fmt.Sprintf("[oidc]\nissuer = %q\nclient_id = 'regcap'\nclient_secret = '${MADE_UP_SECRET}'\nlabel = 'Made-up ID'\n", p.url))
	s := serveAt(t, place)
	user := audit.User{Name: "checker", Grants: []audit.Grant{{Role: audit.RoleApprover}}, Identity: audit.Identity{Issuer: p.url, Subject: "person-1"}}
	must(t, s.desk.AddUser(t.Context(), shell, user, ""))
	unaltered := func(*grant) {}

	c := s.stranger()
	c.get(signInPath).is(http.StatusOK, "Sign in with Made-up ID")
	back := p.visit(c, unaltered)
	s.stranger().get(back).is(http.StatusBadRequest, "not started in this browser")
	c.get(back).leadsTo("/log")
	c.get("/account").is(http.StatusOK, "checker").lacks("Change your password")
	c.get(back).is(http.StatusBadRequest)

	for name, alter := range map[string]func(*grant){
		"nonce":     func(g *grant) { g.nonce = "another" },
		"challenge": func(g *grant) { g.challenge = "another" },
		"audience":  func(g *grant) { g.audience = "another" },
		"issuer":    func(g *grant) { g.issuer += "/another" },
		"expiry":    func(g *grant) { g.expires = time.Now().Add(-time.Hour) },
		"key":       func(g *grant) { g.key = newKey(t) },
	} {
		c := s.stranger()
		if got := c.get(p.visit(c, alter)); got.status != http.StatusUnauthorized {
			t.Errorf("a wrong %s gave %d", name, got.status)
		}
		c.get("/").leadsTo(signInPath)
	}

	c = s.stranger()
	c.get(p.visit(c, unaltered) + "x").is(http.StatusBadRequest)
	c.get(p.visit(c, unaltered)+"&error=access_denied").is(http.StatusUnauthorized, "access_denied")
	c.get(p.visit(c, func(g *grant) { g.subject = "person-2" })).is(http.StatusForbidden, "person-2")
	s.change("checker", func(u *audit.User) { u.Disabled = true })
	c.get(p.visit(c, unaltered)).is(http.StatusForbidden)
}

func TestAProviderNeedsHTTPSAndAClient(t *testing.T) {
	_, err := newProvider(&workspace.OIDC{Issuer: "http://login.example.com"}, "")
	if err == nil || !strings.Contains(err.Error(), "oidc.issuer") || !strings.Contains(err.Error(), "oidc.client_id") {
		t.Fatal(err)
	}
}
