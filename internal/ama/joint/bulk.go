package joint

import (
	"math"
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/random"
)

// between is a severity given low < X <= high, with the chance of that. A
// negative low takes in losses of zero. With no chance there is no law.
func between(severity dist.Severity, low, high float64) (dist.Severity, float64) {
	lowest, chance := 0.0, severity.CDF(high)
	if low >= 0 {
		lowest, chance = math.Nextafter(low, high), severity.Survival(low)-severity.Survival(high)
	}
	const negligible = 1e-18
	law, err := dist.Truncate(severity, lowest, high)
	if err != nil || chance < negligible {
		return nil, 0
	}
	return law, min(chance, 1)
}

// binomial draws the successes in n trials. A large mean is first cut down by
// drawing the order statistic of the trials that lies nearest to p.
func binomial(stream *random.Stream, n int, p float64) int {
	const largestInverted = 20
	switch {
	case n == 0 || p <= 0:
		return 0
	case p > 0.5:
		return n - binomial(stream, n, 1-p)
	case float64(n)*p > largestInverted:
		rank := int(float64(n) * p)
		x := stream.Beta(float64(rank), float64(n+1-rank))
		if x <= p {
			return rank + binomial(stream, n-rank, (p-x)/(1-x))
		}
		return binomial(stream, rank-1, p/x)
	}
	u := stream.Uniform()
	// 1 - np is below the chance of no success, and saves working that out.
	if u < 1-float64(n)*p {
		return 0
	}
	mass, odds, k := math.Exp(float64(n)*math.Log1p(-p)), p/(1-p), 0
	for ; u > mass && k < n && mass > 0; k++ {
		u -= mass
		mass *= odds * float64(n-k) / float64(k+1)
	}
	return k
}

// bulk draws the sum of any number of losses of one law. Where they are many,
// only the rare large ones are drawn singly.
type bulk struct {
	singly *compound.Sampler
	// rare is the chance that a loss is drawn singly.
	rare float64
	// rungs[j] is the sum of 2^j of the other losses, made when first needed.
	rungs []func() *lattice
}

// fewLosses a year are cheaper to draw than to tabulate.
const fewLosses = 12

// newBulk is for sums of about so many losses.
func newBulk(severity dist.Severity, expected float64) *bulk {
	if expected <= fewLosses {
		return &bulk{singly: compound.NewSampler(severity), rare: 1}
	}
	const singlyAYear = 0.2
	cut := severity.InverseSurvival(singlyAYear / expected)
	if highest := severity.InverseSurvival(0); highest <= 4*cut {
		cut = highest
	}
	b := &bulk{}
	if large, chance := between(severity, cut, math.Inf(1)); large != nil {
		b.singly, b.rare = compound.NewSampler(large), chance
	}
	b.rungs = []func() *lattice{sync.OnceValue(func() *lattice { return discretise(severity, cut, b.rare) })}
	for j := range bits.UintSize - 1 {
		b.rungs = append(b.rungs, sync.OnceValue(func() *lattice { return b.rungs[j]().doubled() }))
	}
	return b
}

func (b *bulk) draw(stream *random.Stream, n int) (sum float64) {
	singly := binomial(stream, n, b.rare)
	for range singly {
		sum += b.singly.Draw(stream)
	}
	for rest := uint(n - singly); rest > 0; rest &= rest - 1 {
		sum += b.rungs[bits.TrailingZeros(rest)]().draw(stream)
	}
	return max(sum, 0)
}

// lattice is a law on the points start + i step, with an alias table.
type lattice struct {
	start, step float64
	masses      []float64
	cells       [latticePoints]aliasCell
}

type aliasCell struct {
	// A draw stays in the cell if its random bits are below keep.
	keep  uint32
	other int32
}

const (
	latticeBits   = 9
	latticePoints = 1 << latticeBits
)

// discretise puts the losses up to cut on a lattice and keeps their mean. rare
// is the chance of a loss above the cut.
func discretise(severity dist.Severity, cut, rare float64) *lattice {
	start := severity.Quantile(0)
	if cut <= start {
		return newLattice(start, 0, []float64{1})
	}
	step := (cut - start) / (latticePoints - 1)
	masses, before := make([]float64, latticePoints), 1.0
	for i := range latticePoints - 1 {
		survival := (dist.Layer(severity, start+float64(i)*step, start+float64(i+1)*step)/step - rare) / (1 - rare)
		survival = max(0, min(survival, before))
		masses[i], before = before-survival, survival
	}
	masses[latticePoints-1] = before
	return newLattice(start, step, masses)
}

// doubled is the law of the sum of two draws, without its remotest ends, and
// on every second point if it would otherwise not fit.
func (l *lattice) doubled() *lattice {
	const remote = 1e-13
	sum := make([]float64, 2*len(l.masses)-1)
	for i, mass := range l.masses {
		sum[2*i] += mass * mass
		floats.AddScaled(sum[2*i+1:i+len(l.masses)], 2*mass, l.masses[i+1:])
	}
	start, step := 2*l.start, l.step
	for sum[0] < remote {
		sum, start = sum[1:], start+step
	}
	for sum[len(sum)-1] < remote {
		sum = sum[:len(sum)-1]
	}
	if len(sum) <= latticePoints {
		return newLattice(start, step, sum)
	}
	halved := make([]float64, len(sum)/2+1)
	for i, mass := range sum {
		halved[i/2] += mass / 2
		halved[(i+1)/2] += mass / 2
	}
	return newLattice(start, 2*step, halved)
}

// newLattice builds Walker's alias table.
func newLattice(start, step float64, masses []float64) *lattice {
	floats.Scale(1/floats.SumCompensated(masses), masses)
	l := &lattice{start: start, step: step, masses: masses}
	var heights [latticePoints]float64
	floats.ScaleTo(heights[:len(masses)], latticePoints, masses)
	var short, tall []int32
	for i := range int32(latticePoints) {
		l.cells[i] = aliasCell{other: i}
		if heights[i] < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for len(short) > 0 && len(tall) > 0 {
		low, high := short[0], tall[0]
		l.cells[low] = aliasCell{uint32(max(heights[low], 0) * math.MaxUint32), high}
		if short, heights[high] = short[1:], heights[high]-(1-heights[low]); heights[high] < 1 {
			short, tall = append(short, high), tall[1:]
		}
	}
	return l
}

// draw spreads each point evenly over its cell, so that sums do not tie.
func (l *lattice) draw(stream *random.Stream) float64 {
	const spreadBits = 32 - latticeBits
	word := stream.Uint64()
	point := int32(word % latticePoints)
	if cell := l.cells[point]; uint32(word>>32) >= cell.keep {
		point = cell.other
	}
	within := float64(uint32(word)>>latticeBits)/(1<<spreadBits) - 0.5
	return l.start + float64(l.step*(float64(point)+within))
}
