package oprisk

import (
	"fmt"
	"math"
	"testing"

	"regcap/internal/dataset"
)

// largeBank is made up. In millions, its components are 2,166.67 + 100,
// 1,500 + 200 and 300 + 100, so the BI is 4,366.67 and the BIC 120 + 505.
func largeBank(losses string) []*dataset.Set {
	ledger, balances := "date,account,amount", "date,account,amount"
	for item, years := range map[string][3]int{
		"interest_income": {3900, 4000, 4600}, "interest_expense": {1700, 2000, 2300}, "dividend_income": {90, 100, 110},
		"fee_income": {1450, 1500, 1550}, "fee_expense": {480, 500, 520}, "other_operating_income": {180, 200, 220},
		"other_operating_expense": {110, 100, 260}, "trading_pnl": {320, -150, 430}, "banking_book_pnl": {90, 110, 100},
	} {
		for y, amount := range years {
			ledger += fmt.Sprintf(" %d-12-31,%s,%d000000", 2023+y, item, amount)
		}
	}
	for y, amount := range []int{95, 100, 105} {
		balances += fmt.Sprintf(" %d-12-31,interest_earning_assets,%d000000000", 2023+y, amount)
	}
	sets := []*dataset.Set{table(dataset.Ledger, ledger), table(dataset.Balances, balances)}
	if losses != "" {
		sets = append(sets, table(dataset.Losses, losses))
	}
	return sets
}

// tenYears has 54 million a year, and events on each side of the threshold.
func tenYears() string {
	losses := `date,event,amount,recovery,excluded,near_miss 2016-03-01,E,53977000,,, 2016-05-01,sum,16000,,, 2017-05-01,sum,7000,,,
		2020-01-01,small,19999.99,,, 2014-01-01,old,1000000,,, 2017-01-01,old,300000,,, 2019-01-01,old,0,500000,,
		2021-01-01,sold,900000,,yes, 2021-01-01,miss,700000,,,yes`
	for year := 2017; year <= 2025; year++ {
		losses += fmt.Sprintf(" %d-03-01,E%[1]d,54000000,,,", year)
	}
	return losses
}

const standardised = "approaches = ['basel3']\n"

func TestBasel3(t *testing.T) {
	bank := largeBank(tenYears())
	results := expect(t, "2025-12", standardised+"losses_since = 2014-01-01", `basel3.bi=4366666666.67 basel3.bic=625000000.00
		basel3.lc=810000000.00 losses-excluded basel3.losses.year6.left_out=1600000.00`, bank...)
	want := 625e6 * math.Log(math.E-1+math.Pow(810.0/625, 0.8))
	for id, factor := range map[string]float64{"basel3.capital": 1, "basel3.rwa": 12.5} {
		if got, _ := results.Value(id).Float(); math.Abs(got-want*factor) > 0.0051 {
			t.Errorf("%s is %f, want %f", id, got, want*factor)
		}
	}
	for n, want := range []string{"1 1 1 1 2 1 1 1 1 2 1.2", "1 1 1 1 2 1 1 1 1 1 1.1"} {
		if got := cellsOf(t, results, "or1", "Number of losses", n+1); got != want {
			t.Errorf("OR1 counts %s, want %s", got, want)
		}
	}
	expect(t, "2025-12", standardised+"losses_since = 2014-01-01\nrules = 'eu'", "basel3.ilm=1 basel3.capital=625000000.00", bank...)
	expect(t, "2025-12", standardised+"losses_since = 2021-01-02", "basel3.ilm=1 basel3.lc= short-loss-history", bank...)
	expect(t, "2025-12", standardised+"losses_since = 2021-01-01", "basel3.lc=810000000.00", bank...)
}

func TestMultiplierAtItsEnds(t *testing.T) {
	const settings = standardised + "losses_since = 2016-01-01"
	expect(t, "2025-12", settings, "basel3.ilm=0.5413248546", largeBank("date,amount 2020-01-01,5")...) // ln(e - 1)
	expect(t, "2025-12", settings, "basel3.ilm=1 basel3.capital=625000000.00", largeBank("date,amount 2020-01-01,416666666.666666666666")...)
}

func TestBasel3NamesWhatItLacks(t *testing.T) {
	refuse(t, "2025-12", standardised, "losses_since", largeBank(tenYears())...)
	expect(t, "2025-12", standardised, "basel3.ilm=1 no-loss-component", largeBank("")...)
	refuse(t, "2025-12", standardised, "interest_earning_assets", largeBank("")[0])
	refuse(t, "2025-12", standardised, "gross_income", emirates()...)
	refuse(t, "2025-12", standardised+"currency = 'USD'", "rules_rate", largeBank("")...)
}

func TestBucketsInAnotherCurrency(t *testing.T) {
	// At 0.1 the limits are 100 and 3,000 million: 12 + 435 + 18% of 1,366.67.
	expect(t, "2025-12", standardised+"currency = 'XAU'\nrules_rate = 0.1", "basel3.bic=693000000.00", largeBank("")...)
	rates := table(dataset.FXRates, "date,currency,rate 2025-12-31,EUR,5 2026-01-31,EUR,1")
	expect(t, "2026-01", standardised+"currency = 'BRL'", "basel3.bic=524000000.00 basel3.ilm=1", append(largeBank(""), rates)...)
}

func TestBrazil(t *testing.T) {
	const settings = standardised + "rules = 'brazil'\nlosses_since = 2016-01-01\n"
	expect(t, "2025-12", settings+"currency = 'BRL'\nloss_threshold = 20000", "basel3.bic=524000000.00 basel3.lc=324000000.00 rule-unconfirmed", largeBank(tenYears())...)
	refuse(t, "2025-12", settings+"rules_rate = 0.16", "loss_threshold", largeBank(tenYears())...)
}

func TestYearToDate(t *testing.T) {
	losses := table(dataset.Losses, `date,event,amount,recovery,insurance_recovery,business_line,event_type
		2024-11-01,old,500,,,retail_banking,internal_fraud 2025-02-01,old,40,10,,retail_banking,internal_fraud
		2025-03-01,wide,100,,,retail_banking,external_fraud 2025-03-02,wide,70,,30,trading_sales,internal_fraud
		2025-04-01,,120,,,retail_banking,external_fraud`)
	results := expect(t, "2025-12", "approaches = ['bia']", "year_to_date.events=2 year_to_date.gross=290.00 year_to_date.adjustments=40.00", emirates()[0], losses)
	for _, c := range []struct {
		label string
		n     int // trading, retail, all lines
		want  string
	}{
		{"New events", 1, "0 1 0 0 0 0 0 1"},
		{"New events", 2, "0 2 0 0 0 0 0 2"},
		{"New events", 3, "0 2 0 0 0 0 0 2"},
		{"Largest loss", 2, "40.00 120.00 0.00 0.00 0.00 0.00 0.00 120.00"},
		{"Largest loss", 3, "40.00 170.00 0.00 0.00 0.00 0.00 0.00 170.00"},
		{"Five largest losses", 3, "40.00 290.00 0.00 0.00 0.00 0.00 0.00 330.00"},
		{"Insurance recoveries", 3, "0.00 30.00 0.00 0.00 0.00 0.00 0.00 30.00"},
	} {
		if got := cellsOf(t, results, "c17_01", c.label, c.n); got != c.want {
			t.Errorf("%s (%d): %s, want %s", c.label, c.n, got, c.want)
		}
	}
}
