package signoff

import (
	"context"
	"fmt"
	"maps"
	"net/mail"
	"regexp"
	"slices"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/models"
)

// Names are plain and in lower case, so that no two look alike on a certificate.
var userName = regexp.MustCompile(`^[a-z0-9][a-z0-9._@-]{0,63}$`)

const shellPrefix = "shell:"

// Shell is the actor for someone at the command line, who needs no admin's
// role to change users: the shell can reach the store anyway.
func Shell(account string) string { return shellPrefix + account }

// User returns a user as the log has them now.
func (d *Desk) User(ctx context.Context, name string) (audit.User, error) {
	return findUser(ctx, d.Store, name)
}

// Users lists everyone by name, the disabled too.
func (d *Desk) Users(ctx context.Context) ([]audit.User, error) { return allUsers(ctx, d.Store) }

func lookUpUser(ctx context.Context, h history, name string) (user audit.User, found bool, err error) {
	if !userName.MatchString(name) {
		return user, false, nil
	}
	entries, err := h.Log(ctx, models.LogFilter{Kind: audit.KindUser, Subject: name, Last: 1})
	if err != nil || len(entries) == 0 {
		return user, false, err
	}
	return *entries[0].User, true, nil
}

func findUser(ctx context.Context, h history, name string) (audit.User, error) {
	user, found, err := lookUpUser(ctx, h, name)
	if err == nil && !found {
		err = fault.Refuse("there is no user %.80q; 'regcap user list' shows who there is", name)
	}
	return user, err
}

func allUsers(ctx context.Context, h history) ([]audit.User, error) {
	entries, err := h.Log(ctx, models.LogFilter{Kind: audit.KindUser})
	latest := map[string]audit.User{}
	for _, e := range entries {
		latest[e.User.Name] = *e.User
	}
	return slices.SortedFunc(maps.Values(latest), func(a, b audit.User) int { return strings.Compare(a.Name, b.Name) }), err
}

// AddUser records a new user, who needs a password unless they have an identity
// at an OpenID Connect provider. by is an admin who has signed in, or Shell.
func (d *Desk) AddUser(ctx context.Context, by string, user audit.User, password string) error {
	var faults fault.List
	faults.Add(checkUser(user)...)
	if len(user.Grants) == 0 {
		faults.Add(fault.New("a user needs a role", "give --role preparer, approver, auditor or admin"))
	}
	var hash string
	if password != "" || user.Identity == (audit.Identity{}) {
		faults.Add(checkPassword(password)...)
		hash = hashPassword(password)
	}
	if err := faults.Err(); err != nil {
		return err
	}
	return d.Store.Update(ctx, func(tx *models.Tx) error {
		_, taken, err := lookUpUser(ctx, tx, user.Name)
		if err != nil {
			return err
		}
		if taken {
			return fault.Fault{Value: user.Name, Cause: "this user already exists", Remedy: "change them with 'regcap user grant', 'edit' or 'password'"}
		}
		user.Password = ""
		if err := d.permit(ctx, tx, by, audit.User{}, user); err != nil {
			return err
		}
		return d.recordUser(ctx, tx, by, user, hash)
	})
}

// ChangeUser records what change makes of a user. The name and the password
// stay as they are. by is an admin who has signed in, or Shell.
func (d *Desk) ChangeUser(ctx context.Context, by, name string, change func(*audit.User) error) error {
	return d.Store.Update(ctx, func(tx *models.Tx) error {
		before, err := findUser(ctx, tx, name)
		if err != nil {
			return err
		}
		after := before
		after.Grants = slices.Clone(before.Grants)
		if err := change(&after); err != nil {
			return err
		}
		after.Name, after.Password = before.Name, before.Password
		if faults := (fault.List{Faults: checkUser(after)}); faults.Err() != nil {
			return &faults
		}
		if err := d.permit(ctx, tx, by, before, after); err != nil {
			return err
		}
		return d.recordUser(ctx, tx, by, after, "")
	})
}

