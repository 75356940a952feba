// Package copula joins margins: it reads, draws from, fits and ranks copulas,
// and measures the dependence in a sample.
package copula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"regcap/internal/dist"
	"regcap/internal/fault"
)

// Family is a copula's name in the notation.
type Family string

// The families. Auto stands for the best of those that have a parameter.
const (
	Auto            Family = "auto"
	Independent     Family = "independent"
	Comonotone      Family = "comonotone"
	Countermonotone Family = "countermonotone"
	Gaussian        Family = "gaussian"
	T               Family = "t"
	Clayton         Family = "clayton"
	Gumbel          Family = "gumbel"
	Frank           Family = "frank"
	AMH             Family = "amh"
)

// parametric lists the families that can be fitted.
var parametric = []Family{Gaussian, T, Clayton, Gumbel, Frank, AMH}

func (f Family) elliptical() bool { return f == Gaussian || f == T }

func (f Family) parameters() []string {
	switch f {
	case Gaussian:
		return []string{"rho"}
	case T:
		return []string{"rho", "df"}
	case Clayton, Gumbel, Frank, AMH:
		return []string{"theta"}
	}
	return nil
}

// Fittable reports whether the family has a parameter.
func (f Family) Fittable() bool { return f.parameters() != nil }

// HasUpperTail reports whether the family can make extreme losses coincide.
func (f Family) HasUpperTail() bool { return f == T || f == Gumbel || f == Comonotone }

// Spec is a copula as it is written, such as t(rho=0.3, df=4). Parameters that
// are left out are to be fitted. The zero value means that none was given.
type Spec struct {
	Family         Family
	Rho, DF, Theta *float64
	// Matrix stands in for Rho, written as rho=[[1, 0.3], [0.3, 1]].
	Matrix Matrix
}

const (
	leastDF, mostDF = 0.5, 1e6
	mostTheta       = 200
)

// Parse reads the notation.
func Parse(text string) (Spec, error) {
	written, err := dist.Parse(text)
	if err != nil {
		return Spec{}, err
	}
	spec := Spec{Family: Family(written.Name)}
	var known []string
	for _, family := range append([]Family{Auto, Independent, Comonotone, Countermonotone}, parametric...) {
		known = append(known, string(family))
	}
	if !slices.Contains(known, written.Name) {
		return Spec{}, fault.Fault{Value: text, Cause: "there is no copula called " + written.Name, Remedy: fault.Suggest(written.Name, known)}
	}
	if err := written.Only(spec.Family.parameters()...); err != nil {
		return Spec{}, err
	}
	for _, arg := range written.Args {
		switch {
		case arg.Name == "rho" && arg.Matrix != nil:
			spec.Matrix = arg.Matrix
		case !arg.IsNumber():
			return Spec{}, arg.Fault(arg.Name+" is not a number", "write it as 0.3")
		case arg.Name == "rho":
			spec.Rho = &arg.Number
		case arg.Name == "df":
			spec.DF = &arg.Number
		default:
			spec.Theta = &arg.Number
		}
	}
	if err := spec.checkRanges(); err != nil {
		return Spec{}, fault.Amend(err, func(f *fault.Fault) { f.Value = text })
	}
	return spec, nil
}

func (s Spec) checkRanges() error {
	within := func(name string, x *float64, least, most float64) error {
		if x == nil || least <= *x && *x <= most {
			return nil
		}
		return fault.New(fmt.Sprintf("%s is %g, which is out of range", name, *x),
			fmt.Sprintf("give the %s copula a %s between %s and %s", s.Family, name, number(least), number(most)))
	}
	switch {
	case s.Matrix != nil:
		if err := s.Matrix.Check(); err != nil {
			return err
		}
	case s.Family == Clayton || s.Family == AMH || s.Family == Gumbel || s.Family == Frank:
		least, most := s.Family.thetaRange()
		return within("theta", s.Theta, least, most)
	}
	if err := within("rho", s.Rho, -1, 1); err != nil {
		return err
	}
	return within("df", s.DF, leastDF, mostDF)
}

func (f Family) thetaRange() (least, most float64) {
	switch f {
	case Clayton:
		return -1, mostTheta
	case Gumbel:
		return 1, mostTheta
	case AMH:
		return -1, 1
	}
	return -mostTheta, mostTheta
}

// UnmarshalText reads the notation.
func (s *Spec) UnmarshalText(text []byte) (err error) {
	*s, err = Parse(string(text))
	return err
}

// MarshalText writes the notation.
func (s Spec) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// IsZero reports whether no copula was given.
func (s Spec) IsZero() bool { return s.Family == "" }

// Complete reports whether nothing is left to fit.
func (s Spec) Complete() bool {
	switch s.Family {
	case "", Auto:
		return false
	case Gaussian, T:
		return (s.Rho != nil || s.Matrix != nil) && (s.Family == Gaussian || s.DF != nil)
	}
	return s.Theta != nil || s.Family.parameters() == nil
}

func (s Spec) String() string {
	var given []string
	if s.Matrix != nil {
		given = append(given, "rho="+s.Matrix.String())
	}
	for _, p := range []struct {
		name  string
		value *float64
	}{{"rho", s.Rho}, {"df", s.DF}, {"theta", s.Theta}} {
		if p.value != nil {
			given = append(given, p.name+"="+number(*p.value))
		}
	}
	if given == nil && !s.Complete() {
		return string(s.Family)
	}
	return string(s.Family) + "(" + strings.Join(given, ", ") + ")"
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// CheckMargins refuses a copula that cannot join so many margins.
func (s Spec) CheckMargins(n int) error {
	wrong := func(cause, remedy string) error {
		return fault.Fault{Value: s.String(), Cause: cause, Remedy: remedy}
	}
	switch {
	case s.Matrix != nil && len(s.Matrix) != n:
		return wrong(fmt.Sprintf("the matrix has %d rows, but there are %d risks to join", len(s.Matrix), n), "give one row and one column to each")
	case n <= 2:
		return nil
	case s.Family == Countermonotone:
		return wrong(fmt.Sprintf("only two risks can be countermonotone, and there are %d", n), "choose another copula")
	case s.Theta != nil && *s.Theta < 0:
		return wrong(fmt.Sprintf("a negative theta joins only two risks, and there are %d", n), "give a positive theta, or use a gaussian or t copula")
	case s.Rho != nil && *s.Rho < -1/float64(n-1):
		return wrong(fmt.Sprintf("%d risks cannot all have this rho: the matrix is not positive semi-definite", n),
			fmt.Sprintf("give a rho between %.4g and 1", -1/float64(n-1)))
	}
	return nil
}
