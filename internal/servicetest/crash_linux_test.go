package servicetest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"regcap/internal/storetest"
)

// A kill in the middle of the pull is in TestARunThatIsInterrupted.
func TestAKillAtAnyStepLosesNothing(t *testing.T) {
	t.Parallel()
	steps := []string{
		"commit", // the first is of the queue's own tables
		"taken", "pulled", "computed", "rendered", "blobs", "stored", "appended", "sealed",
		"rename:report.pdf", "published", "rename:report.csv", "delivered",
	}
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		for _, step := range steps {
			t.Run(step, func(t *testing.T) {
				s := deployed(t, empty(t), "")
				s.entity("bank", fromFile+december)
				doomed := s.command("tick", "--at", firing)
				doomed.Env = append(os.Environ(), "REGCAP_CRASH="+step)
				launch(t, doomed).ends(killed)
				if step != "commit" {
					s.skipWaits()
				}
				s.startTick().ends(well)
				s.holds("bank/2025-12/1")
				// A kill after the seal may catch the notice on its way, and it is then sent again.
				if heard := s.heard(); strings.TrimSuffix(heard, ", ready bank 2025-12") != "ready bank 2025-12" {
					t.Errorf("the webhook heard %q", heard)
				}
			})
		}
	})
}

// The kernel refuses to let any file grow past a limit, as a full disk would.
// Each limit stops another write: the spool, the store, a report or the engine.
func TestAFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	storetest.Kinds(t, func(t *testing.T, empty func(*testing.T) storetest.Place) {
		for _, kibibytes := range []int{1, 16, 64, 4096} {
			t.Run(strconv.Itoa(kibibytes), func(t *testing.T) {
				s := deployed(t, empty(t), "")
				s.startTick().ends(well) // makes the queue's tables
				s.entity("bank", fromFile+december)
				if kibibytes > 16 {
					s.must(os.RemoveAll(filepath.Join(s.Dir, "engines")))
				}
				if s.URL == "" {
					_, err := s.runner.Store.SQL().Exec("PRAGMA wal_checkpoint(TRUNCATE)")
					s.must(err)
				}
				starved := launch(t, exec.Command("sh", "-c", `ulimit -f $0 && exec "$@"`, strconv.Itoa(2*kibibytes), program(), "tick", "-v", "--at", firing, "--dir", s.Dir))
				// A process that cannot even write its job's end is left to its lease.
				eventually(t, "a write fails", func() bool { return !starved.alive() || strings.Contains(starved.said(), "tried again") })
				s.skipWaits()
				starved.ends(unlucky)
				if said := starved.said(); !strings.Contains(said, "file too large") && !strings.Contains(said, "disk I/O error") {
					t.Errorf("it does not say which write failed")
				}
				storetest.Whole(t, s.runner.Store)
				s.skipWaits()
				s.startTick().ends(well)
				s.holds("bank/2025-12/1")
			})
		}
	})
}
