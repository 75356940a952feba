package compound

import (
	"math"
	"math/bits"

	"regcap/internal/dist"
)

// steps inverts the part of a law that is all atoms, such as a resampled
// history, where a row of the table would hold several jumps.
type steps struct {
	// owns marks the rows of the table for which the steps stand in.
	owns [2 * halfRows]bool
	// A draw at or before last[i], and after the one before, gives values[i].
	// It gives zero in the rows that are not owned.
	last   []uint32
	values []float64
	// guide holds the first step that can serve each run of draws.
	guide []uint32
	shift uint
}

// fewAtoms is as many as the table's finer rows serve faster.
const fewAtoms = 2

// newSteps gives nil for a law with few atoms.
func newSteps(severity dist.Severity) *steps {
	atoms := severity.Atoms()
	if len(atoms) <= fewAtoms {
		return nil
	}
	s := new(steps)
	for half := range uint32(2) {
		runs := atomRuns(severity, atoms, half)
		for first := uint32(0); first < 1<<31; {
			row, end := rowFrom(half, first)
			for len(runs) > 0 && runs[0].end <= first {
				runs = runs[1:]
			}
			if s.owns[row] = row%halfRows > 0 && covers(runs, first, end); !s.owns[row] {
				s.extend(half<<31+end-1, 0)
			}
			for i := 0; s.owns[row] && i < len(runs) && runs[i].first < end; i++ {
				s.extend(half<<31+min(runs[i].end, end)-1, runs[i].value)
			}
			first = end
		}
	}
	size := min(max(bits.Len(uint(len(s.last)))+1, 8), 22)
	s.guide, s.shift = make([]uint32, 1<<size), uint(32-size)
	var step uint32
	for i := range s.guide {
		for s.last[step] < uint32(i)<<s.shift {
			step++
		}
		s.guide[i] = step
	}
	return s
}

// run is the draws of one half, from first up to end, that give one atom.
type run struct {
	first, end uint32
	value      float64
}

func atomRuns(severity dist.Severity, atoms []dist.Atom, half uint32) []run {
	draws := func(tail float64) uint32 { return uint32(math.Round(min(max(tail, 0), 0.5) * 0x1p32)) }
	var runs []run
	for i, atom := range atoms {
		var beyond float64
		if half == 0 {
			atom = atoms[len(atoms)-1-i]
			beyond = severity.Survival(atom.X)
		} else {
			beyond = severity.CDF(atom.X) - atom.P
		}
		r := run{draws(beyond), draws(beyond + atom.P), atom.X}
		// Rounding must open no gap between neighbours.
		if n := len(runs); n > 0 && r.first <= runs[n-1].end+1 {
			r.first = runs[n-1].end
		}
		if r.first < r.end {
			runs = append(runs, r)
		}
	}
	return runs
}

// covers reports whether the runs leave no gap from first up to end.
func covers(runs []run, first, end uint32) bool {
	for ; first < end; first, runs = runs[0].end, runs[1:] {
		if len(runs) == 0 || runs[0].first > first {
			return false
		}
	}
	return true
}

// rowFrom gives the row that starts at a draw of one half, and where it ends.
func rowFrom(half, first uint32) (row, end uint32) {
	row, _ = locate(half<<31 + first)
	low, high := first, uint32(1<<31)
	for high-low > 1 {
		middle := low + (high-low)/2
		if at, _ := locate(half<<31 + middle); at == row {
			low = middle
		} else {
			high = middle
		}
	}
	return row, high
}

func (s *steps) extend(last uint32, value float64) {
	if n := len(s.last); n > 0 && s.values[n-1] == value {
		s.last[n-1] = last
		return
	}
	s.last, s.values = append(s.last, last), append(s.values, value)
}

func (s *steps) at(draw uint32) float64 {
	i := uint64(s.guide[draw>>(s.shift%32)])
	// The first step is taken with no branch; a second is rare.
	i += (uint64(s.last[i]) - uint64(draw)) >> 63
	for s.last[i] < draw {
		i++
	}
	return s.values[i]
}

// add adds the steps' share to the first n losses.
func (s *steps) add(work *scratch, n int) {
	for i, word := range work.words[:(n+1)/2] {
		work.losses[2*i] += s.at(uint32(word))
		work.losses[2*i+1] += s.at(uint32(word >> 32))
	}
}
