package main

import (
	"context"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"regcap/internal/progress"
)

// patience is how long a task may run before it gets a bar.
const patience = 300 * time.Millisecond

// watchProgress gives a context whose long tasks show a bar, if the errors go
// to a terminal. The function that it returns wipes a bar left unfinished.
func watchProgress(ctx context.Context, stderr io.Writer) (context.Context, func()) {
	file, ok := stderr.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" {
		return ctx, func() {}
	}
	line := &progressLine{out: stderr, now: time.Now}
	return progress.With(ctx, line.report), line.close
}

// progressLine shows one task at a time. Another takes the line only once the
// task that has it is finished or has gone quiet.
type progressLine struct {
	out io.Writer
	now func() time.Time

	mu           sync.Mutex
	task         string
	done, total  int64
	began, heard time.Time
	bar          *progressbar.ProgressBar
}

func (p *progressLine) report(task string, done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	// A count that has fallen far back is the same task begun again.
	if task != p.task || total != p.total || done < p.done/2 && now.Sub(p.heard) >= patience {
		if p.task != "" && now.Sub(p.heard) < patience {
			return
		}
		p.wipe()
		p.task, p.total, p.began = task, total, now
	}
	// Workers report out of order.
	p.heard, p.done = now, max(p.done, done)
	if total > 0 && p.done >= total {
		p.wipe()
		return
	}
	if now.Sub(p.began) < patience || total <= 0 {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(p.out),
			progressbar.OptionSetDescription(task),
			progressbar.OptionSetWidth(24),
			progressbar.OptionUseANSICodes(true),
			progressbar.OptionThrottle(100*time.Millisecond))
	}
	_ = p.bar.Set64(p.done) // a bar that cannot be drawn must not stop the work
}

func (p *progressLine) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wipe()
}

func (p *progressLine) wipe() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	p.task, p.done, p.bar = "", 0, nil
}
