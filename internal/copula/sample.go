package copula

import (
	"fmt"
	"math"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Limits on a sample to be fitted.
const (
	fewestRows  = 5
	mostRows    = 200_000
	mostColumns = 200
	// mostWork bounds rows times pairs of columns.
	mostWork = 3_000_000
)

// Sample is joint observations, with the association of each pair of columns.
type Sample struct {
	names          []string
	columns, ranks [][]float64
	pairs          []samplePair
}

type samplePair struct {
	i, j int
	Association
}

// NewSample takes named columns of one length.
func NewSample(names []string, columns [][]float64) (*Sample, error) {
	if err := checkSample(names, columns); err != nil {
		return nil, err
	}
	s := &Sample{names: names, columns: columns}
	for _, column := range columns {
		s.ranks = append(s.ranks, ranks(column))
	}
	for i := range columns {
		for j := i + 1; j < len(columns); j++ {
			s.pairs = append(s.pairs, samplePair{i, j, associate(columns[i], columns[j], s.ranks[i], s.ranks[j])})
		}
	}
	return s, nil
}

func checkSample(names []string, columns [][]float64) error {
	d := len(columns)
	if d < 2 || d > mostColumns {
		return fault.New(fmt.Sprintf("a copula is fitted to between 2 and %d series, not %d", mostColumns, d), "choose other series")
	}
	n := len(columns[0])
	if most := min(mostRows, mostWork/(d*(d-1)/2)); n > most {
		return fault.New(fmt.Sprintf("%d observations are more than the limit of %d for %d series", n, most, d), "fit a random part of them")
	}
	var faults fault.List
	for i, column := range columns {
		switch {
		case len(column) < fewestRows:
			faults.Add(fault.New(fmt.Sprintf("%s has %d observations, and a copula needs at least %d", names[i], len(column), fewestRows),
				"add data, or write the copula with its parameters"))
		case len(column) != n:
			faults.Add(fault.New(fmt.Sprintf("%s has %d observations, but %s has %d", names[i], len(column), names[0], n), "observe them together"))
		case slices.ContainsFunc(column, func(x float64) bool { return !figure.IsFinite(x) }):
			faults.Add(fault.New(names[i]+" holds a value that is not a finite number", "correct it"))
		case slices.Min(column) == slices.Max(column):
			faults.Add(fault.New(names[i]+" never varies, so its dependence on the others cannot be measured",
				"leave it out or pool it, or write the copula with its parameters"))
		}
	}
	return faults.Err()
}

func (s *Sample) rows() int { return len(s.columns[0]) }

// Kendall is the matrix of tau-b between the columns.
func (s *Sample) Kendall() Matrix {
	m := Equal(len(s.columns), 0)
	for _, p := range s.pairs {
		m[p.i][p.j], m[p.j][p.i] = p.Kendall.Value, p.Kendall.Value
	}
	return m
}

// fromKendall is the matrix of sin(pi tau / 2), made valid if it is not.
func (s *Sample) fromKendall() (m Matrix, moved float64) {
	m = s.Kendall()
	for _, p := range s.pairs {
		m[p.i][p.j] = rounded(math.Sin(math.Pi * p.Kendall.Value / 2))
		m[p.j][p.i] = m[p.i][p.j]
	}
	return m.Nearest()
}

// byRanks are the pseudo-observations: mean rank / (n + 1).
func (s *Sample) byRanks() [][]float64 {
	u := make([][]float64, len(s.ranks))
	for i, column := range s.ranks {
		for _, rank := range column {
			u[i] = append(u[i], rank/float64(s.rows()+1))
		}
	}
	return u
}

// strongest is the pair with the highest Kendall's tau in size.
func (s *Sample) strongest() samplePair {
	best := s.pairs[0]
	for _, p := range s.pairs {
		if math.Abs(p.Kendall.Value) > math.Abs(best.Kendall.Value) {
			best = p
		}
	}
	return best
}
