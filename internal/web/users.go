package web

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/signoff"
	"regcap/internal/snapshot"
)

func userURL(name string) string { return "/users/" + url.PathEscape(name) }

// userForm fills the fields for a user's particulars and roles.
type userForm struct {
	User  audit.User
	Roles []audit.Role
	// Grants end with a blank one.
	Grants []audit.Grant
	// Issuer is the provider's, where there is one.
	Issuer string
}

// newUserForm shows what was typed in place of the user, after a failure.
func (r *request) newUserForm(user audit.User) userForm {
	if r.problem != nil && r.in.PostForm.Has("role") {
		typed, _ := r.userOrder() // whatever could be read
		user = typed.User
	}
	f := userForm{User: user, Roles: signoff.Roles, Grants: append(slices.Clone(user.Grants), audit.Grant{}), Issuer: user.Identity.Issuer}
	if f.Issuer == "" && r.provider != nil {
		f.Issuer = r.provider.settings.Issuer
	}
	return f
}

type usersPage struct {
	Users []audit.User
	Form  userForm
}

func listUsers(r *request) error {
	users, err := r.desk.Users(r.ctx)
	if err != nil {
		return err
	}
	users = slices.DeleteFunc(users, func(u audit.User) bool { return u.Name != r.user.Name && !signoff.Manages(r.user, u, r.now()) })
	if r.api {
		return sendJSON(r, http.StatusOK, document.NewUsers(users))
	}
	return render(r, "users", "Users", usersPage{users, r.newUserForm(audit.User{})})
}

// managed is the user in the path. An admin of some entities is not told who
// else there is.
func (r *request) managed() (audit.User, error) {
	name := r.in.PathValue("user")
	user, err := r.desk.User(r.ctx, name)
	switch {
	case err != nil && !isRefusal(err):
		return user, err
	case err != nil && r.may(signoff.Administer, ""):
		return user, notFound("there is no user %.80q", name)
	case name == r.user.Name:
		return user, newProblem(http.StatusForbidden, "you cannot change your own user; another admin must")
	case err != nil || !signoff.Manages(r.user, user, r.now()):
		return user, newProblem(http.StatusForbidden, "there is no user %.80q within your entities", name)
	}
	return user, nil
}

type userPage struct {
	accountPage
	Form userForm
	Seen snapshot.Digest
}

// version keeps a form from undoing a change that was made while it was open.
func version(user audit.User) snapshot.Digest {
	content, _ := json.Marshal(user) // it was read from JSON
	return snapshot.DigestOf(content)
}

func showUser(r *request) error {
	user, err := r.managed()
	if err != nil {
		return err
	}
	held, err := r.accountOf(user)
	if err != nil {
		return err
	}
	if r.api {
		return sendJSON(r, http.StatusOK, held)
	}
	page := userPage{accountPage{account: held, Base: userURL(user.Name), Today: calendar.DateOf(r.now().UTC())}, r.newUserForm(user), version(user)}
	return render(r, "user", user.Name, page)
}

type userOrder struct {
	audit.User
	// Password hides the user's own, which is a digest.
	Password string `json:"password"`
}

func (r *request) userOrder() (order userOrder, err error) {
	if r.api {
		return decode[userOrder](r)
	}
	trimmed := func(name string) string { return strings.TrimSpace(r.field(name)) }
	order.User = audit.User{Name: trimmed("name"), FullName: trimmed("full_name"), Email: trimmed("email"), Disabled: r.field("disabled") != ""}
	if order.Password = r.field("password"); trimmed("subject") != "" {
		order.Identity = audit.Identity{Issuer: trimmed("issuer"), Subject: trimmed("subject")}
	}
	order.Grants, err = grantsIn(r.in.PostForm)
	return order, err
}

// grantsIn reads the form's lines of roles. A line with no role is dropped.
func grantsIn(form url.Values) (grants []audit.Grant, err error) {
	roles, entities, from, until := form["role"], form["entities"], form["from"], form["until"]
	if len(entities) != len(roles) || len(from) != len(roles) || len(until) != len(roles) {
		return nil, fault.New("the form's lines of roles are not whole", "load the page again")
	}
	for i, role := range roles {
		if role == "" {
			continue
		}
		grant := audit.Grant{Role: audit.Role(role), Entities: strings.Fields(strings.ReplaceAll(entities[i], ",", " "))}
		if grant.From, err = calendar.ParseOptionalDate(from[i]); err != nil {
			return grants, err
		}
		if grant.Until, err = calendar.ParseOptionalDate(until[i]); err != nil {
			return grants, err
		}
		grants = append(grants, grant)
	}
	return grants, nil
}

func addUser(r *request) error {
	order, err := r.userOrder()
	if err != nil {
		return err
	}
	if err := r.desk.AddUser(r.ctx, r.user.Name, order.User, order.Password); err != nil {
		return refusedAs(http.StatusForbidden, err)
	}
	if r.api {
		r.out.Header().Set("Location", apiRoot+userURL(order.Name))
		return sendJSON(r, http.StatusCreated, account{order.User, []audit.Token{}})
	}
	return r.finish(userURL(order.Name), userSaved)
}

func changeUser(r *request) error {
	user, err := r.managed()
	if err != nil {
		return err
	}
	order, err := r.userOrder()
	if err != nil {
		return err
	}
	if order.Password != "" || order.Name != "" && order.Name != user.Name {
		return fault.New("this changes neither a user's name nor their password", "leave them out")
	}
	err = r.desk.ChangeUser(r.ctx, r.user.Name, user.Name, func(held *audit.User) error {
		if !r.api && r.field("seen") != string(version(*held)) {
			r.in.PostForm = nil
			return newProblem(http.StatusConflict, "this user was changed while the form was open, so nothing was saved; here they are as they stand now")
		}
		*held = order.User
		return nil
	})
	if err != nil {
		return refusedAs(http.StatusForbidden, err)
	}
	if r.api {
		return showUser(r)
	}
	return r.finish(userURL(user.Name), userSaved)
}

func resetPassword(r *request) error {
	user, err := r.managed()
	if err != nil {
		return err
	}
	order, err := r.passwordOrder()
	if err != nil {
		return err
	}
	if err := r.desk.SetPassword(r.ctx, r.user.Name, user.Name, order.Password); err != nil {
		return refusedAs(http.StatusForbidden, err)
	}
	return r.finish(userURL(user.Name), passwordSet)
}

func revokeUsersToken(r *request) error {
	user, err := r.managed()
	if err != nil {
		return err
	}
	return r.revokeToken(user, userURL(user.Name))
}
