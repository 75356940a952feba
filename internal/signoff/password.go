package signoff

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/models"
)

const (
	shortestPassword = 12
	longestPassword  = 1024
	// After freeFailures in a row, each further try waits twice as long as the last.
	freeFailures = 5
	firstWait    = time.Minute
	longestWait  = time.Hour
)

// cost is argon2id's: memory in KiB, passes and lanes.
type cost struct {
	memory, passes uint32
	lanes          uint8
}

var currentCost = cost{memory: 19 << 10, passes: 2, lanes: 1}

const costFormat = "m=%d,t=%d,p=%d"

// hashing bounds the memory that a flood of sign-ins can take.
var hashing = make(chan struct{}, 4)

func (c cost) hash(password string, salt []byte) string {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	key := argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memory, c.lanes, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$argon2id$v=19$"+costFormat+"$%s$%s", c.memory, c.passes, c.lanes, encode(salt), encode(key))
}

func hashPassword(password string) string {
	salt := make([]byte, 16)
	rand.Read(salt)
	return currentCost.hash(password, salt)
}

func passwordMatches(password, hash string) bool {
	parts := strings.Split(hash, "$")
	if len(parts) != 6 {
		hashPassword(password) // so that the time taken does not tell who exists
		return false
	}
	var c cost
	_, err := fmt.Sscanf(parts[3], costFormat, &c.memory, &c.passes, &c.lanes)
	salt, badSalt := base64.RawStdEncoding.DecodeString(parts[4])
	if err != nil || badSalt != nil || c.passes == 0 || c.lanes == 0 {
		return false
	}
	return subtle.ConstantTimeCompare([]byte(c.hash(password, salt)), []byte(hash)) == 1
}

func checkPassword(password string) []fault.Fault {
	if utf8.RuneCountInString(password) < shortestPassword {
		return []fault.Fault{fault.New(fmt.Sprintf("a password needs at least %d characters", shortestPassword), "use a phrase of a few words")}
	}
	return checkText("the password", password, longestPassword)
}

// Throttled is the refusal of a sign-in that came too soon after failures.
type Throttled struct {
	Until time.Time
}

func (t Throttled) Error() string { return t.Unwrap().Error() }

// Unwrap makes it a refusal like any other.
func (t Throttled) Unwrap() error {
	return fault.Refuse("too many wrong passwords in a row; try again after %s UTC, or have the password reset", t.Until.UTC().Format(time.DateTime))
}

// SignIn returns the user if the password is theirs.
func (d *Desk) SignIn(ctx context.Context, name, password string) (audit.User, error) {
	user, hash, err := d.countAttempt(ctx, name)
	if err != nil {
		return audit.User{}, err
	}
	if !passwordMatches(password, hash) {
		return audit.User{}, fault.Refuse("wrong user name or password")
	}
	if user.Disabled {
		return audit.User{}, fault.Refuse("the user %s is disabled", name)
	}
	return user, d.Store.Update(ctx, func(tx *models.Tx) error {
		held, err := tx.Password(ctx, name)
		if err != nil {
			return err
		}
		if held.Hash != hash {
			return fault.Refuse("the password has just been changed")
		}
		return tx.SetPassword(ctx, name, models.Password{Hash: hash})
	})
}

// countAttempt counts a failure before the password is tried, so that guesses
// made in parallel are throttled too.
func (d *Desk) countAttempt(ctx context.Context, name string) (user audit.User, hash string, err error) {
	err = d.Store.Update(ctx, func(tx *models.Tx) error {
		if user, _, err = lookUpUser(ctx, tx, name); err != nil || user.Password == "" {
			return err
		}
		held, err := tx.Password(ctx, name)
		now := d.Now()
		switch {
		case err != nil:
			return err
		case snapshot.DigestOf([]byte(held.Hash)) != user.Password:
			return audit.Damaged("the password of %s is not the one in the log; see 'regcap verify'", name)
		case now.Before(held.LockedUntil):
			return Throttled{held.LockedUntil}
		}
		if held.Failures++; held.Failures >= freeFailures {
			held.LockedUntil = now.Add(min(firstWait<<min(held.Failures-freeFailures, 10), longestWait))
		}
		hash = held.Hash
		return tx.SetPassword(ctx, name, held)
	})
	return user, hash, err
}
