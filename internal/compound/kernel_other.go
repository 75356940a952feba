//go:build !amd64

package compound

// evaluate fills the first n losses from the words, and returns their sum.
func evaluate(t *table, s *scratch, n int) float64 { return evaluatePlain(t, s, n) }
