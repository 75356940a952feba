package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPlotWritesTheFormatThatItsNameAsksFor(t *testing.T) {
	dir := t.TempDir()
	for name, want := range map[string]string{
		"total.pdf": "%PDF-", "total.SVG": "<svg ", "total.png": "must end in .pdf or .svg", "none/total.pdf": "folder does not exist",
	} {
		var out strings.Builder
		path := filepath.Join(dir, name)
		status := execute(t.Context(), []string{"compound", "--frequency", "poisson(mean=2)", "--severity", "exponential(mean=1)", "--plot", path}, &out, &out)
		content, err := os.ReadFile(path)
		written := status == exitDone && strings.HasPrefix(string(content), want)
		refused := status == exitBadInput && err != nil && strings.Contains(out.String(), want)
		if !written && !refused {
			t.Errorf("%s: exit %d, %q; want %q", name, status, out.String(), want)
		}
	}
}
