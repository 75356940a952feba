// Package audit defines the log: its records, the state that follows from
// them, its keys, checkpoints and proofs. It touches no database and no file.
package audit

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// Kind says what a record records.
type Kind string

// The kinds of record.
const (
	KindKey     Kind = "key"
	KindSeal    Kind = "seal"
	KindFailure Kind = "failure"
	KindWaive   Kind = "waive"
	KindSubmit  Kind = "submit"
	KindApprove Kind = "approve"
	KindReject  Kind = "reject"
	KindFile    Kind = "file"
	KindUser    Kind = "user"
	KindToken   Kind = "token"
)

// Kinds are all the kinds there are.
var Kinds = []Kind{KindKey, KindSeal, KindFailure, KindWaive, KindSubmit, KindApprove, KindReject, KindFile, KindUser, KindToken}

// Check refuses a kind that no record has.
func (k Kind) Check() error {
	if slices.Contains(Kinds, k) {
		return nil
	}
	return fault.Fault{Value: string(k), Cause: "no record has this kind", Remedy: fmt.Sprintf("use one of %s", Kinds)}
}

// Record is one event. Its JSON is a leaf of the Merkle tree.
type Record struct {
	Kind Kind      `json:"kind"`
	At   time.Time `json:"at"`
	// By is a user's name, or an actor that cannot sign: Scheduler, or
	// "shell:" and an account of the operating system.
	By       string          `json:"by,omitempty"`
	Run      RunID           `json:"run,omitzero"`
	Manifest snapshot.Digest `json:"manifest,omitempty"`
	// Comment is also the reason for a waiver or a rejection.
	Comment string `json:"comment,omitempty"`
	// Finding is the code that is waived.
	Finding string `json:"finding,omitempty"`
	// Reference is the supervisor's, for a filing.
	Reference string `json:"reference,omitempty"`
	// Replaces is the period's approved or filed run at the time of the record.
	Replaces RunID `json:"replaces,omitzero"`

	Key     *KeyChange `json:"key,omitempty"`
	Seal    *Seal      `json:"seal,omitempty"`
	Failure *Failure   `json:"failure,omitempty"`
	User    *User      `json:"user,omitempty"`
	Token   *Token     `json:"token,omitempty"`
}

// Scheduler is the actor behind a scheduled run. No user can have this name.
const Scheduler = "service:scheduler"

// Seal holds what lists and the sign-off rules need to know of a run.
type Seal struct {
	Inputs      snapshot.Digest `json:"inputs"`
	Calculation int             `json:"calculation"`
	Late        bool            `json:"late,omitempty"`
	// Figure is the id of the filed figure, and Filed its value.
	Figure   string       `json:"figure,omitempty"`
	Filed    figure.Value `json:"filed,omitzero"`
	Currency string       `json:"currency,omitempty"`
	// Blocking lists the codes that must be waived.
	Blocking  []string `json:"blocking,omitempty"`
	Approvers int      `json:"approvers"`
	// CommentAbove is a decimal fraction, or empty if no move needs a comment.
	CommentAbove string `json:"comment_above,omitempty"`
}

// Cause tells the failures that trying again may cure from the others.
type Cause string

// The causes of a failure.
const (
	CauseBadData      Cause = "bad-data"
	CauseSurroundings Cause = "surroundings"
)

// Failure is an attempt that sealed nothing.
type Failure struct {
	Cause  Cause  `json:"cause"`
	Reason string `json:"reason"`
	// ModelFile is the digest of the model file's bytes at the attempt.
	ModelFile snapshot.Digest `json:"model_file"`
	// NextFiring is the schedule's, by its own clock, if the schedule made the attempt.
	NextFiring time.Time `json:"next_firing,omitzero"`
}

// Role is a kind of right.
type Role string

// The roles. Each of them may also read.
const (
	RolePreparer Role = "preparer"
	RoleApprover Role = "approver"
	RoleAuditor  Role = "auditor"
	RoleAdmin    Role = "admin"
)

