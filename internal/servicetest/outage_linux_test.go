package servicetest

import (
	"database/sql"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"regcap/internal/audit"
	"regcap/internal/queue"
	"regcap/internal/storetest"
	"regcap/internal/testdb"
)

// fromCore is the same ledger in 4,800 rows. Halfway it waits for a lock.
const fromCore = `data.ledger.source = 'core'
data.ledger.query = """select (date '2022-01-28' + n / 100 * interval '1 month')::date as date, 'gross_income' as account, 200 as amount
from generate_series(0, 4799) n where case when n = 2400 then pg_advisory_xact_lock_shared(1)::text = '' else true end"""
`

// gate is a source that stops each pull in mid-read until it is opened.
type gate struct {
	t        *testing.T
	conn     *sql.Conn
	settings string
}

func newGate(t *testing.T, server *testdb.Server) *gate {
	url := server.NewDatabase(t).URL
	pool, err := sql.Open("pgx", url)
	if err != nil {
		t.Fatal(err)
	}
	g := &gate{t: t, settings: fmt.Sprintf("sources.core.url = %q\n", url)}
	if g.conn, err = pool.Conn(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = g.conn.Close(), pool.Close() })
	g.count("select count(pg_advisory_lock(1))")
	return g
}

const stopped = " from pg_stat_activity where datname = current_database() and wait_event = 'advisory'"

func (g *gate) count(query string) (n int) {
	if err := g.conn.QueryRowContext(g.t.Context(), query).Scan(&n); err != nil {
		g.t.Fatal(err)
	}
	return n
}

func (g *gate) stops(pulls int) {
	g.t.Helper()
	eventually(g.t, "the pulls are halfway", func() bool { return g.count("select count(*)"+stopped) == pulls })
}

func (g *gate) open() { g.count("select count(pg_advisory_unlock(1))") }

func (s *site) jobsIn(state queue.State) (n int) {
	jobs, err := queue.Pending(s.t.Context(), s.runner.Store)
	s.must(err)
	for _, job := range jobs {
		if job.Kind == queue.KindRun && job.State == state {
			n++
		}
	}
	return n
}

func TestARunThatIsInterrupted(t *testing.T) {
	t.Parallel()
	built(t)
	server := testdb.Postgres(t)
	// These mostly wait, so they run all at once, however few the cores.
	var all sync.WaitGroup
	defer all.Wait()
	together := func(name string, test func(*testing.T)) { all.Go(func() { t.Run(name, test) }) }
	together("by a restart of PostgreSQL under two workers", func(t *testing.T) { storeRestarts(t, newGate(t, server)) })
	on := func(kind, name string, test func(*testing.T, *site, *gate)) {
		together(name+" on "+kind, func(t *testing.T) {
			place, g := storetest.Place{Dir: t.TempDir()}, newGate(t, server)
			if kind == "postgres" {
				place.URL = server.NewDatabase(t).URL
			}
			s := deployed(t, place, g.settings)
			s.entity("bank", fromCore+december)
			test(t, s, g)
		})
	}
	on("sqlite", "by the source's end in mid-read", sourceIsDropped)
	on("sqlite", "by its time limit", timeRunsOut)
	on("sqlite", "by SIGTERM is finished", finishesOnSIGTERM)
	for _, kind := range []string{"sqlite", "postgres"} {
		on(kind, "by SIGTERM is handed back", handsBackOnSIGTERM)
		on(kind, "by nothing keeps its lease", tickWaitsForTheLiving)
	}
	on("postgres", "by SIGKILL is taken over", tickTakesOverFromTheDead)
}

func sourceIsDropped(t *testing.T, s *site, g *gate) {
	tick := s.startTick()
	g.stops(1)
	g.count("select count(pg_terminate_backend(pid))" + stopped)
	tick.ends(unlucky)
	s.holds()
	if failures := s.log(audit.KindFailure); len(failures) != 1 || failures[0].Failure.Cause != audit.CauseSurroundings || s.jobsIn(queue.Retrying) != 1 {
		t.Fatalf("failures: %v", failures)
	}
	g.open()
	// A worker tries again by itself, once the back-off is over.
	s.skipWaits()
	s.start("worker").says("msg=delivered").signal(syscall.SIGTERM).ends(well)
	s.holds("bank/2025-12/1")
	s.hasHeard("failed bank 2025-12, ready bank 2025-12")
}

