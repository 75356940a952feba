// Package migrations holds the store's schema, as goose's SQL files: one folder
// for SQLite and one for PostgreSQL, with the same versions in each.
package migrations

import "embed"

// Files has the folders sqlite and postgres.
//
//go:embed sqlite/*.sql postgres/*.sql
var Files embed.FS
