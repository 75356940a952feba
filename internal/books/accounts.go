package books

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// excludedItem is the item of accounts that count in no indicator.
const excludedItem = "excluded"

// Weights say how items enter a total: with 1 or -1, or not at all.
type Weights map[string]int

// GrossIncome is Basel II's indicator.
var GrossIncome = Weights{
	"interest_income": 1, "interest_expense": -1, "dividend_income": 1, "fee_income": 1, "fee_expense": -1,
	"other_operating_income": 1, "trading_pnl": 1, "gross_income": 1,
}

// Item is the total of one item alone.
func Item(name string) Weights { return Weights{name: 1} }

// Incomes grow with a credit and expenses with a debit. The other items are
// net results, which may have either sign.
var (
	incomes  = []string{"interest_income", "dividend_income", "fee_income", "other_operating_income"}
	expenses = []string{"interest_expense", "fee_expense", "outsourcing_fees", "other_operating_expense"}
)

// mapping is where an account goes. An unmapped account has no item.
type mapping struct {
	item, line string
	// sign turns an amount to the item's natural sign.
	sign int
}

// creditSign does the same for a credit less a debit.
func (m mapping) creditSign() int {
	if slices.Contains(expenses, m.item) {
		return -1
	}
	return 1
}

// lineOf lets a row's own business line override its account's.
func (m mapping) lineOf(own string) string {
	if own != "" {
		return own
	}
	return m.line
}

// chart maps accounts, whole or by prefix, to items.
type chart struct {
	whole, prefixes map[string]mapping
}

func readChart(in dataset.Inputs) (chart, error) {
	c := chart{whole: map[string]mapping{}, prefixes: map[string]mapping{}}
	set := in.Set(string(dataset.Accounts))
	if set == nil {
		return c, nil
	}
	account, item, line, sign := set.Column("account"), set.Column("item"), set.Column("business_line"), set.Column("sign")
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return c, err
		}
		to := mapping{item: row.Text(item), line: row.Text(line), sign: 1}
		switch row.Text(sign) {
		case "", "1":
		case "-1":
			to.sign = -1
		default:
			faults.Add(fault.Fault{Place: row.Place, Column: "sign", Value: row.Text(sign), Cause: "a sign is 1 or -1", Remedy: "write -1 where the ledger keeps the item's sign turned"})
		}
		code, isPrefix := strings.CutSuffix(row.Text(account), "*")
		table := c.whole
		if isPrefix {
			table = c.prefixes
		}
		bad := fault.Fault{Place: row.Place, Column: "account", Value: row.Text(account)}
		if earlier, twice := table[code]; twice && earlier != to {
			bad.Cause, bad.Remedy = "this account is mapped twice, in different ways", "keep one row"
			faults.Add(bad)
		} else if strings.Contains(code, "*") {
			bad.Cause, bad.Remedy = "a star may only end a prefix", "write it as 41*"
			faults.Add(bad)
		}
		table[code] = to
	}
	return c, faults.Err()
}

// groupedCode is what 4190 becomes when a whole sheet is formatted in thousands.
var groupedCode = regexp.MustCompile(`^[1-9]\d{0,2}([,. ']\d{3})+$`)

// lookUp reads a grouped code as its digits where the chart knows those better,
// or it would miss its own row and fall under that of 4*.
func (c chart) lookUp(account string) mapping {
	to, digits := c.match(account)
	if groupedCode.MatchString(account) {
		if plain, more := c.match(digitsOf(account)); more > digits {
			return plain
		}
	}
	return to
}

// match prefers the account's own row, then its being an item's name, then
// the longest prefix. It ranks a prefix by its digits.
func (c chart) match(account string) (to mapping, rank int) {
	if to, found := c.whole[account]; found {
		return to, math.MaxInt
	}
	if slices.Contains(dataset.LedgerItems, account) || slices.Contains(dataset.BalanceItems, account) {
		return mapping{item: account, sign: 1}, math.MaxInt
	}
	for n := len(account); n >= 0; n-- {
		if to, found := c.prefixes[account[:n]]; found {
			return to, len(digitsOf(account[:n]))
		}
	}
	return mapping{sign: 1}, -1
}

func digitsOf(code string) string {
	return strings.Join(strings.FieldsFunc(code, func(r rune) bool { return r < '0' || r > '9' }), "")
}