func timeRunsOut(t *testing.T, s *site, _ *gate) {
	s.start("tick", "--at", firing, "--timeout", "200ms").ends(unlucky).says("--timeout")
	if failures := s.log(audit.KindFailure); len(failures) != 1 {
		t.Errorf("failures: %v", failures)
	}
}

func finishesOnSIGTERM(_ *testing.T, s *site, g *gate) {
	serve := s.start("serve", "--listen", "127.0.0.1:0", "--grace", patience.String())
	g.stops(1)
	serve.signal(syscall.SIGTERM).says("msg=stopping")
	g.open()
	serve.ends(well)
	s.holds("bank/2025-12/1*")
}

func handsBackOnSIGTERM(t *testing.T, s *site, g *gate) {
	serve := s.start("serve", "--listen", "127.0.0.1:0", "--grace", "0s", "--json")
	g.stops(1)
	serve.signal(syscall.SIGTERM).ends(well).says(`"msg":"handed back"`)
	if s.jobsIn(queue.Ready) != 1 || len(s.log(audit.KindFailure)) > 0 {
		t.Fatal("the job was not handed back as it was taken")
	}
	g.open()
	s.startTick().ends(well)
	s.holds("bank/2025-12/1*")
}

func tickWaitsForTheLiving(t *testing.T, s *site, g *gate) {
	holder := s.startTick()
	g.stops(1)
	s.skipWaits()
	eventually(t, "the lease is renewed", func() bool {
		var lapsed int
		s.must(s.runner.Store.SQL().QueryRow("SELECT count(*) FROM river_job WHERE attempted_at < '2021-01-01 00:00:00'").Scan(&lapsed))
		return lapsed == 0
	})
	waiter := s.startTick().says("msg=started")
	g.open()
	waiter.ends(well)
	s.holds("bank/2025-12/1")
	if holder.ends(well).says("msg=sealed"); strings.Contains(waiter.said(), "msg=running") {
		t.Error("the second tick took a job from a living process")
	}
}

// This alone waits out a real lease.
func tickTakesOverFromTheDead(_ *testing.T, s *site, g *gate) {
	holder := s.startTick()
	g.stops(1)
	holder.signal(syscall.SIGKILL).ends(killed)
	g.open()
	s.startTick().ends(well).says("took over")
	s.holds("bank/2025-12/1")
}

var listening = regexp.MustCompile(`Listening on (\S+)\n`)

