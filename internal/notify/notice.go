// Package notify tells people and programs what has become of a period, by
// mail and by a webhook.
package notify

import (
	"cmp"
	"fmt"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/snapshot"
	"regcap/internal/wording"
)

// Event is what a notice tells of.
type Event string

// The events.
const (
	Ready    Event = "ready"
	Blocked  Event = "blocked"
	Failed   Event = "failed"
	Deadline Event = "deadline"
	Overdue  Event = "overdue"
)

var events = []string{string(Ready), string(Blocked), string(Failed), string(Deadline), string(Overdue)}

// Notice is a webhook's body, and what a mail is written from.
type Notice struct {
	// ID is the same whenever the same notice is sent again.
	ID    string `json:"id"`
	Event Event  `json:"event"`
	// Text is one line for a person, under the name that chat services read.
	Text   string         `json:"text"`
	Entity string         `json:"entity"`
	Name   string         `json:"name,omitempty"`
	Period calendar.Month `json:"period,omitzero"`

	Run   audit.RunID `json:"run,omitzero"`
	State audit.State `json:"state,omitempty"`
	Late  bool        `json:"late,omitempty"`
	// Value is the filed figure's, as text so that no reader rounds it.
	Figure   string `json:"figure,omitempty"`
	Value    string `json:"value,omitempty"`
	Currency string `json:"currency,omitempty"`
	// Amount is the value as the report shows it, with its currency.
	Amount   string   `json:"amount,omitempty"`
	Blocking []string `json:"blocking,omitempty"`

	Cause    audit.Cause   `json:"cause,omitempty"`
	Reason   string        `json:"reason,omitempty"`
	Deadline calendar.Date `json:"deadline,omitzero"`
	URL      string        `json:"url,omitempty"`
}

// About is the period that a notice concerns.
type About struct {
	Period audit.RunID
	// Name is the entity's, as its model file writes it.
	Name     string
	Deadline calendar.Date
}

func (a About) notice(event Event, occasion, happened string) Notice {
	name := strings.Join(strings.Fields(cmp.Or(a.Name, a.Period.Entity)), " ")
	return Notice{
		ID: string(event) + "/" + a.Period.String() + "/" + occasion, Event: event, Text: fmt.Sprintf("%s, %s: %s", name, a.Period.Period, happened),
		Entity: a.Period.Entity, Name: a.Name, Period: a.Period.Period, Deadline: a.Deadline,
	}
}

// Sealed tells of a seal.
func (a About) Sealed(entry audit.Entry) Notice {
	seal, number := entry.Seal, fmt.Sprint(entry.Run.Number)
	n := a.notice(Ready, number, "the report is ready for sign-off")
	if len(seal.Blocking) > 0 {
		n = a.notice(Blocked, number, "the report is blocked by "+strings.Join(seal.Blocking, ", "))
	}
	n.Run, n.State, n.Late, n.Blocking = entry.Run, audit.Draft, seal.Late, seal.Blocking
	if seal.Filed.IsNumber() {
		n.Figure, n.Value, n.Currency = seal.Figure, seal.Filed.Raw, seal.Currency
		n.Amount = wording.English().Write(seal.Filed) + " " + seal.Currency
	}
	return n
}

// Failed tells of a failure. Those of one day and one model file are one notice.
func (a About) Failed(entry audit.Entry) Notice {
	failure := entry.Failure
	day, happened := entry.At, "the run failed, and is being tried again"
	if failure.Cause == audit.CauseBadData {
		day, happened = failure.NextFiring, "the run failed on bad data"
	}
	n := a.notice(Failed, fmt.Sprintf("%s/%s/%.12s", failure.Cause, calendar.DateOf(day), failure.ModelFile), happened)
	n.Cause, n.Reason = failure.Cause, failure.Reason
	return n
}

// Reminder tells of a deadline that is near or past. There is one a day.
func (a About) Reminder(today calendar.Date, latest audit.RunID, state audit.State) Notice {
	n := a.notice(Deadline, today.String(), fmt.Sprintf("not yet approved, and the deadline is %s", a.Deadline))
	if today > a.Deadline {
		n = a.notice(Overdue, today.String(), fmt.Sprintf("not approved, and the deadline was %s", a.Deadline))
	}
	n.Run, n.State = latest, state
	return n
}

// Broken tells of an entity that cannot be scheduled. There is one a day for each reason.
func Broken(entity, reason string, today calendar.Date) Notice {
	return Notice{
		ID: fmt.Sprintf("%s/%s/%s/%.12s", Failed, entity, today, snapshot.DigestOf([]byte(reason))), Event: Failed,
		Text: entity + ": the entity cannot be read, so none of its periods is run", Entity: entity, Cause: audit.CauseBadData, Reason: reason,
	}
}

// body is the text of a mail.
func (n Notice) body() string {
	var text strings.Builder
	text.WriteString(n.Text + ".\n\n")
	line := func(label, value string) {
		if value != "" {
			fmt.Fprintf(&text, "%s: %s\n", label, value)
		}
	}
	line("Run", n.Run.String())
	line("State", string(n.State))
	line("To be filed ("+n.Figure+")", n.Amount)
	line("Deadline", n.Deadline.String())
	line("Reason", n.Reason)
	line("Open", n.URL)
	if advice := n.advice(); advice != "" {
		text.WriteString("\n" + advice + "\n")
	}
	if n.Late {
		text.WriteString("\nThe run was made after its scheduled time, and is marked late.\n")
	}
	return text.String()
}

func (n Notice) advice() string {
	switch {
	case n.Event == Blocked:
		return "It cannot be submitted until each blocking finding is mended, or waived with a reason."
	case n.Event == Failed && n.Cause == audit.CauseBadData && n.Period != 0:
		return fmt.Sprintf("It is tried again at the next firing, or when the model file changes. To try sooner:\n  regcap run %s %s", n.Entity, n.Period)
	case n.Event != Failed && n.Run.Number == 0:
		return "The period has no run yet. 'regcap schedule' says why."
	}
	return ""
}
