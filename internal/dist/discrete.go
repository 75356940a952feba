package dist

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strings"
)

// tie is the relative gap below which a sum of probabilities counts as
// reaching a level: 0.98 + 0.015 must reach 0.995.
const tie = 1e-12

// Discrete takes finitely many values.
type Discrete struct {
	atoms []Atom
	// Entry i sums over the atoms before i, or over those from i on.
	massBefore, massFrom, meanBefore, meanFrom []float64
	empirical                                  bool
}

// NewDiscrete is the law with these values, in proportion to their weights, of
// which one must be positive.
func NewDiscrete(atoms []Atom) *Discrete {
	atoms = mergeAtoms(slices.Clone(atoms))
	n := len(atoms)
	d := &Discrete{atoms: atoms, massBefore: make([]float64, n+1), massFrom: make([]float64, n+1),
		meanBefore: make([]float64, n+1), meanFrom: make([]float64, n+1)}
	for i, atom := range atoms {
		d.massBefore[i+1], d.meanBefore[i+1] = d.massBefore[i]+atom.P, d.meanBefore[i]+atom.P*atom.X
		j := n - 1 - i
		d.massFrom[j], d.meanFrom[j] = d.massFrom[j+1]+atoms[j].P, d.meanFrom[j+1]+atoms[j].P*atoms[j].X
	}
	total := d.massBefore[n]
	for _, sums := range [][]float64{d.massBefore, d.massFrom, d.meanBefore, d.meanFrom} {
		for i := range sums {
			sums[i] /= total
		}
	}
	for i := range atoms {
		atoms[i].P /= total
	}
	d.massFrom[0] = 1
	return d
}

// NewEmpirical resamples a sample that is not empty.
func NewEmpirical(sample []float64) *Discrete {
	atoms := make([]Atom, len(sample))
	for i, x := range sample {
		atoms[i] = Atom{x, 1}
	}
	d := NewDiscrete(atoms)
	d.empirical = true
	return d
}

// mergeAtoms sorts in place, joins equal values and drops impossible ones.
func mergeAtoms(atoms []Atom) []Atom {
	slices.SortFunc(atoms, func(a, b Atom) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.P, b.P)) })
	merged := atoms[:0]
	for _, atom := range atoms {
		if last := len(merged) - 1; last >= 0 && merged[last].X == atom.X {
			merged[last].P += atom.P
		} else if atom.P > 0 {
			merged = append(merged, atom)
		}
	}
	return merged
}

func (d *Discrete) LogPDF(float64) float64     { return -inf }
func (d *Discrete) CDF(x float64) float64      { return d.massBefore[d.upTo(x)] }
func (d *Discrete) Survival(x float64) float64 { return d.massFrom[d.upTo(x)] }
func (d *Discrete) Mean() float64              { return d.meanFrom[0] }
func (d *Discrete) Atoms() []Atom              { return d.atoms }

func (d *Discrete) LogSurvival(x float64) float64 {
	i := d.upTo(x)
	if d.massBefore[i] < 0.5 {
		return math.Log1p(-d.massBefore[i])
	}
	return math.Log(d.massFrom[i])
}

func (d *Discrete) Quantile(p float64) float64 {
	last := len(d.atoms) - 1
	if p >= 1 {
		return d.atoms[last].X
	}
	return d.atoms[sort.Search(last, func(i int) bool { return d.massBefore[i+1] >= p*(1-tie) })].X
}

func (d *Discrete) InverseSurvival(s float64) float64 {
	return d.atoms[sort.Search(len(d.atoms)-1, func(i int) bool { return d.massFrom[i+1] <= s*(1+tie) })].X
}

func (d *Discrete) Variance() float64 {
	var sum float64
	for _, atom := range d.atoms {
		sum += atom.P * (atom.X - d.Mean()) * (atom.X - d.Mean())
	}
	return sum
}

func (d *Discrete) Excess(a, b float64) float64 {
	const few = 16
	i, j := d.upTo(a), d.upTo(b)
	if i == len(d.atoms) || b <= a {
		return 0
	}
	var layer float64
	switch {
	case j-i <= few:
		for _, atom := range d.atoms[i:j] {
			layer += atom.P * (atom.X - a)
		}
	case d.meanBefore[j] < d.meanFrom[i]:
		layer = d.meanBefore[j] - d.meanBefore[i] - a*(d.massFrom[i]-d.massFrom[j])
	default:
		layer = d.meanFrom[i] - d.meanFrom[j] - a*(d.massFrom[i]-d.massFrom[j])
	}
	if j < len(d.atoms) {
		layer += (b - a) * d.massFrom[j]
	}
	return layer / d.massFrom[i]
}

func (d *Discrete) Breaks() []float64 {
	points := make([]float64, 0, len(d.atoms))
	for _, atom := range d.atoms[d.upTo(0):] {
		points = append(points, atom.X)
	}
	return points
}

func (d *Discrete) String() string {
	if d.empirical {
		return "empirical"
	}
	pairs := make([]string, len(d.atoms))
	for i, atom := range d.atoms {
		pairs[i] = number(atom.X) + ": " + number(atom.P)
	}
	return "discrete(" + strings.Join(pairs, ", ") + ")"
}

// upTo counts the atoms at or below x.
func (d *Discrete) upTo(x float64) int {
	return sort.Search(len(d.atoms), func(i int) bool { return d.atoms[i].X > x })
}

// AsEmpirical is the same law, written as "empirical".
func (d *Discrete) AsEmpirical() *Discrete {
	named := *d
	named.empirical = true
	return &named
}
