//go:build crashpoints

package crash

import (
	"os"
	"time"
)

// At kills the process, as SIGKILL does, if REGCAP_CRASH names this step.
func At(step string) {
	if os.Getenv("REGCAP_CRASH") != step {
		return
	}
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Kill() == nil {
		time.Sleep(time.Minute)
	}
}
