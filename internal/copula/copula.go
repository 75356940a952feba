package copula

import (
	"math"
	"sync"

	"regcap/internal/fault"
)

// Copula is a complete Spec for a number of margins. It never changes, so
// workers share it.
type Copula struct {
	spec    Spec
	margins int
	table   func() *cdfTable
}

// New checks that the spec is complete and can join so many margins.
func New(spec Spec, margins int) (*Copula, error) {
	if !spec.Complete() {
		return nil, fault.Fault{Value: spec.String(), Cause: "this copula lacks a parameter", Remedy: "give them all, as in t(rho=0.3, df=4)"}
	}
	if err := spec.checkRanges(); err != nil {
		return nil, err
	}
	if err := spec.CheckMargins(margins); err != nil {
		return nil, err
	}
	return build(spec, margins), nil
}

// Fixed is a copula with no parameter: Independent or Comonotone.
func Fixed(family Family, margins int) *Copula { return build(Spec{Family: family}, margins) }

func build(spec Spec, margins int) *Copula {
	c := &Copula{spec: spec, margins: margins}
	c.table = sync.OnceValue(func() *cdfTable { return newCDFTable(c.law()) })
	return c
}

// Spec is the copula with its parameters.
func (c *Copula) Spec() Spec { return c.spec }

// Family is the copula's family.
func (c *Copula) Family() Family { return c.spec.Family }

func (c *Copula) String() string { return c.spec.String() }

func (c *Copula) law() student {
	if c.spec.Family == T {
		return student(*c.spec.DF)
	}
	return student(math.Inf(1))
}

// Pair is the copula of two different margins.
func (c *Copula) Pair(i, j int) Pair {
	p := Pair{family: c.spec.Family, law: c.law()}
	switch {
	case c.spec.Matrix != nil:
		p.parameter = c.spec.Matrix[i][j]
	case c.spec.Rho != nil:
		p.parameter = *c.spec.Rho
	case c.spec.Theta != nil:
		p.parameter = *c.spec.Theta
	}
	return p
}

// parameterDigits are kept of an estimate, so that the model runs as printed.
const parameterDigits = 8
