package market

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// nearlyNormal is the variance beyond which Cornish and Fisher's expansion
// takes over from the series.
const nearlyNormal = 2e4

// noncentral is a chi-square law with a noncentrality: a Poisson mixture of
// gamma laws.
type noncentral struct {
	freedom, lambda float64
	// terms are those that count, by rising shape. A nearly normal law has none.
	terms []gammaTerm
}

type gammaTerm struct{ weight, shape, logFactorial float64 }

func logFactorial(x float64) float64 {
	value, _ := math.Lgamma(x + 1)
	return value
}

func newNoncentral(freedom, lambda float64) noncentral {
	n, centre := noncentral{freedom: freedom, lambda: lambda}, lambda/2
	if n.cumulant(2, 2) > nearlyNormal {
		return n
	}
	reach := 9*math.Sqrt(centre) + 20
	for k := max(math.Floor(centre-reach), 0); k <= centre+reach; k++ {
		n.terms = append(n.terms, gammaTerm{math.Exp(k*math.Log(centre) - centre - logFactorial(k)), freedom/2 + k, logFactorial(freedom/2 + k)})
	}
	return n
}

// cumulant takes the order k and the factor 2^(k-1) (k-1)!.
func (n noncentral) cumulant(order, factor float64) float64 {
	return factor * (n.freedom + order*n.lambda)
}

// quantile is the point with the same probability below it as a normal has at z.
func (n noncentral) quantile(z float64) float64 {
	const halvings = 44
	centre, variance := n.cumulant(1, 1), n.cumulant(2, 2)
	deviation := math.Sqrt(variance)
	if n.terms == nil {
		skew, excess := n.cumulant(3, 8)/(variance*deviation), n.cumulant(4, 48)/(variance*variance)
		return centre + deviation*(z+skew*(z*z-1)/6+excess*z*(z*z-3)/24-skew*skew*z*(2*z*z-5)/36)
	}
	want := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
	low, high := -60.0, math.Log(centre+12*deviation+60)
	for range halvings {
		middle := (low + high) / 2
		if beyond := n.tail(math.Exp(middle), z > 0); (beyond > want) == (z > 0) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp((low + high) / 2)
}

// tail is the probability above or below x. The gamma tails are stepped from
// one shape to the next in the direction that only adds.
func (n noncentral) tail(x float64, upper bool) (total float64) {
	half, logHalf := x/2, math.Log(x/2)
	step := func(t gammaTerm) float64 { return math.Exp(t.shape*logHalf - half - t.logFactorial) }
	if upper {
		gamma := mathext.GammaIncRegComp(n.terms[0].shape, half)
		for _, t := range n.terms {
			total, gamma = total+t.weight*gamma, gamma+step(t)
		}
		return total
	}
	gamma := mathext.GammaIncReg(n.terms[len(n.terms)-1].shape+1, half)
	for _, t := range slices.Backward(n.terms) {
		gamma += step(t)
		total += t.weight * gamma
	}
	return total
}
