package random

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"regcap/internal/progress"
)

// defaultBlock is the number of paths in a block unless a job says otherwise.
const defaultBlock = 1024

// Job is a number of paths, or of any other independent pieces of work.
type Job struct {
	// Task names the work in the progress bar. With no name there is no bar.
	Task  string
	Paths int
	// Block is the number of paths in a block. Work stops only between blocks,
	// so make it small where a path is slow.
	Block int
}

// Block is the paths from First up to, but without, End.
type Block struct{ Index, First, End int }

func (j Job) size() int { return cmp.Or(j.Block, defaultBlock) }

// Blocks is how many blocks the job has, for sizing a slice of partial results.
func (j Job) Blocks() int { return (j.Paths + j.size() - 1) / j.size() }

// Run works through the job's blocks on all cores. Each worker calls newWorker
// once, which is the place to make scratch space. The result does not depend
// on the number of workers as long as each writes only to its own path's or
// block's slot, and the caller reduces the slots in order afterwards. The only
// error is the context's.
func Run(ctx context.Context, job Job, newWorker func() func(Block)) error {
	var next, done atomic.Int64
	var crash atomic.Pointer[string]
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), job.Blocks()) {
		workers.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					crash.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
				}
			}()
			work := newWorker()
			for ctx.Err() == nil && crash.Load() == nil {
				index := int(next.Add(1) - 1)
				if index >= job.Blocks() {
					return
				}
				b := Block{index, index * job.size(), min((index+1)*job.size(), job.Paths)}
				work(b)
				if job.Task != "" {
					progress.Report(ctx, job.Task, done.Add(int64(b.End-b.First)), int64(job.Paths))
				}
			}
		})
	}
	workers.Wait()
	if cause := crash.Load(); cause != nil {
		// On the caller's goroutine a service can recover, and fail one job only.
		panic(*cause)
	}
	return ctx.Err()
}

// Each is Run for a few slow pieces of work that need no scratch space.
func Each(ctx context.Context, task string, pieces int, work func(i int)) error {
	return Run(ctx, Job{Task: task, Paths: pieces, Block: 1}, func() func(Block) {
		return func(b Block) { work(b.Index) }
	})
}
