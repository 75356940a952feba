package web

import (
	"context"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"regcap/internal/audit"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/internal/snapshot"
)

// signOffView is what the user can do next with a run.
type signOffView struct {
	Submit, Approve, Reject, File, RunAgain bool
	// Hindrance says why a user with the role cannot take the next step.
	Hindrance string
	// LargeMove is set if a submission needs a comment.
	LargeMove string
	Waivers   []waiverView
}

type waiverView struct {
	Code     string
	Messages []string
}

var nextStep = map[audit.State]audit.Kind{audit.Draft: audit.KindSubmit, audit.Submitted: audit.KindApprove, audit.Approved: audit.KindFile}

func (r *request) signOffView(run *openRun) (view signOffView, err error) {
	offers := map[audit.Kind]*bool{audit.KindSubmit: &view.Submit, audit.KindApprove: &view.Approve, audit.KindReject: &view.Reject, audit.KindFile: &view.File}
	for kind, offered := range offers {
		err := r.desk.Allowed(r.ctx, r.user, kind, run.Status)
		switch {
		case err == nil:
			*offered = true
		case !isRefusal(err):
			return view, err
		case kind == nextStep[run.Status.State] && r.user.Holds(kind.Role(), run.ID.Entity, r.now()):
			view.Hindrance = strings.NewReplacer(r.user.Name+" submitted", "you submitted", r.user.Name+" has", "you have").Replace(err.Error())
		}
	}
	open := run.Status.State == audit.Draft || run.Status.State == audit.Rejected
	view.RunAgain = open && run.Newer.Number == 0 && r.may(signoff.Prepare, run.ID.Entity)
	if !view.Submit {
		return view, nil
	}
	for _, code := range run.Status.Unwaived() {
		waiver := waiverView{Code: code}
		for _, f := range run.Sealed.Results.Findings {
			if f.Code == code && f.Severity == figure.SeverityBlocking {
				waiver.Messages = append(waiver.Messages, write(f.Message))
			}
		}
		view.Waivers = append(view.Waivers, waiver)
	}
	view.LargeMove, err = r.desk.LargeMove(r.ctx, run.Status)
	return view, err
}

type stepOrder struct {
	Manifest  snapshot.Digest `json:"manifest"`
	Comment   string          `json:"comment"`
	Reason    string          `json:"reason"`
	Reference string          `json:"reference"`
	Waivers   []waiverOrder   `json:"waivers"`
}

type waiverOrder struct {
	Code   string `json:"code"`
	Reason string `json:"reason"`
}

func (r *request) stepOrder() (stepOrder, error) {
	if r.api {
		return decode[stepOrder](r)
	}
	order := stepOrder{Manifest: snapshot.Digest(r.field("manifest")), Comment: r.field("comment"), Reason: r.field("reason"), Reference: r.field("reference")}
	for _, code := range r.in.PostForm["waive"] {
		order.Waivers = append(order.Waivers, waiverOrder{code, r.field("waiver-" + code)})
	}
	return order, nil
}

func (o stepOrder) step(kind audit.Kind) (signoff.Step, error) {
	step := signoff.Step{Kind: kind, Manifest: o.Manifest, Comment: o.Comment, Reference: o.Reference}
	for _, waiver := range o.Waivers {
		step.Waivers = append(step.Waivers, signoff.Waiver(waiver))
	}
	switch {
	case kind == audit.KindApprove && o.Manifest == "":
		return step, fault.New("an approval must name the manifest that was reviewed", "give the run's digest as manifest")
	case kind != audit.KindReject && o.Reason != "":
		return step, fault.New("only a rejection has a reason", "give a comment")
	case kind == audit.KindReject && o.Comment != "":
		return step, fault.New("a rejection has no comment", "give a reason")
	case kind == audit.KindReject:
		step.Comment = o.Reason
	}
	return step, nil
}

// takeStep takes the step that its route is named for.
func takeStep(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	order, err := r.stepOrder()
	if err != nil {
		return err
	}
	step, err := order.step(audit.Kind(path.Base(r.in.Pattern)))
	if err != nil {
		return err
	}
	step.Run, step.By = run.ID, r.user.Name
	if run.Status, err = r.desk.Take(r.ctx, step); err != nil {
		return err
	}
	// The step is recorded and cannot be taken again, so this is no failure of it.
	if err := r.runner.Publish(context.WithoutCancel(r.ctx), run.ID); err != nil {
		r.log.Error("out/ is not up to date; run 'regcap store publish'", "run", run.ID.String(), "error", err)
	}
	switch {
	case r.api:
		return r.sendStepTaken(run)
	case step.Kind == audit.KindApprove:
		return r.finish(run.URL+"/receipts/"+url.PathEscape(step.By), notice(step.Kind))
	}
	return r.finish(run.URL, notice(step.Kind))
}

func (r *request) sendStepTaken(run *openRun) error {
	results := document.Signed(run.Sealed, run.Status)
	if last := run.Status.Steps[len(run.Status.Steps)-1]; last.Kind == audit.KindApprove {
		receipt, err := r.runner.Store.Receipt(r.ctx, last)
		if err != nil {
			return err
		}
		results.Add(figure.Figure{ID: "receipt.checkpoint", Value: figure.Text(string(receipt.Checkpoint))})
	}
	return sendResults(r, http.StatusOK, run.ID, results)
}

type receiptPage struct {
	Run      *openRun
	Approval audit.Entry
	Receipt  audit.Evidence
	Key      string
}

func (r *request) receipt() (page receiptPage, err error) {
	if page.Run, err = r.openRun(); err != nil {
		return page, err
	}
	approvals, name := page.Run.Status.Of(audit.KindApprove), r.in.PathValue("user")
	at := slices.IndexFunc(approvals, func(e audit.Entry) bool { return e.By == name })
	if at < 0 {
		return page, notFound("%s has no approval by %.80q", page.Run.ID, name)
	}
	page.Approval = approvals[at]
	page.Receipt, err = r.runner.Store.Receipt(r.ctx, page.Approval)
	return page, err
}

func showReceipt(r *request) error {
	page, err := r.receipt()
	if err != nil {
		return err
	}
	keys, err := r.runner.Store.Keys(r.ctx)
	if err != nil {
		return err
	}
	page.Key = keys.At(page.Approval.Index + 1).Fingerprint()
	return render(r, "receipt", page.Run.title("Receipt"), page)
}

func sendReceipt(r *request) error {
	page, err := r.receipt()
	if err != nil {
		return err
	}
	r.nameFile("attachment", fileName(page.Run.ID, audit.ReceiptFile(page.Approval.By)))
	return sendJSON(r, http.StatusOK, page.Receipt)
}
