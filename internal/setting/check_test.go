package setting

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestWhatIsLeftOutOrAllowedPasses(t *testing.T) {
	var c Checker
	c.Between("level", nil, 0, 1, "")
	c.Between("level", new(0.0), 0, 1, "")
	c.Between("level", new(1.0), 0, 1, "")
	c.WholeBetween("paths", nil, 1, 9, "")
	c.WholeBetween("paths", new(9), 1, 9, "")
	c.OneOf("form", "", "layer")
	c.OneOf("form", "layer", "layer")
	c.Name("units", "fraude_não-1")
	c.Under("copula", nil)
	if err := c.Err(); err != nil {
		t.Error(err)
	}
}

func TestFaultsNameKeyValueAndRemedy(t *testing.T) {
	for want, check := range map[string]func(*Checker){
		`k, value "2": this is out of range: it must lie between 0 and 1; write a fraction`: func(c *Checker) { c.Between("k", new(2.0), 0, 1, "write a fraction") },
		`k, value "NaN": this is out of range: it must be 0 or more; give`:                  func(c *Checker) { c.Between("k", new(math.NaN()), 0, math.Inf(1), "") },
		`k, value "0": this is out of range: it must lie between 1 and 5000000`:             func(c *Checker) { c.WholeBetween("k", new(0), 1, 5_000_000, "") },
		`k, value "layr": this is not a choice here; did you mean layer?`:                   func(c *Checker) { c.OneOf("k", "layr", "layer") },
		"k: a name may hold only": func(c *Checker) { c.Name("k", "a.b") },
		"k: no such law":          func(c *Checker) { c.Under("k", errors.New("no such law")) },
	} {
		var c Checker
		check(&c)
		if err := c.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
