package solvency

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/random"
)

// premium writes a line whose claims are exactly a gamma law of that shape.
func premium(line string, shape int, more string) string {
	return fmt.Sprintf("[lines.%s.premium]\nfrequency = 'fixed(n=%d)'\nseverity = 'exponential(mean=100)'\nprovision = 0.0\n%s\n", line, shape, more)
}

// gammaExcess is E[max(S - x, 0)] for a gamma law of scale 100.
func gammaExcess(shape, x float64) float64 {
	return 100*shape*distuv.Gamma{Alpha: shape + 1, Beta: 0.01}.Survival(x) - x*distuv.Gamma{Alpha: shape, Beta: 0.01}.Survival(x)
}

func gammaTCE(shape float64) float64 {
	x := distuv.Gamma{Alpha: shape, Beta: 0.01}.Quantile(0.99)
	return x + gammaExcess(shape, x)/0.01
}

// Independent gammas add up to a gamma, of which each holds its shape's share.
func TestIndependentLines(t *testing.T) {
	r := compute(t, premium("a", 2, "")+premium("b", 6, ""))
	r.near("total.mean", 800, 1e-6)
	r.near("total.sd", 100*math.Sqrt(8), 1e-6)
	r.covers("total.var@0.995", distuv.Gamma{Alpha: 8, Beta: 0.01}.Quantile(0.995))
	r.covers("capital", gammaTCE(8))
	r.covers("contribution.premium.a", gammaTCE(8)/4)
	r.near("contribution.premium.b", r.get("capital")-r.get("contribution.premium.a"), 1e-4)
	r.covers("comonotone", gammaTCE(2)+gammaTCE(6))
	r.covers("diversification", gammaTCE(2)+gammaTCE(6)-gammaTCE(8))
	r.covers("capital_before_expected", gammaTCE(8)-800)
	r.finds("independent-lines", "capital-shortfall")
}

func TestCopulasOfTheMargins(t *testing.T) {
	lines := premium("a", 1, "") + premium("b", 1, "")
	r := compute(t, "copula = 'comonotone()'\n"+lines+"[stresses.apart]\ncopula = 'independent()'")
	r.near("capital", 2*gammaTCE(1), 1)
	r.near("total.sd", 200, 0.1)
	r.covers("stress.apart.capital", gammaTCE(2))
	// Countermonotone exponentials have a correlation of 1 - pi^2/6.
	compute(t, "copula = 'gaussian(rho=0.5)'\n[correlations]\na_premium = { b_premium = -1.0 }\n"+lines).near("total.sd", 100*math.Sqrt(4-math.Pi*math.Pi/3), 0.1)
	shifted := compute(t, "measure = 'var'\nlevel = 0.9\n"+lines+"[stresses.up]\ncorrelation_shift = 0.4")
	shifted.covers("capital", distuv.Gamma{Alpha: 2, Beta: 0.01}.Quantile(0.9))
	compute(t, "measure = 'var'\nlevel = 0.9\ncopula = 'gaussian(rho=0.4)'\n"+lines).near("capital", shifted.get("stress.up.capital"), 1e-6)
}

// Plain sampling would miss much of a Pareto tail of index 1.3.
func TestAHeavyTailCountsInFull(t *testing.T) {
	heavy := "[lines.a.premium]\nfrequency = 'fixed(n=1)'\nseverity = 'pareto(alpha=%g, min=100)'\nprovision = 0.0\n"
	tiny := data(dataset.Equities, "name,value,beta\nall,0.001,1")
	r := compute(t, fixedIndex+fmt.Sprintf(heavy, 1.3), tiny)
	want := 100 * math.Pow(100, 1/1.3) * 1.3 / 0.3
	r.near("capital", want, 0.005*want)
	r.covers("capital", want)
	r.finds("infinite-variance")

	r = compute(t, fixedIndex+fmt.Sprintf(heavy, 0.9), tiny)
	r.covers("total.var@0.99", 100*math.Pow(100, 1/0.9))
	if r.finds("no-capital", "infinite-mean"); !r.Value(idCapital).IsNull() || !r.Value(idRatio).IsNull() {
		t.Error("an infinite mean has no TCE")
	}
	compute(t, fixedIndex+fmt.Sprintf(heavy, 0.9)+"stop_loss = { deductible = 1000.0 }", tiny).near("capital", 1000, 0.01)
}

