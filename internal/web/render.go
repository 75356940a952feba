package web

import (
	"bytes"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/internal/snapshot"
	"regcap/internal/wording"
	"regcap/templates"
)

// notice names a sentence for the next page. Only the name travels, so nobody
// can put words on a page.
type notice string

const (
	signedOut    notice = "signed-out"
	sessionEnded notice = "session-ended"
	runSealed    notice = "sealed"
	runUnchanged notice = "unchanged"
	passwordSet  notice = "password"
	tokenRevoked notice = "revoked"
	userSaved    notice = "user"
)

var notices = map[notice]string{
	signedOut:    "You are signed out.",
	sessionEnded: "Your session had ended, so nothing was done. Sign in and try again.",
	runSealed:    "The run is sealed.",
	runUnchanged: "Nothing has changed, so this is the run that already existed.",
	passwordSet:  "The password is changed, and other sessions of this user have ended.",
	tokenRevoked: "The token is revoked.",
	userSaved:    "The user is saved.",

	notice(audit.KindSubmit):  "The run is submitted for approval.",
	notice(audit.KindApprove): "Your approval is recorded.",
	notice(audit.KindReject):  "The run is rejected.",
	notice(audit.KindFile):    "The filing is recorded.",
}

// frame is what every page has around its own content.
type frame struct {
	// Name is the template's.
	Name, Title string
	// Area is the first part of the path, by which the menu marks its place.
	Area            string
	User            audit.User
	Reads, Manages  bool
	CSRF            string
	Notice          string
	Problem         *problem
	StylesheetStamp string
	// Typed is the form that failed, to be filled in again.
	Typed url.Values
}

func render[T any](r *request, name, title string, content T) error {
	f := frame{Name: name, Title: title, User: r.user, Notice: notices[notice(r.takeCookie(noticeCookie))], Problem: r.problem, StylesheetStamp: r.pages.stamp}
	f.Area, _, _ = strings.Cut(strings.TrimPrefix(r.in.URL.Path, "/"), "/")
	if r.session != "" {
		f.CSRF = r.formToken()
		_, f.Reads = r.reach(signoff.Read)
		_, f.Manages = r.reach(signoff.Administer)
	}
	status := http.StatusOK
	if r.problem != nil {
		status, f.Typed = r.problem.Status, r.in.PostForm
		r.problem.setHeaders(r.out.Header())
	}
	var html bytes.Buffer
	err := r.pages.byName[name].ExecuteTemplate(&html, "frame", struct {
		frame
		Page T
	}{f, content})
	if err != nil {
		return err
	}
	return r.send(status, "text/html; charset=utf-8", html.Bytes())
}

type pages struct {
	byName map[string]*template.Template
	// stamp changes with the stylesheet, so that a cached one is never stale.
	stamp string
}

func parsePages() (pages, error) {
	p := pages{byName: map[string]*template.Template{}}
	stylesheet, err := templates.Files.ReadFile("web/assets/style.css")
	if err != nil {
		return p, err
	}
	p.stamp = string(snapshot.DigestOf(stylesheet))[:12]
	files, err := fs.Glob(templates.Files, "web/pages/*.html")
	if err != nil {
		return p, err
	}
	for _, file := range files {
		page, err := template.New("").Funcs(functions).ParseFS(templates.Files, "web/*.html", file)
		if err != nil {
			return p, err
		}
		p.byName[strings.TrimSuffix(path.Base(file), ".html")] = page
	}
	return p, nil
}

var functions = template.FuncMap{
	"write":    write,
	"sentence": sentence,
	"runURL":   runURL,
	"escape":   url.PathEscape,
	"rights":   signoff.Rights,
	"detail":   signoff.Detail,
	"join":     strings.Join,
	"month":    func(m calendar.Month) string { return write(figure.Month(m)) },
	"day":      func(d calendar.Date) string { return write(figure.Date(d)) },
	"count":    func(n int) string { return write(figure.Count(n)) },
	"moment":   func(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04 UTC") },
}

func write(v figure.Value) string { return wording.English().Write(v) }

// sentence dresses an error for a page. A first word that may be a name stays as it is.
func sentence(message string) string {
	word, _, _ := strings.Cut(message, " ")
	if first, size := utf8.DecodeRuneInString(message); size > 0 && !strings.ContainsAny(word, "/._:,") {
		message = string(unicode.ToUpper(first)) + message[size:]
	}
	return strings.TrimSuffix(message, ".") + "."
}

func runURL(id audit.RunID) string {
	id.Entity = url.PathEscape(id.Entity)
	return "/runs/" + id.String()
}

var assetTypes = map[string]string{"style.css": "text/css; charset=utf-8", "icon.svg": "image/svg+xml"}

func sendAsset(r *request) error {
	name := r.in.PathValue("name")
	kind, known := assetTypes[name]
	if !known {
		return notFound("there is no such file")
	}
	content, err := templates.Files.ReadFile("web/assets/" + name)
	if err != nil {
		return err
	}
	r.out.Header().Set("Cache-Control", "public, max-age=86400")
	return r.send(http.StatusOK, kind, content)
}
