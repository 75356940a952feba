//go:build !amd64

package random

// generate fills words, a whole number of groups.
func generate(keys []block, low, high uint64, words []uint64) {
	generatePlain(keys, low, high, words)
}
