package servicetest

import (
	"bytes"
	"cmp"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"regcap/internal/crash/crashtest"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
	"regcap/internal/storetest"
)

// programDir holds regcap, built with its crash points.
var programDir string

func TestMain(m *testing.M) {
	var err error
	if programDir, err = os.MkdirTemp("", "servicetest"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(programDir)
	m.Run()
}

func program() string { return filepath.Join(programDir, "regcap") }

var build = sync.OnceValues(func() (snapshot.Digest, error) {
	if err := crashtest.Build(program()); err != nil {
		return "", err
	}
	return safefile.Digest(program())
})

func built(t testing.TB) snapshot.Digest {
	if testing.Short() {
		t.Skip("builds the program")
	}
	digest, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return digest
}

// deployed is a site for real processes.
func deployed(t testing.TB, place storetest.Place, settings string) *site {
	digest := built(t)
	return newSite(t, place, settings).keepEngine(program(), digest)
}

// process is a running program, killed when its test ends.
type process struct {
	t       testing.TB
	command *exec.Cmd
	ended   chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

func launch(t testing.TB, command *exec.Cmd) *process {
	p := &process{t: t, command: command, ended: make(chan struct{})}
	command.Stdout, command.Stderr = p, p
	command.SysProcAttr = cmp.Or(command.SysProcAttr, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL})
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = command.Wait() // the state says how it ended
		close(p.ended)
	}()
	t.Cleanup(func() {
		_ = command.Process.Kill()
		if <-p.ended; t.Failed() {
			t.Logf("%v:\n%s", command.Args, p.said())
		}
	})
	return p
}

func (s *site) command(args ...string) *exec.Cmd {
	return exec.Command(program(), append(args, "--dir", s.Dir)...)
}

func (s *site) start(args ...string) *process { return launch(s.t, s.command(args...)) }

func (s *site) startTick() *process { return s.start("tick", "-v", "--at", firing) }

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) said() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) says(text string) *process {
	p.t.Helper()
	eventually(p.t, "it says "+text, func() bool {
		alive := p.alive()
		if strings.Contains(p.said(), text) {
			return true
		} else if !alive {
			p.t.Fatalf("it ended without saying %q", text)
		}
		return false
	})
	return p
}

func (p *process) alive() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(signal syscall.Signal) *process {
	if err := p.command.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
	return p
}

// ends waits, and wants "exit status N" or "signal: killed".
func (p *process) ends(how string) *process {
	p.t.Helper()
	ctx, done := context.WithTimeout(p.t.Context(), patience)
	defer done()
	select {
	case <-p.ended:
	case <-ctx.Done():
		p.t.Fatal("the process does not end")
	}
	if got := p.command.ProcessState.String(); got != how {
		p.t.Fatalf("%s, want %s", got, how)
	}
	return p
}

const (
	well    = "exit status 0"
	unlucky = "exit status 3"
	killed  = "signal: killed"
)
