package web

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"regcap/internal/fault"
	"regcap/internal/signoff"
)

// problem is an error as its caller is told of it.
type problem struct {
	Status  int    `json:"status"`
	Message string `json:"message"`
	// Faults spell out bad input, where there is more than one thing wrong.
	Faults []string `json:"faults,omitempty"`

	retryAfter time.Duration
}

func newProblem(status int, format string, args ...any) *problem {
	return &problem{Status: status, Message: fmt.Sprintf(format, args...)}
}

func notFound(format string, args ...any) *problem {
	return newProblem(http.StatusNotFound, format, args...)
}

func (p *problem) Error() string { return p.Message }

// withoutFlags rewords the remedies that were written for the command line.
var withoutFlags = strings.NewReplacer(
	" (--comment)", "",
	" with --waive CODE=REASON", " with a reason",
	", with --new if", ", as a new version if",
	"; give it in --reason", "",
	"; give it in --reference", "",
	"; write it as CODE=REASON", "",
	"give --role ", "choose ",
	"; give --oidc-issuer and --oidc-subject", "",
	"; change them with 'regcap user grant', 'edit' or 'password'", "",
)

// diagnose keeps the text of an unforeseen error for the server's log, since it
// may name files and hosts.
func (r *request) diagnose(err error) *problem {
	if known, ok := errors.AsType[*problem](err); ok {
		return known
	}
	if throttled, ok := errors.AsType[signoff.Throttled](err); ok {
		return &problem{Status: http.StatusTooManyRequests, Message: err.Error(), retryAfter: throttled.Until.Sub(r.now())}
	}
	if isRefusal(err) {
		return &problem{Status: http.StatusConflict, Message: withoutFlags.Replace(err.Error())}
	}
	if faults, ok := fault.In(err); ok {
		return badInput(faults)
	}
	if r.ctx.Err() != nil {
		return newProblem(http.StatusServiceUnavailable, "the request was cancelled")
	}
	reference := rand.Text()[:8]
	r.log.Error("a web request failed", "reference", reference, "method", r.in.Method, "path", r.in.URL.Path, "user", r.user.Name, "error", err)
	return newProblem(http.StatusInternalServerError, "the server could not finish this; its log has the cause under the reference %s", reference)
}

func badInput(list *fault.List) *problem {
	if len(list.Faults) == 1 {
		return &problem{Status: http.StatusBadRequest, Message: withoutFlags.Replace(list.Error())}
	}
	p := newProblem(http.StatusBadRequest, "%d things must be mended", len(list.Faults)+list.More)
	for _, f := range list.Faults {
		p.Faults = append(p.Faults, withoutFlags.Replace(f.Error()))
	}
	return p
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[fault.Refusal](err)
	return refused
}

// refusedAs gives a refusal another status than the usual conflict.
func refusedAs(status int, err error) error {
	if _, throttled := errors.AsType[signoff.Throttled](err); throttled || !isRefusal(err) {
		return err
	}
	return newProblem(status, "%v", err)
}

func (p *problem) setHeaders(header http.Header) {
	if p.retryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(int(p.retryAfter.Seconds())+1))
	}
}

var problemTitles = map[int]string{
	http.StatusBadRequest:          "This request cannot be used",
	http.StatusForbidden:           "You may not do this",
	http.StatusNotFound:            "There is no such page",
	http.StatusConflict:            "This was refused",
	http.StatusInternalServerError: "Something went wrong",
	http.StatusServiceUnavailable:  "Try again shortly",
}

func (r *request) fail(err error) {
	found := r.diagnose(err)
	r.problem = found
	switch {
	case r.api:
		if found.Status == http.StatusUnauthorized {
			r.out.Header().Set("WWW-Authenticate", `Bearer realm="regcap"`)
		}
		found.setHeaders(r.out.Header())
		err = sendJSON(r, found.Status, struct {
			Error *problem `json:"error"`
		}{found})
	case found.Status == http.StatusUnauthorized:
		err = r.askToSignIn()
	default:
		title, titled := problemTitles[found.Status]
		if !titled {
			title = http.StatusText(found.Status)
		}
		err = render(r, "problem", title, found)
	}
	if err != nil {
		http.Error(r.out, found.Message, found.Status)
	}
}
