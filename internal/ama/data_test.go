package ama

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/figure"
)

const exponentialUnit = `units.all = { frequency = "poisson", severity = "exponential" }` + "\n"

var smallLosses = dist.Lognormal{Mu: 8, Sigma: 1}

func TestPostingsBecomeEventsBeforeTheThreshold(t *testing.T) {
	r := run(t, "threshold = 10000\n"+exponentialUnit, baselRules, csv(dataset.Losses, "date,event,amount,recovery,insurance_recovery,credit_related",
		"2021-01-10,A,7000,,,", "2022-06-10,A,5000,,,", "2023-02-01,B,15000,6000,,", "2023-03-01,C,90000,,,yes",
		"2024-05-05,D,50000,,45000,", "2025-12-31,E,10000,,,"))
	near(t, r, "ama.unit.all.losses", 3, 0)
	near(t, r, "ama.unit.all.mean", (12000+50000+10000)/5, 1e-6)
}

func TestEveryRowHasOneFate(t *testing.T) {
	opts := baselRules
	opts.LossesSince, opts.Lines, opts.ExclusionsApproved = calendar.Day(2021, 3, 1), []string{"retail_banking"}, true
	r := run(t, `threshold = 100
units.x = { event_types = ["external_fraud"], frequency = "poisson", severity = "exponential" }`, opts,
		csv(dataset.Losses, "date,event,amount,business_line,event_type,credit_related,near_miss,excluded",
			"2020-12-31,old,500,retail_banking,external_fraud,,,", "2022-01-01,old,9000,retail_banking,external_fraud,,,",
			"2021-02-01,,500,retail_banking,external_fraud,,,",
			"2022-01-01,,500,trading_sales,external_fraud,,,",
			"2022-01-01,moved,10,trading_sales,internal_fraud,,,", "2022-02-01,moved,290,retail_banking,external_fraud,,,",
			"2022-03-01,close,8000,retail_banking,external_fraud,,yes,", "2022-04-01,close,700,retail_banking,external_fraud,,,",
			"2022-05-01,loan,400,retail_banking,external_fraud,yes,,", "2022-06-01,loan,400,retail_banking,external_fraud,,,",
			"2022-07-01,,400,retail_banking,external_fraud,,,yes",
			"2022-08-01,,-400,retail_banking,external_fraud,,,",
			"2022-09-01,,99.99,retail_banking,external_fraud,,,",
			"2022-10-01,,100,,external_fraud,,,",
			"2022-11-01,,500,retail_banking,internal_fraud,,,"))
	for name, rows := range map[string]float64{"used": 4, "before_window": 2, "before_collection": 1, "other_lines": 1, "near_miss": 1,
		"credit_related": 2, "excluded": 1, "no_loss": 1, "below_threshold": 1, "no_unit": 1, "total": 15} {
		near(t, r, "ama.rows."+name, rows, 0)
	}
	near(t, r, "ama.unit.x.mean", (300+700+100)*12.0/58, 1e-6)
	near(t, r, "ama.line.unclassified.capital", number(t, r, "ama.capital")/11, 1e-7)
	finds(t, r, "losses-in-no-unit", figure.SeverityBlocking)
	for _, code := range []string{"short-history", "event-partly-flagged", "negative-losses", "losses-excluded"} {
		finds(t, r, code, figure.SeverityWarning)
	}
}

func TestAnExclusionNeedsApproval(t *testing.T) {
	r := run(t, exponentialUnit, baselRules, csv(dataset.Losses, "date,amount,excluded", "2021-01-20,10,", "2024-06-01,20,", "2025-01-01,70,yes"))
	near(t, r, "ama.unit.all.total", 100, 0)
	finds(t, r, "exclusions-not-applied", figure.SeverityWarning)
}

func TestAnEventIsConvertedAtItsFirstDate(t *testing.T) {
	rates := csv(dataset.FXRates, "date,currency,rate", "2023-01-01,USD,0.9", "2023-06-01,USD,0.7", "2023-06-01,GBP,1.2")
	const header = "date,event,amount,recovery,currency"
	rows := []string{"2023-02-01,grown,100,,USD", "2023-07-01,grown,50,,USD", "2023-02-01,repaid,500,,USD", "2023-07-01,repaid,0,500,USD",
		"2023-07-01,,100,,USD", "2023-08-01,,5,,"}
	r := run(t, exponentialUnit, baselRules, rates, csv(dataset.Losses, header, rows...))
	near(t, r, "ama.unit.all.total", 150*0.9+100*0.7+5, 1e-12)
	near(t, r, "ama.rows.no_loss", 2, 0)
	refused(t, exponentialUnit, []*dataset.Set{rates, csv(dataset.Losses, header, append(rows, "2023-07-01,grown,1,,GBP")...)}, "no exchange rate on 2023-02-01")
}

func TestCheckFindsHitsBeyondAFittedRate(t *testing.T) {
	losses := inputs(lossesOf(madeUp(50, dist.Exponential{Scale: 100}, "", "")))
	for rate, beyond := range map[string]bool{"9": false, "11": true} {
		model := parse(t, exponentialUnit+"\nshocks.outage = { hits = { all = 1 }, rate = "+rate+" }")
		if _, err := CheckData(t.Context(), model, losses, baselRules); isFault(err) != beyond {
			t.Errorf("%s hits on 10 losses a year: %v", rate, err)
		}
	}
}

