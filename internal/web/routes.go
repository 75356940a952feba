package web

import (
	"net/http"
	"strings"

	"regcap/internal/signoff"
)

// need is what a route asks of its caller before its handler runs.
type need struct {
	// open routes serve those who have not signed in.
	open bool
	// action must be permitted for the entity in the path. Where the path has
	// none it must be permitted for some entity, and the handler shows only those.
	action signoff.Action
	// everywhere asks for the action over all entities.
	everywhere bool
}

var (
	anyone      = need{open: true}
	signedIn    = need{}
	reader      = need{action: signoff.Read}
	readerOfAll = need{action: signoff.Read, everywhere: true}
	preparer    = need{action: signoff.Prepare}
	approver    = need{action: signoff.Decide}
	admin       = need{action: signoff.Administer}
)

type handler func(*request) error

type route struct {
	method, path string
	need         need
	handle       handler
}

const (
	get     = http.MethodGet
	post    = http.MethodPost
	put     = http.MethodPut
	apiRoot = "/api/v1"
	runPath = "/runs/{entity}/{period}/{number}"

	signInPath   = "/sign-in"
	callbackPath = "/sign-in/oidc/callback"
)

// routes is every address that is served. Pages take a session's cookie and the
// API a bearer token; a handler in both answers each in its own form.
func routes() []route {
	return []route{
		{get, "/assets/{name}", anyone, sendAsset},
		{get, signInPath, anyone, showSignIn},
		{post, signInPath, anyone, form(signIn, showSignIn)},
		{get, "/sign-in/oidc", anyone, form(leaveForProvider, showSignIn)},
		{get, callbackPath, anyone, form(returnFromProvider, showSignIn)},
		{post, "/sign-out", signedIn, signOut},

		{get, "/{$}", signedIn, showHome},
		{get, "/runs", reader, listRuns},
		{get, "/runs/{entity}", reader, listRuns},
		{post, "/runs/{entity}", preparer, form(runPeriod, showHome)},
		{get, "/runs/{entity}/{period}", reader, showLatest},
		{get, runPath, reader, showRun},
		{get, runPath + "/sections/{section}", reader, showSection},
		{get, runPath + "/provenance", reader, showProvenance},
		{get, runPath + "/figures", reader, listFigures},
		{get, runPath + "/figures/{figure}", reader, explainFigure},
		{get, runPath + "/figures/{figure}/rows", reader, explainRows},
		{get, runPath + "/diff", reader, compareRuns},
		{get, runPath + "/documents/{name}", reader, sendDocument},
		{get, runPath + "/bundle", reader, sendBundle},
		{get, runPath + "/receipts/{user}", reader, showReceipt},
		{get, runPath + "/receipts/{user}/download", reader, sendReceipt},
		{post, runPath + "/reproduce", reader, reproduce},
		{post, runPath + "/submit", preparer, form(takeStep, showRun)},
		{post, runPath + "/approve", approver, form(takeStep, showRun)},
		{post, runPath + "/reject", approver, form(takeStep, showRun)},
		{post, runPath + "/file", preparer, form(takeStep, showRun)},
		{get, "/log", reader, showLog},
		{get, "/log/checkpoint", readerOfAll, sendCheckpoint},
		{get, "/account", signedIn, showAccount},
		{post, "/account/password", signedIn, form(changeOwnPassword, showAccount)},
		{post, "/account/tokens", signedIn, form(issueToken, showAccount)},
		{post, "/account/tokens/{token}/revoke", signedIn, revokeOwnToken},
		{get, "/users", admin, listUsers},
		{post, "/users", admin, form(addUser, listUsers)},
		{get, "/users/{user}", admin, showUser},
		{post, "/users/{user}", admin, form(changeUser, showUser)},
		{post, "/users/{user}/password", admin, form(resetPassword, showUser)},
		{post, "/users/{user}/tokens/{token}/revoke", admin, revokeUsersToken},

		{get, apiRoot + "/agenda", signedIn, showHome},
		{get, apiRoot + "/runs", reader, listRuns},
		{get, apiRoot + "/runs/{entity}", reader, listRuns},
		{post, apiRoot + "/runs/{entity}", preparer, runPeriod},
		{get, apiRoot + "/runs/{entity}/{period}", reader, showRun},
		{get, apiRoot + runPath, reader, showRun},
		{get, apiRoot + runPath + "/figures/{figure}", reader, explainFigure},
		{get, apiRoot + runPath + "/figures/{figure}/rows", reader, explainRows},
		{get, apiRoot + runPath + "/diff", reader, compareRuns},
		{get, apiRoot + runPath + "/documents/{name}", reader, sendDocument},
		{get, apiRoot + runPath + "/bundle", reader, sendBundle},
		{get, apiRoot + runPath + "/receipts/{user}", reader, sendReceipt},
		{post, apiRoot + runPath + "/reproduce", reader, reproduce},
		{post, apiRoot + runPath + "/submit", preparer, takeStep},
		{post, apiRoot + runPath + "/approve", approver, takeStep},
		{post, apiRoot + runPath + "/reject", approver, takeStep},
		{post, apiRoot + runPath + "/file", preparer, takeStep},
		{get, apiRoot + "/log", reader, showLog},
		{get, apiRoot + "/log/checkpoint", readerOfAll, sendCheckpoint},
		{get, apiRoot + "/account", signedIn, showAccount},
		{post, apiRoot + "/account/password", signedIn, changeOwnPassword},
		{post, apiRoot + "/account/tokens", signedIn, issueToken},
		{post, apiRoot + "/account/tokens/{token}/revoke", signedIn, revokeOwnToken},
		{get, apiRoot + "/users", admin, listUsers},
		{post, apiRoot + "/users", admin, addUser},
		{get, apiRoot + "/users/{user}", admin, showUser},
		{put, apiRoot + "/users/{user}", admin, changeUser},
		{post, apiRoot + "/users/{user}/password", admin, resetPassword},
		{post, apiRoot + "/users/{user}/tokens/{token}/revoke", admin, revokeUsersToken},
	}
}

func isAPI(path string) bool { return path == "/api" || strings.HasPrefix(path, "/api/") }

// form shows a form's page again, with what was typed, if its action fails in a
// way that the user may be able to mend.
func form(action, page handler) handler {
	return func(r *request) error {
		err := action(r)
		if err == nil {
			return nil
		}
		found := r.diagnose(err)
		if found.Status == http.StatusNotFound || found.Status == http.StatusInternalServerError {
			return found
		}
		r.problem = found
		return page(r)
	}
}
