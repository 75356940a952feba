package demo

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
)

const (
	ledgerFile = "data/bank/core.db"
	million    = 1e6
)

var firstLedgerMonth = calendar.MonthOf(2022, 1)

// posting is a row of the bank's own database. Amounts are text, since SQLite
// would keep numbers as floats.
type posting struct {
	ID                            string
	Booked, Account, BusinessLine string
	Debit, Credit                 *string
}

// ledgerAccounts gives each account's monthly credit in millions, its spread,
// and the business lines' shares of it in Basel's order.
var ledgerAccounts = []struct {
	code, item   string
	mean, spread float64
	shares       [8]float64
}{
	{"4110", "interest_income", 240, 0.03, [8]float64{0, 0.08, 0.5, 0.42}},
	{"4150", "dividend_income", 3, 0.5, [8]float64{0.3, 0.7}},
	{"4210", "fee_income", 70, 0.06, [8]float64{0.1, 0, 0.25, 0.15, 0.22, 0.06, 0.14, 0.08}},
	{"4310", "trading_pnl", 12, 1.2, [8]float64{0, 1}},
	{"4410", "banking_book_pnl", 3, 1.5, [8]float64{0, 0, 0, 1}},
	{"4510", "other_operating_income", 5, 0.2, [8]float64{0, 0, 0.6, 0.4}},
	{"5110", "interest_expense", -125, 0.04, [8]float64{0, 0.1, 0.48, 0.42}},
	{"5210", "fee_expense", -16, 0.08, [8]float64{0, 0.1, 0.2, 0, 0.45, 0, 0.15, 0.1}},
	{"5310", "outsourcing_fees", -4, 0.05, [8]float64{0, 0, 0, 0, 1}},
	{"5510", "other_operating_expense", -4, 0.3, [8]float64{0, 0, 0.6, 0.4}},
	{"6100", "excluded", -105, 0.02, [8]float64{0.05, 0.1, 0.4, 0.25, 0.08, 0.03, 0.05, 0.04}},
}

func chartOfAccounts() []byte {
	text := []byte("account,item\n")
	for _, account := range ledgerAccounts {
		text = fmt.Appendf(text, "%s*,%s\n", account.code[:3], account.item)
	}
	return text
}

func newPosting(id string, day calendar.Date, account, line string, credit float64) posting {
	p, amount := posting{ID: id, Booked: day.String(), Account: account, BusinessLine: line}, fmt.Sprintf("%.2f", math.Abs(credit))
	if credit < 0 {
		p.Debit = &amount
	} else {
		p.Credit = &amount
	}
	return p
}

func postings(last calendar.Month) []posting {
	var rows []posting
	noise := draws(streamLedger)
	for month := firstLedgerMonth; month <= last; month++ {
		for _, account := range ledgerAccounts {
			for line, share := range account.shares {
				if share > 0 {
					credit := account.mean * million * share * growth(month) * (1 + account.spread*noise.NormFloat64())
					rows = append(rows, newPosting(fmt.Sprintf("P%05d", len(rows)+1), month.Last(), account.code, dataset.BusinessLines[line], credit))
				}
			}
		}
	}
	return rows
}

func writeLedger(dir string, rows []posting) error {
	db, err := gorm.Open(sqlite.Open(filepath.Join(dir, ledgerFile)), &gorm.Config{Logger: logger.Discard})
	if err != nil {
		return err
	}
	connection, err := db.DB()
	if err != nil {
		return err
	}
	if err = db.AutoMigrate(&posting{}); err == nil {
		err = db.CreateInBatches(rows, 100).Error
	}
	return errors.Join(err, connection.Close())
}

func balances(last calendar.Month) []byte {
	text, noise := []byte("date,account,business_line,amount\n"), draws(streamBalances)
	for month := firstLedgerMonth; month <= last; month++ {
		for _, b := range []struct {
			item, line string
			millions   float64
		}{
			{"loans", "retail_banking", 27000}, {"loans", "commercial_banking", 22000},
			{"assets", "retail_banking", 31000}, {"assets", "commercial_banking", 26000}, {"assets", "trading_sales", 11000}, {"assets", "", 6000},
			{"interest_earning_assets", "", 66000}, {"own_funds", "", 5600}, {"credit_requirement", "", 2250}, {"market_requirement", "", 190},
		} {
			text = fmt.Appendf(text, "%s,%s,%s,%.2f\n", month.Last(), b.item, b.line, b.millions*million*growth(month)*(1+0.004*noise.NormFloat64()))
		}
	}
	return text
}
