package web

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/workspace"
)

const (
	providerTimeout = 15 * time.Second
	// longestVisit is how long a user may spend at the provider.
	longestVisit = 10 * time.Minute
)

// provider is discovered at its first use, so that passwords and the schedule
// still work while it is down.
type provider struct {
	settings   workspace.OIDC
	callback   string
	discovered atomic.Pointer[oidc.Provider]
}

func newProvider(settings *workspace.OIDC, site string) (_ *provider, err error) {
	if settings == nil {
		return nil, nil
	}
	p := &provider{callback: site + callbackPath}
	if p.settings, err = settings.Expanded(); err != nil {
		return nil, err
	}
	var faults fault.List
	issuer, err := url.Parse(p.settings.Issuer)
	if err != nil || issuer.Host == "" || issuer.Scheme != "https" && (issuer.Scheme != "http" || !isLoopback(issuer.Hostname())) {
		faults.Add(workspace.BadSetting("oidc.issuer", "this is not an https address", "write the provider's issuer, as https://login.example.com"))
	}
	if p.settings.ClientID == "" {
		faults.Add(workspace.BadSetting("oidc.client_id", "this is missing", "give the id under which regcap is registered at the provider"))
	}
	return p, faults.Err()
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

func withProviderClient(ctx context.Context) context.Context {
	return oidc.ClientContext(ctx, &http.Client{Timeout: providerTimeout})
}

func (p *provider) discover(ctx context.Context) (*oidc.Provider, *oauth2.Config, error) {
	found := p.discovered.Load()
	if found == nil {
		var err error
		if found, err = oidc.NewProvider(withProviderClient(ctx), p.settings.Issuer); err != nil {
			return nil, nil, err
		}
		p.discovered.Store(found)
	}
	return found, &oauth2.Config{
		ClientID: p.settings.ClientID, ClientSecret: p.settings.ClientSecret,
		Endpoint: found.Endpoint(), RedirectURL: p.callback, Scopes: []string{oidc.ScopeOpenID},
	}, nil
}

// identity trades a code for who the provider says the user is.
func (p *provider) identity(ctx context.Context, code, verifier, nonce string) (audit.Identity, error) {
	found, config, err := p.discover(ctx)
	if err != nil {
		return audit.Identity{}, err
	}
	ctx = withProviderClient(ctx)
	token, err := config.Exchange(ctx, code, oauth2.VerifierOption(verifier))
	if err != nil {
		return audit.Identity{}, err
	}
	raw, _ := token.Extra("id_token").(string)
	claims, err := found.Verifier(&oidc.Config{ClientID: config.ClientID}).Verify(ctx, raw)
	if err != nil {
		return audit.Identity{}, err
	}
	if !sameSecret(claims.Nonce, nonce) {
		return audit.Identity{}, errors.New("the ID token has another sign-in's nonce")
	}
	return audit.Identity{Issuer: p.settings.Issuer, Subject: claims.Subject}, nil
}

var errNoProvider = notFound("this installation has no OpenID Connect provider")

func leaveForProvider(r *request) error {
	if r.provider == nil {
		return errNoProvider
	}
	_, config, err := r.provider.discover(r.ctx)
	if err != nil {
		r.log.Error("the OpenID Connect provider cannot be discovered", "error", err)
		return newProblem(http.StatusBadGateway, "the sign-in provider cannot be reached; try again, or use a password")
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	// The browser keeps these, so any of several servers can take the callback.
	pending := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {localPath(r.query("next"))}}
	r.setCookie(providerCookie, pending.Encode(), longestVisit)
	return r.redirect(config.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)))
}

func returnFromProvider(r *request) error {
	if r.provider == nil {
		return errNoProvider
	}
	pending, err := url.ParseQuery(r.takeCookie(providerCookie))
	if err != nil || pending.Get("state") == "" || pending.Get("nonce") == "" || !sameSecret(pending.Get("state"), r.query("state")) {
		return newProblem(http.StatusBadRequest, "this sign-in was not started in this browser, or took too long; start it again")
	}
	if refused := r.query("error"); refused != "" {
		return newProblem(http.StatusUnauthorized, "the provider did not sign you in: %.80s", refused)
	}
	identity, err := r.provider.identity(r.ctx, r.query("code"), pending.Get("verifier"), pending.Get("nonce"))
	if err != nil {
		r.log.Warn("an OpenID Connect sign-in failed", "from", r.in.RemoteAddr, "error", err)
		return newProblem(http.StatusUnauthorized, "the provider's answer could not be confirmed; start again")
	}
	user, err := r.desk.SignInIdentity(r.ctx, identity)
	if isRefusal(err) {
		return newProblem(http.StatusForbidden, "%v (subject %.255q)", err, identity.Subject)
	} else if err != nil {
		return err
	}
	if err := r.startSession(user); err != nil {
		return err
	}
	r.log.Info("signed in", "user", user.Name, "from", r.in.RemoteAddr, "issuer", identity.Issuer)
	return r.redirect(localPath(pending.Get("next")))
}