func (p *process) answers(path string, status int, saying string) {
	p.t.Helper()
	address := listening.FindStringSubmatch(p.says("Listening on").said())[1]
	eventually(p.t, path+" says "+saying, func() bool {
		response, err := http.Get(address + path)
		if err != nil {
			p.t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return response.StatusCode == status && strings.Contains(string(body), saying)
	})
}

func storeRestarts(t *testing.T, g *gate) {
	store := testdb.Postgres(t)
	s := deployed(t, storetest.Place{Dir: t.TempDir(), URL: store.NewDatabase(t).URL}, g.settings)
	var want []string
	for _, name := range []string{"a", "b", "c", "d", "e", "f"} {
		s.entity(name, fromCore+december)
		want = append(want, name+"/2025-12/1*")
	}
	workers := []*process{s.start("serve", "--listen", "127.0.0.1:0", "--jobs", "2"), s.start("worker", "--listen", "127.0.0.1:0", "--jobs", "2")}
	g.stops(4)
	store.Stop()
	g.open()
	for _, worker := range workers {
		worker.says("failed, and will be tried again").answers("/healthz", http.StatusServiceUnavailable, "store-unreachable")
		worker.answers("/metrics", http.StatusOK, "regcap_store_up 0")
	}
	store.Start()
	s.runner = s.Runner(t)
	eventually(t, "every period is sealed and told of", func() bool { return strings.Count(s.heard(), "ready") >= len(want) })
	for _, worker := range workers {
		worker.answers("/healthz", http.StatusOK, "ok")
		if worker.signal(syscall.SIGTERM).ends(well); strings.Contains(worker.said(), testdb.Password) {
			t.Error("the log shows the store's password")
		}
	}
	s.holds(want...)
}

func TestTheManualsRecipeForPostgreSQLAndTwoWorkers(t *testing.T) {
	t.Parallel()
	built(t)
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) == 0 {
		t.Skip("the recipe is for Debian's PostgreSQL")
	}
	// A socket's path is short, and t.TempDir is neither that nor open to another account.
	dir, err := os.MkdirTemp("", "recipe")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	s := &site{Place: storetest.Place{Dir: dir}, t: t}
	s.Write(t, "ledger.csv", ledger())
	s.entity("bank", fromFile+monthly+"first_period = '2025-10'\nlast_period = '2025-12'\n")
	manual, err := os.ReadFile("../../docs/operating.md")
	s.must(err)
	_, recipe, _ := strings.Cut(string(manual), "```console")
	recipe, _, _ = strings.Cut(strings.ReplaceAll(recipe, "\n$ ", "\n"), "```")
	const tidy = "trap 'set +e; kill $(jobs -p); pg_ctl stop --pgdata pg --mode immediate; exit $status' EXIT\nstatus=1\n"
	shell := exec.Command("bash", "-ec", tidy+"regcap run bank 2025-10"+recipe+"status=0")
	shell.Dir, shell.Env, shell.WaitDelay = dir, []string{"PATH=" + programDir + ":/usr/bin:/bin"}, time.Second
	if os.Geteuid() == 0 { // which PostgreSQL refuses
		const nobody = 65534
		shell.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		s.must(os.Chown(dir, nobody, nobody))
		s.must(os.Chmod(programDir, 0o755))
	}
	launch(t, shell).ends(well).says("bank/2025-11/1").says("bank/2025-12/1")
	for _, name := range []string{"worker1.log", "worker2.log"} {
		if log, _ := os.ReadFile(filepath.Join(dir, name)); !strings.Contains(string(log), "msg=stopping") {
			t.Errorf("%s:\n%s", name, log)
		}
	}
}

// BenchmarkTwoHundredEntities times from the scheduler's start, with all of them
// due, to the last seal. One worker is the scheduler's own.
func BenchmarkTwoHundredEntities(b *testing.B) {
	built(b)
	server := testdb.Postgres(b)
	for b.Loop() {
		b.StopTimer()
		database := server.NewDatabase(b)
		s := deployed(b, storetest.Place{Dir: b.TempDir(), URL: database.URL}, "")
		var want []string
		for i := range 200 {
			name := fmt.Sprintf("bank%03d", i)
			// Each has rows of its own, so that no two share a chunk.
			rows := strings.ReplaceAll(ledger(), "20000\n", "20000,retail_banking,"+name+"\n")
			s.Write(b, name+".csv", strings.Replace(rows, "amount", "amount,business_line,description", 1))
			s.Write(b, "entities/"+name+".toml", fmt.Sprintf(
				"name = %q\ncurrency = 'EUR'\ndata.ledger.file = '%[1]s.csv'\noprisk = { approaches = ['bia', 'sa'], filed = 'bia' }\n%s", name, december))
			want = append(want, name+"/2025-12/1*")
		}
		worker := s.start("worker").says("msg=started")
		b.StartTimer()
		serve := s.start("serve", "--listen", "127.0.0.1:0")
		sealed := func(p *process) int { return strings.Count(p.said(), "msg=sealed") }
		eventually(b, "all are sealed", func() bool { return sealed(worker)+sealed(serve) == len(want) })
		b.StopTimer()
		var used time.Duration
		for _, p := range []*process{worker, serve} {
			state := p.signal(syscall.SIGTERM).ends(well).command.ProcessState
			used += state.UserTime() + state.SystemTime()
		}
		b.ReportMetric(used.Seconds(), "cpu-s")
		b.ReportMetric(float64(sealed(worker)), "by-the-second-worker")
		s.holds(want...)
		b.StartTimer()
	}
}
