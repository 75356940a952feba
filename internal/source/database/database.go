// Package database reads rows from SQLite, PostgreSQL and MySQL or MariaDB,
// in a transaction that cannot write. No error of it holds a password.
package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"regcap/internal/fault"
)

const connectTimeout = 30 * time.Second

// Target is a database to read.
type Target struct {
	Name, URL string
	// Dir is the folder to which an SQLite file is relative.
	Dir string
	// Zone dates timestamps.
	Zone *time.Location
}

// dialect is what differs between databases.
type dialect struct {
	name      string
	connect   func(Target) (*sql.DB, gorm.Dialector, error)
	isolation sql.IsolationLevel
	// blamesQuery tells a query that is wrong from a database that failed.
	blamesQuery func(error) bool
}

// Session is one read-only transaction.
type Session struct {
	target  Target
	dialect dialect
	pool    *sql.DB
	tx      *gorm.DB
	// stampZone is the zone in which MySQL writes a TIMESTAMP.
	stampZone *time.Location
}

// Open connects and begins the transaction.
func Open(ctx context.Context, target Target) (*Session, error) {
	scheme, _, _ := strings.Cut(target.URL, ":")
	d, known := map[string]dialect{
		"sqlite": sqliteDialect, "postgres": postgresDialect, "postgresql": postgresDialect, "mysql": mysqlDialect, "mariadb": mysqlDialect,
	}[scheme]
	if !known {
		return nil, badURL(target)
	}
	s := &Session{target: target, dialect: d}
	pool, dialector, err := d.connect(target)
	if err != nil {
		return nil, s.failure(ctx, err)
	}
	s.pool = pool
	db, err := gorm.Open(dialector, &gorm.Config{Logger: logger.Discard, DisableAutomaticPing: true})
	if err == nil {
		s.tx = db.WithContext(ctx).Begin(&sql.TxOptions{ReadOnly: true, Isolation: d.isolation})
		err = s.tx.Error
	}
	if err != nil {
		return nil, s.failure(ctx, errors.Join(err, pool.Close()))
	}
	return s, nil
}

// Close ends the transaction. It changed nothing, so nothing can fail to be kept.
func (s *Session) Close() {
	s.tx.Rollback()
	_ = s.pool.Close()
}

func badURL(target Target) error {
	return fault.Fault{
		Place: fault.Place{File: "regcap.toml"}, Key: "sources." + target.Name + ".url", Cause: "this is not the address of a database",
		Remedy: "write sqlite:FILE, postgres://USER:PASSWORD@HOST/NAME or mysql://USER:PASSWORD@HOST/NAME, with a password's signs percent-encoded",
	}
}

// failure words an error of the surroundings. It does not wrap the driver's
// error, which may hold the address.
func (s *Session) failure(ctx context.Context, err error) error {
	if _, bad := fault.In(err); bad {
		return err
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("reading the source %s: %s", s.target.Name, s.scrub(err))
}

// queryFailure blames the query where the database does.
func (s *Session) queryFailure(ctx context.Context, err error) error {
	if ctx.Err() == nil && s.dialect.blamesQuery(err) {
		return fault.New(fmt.Sprintf("%s refused the query: %s", s.target.Name, s.scrub(err)), "correct it; it must be one SELECT")
	}
	return s.failure(ctx, err)
}

func (s *Session) scrub(err error) string {
	message := strings.ReplaceAll(err.Error(), s.target.URL, s.target.Name)
	address, err := url.Parse(s.target.URL)
	if err != nil {
		return message
	}
	password, _ := address.User.Password()
	for _, secret := range []string{password, url.QueryEscape(password), address.Query().Get("password"), address.Query().Get("sslpassword")} {
		if secret != "" {
			message = strings.ReplaceAll(message, secret, "***")
		}
	}
	return message
}
