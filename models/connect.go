package models

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/glebarez/sqlite"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/rogpeppe/go-internal/lockedfile"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/migrations"
)

const (
	defaultFile  = "regcap.db"
	versionTable = "regcap_schema"
	// migrationLock is PostgreSQL's advisory lock: "regcap" in ASCII.
	migrationLock  = 0x726567636170
	poolSize       = 12
	connectTimeout = 15 * time.Second
)

// location is a SQLite file or a PostgreSQL server.
type location struct {
	file   string
	server *pgx.ConnConfig
}

func locate(dir, address string) (location, error) {
	if strings.HasPrefix(address, "postgres://") || strings.HasPrefix(address, "postgresql://") {
		server, err := pgx.ParseConfig(address)
		if err != nil { // not shown, as it may quote the password
			return location{}, fault.New("the store's PostgreSQL address cannot be read", "write it as postgres://USER:PASSWORD@HOST/DATABASE")
		}
		server.ConnectTimeout = cmp.Or(server.ConnectTimeout, connectTimeout)
		return location{server: server}, nil
	}
	file, isSQLite := strings.CutPrefix(cmp.Or(address, "sqlite:"+defaultFile), "sqlite:")
	if file = strings.TrimPrefix(file, "//"); !isSQLite || file == "" {
		return location{}, fault.New("the store's address is neither SQLite's nor PostgreSQL's", "write sqlite:FILE or postgres://USER:PASSWORD@HOST/DATABASE")
	}
	if !filepath.IsAbs(file) {
		file = filepath.Join(dir, file)
	}
	return location{file: file}, nil
}

// String never shows a password.
func (l location) String() string {
	if l.file != "" {
		return l.file
	}
	return fmt.Sprintf("postgres://%s:%d/%s", l.server.Host, l.server.Port, l.server.Database)
}

// failure tells a damaged file, which trying again will not cure, from the surroundings.
func (l location) failure(err error) error {
	if isCorrupt(err) {
		return audit.Damaged("the store %s is damaged (%v); restore it from a backup", l, err)
	}
	return fmt.Errorf("opening the store %s: %w", l, err)
}

// pools returns the pool that reads and the one that writes, which may be the same.
func (l location) pools(ctx context.Context, write bool) (reading, writing *gorm.DB, err error) {
	if l.server != nil {
		server := l.server.Copy()
		if !write {
			server.RuntimeParams["default_transaction_read_only"] = "on"
		}
		pool := stdlib.OpenDB(*server)
		reading, err = wrap(ctx, pool, poolSize, postgres.New(postgres.Config{Conn: pool}))
		return reading, reading, err
	}
	if !write {
		reading, err = l.sqliteToRead(ctx)
		return reading, reading, err
	}
	if writing, err = l.sqlite(ctx, 1, "_txlock=immediate&_pragma=synchronous(FULL)"); err != nil {
		return nil, nil, err
	}
	if reading, err = l.sqlite(ctx, poolSize, queriesOnly); err != nil {
		return nil, nil, errors.Join(err, closePools(writing))
	}
	return reading, writing, nil
}

// queriesOnly is not mode=ro, with which SQLite would leave its WAL files behind.
const queriesOnly = "mode=rw&_pragma=query_only(1)"

// sqliteToRead takes a store that nobody has open, and that cannot be written, for an archive.
func (l location) sqliteToRead(ctx context.Context) (*gorm.DB, error) {
	info, err := os.Stat(l.file)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(l.file + "-wal"); err == nil {
		return l.sqlite(ctx, poolSize, queriesOnly)
	}
	// Beside a read-only file SQLite would leave read-only WAL files, which stop the next writer.
	if info.Mode().Perm()&0o222 != 0 {
		if db, err := l.sqlite(ctx, poolSize, queriesOnly); !cannotWrite(err) {
			return db, err
		}
	}
	return l.sqlite(ctx, poolSize, "immutable=1")
}

// SQLite's primary result codes.
const (
	sqliteBadQuery     = 1
	sqliteBusy         = 5
	sqliteReadOnly     = 8
	sqliteCorrupt      = 11
	sqliteCantOpen     = 14
	sqliteNotADatabase = 26
)

func sqliteCode(err error) int {
	var coded interface{ Code() int }
	if errors.As(err, &coded) {
		return coded.Code() & 0xff
	}
	return 0
}

