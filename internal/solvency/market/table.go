package market

// Everything that hangs on the short rate is tabulated against the standard
// normal that drives it, so a path costs one interpolation and not a repricing
// of every payment.
const (
	nodes       = 241
	middleNode  = nodes / 2
	nodeSpacing = 0.05
)

// table holds a function's value at each node.
type table [nodes]float64

func normalAt(node int) float64 { return float64(node-middleNode) * nodeSpacing }

func (t *table) add(other *table) {
	for node := range t {
		t[node] += other[node]
	}
}

// stencil is the weights of cubic interpolation at one point.
type stencil struct {
	first   int
	weights [4]float64
}

// stencilAt holds z within the grid, which leaves out 2 paths in a billion.
func stencilAt(z float64) stencil {
	place := min(max(z/nodeSpacing+middleNode, 0), nodes-1)
	first := min(max(int(place)-1, 0), nodes-4)
	a := place - float64(first)
	b, c, d := a-1, a-2, a-3
	return stencil{first, [4]float64{-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6}}
}

func (s *stencil) of(t *table) float64 {
	v := t[s.first : s.first+4]
	return s.weights[0]*v[0] + s.weights[1]*v[1] + s.weights[2]*v[2] + s.weights[3]*v[3]
}