func TestReinsuranceInItsOrder(t *testing.T) {
	// Half of a gamma's excess over 1,400 is ceded, up to 1,800.
	r := compute(t, premium("a", 8, "quota_share = 0.5\nstop_loss = { deductible = 700.0, limit = 200.0 }"))
	r.near("premium.a.mean", (800-gammaExcess(8, 1400)+gammaExcess(8, 1800))/2, 0.02)
	r.near("premium.a.var@0.99", 700, 1e-6)
	r.near("premium.a.tce@0.99", 700+gammaExcess(8, 1800)/2/0.01, 0.05)
	r.covers("premium.a.gross_claims.tce@0.99", gammaTCE(8))
	law, squares := distuv.Gamma{Alpha: 8, Beta: 0.01}, 0.0
	for x := 0.5; x < 6000; x++ {
		net := x/2 - min(max(x/2-700, 0), 200) - r.get("premium.a.mean")
		squares += law.Prob(x) * net * net
	}
	r.near("premium.a.sd", math.Sqrt(squares), 0.05)

	// Inflation raises the claim, and the deductible stays.
	r = compute(t, premium("a", 1, "excess_of_loss = { deductible = 500.0 }\nquota_share = 0.25")+"[stresses.dear]\nclaims_inflation = 0.05")
	capped := func(mean float64) float64 {
		return 0.75 * (mean*math.Log(100) + mean*(0.01-math.Exp(-500/mean))/0.01)
	}
	r.near("premium.a.mean", 75*-math.Expm1(-5), 1e-6)
	r.near("capital", capped(100), 0.1)
	r.near("stress.dear.capital", capped(105), 0.1)
	compute(t, premium("a", 3, "quota_share = 1.0")).near("premium.a.tce@0.99", 0, 0)
}

func TestFittedClaimsAreScaledToTheExposure(t *testing.T) {
	var sizes strings.Builder
	sizes.WriteString("date,amount\n")
	stream := random.NewKey(1, "sizes").Path(0)
	for range 400 {
		fmt.Fprintf(&sizes, "2025-01-15,%g\n", math.Exp(5+0.5*stream.Normal()))
	}
	r := compute(t, "[lines.a.premium]\ncounts = 'n'\nexposure = 500.0\nseverity = 'lognormal'\nclaims = 'x'\nprovision = 0.0",
		csv("n", dataset.ClaimCounts, "claims,policies\n0,9000\n1,850\n2,125\n3,25"), csv("x", dataset.ClaimSizes, sizes.String()),
		data(dataset.PriceIndex, "date,value\n2024-12-31,100\n2025-12-31,200"))
	r.near("premium.a.expected_claims", 500*0.1175, 1e-4)
	r.near("premium.a.severity.lognormal.mu", 5+math.Ln2, 0.06)
	r.near("premium.a.mean", 58.75*2*math.Exp(5.125), 1200)
	if best := r.Value("solvency.premium.a.frequency.best").Raw; best != "negbin" {
		t.Errorf("the counts are over-dispersed, but the law is %s", best)
	}
}

var smallTriangle = csv("paid", dataset.Triangle, "origin,development,cumulative\n2024,1,100\n2024,2,150\n2025,1,2000")

func TestReserveWithAFixedSpreadAndTheStandardFormula(t *testing.T) {
	line := "[lines.%s]\nsegment = '%s'\nearned_premium = 500.0\n[lines.%[1]s.reserve]\ntriangle = 'paid'\nprovision = 900.0\ncv = 0.2\n"
	model := fmt.Sprintf(line, "a", "motor_liability") + fmt.Sprintf(line, "b", "motor_liability") + fmt.Sprintf(line, "c", "fire_property")
	r := compute(t, "copula = 'comonotone()'\n"+model+"[stresses.s]\nclaims_inflation = 0.1\nrate_shift = -0.05", smallTriangle, data(dataset.ZeroCurve, "years,rate\n1,0.25"))
	sigma := math.Sqrt(math.Log(1.04))
	tce := normal.CDF(sigma-normal.Quantile(0.99)) / 0.01
	r.near("reserve.a.tce@0.99", 800*tce-900, 1e-5)
	r.near("capital", 3*(800*tce-900), 0.5)
	r.near("stress.s.capital", 3*(1100/1.2*tce-900), 0.5)
	r.near("unwind", 600, 1e-6)
	motor, fire := math.Sqrt(80*80+80*144+144*144), math.Sqrt(32*32+32*80+80*80)
	r.near("standard_formula", 3*math.Sqrt(motor*motor+fire*fire+2*0.25*motor*fire), 1e-5)
}

func TestAnUndiscountedReserveIgnoresARateShift(t *testing.T) {
	r := compute(t, "[lines.a.reserve]\ntriangle = 'paid'\nprovision = 900.0\ncv = 0.0\n[stresses.up]\nrate_shift = 0.05", smallTriangle)
	r.near("stress.up.capital", 100, 1e-6)
	r.finds("idle-stress")
}

