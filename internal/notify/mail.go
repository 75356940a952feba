package notify

import (
	"cmp"
	"context"
	"fmt"
	"net"
	netmail "net/mail"
	"strconv"

	"github.com/wneessen/go-mail"

	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/workspace"
)

// The ways of securing a connection, with their usual ports.
const (
	startTLS    = "starttls"
	implicitTLS = "implicit"
	noTLS       = "none"
)

var usualPorts = map[string]int{startTLS: 587, implicitTLS: 465, noTLS: 25}

type mailer struct{ workspace.Mail }

func newMailer(written workspace.Mail) (*mailer, error) {
	m, err := written.Expanded()
	if err != nil {
		return nil, err
	}
	var faults fault.List
	m.TLS = cmp.Or(m.TLS, startTLS)
	port, known := usualPorts[m.TLS]
	if !known {
		faults.Add(workspace.BadSetting("mail.tls", "there is no such way to secure mail", `write "starttls", "implicit" or "none"`))
	}
	if m.Port = cmp.Or(m.Port, port); m.Port < 0 || m.Port > 65535 {
		faults.Add(workspace.BadSetting("mail.port", "there is no such port", "write a number from 1 to 65535"))
	}
	if _, _, noPort := net.SplitHostPort(m.Host); m.Host == "" || noPort == nil {
		faults.Add(workspace.BadSetting("mail.host", "mail needs the name of an SMTP server, with no port", `write host = "smtp.example.com"`))
	}
	if m.TLS == noTLS && m.Username != "" {
		faults.Add(workspace.BadSetting("mail.tls", "the password would be sent in the clear", `write "starttls", or remove the username`))
	}
	if _, err := netmail.ParseAddress(m.From); err != nil {
		faults.Add(workspace.BadSetting("mail.from", "mail needs its sender's address", `write from = "regcap@example.com"`))
	}
	for _, to := range m.To {
		if _, err := netmail.ParseAddress(to); err != nil {
			faults.Add(workspace.BadSetting("mail.to", strconv.Quote(to)+" is not a mail address", "write it as risk@example.com"))
		}
	}
	checkEvents(&faults, "mail.events", m.Events)
	return &mailer{m}, faults.Err()
}

func (m *mailer) send(ctx context.Context, d Delivery) error {
	message := mail.NewMsg(mail.WithNoDefaultUserAgent())
	if err := cmp.Or(message.From(m.From), message.To(d.To)); err != nil {
		return err
	}
	message.Subject("[regcap] " + d.Notice.Text)
	// The same id lets a mailbox drop a second copy.
	message.SetMessageIDWithValue(fmt.Sprintf("%.32s@regcap.invalid", snapshot.DigestOf([]byte(m.From+d.Key()))))
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	message.SetBodyString(mail.TypeTextPlain, d.Notice.body())
	options := []mail.Option{mail.WithPort(m.Port), mail.WithTimeout(patience)}
	switch m.TLS {
	case implicitTLS:
		options = append(options, mail.WithSSL())
	case noTLS:
		options = append(options, mail.WithTLSPolicy(mail.NoTLS))
	}
	if m.Username != "" {
		options = append(options, mail.WithSMTPAuth(mail.SMTPAuthAutoDiscover), mail.WithUsername(m.Username), mail.WithPassword(m.Password))
	}
	client, err := mail.NewClient(m.Host, options...)
	if err != nil {
		return err
	}
	return client.DialAndSendWithContext(ctx, message)
}
