//go:build !amd64

package compound

// evaluate fills the first n losses from the words, and returns their sum.
func evaluate(t *table, s *scratch, n int) float64 { return evaluatePlain(t, s, n) }

// sweep lists which of the first n losses are NaN, and adds up the others.
func sweep(s *scratch, n int) (sum float64, missing int) { return sweepPlain(s, n) }

// climb is evaluate for atoms. A draw that needs more than a cell gives NaN.
func climb(s *steps, work *scratch, n int) float64 { return climbPlain(s, work, n) }
