package main

import (
	"os"
	"syscall"
)

// peakMemory is the most bytes that a finished process held at once.
func peakMemory(process *os.ProcessState) int64 {
	if usage, known := process.SysUsage().(*syscall.Rusage); known {
		return usage.Maxrss << 10
	}
	return 0
}
