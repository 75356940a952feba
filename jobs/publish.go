package jobs

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/crash"
	"regcap/internal/fault"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
	"regcap/models"
	"regcap/reports"
)

// Publish makes a run's folder under out/ agree with the store: the sealed
// documents, each approver's receipt, and the approved copy once there is one.
func (r *Runner) Publish(ctx context.Context, id audit.RunID) error {
	sealed, status, err := r.Load(ctx, id)
	if err != nil {
		return err
	}
	publish := func(name string, content []byte) error {
		path := filepath.Join(sealed.Manifest.Run.Folder(r.Workspace.Dir), name)
		if held, err := os.ReadFile(path); err == nil && bytes.Equal(held, content) {
			return nil
		}
		defer crash.At("published")
		return safefile.Write(path, content, 0o644)
	}
	for _, document := range sealed.Manifest.Documents {
		content, err := sealed.Document(ctx, document.Name)
		if err != nil {
			return err
		}
		if err := publish(filepath.Base(document.Name), content); err != nil {
			return err
		}
	}
	for _, approval := range status.Of(audit.KindApprove) {
		receipt, err := r.Store.Receipt(ctx, approval)
		if err != nil {
			return err
		}
		var content bytes.Buffer
		if err := console.WriteJSON(&content, receipt); err != nil {
			return err
		}
		if err := publish(audit.ReceiptFile(approval.By), content.Bytes()); err != nil {
			return err
		}
	}
	if !status.State.Stands() {
		return nil
	}
	content, err := r.ApprovedCopy(ctx, sealed, status)
	if err != nil {
		return err
	}
	return publish(audit.ApprovedCopy, content)
}

// PublishMissing writes the folder of every run that lacks a document under
// out/ again, and returns those runs. One that fails holds up no other.
func (r *Runner) PublishMissing(ctx context.Context) ([]audit.RunID, error) {
	runs, err := r.Store.Runs(ctx, models.RunFilter{})
	if err != nil {
		return nil, err
	}
	var written []audit.RunID
	var failures []error
	for _, run := range runs {
		names := []string{audit.ReportPDF, audit.ReportWorkbook, audit.ReportCSV}
		if run.State.Stands() {
			names = append(names, audit.ApprovedCopy)
		}
		missing := func(name string) bool {
			_, err := os.Stat(filepath.Join(run.ID.Folder(r.Workspace.Dir), name))
			return err != nil
		}
		if ctx.Err() != nil || !slices.ContainsFunc(names, missing) {
			continue
		}
		if err := r.Publish(ctx, run.ID); err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", run.ID, err))
		} else {
			written = append(written, run.ID)
		}
	}
	return written, errors.Join(append(failures, ctx.Err())...)
}

// ApprovedCopy is an approved run's report with a certificate of its sign-off.
func (r *Runner) ApprovedCopy(ctx context.Context, sealed *audit.Sealed, status *audit.Status) ([]byte, error) {
	if !status.State.Stands() {
		return nil, fault.Refuse("%s has no approved copy: its state is %s", sealed.Manifest.Run, status.State)
	}
	title, err := titleOf(sealed.Snapshot)
	if err != nil {
		return nil, err
	}
	certificate, err := r.certificate(ctx, sealed, status)
	if err != nil {
		return nil, err
	}
	page := reports.Run{
		Snapshot: sealed.Snapshot, Results: sealed.Results, ResultsDigest: sealed.Manifest.Results,
		Name: title.Name, Language: title.Language,
	}
	return reports.ApprovedCopy(ctx, page, certificate)
}

// title is all that a document takes from the model file.
type title struct {
	Name     string `toml:"name"`
	Language string `toml:"language"`
}

// titleOf checks nothing else, so that a run stays usable whatever a later
// release asks of model files.
func titleOf(frozen *snapshot.Snapshot) (title, error) {
	t := title{Language: "en"}
	if err := toml.Unmarshal([]byte(frozen.Inputs.Model), &t); err != nil {
		return t, audit.Damaged("the model of %s cannot be read: %v", frozen.Context.Run, err)
	}
	return t, nil
}

func (r *Runner) certificate(ctx context.Context, sealed *audit.Sealed, status *audit.Status) (reports.Certificate, error) {
	certificate := reports.Certificate{Manifest: sealed.Digest}
	certificate.Report, _ = sealed.Manifest.Document(audit.ReportPDF)
	keys, err := r.Store.Keys(ctx)
	if err != nil {
		return certificate, err
	}
	actions := map[audit.Kind]audit.State{audit.KindSubmit: audit.Submitted, audit.KindApprove: audit.Approved, audit.KindFile: audit.Filed}
	for _, step := range status.Steps {
		by, err := r.signature(ctx, step)
		if err != nil {
			return certificate, err
		}
		switch step.Kind {
		case audit.KindWaive:
			certificate.Waivers = append(certificate.Waivers, reports.Waiver{Code: step.Finding, Reason: step.Comment, By: by})
			continue
		case audit.KindApprove:
			certificate.Key = keys.At(step.Index + 1).Fingerprint()
		case audit.KindFile:
			certificate.Reference = step.Reference
		}
		certificate.Steps = append(certificate.Steps, reports.Step{Action: string(actions[step.Kind]), By: by, At: step.At, Comment: step.Comment})
	}
	return certificate, nil
}

// signature is the name of whoever took a step, as it was at the time.
func (r *Runner) signature(ctx context.Context, step audit.Entry) (string, error) {
	users, err := r.Store.Log(ctx, models.LogFilter{Kind: audit.KindUser, Subject: step.By, Before: step.Index, Last: 1})
	if err != nil || len(users) == 0 || users[0].User.FullName == "" {
		return step.By, err
	}
	return users[0].User.FullName + " (" + step.By + ")", nil
}
