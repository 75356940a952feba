// Package web serves the pages and the JSON API. Pages are rendered on the
// server and have no scripts. Every address is in the table in routes.go.
package web

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"runtime/debug"
	"strings"
	"time"

	"regcap/internal/signoff"
	"regcap/internal/workspace"
	"regcap/jobs"
)

const (
	// heavyAtOnce is small because each calculation already uses every core.
	heavyAtOnce = 2
	longestWait = 30 * time.Second
)

var guardHeaders = map[string]string{
	"Content-Security-Policy":      "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
	"Referrer-Policy":              "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Cache-Control":                "no-store",
}

type server struct {
	runner   *jobs.Runner
	desk     *signoff.Desk
	url      string
	log      *slog.Logger
	provider *provider
	pages    pages
	mux      *http.ServeMux
	origins  *http.CrossOriginProtection
	// heavy has a place for each calculation in hand, and patience is how long another waits for one.
	heavy    chan struct{}
	patience time.Duration
}

// New is the handler for everything under "/". site is the address at which users reach it.
func New(runner *jobs.Runner, desk *signoff.Desk, site string, log *slog.Logger) (http.Handler, error) {
	s := &server{
		runner: runner, desk: desk, url: site, log: log, mux: http.NewServeMux(), origins: http.NewCrossOriginProtection(),
		heavy: make(chan struct{}, heavyAtOnce), patience: longestWait,
	}
	address, err := url.Parse(site)
	if err != nil {
		return nil, err
	}
	if address.Path != "" {
		return nil, workspace.BadSetting("server.url", "the pages cannot be served under a path", "give them a host or a port of their own")
	}
	// A proxy may pass on another Host than the one that the browser used.
	if err := s.origins.AddTrustedOrigin(address.Scheme + "://" + address.Host); err != nil {
		return nil, err
	}
	if s.provider, err = newProvider(runner.Workspace.Settings.OIDC, site); err != nil {
		return nil, err
	}
	if s.pages, err = parsePages(); err != nil {
		return nil, err
	}
	for _, route := range routes() {
		s.mux.HandleFunc(route.method+" "+route.path, func(w http.ResponseWriter, in *http.Request) { s.serve(w, in, route.need, route.handle) })
	}
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, in *http.Request) {
	for name, value := range guardHeaders {
		w.Header().Set(name, value)
	}
	if _, pattern := s.mux.Handler(in); pattern == "" {
		s.serve(w, in, anyone, unrouted)
		return
	}
	s.mux.ServeHTTP(w, in)
}

func (s *server) serve(w http.ResponseWriter, in *http.Request, n need, handle handler) {
	r := &request{server: s, ctx: in.Context(), in: in, out: w, api: isAPI(in.URL.Path)}
	defer func() {
		if panicked := recover(); panicked != nil {
			r.fail(fmt.Errorf("a defect in regcap: %v\n%s", panicked, debug.Stack()))
		}
	}()
	err := r.parse()
	if err == nil {
		err = r.admit(n)
	}
	if err == nil {
		err = handle(r)
	}
	if err != nil {
		r.fail(err)
	}
}

func unrouted(r *request) error {
	_ = r.identify() // only so that the page has its menu
	var allowed []string
	for _, method := range []string{get, post, put} {
		if _, pattern := r.mux.Handler(&http.Request{Method: method, URL: r.in.URL}); pattern != "" {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		return notFound("nothing is served at %.200s", r.in.URL.Path)
	}
	r.out.Header().Set("Allow", strings.Join(allowed, ", "))
	return newProblem(http.StatusMethodNotAllowed, "this address takes only %s", strings.Join(allowed, " and "))
}
