package dist

// Lomax has S(x) = (scale/(scale+x))^alpha: a GPD that starts at zero.
type Lomax struct {
	GPD
}

// newLomax is the Lomax law of that tail index and scale.
func newLomax(alpha, scale float64) Lomax { return Lomax{GPD{Xi: 1 / alpha, Scale: scale / alpha}} }

func (d Lomax) String() string { return write("lomax", 1/d.Xi, d.Scale/d.Xi) }
