package web

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"regcap/internal/audit"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
	"regcap/models"
)

const (
	longestSession = 12 * time.Hour
	longestIdle    = time.Hour

	sessionCookie  = "regcap-session"
	noticeCookie   = "regcap-notice"
	providerCookie = "regcap-oidc"
)

// session is a file in the workspace, so every server that shares the workspace
// knows it, and signing out ends it on all of them. The file is named by the
// digest of the cookie's secret, and its time of change is its last use.
type session struct {
	User    string    `json:"user"`
	Started time.Time `json:"started"`
	// Record is the index of the user's latest record at sign-in.
	Record int64 `json:"record"`
}

func (s *server) sessionFolder() string { return filepath.Join(s.runner.Workspace.Dir, "sessions") }

func (s *server) sessionFile(secret string) string {
	return filepath.Join(s.sessionFolder(), string(snapshot.DigestOf([]byte(secret))))
}

func (r *request) userRecords(name string) ([]audit.Entry, error) {
	return r.runner.Store.Log(r.ctx, models.LogFilter{Kind: audit.KindUser, Subject: name})
}

// outlives reports whether what a user proved still holds after a change.
func outlives(proved, changed audit.User) bool {
	return !changed.Disabled && changed.Password == proved.Password && changed.Identity == proved.Identity
}

var errNoSession = newProblem(http.StatusUnauthorized, "you are not signed in")

func (r *request) startSession(user audit.User) error {
	records, err := r.userRecords(user.Name)
	if err != nil {
		return err
	}
	if len(records) == 0 || !outlives(user, *records[len(records)-1].User) {
		return errNoSession
	}
	content, err := json.Marshal(session{user.Name, r.now(), records[len(records)-1].Index})
	if err != nil {
		return err
	}
	if err := r.endSession(); err != nil {
		return err
	}
	r.sweepSessions()
	secret := rand.Text()
	if err := safefile.Write(r.sessionFile(secret), content, 0o600); err != nil {
		return err
	}
	r.setCookie(sessionCookie, secret, 0)
	return os.Chtimes(r.sessionFile(secret), time.Time{}, r.now())
}

func (r *request) endSession() error {
	if err := os.Remove(r.sessionFile(r.cookie(sessionCookie))); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// sweepSessions only tidies: a session that it misses has ended all the same.
func (r *request) sweepSessions() {
	files, _ := os.ReadDir(r.sessionFolder())
	for _, file := range files {
		if info, err := file.Info(); err == nil && snapshot.Digest(file.Name()).Valid() && r.now().Sub(info.ModTime()) > longestSession {
			_ = os.Remove(filepath.Join(r.sessionFolder(), file.Name()))
		}
	}
}

func (r *request) identify() (err error) {
	if !r.api {
		return r.resumeSession()
	}
	scheme, secret, _ := strings.Cut(r.in.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return newProblem(http.StatusUnauthorized, "no token is given; send the header Authorization: Bearer TOKEN")
	}
	r.user, err = r.desk.SignInToken(r.ctx, strings.TrimSpace(secret))
	return refusedAs(http.StatusUnauthorized, err)
}

func (r *request) resumeSession() error {
	secret := r.cookie(sessionCookie)
	held, err := r.readSession(r.sessionFile(secret))
	if errors.Is(err, fs.ErrNotExist) {
		return errNoSession
	} else if err != nil {
		return err
	}
	records, err := r.userRecords(held.User)
	if err != nil {
		return err
	}
	// Every later record counts, so enabling a user again revives no session.
	first := slices.IndexFunc(records, func(e audit.Entry) bool { return e.Index == held.Record })
	if first < 0 || slices.ContainsFunc(records[first:], func(e audit.Entry) bool { return !outlives(*records[first].User, *e.User) }) {
		return errNoSession
	}
	r.user, r.session = *records[len(records)-1].User, secret
	return nil
}

func (r *request) readSession(path string) (held session, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return held, err
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return held, err
	}
	idle := r.now().Sub(info.ModTime())
	if json.Unmarshal(content, &held) != nil || idle > longestIdle || r.now().Sub(held.Started) > longestSession {
		return held, errNoSession
	}
	if idle > time.Minute {
		err = os.Chtimes(path, time.Time{}, r.now())
	}
	return held, err
}

// formToken can be made only by someone who holds the session's cookie.
func (r *request) formToken() string {
	return string(snapshot.DigestOf([]byte("form " + r.session)))
}

func sameSecret(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// secure may trust a proxy's header, since that only makes cookies stricter.
func (r *request) secure() bool {
	return r.in.TLS != nil || strings.HasPrefix(r.url, "https:") || r.in.Header.Get("X-Forwarded-Proto") == "https"
}

// cookieName has the prefix under which no other host can plant a cookie.
func (r *request) cookieName(name string) string {
	if r.secure() {
		return "__Host-" + name
	}
	return name
}

func (r *request) cookie(name string) string {
	cookie, err := r.in.Cookie(r.cookieName(name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// setCookie with no life lasts until the browser closes.
func (r *request) setCookie(name, value string, life time.Duration) {
	http.SetCookie(r.out, &http.Cookie{
		Name: r.cookieName(name), Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: r.secure(), SameSite: http.SameSiteLaxMode,
	})
}

// takeCookie returns a cookie that serves once.
func (r *request) takeCookie(name string) string {
	value := r.cookie(name)
	if value != "" {
		r.setCookie(name, "", -time.Second)
	}
	return value
}
