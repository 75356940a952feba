package server

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"regcap/internal/fault"
	"regcap/internal/workspace"
)

func TestARequestInHandIsFinishedOverTLS(t *testing.T) {
	lender := httptest.NewTLSServer(http.NotFoundHandler()) // for its certificate
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	space := &workspace.Workspace{Dir: t.TempDir()}
	for name, block := range map[string]*pem.Block{"cert.pem": {Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}, "key.pem": {Type: "PRIVATE KEY", Bytes: key}} {
		if err := workspace.WriteFile(space.Dir, name, pem.EncodeToMemory(block)); err != nil {
			t.Fatal(err)
		}
	}
	space.Settings.Server = workspace.Server{Listen: "127.0.0.1:0", URL: "https://regcap.example.com/", TLSCert: "cert.pem", TLSKey: "key.pem"}
	site, err := Listen(space, "")
	if err != nil || !site.Loopback || site.URL != "https://regcap.example.com" {
		t.Fatalf("%+v, %v", site, err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := make(chan error)
	go func() {
		stopped <- site.Serve(ctx, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			stop()
			w.WriteHeader(http.StatusAccepted)
		}), slog.New(slog.DiscardHandler))
	}()
	response, err := lender.Client().Get(site.Address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if err := <-stopped; err != nil || response.StatusCode != http.StatusAccepted {
		t.Errorf("%s, %v", response.Status, err)
	}
}

func TestBadSettingsOpenNoPort(t *testing.T) {
	for key, settings := range map[string]workspace.Server{
		"server.listen":   {Listen: "8080"},
		"server.url":      {Listen: "127.0.0.1:0", URL: "regcap.example.com"},
		"server.tls_cert": {Listen: "127.0.0.1:0", TLSCert: "missing.pem"},
	} {
		_, err := Listen(&workspace.Workspace{Dir: t.TempDir(), Settings: workspace.Settings{Server: settings}}, "")
		if _, bad := fault.In(err); !bad || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: %v", key, err)
		}
	}
}
