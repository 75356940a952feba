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
	typedLine = regexp.MustCompile(`(?m)^\$ (.*\\\n)*.*\n`)
	link      = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

// withServer makes a script of a page's typed lines, with the server that they
// start in the background on a free port. The recipe for PostgreSQL in
// operating.md is run by package servicetest.
func withServer(page string) string {
	return strings.NewReplacer(
		"regcap serve\n", `regcap serve --listen 127.0.0.1:0 >serve.log 2>&1 &
			trap 'kill $!; wait' EXIT
			until address=$(grep -om1 'http://127.0.0.1:[0-9]*' serve.log); do kill -0 $!; sleep 0.1; done
			`,
		"http://127.0.0.1:8080", "$address", "curl ", "curl --fail-with-body --noproxy '*' ", "$ ", "",
	).Replace(strings.Join(typedLine.FindAllString(page, -1), ""))
}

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
		if filepath.Base(page) == "web.md" {
			script.WriteString(withServer(readPage(t, page)))
		}
		if script.Len() == 0 {
			continue
		}
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath("curl"); err != nil && strings.Contains(script.String(), "curl ") {
				t.Skip("curl is not installed")
			}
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