// SetPassword replaces a password and lifts its throttle. by is the user or an
// admin, who has signed in, or Shell.
func (d *Desk) SetPassword(ctx context.Context, by, name, password string) error {
	if faults := checkPassword(password); len(faults) > 0 {
		return faults[0]
	}
	hash := hashPassword(password)
	return d.Store.Update(ctx, func(tx *models.Tx) error {
		user, err := d.selfOrAdmin(ctx, tx, by, name)
		if err != nil {
			return err
		}
		return d.recordUser(ctx, tx, by, user, hash)
	})
}

func (d *Desk) selfOrAdmin(ctx context.Context, tx *models.Tx, by, name string) (audit.User, error) {
	user, err := findUser(ctx, tx, name)
	switch {
	case err != nil:
		return user, err
	case by != name:
		return user, d.permit(ctx, tx, by, user, user)
	case user.Disabled:
		return user, fault.Refuse("the user %s is disabled", name)
	}
	return user, nil
}

func (d *Desk) permit(ctx context.Context, tx *models.Tx, by string, before, after audit.User) error {
	if strings.HasPrefix(by, shellPrefix) {
		return nil
	}
	admin, err := findUser(ctx, tx, by)
	if err != nil {
		return err
	}
	return permitChange(admin, before, after, d.Now())
}

// recordUser keeps the password as it is unless it is given a new hash.
func (d *Desk) recordUser(ctx context.Context, tx *models.Tx, by string, user audit.User, hash string) error {
	if user.Identity != (audit.Identity{}) {
		other, found, err := userWithIdentity(ctx, tx, user.Identity)
		if err != nil {
			return err
		}
		if found && other.Name != user.Name {
			return fault.New("this identity is already that of "+other.Name, "one person is one user, or they could approve their own work")
		}
	}
	if hash != "" {
		user.Password = snapshot.DigestOf([]byte(hash))
		if err := tx.SetPassword(ctx, user.Name, models.Password{Hash: hash}); err != nil {
			return err
		}
	}
	_, err := tx.Append(ctx, audit.Record{Kind: audit.KindUser, At: d.Now(), By: by, User: &user})
	return err
}

func userWithIdentity(ctx context.Context, h history, identity audit.Identity) (audit.User, bool, error) {
	users, err := allUsers(ctx, h)
	for _, user := range users {
		if user.Identity == identity && identity.Subject != "" {
			return user, true, err
		}
	}
	return audit.User{}, false, err
}

// SignInIdentity returns the user whom an OpenID Connect provider has vouched for.
func (d *Desk) SignInIdentity(ctx context.Context, identity audit.Identity) (audit.User, error) {
	user, found, err := userWithIdentity(ctx, d.Store, identity)
	if err == nil && (!found || user.Disabled) {
		return audit.User{}, fault.Refuse("no user has this identity; ask an admin to add it")
	}
	return user, err
}

func checkUser(user audit.User) []fault.Fault {
	const longestName = 200
	faults := checkText("the full name", user.FullName, longestName)
	bad := func(value, cause, remedy string) {
		faults = append(faults, fault.Fault{Value: value, Cause: cause, Remedy: remedy})
	}
	if !userName.MatchString(user.Name) {
		bad(user.Name, "this cannot be a user's name", "use up to 64 lower-case letters, digits and . _ @ -")
	}
	if address, err := mail.ParseAddress(user.Email); user.Email != "" && (err != nil || address.Address != user.Email) {
		bad(user.Email, "this is not an e-mail address", "write it as name@example.com")
	}
	if (user.Identity.Issuer == "") != (user.Identity.Subject == "") {
		bad("", "an OpenID Connect identity needs both its issuer and its subject", "give --oidc-issuer and --oidc-subject")
	}
	for _, g := range user.Grants {
		if !slices.Contains(Roles, g.Role) {
			bad(string(g.Role), "there is no such role", "use preparer, approver, auditor or admin")
		}
		if slices.Contains(g.Entities, "") {
			bad("", "an entity's name is empty", "name it, or leave it out for all entities")
		}
		if g.Until != 0 && g.Until < g.From {
			bad("", fmt.Sprintf("the role would end on %s, before it starts on %s", g.Until, g.From), "swap the dates")
		}
	}
	return faults
}