func TestAdjustmentsCountInTheRatioAndInEveryStress(t *testing.T) {
	entry := "[adjustments.%s]\namount = %d\nreason = 'floods'\nauthor = 'the board'\nexpires = %s\n"
	model := premium("a", 2, "") + "[stresses.dear]\nclaims_inflation = 0.1\n" + fmt.Sprintf(entry, "old", 9000, "2025-11-30")
	r := compute(t, model+fmt.Sprintf(entry, "flood", 500, "2025-12-31"))
	r.covers("total.tce@0.99", gammaTCE(2))
	r.covers("capital", gammaTCE(2)+500)
	r.covers("ratio", 1000/(gammaTCE(2)+500))
	r.covers("surplus", 500-gammaTCE(2))
	r.covers("stress.dear.capital", 1.1*gammaTCE(2)+500)
	r.covers("stress.dear.ratio", 1000/(1.1*gammaTCE(2)+500))
	r.finds("management-adjustment", "adjustment-expired", "capital-shortfall")
	if _, err := attempt(t, model+fmt.Sprintf(entry, "relief", -5000, "2025-12-31")); err == nil || !strings.Contains(err.Error(), "below zero") {
		t.Errorf("a capital below zero gives %v", err)
	}
}

func TestSegmentCorrelationsAreSymmetric(t *testing.T) {
	for i, a := range segments {
		for j, b := range segments {
			if a.correlations[j] != b.correlations[i] || (i == j) != (a.correlations[j] == 1) {
				t.Errorf("%s and %s", a.name, b.name)
			}
		}
	}
}

// The inputs are those of Garcia (2004), a Portuguese motor insurer, with the
// years moved on to end in 2025. The figures were recomputed independently.
const motorModel = `own_funds = 4378078
[equity]
risk_free = 0.026655
mu = 0.035853
sigma = 0.184563
[rates]
r0 = 0.027346
speed = 3.0411
b = 0.1068
sigma = 0.0947
a = 2.921
[lines.motor.reserve]
triangle = "paid"
inflation = 0.03
provision = 19155825
[lines.motor.premium]
frequency = "negbin(size=58211.45, p=0.924505)"
severity = "splice(body=lognormal(mu=6.702462, sigma=1.345522), tail=lomax(alpha=2.051458, scale=2357.18), at=30000)"
provision = 9618550`

func motorData() []*dataset.Set {
	spreads := "sector,rating,spread\n"
	for sector, row := range map[string]string{
		"government": "0 0.0001 0.0002 0.0003 0.0004 0.0005 0.0006", "banks": "0.0026 0.0033 0.0075 0.011 0.0198 0.0372 0.0619",
		"telecom": "0.0018 0.0022 0.0047 0.0114 0.0228 0.0471 0.0834",
	} {
		for i, spread := range strings.Fields(row) {
			spreads += sector + "," + strings.Fields("AAA AA A BBB BB B CCC")[i] + "," + spread + "\n"
		}
	}
	return []*dataset.Set{
		data(dataset.Equities, "name,value,beta\nportfolio,519645,0.80666"), data(dataset.Spreads, spreads),
		data(dataset.Bonds, "name,sector,rating,duration,value,recovery_mean,recovery_sd\ngovernment,government,AAA,2.7058,7504445,0.5,0.1\n"+
			"banks,banks,AA,5.0838,2442656,0.4,0.2\ntelecom,telecom,A,2.0531,551172,0.3,0.25"),
		data(dataset.Transitions, "from,AAA,AA,A,BBB,BB,B,CCC,D\nAAA,0.919392,0.074608,0.0048,0.0008,0.0004,0,0,0\n"+
			"AA,0.006399,0.918008,0.067493,0.006,0.0006,0.0012,0.0003,0\nA,0.0007,0.0227,0.9169,0.0511,0.0056,0.0025,0.0001,0.0004"),
		data(dataset.IssuerCorrelations, "issuer,government,banks,telecom\ngovernment,1,-0.437,-0.215\nbanks,-0.437,1,0.395\ntelecom,-0.215,0.395,1"),
		data(dataset.ZeroCurve, "years,rate\n1,0.026655\n2,0.027319\n3,0.030241\n4,0.032983"),
		data(dataset.PriceIndex, "date,value\n2022-12-31,100\n2023-12-31,102.3\n2024-12-31,105.369\n2025-12-31,108.53"),
		csv("paid", dataset.Triangle, "origin,development,incremental\n2022,0,8055436\n2022,1,4150982\n2022,2,765254\n2022,3,508422\n2022,tail,859873\n"+
			"2023,0,9407745\n2023,1,4568407\n2023,2,1179941\n2024,0,11618213\n2024,1,4473266\n2025,0,15533663"),
	}
}

