package copula

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// margin is a two-parameter law for one column's positive values. Zeros, which
// are months with no loss, keep their observed share.
type margin struct {
	values []float64
	zeros  int
	family string
	// shape and scale are logarithms, so that any values are valid.
	shape, scale float64
}

// marginFamilies are the laws that a margin is chosen from, by likelihood.
var marginFamilies = []string{"lognormal", "gamma", "weibull", "loglogistic", "lomax"}

func (m margin) law() (dist.Severity, bool) {
	// Beyond this shape the Lomax is exponential and the gamma normal.
	const mostShape = 12
	if math.Abs(m.shape) > mostShape {
		return nil, false
	}
	if m.family == "lognormal" {
		return dist.NewSeverity(m.family, m.scale, math.Exp(m.shape))
	}
	return dist.NewSeverity(m.family, math.Exp(m.shape), math.Exp(m.scale))
}

func (m margin) logLikelihood() (sum float64) {
	law, valid := m.law()
	if !valid {
		return math.Inf(-1)
	}
	for _, x := range m.values {
		if x > 0 {
			sum += law.LogPDF(x)
		}
	}
	return sum
}

// uniforms puts the zeros in the middle of their share. It needs a valid law.
func (m margin) uniforms() []float64 {
	const edge = 1e-10
	law, _ := m.law()
	share := float64(m.zeros) / float64(len(m.values))
	u := make([]float64, len(m.values))
	for row, x := range m.values {
		if u[row] = share / 2; x > 0 {
			u[row] = max(edge, min(share+(1-share)*law.CDF(x), 1-edge))
		}
	}
	return u
}

func transform(margins []margin) observations {
	u := make(observations, len(margins))
	for i, m := range margins {
		u[i] = m.uniforms()
	}
	return u
}

func (m margin) at(x []float64) margin {
	m.shape, m.scale = x[0], x[1]
	return m
}

func (m margin) String() string {
	shape, scale := rounded(math.Exp(m.shape)), rounded(math.Exp(m.scale))
	if m.family == "lognormal" {
		shape, scale = rounded(m.scale), shape
	}
	names := dist.Parameters(m.family)
	return fmt.Sprintf("%s(%s=%s, %s=%s)", m.family, names[0], number(shape), names[1], number(scale))
}

func fitMargins(ctx context.Context, s *Sample) ([]margin, error) {
	var faults fault.List
	margins := make([]margin, len(s.columns))
	for i, column := range s.columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var logs []float64
		for _, x := range column {
			if x > 0 {
				logs = append(logs, math.Log(x))
			}
		}
		if slices.Min(column) < 0 || len(logs) < 3 || slices.Min(logs) == slices.Max(logs) {
			faults.Add(fault.New(fmt.Sprintf("no law can be fitted to %s, which needs three or more positive values with some spread, and no negative one", s.names[i]),
				"fit the copula by ranks (cml)"))
			continue
		}
		margins[i] = bestMargin(column, logs)
	}
	return margins, faults.Err()
}

func bestMargin(column, logs []float64) (best margin) {
	mean, variance := 0.0, 0.0
	for _, x := range logs {
		mean += x / float64(len(logs))
	}
	for _, x := range logs {
		variance += (x - mean) * (x - mean) / float64(len(logs))
	}
	logSD := math.Log(variance) / 2
	starts := [][]float64{{logSD, mean}, {-2 * logSD, mean + 2*logSD}, {-logSD, mean}, {-logSD, mean}, {0, mean}}
	for i, family := range marginFamilies {
		m := margin{values: column, zeros: len(column) - len(logs), family: family}
		starts[i][0] = max(-10, min(starts[i][0], 10))
		m = m.at(climb(func(x []float64) float64 { return m.at(x).logLikelihood() }, starts[i], fineClimb))
		if i == 0 || m.logLikelihood() > best.logLikelihood()+1e-6 {
			best = m
		}
	}
	return best
}

// Evaluations allowed in one climb.
const fineClimb, roughClimb = 3000, 40

// climb maximises from a start where f is finite, by Nelder and Mead's method.
func climb(f func([]float64) float64, start []float64, evaluations int) []float64 {
	problem := optimize.Problem{Func: func(x []float64) float64 {
		if value := f(x); figure.IsFinite(value) {
			return -value
		}
		return 1e100
	}}
	settings := &optimize.Settings{
		FuncEvaluations: evaluations,
		Converger:       &optimize.FunctionConverge{Absolute: 1e-8, Iterations: 12 * len(start)},
	}
	result, err := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.1})
	if err != nil {
		return start
	}
	return result.X
}

// fitJointly returns the margins that, together with the copula, maximise the
// whole likelihood. start is the spec before fitting, and spec its estimate
// after the margins.
func fitJointly(ctx context.Context, margins []margin, start, spec Spec) []margin {
	margins = slices.Clone(margins)
	if len(margins) > 2 {
		const sweeps = 3
		for range sweeps {
			sweep(ctx, margins, build(spec, len(margins)))
			spec, _ = transform(margins).estimate(start)
		}
		return margins
	}
	x := []float64{margins[0].shape, margins[0].scale, margins[1].shape, margins[1].scale}
	x = climb(func(x []float64) float64 {
		trial := []margin{margins[0].at(x), margins[1].at(x[2:])}
		own := trial[0].logLikelihood() + trial[1].logLikelihood()
		if !figure.IsFinite(own) || ctx.Err() != nil {
			return math.Inf(-1)
		}
		return own + transform(trial).logLikelihood(build(nudged(start, spec, x[4:]), 2))
	}, append(x, make([]float64, len(start.Family.parameters()))...), fineClimb)
	return []margin{margins[0].at(x), margins[1].at(x[2:])}
}

// nudged moves those parameters of spec that start left open, within the
// bounds of the search.
func nudged(start, spec Spec, by []float64) Spec {
	span := spec.Family.searchSpan(2)
	if spec.Theta != nil && start.Theta == nil {
		spec.Theta = new(max(span[0], min(*spec.Theta+by[0], span[1])))
	}
	if spec.Rho != nil && start.Rho == nil {
		spec.Rho = new(math.Tanh(math.Atanh(*spec.Rho) + by[0]))
	}
	if spec.DF != nil && start.DF == nil {
		spec.DF = new(max(leastFittedDF, min(*spec.DF*math.Exp(by[1]), mostFittedDF)))
	}
	return spec
}

// sweep improves each margin in turn for the pairwise likelihood, in which a
// margin counts once for each of its pairs.
func sweep(ctx context.Context, margins []margin, c *Copula) {
	u, elliptical := transform(margins), c.Family().elliptical()
	var s scored
	if elliptical {
		s = u.score(c.law())
	}
	place := func(i int, m margin) {
		if u[i] = m.uniforms(); elliptical {
			one := u[i : i+1].score(s.law)
			s.columns[i], s.margins[i] = one.columns[0], one.margins[0]
		}
	}
	for i, m := range margins {
		margins[i] = m.at(climb(func(x []float64) float64 {
			sum := float64(len(u)-1) * m.at(x).logLikelihood()
			if !figure.IsFinite(sum) || ctx.Err() != nil {
				return math.Inf(-1)
			}
			place(i, m.at(x))
			for j := range u {
				if pair := c.Pair(i, j); j != i && elliptical {
					sum += s.pair(i, j, pair.parameter)
				} else if j != i {
					sum += pair.logLikelihood(u[i], u[j])
				}
			}
			return sum
		}, []float64{m.shape, m.scale}, roughClimb))
		place(i, margins[i])
	}
}
