package oprisk

import (
	"fmt"
	"testing"

	"regcap/internal/dataset"
)

const onlyBIA = "approaches = ['bia']"

func TestReversedSignsAreFound(t *testing.T) {
	const years = "date,account,amount 2023-12-31,fee_income,100 2024-12-31,fee_income,100 2025-12-31,fee_income,100 "
	expect(t, "2025-12", onlyBIA, "sign-reversed", table(dataset.Ledger, years+"2025-12-31,interest_expense,-30"))
	ledger := table(dataset.Ledger, years+"2025-12-31,trading_pnl,-30")
	expect(t, "2025-12", onlyBIA, "!sign-reversed", ledger, table(dataset.Losses, "date,amount,recovery 2025-01-01,9,1 2025-02-01,-2,"))
	expect(t, "2025-12", onlyBIA, "sign-reversed", ledger, table(dataset.Losses, "date,amount 2025-01-01,-9"))
	expect(t, "2025-12", onlyBIA, "sign-reversed", ledger, table(dataset.Losses, "date,amount,recovery 2025-01-01,9,-1"))
}

func TestGapsInOneYear(t *testing.T) {
	expect(t, "2025-12", onlyBIA, "missing-month", income("2023-12-31,1 2024-12-31,1 2025-09-30,1"))
	monthly := "2023-12-31,12 2024-12-31,12"
	for month := 2; month <= 12; month++ {
		monthly += fmt.Sprintf(" 2025-%02d-28,1", month)
	}
	expect(t, "2025-12", onlyBIA, "missing-month", income(monthly))
	expect(t, "2025-12", onlyBIA, "!missing-month", income(monthly+" 2025-01-28,1"))
}

func TestGroupedCodesFindTheirRows(t *testing.T) {
	chart := table(dataset.Accounts, "account,item 4*,fee_income 4190,excluded 5.1*,fee_expense 5*,excluded")
	ledger := table(dataset.Ledger, `date,account,amount 2023-12-31,4.110,100 2024-12-31,4.110,100 2025-12-31,4.110,160
		2025-12-31,4.190,999 2025-12-31,5.100,60`)
	expect(t, "2025-12", onlyBIA, "bia.capital=15.00", chart, ledger)
}

func TestYearToDateStartsFromItsRows(t *testing.T) {
	losses := table(dataset.Losses, "date,event,amount,near_miss 2024-11-15,A,1000, 2025-02-15,A,200, 2025-03-15,B,800, 2025-03-17,D,9000,yes")
	results := expect(t, "2025-12", onlyBIA, "year_to_date.booked=10000.00 year_to_date.left_out=9000.00 year_to_date.adjustments=200.00 year_to_date.gross=800.00",
		income("2023-12-31,1 2024-12-31,1 2025-12-31,1"), losses)
	if f, _ := results.Figure("year_to_date.adjustments"); fmt.Sprint(f.Rows[0].Where) != "[{event [A]}]" {
		t.Errorf("the adjustments select %v", f.Rows)
	}
}

func TestYearWithoutLossesIsNoted(t *testing.T) {
	ledger := table(dataset.Ledger, "date,account,amount 2023-12-31,fee_income,2000000000 2024-12-31,fee_income,2000000000 2025-12-31,fee_income,2000000000")
	const since, rows = "approaches = ['basel3']\nlosses_since = 2021-01-01", "date,amount 2022-01-01,50000 2023-01-01,50000 2024-01-01,50000 2025-01-01,50000"
	expect(t, "2025-12", since, "basel3.lc=600000.00 year-without-losses", ledger, table(dataset.Losses, rows))
	expect(t, "2025-12", since, "basel3.lc=600000.00 !year-without-losses", ledger, table(dataset.Losses, rows+" 2021-01-01,5"))
}
