package notify

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"time"

	"regcap/internal/fault"
	"regcap/internal/workspace"
)

// patience bounds one delivery.
const patience = 30 * time.Second

// The channels.
const (
	ByMail    = "mail"
	ByWebhook = "webhook"
)

// Delivery is a notice on its way to one mailbox or to the webhook, so that a
// receiver that fails holds up no other. It holds no secret.
type Delivery struct {
	Channel string `json:"channel"`
	To      string `json:"to,omitempty"`
	Notice  Notice `json:"notice"`
}

// Key is equal for deliveries of which one is enough.
func (d Delivery) Key() string { return d.Channel + " " + d.To + " " + d.Notice.ID }

// Sender has the installation's channels.
type Sender struct {
	site    string
	mail    *mailer
	webhook *webhook
}

// New checks [mail] and [webhook]. Notices link to the pages at site, if it is given.
func New(settings workspace.Settings, site string) (*Sender, error) {
	s := &Sender{site: site}
	var badMail, badWebhook error
	if settings.Mail != nil {
		s.mail, badMail = newMailer(*settings.Mail)
	}
	if settings.Webhook != nil {
		s.webhook, badWebhook = newWebhook(*settings.Webhook)
	}
	var faults fault.List
	if err := errors.Join(faults.Absorb(badMail), faults.Absorb(badWebhook)); err != nil {
		return nil, err
	}
	return s, faults.Err()
}

// Route addresses a notice to all who hear of it. Also are the entity's own mail addresses.
func (s *Sender) Route(n Notice, also []string) []Delivery {
	if s.site != "" {
		if n.URL = s.site + "/"; n.Run.Number > 0 {
			n.URL += "runs/" + url.PathEscape(n.Entity) + "/" + n.Period.String() + "/" + strconv.Itoa(n.Run.Number)
		}
	}
	var deliveries []Delivery
	if s.mail != nil && hears(s.mail.Events, n.Event) {
		for _, to := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.mail.To, also)))) {
			deliveries = append(deliveries, Delivery{ByMail, to, n})
		}
	}
	if s.webhook != nil && hears(s.webhook.Events, n.Event) {
		deliveries = append(deliveries, Delivery{Channel: ByWebhook, Notice: n})
	}
	return deliveries
}

// Send makes one attempt.
func (s *Sender) Send(ctx context.Context, d Delivery) error {
	ctx, done := context.WithTimeout(ctx, patience)
	defer done()
	switch {
	case d.Channel == ByMail && s.mail != nil:
		return s.mail.send(ctx, d)
	case d.Channel == ByWebhook && s.webhook != nil:
		return s.webhook.send(ctx, d.Notice)
	}
	return errors.New("this process's regcap.toml has no [" + d.Channel + "]")
}

func hears(chosen []string, event Event) bool {
	return chosen == nil || slices.Contains(chosen, string(event))
}

func checkEvents(faults *fault.List, key string, chosen []string) {
	for _, name := range chosen {
		if !slices.Contains(events, name) {
			faults.Add(workspace.BadSetting(key, "there is no event "+strconv.Quote(name), fault.Suggest(name, events)))
		}
	}
}
