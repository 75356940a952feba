// Package reserve estimates outstanding claims from a triangle of payments:
// the chain ladder, the over-dispersed Poisson GLM, Mack's and the one-year
// errors, and the bootstrap, inflated and discounted.
package reserve

import (
	"fmt"

	"regcap/internal/curve"
	"regcap/internal/fault"
)

// The number of bootstrap replications.
const (
	DefaultReplications = 100_000
	fewestReplications  = 1_000
	mostReplications    = 5_000_000
)

const largestTailFactor = 10

// Settings say how a triangle is read and projected.
type Settings struct {
	// Per is "year" or "quarter", for origins whose labels do not show which.
	Per string `toml:"per"`
	// FirstOrigin leaves the origins before it out.
	FirstOrigin     Label    `toml:"first_origin"`
	TailFactor      *float64 `toml:"tail_factor"`
	ExtrapolateTail bool     `toml:"extrapolate_tail"`
	// Inflation is the yearly rise in future payments.
	Inflation    float64 `toml:"inflation"`
	Replications *int    `toml:"replications"`
}

// Label is an origin as it is written, which in a model file may be a number or a date.
type Label string

// UnmarshalText keeps the text.
func (l *Label) UnmarshalText(text []byte) error {
	*l = Label(text)
	return nil
}

// Check lists the settings' faults. key turns a setting's name into what the
// user typed: a dotted key or a flag.
func (s Settings) Check(key func(name string) string) error {
	var faults fault.List
	if s.Per != "" && s.Per != "year" && s.Per != "quarter" {
		faults.Add(fault.Fault{Key: key("per"), Value: s.Per, Cause: "a triangle is yearly or quarterly", Remedy: "write year or quarter"})
	}
	if f := s.TailFactor; f != nil && !(*f > 0 && *f <= largestTailFactor) {
		faults.Add(fault.AtKey(key("tail_factor"), fmt.Sprintf("a tail factor lies above 0 and within %d", largestTailFactor), "write 5% more as 1.05"))
	}
	if s.TailFactor != nil && s.ExtrapolateTail {
		faults.Add(fault.AtKey(key("extrapolate_tail"), "the tail factor is given already", "give it or extrapolate it, not both"))
	}
	if !curve.IsRate(s.Inflation) {
		faults.Add(fault.AtKey(key("inflation"), "a rate is a fraction between -0.2 and 1", "write 3% as 0.03"))
	}
	if n := s.replications(); n < fewestReplications || n > mostReplications {
		faults.Add(fault.AtKey(key("replications"), fmt.Sprintf("the bootstrap takes %d to %d replications", fewestReplications, mostReplications), "choose a number in that range"))
	}
	return faults.Err()
}

func (s Settings) replications() int {
	if s.Replications == nil {
		return DefaultReplications
	}
	return *s.Replications
}
