//go:build !amd64

package compound

// evaluate fills the first n losses from the words, and returns their sum.
func evaluate(t *table, s *scratch, n int) float64 { return evaluatePlain(t, s, n) }

// sweep marks which of the first n losses are NaN, and adds up the others.
func sweep(s *scratch, n int) float64 { return sweepPlain(s, n) }
