package solvency

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/random"
)

const fixedIndex = "[equity]\nrisk_free = 0.02\nmu = 0.05\nsigma = 0.2\n"

var oneShare = data(dataset.Equities, "name,value,beta\nall,1000,0.8")

func TestEquityAgainstTheLognormal(t *testing.T) {
	r := compute(t, fixedIndex+"[stresses.crash]\nequity_fall = 0.3\n[stresses.wild]\nvolatility_factor = 1.5\n[stresses.idle]\nclaims_inflation = 0.1", oneShare)
	loss := func(index float64) float64 { return -1000 * (0.02 + 0.8*(index-0.02)) }
	r.covers("equity.mean", loss(math.Expm1(0.05)))
	r.covers("equity.var@0.995", loss(math.Expm1(0.05-0.02+0.2*normal.Quantile(0.005))))
	r.covers("capital", loss(returnBelow(0.05, 0.2)))
	r.covers("stress.wild.capital", loss(returnBelow(0.05, 0.3)))
	r.near("stress.crash.capital", 300+0.7*r.get("capital"), 1e-5)
	r.near("ratio", 1000/r.get("capital"), 1e-7)
	r.finds("idle-stress")
}

func TestCurrenciesAndTheirCorrelation(t *testing.T) {
	model := "[currencies.USD]\nmu = 0.0\nsigma = 0.1\n[currencies.GBP]\nmu = 0.0\nsigma = 0.1\n"
	positions := data(dataset.Currencies, "name,value\nUSD,1000\nGBP,-400")
	deviation := func(rho float64) float64 {
		return math.Sqrt((1000*1000+400*400)*math.Expm1(0.01) - 2*1000*400*math.Expm1(rho*0.01))
	}
	r := compute(t, model+"[stresses.apart]\ncorrelation_shift = 0.5", positions)
	r.covers("currency.sd", deviation(0))
	r.finds("independent-factors")
	if r.get("stress.apart.capital") <= r.get("capital") {
		t.Error("a correlation stress must not hedge a short position")
	}
	compute(t, model+"[market.correlations]\nUSD = { GBP = 0.6 }", positions).covers("currency.sd", deviation(0.6))
	compute(t, model+"[market.correlations]\nUSD = { GBP = 1.0 }", positions).covers("currency.tce@0.99", -600*returnBelow(0, 0.1))
}

// madeUpPrices has an index, a share with a beta of 1.3 and a residual
// volatility of 0.25, and a currency correlated -0.4 with the index. Volatility
// doubles in the last 300 days.
func madeUpPrices(days int) *dataset.Set {
	var text strings.Builder
	text.WriteString("date,IDX,ACME,USD\n")
	stream, step := random.NewKey(7, "prices").Path(0), math.Sqrt(1.0/260)
	var index, share, dollar float64
	for day := range days {
		z, volatility := stream.Normal(), 0.15
		if day >= days-300 {
			volatility = 0.3
		}
		move := 0.2/260 + volatility*step*z
		index, share = index+move, share+1.3*move+0.25*step*stream.Normal()
		dollar += 0.1 * step * (-0.4*z + math.Sqrt(0.84)*stream.Normal())
		fmt.Fprintf(&text, "%s,%g,%g,%g\n", period.Last()-calendar.Date(days-1-day), math.Exp(index), math.Exp(share), math.Exp(dollar))
	}
	return data(dataset.Prices, text.String())
}

func TestEstimatesRecoverKnownParameters(t *testing.T) {
	sets := []*dataset.Set{madeUpPrices(6000), data(dataset.Equities, "name,value\nACME,600\nACME,400"), data(dataset.Currencies, "name,value\nUSD,100")}
	model := "[equity]\nindex = 'IDX'\nrisk_free = 0.02\n"
	r := compute(t, model+"[stresses.crisis]\nfrom = 2025-04-01", sets...)
	r.near("equity.sigma", math.Sqrt(0.95*0.15*0.15+0.05*0.09), 0.005)
	r.near("equity.mu", 0.213, 0.08)
	r.near("equity.beta.ACME", 1.3, 0.05)
	r.near("equity.specific_sd", 250, 6)
	r.near("currency.USD.sigma", 0.1, 0.003)
	r.near("market.correlation.equity.USD", -0.39, 0.03)
	rho, rSquared := r.get("market.correlation.equity.USD"), r.get("equity.beta.ACME.r_squared")
	r.near("market.correlation.equity.USD.t", rho*math.Sqrt(5997/(1-rho*rho)), 1e-3)
	r.near("equity.beta.ACME.t", math.Sqrt(5997*rSquared/(1-rSquared)), 1e-3)
	mu, sigma := r.get("equity.mu"), r.get("equity.sigma")
	r.covers("equity.sd", math.Hypot(1000*r.get("equity.beta")*math.Exp(mu)*math.Sqrt(math.Expm1(sigma*sigma)), r.get("equity.specific_sd")))
	r.finds("high-drift", "changing-variance")
	if r.get("capital_at_risk_free") < r.get("capital")+100 {
		t.Error("the drift at the risk-free rate must cost capital")
	}
	compute(t, "[market]\nfrom = 2025-04-01\n"+model, sets...).near("capital", r.get("stress.crisis.capital"), 1e-6)

	plain := compute(t, model+"volatility = 'ewma'\nspecific_risk = false", sets...)
	plain.near("equity.sigma", 0.3, 0.08)
	plain.near("equity.specific_sd", 0, 0)
}

