// Package models is the store: blobs named by their digests, the audit log,
// and an index of runs, through GORM on SQLite or PostgreSQL.
package models

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"regcap/internal/crash"
	"regcap/internal/fault"
)

// Store is an open store. It is safe for concurrent use, and several processes
// may have the same one open.
type Store struct {
	reader
	writer *gorm.DB
	place  location
	dir    string
}

// reader holds the queries that work alike on a store and in a transaction.
type reader struct {
	db *gorm.DB
}

// Open opens the store of the workspace in dir, creating and migrating it and
// making its key if need be. An empty url means regcap.db.
func Open(ctx context.Context, dir, url string) (*Store, error) {
	s, err := openMigrated(ctx, dir, url)
	if err != nil {
		return nil, err
	}
	if err := s.startLog(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func openMigrated(ctx context.Context, dir, url string) (*Store, error) {
	s, version, err := connect(ctx, dir, url, true)
	if err != nil || version == schemaVersion() {
		return s, err
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("migrating the store %s: %w", s.place, err), s.Close())
	}
	return s, nil
}

// ErrNoStore is what OpenToRead returns before anything was stored.
var ErrNoStore = fault.New("this workspace has no store yet", "seal a first run with 'regcap run ENTITY PERIOD', or name the workspace with --dir")

// OpenToRead opens a store that exists, and neither creates nor changes anything.
// One from an older release is read as it is, since migrations only add.
func OpenToRead(ctx context.Context, dir, url string) (*Store, error) {
	s, version, err := connect(ctx, dir, url, false)
	if err != nil || version > 0 {
		return s, err
	}
	_ = s.Close() // nothing was written
	return nil, ErrNoStore
}

// connect refuses a store from a newer release before anything can write to it.
func connect(ctx context.Context, dir, url string, write bool) (*Store, int64, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, 0, err
	}
	place, err := locate(dir, url)
	if err != nil {
		return nil, 0, err
	}
	if !write && place.file != "" {
		if _, err := os.Stat(place.file); errors.Is(err, os.ErrNotExist) {
			return nil, 0, ErrNoStore
		}
	}
	s := &Store{place: place, dir: dir}
	if s.db, s.writer, err = place.pools(ctx, write); err != nil {
		return nil, 0, place.failure(err)
	}
	version, err := s.version(ctx)
	if err != nil {
		err = place.failure(err)
	} else if version > schemaVersion() {
		err = fault.New(fmt.Sprintf("the store %s is from a newer release (schema %d, and this release knows %d)", place, version, schemaVersion()), "upgrade regcap; the store was left untouched")
	}
	if err != nil {
		return nil, 0, errors.Join(err, closePools(s.db, s.writer))
	}
	return s, version, nil
}

// Close leaves a SQLite store whole in its one file, unless another process
// still has it open.
func (s *Store) Close() error {
	var err error
	if !s.IsPostgres() && s.writer != s.db {
		// Two processes that close together may each leave the WAL to the other.
		err = s.writer.Exec("PRAGMA wal_checkpoint(PASSIVE)").Error
	}
	return errors.Join(err, closePools(s.db, s.writer))
}

// IsPostgres tells the two kinds of store apart.
func (s *Store) IsPostgres() bool { return s.place.file == "" }

// SQL is the pool that writes, for tables that share the database, such as the
// queue's. On SQLite it has one connection, so never use it inside Update.
func (s *Store) SQL() *sql.DB {
	pool, _ := s.writer.DB() // the store made this pool itself
	return pool
}

// Tx is a transaction that holds the log's lock. It has the store's queries.
type Tx struct {
	reader
	store *Store
	size  int64
}

// SQL is the transaction itself, so that a job can be enqueued in it.
func (tx *Tx) SQL() *sql.Tx { return tx.db.Statement.ConnPool.(*sql.Tx) }

// Update does work in one transaction, after every earlier writer has finished
// and before any later one starts. The work must be short.
func (s *Store) Update(ctx context.Context, work func(*Tx) error) error {
	return s.writer.WithContext(ctx).Transaction(func(db *gorm.DB) error {
		if s.IsPostgres() { // or a machine that vanishes would keep the lock for hours
			if err := db.Exec("SET LOCAL idle_in_transaction_session_timeout = '45s'").Error; err != nil {
				return err
			}
		}
		var head headRow
		if err := db.Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate}).Take(&head).Error; err != nil {
			return fmt.Errorf("locking the log: %w", err)
		}
		if err := work(&Tx{reader: reader{db}, store: s, size: head.Size}); err != nil {
			return err
		}
		crash.At("commit")
		return nil
	})
}

// view reads one consistent state of the store while others write.
func (s *Store) view(ctx context.Context, work func(reader) error) error {
	options := &sql.TxOptions{}
	if s.IsPostgres() {
		options = &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true}
	}
	return s.db.WithContext(ctx).Transaction(func(db *gorm.DB) error { return work(reader{db}) }, options)
}