func TestANoteOfManyUnitsIsOneFinding(t *testing.T) {
	var lines []string
	for _, eventType := range dataset.EventTypes {
		for month := range calendar.Month(60) {
			lines = append(lines, fmt.Sprintf("%s,%d,,%s", (period-month).First(), 100+month, eventType))
		}
	}
	r := run(t, "severity = 'exponential'", baselRules, lossesOf(lines))
	if others := slices.DeleteFunc(r.Findings, func(f figure.Finding) bool { return f.Code != "no-negbin" }); len(others) != 1 {
		t.Errorf("seven units without overdispersion give %d findings", len(others))
	}
}

func TestHistoryBeginsInTheMonthOfTheFirstRow(t *testing.T) {
	r := run(t, exponentialUnit, baselRules, csv(dataset.Losses, "date,amount", "2024-01-20,10", "2024-06-01,20", "2025-01-01,30"))
	near(t, r, "ama.window.months", 24, 0)
	near(t, r, "ama.unit.all.mean", 30, 1e-6)
	finds(t, r, "short-history", figure.SeverityBlocking)
}

func TestAFeedThatStoppedIsFound(t *testing.T) {
	rows := slices.DeleteFunc(madeUp(300, smallLosses, "", ""), func(line string) bool { return line > "2025-09" })
	finds(t, run(t, exponentialUnit, baselRules, lossesOf(rows)), "losses-stop-early", figure.SeverityWarning)
}

func TestRestatingMovesTheThreshold(t *testing.T) {
	index := csv(dataset.PriceIndex, "date,value", "2021-01-31,50", "2021-12-31,50", "2022-12-31,80", "2023-12-31,80", "2024-12-31,100", "2025-12-31,100")
	losses := csv(dataset.Losses, "date,amount,currency", "2021-01-05,100,", "2023-06-01,150,", "2023-06-01,200,USD", "2025-03-01,199,", "2025-03-01,600,")
	rates := csv(dataset.FXRates, "date,currency,rate", "2023-01-01,USD,2")
	r := run(t, "threshold = 100\n"+exponentialUnit, baselRules, losses, index, rates)
	near(t, r, "ama.unit.all.threshold", 200, 0)
	near(t, r, "ama.rows.below_restated_threshold", 2, 0)
	near(t, r, "ama.unit.all.total", 200+500+600, 0)

	late := csv(dataset.PriceIndex, "date,value", "2025-12-31,100")
	refused(t, exponentialUnit, []*dataset.Set{losses, late, rates}, "price index", "2021-01")
}

func TestAutomaticUnits(t *testing.T) {
	const model = "paths = 20000\nfrequency = 'poisson'\nseverity = 'lognormal'"
	rows := [][]string{madeUp(30, smallLosses, "retail_banking", "external_fraud"),
		madeUp(29, smallLosses, "trading_sales", "external_fraud"), madeUp(2, smallLosses, "agency_services", "external_fraud"),
		madeUp(2, smallLosses, "retail_banking", "internal_fraud"), madeUp(6, smallLosses, "retail_banking", "physical_assets")}
	r := run(t, model, baselRules, lossesOf(rows...))
	near(t, r, "ama.units", 3, 0)
	near(t, r, "ama.unit.retail_banking_external_fraud.losses", 30, 0)
	near(t, r, "ama.unit.other_external_fraud.losses", 31, 0)
	near(t, r, "ama.unit.other.losses", 8, 0)

	r = run(t, model, baselRules, lossesOf(rows[:4]...))
	near(t, r, "ama.unit.retail_banking_external_fraud.losses", 32, 0)
	finds(t, r, "losses-pooled", figure.SeverityNote)

	near(t, run(t, model, baselRules, lossesOf(madeUp(40, smallLosses, "", ""))), "ama.unit.all.losses", 40, 0)
}

func TestSelectorsPickExactlyTheUnitsCells(t *testing.T) {
	cfg := parse(t, `units.x = { business_lines = ["retail_banking", "trading_sales"], cells = ["unclassified/internal_fraud"] }`)
	w := newWindow(5, period, 0, 0)
	var got [][]figure.Match
	for _, selector := range selectCells(cfg.declaredScopes()[0].cells, w) {
		got = append(got, selector.Where)
	}
	want := [][]figure.Match{
		{{Column: "business_line", Values: []string{"trading_sales", "retail_banking"}}},
		{{Column: "business_line", Values: []string{""}}, {Column: "event_type", Values: []string{"internal_fraud"}}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestAUnitThatCannotBeFitted(t *testing.T) {
	const units = `frequency = "poisson"
severity = "lognormal"
units.fraud.event_types = ["external_fraud"]
units.fire.event_types = ["physical_assets"]
units.staff.event_types = ["employment_practices"]
`
	losses := lossesOf(madeUp(50, smallLosses, "", "external_fraud"), []string{"2024-01-01,5000,,physical_assets"})
	refused(t, units, []*dataset.Set{losses}, "unit fire", "unit staff", "pool it", "scenario")
	if _, err := CheckData(t.Context(), parse(t, units), inputs(losses), baselRules); !isFault(err) {
		t.Errorf("the empty unit passes the check: %v", err)
	}

	r := run(t, units+`scenarios.blaze = { unit = "fire", every_years = 10, typical = 1000, severe = 3602.2245 }
scenarios.strike = { unit = "staff", every_years = 10, typical = 1000, severe = 3602.2245 }`, validated(), losses)
	const scenarioMean = 100 * 1.6487213 // sigma is 1
	near(t, r, "ama.unit.staff.mean", scenarioMean, 1e-6)
	near(t, r, "ama.unit.fire.mean", 1000+scenarioMean, 1e-6)
	near(t, r, "ama.event_type.employment_practices.capital", number(t, r, "ama.unit.staff.var"), 1e-4)
	finds(t, r, "unit-not-fitted", figure.SeverityWarning)
}