func TestAFurtherIndex(t *testing.T) {
	r := compute(t, fixedIndex+"[equity.indices.FAR]\nmu = 0.05\nsigma = 0.2\n[market.correlations]\nFAR = { equity = 1.0 }",
		data(dataset.Equities, "name,value,beta,index\nnear,300,1,\nfar,700,1,FAR"))
	r.covers("equity.tce@0.99", -1000*returnBelow(0.05, 0.2))
}

// madeUpRates draws monthly rates from the exact law, less a shift.
func madeUpRates(months int, speed, b, sigma, shift float64) *dataset.Set {
	var text strings.Builder
	text.WriteString("date,rate\n")
	stream, rate, e := random.NewKey(3, "rates").Path(0), b/speed, math.Exp(-speed/12)
	scale := sigma * sigma * (1 - e) / (4 * speed)
	for month := period - calendar.Month(months-1); month <= period; month++ {
		z := stream.Normal() + math.Sqrt(rate*e/scale)
		rate = scale * (z*z + 2*stream.Gamma(2*b/(sigma*sigma)-0.5))
		fmt.Fprintf(&text, "%s,%.8f\n", month.Last(), rate-shift)
	}
	return data(dataset.ShortRate, text.String())
}

func TestShortRateIsRecoveredThroughItsShift(t *testing.T) {
	rates := madeUpRates(9000, 0.8, 0.024, 0.08, 0.02)
	r := compute(t, fixedIndex+"[rates]\nshift = 0.02\na = 0.5", oneShare, rates)
	r.near("rates.speed", 0.8, 0.12)
	r.near("rates.long_run", 0.01, 0.002)
	r.near("rates.sigma", 0.08, 0.002)
	if _, err := attempt(t, fixedIndex+"[rates]\na = 0.5", oneShare, rates); err == nil || !strings.Contains(err.Error(), "solvency.rates.shift") {
		t.Errorf("negative rates gave %v", err)
	}
}

// zeroPrice is the textbook's formula, as it is printed.
func zeroPrice(r, years, a, b, sigma float64) float64 {
	h := math.Sqrt(a*a + 2*sigma*sigma)
	g := 2*h + (a+h)*(math.Exp(h*years)-1)
	return math.Pow(2*h*math.Exp((a+h)*years/2)/g, 2*b/(sigma*sigma)) * math.Exp(-2*(math.Exp(h*years)-1)/g*r)
}

func TestPricingSpeedIsRecoveredFromTheCurve(t *testing.T) {
	for _, a := range []float64{-0.05, 0.3, 4} {
		curve := "years,rate\n"
		for _, years := range []float64{1, 3, 10, 20} {
			curve += fmt.Sprintf("%g,%.15f\n", years, math.Pow(math.Exp(0.01*years)*zeroPrice(0.04, years, a, 0.05, 0.1), -1/years)-1)
		}
		r := compute(t, "paths = 10000\n"+fixedIndex+"[rates]\nr0 = 0.03\nspeed = 1.0\nb = 0.05\nsigma = 0.1\nshift = 0.01", oneShare, data(dataset.ZeroCurve, curve))
		r.covers("rates.a", a)
	}
}

const (
	movingRates = "[rates]\nr0 = 0.03\nspeed = 0.5\nb = 0.02\nsigma = 0.1\na = 0.4\n"
	// stillRates holds every continuous yield at 3%.
	stillRates  = "[rates]\nr0 = 0.03\nspeed = 1.0\nb = 0.03\nsigma = 1e-9\na = 1.0\n"
	bondColumns = "name,issuer,sector,rating,value,recovery_mean,recovery_sd,duration,face,coupon,frequency,maturity,margin,floor\n"
)

