// Package signoff decides who may do what, and records it in the log: users,
// their passwords and tokens, and the steps from a draft to a filing.
//
// Callers prove who someone is with SignIn, SignInToken or SignInIdentity, and
// then pass the name. Every step reads that user's rights afresh, in the
// transaction that records it. A step that is not allowed is a fault.Refusal.
package signoff

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/models"
)

const (
	longestComment   = 4000
	longestReference = 200
	// shortestDigest is how much of a manifest's digest must be quoted.
	shortestDigest = 12
)

// Desk takes sign-off steps and changes users. It is safe for concurrent use.
type Desk struct {
	Store *models.Store
	Now   func() time.Time
	// Recorded, if set, is called inside the transaction of each sign-off record.
	Recorded func(context.Context, *sql.Tx, audit.Entry) error
}

// New is a desk on the real clock.
func New(store *models.Store) *Desk { return &Desk{Store: store, Now: time.Now} }

// Step is a request to submit, approve, reject or file.
type Step struct {
	// Kind is audit.KindSubmit, KindApprove, KindReject or KindFile.
	Kind audit.Kind
	Run  audit.RunID
	// By is a user who has signed in.
	By string
	// Manifest, if given, is the digest that the user saw, or its start. The step
	// is refused if the run has another.
	Manifest snapshot.Digest
	// Comment is the reason for a rejection, and otherwise optional unless the
	// figure moved by more than the entity's threshold.
	Comment string
	// Waivers go with a submission, and Reference with a filing.
	Waivers   []Waiver
	Reference string
}

// Waiver sets a blocking finding aside.
type Waiver struct {
	Code, Reason string
}

// Take records a step and returns the run's status after it. Of two racing
// decisions one is recorded and the other refused. The caller should then
// publish the run, and hand an approver the store's Receipt.
func (d *Desk) Take(ctx context.Context, step Step) (status *audit.Status, err error) {
	step.Comment, step.Reference = strings.TrimSpace(step.Comment), strings.TrimSpace(step.Reference)
	if err := step.Check(); err != nil {
		return nil, err
	}
	err = d.Store.Update(ctx, func(tx *models.Tx) error {
		run, err := tx.Find(ctx, step.Run)
		if err != nil {
			return err
		}
		if status, err = tx.Status(ctx, run.ID); err != nil {
			return err
		}
		records, err := d.recordsFor(ctx, tx, step, status)
		if err != nil {
			return err
		}
		for _, record := range records {
			entry, err := tx.Append(ctx, record)
			if err == nil && d.Recorded != nil {
				err = d.Recorded(ctx, tx.SQL(), entry)
			}
			if err != nil {
				return err
			}
		}
		status, err = tx.Status(ctx, run.ID)
		return err
	})
	if err != nil {
		return nil, err
	}
	return status, nil
}

// Allowed says why the user may not take a step of that kind on a run now, or
// returns nil. It lets a page offer only what could succeed.
func (d *Desk) Allowed(ctx context.Context, user audit.User, kind audit.Kind, status *audit.Status) error {
	_, err := allowed(ctx, d.Store, user, kind, status, d.Now())
	return err
}

// history is the store, or a transaction on it.
type history interface {
	Log(context.Context, models.LogFilter) ([]audit.Entry, error)
	Runs(context.Context, models.RunFilter) ([]models.Run, error)
}

// allowed also returns the approved or filed run that this one would replace.
func allowed(ctx context.Context, h history, user audit.User, kind audit.Kind, status *audit.Status, at time.Time) (replaces audit.RunID, err error) {
	id, action := status.Sealed.Run, Prepare
	if kind.Role() == audit.RoleApprover {
		action = Decide
	}
	if err := Permit(user, action, id.Entity, at); err != nil {
		return replaces, err
	}
	if err := status.Allows(kind, user.Name); err != nil || kind == audit.KindReject {
		return replaces, err
	}
	standing, err := h.Runs(ctx, models.RunFilter{Entity: id.Entity, Period: id.Period, States: standingStates, Limit: 1})
	switch {
	case err != nil || len(standing) == 0 || standing[0].ID == id:
		return replaces, err
	case standing[0].ID.Number > id.Number:
		return replaces, fault.Refuse("%s is replaced by %s, which is %s", id, standing[0].ID, standing[0].State)
	}
	return standing[0].ID, nil
}

var standingStates = []audit.State{audit.Approved, audit.Filed}

