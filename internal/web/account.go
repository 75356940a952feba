package web

import (
	"net/http"
	"slices"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/document"
	"regcap/internal/fault"
)

// account is a user with their tokens, and no digest of any secret.
type account struct {
	User   audit.User    `json:"user"`
	Tokens []audit.Token `json:"tokens"`
}

func (r *request) accountOf(user audit.User) (account, error) {
	tokens, err := r.desk.Tokens(r.ctx)
	tokens = slices.DeleteFunc(tokens, func(t audit.Token) bool { return t.User != user.Name })
	user.Password = ""
	return account{user, document.NewTokens(tokens).Tokens}, err
}

type accountPage struct {
	account
	// Base is the address under which the tokens are revoked.
	Base  string
	Today calendar.Date
	// Secret is a token that was just issued.
	Secret string
}

func showAccount(r *request) error { return r.showOwnAccount("") }

func (r *request) showOwnAccount(secret string) error {
	own, err := r.accountOf(r.user)
	if err != nil {
		return err
	}
	if r.api {
		return sendJSON(r, http.StatusOK, own)
	}
	return render(r, "account", "Your account", accountPage{own, "/account", calendar.DateOf(r.now().UTC()), secret})
}

type passwordOrder struct {
	Current  string `json:"current"`
	Password string `json:"password"`
}

func (r *request) passwordOrder() (passwordOrder, error) {
	if r.api {
		return decode[passwordOrder](r)
	}
	if r.field("password") != r.field("again") {
		return passwordOrder{}, fault.New("the two new passwords differ", "type them again")
	}
	return passwordOrder{r.field("current"), r.field("password")}, nil
}

// confirm keeps a session or a token from being turned into something that outlasts it.
func (r *request) confirm(password string) error {
	if password == "" {
		return fault.New("this needs your present password", "give it as current")
	}
	_, err := r.desk.SignIn(r.ctx, r.user.Name, password)
	return refusedAs(http.StatusForbidden, err)
}

func changeOwnPassword(r *request) error {
	order, err := r.passwordOrder()
	if err != nil {
		return err
	}
	if err := r.confirm(order.Current); err != nil {
		return err
	}
	if err := r.desk.SetPassword(r.ctx, r.user.Name, r.user.Name, order.Password); err != nil {
		return err
	}
	if !r.api {
		changed, err := r.desk.User(r.ctx, r.user.Name)
		if err != nil {
			return err
		}
		if err := r.startSession(changed); err != nil {
			return err
		}
	}
	return r.finish("/account", passwordSet)
}

type tokenOrder struct {
	Label   string `json:"label"`
	Until   string `json:"until"`
	Current string `json:"current"`
}

func issueToken(r *request) (err error) {
	order := tokenOrder{Label: r.field("label"), Until: r.field("until")}
	if r.api {
		if order, err = decode[tokenOrder](r); err != nil {
			return err
		}
		if err := r.confirm(order.Current); err != nil {
			return err
		}
	}
	until, err := calendar.ParseOptionalDate(order.Until)
	if err != nil {
		return err
	}
	secret, token, err := r.desk.IssueToken(r.ctx, r.user.Name, r.user.Name, order.Label, until)
	if err != nil {
		return err
	}
	if !r.api {
		return r.showOwnAccount(secret)
	}
	token.Secret = ""
	return sendJSON(r, http.StatusCreated, struct {
		Secret string      `json:"secret"`
		Token  audit.Token `json:"token"`
	}{secret, token})
}

func revokeOwnToken(r *request) error { return r.revokeToken(r.user, "/account") }

func (r *request) revokeToken(owner audit.User, back string) error {
	held, err := r.accountOf(owner)
	if err != nil {
		return err
	}
	id := r.in.PathValue("token")
	if !slices.ContainsFunc(held.Tokens, func(t audit.Token) bool { return t.ID == id }) {
		return notFound("%s has no token %.40q", owner.Name, id)
	}
	if err := r.desk.RevokeToken(r.ctx, r.user.Name, id); err != nil {
		return refusedAs(http.StatusForbidden, err)
	}
	return r.finish(back, tokenRevoked)
}
