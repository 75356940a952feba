package signoff

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"regexp"
	"slices"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/models"
)

// A token is regcap_ID_SECRET. The secret has 128 random bits, so its plain
// digest is safe in the log.
const (
	tokenPrefix   = "regcap_"
	tokenIDLength = 10
	tokenDays     = 90
)

var tokenID = regexp.MustCompile(`^[A-Z2-7]{10}$`)

// IssueToken returns a new API token for a user, which is never shown again. It
// lasts through until, or for 90 days if that is not set. by is the user or an
// admin, who has signed in, or Shell.
func (d *Desk) IssueToken(ctx context.Context, by, user, label string, until calendar.Date) (secret string, token audit.Token, err error) {
	today := calendar.DateOf(d.Now().UTC())
	if until == 0 {
		until = today + tokenDays
	}
	if until < today {
		return "", token, fault.Fault{Value: until.String(), Cause: "the token would already have expired", Remedy: "give a later date"}
	}
	if faults := checkText("the label", label, longestReference); len(faults) > 0 {
		return "", token, faults[0]
	}
	token = audit.Token{ID: rand.Text()[:tokenIDLength], User: user, Label: label, Until: until}
	secret = tokenPrefix + token.ID + "_" + rand.Text()
	token.Secret = snapshot.DigestOf([]byte(secret))
	if err := d.Store.Update(ctx, func(tx *models.Tx) error { return d.recordToken(ctx, tx, by, token) }); err != nil {
		return "", audit.Token{}, err
	}
	return secret, token, nil
}

// RevokeToken ends a token for good.
func (d *Desk) RevokeToken(ctx context.Context, by, id string) error {
	return d.Store.Update(ctx, func(tx *models.Tx) error {
		token, err := lookUpToken(ctx, tx, id)
		if err != nil {
			return err
		}
		if token == nil {
			return fault.Fault{Value: id, Cause: "there is no token with this id", Remedy: "'regcap user token list' shows the ids"}
		}
		token.Revoked = true
		return d.recordToken(ctx, tx, by, *token)
	})
}

func (d *Desk) recordToken(ctx context.Context, tx *models.Tx, by string, token audit.Token) error {
	if _, err := d.selfOrAdmin(ctx, tx, by, token.User); err != nil {
		return err
	}
	_, err := tx.Append(ctx, audit.Record{Kind: audit.KindToken, At: d.Now(), By: by, Token: &token})
	return err
}

func lookUpToken(ctx context.Context, h history, id string) (*audit.Token, error) {
	if !tokenID.MatchString(id) {
		return nil, nil
	}
	entries, err := h.Log(ctx, models.LogFilter{Kind: audit.KindToken, Subject: id, Last: 1})
	if err != nil || len(entries) == 0 {
		return nil, err
	}
	return entries[0].Token, nil
}

// Tokens lists everyone's tokens that are not revoked, oldest first.
func (d *Desk) Tokens(ctx context.Context) ([]audit.Token, error) {
	entries, err := d.Store.Log(ctx, models.LogFilter{Kind: audit.KindToken})
	var tokens []audit.Token
	for _, e := range entries {
		if e.Token.Revoked {
			tokens = slices.DeleteFunc(tokens, func(t audit.Token) bool { return t.ID == e.Token.ID })
		} else {
			tokens = append(tokens, *e.Token)
		}
	}
	return tokens, err
}

// SignInToken returns the user whose token this is.
func (d *Desk) SignInToken(ctx context.Context, secret string) (audit.User, error) {
	id, _, _ := strings.Cut(strings.TrimPrefix(secret, tokenPrefix), "_")
	token, err := lookUpToken(ctx, d.Store, id)
	if err != nil {
		return audit.User{}, err
	}
	genuine := token != nil && subtle.ConstantTimeCompare([]byte(token.Secret), []byte(snapshot.DigestOf([]byte(secret)))) == 1
	if !genuine || token.Revoked || token.Until < calendar.DateOf(d.Now().UTC()) {
		return audit.User{}, fault.Refuse("the token is unknown, revoked or expired")
	}
	user, err := d.User(ctx, token.User)
	if err == nil && user.Disabled {
		return audit.User{}, fault.Refuse("the user %s is disabled", user.Name)
	}
	return user, err
}
