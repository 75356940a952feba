package fit

import (
	"math"

	"regcap/internal/figure"
)

// A likelihood sums a smooth function of each loss's logarithm. So the losses
// in a narrow bin can be replaced by two weighted nodes with the same first
// three moments: Gauss's rule, whose error falls with the fourth power of the
// width. A few hundred nodes then stand for any number of losses.

// node has a share of the sample as its weight.
type node struct {
	y, weight float64
}

const (
	// exactUpTo is the most values that are not worth binning.
	exactUpTo = 200
	mostBins  = 1 << 16
	// bluntest is the greatest bin width, times the fitted law's sharpness, for
	// which the nodes are trusted.
	bluntest = 0.25
)

// logSample holds the logarithms of losses and of thresholds, less the losses'
// mean and over their standard deviation, which makes a fit blind to units.
type logSample struct {
	y, floors       []float64
	mean, sd        float64
	lowest, highest float64
	// commonFloor is used if floors is nil, and is -Inf for no threshold.
	commonFloor float64
	width       float64
	nodes, cuts []node
}

func (p *points) logSample() *logSample {
	if p.logs != nil {
		return p.logs
	}
	s := &logSample{y: make([]float64, len(p.x)), width: 1.0 / 16}
	if len(p.x) > 20_000 {
		s.width /= 4
	}
	for i, x := range p.x {
		s.y[i] = math.Log(x)
		s.mean += s.y[i]
	}
	s.mean /= p.n()
	for _, y := range s.y {
		s.sd += (y - s.mean) * (y - s.mean)
	}
	s.sd = math.Sqrt(s.sd / p.n())
	for i, y := range s.y {
		s.y[i] = (y - s.mean) / s.sd
	}
	s.lowest, s.highest, s.commonFloor = s.standard(p.lowest), s.standard(p.highest), s.standard(p.floor)
	if p.floors != nil {
		s.floors = []float64{}
		for _, floor := range p.floors {
			if floor > 0 {
				s.floors = append(s.floors, s.standard(floor))
			}
		}
	}
	p.logs = s
	return s
}

func (s *logSample) standard(x float64) float64 { return (math.Log(x) - s.mean) / s.sd }
func (s *logSample) amount(y float64) float64   { return math.Exp(s.mean + s.sd*y) }

// total turns a mean log-likelihood of y into the log-likelihood of the losses.
func (s *logSample) total(value float64) float64 {
	return float64(len(s.y)) * (value - math.Log(s.sd) - s.mean)
}

func (s *logSample) losses() []node {
	if s.nodes == nil {
		s.nodes = compress(s.y, s.width, len(s.y))
	}
	return s.nodes
}

// thresholds are the nodes of the thresholds above zero.
func (s *logSample) thresholds() []node {
	switch {
	case s.cuts != nil:
	case s.floors != nil:
		s.cuts = compress(s.floors, s.width/4, len(s.y))
	case figure.IsFinite(s.commonFloor):
		s.cuts = []node{{s.commonFloor, 1}}
	}
	return s.cuts
}

// uncut is the share of the losses that have no threshold.
func (s *logSample) uncut() float64 {
	switch {
	case s.floors != nil:
		return 1 - float64(len(s.floors))/float64(len(s.y))
	case figure.IsFinite(s.commonFloor):
		return 0
	}
	return 1
}

// refine narrows the bins if a law that changes at that rate in y needs it.
func (s *logSample) refine(sharpness float64) bool {
	finest := (s.highest - s.lowest) / mostBins
	if len(s.y) <= exactUpTo || !(sharpness*s.width > bluntest) || s.width <= finest {
		return false
	}
	s.width, s.nodes, s.cuts = max(bluntest/2/sharpness, finest), nil, nil
	return true
}

func compress(values []float64, width float64, n int) []node {
	share := 1 / float64(n)
	if len(values) <= exactUpTo {
		nodes := make([]node, len(values))
		for i, y := range values {
			nodes[i] = node{y, share}
		}
		return nodes
	}
	lowest, highest := inf, -inf
	for _, y := range values {
		if y < lowest {
			lowest = y
		}
		if y > highest {
			highest = y
		}
	}
	width = max(width, (highest-lowest)/mostBins)
	perWidth := 1 / width
	bins := make([][4]float64, int((highest-lowest)*perWidth)+1)
	for _, y := range values {
		place := (y - lowest) * perWidth
		i := int(place)
		t, bin := place-float64(i), &bins[i]
		bin[0]++
		bin[1] += t
		bin[2] += t * t
		bin[3] += t * t * t
	}
	nodes := make([]node, 0, min(2*len(bins), len(values)))
	for i, bin := range bins {
		if bin[0] == 0 {
			continue
		}
		mean := bin[1] / bin[0]
		centre, weight := lowest+(float64(i)+mean)*width, bin[0]*share
		variance := bin[2]/bin[0] - mean*mean
		if variance < 1e-10 {
			nodes = append(nodes, node{centre, weight})
			continue
		}
		lean := (bin[3]/bin[0] - mean*(3*variance+mean*mean)) / (2 * variance)
		half := math.Sqrt(lean*lean + variance)
		nodes = append(nodes, node{centre + (lean-half)*width, weight * (half + lean) / (2 * half)},
			node{centre + (lean+half)*width, weight * (half - lean) / (2 * half)})
	}
	return nodes
}
