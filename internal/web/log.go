package web

import (
	"math"
	"net/http"
	"slices"
	"strconv"

	"regcap/internal/audit"
	"regcap/internal/document"
	"regcap/internal/signoff"
	"regcap/models"
)

type logPage struct {
	// Entries have the newest first.
	Entries []audit.Entry
	Filter  models.LogFilter
	Kinds   []audit.Kind
	// Older is the address of the next page, if there is one.
	Older string
}

func (r *request) logFilter() (filter models.LogFilter, err error) {
	filter = models.LogFilter{Kind: audit.Kind(r.query("kind")), Subject: r.query("subject")}
	filter.Among, _ = r.reach(signoff.Read)
	if filter.Kind != "" {
		if err := filter.Kind.Check(); err != nil {
			return filter, err
		}
	}
	before, err := r.number("before", 0, math.MaxInt32)
	if err != nil {
		return filter, err
	}
	filter.Before = int64(before)
	filter.Last, err = r.number("limit", usualListed, mostListed)
	return filter, err
}

func showLog(r *request) (err error) {
	page := logPage{Kinds: audit.Kinds}
	if page.Filter, err = r.logFilter(); err != nil {
		return err
	}
	oneMore := page.Filter
	oneMore.Last++
	if page.Entries, err = r.runner.Store.Log(r.ctx, oneMore); err != nil {
		return err
	}
	if len(page.Entries) == oneMore.Last {
		page.Entries = page.Entries[1:]
		page.Older = withQuery(*r.in.URL, "before", strconv.FormatInt(page.Entries[0].Index, 10))
	}
	if r.api {
		return sendJSON(r, http.StatusOK, struct {
			document.Log
			Next string `json:"next,omitempty"`
		}{document.NewLog(page.Entries), page.Older})
	}
	slices.Reverse(page.Entries)
	return render(r, "log", "Audit log", page)
}

func sendCheckpoint(r *request) error {
	evidence, err := r.runner.Store.Prove(r.ctx)
	if err != nil {
		return err
	}
	if r.api {
		evidence.Records = []audit.Proved{}
		return sendJSON(r, http.StatusOK, evidence)
	}
	r.nameFile("attachment", "checkpoint-"+r.now().UTC().Format("2006-01-02")+".txt")
	return r.send(http.StatusOK, "text/plain; charset=utf-8", []byte(evidence.Checkpoint))
}
