package compound

import "golang.org/x/sys/cpu"

// evaluate fills the first n losses from the words, and returns their sum.
func evaluate(t *table, s *scratch, n int) float64 {
	if cpu.X86.HasAVX2 {
		return evaluateAVX2(t, s, n)
	}
	return evaluatePlain(t, s, n)
}

//go:noescape
func evaluateAVX2(t *table, s *scratch, n int) float64

// sweep marks which of the first n losses are NaN, and adds up the others.
func sweep(s *scratch, n int) float64 {
	if cpu.X86.HasAVX2 {
		*(*[8]float64)(s.losses[n:]) = [8]float64{}
		return sweepAVX2(s, n)
	}
	return sweepPlain(s, n)
}

//go:noescape
func sweepAVX2(s *scratch, n int) float64
