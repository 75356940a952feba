package copula

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"regcap/internal/random"
)

// BlockPaths is how many consecutive paths a Sampler draws together.
const BlockPaths = 256

// Sampler draws from a copula. Each worker needs its own.
type Sampler struct {
	copula *Copula
	// pair stands for the whole copula, unless that has a matrix.
	pair   Pair
	lower  [][]float64
	common *random.Key
	own    []*random.Key

	block   int
	columns [][]float64
	shared  []float64
}

// Sampler draws the margins with these names, in their order. Each margin's
// own randomness is keyed by its name, so adding one does not reshuffle the
// others.
func (c *Copula) Sampler(key *random.Key, names []string) *Sampler {
	s := &Sampler{copula: c, common: key.Sub("common"), block: -1, shared: make([]float64, BlockPaths)}
	for _, name := range names {
		s.own = append(s.own, key.Sub("margin "+name))
		s.columns = append(s.columns, make([]float64, BlockPaths))
	}
	switch {
	case len(names) < 2:
		s.pair.family = Independent
	case c.spec.Matrix != nil:
		s.pair.family, s.lower = c.spec.Family, c.spec.Matrix.Cholesky()
	default:
		s.pair = c.Pair(0, 1).reduced()
		if s.pair.family.elliptical() && s.pair.parameter < 0 {
			s.lower = Equal(len(names), s.pair.parameter).Cholesky()
		}
	}
	return s
}

// Draw fills u with one path's uniforms, one for each margin, all strictly
// between 0 and 1. It is fast when paths are asked for in order.
func (s *Sampler) Draw(path int, u []float64) {
	for i, column := range s.Block(path / BlockPaths) {
		u[i] = column[path%BlockPaths]
	}
}

// Block gives, for each margin, the uniforms of the paths from
// block*BlockPaths on. They are valid until the next call.
func (s *Sampler) Block(block int) [][]float64 {
	if block == s.block {
		return s.columns
	}
	s.block = block
	common := s.common.Path(block)
	if s.pair.family.elliptical() {
		s.elliptical(&common)
		return s.columns
	}
	for i, column := range s.columns {
		stream := s.own[i].Path(block)
		stream.Uniforms(column)
	}
	switch {
	case s.pair.family == Independent:
	case s.pair.family == Comonotone:
		common.Uniforms(s.shared)
		for _, column := range s.columns {
			copy(column, s.shared)
		}
	case s.pair.family == Countermonotone || s.pair.parameter < 0:
		for k, u := range s.columns[0] {
			s.columns[1][k] = inside(s.pair.opposed(u, s.columns[1][k]))
		}
	default:
		s.archimedean(&common)
	}
	return s.columns
}

func (s *Sampler) elliptical(common *random.Stream) {
	for i, column := range s.columns {
		stream := s.own[i].Path(s.block)
		stream.Normals(column)
	}
	common.Normals(s.shared)
	// From the last margin down, so that each still finds the earlier ones raw.
	for i := len(s.columns) - 1; i >= 0; i-- {
		column := s.columns[i]
		if s.lower == nil {
			floats.Scale(math.Sqrt(1-s.pair.parameter), column)
			floats.AddScaled(column, math.Sqrt(s.pair.parameter), s.shared)
			continue
		}
		floats.Scale(s.lower[i][i], column)
		for j, weight := range s.lower[i][:i] {
			floats.AddScaled(column, weight, s.columns[j])
		}
	}
	if df := s.copula.law(); !df.normal() {
		for k := range s.shared {
			s.shared[k] = math.Sqrt(float64(df) / common.ChiSquare(float64(df)))
		}
		for _, column := range s.columns {
			floats.Mul(column, s.shared)
		}
	}
	for _, column := range s.columns {
		s.copula.table().apply(column)
	}
}

// archimedean is the frailty construction of Marshall and Olkin: each
// margin is the generator at an exponential divided by one common frailty.
func (s *Sampler) archimedean(common *random.Stream) {
	for k := range s.shared {
		s.shared[k] = s.pair.logFrailty(common)
	}
	for _, column := range s.columns {
		for k, u := range column {
			column[k] = inside(s.pair.generator(-math.Log(u), s.shared[k]))
		}
	}
}

// logFrailty draws the logarithm of the variable whose Laplace transform is
// the generator. A strong dependence would overflow the variable itself.
func (p Pair) logFrailty(stream *random.Stream) float64 {
	theta, u := p.parameter, stream.Uniform()
	switch p.family {
	case Clayton: // gamma
		return math.Log(stream.Gamma(1/theta+1)) + theta*math.Log(u)
	case Gumbel: // positive stable, by Kanter's formula
		alpha, angle := 1/theta, math.Pi*u
		return math.Log(math.Sin(alpha*angle)) - theta*math.Log(math.Sin(angle)) +
			(theta-1)*math.Log(math.Sin((1-alpha)*angle)/stream.Exponential())
	case Frank: // logarithmic, as a mixture of geometric laws
		return math.Log(math.Floor(1 - stream.Exponential()/math.Log1p(-math.Exp(-theta*u))))
	}
	return math.Log(math.Floor(1 + math.Log(u)/math.Log(theta))) // geometric
}

// generator is evaluated at exponential / frailty.
func (p Pair) generator(exponential, logFrailty float64) float64 {
	theta := p.parameter
	switch {
	case p.family == Gumbel:
		return math.Exp(-math.Exp((math.Log(exponential) - logFrailty) / theta))
	case p.family == Clayton && logFrailty < -600:
		return math.Exp((logFrailty - math.Log(exponential)) / theta)
	}
	t := exponential * math.Exp(-logFrailty)
	switch p.family {
	case Clayton:
		return math.Exp(-math.Log1p(t) / theta)
	case Frank:
		return -math.Log(math.Exp(-theta-t)-math.Expm1(-t)) / theta
	}
	return (1 - theta) / (math.Exp(t) - theta)
}

// opposed is the w-quantile of the second margin given that the first is u.
// Negative dependence has no frailty.
func (p Pair) opposed(u, w float64) float64 {
	theta := p.parameter
	switch p.family {
	case Clayton:
		return math.Pow(1+math.Pow(u, -theta)*math.Expm1(-theta/(1+theta)*math.Log(w)), -1/theta)
	case Frank:
		return -math.Log1p(w*math.Expm1(-theta)/(w+(1-w)*math.Exp(-theta*u))) / theta
	case AMH:
		// The root in (0, 1) of v(1 - theta + theta v) = w(1 - k + kv)^2.
		k := theta * (1 - u)
		a, b, c := theta-w*k*k, 1-theta-2*w*k*(1-k), w*(1-k)*(1-k)
		return 2 * c / (b + math.Sqrt(max(b*b+4*a*c, 0)))
	}
	return 1 - u
}
