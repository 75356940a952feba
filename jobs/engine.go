package jobs

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"regcap/internal/audit"
	"regcap/internal/engine"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
)

// release is set for a release's build: -ldflags "-X regcap/jobs.release=1.0.0".
var release = "development"

// Engine identifies this executable, as a manifest does.
func Engine() (snapshot.Engine, error) { return identify() }

var identify = sync.OnceValues(func() (snapshot.Engine, error) {
	e := snapshot.Engine{Release: release, Calculation: engine.Calculation, Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if build, known := debug.ReadBuildInfo(); known {
		for _, module := range build.Deps {
			if module.Replace != nil {
				module = module.Replace
			}
			e.Modules = append(e.Modules, strings.TrimSpace(module.Path+" "+module.Version+" "+module.Sum))
		}
		e.Commit = commitOf(build)
	}
	path, err := executable()
	if err == nil {
		e.Executable, err = safefile.Digest(path)
	}
	if err != nil {
		return e, fmt.Errorf("reading regcap's own executable: %w", err)
	}
	return e, nil
})

func commitOf(build *debug.BuildInfo) string {
	var commit, changed string
	for _, setting := range build.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value
		case setting.Key == "vcs.modified" && setting.Value == "true":
			changed = "+modified"
		}
	}
	return commit + changed
}

// executable prefers Linux's link, which still leads to the running program
// after an upgrade has replaced its file.
func executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil {
		return self, nil
	}
	return os.Executable()
}

// keepEngine copies the executable to engines/, unless it is there.
func keepEngine(workspace string) error {
	e, err := Engine()
	if err != nil {
		return err
	}
	kept := audit.EnginePath(workspace, e.Executable)
	if _, err := os.Stat(kept); err == nil {
		return nil
	}
	path, err := executable()
	if err != nil {
		return err
	}
	return safefile.Fill(kept, 0o755, func(w io.Writer) error {
		digest, err := safefile.Copy(w, path)
		if err == nil && digest != e.Executable {
			err = fmt.Errorf("the executable %s was replaced while it ran; start regcap again", path)
		}
		return err
	})
}
