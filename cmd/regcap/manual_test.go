package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const checkout = "../.."

func manualPages(t *testing.T) []string {
	pages := []string{filepath.Join(checkout, "README.md")}
	for _, pattern := range []string{"docs/*.md", "docs/*/*.md"} {
		found, err := filepath.Glob(filepath.Join(checkout, pattern))
		if err != nil || len(found) == 0 {
			t.Fatalf("no page matches %s: %v", pattern, err)
		}
		pages = append(pages, found...)
	}
	return pages
}

func readPage(t *testing.T, page string) string {
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var (
	shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")
	// Go's own commands build and test this checkout, which is under way.
	goCommand = regexp.MustCompile(`(?m)^go .*\n`)
	link      = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

// TestManual runs each page's commands, in order, in its own copy of the demo.
func TestManual(t *testing.T) {
	demo := filepath.Join(t.TempDir(), "demo")
	output, err := exec.Command("regcap", "demo", demo, "--json").Output()
	var made struct {
		Figures map[string]struct{ Value string }
	}
	if err != nil || json.Unmarshal(output, &made) != nil {
		t.Fatalf("regcap demo: %v\n%s", err, output)
	}
	for _, page := range manualPages(t) {
		var script strings.Builder
		for _, block := range shellBlock.FindAllStringSubmatch(readPage(t, page), -1) {
			script.WriteString(goCommand.ReplaceAllString(block[1], ""))
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			parent := t.TempDir()
			shell := exec.Command("bash", "-exo", "pipefail", "-c", script.String())
			shell.Dir, shell.Env = filepath.Join(parent, "regcap-demo"), append(os.Environ(), "REGCAP_PASSWORD="+made.Figures["demo.password"].Value)
			if err := os.CopyFS(shell.Dir, os.DirFS(demo)); err != nil {
				t.Fatal(err)
			}
			if err := os.Chmod(filepath.Join(shell.Dir, "regcap.key"), 0o600); err != nil {
				t.Fatal(err)
			}
			if filepath.Base(page) == "README.md" {
				shell.Dir = parent
			}
			if output, err := shell.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, output[max(0, len(output)-2000):])
			}
		})
	}
}

func TestManualLinks(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, target := range link.FindAllStringSubmatch(readPage(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), target[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
