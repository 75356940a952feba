package random

import "golang.org/x/sys/cpu"

// generate fills words, a whole number of groups.
func generate(keys []block, low, high uint64, words []uint64) {
	if cpu.X86.HasAES {
		generateAES(keys, low, high, words)
		return
	}
	generatePlain(keys, low, high, words)
}

//go:noescape
func generateAES(keys []block, low, high uint64, words []uint64)
