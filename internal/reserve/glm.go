package reserve

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"regcap/internal/figure"
)

// glm is the over-dispersed Poisson model with a log link. Its maximum
// quasi-likelihood fit is the chain ladder's, so nothing is iterated. The
// parameters are the intercept, the origins' effects and the developments'.
type glm struct {
	*ladder
	// means holds the fitted increment of every cell, past and future.
	means     [][]float64
	estimates []float64
	// unscaled is the estimates' covariance at a scale of 1.
	unscaled mat.SymDense
	freedom  int
	scale    float64
}

// newGLM fits the model, or says why it does not exist.
func newGLM(l *ladder) (*glm, figure.Value) {
	if why := whyNoGLM(l); !why.IsNull() {
		return nil, why
	}
	g := &glm{ladder: l}
	g.means, _ = l.fitted()
	squares := 0.0
	for i, row := range l.cells {
		for j, x := range row {
			squares += (x - g.means[i][j]) * (x - g.means[i][j]) / g.means[i][j]
		}
		g.freedom += len(row)
		g.means[i] = append(g.means[i], l.future[i][len(row):len(l.developments)]...)
	}
	corner := g.means[0][0]
	g.estimates = []float64{math.Log(corner)}
	for _, row := range g.means[1:] {
		g.estimates = append(g.estimates, math.Log(row[0]/corner))
	}
	for _, mean := range g.means[0][1:] {
		g.estimates = append(g.estimates, math.Log(mean/corner))
	}
	if g.freedom -= len(g.estimates); g.freedom < 1 {
		return nil, figure.Say("reserve.finding.glm_saturated")
	}
	g.scale = withoutRounding(squares, l) / float64(g.freedom)
	if !g.invertInformation() {
		return nil, figure.Say("reserve.finding.glm_singular")
	}
	return g, figure.Value{}
}

// withoutRounding turns the squared residuals of a perfect fit into zero.
func withoutRounding(squares float64, l *ladder) float64 {
	const roundingSquared = 1e-22
	if squares <= roundingSquared*l.overOrigins(func(i int) float64 { return math.Abs(l.paid(i)) }) {
		return 0
	}
	return squares
}

func whyNoGLM(l *ladder) figure.Value {
	for j, development := range l.developments {
		if l.columnSum(j) <= 0 || j > 0 && l.factors[j-1] <= 1 && l.divisors[j-1] > 0 {
			return figure.Say("reserve.finding.glm_column", figure.Text(development))
		}
	}
	for i, row := range l.observed {
		if row[len(row)-1] <= 0 {
			return figure.Say("reserve.finding.glm_row", figure.Text(l.origins[i]))
		}
	}
	for j, divisor := range l.divisors {
		if divisor <= 0 {
			return figure.Say("reserve.finding.glm_divisor", figure.Text(l.developments[j]))
		}
	}
	return figure.Value{}
}

// terms lists the parameters in a cell's linear predictor.
func (g *glm) terms(i, j int) []int {
	terms := []int{0}
	if i > 0 {
		terms = append(terms, i)
	}
	if j > 0 {
		terms = append(terms, len(g.origins)-1+j)
	}
	return terms
}

func (g *glm) invertInformation() bool {
	information := mat.NewSymDense(len(g.estimates), nil)
	for i, row := range g.cells {
		for j := range row {
			terms := g.terms(i, j)
			for at, a := range terms {
				for _, b := range terms[at:] {
					information.SetSym(a, b, information.At(a, b)+g.means[i][j])
				}
			}
		}
	}
	var factor mat.Cholesky
	return factor.Factorize(information) && factor.InverseTo(&g.unscaled) == nil
}

func (g *glm) standardError(parameter int) float64 {
	return math.Sqrt(g.scale * g.unscaled.At(parameter, parameter))
}

// scaledDeviance is undefined where an increment is negative or the fit is perfect.
func (g *glm) scaledDeviance() (float64, bool) {
	deviance := 0.0
	for i, row := range g.cells {
		for j, x := range row {
			if x < 0 {
				return 0, false
			}
			if deviance += 2 * (g.means[i][j] - x); x > 0 {
				deviance += 2 * x * math.Log(x/g.means[i][j])
			}
		}
	}
	return deviance / g.scale, g.scale > 0
}

// residual is a studentised Pearson residual.
type residual struct {
	origin, development int
	fitted, value       float64
}

// residuals leaves out the cells that the fit must match exactly.
func (g *glm) residuals() []residual {
	const fullLeverage = 1 - 1e-8
	var residuals []residual
	for i, row := range g.cells {
		for j, x := range row {
			mean, leverage, terms := g.means[i][j], 0.0, g.terms(i, j)
			for _, a := range terms {
				for _, b := range terms {
					leverage += mean * g.unscaled.At(a, b)
				}
			}
			if leverage < fullLeverage && g.scale > 0 {
				residuals = append(residuals, residual{i, j, mean, (x - mean) / math.Sqrt(g.scale*mean*(1-leverage))})
			}
		}
	}
	return residuals
}

// predictionError is the root mean squared error of the sum of the chosen
// future cells: process variance plus estimation variance by the delta method.
func (g *glm) predictionError(chosen func(i, j int) bool) float64 {
	width, process := len(g.developments), 0.0
	gradient := make([]float64, len(g.estimates))
	lean := func(i, j int, weight float64) {
		for _, term := range g.terms(i, j) {
			gradient[term] += weight * g.means[i][j]
		}
	}
	for i := range g.origins {
		for j := g.paidTo(i); j < width; j++ {
			if chosen(i, j) {
				process += g.means[i][j]
				lean(i, j, 1)
			}
		}
		if g.tailFactor != 1 && chosen(i, width) {
			process += math.Abs(g.future[i][width])
			for j := range width {
				lean(i, j, g.tailFactor-1)
			}
		}
	}
	estimation := 0.0
	for a, x := range gradient {
		for b, y := range gradient {
			estimation += x * y * g.unscaled.At(a, b)
		}
	}
	return math.Sqrt(g.scale * (process + estimation))
}
