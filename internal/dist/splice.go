package dist

import (
	"fmt"
	"math"

	"regcap/internal/fault"
)

// Splice is Body given X <= At, and with probability Weight, Tail given X > At.
// Its fields are for reading.
type Splice struct {
	*Mix
	Body, Tail Severity
	At, Weight float64
}

// NewSplice joins two laws. The notation's default weight is body.Survival(at).
// It is a fault if a part has weight but no probability on its side.
func NewSplice(body, tail Severity, at, weight float64) (*Splice, error) {
	lower, upper := restrict(body, 0, -1, at), restrict(tail, at, at, inf)
	switch {
	case lower == nil && weight < 1:
		return nil, fault.New(fmt.Sprintf("the body %s has no probability up to %s", body, number(at)), "raise at")
	case upper == nil && weight > 0:
		return nil, fault.New(fmt.Sprintf("the tail %s has no probability above %s", tail, number(at)), "lower at")
	}
	return &Splice{NewMix(Part{1 - weight, lower}, Part{weight, upper}), body, tail, at, weight}, nil
}

func (d *Splice) Quantile(p float64) float64        { return d.atLogSurvival(math.Log1p(-p)) }
func (d *Splice) InverseSurvival(s float64) float64 { return d.atLogSurvival(math.Log(s)) }

func (d *Splice) LogPDF(x float64) float64 {
	part := d.parts[0]
	if x > d.At {
		part = d.parts[len(d.parts)-1]
	}
	return math.Log(part.Weight) + part.Law.LogPDF(x)
}

func (d *Splice) String() string {
	return fmt.Sprintf("splice(body=%s, tail=%s, at=%s, weight=%s)", d.Body, d.Tail, number(d.At), number(d.Weight))
}

func (d *Splice) atLogSurvival(logS float64) float64 {
	if len(d.parts) == 1 {
		return atLogSurvival(d.parts[0].Law, logS)
	}
	if inTail := logS - math.Log(d.Weight); inTail < -tie {
		return atLogSurvival(d.parts[1].Law, inTail)
	}
	return d.parts[0].Law.Quantile(min(-math.Expm1(logS)/(1-d.Weight), 1))
}
