package dist

import "math"

// Rayleigh has S(x) = exp(-x^2 / (2 scale^2)): a Weibull of shape 2.
type Rayleigh struct {
	Weibull
}

// newRayleigh is the Rayleigh law whose mode is scale.
func newRayleigh(scale float64) Rayleigh {
	return Rayleigh{Weibull{Shape: 2, Scale: scale * math.Sqrt2}}
}

func (d Rayleigh) String() string { return write("rayleigh", d.Scale/math.Sqrt2) }
