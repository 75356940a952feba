package web

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"unicode"
)

type signInPage struct {
	Next string
	// Provider is the OpenID Connect provider's name, if there is one.
	Provider string
}

func showSignIn(r *request) error {
	page := signInPage{Next: localPath(r.in.Form.Get("next"))}
	if r.provider != nil {
		page.Provider = cmp.Or(r.provider.settings.Label, "single sign-on")
	}
	return render(r, "sign-in", "Sign in", page)
}

func signIn(r *request) error {
	name := strings.ToLower(strings.TrimSpace(r.field("user")))
	user, err := r.desk.SignIn(r.ctx, name, r.field("password"))
	if err != nil {
		// What was typed is left out: it may be a password in the wrong field.
		r.log.Warn("a sign-in failed", "from", r.in.RemoteAddr, "error", err)
		return refusedAs(http.StatusUnauthorized, err)
	}
	if err := r.startSession(user); err != nil {
		return err
	}
	r.log.Info("signed in", "user", user.Name, "from", r.in.RemoteAddr)
	return r.redirect(localPath(r.field("next")))
}

func signOut(r *request) error {
	if err := r.endSession(); err != nil {
		return err
	}
	r.takeCookie(sessionCookie)
	return r.finish(signInPath, signedOut)
}

func (r *request) askToSignIn() error {
	if r.in.Method == post {
		return r.finish(signInPath, sessionEnded)
	}
	if next := r.in.URL.RequestURI(); next != "/" {
		return r.redirect(signInPath + "?" + url.Values{"next": {next}}.Encode())
	}
	return r.redirect(signInPath)
}

// localPath is next if no browser could take it for another site, or else the home page.
func localPath(next string) string {
	const longest = 1000
	odd := func(c rune) bool { return c == '\\' || c <= ' ' || c >= unicode.MaxASCII }
	if !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.ContainsFunc(next, odd) || len(next) > longest {
		return "/"
	}
	return next
}