// Grant is a role for some entities (all, if none is listed) between two days
// in UTC, both included, where they are set.
type Grant struct {
	Role     Role          `json:"role"`
	Entities []string      `json:"entities,omitempty"`
	From     calendar.Date `json:"from,omitzero"`
	Until    calendar.Date `json:"until,omitzero"`
}

// User is the whole of a user after a change.
type User struct {
	Name     string  `json:"name"`
	FullName string  `json:"full_name,omitempty"`
	Email    string  `json:"email,omitempty"`
	Grants   []Grant `json:"grants,omitempty"`
	// Identity is who the user is to an OpenID Connect provider.
	Identity Identity `json:"identity,omitzero"`
	// Password is the digest of the salted hash, which is kept outside the log.
	Password snapshot.Digest `json:"password,omitempty"`
	Disabled bool            `json:"disabled,omitempty"`
}

// Holds reports whether the user has a role for an entity at a time. With no
// role any will do, and with no entity the role must be for all of them.
func (u User) Holds(role Role, entity string, at time.Time) bool {
	day := calendar.DateOf(at.UTC())
	return !u.Disabled && slices.ContainsFunc(u.Grants, func(g Grant) bool {
		inScope := len(g.Entities) == 0 || slices.Contains(g.Entities, entity)
		return (role == "" || g.Role == role) && inScope && g.From <= day && (g.Until == 0 || day <= g.Until)
	})
}

// Role is the one that a sign-off step of this kind needs.
func (k Kind) Role() Role {
	if k == KindApprove || k == KindReject {
		return RoleApprover
	}
	return RolePreparer
}

// Identity is an OpenID Connect issuer and subject.
type Identity struct {
	Issuer  string `json:"issuer"`
	Subject string `json:"subject"`
}

// Token is the whole of an API token after a change, but for its secret.
type Token struct {
	ID      string          `json:"id"`
	User    string          `json:"user"`
	Label   string          `json:"label,omitempty"`
	Secret  snapshot.Digest `json:"secret,omitempty"`
	Until   calendar.Date   `json:"until"`
	Revoked bool            `json:"revoked,omitempty"`
}

// Subject is what the record is about: a run, a period, a user or a token.
func (r Record) Subject() string {
	switch {
	case r.User != nil:
		return r.User.Name
	case r.Token != nil:
		return r.Token.ID
	}
	return r.Run.String()
}

// Entry is a record at its place in the log, counted from 0.
type Entry struct {
	Index int64
	// Body is the exact text that is hashed.
	Body string
	Record
}

// ParseEntry reads a record, and checks that it has the parts of its kind.
func ParseEntry(index int64, body string) (Entry, error) {
	e := Entry{Index: index, Body: body}
	if err := json.Unmarshal([]byte(body), &e.Record); err != nil {
		return e, Damaged("record %d cannot be read: %v", index, err)
	}
	if !e.complete() {
		return e, Damaged("record %d is not a whole record of kind %q", index, e.Kind)
	}
	return e, nil
}

func (r Record) complete() bool {
	namesRun := r.Run.Number > 0 && r.Manifest != ""
	switch r.Kind {
	case KindKey:
		return r.Key != nil
	case KindSeal:
		return namesRun && r.Seal != nil
	case KindFailure:
		return r.Failure != nil && r.Run.Entity != ""
	case KindWaive, KindSubmit, KindApprove, KindReject, KindFile:
		return namesRun && r.By != ""
	case KindUser:
		return r.User != nil
	case KindToken:
		return r.Token != nil
	}
	return false
}

// Describe names the entry in a message.
func (e Entry) Describe() string {
	if subject := e.Subject(); subject != "" {
		return fmt.Sprintf("record %d (%s %s)", e.Index, e.Kind, subject)
	}
	return fmt.Sprintf("record %d (%s)", e.Index, e.Kind)
}
