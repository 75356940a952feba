package compound

import (
	"math"

	"regcap/internal/dist"
	"regcap/internal/random"
)

// Counter draws from any frequency by inversion. It is safe for concurrent use.
type Counter struct {
	frequency dist.Frequency
	lowest    int
	// cdf[i] is P(N < lowest+i). Draws outside it go to the exact inverse.
	cdf []float64
	// guide[j] is the first place in cdf that can reach j/len(guide).
	guide []int32
}

// NewCounter tabulates a frequency's likely counts.
func NewCounter(frequency dist.Frequency) *Counter {
	const untabled, mostCounts, anchors = 1e-6, 1 << 22, 4096
	c := &Counter{frequency: frequency, lowest: frequency.Quantile(untabled)}
	c.cdf = make([]float64, min(frequency.Quantile(1-untabled)-c.lowest+1, mostCounts)+1)
	for i := range c.cdf {
		// Masses are cheaper than the CDF, which stops their rounding adding up.
		if k := c.lowest + i - 1; i%anchors == 0 {
			c.cdf[i] = max(frequency.CDF(k), c.cdf[max(i-1, 0)])
		} else {
			c.cdf[i] = c.cdf[i-1] + dist.PMF(frequency, k)
		}
	}
	c.guide = make([]int32, powerOfTwo(math.Max(1024, float64(len(c.cdf)))))
	var i int32
	for j := range c.guide {
		for int(i) < len(c.cdf)-1 && c.cdf[i] < float64(j)/float64(len(c.guide)) {
			i++
		}
		c.guide[j] = i
	}
	return c
}

// Draw takes one count from a stream, with one word.
func (c *Counter) Draw(stream *random.Stream) int { return c.Quantile(stream.Uniform()) }

// Quantile is the smallest count whose CDF reaches p.
func (c *Counter) Quantile(p float64) int {
	if !(p > c.cdf[0] && p < min(c.cdf[len(c.cdf)-1], 1)) {
		return c.frequency.Quantile(p)
	}
	i := int(c.guide[int(p*float64(len(c.guide)))])
	for c.cdf[i] < p {
		i++
	}
	return c.lowest + i - 1
}
