package joint

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// channel has 28,600 losses a year: a daily negbin(size=0.26241) over 365 days.
var channel = unit("channel", "negbin(size=95.77965, p=0.0033304)", "lognormal(mu=5.6044, sigma=1.4553)")

const erodingCover = "units = ['channel']\nform = 'eroding'\ndeductible = 947\naggregate_limit = 2449000"

func BenchmarkErodingPolicyOverAMillionYears(b *testing.B) {
	for b.Loop() {
		computed(b, "paths = 1000000\n"+policy("crime", erodingCover), yearly(), channel)
	}
}

// matrix is 56 made-up units with 50,000 losses a year between them.
func matrix() (units []Unit) {
	for i := range 56 {
		mean := 5400 * math.Pow(0.892, float64(i))
		units = append(units, unit(fmt.Sprintf("u%02d", i), fmt.Sprintf("negbin(size=20, mean=%g)", mean), fmt.Sprintf("lognormal(mu=8, sigma=%g)", 1.4+float64(i%7)/7)))
	}
	return units
}

func BenchmarkTCopulaOver56UnitsAndAMillionYears(b *testing.B) {
	for b.Loop() {
		computed(b, "aggregation = 'copula'\ncopula = 't(rho=0.3, df=4)'\npaths = 1000000", yearly(), matrix()...)
	}
}

func BenchmarkSealedRunOf56UnitsWithTwoPolicies(b *testing.B) {
	units := withMonths("t(rho=0.3, df=4)", 60, matrix())
	var names []string
	for _, u := range units {
		names = append(names, "'"+u.Name+"'")
	}
	text := "aggregation = 'copula'\ncopula = 't'\n" +
		policy("blanket", "units = ["+strings.Join(names, ", ")+"]\ndeductible = 1e6\nlimit = 2e7\naggregate_limit = 1e8") +
		policy("crime", "units = ["+strings.Join(names[:8], ", ")+"]\nform = 'eroding'\ndeductible = 1e5\naggregate_limit = 2e7\ndefault_probability = 0.001")
	settings := yearly()
	settings.Detail = Thorough
	for b.Loop() {
		computed(b, text, settings, units...)
	}
}
