package oprisk

import (
	"fmt"
	"strings"
	"testing"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

// emirates is the worked example in the Central Bank of the UAE's guidance on
// operational risk, which prints 189 for SA and 356.95 for ASA.
func emirates() []*dataset.Set {
	income := [][3]int{{250, 300, 200}, {100, -70, -80}, {500, 200, -300}, {400, 300, 400}, {300, 350, 300}, {75, 50, 45}, {50, -100, -20}, {150, 100, 80}}
	ledger := "date,account,business_line,amount"
	for i, years := range income {
		for y, amount := range years {
			ledger += fmt.Sprintf(" %d-12-31,gross_income,%s,%d", 2023+y, dataset.BusinessLines[i], amount)
		}
	}
	return []*dataset.Set{table(dataset.Ledger, ledger), table(dataset.Balances, `date,account,business_line,amount
		2023-12-31,loans,retail_banking,20000 2023-12-31,loans,commercial_banking,25000 2024-06-30,loans,retail_banking,999
		2024-12-31,loans,retail_banking,25000 2024-12-31,loans,commercial_banking,26000
		2025-12-31,loans,retail_banking,27000 2025-12-31,loans,commercial_banking,28000`)}
}

func income(rows string) *dataset.Set {
	return table(dataset.Ledger, "date,amount,account "+strings.Join(strings.Fields(rows), ",gross_income ")+",gross_income")
}

func TestPublishedExample(t *testing.T) {
	const all = "approaches = ['bia', 'sa', 'asa']\nfiled = 'sa'\n"
	for settings, wanted := range map[string]string{
		"":                                 "bia.capital=179.00 sa.capital=188.90 asa.capital=356.95 oprisk.capital=188.90 rule-out-of-date !missing-month",
		"offsetting = false":               "sa.capital=214.70",
		"asa_pool = ['banking']":           "asa.capital=382.15",
		"asa_pool = ['others']":            "asa.capital=363.85",
		"asa_pool = ['banking', 'others']": "asa.capital=389.05",
	} {
		expect(t, "2025-12", all+settings, wanted, emirates()...)
	}
	results := expect(t, "2026-05", all, "sa.capital=188.90 figure-in-force", emirates()...)
	if got := cellsOf(t, results, "c16_00", "Retail banking", 2); got != "   20000.00 25000.00 27000.00 " {
		t.Errorf("C 16.00 has %q for retail banking under ASA", got)
	}
	refuse(t, "2024-12", all, "2022", emirates()...)
}

func TestYearsThatAreNotPositive(t *testing.T) {
	const bia, sa = "approaches = ['bia']", "approaches = ['sa']"
	mixed := income("2023-12-31,100 2024-12-31,0 2025-12-31,-400")
	expect(t, "2025-12", bia, "bia.capital=15.00 year-left-out", mixed)
	expect(t, "2025-12", sa, "sa.capital=6.00 year-floored no-business-line", mixed) // 18% of 100, over 3
	expect(t, "2025-12", bia, "bia.capital= oprisk.capital= no-positive-year no-filed-figure", income("2023-12-31,0 2024-12-31,-1 2025-12-31,-2"))
}

func TestRoundsOnceAndHalfUp(t *testing.T) {
	// 15% of the mean is 0.005 exactly, though the mean rounds to 0.03.
	expect(t, "2025-12", "approaches = ['bia']", "bia.mean_income=0.03 bia.capital=0.01", income("2023-12-31,0.03 2024-12-31,0.03 2025-12-31,0.04"))
	expect(t, "2025-12", "approaches = ['bia']", "bia.capital=149999999999999.99", income("2023-12-31,999999999999999.9 2024-12-31,999999999999999.9 2025-12-31,999999999999999.9"))
}

func TestChoiceOfYears(t *testing.T) {
	halves := income("2022-06-30,999000 2022-12-31,50000 2023-06-30,70000 2023-12-31,-30000 2024-06-30,10000 2024-12-31,60000 2025-06-30,80000 2025-09-30,500000")
	const bia = "approaches = ['bia']\n"
	expect(t, "2025-10", bia+"years = 'semester'", "bia.capital=19500.00", halves)
	expect(t, "2025-10", bia+"rules = 'brazil'", "bia.capital=19500.00 rule-unconfirmed", halves)
	expect(t, "2025-10", bia+"year_end = 6", "bia.capital=19500.00 oprisk.projection=57000.00", halves) // (120,000 + 640,000) / 2
	expect(t, "2025-10", bia+"years = 'rolling'", "bia.capital=57000.00", halves)
	expect(t, "2025-10", bia, "bia.capital=57950.00", halves) // (1,049,000 + 40,000 + 70,000) / 3
}

func TestYoungFirm(t *testing.T) {
	ledger := income("2024-12-31,300 2025-12-31,1000")
	refuse(t, "2025-12", "approaches = ['sa']", "business_since", ledger)
	expect(t, "2025-12", "approaches = ['sa']\nbusiness_since = 2024-01-01", "sa.capital=117.00 young-firm !short-year", ledger)
	expect(t, "2025-12", "approaches = ['bia']\nbusiness_since = 2024-07-01", "bia.capital=120.00 short-year", ledger)
}

func TestMissingMonth(t *testing.T) {
	rows := ""
	for month := calendar.MonthOf(2023, 1); month <= calendar.MonthOf(2025, 12); month++ {
		if month != calendar.MonthOf(2024, 5) {
			rows += " " + month.Last().String() + ",100"
		}
	}
	expect(t, "2026-02", "approaches = ['bia']", "bia.capital=175.00 missing-month oprisk.projection= no-projection", income(rows))
	expect(t, "2025-12", "approaches = ['bia']", "!missing-month", income("2023-12-31,1 2024-03-01,1 2024-12-31,1 2025-12-31,1"))
}

func TestChartOfAccounts(t *testing.T) {
	accounts := table(dataset.Accounts, "account,item,sign 41*,interest_income,-1 4190,excluded, 419*,fee_income,-1 5*,interest_expense, 1*,loans,")
	const bia = "approaches = ['bia']\nbusiness_since = 2025-01-01"
	sides := table(dataset.Ledger, `date,account,debit,credit 2025-01-31,4110,,500 2025-01-31,4190,,70 2025-01-31,4191,10,90
		2025-01-31,5110,300, 2025-01-31,1300,5, 2025-01-31,7777,,3`)
	expect(t, "2025-12", bia, `income.year1=280.00 income.year1.item.fee_income=80.00 unmapped-account
		reconciliation.total=348.00 reconciliation.mapped=280.00 reconciliation.excluded=65.00 reconciliation.unmapped=3.00`, sides, accounts)

	signed := table(dataset.Ledger, "date,account,amount,currency 2025-01-31,4110,-500,EUR 2025-02-28,4110,-100,USD 2025-01-31,5110,300,")
	rates := table(dataset.FXRates, "date,currency,rate 2025-01-31,USD,0.9 2025-03-31,USD,2")
	expect(t, "2025-12", bia, "income.year1=290.00 !unmapped-account", signed, accounts, rates)
	refuse(t, "2025-12", bia, "exchange rate", signed, accounts)
	refuse(t, "2025-12", bia, "mapped twice", signed, table(dataset.Accounts, "account,item 4*,fee_income 4*,excluded"))
}

func TestLoansAreNeverTakenAsZero(t *testing.T) {
	partly := table(dataset.Balances, "date,account,business_line,amount 2023-12-31,loans,retail_banking,1 2025-12-31,loans,retail_banking,1")
	refuse(t, "2025-12", "approaches = ['asa']", "retail_banking in 2024", emirates()[0], partly)
}

// Own funds and requirements are those that Otero and Venerio give for a
// Uruguayan bank in 2007. Its income is implied and its assets are made up.
func TestAdequacyAndSyntheticBeta(t *testing.T) {
	ledger := income("2005-12-31,334146.6667 2006-12-31,334146.6667 2007-12-31,334146.6667")
	const funds = `date,account,business_line,amount 2007-12-31,own_funds,,650799 2006-12-31,own_funds,,1 2007-12-31,assets,,100
		2007-12-31,assets,trading_sales,500 2007-12-31,assets,retail_banking,100 2007-12-31,assets,commercial_banking,300`
	const settings = "approaches = ['bia', 'synthetic']"
	expect(t, "2007-12", settings, `bia.capital=50122.00 synthetic.beta=0.162 synthetic.capital=54131.76 filed-by-default
		adequacy.ratio_before=0.266364748 adequacy.ratio=0.2120013193 adequacy.oprisk_share=0.2040939316 !below-minimum`,
		ledger, table(dataset.Balances, funds+" 2007-12-31,credit_requirement,,159576 2007-12-31,market_requirement,,35885"))
	expect(t, "2007-12", settings, "adequacy.ratio= no-capital-ratio", ledger, table(dataset.Balances, funds))
	expect(t, "2007-12", settings, "below-minimum no-market-requirement", ledger, table(dataset.Balances, funds+" 2007-12-31,credit_requirement,,700000"))
}

func TestManagementAdjustment(t *testing.T) {
	const settings = "approaches = ['sa']\n[adjustments.merger]\nreason = 'A merger'\nauthor = 'Risk'\nexpires = 2026-01-31\n"
	expect(t, "2026-01", settings+"amount = 11.1", "adjustment.before=188.90 oprisk.capital=200.00 management-adjustment", emirates()...)
	expect(t, "2026-02", settings+"amount = 11.1", "oprisk.capital=188.90 adjustment-expired", emirates()...)
	refuse(t, "2026-01", settings+"amount = -200", "below zero", emirates()...)
}
