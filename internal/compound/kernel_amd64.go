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

// sweep lists which of the first n losses are NaN, and adds up the others.
// It must follow evaluate or climb.
func sweep(s *scratch, n int) (sum float64, missing int) {
	if cpu.X86.HasAVX2 {
		return sweepAVX2(s, n)
	}
	return sweepPlain(s, n)
}

//go:noescape
func sweepAVX2(s *scratch, n int) (sum float64, missing int)

// climb is evaluate for atoms. A draw that needs more than a cell gives NaN.
func climb(s *steps, work *scratch, n int) float64 {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI2 {
		return climbAVX2(s, work, n)
	}
	return climbPlain(s, work, n)
}

//go:noescape
func climbAVX2(s *steps, work *scratch, n int) float64

// setBits lists the set bits of each byte, a byte for each. With it the sweep
// makes its list without a branch.
//
//nolint:unused // the assembly reads it
var setBits = func() (lists [256]uint64) {
	for mask := range lists {
		for bit := 7; bit >= 0; bit-- {
			if mask>>bit&1 == 1 {
				lists[mask] = lists[mask]<<8 | uint64(bit)
			}
		}
	}
	return lists
}()
