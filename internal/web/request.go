package web

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/fault"
	"regcap/internal/signoff"
)

const largestBody = 1 << 20

// request is one exchange, with whoever is behind it.
type request struct {
	*server
	ctx context.Context
	in  *http.Request
	out http.ResponseWriter
	api bool
	// user has no name until someone is known.
	user audit.User
	// session is the cookie's secret, on pages.
	session string
	// problem is shown above a form that failed.
	problem *problem
}

func (r *request) now() time.Time { return r.runner.Now() }

func (r *request) query(name string) string { return strings.TrimSpace(r.in.URL.Query().Get(name)) }

// field is a form's value, with the line ends that the command line would give.
func (r *request) field(name string) string {
	return strings.ReplaceAll(r.in.PostForm.Get(name), "\r\n", "\n")
}

func (r *request) number(name string, usual, most int) (int, error) {
	text := r.query(name)
	if text == "" {
		return usual, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fault.Fault{Key: name, Value: text, Cause: "this is out of range", Remedy: fmt.Sprintf("give a whole number from 1 to %d", most)}
	}
	return n, nil
}

// parse reads the address, and a page's form.
func (r *request) parse() error {
	r.in.Body = http.MaxBytesReader(r.out, r.in.Body, largestBody)
	query, err := url.QueryUnescape(r.in.URL.RawQuery)
	if address := r.in.URL.Path + query; err != nil || !utf8.ValidString(address) || strings.ContainsRune(address, 0) {
		return newProblem(http.StatusBadRequest, "the address is not text in UTF-8")
	}
	if r.api {
		return nil
	}
	return unreadable(r.in.ParseForm())
}

// decode reads the API's body, which may be empty.
func decode[T any](r *request) (body T, err error) {
	decoder := json.NewDecoder(r.in.Body)
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); errors.Is(err, io.EOF) {
		return body, nil
	}
	if err == nil && decoder.More() {
		err = errors.New("there is more after the first document")
	}
	return body, unreadable(err)
}

func unreadable(err error) error {
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return newProblem(http.StatusRequestEntityTooLarge, "the request is larger than %d bytes", largestBody)
	}
	if wrong, typed := errors.AsType[*json.UnmarshalTypeError](err); typed {
		return newProblem(http.StatusBadRequest, "the request cannot be read: %q cannot be a JSON %s", wrong.Field, wrong.Value)
	}
	if err != nil {
		return newProblem(http.StatusBadRequest, "the request cannot be read: %.200s", strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

func sendJSON[T any](r *request, status int, document T) error {
	var content bytes.Buffer
	if err := console.WriteJSON(&content, document); err != nil {
		return err
	}
	return r.send(status, "application/json", content.Bytes())
}

func (r *request) send(status int, kind string, content []byte) error {
	r.out.Header().Set("Content-Type", kind)
	r.out.Header().Set("Content-Length", strconv.Itoa(len(content)))
	r.out.WriteHeader(status)
	_, _ = r.out.Write(content) // nothing more can be said to a caller who has left
	return nil
}

func (r *request) redirect(path string) error {
	r.out.Header().Set("Location", path)
	r.out.WriteHeader(http.StatusSeeOther)
	return nil
}

// finish ends a change that has nothing to return.
func (r *request) finish(path string, said notice) error {
	if r.api {
		r.out.WriteHeader(http.StatusNoContent)
		return nil
	}
	r.setCookie(noticeCookie, string(said), time.Minute)
	return r.redirect(path)
}

func (r *request) may(action signoff.Action, entity string) bool {
	return signoff.Permit(r.user, action, entity, r.now()) == nil
}

func (r *request) require(action signoff.Action, entity string) error {
	if err := signoff.Permit(r.user, action, entity, r.now()); err != nil {
		return newProblem(http.StatusForbidden, "%v", err)
	}
	return nil
}

// reach lists the entities for which the user may do that. The list is empty
// where that is all of them, and where it is none.
func (r *request) reach(action signoff.Action) (entities []string, some bool) {
	if r.may(action, "") {
		return nil, true
	}
	for _, grant := range r.user.Grants {
		for _, entity := range grant.Entities {
			if r.may(action, entity) && !slices.Contains(entities, entity) {
				entities = append(entities, entity)
			}
		}
	}
	return entities, len(entities) > 0
}

// admit finds out who calls, afresh, and whether they may.
func (r *request) admit(n need) error {
	if !r.api && r.origins.Check(r.in) != nil {
		return newProblem(http.StatusForbidden, "this form was sent from another site, so nothing was done")
	}
	if n.open {
		return nil
	}
	if err := r.identify(); err != nil {
		return err
	}
	if !r.api && r.in.Method == post && !sameSecret(r.field("csrf"), r.formToken()) {
		return newProblem(http.StatusForbidden, "this form is not from your present session, so nothing was done; load its page again")
	}
	if n.action == "" {
		return nil
	}
	if entity := r.in.PathValue("entity"); entity != "" || n.everywhere {
		return r.require(n.action, entity)
	}
	if _, some := r.reach(n.action); !some {
		return newProblem(http.StatusForbidden, "no role that you hold today lets you %s here; you have: %s", n.action, signoff.Rights(r.user))
	}
	return nil
}

// bounded does heavy work once there is room for it.
func (r *request) bounded(work func() error) error {
	select {
	case r.heavy <- struct{}{}:
		defer func() { <-r.heavy }()
		// The work may take longer than the server gives an ordinary answer.
		controller := http.NewResponseController(r.out)
		_, _ = controller.SetWriteDeadline(time.Time{}), controller.SetReadDeadline(time.Time{})
		return work()
	case <-time.After(r.patience):
		busy := newProblem(http.StatusServiceUnavailable, "the server is busy with other calculations; try again in a minute")
		busy.retryAfter = time.Minute
		return busy
	case <-r.ctx.Done():
		return r.ctx.Err()
	}
}
