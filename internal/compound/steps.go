package compound

import (
	"math"
	"math/bits"
	"slices"

	"regcap/internal/dist"
)

// steps inverts the atoms of a law that has many, such as a resampled history,
// where a row of the table would hold several jumps.
type steps struct {
	// lead is set if the atoms hold most of the probability, and so come first.
	lead bool
	// A draw at or before last[i], and after the one before, gives values[i],
	// which is NaN off the atoms.
	last   []uint32
	values []float64
	// cells divide the draws evenly, by their top bits.
	cells []stepCell
	shift uint
}

// stepCell gives values[index] up to the draw last, and the next value after
// it. A cell with several jumps has the index of two closing NaNs.
type stepCell struct{ last, index uint32 }

// newSteps gives nil for a law with so few atoms that the table serves faster.
func newSteps(severity dist.Severity) *steps {
	const fewAtoms, mostly = 3, 0.7
	// The far tails are left to the exact inverse, as they are by the table.
	const nearest = 1 << (31 - octaves)
	atoms := severity.Atoms()
	if len(atoms) <= fewAtoms {
		return nil
	}
	s := new(steps)
	var covered float64
	for half := range uint32(2) {
		next := uint32(0)
		for _, r := range atomRuns(severity, atoms, half) {
			if r.first = max(r.first, nearest); r.first >= r.end {
				continue
			}
			if r.first > next {
				s.extend(half<<31+r.first-1, math.NaN())
			}
			s.extend(half<<31+r.end-1, r.value)
			covered, next = covered+float64(r.end-r.first), r.end
		}
		if next < 1<<31 {
			s.extend(half<<31+1<<31-1, math.NaN())
		}
	}
	s.lead = covered > mostly*(1<<32)
	s.divide()
	return s
}

func (s *steps) extend(last uint32, value float64) {
	s.last, s.values = append(s.last, last), append(s.values, value)
}

func (s *steps) divide() {
	size := min(max(bits.Len(uint(len(s.last)*5/4)), 12), 22)
	s.cells, s.shift = make([]stepCell, 1<<size), uint(32-size)
	crowded := uint32(len(s.values))
	s.values = append(s.values, math.NaN(), math.NaN())
	var step uint32
	for i := range s.cells {
		first := uint32(i) << s.shift
		for s.last[step] < first {
			step++
		}
		s.cells[i] = stepCell{s.last[step], step}
		if last := first + 1<<s.shift - 1; s.last[step] < last && s.last[step+1] < last {
			s.cells[i].index = crowded
		}
	}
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

// serves reports whether atoms fill the table from one place to another.
func (s *steps) serves(half int, start, end uint32) bool {
	draw := func(place uint32) uint32 { return uint32(half)<<31 + uint32(min(tailAt(place)*0x1p32, 1<<31-1)) }
	first, _ := slices.BinarySearch(s.last, draw(start))
	last, _ := slices.BinarySearch(s.last, draw(end))
	return last > first && !slices.ContainsFunc(s.values[first:last+1], math.IsNaN)
}

// at is the atom that a draw gives, or NaN.
func (s *steps) at(draw uint32) float64 {
	cell := s.cells[draw>>s.shift]
	if int(cell.index) < len(s.last) {
		return s.values[cell.pick(draw)]
	}
	i, _ := slices.BinarySearch(s.last, draw)
	return s.values[i]
}

// pick takes no branch, which the processor would guess wrong half of the time.
func (c stepCell) pick(draw uint32) uint64 {
	return uint64(c.index) + (uint64(c.last)-uint64(draw))>>63
}

// climbPlain is evaluate for atoms. A draw that needs more than a cell gives NaN.
func climbPlain(s *steps, work *scratch, n int) float64 {
	cells, values, shift := s.cells, s.values, s.shift%32
	for i := range min((n+1)/2, len(work.words)) {
		low, high := uint32(work.words[i]), uint32(work.words[i]>>32)
		work.losses[2*i] = values[cells[low>>shift].pick(low)]
		work.losses[2*i+1] = values[cells[high>>shift].pick(high)]
	}
	return addInLanes(work.losses[:n])
}
