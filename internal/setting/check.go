package setting

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"regcap/internal/fault"
)

// Checker gathers the faults of a model file's keys. A nil or a blank is a key
// that was left out, and passes. The zero value is ready to use.
type Checker struct{ fault.List }

// Refuse blames a key.
func (c *Checker) Refuse(key, cause, remedy string) { c.Add(fault.AtKey(key, cause, remedy)) }

// Require blames a key unless the condition holds.
func (c *Checker) Require(holds bool, key, cause, remedy string) {
	if !holds {
		c.Refuse(key, cause, remedy)
	}
}

// Under takes over the faults of another check, and blames key for those that
// have no place yet.
func (c *Checker) Under(key string, err error) {
	if other := c.Absorb(fault.Under(key, err)); other != nil {
		c.Refuse(key, other.Error(), "")
	}
}

// Between allows both ends and refuses a NaN. The remedy may be blank.
func (c *Checker) Between(key string, x *float64, lowest, highest float64, remedy string) {
	switch {
	case x == nil || lowest <= *x && *x <= highest:
	case math.IsInf(highest, 1):
		c.outOfRange(key, fmt.Sprint(*x), fmt.Sprintf("be %g or more", lowest), remedy)
	default:
		c.outOfRange(key, fmt.Sprint(*x), fmt.Sprintf("lie between %g and %g", lowest, highest), remedy)
	}
}

// WholeBetween is Between for a whole number.
func (c *Checker) WholeBetween(key string, n *int, lowest, highest int, remedy string) {
	if n != nil && (*n < lowest || *n > highest) {
		c.outOfRange(key, fmt.Sprint(*n), fmt.Sprintf("lie between %d and %d", lowest, highest), remedy)
	}
}

func (c *Checker) outOfRange(key, value, allowed, remedy string) {
	c.Add(fault.Fault{Key: key, Value: value, Cause: "this is out of range: it must " + allowed, Remedy: cmp.Or(remedy, "give such a number")})
}

// OneOf refuses a value that is not among the known ones.
func (c *Checker) OneOf(key, value string, known ...string) {
	if value != "" && !slices.Contains(known, value) {
		c.Add(fault.Fault{Key: key, Value: value, Cause: "this is not a choice here", Remedy: fault.Suggest(value, known)})
	}
}

var plainName = regexp.MustCompile(`^[\pL\pN_-]+$`)

// Name refuses a table's name that could not be one part of a figure's id.
func (c *Checker) Name(key, name string) {
	c.Require(plainName.MatchString(name), key, "a name may hold only letters, digits, _ and -", "rename it, since it becomes part of figures' ids")
}
