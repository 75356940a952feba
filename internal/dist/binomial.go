package dist

import "math"

// Binomial counts the successes in N trials, each of chance P.
type Binomial struct {
	N int
	P float64
}

func (d Binomial) Mean() float64                    { return float64(d.N) * d.P }
func (d Binomial) Variance() float64                { return d.Mean() * (1 - d.P) }
func (d Binomial) LogPGF1p(w complex128) complex128 { return timesLog1p(float64(d.N), scaled(w, d.P)) }
func (d Binomial) String() string                   { return write("binomial", float64(d.N), d.P) }

func (d Binomial) LogPMF(k int) float64 {
	if k < 0 || k > d.N {
		return -inf
	}
	hits, misses := float64(k), float64(d.N-k)
	var sum float64
	if hits > 0 {
		sum += hits * math.Log(d.P)
	}
	if misses > 0 {
		sum += misses * math.Log1p(-d.P)
	}
	if hits > 0 && misses > 0 {
		sum -= math.Log(hits+misses+1) + logBeta(hits+1, misses+1)
	}
	return sum
}

func (d Binomial) CDF(k int) float64 {
	lower, _ := d.logTails(k)
	return math.Exp(lower)
}

func (d Binomial) Survival(k int) float64 {
	_, upper := d.logTails(k)
	return math.Exp(upper)
}

func (d Binomial) Quantile(p float64) int {
	if d.P == 1 || p >= 1 && d.P > 0 {
		return d.N
	}
	return countQuantile(d, p, (1-2*d.P)/math.Sqrt(d.Variance()))
}

func (d Binomial) Panjer() (a, b float64, ok bool) {
	if d.P == 1 {
		return 0, 0, false
	}
	odds := d.P / (1 - d.P)
	return -odds, float64(d.N+1) * odds, true
}

func (d Binomial) Over(periods float64) (Frequency, error) {
	whole, err := wholePeriods(d, periods)
	if err != nil {
		return nil, err
	}
	if whole*float64(d.N) > 1e18 {
		return nil, tooManyCounts(d, whole, 1e18)
	}
	return Binomial{d.N * int(whole), d.P}, nil
}

func (d Binomial) ScaleMean(factor float64) Frequency {
	if d.P*factor <= 1 {
		return Binomial{d.N, d.P * factor}
	}
	n := math.Ceil(float64(d.N) * factor)
	return Binomial{int(n), min(d.Mean()*factor/n, 1)}
}

func (d Binomial) logTails(k int) (lower, upper float64) {
	switch {
	case k < 0:
		return -inf, 0
	case k >= d.N:
		return 0, -inf
	}
	return logBetaTails(float64(d.N-k), float64(k)+1, math.Log1p(-d.P), math.Log(d.P))
}