// The mean of exp(-B r) is the noncentral chi-square's Laplace transform.
func TestZeroCouponBondUnderTheExactLaw(t *testing.T) {
	r := compute(t, movingRates, data(dataset.Bonds, bondColumns+"z,,s,A,1000,0.4,0,6,,,,,,"))
	price := func(rate, years float64) float64 { return zeroPrice(rate, years, 0.4, 0.02, 0.1) }
	scale, slope := 0.01*-math.Expm1(-0.5)/2, math.Log(price(0, 5)/price(1, 5))
	moment := func(power float64) float64 {
		u := power * slope * scale
		return math.Pow(1000*price(0, 5)/price(0.03, 6), power) * math.Pow(1+2*u, -4) * math.Exp(-0.03*math.Exp(-0.5)/scale*u/(1+2*u))
	}
	r.covers("bonds.mean", 1000-moment(1))
	r.covers("bonds.sd", math.Sqrt(moment(2)-moment(1)*moment(1)))
	// R: qchisq(0.99, df = 8, ncp = 0.03 * exp(-0.5) / scale)
	r.covers("bonds.var@0.99", 1000-1000*price(scale*37.95989167, 5)/price(0.03, 6))
	r.finds("no-credit-risk")
}

func TestCashFlowsOnAStillCurve(t *testing.T) {
	v := math.Exp(-0.03)
	worth := func(model, terms string) checked {
		return compute(t, "paths = 10000\n"+stillRates+model, data(dataset.Bonds, bondColumns+"b,,s,A,1000,0.4,0,,900,"+terms))
	}
	// Coupons within the year earn no interest after they are paid.
	today := 0.02*(math.Sqrt(v)+v+v*math.Sqrt(v)) + 1.02*v*v
	then, duration := 0.02*(2+math.Sqrt(v))+1.02*v, (0.02*(0.5*math.Sqrt(v)+v+1.5*v*math.Sqrt(v))+2*1.02*v*v)/today
	r := worth("", "0.04,2,2027-12-31,,")
	r.near("bonds.mean", 1000*(1-then/today), 1e-4)
	r.near("bonds.duration", duration, 1e-7)
	worth("[bonds]\nmapping = 'duration'", "0.04,2,2,,").near("bonds.mean", 1000*(1-1/v), 1e-4)
	worth("", "0,1,0.5,,").near("bonds.mean", 1000*(1-1/math.Sqrt(v)), 1e-4)

	// A floor above the forward rate makes a floating bond a fixed one.
	worth("", ",2,2,0.005,0.04").near("bonds.mean", 1000*(1-then/today), 1e-4)
	shifted := worth("[stresses.up]\nrate_shift = 0.1", "0,1,5,,")
	shifted.near("stress.up.capital", 1000*(1-math.Pow(1/v+0.1, -4)/math.Pow(v, 5)), 1e-4)
}

// A yearly floater with no margin is at par on each reset, whatever the rate.
func TestAFloaterHasNoRateRisk(t *testing.T) {
	r := compute(t, "paths = 10000\n"+movingRates, data(dataset.Bonds, bondColumns+"f,,s,A,1000,0.4,0,,1000,,1,7,0,"))
	r.near("bonds.mean", 1000*(1-1/zeroPrice(0.03, 1, 0.4, 0.02, 0.1)), 1e-5)
	r.near("bonds.sd", 0, 1e-5)
	r.near("capital", 0, 0)
	r.finds("capital-floored")
}

var noSpreads = data(dataset.Spreads, "sector,rating,spread\ns,A,0\ns,B,0\nt,A,0\nt,B,0")

func TestDefaultLeavesFaceTimesABeta(t *testing.T) {
	for model, matrix := range map[string]string{
		"":                        "from,A,B,D\nA,0.95,0,0.05",
		"[credit]\ncounts = true": "from,A,B,D\nA,190,0,10\nB,0,0,0\nD,0,0,0",
		"[bonds]":                 "from,D,A,B,NR\nA,4,76.05,0,20",
	} {
		r := compute(t, stillRates+model, data(dataset.Bonds, bondColumns+"b,,s,A,1000,0.4,0.2,3,1200,,,,,"), data(dataset.Transitions, matrix), noSpreads)
		r.covers("bonds.mean", 1000-0.95*1000*math.Exp(0.03)-0.05*1200*0.4)
		r.covers("bonds.var@0.99", 1000-1200*distuv.Beta{Alpha: 2, Beta: 3}.Quantile(0.2))
		r.near("bonds.rate_risk.sd", 0, 1e-3)
		r.near("bonds.credit_risk.tce@0.99", r.get("bonds.tce@0.99"), 1e-3)
	}
}

func TestADurationServesABondWithAMaturityButNoCoupon(t *testing.T) {
	const fixedRate = "[rates]\nr0 = 0.03\nspeed = 1.0\nb = 0.03\nsigma = 0.0\na = 1.0"
	r := compute(t, fixedRate, data(dataset.Bonds, bondColumns+"b,,s,A,1000,0.4,0,3,,,,2031-06-30,,"))
	r.near("bonds.duration", 3, 1e-9)
	r.near("bonds.mean", -1000*math.Expm1(0.03), 1e-6)
	r.near("bonds.sd", 0, 1e-6)
}

