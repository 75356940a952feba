package source

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/source/table"
)

const mostFiles = 10_000

// matchFiles returns the names that a path or pattern stands for, relative to
// dir unless the pattern is absolute.
func matchFiles(dir, pattern string) ([]string, error) {
	if _, err := os.Stat(within(dir, pattern)); err == nil || !strings.ContainsAny(pattern, "*?[") {
		return []string{filepath.ToSlash(pattern)}, nil
	}
	// Brackets and stars in the workspace's own path are no pattern.
	literalDir := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir)
	paths, err := filepath.Glob(within(literalDir, pattern))
	if err != nil {
		return nil, fault.Fault{Value: pattern, Cause: "this is not a pattern", Remedy: "write one as losses/*.csv"}
	}
	var names []string
	for _, path := range paths {
		// Hidden files and Excel's lock files lie beside the data without being data.
		if base := filepath.Base(path); strings.HasPrefix(base, ".") || strings.HasPrefix(base, "~$") {
			continue
		}
		if relative, err := filepath.Rel(dir, path); err == nil && !filepath.IsAbs(pattern) {
			path = relative
		}
		names = append(names, filepath.ToSlash(path))
	}
	switch {
	case len(names) == 0:
		return nil, fault.Fault{Value: pattern, Cause: "no file matches this pattern", Remedy: "check its folder and ending"}
	case len(names) > mostFiles:
		return nil, fault.Fault{Value: pattern, Cause: fmt.Sprintf("more files match than the limit of %d", mostFiles), Remedy: "join them into fewer"}
	}
	slices.Sort(names)
	return names, nil
}

func within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, filepath.FromSlash(path))
}

func (r *reading) readFiles(ctx context.Context, dir string) error {
	names, err := matchFiles(dir, r.spec.File)
	if err != nil {
		return fault.Under(r.key+".file", err)
	}
	for _, name := range names {
		if err := r.faults.Absorb(r.readFile(ctx, within(dir, name), name)); err != nil {
			return err
		}
	}
	return nil
}

func (r *reading) readFile(ctx context.Context, path, name string) error {
	s := &sheet{reading: r, name: name, file: len(r.source.Files)}
	file, err := table.Open(ctx, path, table.Options{Encoding: r.spec.Encoding, Sheet: r.spec.Sheet})
	if err != nil {
		return s.place(err)
	}
	err = s.place(s.readFile(file))
	if closing := file.Close(); closing != nil {
		return closing
	}
	return err
}

func (s *sheet) readFile(file *table.File) error {
	for _, earlier := range s.source.Files {
		if earlier.Digest == file.Digest && earlier.Rows > 0 {
			return fault.New("it is a copy of "+earlier.Name+", so its rows would count twice", "remove it, or narrow the pattern")
		}
	}
	layout, err := s.chooseView(file.Views)
	if err != nil {
		return err
	}
	s.source.Files = append(s.source.Files, snapshot.SourceFile{Name: s.name, Digest: file.Digest})
	s.noteView()
	before := s.source.Read
	err = s.read(layout)
	s.source.Files[s.file].Rows = s.source.Read - before
	return err
}

// chooseView takes the separator that shows the most columns, or the one sheet
// that has them.
func (s *sheet) chooseView(views []table.View) (layout, error) {
	var best layout
	var fitting []string
	var failure, anyFailure error
	for i, view := range views {
		sample, err := view.Sample()
		found, complete := s.findLayout(sample)
		if complete && view.Sheet != "" {
			fitting = append(fitting, view.Sheet)
		}
		better := found.recognised() > best.recognised() || len(best.header.Cells) == 0
		if view.Sheet != "" && complete != best.complete() {
			better = complete
		}
		if i == 0 || better {
			best, s.view, failure = found, view, err
		}
		anyFailure = cmp.Or(anyFailure, err)
	}
	switch {
	case len(fitting) > 1:
		return best, fault.New("the sheets "+listed(fitting)+" could each be the table", "choose one with "+s.setting("sheet", fitting[0]))
	case !best.complete() && failure != nil:
		return best, failure
	case !best.complete() && best.recognised() == 0 && anyFailure != nil:
		return best, anyFailure
	}
	return best, best.faults.Err()
}

func (s *sheet) noteView() {
	view, encoding := s.view, figure.Text(s.view.Encoding)
	switch {
	case view.Sheet != "":
		s.note(figure.Say("source.sheet", figure.Text(view.Sheet), figure.Text(fmt.Sprint(view.Epoch))))
	case view.Separator == 0:
		s.note(figure.Say("source.one_column", encoding))
	case view.Separator == '\t':
		s.note(figure.Say("source.tabs", encoding))
	default:
		s.note(figure.Say("source.separator", encoding, figure.Text(string(rune(view.Separator)))))
	}
}