func (d *Desk) recordsFor(ctx context.Context, tx *models.Tx, step Step, status *audit.Status) ([]audit.Record, error) {
	user, err := findUser(ctx, tx, step.By)
	if err != nil {
		return nil, err
	}
	sealed := status.Sealed
	record := audit.Record{Kind: step.Kind, At: d.Now(), By: user.Name, Run: sealed.Run, Manifest: sealed.Manifest, Comment: step.Comment, Reference: step.Reference}
	if record.Replaces, err = allowed(ctx, tx, user, step.Kind, status, record.At); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(string(sealed.Manifest), string(step.Manifest)) {
		return nil, fault.Refuse("the manifest of %s is %s, and not the %s that you named", sealed.Run, sealed.Manifest, step.Manifest)
	}
	if step.Kind == audit.KindSubmit && step.Comment == "" {
		move, err := largeMove(ctx, tx, status)
		if err != nil {
			return nil, err
		}
		if move != "" {
			return nil, fault.Refuse("%s; explain it in a comment (--comment)", move)
		}
	}
	if step.Kind != audit.KindReject {
		// Nobody signs for a report that the store can no longer produce.
		if err := checkContent(ctx, tx, sealed); err != nil {
			return nil, err
		}
	}
	var records []audit.Record
	for _, w := range step.Waivers {
		records = append(records, audit.Record{
			Kind: audit.KindWaive, At: record.At, By: record.By, Run: record.Run, Manifest: record.Manifest,
			Finding: w.Code, Comment: strings.TrimSpace(w.Reason),
		})
	}
	return append(records, record), nil
}

func checkContent(ctx context.Context, blobs snapshot.Blobs, seal audit.Entry) error {
	sealed, err := audit.Load(ctx, blobs, seal.Manifest)
	if err != nil {
		return err
	}
	if _, err := sealed.Document(ctx, audit.ReportPDF); err != nil {
		return err
	}
	return sealed.Matches(seal)
}

// LargeMove describes the move from the last approved run if it is one that a
// submission must comment on, and is otherwise empty.
func (d *Desk) LargeMove(ctx context.Context, status *audit.Status) (string, error) {
	return largeMove(ctx, d.Store, status)
}

func largeMove(ctx context.Context, h history, status *audit.Status) (string, error) {
	id, seal := status.Sealed.Run, status.Sealed.Seal
	if seal.CommentAbove == "" {
		return "", nil
	}
	threshold, err := decimal.NewFromString(seal.CommentAbove)
	if err != nil {
		return "", audit.Damaged("%s has a threshold that is no number", status.Sealed.Describe())
	}
	approved, err := h.Runs(ctx, models.RunFilter{Entity: id.Entity, Through: id.Period, States: standingStates, Limit: 1})
	if err != nil || len(approved) == 0 {
		return "", err
	}
	last := approved[0]
	before, had := last.Filed.Decimal()
	after, has := seal.Filed.Decimal()
	if !had || !has || last.Currency != seal.Currency {
		return fmt.Sprintf("the filed figure cannot be compared with that of %s", last.ID), nil
	}
	if after.Sub(before).Abs().LessThanOrEqual(threshold.Mul(before.Abs())) {
		return "", nil
	}
	return fmt.Sprintf("the filed figure moved from %s in %s to %s, by more than the entity's threshold of %s%%",
		last.Filed.Raw, last.ID, seal.Filed.Raw, threshold.Shift(2)), nil
}

// Check lists what is wrong with the request itself, whatever the run.
func (s Step) Check() error {
	var faults fault.List
	need := func(holds bool, cause, remedy string) {
		if !holds {
			faults.Add(fault.New(cause, remedy))
		}
	}
	kinds := []audit.Kind{audit.KindSubmit, audit.KindApprove, audit.KindReject, audit.KindFile}
	need(slices.Contains(kinds, s.Kind), fmt.Sprintf("%q is no step of sign-off", s.Kind), "use submit, approve, reject or file")
	need(s.Kind != audit.KindReject || s.Comment != "", "a rejection needs a reason", "give it in --reason")
	need(s.Kind != audit.KindFile || s.Reference != "", "a filing needs the supervisor's reference", "give it in --reference")
	need(s.Kind == audit.KindFile || s.Reference == "", "only a filing has a reference", "leave it out")
	need(s.Kind == audit.KindSubmit || len(s.Waivers) == 0, "only a submission has waivers", "leave them out")
	need(s.Manifest == "" || len(s.Manifest) >= shortestDigest, "too little of the manifest's digest is given", fmt.Sprintf("give at least %d characters", shortestDigest))
	faults.Add(checkText("the comment", s.Comment, longestComment)...)
	faults.Add(checkText("the reference", s.Reference, longestReference)...)
	for _, w := range s.Waivers {
		need(strings.TrimSpace(w.Reason) != "", fmt.Sprintf("the waiver of %.80q has no reason", w.Code), "write it as CODE=REASON")
		faults.Add(checkText("the reason for a waiver", w.Reason, longestComment)...)
	}
	return faults.Err()
}

func checkText(what, text string, longest int) []fault.Fault {
	switch {
	case !utf8.ValidString(text) || strings.ContainsRune(text, 0):
		return []fault.Fault{fault.New(what+" is not text in UTF-8", "type it again")}
	case utf8.RuneCountInString(text) > longest:
		return []fault.Fault{fault.New(fmt.Sprintf("%s is longer than %d characters", what, longest), "shorten it")}
	}
	return nil
}