func TestAMotorInsurer(t *testing.T) {
	r := compute(t, motorModel, motorData()...)
	for id, want := range map[string]float64{
		"equity.tce@0.99": 154_899, "bonds.mean": -369_464, "bonds.tce@0.99": -217_669, "market.tce@0.99": -153_729,
		"reserve.motor.sd": 2_133_376, "total.mean": -3_191_567, "total.var@0.99": 2_083_421, "total.tce@0.99": 3_084_729,
	} {
		r.covers(id, want)
	}
	r.near("premium.motor.tce@0.99", 2_697_379, 1000)
	r.near("total.tce@0.99", r.get("contribution.equity")+r.get("contribution.bonds")+r.get("contribution.reserve.motor")+r.get("contribution.premium.motor"), 0.05)
	if want := []string{"solvency.capital", "solvency.own_funds", "solvency.ratio", "solvency.total.var@0.995"}; !reflect.DeepEqual(r.Headline, want) {
		t.Errorf("the headline is %v", r.Headline)
	}
}

func TestResultsIgnoreTheNumberOfWorkers(t *testing.T) {
	run := func(workers int) checked {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(workers))
		return compute(t, "paths = 10007\ncopula = 't(rho=0.3, df=4)'\n"+motorModel, motorData()...)
	}
	if !reflect.DeepEqual(run(1).Results, run(5).Results) {
		t.Error("the results differ")
	}
}

func TestBadModelsAndDataAreRefused(t *testing.T) {
	bond := func(cells string) *dataset.Set { return data(dataset.Bonds, bondColumns+cells) }
	plain, matrix := bond("b,,s,A,1,0.4,0.1,3,,,,,,"), data(dataset.Transitions, "from,A,B,D\nA,0.9,0.09,0.01")
	rising := "date,rate\n"
	for i := range 24 {
		rising += fmt.Sprintf("%s,%g\n", (period - calendar.Month(23-i)).Last(), 0.01*math.Pow(1.05, float64(i)))
	}
	type sets = []*dataset.Set
	for want, c := range map[string]struct {
		model string
		sets  sets
	}{
		"no risk to measure":                  {"", nil},
		"solvency.level":                      {"level = 99.0", nil},
		"solvency.paths":                      {"paths = 1000000000", nil},
		"no history to fit":                   {"copula = 'gaussian'", nil},
		"did you mean motor_liability":        {"[lines.a]\nsegment = 'motor_liabilty'", nil},
		"would go unused":                     {premium("a", 1, "exposure = 5.0"), nil},
		"nothing is called c_premium":         {"copula = 'gaussian(rho=0.1)'\n[correlations]\na_premium = { c_premium = 0.5 }\n" + premium("a", 1, "") + premium("b", 1, ""), nil},
		"solvency.lines.a.reserve.cv":         {"[lines.a.reserve]\ntriangle = 'paid'\nprovision = 1.0", sets{smallTriangle}},
		"neither named nor fixed":             {"", sets{oneShare}},
		"no index to regress":                 {fixedIndex, sets{data(dataset.Equities, "name,value\nx,1")}},
		"a window changes nothing":            {fixedIndex + "[stresses.s]\nfrom = 2020-01-01", sets{oneShare}},
		"no mean reversion":                   {"[rates]\na = 1.0", sets{plain, data(dataset.ShortRate, rising)}},
		"no zero curve to fit":                {"[rates]\nr0 = 0.03\nspeed = 1.0\nb = 0.03\nsigma = 0.1", sets{plain}},
		"set scale = 0.01":                    {stillRates, sets{plain, data(dataset.ZeroCurve, "years,rate\n1,2.5")}},
		"no Beta law":                         {stillRates, sets{bond("b,,s,A,1,0.4,0.5,3,,,,,,")}},
		"has matured":                         {stillRates, sets{bond("b,,s,A,1,0.4,0,,1,0.02,1,2025-12-31,,")}},
		"a date or a number of years":         {stillRates, sets{bond("b,,s,A,1,0.4,0,,1,0.02,1,2031,,")}},
		"neither a duration nor a maturity":   {stillRates, sets{bond("b,,s,A,1,0.4,0,,,,,,,")}},
		"the row sums to 0.99":                {stillRates, sets{plain, noSpreads, data(dataset.Transitions, "from,A,D\nA,0.98,0.01")}},
		"no row for this rating":              {stillRates, sets{bond("b,,s,B,1,0.4,0,3,,,,,,"), noSpreads, matrix}},
		"no spread for B":                     {stillRates, sets{plain, matrix, data(dataset.Spreads, "sector,rating,spread\ns,A,0")}},
		"there is no correlation for b and c": {stillRates, sets{bond("b,,s,A,1,0,0,3,,,,,,\nc,,s,A,1,0,0,3,,,,,,"), matrix, noSpreads, data(dataset.IssuerCorrelations, "issuer,b\nb,1")}},
		"there are no prices of CHF":          {"", sets{data(dataset.Currencies, "name,value\nCHF,1")}},
		"no market factor is called interest": {fixedIndex + "[market.correlations]\nequity = { interest = 0.1 }", sets{oneShare}},
	} {
		if _, err := attempt(t, c.model, c.sets...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
