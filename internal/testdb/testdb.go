// Package testdb starts real PostgreSQL and MariaDB servers for tests. Each has
// a temporary folder of its own and listens only on a socket there. A test is
// skipped where the server is not installed.
package testdb

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"
)

const startTimeout = 2 * time.Minute

// Server is a running database server, stopped when its test ends.
type Server struct {
	t   testing.TB
	dir string
	// account runs the server when the tests run as root, which both refuse.
	account string
	command []string
	// stop asks for a prompt, clean end that drops the connections.
	stop    os.Signal
	process *exec.Cmd
	exited  chan struct{}

	driver string
	// dsn is the driver's address of a database, and url the product's.
	dsn, url  func(database string) string
	own       string
	databases atomic.Int32
}

func newServer(t testing.TB, account string) *Server {
	// A socket's path is short, and t.TempDir is neither that nor open to another account.
	dir, err := os.MkdirTemp("", "testdb")
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{t: t, dir: dir, account: account}
	t.Cleanup(func() {
		s.Stop()
		_ = os.RemoveAll(dir)
	})
	return s
}

// find looks for a program on the path, and then in the newest of some folders.
func find(t testing.TB, name string, folders ...string) string {
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, folder := range folders {
		if paths, _ := filepath.Glob(filepath.Join(folder, name)); len(paths) > 0 {
			return paths[len(paths)-1]
		}
	}
	t.Skipf("%s is not installed", name)
	return ""
}

func (s *Server) prepare(command ...string) *exec.Cmd {
	process := exec.Command(command[0], command[1:]...)
	process.Dir = s.dir
	if err := confine(process, s.account, s.dir); err != nil {
		s.t.Skipf("a server cannot be started here: %v", err)
	}
	return process
}

func (s *Server) initialise(command ...string) {
	if output, err := s.prepare(command...).CombinedOutput(); err != nil {
		s.t.Fatalf("%s: %v\n%s", command[0], err, output)
	}
}

// Start starts a stopped server again, with its data, and waits until it answers.
func (s *Server) Start() {
	s.t.Helper()
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		s.t.Fatal(err)
	}
	defer log.Close()
	process, exited := s.prepare(s.command...), make(chan struct{})
	process.Stdout, process.Stderr = log, log
	if err := process.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.process, s.exited = process, exited
	go func() {
		_ = process.Wait()
		close(exited)
	}()
	if err := s.await(); err != nil {
		output, _ := os.ReadFile(log.Name())
		s.t.Fatalf("the server did not start: %v\n%s", err, output)
	}
}

func (s *Server) await() error {
	for deadline := time.After(startTimeout); ; {
		err := s.exec(s.own, "select 1")
		if err == nil {
			return nil
		}
		select {
		case <-s.exited:
			return err
		case <-deadline:
			return err
		case <-time.After(25 * time.Millisecond):
		}
	}
}

// Stop ends the server and its connections, and waits until it is gone.
func (s *Server) Stop() {
	if s.process == nil {
		return
	}
	_ = s.process.Process.Signal(s.stop)
	select {
	case <-s.exited:
	case <-time.After(startTimeout):
		_ = s.process.Process.Kill()
		<-s.exited
	}
	s.process = nil
}

// Restart stops the server and starts it again at the same address.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	s.Start()
}

func (s *Server) exec(database string, statements ...string) error {
	db, err := sql.Open(s.driver, s.dsn(database))
	if err != nil {
		return err
	}
	defer db.Close()
	db.SetMaxOpenConns(1)
	for _, statement := range statements {
		if _, err := db.Exec(statement); err != nil {
			return fmt.Errorf("%.200s: %w", statement, err)
		}
	}
	return nil
}

// Database is an empty database of a server.
type Database struct {
	// URL is its address as regcap.toml has it.
	URL    string
	server *Server
	name   string
}

// NewDatabase makes another database, so that several tests can share a server.
func (s *Server) NewDatabase(t testing.TB) Database {
	t.Helper()
	name := fmt.Sprintf("test%d", s.databases.Add(1))
	if err := s.exec(s.own, "create database "+name); err != nil {
		t.Fatal(err)
	}
	return Database{s.url(name), s, name}
}

// Exec runs statements in order on one connection.
func (d Database) Exec(t testing.TB, statements ...string) {
	t.Helper()
	if err := d.server.exec(d.name, statements...); err != nil {
		t.Fatal(err)
	}
}
