package database

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/glebarez/sqlite"
	mysqldriver "github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/mysql"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"

	"regcap/internal/calendar"
)

const (
	sqliteName   = "sqlite"
	postgresName = "postgres"
	mysqlName    = "mysql"
)

var (
	sqliteDialect   = dialect{sqliteName, connectSQLite, sql.LevelDefault, sqliteBlames}
	postgresDialect = dialect{postgresName, connectPostgres, sql.LevelRepeatableRead, postgresBlames}
	mysqlDialect    = dialect{mysqlName, connectMySQL, sql.LevelRepeatableRead, mysqlBlames}
)

func connectSQLite(target Target) (*sql.DB, gorm.Dialector, error) {
	name := strings.TrimPrefix(strings.TrimPrefix(target.URL, "sqlite:"), "//")
	if name == "" {
		return nil, nil, badURL(target)
	}
	path := filepath.FromSlash(name)
	if !filepath.IsAbs(path) {
		path = filepath.Join(target.Dir, path)
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, nil, err
	}
	if _, err := os.Stat(path); err != nil {
		return nil, nil, fmt.Errorf("its database %s cannot be opened: %w", name, errors.Unwrap(err))
	}
	address := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: fmt.Sprintf("mode=ro&_pragma=query_only(1)&_pragma=busy_timeout(%d)", connectTimeout.Milliseconds()),
	}
	pool, err := sql.Open(sqlite.DriverName, address.String())
	return pool, sqlite.Dialector{Conn: pool}, err
}

func sqliteBlames(err error) bool {
	const generic, readOnly, tooBig, mismatch, outOfRange = 1, 8, 18, 20, 25
	var coded interface{ Code() int }
	if !errors.As(err, &coded) {
		return strings.Contains(err.Error(), "missing") && strings.Contains(err.Error(), "argument")
	}
	return slices.Contains([]int{generic, readOnly, tooBig, mismatch, outOfRange}, coded.Code())
}

func connectPostgres(target Target) (*sql.DB, gorm.Dialector, error) {
	config, err := pgx.ParseConfig(target.URL)
	if err != nil {
		return nil, nil, badURL(target)
	}
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], "regcap")
	pool := stdlib.OpenDB(*config)
	return pool, postgres.New(postgres.Config{Conn: pool}), nil
}

// queryClasses are the classes of SQLSTATE that a query itself causes:
// cardinality, data, ambiguity, writing, schema, syntax and access.
var queryClasses = []string{"0A", "21", "22", "23", "25", "3F", "42", "P0"}

func postgresBlames(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return strings.Contains(err.Error(), "expected") && strings.Contains(err.Error(), "arguments")
	}
	const idleTimeout, transactionTimeout = "25P03", "25P04"
	return slices.Contains(queryClasses, refusal.Code[:min(2, len(refusal.Code))]) && refusal.Code != idleTimeout && refusal.Code != transactionTimeout
}

func connectMySQL(target Target) (*sql.DB, gorm.Dialector, error) {
	address, err := url.Parse(target.URL)
	if err != nil || address.Opaque != "" {
		return nil, nil, badURL(target)
	}
	options := address.Query()
	socket := options.Get("socket")
	options.Del("socket")
	config, err := mysqldriver.ParseDSN("/?" + options.Encode())
	if err != nil {
		return nil, nil, badURL(target)
	}
	config.User, config.DBName = address.User.Username(), strings.TrimPrefix(address.Path, "/")
	config.Passwd, _ = address.User.Password()
	if config.Net, config.Addr = "tcp", address.Host; socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	// The name that a certificate must have follows from the address, which is only now set.
	config.TLS = nil
	config.ParseTime, config.MultiStatements, config.AllowAllFiles = false, false, false
	config.Timeout, config.Logger = cmp.Or(config.Timeout, connectTimeout), &mysqldriver.NopLogger{}
	connector, err := mysqldriver.NewConnector(config)
	if err != nil {
		return nil, nil, badURL(target)
	}
	pool := sql.OpenDB(connector)
	return pool, mysql.New(mysql.Config{Conn: pool, SkipInitializeWithVersion: true}), nil
}

func mysqlBlames(err error) bool {
	refusal, ok := errors.AsType[*mysqldriver.MySQLError](err)
	if !ok {
		return strings.Contains(err.Error(), "expected") && strings.Contains(err.Error(), "arguments")
	}
	const noTables, misplacedGroup, mixedCollations, wrongValue = 1096, 1111, 1267, 1525
	return slices.Contains(queryClasses, string(refusal.SQLState[:2])) ||
		slices.Contains([]uint16{noTables, misplacedGroup, mixedCollations, wrongValue}, refusal.Number)
}

// setZone makes the server compare timestamps with @period_next at the entity's
// midnight. A MySQL that has no tables of zones gets the offset of that midnight.
func (s *Session) setZone(ctx context.Context, period calendar.Month) error {
	if s.stampZone != nil {
		return nil
	}
	zone, tx := s.target.Zone, s.tx.WithContext(ctx)
	s.stampZone = zone
	switch s.dialect.name {
	case postgresName:
		return tx.Exec("select set_config('TimeZone', ?, true)", zone.String()).Error
	case mysqlName:
		if tx.Exec("set time_zone = ?", zone.String()).Error == nil {
			return nil
		}
		midnight := time.Date(period.Year(), period.OfYear()+1, 1, 0, 0, 0, 0, zone)
		_, offset := midnight.Zone()
		s.stampZone = time.FixedZone("", offset)
		return tx.Exec("set time_zone = ?", midnight.Format("-07:00")).Error
	}
	return nil
}