func isCorrupt(err error) bool {
	return sqliteCode(err) == sqliteCorrupt || sqliteCode(err) == sqliteNotADatabase
}

// isMisshapen recognises a table or a column that is gone, or a cell of another type.
func isMisshapen(err error) bool {
	if server, answered := errors.AsType[*pgconn.PgError](err); answered {
		return server.Code == "42P01" || server.Code == "42703"
	}
	return sqliteCode(err) == sqliteBadQuery || err != nil && strings.Contains(err.Error(), "sql: Scan error")
}

// cannotWrite recognises an archive on a read-only disk.
func cannotWrite(err error) bool {
	return sqliteCode(err) == sqliteReadOnly || sqliteCode(err) == sqliteCantOpen
}

func (l location) sqlite(ctx context.Context, connections int, options string) (*gorm.DB, error) {
	path := "/" + strings.TrimPrefix(filepath.ToSlash(l.file), "/")
	address := url.URL{Scheme: "file", Path: path, RawQuery: "_pragma=busy_timeout(60000)&" + options}
	pool, err := sql.Open(sqlite.DriverName, address.String())
	if err != nil {
		return nil, err
	}
	if _, err := pool.ExecContext(ctx, "SELECT count(*) FROM sqlite_master"); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return wrap(ctx, pool, connections, &sqlite.Dialector{Conn: pool})
}

func wrap(ctx context.Context, pool *sql.DB, connections int, dialect gorm.Dialector) (*gorm.DB, error) {
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(min(connections, 4))
	if err := pool.PingContext(ctx); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	db, err := gorm.Open(dialect, &gorm.Config{Logger: logger.Discard, SkipDefaultTransaction: true, DisableAutomaticPing: true})
	if err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return db, nil
}

func closePools(pools ...*gorm.DB) error {
	var failures []error
	for _, db := range pools {
		pool, err := db.DB()
		if err == nil {
			err = pool.Close()
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

// schemaVersion relies on the migrations being numbered from 1 with no gaps.
func schemaVersion() int64 {
	files, _ := migrations.Files.ReadDir("sqlite") // embedded
	return int64(len(files))
}

// version is 0 for an empty database.
func (s *Store) version(ctx context.Context) (int64, error) {
	query := "SELECT count(*) FROM sqlite_master WHERE name = ?"
	if s.IsPostgres() {
		query = "SELECT count(to_regclass(?))"
	}
	var tables, version int64
	if err := s.db.WithContext(ctx).Raw(query, versionTable).Scan(&tables).Error; err != nil || tables == 0 {
		return 0, err
	}
	err := s.db.WithContext(ctx).Table(versionTable).Select("coalesce(max(version_id), 0)").Scan(&version).Error
	return version, err
}

func (s *Store) migrate(ctx context.Context) error {
	if s.IsPostgres() {
		conn, err := s.SQL().Conn(ctx)
		if err != nil {
			return err
		}
		defer conn.Close()
		if _, err := conn.ExecContext(ctx, "SELECT pg_advisory_lock($1)", int64(migrationLock)); err != nil {
			return err
		}
		err = s.applyMigrations(ctx, goose.DialectPostgres, "postgres")
		_, unlocking := conn.ExecContext(context.WithoutCancel(ctx), "SELECT pg_advisory_unlock($1)", int64(migrationLock))
		return errors.Join(err, unlocking)
	}
	lock := s.place.file + ".lock"
	unlock, err := lockedfile.MutexAt(lock).Lock()
	if err != nil {
		return err
	}
	if err = s.useWAL(ctx); err == nil {
		err = s.applyMigrations(ctx, goose.DialectSQLite3, "sqlite")
	}
	unlock()
	if err == nil {
		_ = os.Remove(lock) // whoever still waits for it will find nothing to do
	}
	return err
}

// useWAL tries again itself, as SQLite does not always wait for this lock.
func (s *Store) useWAL(ctx context.Context) error {
	for attempt := 0; ; attempt++ {
		err := s.writer.WithContext(ctx).Exec("PRAGMA journal_mode = WAL").Error
		if sqliteCode(err) != sqliteBusy || attempt == 200 {
			return err
		}
		time.Sleep(25 * time.Millisecond)
	}
}

func (s *Store) applyMigrations(ctx context.Context, dialect goose.Dialect, folder string) error {
	files, err := fs.Sub(migrations.Files, folder)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, s.SQL(), files, goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}
