// Package testmail gives tests an SMTP server and a webhook on loopback.
package testmail

import (
	"crypto/tls"
	"encoding/base64"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/textproto"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// inbox keeps what a server has taken.
type inbox[T any] struct {
	mu    sync.Mutex
	items []T
}

func (b *inbox[T]) add(item T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.items = append(b.items, item)
}

// Received lists all that has arrived, in order.
func (b *inbox[T]) Received() []T {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.items)
}

// Mail is one message. Login is "user password", if the client gave one.
type Mail struct {
	To, Login, Text string
	Secure          bool
}

// SMTP takes mail for every mailbox but those called "gone".
type SMTP struct {
	inbox[Mail]
	Port int
}

// NewSMTP starts a server. With a certificate it offers STARTTLS, or speaks TLS
// from the start if implicit is set.
func NewSMTP(t testing.TB, secure *tls.Config, implicit bool) *SMTP {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	s := &SMTP{Port: listener.Addr().(*net.TCPAddr).Port}
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			if implicit {
				conn = tls.Server(conn, secure)
			}
			go s.converse(conn, secure, Mail{Secure: implicit})
		}
	}()
	return s
}

func (s *SMTP) converse(conn net.Conn, secure *tls.Config, mail Mail) {
	defer conn.Close()
	text := textproto.NewConn(conn)
	for reply := "220 made-up server"; reply == "" || text.PrintfLine("%s", reply) == nil; {
		line, err := text.ReadLine()
		if err != nil {
			return
		}
		verb, rest, _ := strings.Cut(line, " ")
		switch reply = "250 ok"; {
		case verb == "EHLO" && mail.Secure:
			reply = "250-hello\r\n250 AUTH PLAIN"
		case verb == "EHLO" && secure != nil:
			reply = "250-hello\r\n250 STARTTLS"
		case verb == "STARTTLS":
			_ = text.PrintfLine("220 go on") // the next read notices a failure
			text, mail.Secure, reply = textproto.NewConn(tls.Server(conn, secure)), true, ""
		case verb == "AUTH":
			login, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(rest, "PLAIN "))
			mail.Login, reply = strings.TrimSpace(strings.ReplaceAll(string(login), "\x00", " ")), "235 welcome"
		case verb == "RCPT" && strings.Contains(rest, "<gone@"):
			reply = "550 no such mailbox"
		case verb == "RCPT":
			mail.To = strings.Trim(strings.TrimPrefix(rest, "TO:"), "<>")
		case verb == "DATA":
			_ = text.PrintfLine("354 go on")
			body, _ := text.ReadDotBytes()
			mail.Text = string(body)
			s.add(mail)
		case verb == "QUIT":
			reply = "221 goodbye"
		}
	}
}

// Post is one request to a webhook.
type Post struct {
	Body, Signature string
}

// Webhook takes posts unless it is down.
type Webhook struct {
	inbox[Post]
	URL  string
	Down atomic.Bool
}

// NewWebhook starts one.
func NewWebhook(t testing.TB) *Webhook {
	w := &Webhook{}
	server := httptest.NewServer(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
		body, err := io.ReadAll(request.Body)
		if err != nil || w.Down.Load() {
			reply.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		w.add(Post{string(body), request.Header.Get("Regcap-Signature")})
	}))
	t.Cleanup(server.Close)
	w.URL = server.URL
	return w
}
