package testdb

import (
	"net/url"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	_ "github.com/go-sql-driver/mysql" // the "mysql" driver
	_ "github.com/jackc/pgx/v5/stdlib" // the "pgx" driver
)

// Password is in every server's URL, for tests that it is never shown.
const Password = "made-up-secret"

// Postgres starts a PostgreSQL server.
func Postgres(t testing.TB) *Server {
	t.Helper()
	folders := []string{"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin"}
	initdb, postgres := find(t, "initdb", folders...), find(t, "postgres", folders...)
	s := newServer(t, "postgres")
	data := filepath.Join(s.dir, "data")
	s.initialise(initdb, "--pgdata", data, "--username=regcap", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	s.command = []string{postgres, "-D", data, "-k", s.dir, "-p", "5432", "-c", "listen_addresses=", "-c", "fsync=off", "-c", "shared_buffers=32MB"}
	s.stop, s.driver, s.own = os.Interrupt, "pgx", "postgres"
	s.url = func(database string) string {
		return "postgres://regcap:" + Password + "@/" + database + "?port=5432&sslmode=disable&host=" + url.QueryEscape(s.dir)
	}
	s.dsn = s.url
	s.Start()
	return s
}

// MariaDB starts a MariaDB server. It has no tables of time zones.
func MariaDB(t testing.TB) *Server {
	t.Helper()
	install, mariadbd := find(t, "mariadb-install-db"), find(t, "mariadbd", "/usr/sbin", "/usr/libexec")
	s := newServer(t, "mysql")
	socket := filepath.Join(s.dir, "socket")
	options := []string{
		"--no-defaults", "--datadir=" + filepath.Join(s.dir, "data"), "--tmpdir=" + s.dir,
		"--innodb-log-file-size=4M", "--innodb-buffer-pool-size=16M", "--innodb-flush-log-at-trx-commit=0",
	}
	s.initialise(append(append([]string{install}, options...), "--skip-test-db", "--auth-root-authentication-method=normal")...)
	s.command = append(append([]string{mariadbd}, options...), "--socket="+socket, "--skip-networking", "--character-set-server=utf8mb4")
	s.stop, s.driver, s.own = syscall.SIGTERM, "mysql", "mysql"
	s.dsn = func(database string) string { return "root@unix(" + socket + ")/" + database }
	s.url = func(database string) string {
		return "mysql://regcap:" + Password + "@localhost/" + database + "?socket=" + url.QueryEscape(socket)
	}
	s.Start()
	if err := s.exec(s.own, "grant all on *.* to regcap@localhost identified by '"+Password+"'"); err != nil {
		t.Fatal(err)
	}
	return s
}
