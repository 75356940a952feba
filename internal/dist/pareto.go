package dist

// Pareto has S(x) = (min/x)^alpha: a GPD whose scale is min/alpha.
type Pareto struct {
	GPD
}

// NewPareto is the Pareto law of that tail index, from lowest upwards.
func NewPareto(alpha, lowest float64) Pareto {
	return Pareto{GPD{Xi: 1 / alpha, Scale: lowest / alpha, Min: lowest}}
}

func (d Pareto) String() string { return write("pareto", 1/d.Xi, d.Min) }