// With one asset return, the first issuer falls to A exactly when the second
// defaults. The columns' own order would make that move an upgrade.
func TestAgencyRatingsNeedNoOrder(t *testing.T) {
	bonds := data(dataset.Bonds, bondColumns+"b,,s,AAA,1000,0,0,2,,,,,,\nc,,s,AA,1000,0,0,2,,,,,,")
	spreads := data(dataset.Spreads, "sector,rating,spread\ns,AAA,0\ns,AA,0\ns,A,0.1")
	matrix := data(dataset.Transitions, "from,A,AA,AAA,D\nAAA,0.1,0,0.9,0\nAA,0,0.9,0,0.1")
	r := compute(t, stillRates+"[credit]\ncorrelation = 1.0", bonds, spreads, matrix)
	growth := math.Exp(0.03)
	r.near("bonds.var@0.95", 1000+1000*(1-growth*growth/(growth+0.1)), 1e-4)
}

func TestNamesMatchInAnyLetterCase(t *testing.T) {
	r := compute(t, stillRates+"[equity]\nindex = 'dax'\nrisk_free = 0.0",
		data(dataset.Bonds, bondColumns+"b,,State,a,600,0,0,2,,,,,,\nc,,state,A,400,0,0,2,,,,,,"),
		data(dataset.Transitions, "from,A,B,D\na,0.9,0.1,0"), data(dataset.Spreads, "sector,rating,spread\nSTATE,A,0\nSTATE,b,0.1"),
		data(dataset.IssuerCorrelations, "issuer,B,C\nB,1,1\nC,1,1"), data(dataset.Equities, "name,value\nsmi,1"),
		data(dataset.Prices, "DAX,SMI\n1,1\n2,4\n3,9\n2,4\n4,16\n3,9\n5,25"))
	growth := math.Exp(0.03)
	r.near("bonds.sector.state.var@0.95", 1000*(1-growth*growth/(growth+0.1)), 1e-3)
	r.near("equity.beta.smi", 2, 1e-7)
	if f, _ := r.Figure("solvency.bonds.sector.state.value"); len(f.Rows[0].Where[0].Values) != 2 {
		t.Errorf("the sector's rows are %v", f.Rows)
	}
}

func TestADowngradeTakesTheSpreadOfItsTerm(t *testing.T) {
	r := compute(t, stillRates, data(dataset.Bonds, bondColumns+"b,,s,A,1000,0.4,0,5,,,,,,"), data(dataset.Transitions, "from,A,B,D\nA,0.9,0.1,0"),
		data(dataset.Spreads, "sector,rating,years,spread\ns,A,1,0.01\ns,A,9,0.03\ns,B,2,0.04\ns,B,6,0.06"))
	growth := math.Exp(0.03)
	r.near("bonds.var@0.95", 1000*(1-math.Pow(growth+0.02, 5)/math.Pow(growth+0.05, 4)), 1e-4)
}

// Two issuers each default half the time, and both with the chance
// 1/4 + asin(rho)/2pi, so the correlation of their losses is 2 asin(rho)/pi.
func TestIssuersDefaultTogether(t *testing.T) {
	sets := func(secondIssuer string, more ...*dataset.Set) []*dataset.Set {
		return append(more, data(dataset.Transitions, "from,A,D\nA,0.5,0.5"), noSpreads,
			data(dataset.Bonds, bondColumns+"x,IDX,s,A,1000,0,0,3,,,,,,\ny,"+secondIssuer+",t,A,1000,0,0,3,,,,,,"))
	}
	deviation := func(rho float64) float64 { return 500 * math.Exp(0.03) * math.Sqrt(2+4*math.Asin(rho)/math.Pi) }
	r := compute(t, stillRates, sets("USD")...)
	r.covers("bonds.sd", deviation(0))
	r.covers("bonds.sector.t.sd", deviation(1)/2)
	r.finds("independent-issuers")
	compute(t, stillRates, sets("IDX")...).covers("bonds.sd", deviation(1))
	compute(t, stillRates+"[credit]\ncorrelation = 0.6", sets("USD")...).covers("bonds.sd", deviation(0.6))
	compute(t, stillRates, sets("USD", data(dataset.IssuerCorrelations, "issuer,IDX,USD\nIDX,1,\nUSD,-0.7,1"))...).covers("bonds.sd", deviation(-0.7))
	r = compute(t, stillRates, sets("USD", madeUpPrices(2000))...)
	r.near("credit.correlation.IDX.USD", -0.38, 0.06)
	r.covers("bonds.sd", deviation(r.get("credit.correlation.IDX.USD")))
}
