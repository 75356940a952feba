package dist

// Fixed is always N: a binomial whose every trial succeeds.
type Fixed struct {
	Binomial
}

// NewFixed is the count that is always n.
func NewFixed(n int) Fixed { return Fixed{Binomial{N: n, P: 1}} }

func (d Fixed) String() string { return write("fixed", float64(d.N)) }

func (d Fixed) Over(periods float64) (Frequency, error) {
	whole, err := wholePeriods(d, periods)
	if err != nil {
		return nil, err
	}
	return NewFixed(d.N * int(whole)), nil
}

func (d Fixed) ScaleMean(factor float64) Frequency {
	if factor == 1 {
		return d
	}
	return NewCounts([]Atom{{float64(d.N), 1}}).ScaleMean(factor)
}
