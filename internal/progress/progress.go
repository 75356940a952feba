// Package progress lets long work say how far it is without knowing who
// watches.
package progress

import "context"

// Watcher is told that done of total steps of a task are finished. It may be
// called from several goroutines.
type Watcher func(task string, done, total int64)

type watcherKey struct{}

// With returns a context whose work reports to watcher.
func With(ctx context.Context, watcher Watcher) context.Context {
	return context.WithValue(ctx, watcherKey{}, watcher)
}

// Report tells the context's watcher, if it has one.
func Report(ctx context.Context, task string, done, total int64) {
	if watcher, ok := ctx.Value(watcherKey{}).(Watcher); ok {
		watcher(task, done, total)
	}
}
