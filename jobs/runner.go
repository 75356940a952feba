// Package jobs takes an entity's period down the whole road: pull, compute,
// render, seal and publish. It also reproduces a sealed run.
package jobs

import (
	"context"
	"time"

	"regcap/internal/audit"
	"regcap/internal/workspace"
	"regcap/models"
)

// Runner is a workspace with its store. It is safe for concurrent use.
type Runner struct {
	Workspace *workspace.Workspace
	Store     *models.Store
	// Now dates seals and failures.
	Now func() time.Time
}

// Open opens the workspace in dir, and creates its store if it has none.
func Open(ctx context.Context, dir string) (*Runner, error) { return open(ctx, dir, models.Open) }

// OpenToRead opens the workspace in dir and a store that exists. It creates nothing.
func OpenToRead(ctx context.Context, dir string) (*Runner, error) {
	return open(ctx, dir, models.OpenToRead)
}

func open(ctx context.Context, dir string, openStore func(context.Context, string, string) (*models.Store, error)) (*Runner, error) {
	space, err := workspace.Open(dir)
	if err != nil {
		return nil, err
	}
	store, err := openStore(ctx, space.Dir, space.Settings.Store.URL)
	if err != nil {
		return nil, err
	}
	return &Runner{Workspace: space, Store: store, Now: time.Now}, nil
}

// Close closes the store.
func (r *Runner) Close() error { return r.Store.Close() }

// Load reads a run and its sign-off, as the log has them. A name with no number
// means the period's latest run.
func (r *Runner) Load(ctx context.Context, id audit.RunID) (*audit.Sealed, *audit.Status, error) {
	run, err := r.Store.Find(ctx, id)
	if err != nil {
		return nil, nil, err
	}
	status, err := r.Store.Status(ctx, run.ID)
	if err != nil {
		return nil, nil, err
	}
	sealed, err := audit.Load(ctx, r.Store, status.Sealed.Manifest)
	if err != nil {
		return nil, nil, err
	}
	return sealed, status, sealed.Matches(status.Sealed)
}
