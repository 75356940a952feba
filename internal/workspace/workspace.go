// Package workspace is the folder that a user works in: its settings, its
// model files, and the pull that freezes them with their data.
package workspace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"regcap/internal/entity"
	"regcap/internal/fault"
	"regcap/internal/strict"
)

// Workspace is an opened folder.
type Workspace struct {
	// Dir is absolute.
	Dir      string
	Settings Settings
}

// Open reads a folder's settings. It creates nothing.
func Open(dir string) (*Workspace, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(absolute); err != nil || !info.IsDir() {
		return nil, fault.Fault{Place: fault.Place{File: dir}, Cause: "there is no such folder", Remedy: "give a workspace in --dir, or make one with regcap init"}
	}
	settings, err := readSettings(absolute)
	if err != nil {
		return nil, err
	}
	return &Workspace{Dir: absolute, Settings: settings}, nil
}

// Entities lists the names of the model files, in order.
func (w *Workspace) Entities() ([]string, error) {
	files, err := os.ReadDir(filepath.Join(w.Dir, "entities"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names []string
	for _, file := range files {
		if name, isModel := strings.CutSuffix(file.Name(), ".toml"); isModel && !file.IsDir() && !strings.HasPrefix(name, ".") {
			names = append(names, name)
		}
	}
	return names, nil
}

// An entity's name becomes a folder's, and part of a run's name and a URL.
var entityName = regexp.MustCompile(`^[\pL\pN][\pL\pN\pM_.-]*$`)

// ModelText is an entity's model file as its author wrote it.
func (w *Workspace) ModelText(name string) ([]byte, error) {
	known, err := w.Entities()
	if err != nil {
		return nil, err
	}
	bad := fault.Fault{Place: fault.Place{File: entity.File(name)}, Cause: "there is no such entity"}
	switch {
	case len(known) == 0:
		bad.Remedy = "go to a workspace or name it in --dir; regcap init and regcap demo make one"
	case !slices.Contains(known, name):
		bad.Remedy = fault.Suggest(name, known)
	case !entityName.MatchString(name) || utf8.RuneCountInString(name) > 64:
		bad.Cause, bad.Remedy = "this name cannot be part of a run's name", "rename the file with up to 64 letters, digits, points, dashes and underscores"
	default:
		return w.readSmall(entity.File(name), strict.MaxBytes)
	}
	return nil, bad
}

// Model reads and checks an entity's model file.
func (w *Workspace) Model(name string, overrides ...string) (*entity.Model, error) {
	text, err := w.ModelText(name)
	if err != nil {
		return nil, err
	}
	return entity.Parse(entity.File(name), text, overrides...)
}

// readSmall reads one byte past the limit at most, so that the caller can tell
// a file that is too large.
func (w *Workspace) readSmall(name string, limit int64) ([]byte, error) {
	if !filepath.IsAbs(name) {
		name = filepath.Join(w.Dir, name)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit+1))
}
