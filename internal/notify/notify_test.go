package notify

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/tls"
	"encoding/hex"
	"encoding/pem"
	"io"
	"mime"
	"mime/quotedprintable"
	"net/http"
	"net/http/httptest"
	"net/mail"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/internal/testmail"
	"regcap/internal/workspace"
)

func sealed(blocking ...string) Notice {
	run := audit.RunID{Entity: "bank", Period: calendar.MonthOf(2025, time.December), Number: 1}
	about := About{Period: audit.RunID{Entity: run.Entity, Period: run.Period}, Name: "Banco\r\nFictício", Deadline: calendar.Day(2026, time.January, 20)}
	seal := &audit.Seal{Figure: "bia.capital", Filed: figure.ExactMoney(decimal.NewFromInt(30000), 2), Currency: "EUR", Blocking: blocking}
	return about.Sealed(audit.Entry{Record: audit.Record{Run: run, Seal: seal}})
}

func send(t *testing.T, settings workspace.Settings, n Notice) error {
	t.Helper()
	sender, err := New(settings, "https://regcap.example.com")
	if err != nil {
		t.Fatal(err)
	}
	deliveries := sender.Route(n, nil)
	if len(deliveries) != 1 {
		t.Fatalf("deliveries: %v", deliveries)
	}
	return sender.Send(t.Context(), deliveries[0])
}

func mailTo(server *testmail.SMTP, security string) *workspace.Mail {
	return &workspace.Mail{Host: "127.0.0.1", Port: server.Port, TLS: security, From: "regcap@example.com", To: []string{"risk@example.com"}}
}

func TestAMailSaysWhatHappenedAndWhereToLook(t *testing.T) {
	server := testmail.NewSMTP(t, nil, false)
	if err := send(t, workspace.Settings{Mail: mailTo(server, "none")}, sealed("thin-data")); err != nil {
		t.Fatal(err)
	}
	message, err := mail.ReadMessage(strings.NewReader(server.Received()[0].Text))
	if err != nil {
		t.Fatal(err)
	}
	subject, _ := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	if subject != "[regcap] Banco Fictício, 2025-12: the report is blocked by thin-data" {
		t.Errorf("subject %q", subject)
	}
	body, _ := io.ReadAll(quotedprintable.NewReader(message.Body))
	for _, want := range []string{"30,000.00 EUR", "Deadline: 2026-01-20", "https://regcap.example.com/runs/bank/2025-12/1", "waived"} {
		if !strings.Contains(string(body), want) {
			t.Errorf("no %q in:\n%s", want, body)
		}
	}
}

func TestMailIsEncryptedUnlessToldOtherwise(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("trusts a certificate through SSL_CERT_FILE")
	}
	lender := httptest.NewTLSServer(http.NotFoundHandler()) // for its certificate
	lender.Close()
	roots := filepath.Join(t.TempDir(), "roots.pem")
	if err := os.WriteFile(roots, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("SSL_CERT_FILE", roots)
	t.Setenv("MAIL_PASSWORD", "made-up")
	for _, security := range []string{"", "implicit"} {
		server := testmail.NewSMTP(t, &tls.Config{Certificates: lender.TLS.Certificates}, security == "implicit")
		settings := mailTo(server, security)
		settings.Username, settings.Password = "regcap", "${MAIL_PASSWORD}"
		if err := send(t, workspace.Settings{Mail: settings}, sealed()); err != nil {
			t.Fatal(err)
		}
		if got := server.Received()[0]; !got.Secure || got.Login != "regcap made-up" || got.To != "risk@example.com" {
			t.Errorf("tls = %q: %+v", security, got)
		}
	}
	plain := testmail.NewSMTP(t, nil, false)
	if err := send(t, workspace.Settings{Mail: mailTo(plain, "")}, sealed()); err == nil || len(plain.Received()) > 0 {
		t.Errorf("mail went to a server with no TLS: %v", err)
	}
}

func TestAWebhookIsSigned(t *testing.T) {
	hook := testmail.NewWebhook(t)
	if err := send(t, workspace.Settings{Webhook: &workspace.Webhook{URL: hook.URL, Secret: "made-up"}}, sealed()); err != nil {
		t.Fatal(err)
	}
	post, mac := hook.Received()[0], hmac.New(sha256.New, []byte("made-up"))
	mac.Write([]byte(post.Body))
	if post.Signature != "sha256="+hex.EncodeToString(mac.Sum(nil)) || !strings.Contains(post.Body, `"id":"ready/bank/2025-12/1"`) || !strings.Contains(post.Body, `"value":"30000.00"`) {
		t.Errorf("%+v", post)
	}
}

func TestAWebhookThatMovedOrIsGoneFailsWithoutShowingItsPath(t *testing.T) {
	moved := httptest.NewServer(http.RedirectHandler(testmail.NewWebhook(t).URL, http.StatusFound))
	defer moved.Close()
	dropping := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer dropping.Close()
	for _, server := range []string{moved.URL, dropping.URL} {
		err := send(t, workspace.Settings{Webhook: &workspace.Webhook{URL: server + "/made-up-token"}}, sealed())
		if err == nil || strings.Contains(err.Error(), "made-up-token") {
			t.Errorf("error: %v", err)
		}
	}
}

func TestEachChannelHearsItsOwnEvents(t *testing.T) {
	sender, err := New(workspace.Settings{
		Mail:    &workspace.Mail{Host: "smtp.example.com", From: "regcap@example.com", To: []string{"a@example.com"}, Events: []string{"ready"}},
		Webhook: &workspace.Webhook{URL: "https://hooks.example.com", Events: []string{"blocked"}},
	}, "")
	if err != nil {
		t.Fatal(err)
	}
	also := []string{"b@example.com", "a@example.com"}
	ready, blocked := sender.Route(sealed(), also), sender.Route(sealed("thin-data"), also)
	if len(ready) != 2 || ready[0].To != "a@example.com" || ready[1].To != "b@example.com" || len(blocked) != 1 || blocked[0].Channel != ByWebhook {
		t.Errorf("ready %v, blocked %v", ready, blocked)
	}
}

func TestBadSettingsAreListedTogether(t *testing.T) {
	_, err := New(workspace.Settings{
		Mail:    &workspace.Mail{Host: "smtp.example.com:25", Port: 70000, TLS: "none", Username: "regcap", To: []string{"nobody"}, Events: []string{"redy"}},
		Webhook: &workspace.Webhook{URL: "hooks.example.com/made-up-token"},
	}, "")
	for _, key := range []string{"mail.host", "mail.port", "mail.tls", "mail.from", "mail.to", "mail.events", "webhook.url"} {
		if err == nil || !strings.Contains(err.Error(), key) || strings.Contains(err.Error(), "made-up-token") {
			t.Errorf("%s: %v", key, err)
		}
	}
}
