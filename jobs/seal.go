package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"regcap/internal/audit"
	"regcap/internal/crash"
	"regcap/internal/diff"
	"regcap/internal/engine"
	"regcap/internal/entity"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/models"
	"regcap/reports"
)

// errOvertaken means that the period's history changed while the report, which
// prints its own number, was rendered.
var errOvertaken = errors.New("another run or approval came first")

// draft is a pulled period on its way to a seal.
type draft struct {
	runner  *Runner
	options Options
	frozen  *snapshot.Snapshot
	model   *entity.Model
	// computed outlives an attempt that is overtaken.
	computed *computed
}

// computed are results as a run stores them.
type computed struct {
	title   title
	encoded []byte
	// results are read back from encoded, so that a report is drawn from exactly
	// what a later reader will have.
	results *figure.Results
}

func compute(ctx context.Context, frozen *snapshot.Snapshot) (*computed, error) {
	results, err := engine.Compute(ctx, frozen, engine.Options{Validate: true})
	if err != nil {
		return nil, err
	}
	c := &computed{}
	if c.title, err = titleOf(frozen); err != nil {
		return nil, err
	}
	results.Find(reports.MissingCharacters(c.title.Name, results)...)
	if c.encoded, err = json.Marshal(results); err != nil {
		return nil, fmt.Errorf("encoding the results: %w", err)
	}
	c.results, err = audit.ParseResults(c.encoded)
	return c, err
}

func (c *computed) page(frozen *snapshot.Snapshot) reports.Run {
	return reports.Run{
		Snapshot: frozen, Results: c.results, ResultsDigest: snapshot.DigestOf(c.encoded),
		Name: c.title.Name, Language: c.title.Language,
	}
}

func (d *draft) seal(ctx context.Context, past history) (run models.Run, err error) {
	if d.computed == nil {
		if d.computed, err = compute(ctx, d.frozen); err != nil {
			return run, err
		}
		crash.At("computed")
	}
	if err := d.fillContext(ctx, past); err != nil {
		return run, err
	}
	made := &madeBlobs{rest: d.frozen.Blobs, held: map[snapshot.Digest][]byte{}}
	sealed, err := d.render(ctx, past, made)
	if err != nil {
		return run, err
	}
	crash.At("rendered")
	store := d.runner.Store
	if err := store.Keep(ctx, made, sealed.Digests()...); err != nil {
		return run, err
	}
	if err := keepEngine(d.runner.Workspace.Dir); err != nil {
		return run, err
	}
	crash.At("stored")
	err = store.Update(ctx, func(tx *models.Tx) error {
		versions, err := tx.Runs(ctx, models.RunFilter{Entity: past.next.Entity, Period: past.next.Period})
		if err != nil {
			return err
		}
		if now := newHistory(past.next, versions); now.next != past.next || now.replaces() != past.replaces() {
			return errOvertaken
		}
		if err := d.options.record(ctx, tx, d.record(sealed)); err != nil {
			return err
		}
		crash.At("appended")
		run, err = tx.Find(ctx, past.next)
		return err
	})
	return run, err
}

func (d *draft) fillContext(ctx context.Context, past history) (err error) {
	c := &d.frozen.Context
	c.Run, c.Replaces, c.Late = past.next.String(), past.replaces().String(), d.options.late
	c.SealedAt = d.runner.Now().UTC().Truncate(time.Second)
	c.Earlier = past.trend(d.computed.results.Currency)
	if c.Engine, err = Engine(); err != nil || past.approved == nil {
		return err
	}
	approved, _, err := d.runner.Load(ctx, past.approved.ID)
	if err != nil {
		return err
	}
	c.Bridge, err = diff.Bridge(ctx, diff.Run{Snapshot: approved.Snapshot, Results: approved.Results}, diff.Run{Snapshot: d.frozen, Results: d.computed.results})
	return err
}

// render makes the documents and the manifest, and adds them to made.
func (d *draft) render(ctx context.Context, past history, made *madeBlobs) (*audit.Sealed, error) {
	encodedContext, err := d.frozen.Context.Encode()
	if err != nil {
		return nil, err
	}
	manifest := audit.Manifest{
		Format: audit.Format, Run: past.next, Replaces: past.replaces(),
		SealedAt: d.frozen.Context.SealedAt, Engine: d.frozen.Context.Engine,
		Inputs: made.add(d.frozen.Inputs.Encode()), Context: made.add(encodedContext), Results: made.add(d.computed.encoded),
	}
	// Like the results, the snapshot is rendered as it will be read back.
	stored := &snapshot.Snapshot{Blobs: made}
	if stored.Inputs, err = snapshot.DecodeInputs(made.held[manifest.Inputs]); err != nil {
		return nil, err
	}
	if stored.Context, err = snapshot.DecodeContext(encodedContext); err != nil {
		return nil, err
	}
	for _, document := range documents {
		content, err := document.render(ctx, d.computed.page(stored))
		if err != nil {
			return nil, err
		}
		manifest.Documents = append(manifest.Documents, snapshot.File{Name: document.name, Digest: made.add(content)})
	}
	encoded, err := json.MarshalIndent(manifest, "", "  ")
	if err != nil {
		return nil, err
	}
	return &audit.Sealed{Digest: made.add(append(encoded, '\n')), Manifest: manifest, Snapshot: stored, Results: d.computed.results}, nil
}

var documents = []struct {
	name   string
	render func(context.Context, reports.Run) ([]byte, error)
}{
	{audit.ReportPDF, reports.PDF},
	{audit.ReportWorkbook, reports.Workbook},
	{audit.ReportCSV, reports.CSV},
}

func (d *draft) record(sealed *audit.Sealed) audit.Record {
	seal := sealed.Summary()
	seal.Approvers = max(d.model.SignOff.Approvers, 1)
	if threshold := d.model.SignOff.CommentAbove; threshold > 0 {
		seal.CommentAbove = strconv.FormatFloat(threshold, 'f', -1, 64)
	}
	m := sealed.Manifest
	return audit.Record{Kind: audit.KindSeal, At: m.SealedAt, By: d.options.By, Run: m.Run, Manifest: sealed.Digest, Replaces: m.Replaces, Seal: &seal}
}

// madeBlobs adds a run's own few blobs to those of its pull.
type madeBlobs struct {
	held map[snapshot.Digest][]byte
	rest snapshot.Blobs
}

func (b *madeBlobs) add(content []byte) snapshot.Digest {
	digest := snapshot.DigestOf(content)
	b.held[digest] = content
	return digest
}

func (b *madeBlobs) Blob(ctx context.Context, digest snapshot.Digest) ([]byte, error) {
	if content, held := b.held[digest]; held {
		return content, nil
	}
	return b.rest.Blob(ctx, digest)
}
