package random

import "math"

// The draws in this file reject some candidates, so they use a varying number
// of words. That can shift later draws of the same path, never another path's.

// Exponential draws with mean 1, by inversion.
func (s *Stream) Exponential() float64 { return -math.Log(s.Uniform()) }

// Gamma draws with the given shape and scale 1, by the method of Marsaglia and
// Tsang (2000). A shape that is not positive gives 0.
func (s *Stream) Gamma(shape float64) float64 {
	switch {
	case !(shape > 0):
		return 0
	case math.IsInf(shape, 1):
		return shape
	case shape < 1:
		return s.Gamma(shape+1) * math.Exp(-s.Exponential()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		z := s.Normal()
		v := 1 + float64(c*z)
		if v <= 0 {
			continue
		}
		v, z = v*v*v, z*z
		if u := s.Uniform(); u < 1-0.0331*z*z || math.Log(u) < z/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// ChiSquare draws with df degrees of freedom, which need not be whole.
func (s *Stream) ChiSquare(df float64) float64 { return 2 * s.Gamma(df/2) }

// Beta draws with mean a/(a+b).
func (s *Stream) Beta(a, b float64) float64 {
	if a >= 1 && b >= 1 {
		x := s.Gamma(a)
		return x / (x + s.Gamma(b))
	}
	// With small shapes both gammas can underflow, but their logarithms do not.
	logGamma := func(shape float64) float64 { return math.Log(s.Gamma(shape+1)) - s.Exponential()/shape }
	x := logGamma(a)
	return 1 / (1 + math.Exp(logGamma(b)-x))
}

// Poisson draws a count: by inversion for a small mean, and otherwise by
// Hörmann's transformed rejection (1993). A mean that is not positive gives 0.
func (s *Stream) Poisson(mean float64) int {
	if !(mean >= 10) {
		count, mass, u := 0, math.Exp(-mean), s.Uniform()
		for u > mass && mass > 0 {
			u -= mass
			count++
			mass *= mean / float64(count)
		}
		return count
	}
	b := 0.931 + 2.53*math.Sqrt(mean)
	a := -0.059 + 0.02483*b
	for {
		u, v := s.Uniform()-0.5, s.Uniform()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= 0.9277-3.6224/(b-2) {
			return int(k)
		}
		if k < 0 || edge < 0.013 && v > edge {
			continue
		}
		logFactorial, _ := math.Lgamma(k + 1)
		if math.Log(v*(1.1239+1.1328/(b-3.4))/(a/(edge*edge)+b)) <= k*math.Log(mean)-mean-logFactorial {
			return int(k)
		}
	}
}
