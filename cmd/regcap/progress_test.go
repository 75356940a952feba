package main

import (
	"strings"
	"testing"
	"time"

	"regcap/internal/progress"
)

func TestProgressShowsOnlyLongTasks(t *testing.T) {
	var out strings.Builder
	var clock time.Time
	line := &progressLine{out: &out, now: func() time.Time { return clock }}
	line.report("quick", 1, 2)
	line.report("quick", 2, 2)
	line.report("slow", 1, 100)
	if out.Len() > 0 {
		t.Errorf("a task that has just begun printed %q", out.String())
	}
	clock = clock.Add(time.Second)
	line.report("slow", 40, 100)
	line.report("inner", 1, 5)
	if shown := out.String(); !strings.Contains(shown, "slow") || !strings.Contains(shown, "40%") || strings.Contains(shown, "inner") {
		t.Errorf("the line reads %q", shown)
	}
	if line.close(); !strings.HasSuffix(out.String(), "\r") {
		t.Errorf("the bar was left on the line: %q", out.String())
	}
}

func TestProgressStaysOutOfFilesAndPipes(t *testing.T) {
	var out strings.Builder
	ctx, wipe := watchProgress(t.Context(), &out)
	progress.Report(ctx, "work", 1, 2)
	if wipe(); ctx != t.Context() || out.Len() > 0 {
		t.Errorf("a watcher was installed, and printed %q", out.String())
	}
}
