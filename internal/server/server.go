// Package server listens for the pages, the health check and the metrics.
package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"regcap/internal/fault"
	"regcap/internal/workspace"
)

const (
	// DefaultListen is reached only from the same machine.
	DefaultListen = "127.0.0.1:8080"
	// grace is how long the requests in hand may take once the server stops.
	grace = 10 * time.Second
)

// Server has its port, and answers once Serve is called.
type Server struct {
	// Address is where it listens, as a URL. URL is where users reach it:
	// [server] url with no closing slash, or else Address.
	Address, URL string
	// Loopback is set if only this machine can connect.
	Loopback bool

	listener net.Listener
	tls      *tls.Config
}

// PublicURL is [server] url with no closing slash, or nothing.
func PublicURL(settings workspace.Server) (string, error) {
	public, err := workspace.Expand("server.url", settings.URL)
	if err != nil || public == "" {
		return "", err
	}
	if parsed, err := url.Parse(public); err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return "", workspace.BadSetting("server.url", "this is not a web address", "write it as https://regcap.example.com")
	}
	return strings.TrimRight(public, "/"), nil
}

// Listen opens the port of the workspace's [server], or the given one instead.
func Listen(space *workspace.Workspace, listen string) (*Server, error) {
	settings, err := space.Settings.Server.Expanded()
	if err != nil {
		return nil, err
	}
	s := &Server{}
	if s.URL, err = PublicURL(space.Settings.Server); err != nil {
		return nil, err
	}
	if s.tls, err = loadTLS(space.Dir, settings); err != nil {
		return nil, err
	}
	address := cmp.Or(listen, settings.Listen, DefaultListen)
	_, port, _ := net.SplitHostPort(address) // with an error there is no port
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		bad := workspace.BadSetting("server.listen", "this is not an address to listen on", "write HOST:PORT, as "+DefaultListen)
		if bad.Value = address; listen != "" {
			bad.Place, bad.Key = fault.Place{}, "--listen"
		}
		return nil, bad
	}
	if s.listener, err = net.Listen("tcp", address); err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	s.Address = "http://" + s.listener.Addr().String()
	if s.tls != nil {
		s.Address = "https://" + s.listener.Addr().String()
	}
	s.URL = cmp.Or(s.URL, s.Address)
	s.Loopback = s.listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	return s, nil
}

// loadTLS reads the files again for each connection, so that a renewed
// certificate needs no restart.
func loadTLS(dir string, settings workspace.Server) (*tls.Config, error) {
	files := []string{settings.TLSCert, settings.TLSKey}
	if settings.TLSCert == "" && settings.TLSKey == "" {
		return nil, nil
	}
	for i, file := range files {
		if !filepath.IsAbs(file) {
			files[i] = filepath.Join(dir, file)
		}
	}
	load := func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(files[0], files[1])
		return &pair, err
	}
	if _, err := load(nil); err != nil {
		return nil, workspace.BadSetting("server.tls_cert", fmt.Sprintf("the certificate and its key cannot be loaded (%v)", err), "name two PEM files in tls_cert and tls_key")
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: load}, nil
}

// Close gives back the port of a server that was never served.
func (s *Server) Close() { _ = s.listener.Close() }

// Serve answers until ctx ends, and then finishes the requests in hand.
func (s *Server) Serve(ctx context.Context, handler http.Handler, log *slog.Logger) error {
	web := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	listener := s.listener
	if s.tls != nil {
		listener = tls.NewListener(listener, s.tls)
	} else if !s.Loopback && !strings.HasPrefix(s.URL, "https:") {
		log.Warn("other machines can connect without TLS; set tls_cert and tls_key in [server], or put a proxy in front")
	}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	patience, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if err := web.Shutdown(patience); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return web.Close()
}
