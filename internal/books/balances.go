package books

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Balances are the balance items, each by business line and date. The rows of
// one item, line and date are a whole statement: an account that it leaves out
// has no balance on that date.
type Balances struct {
	set        *dataset.Set
	statements map[balanceKey][]*statement // oldest first
	unmapped   []string
}

type balanceKey struct {
	item string
	line int
}

type statement struct {
	date     calendar.Date
	total    decimal.Decimal
	accounts map[string]mapping
}

// Balance is an item's total on the last date that it was stated.
type Balance struct {
	Amount exact.Number
	// Date is zero where there is no balance at all.
	Date calendar.Date
	Rows []figure.Selector
	// Findings name what may have been left behind at an earlier date.
	Findings []figure.Finding
}

// ReadBalances reads the balances from a month on. A model without any gets
// an empty set.
func ReadBalances(in dataset.Inputs, from calendar.Month) (*Balances, error) {
	set := in.Set(string(dataset.Balances))
	b := &Balances{set: set, statements: map[balanceKey][]*statement{}}
	if set == nil {
		return b, nil
	}
	accounts, err := readChart(in)
	if err != nil {
		return nil, err
	}
	rates, err := in.Rates()
	if err != nil {
		return nil, err
	}
	date, account, amount := set.Column("date"), set.Column("account"), set.Column("amount")
	line, currency := set.Column("business_line"), set.Column("currency")
	first, unmapped := from.First(), map[string]bool{}
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		day, to := row.Date(date), accounts.lookUp(row.Text(account))
		if day >= first && to.item == "" {
			unmapped[row.Text(account)] = true
		}
		if day < first || !slices.Contains(dataset.BalanceItems, to.item) {
			continue
		}
		rate, found := rates.On(row.Text(currency), day)
		if !found {
			faults.Add(dataset.MissingRate(row.Place, row.Text(currency), day))
		}
		s := b.statement(balanceKey{to.item, lineIndex(to.lineOf(row.Text(line)))}, day)
		s.total = s.total.Add(row.Decimal(amount).Mul(rate).Mul(decimal.NewFromInt(int64(to.sign))))
		s.accounts[row.Text(account)] = to
	}
	b.unmapped = slices.Sorted(maps.Keys(unmapped))
	return b, faults.Err()
}

func (b *Balances) statement(key balanceKey, day calendar.Date) *statement {
	known := b.statements[key]
	if len(known) == 0 || known[len(known)-1].date != day {
		known = append(known, &statement{date: day, accounts: map[string]mapping{}})
		b.statements[key] = known
	}
	return known[len(known)-1]
}

// Findings name the balance accounts that nothing maps.
func (b *Balances) Findings() []figure.Finding {
	if len(b.unmapped) == 0 {
		return nil
	}
	return []figure.Finding{unmappedFinding(b.set.Name, b.unmapped)}
}

// Fault blames the balances as a whole, which the model must have.
func (b *Balances) Fault(cause, remedy string) fault.Fault { return b.set.Fault(cause, remedy) }

// LatestYear is the twelve months that end with an item's last statement, and
// whether there is one.
func (b *Balances) LatestYear(item string) (Year, bool) {
	var last calendar.Date
	for line := range Lines {
		if known := b.statements[balanceKey{item, line}]; len(known) > 0 {
			last = max(last, known[len(known)-1].date)
		}
	}
	return Year{Last: last.Month()}, last != 0
}

// In is a year's balance of an item over some of Lines: for each, the last one
// dated within the year.
func (b *Balances) In(year Year, item string, lines ...string) Balance {
	var sum Balance
	var dates []calendar.Date
	for _, line := range lines {
		var within []*statement
		for _, s := range b.statements[balanceKey{item, lineIndex(line)}] {
			if year.Holds(s.date) {
				within = append(within, s)
			}
		}
		if len(within) == 0 {
			continue
		}
		last := within[len(within)-1]
		sum.Amount, sum.Date = sum.Amount.Add(exact.Of(last.total)), max(sum.Date, last.date)
		sum.Rows = append(sum.Rows, b.selectors(last, line)...)
		dates = append(dates, last.date)
		if len(within) > 1 {
			sum.Findings = append(sum.Findings, dropped(item, within[len(within)-2], last)...)
		}
	}
	if len(dates) > 0 && slices.Min(dates) != sum.Date {
		sum.Findings = append(sum.Findings, figure.Warning("balance-dates-differ",
			figure.Say("books.balance_dates_differ", ItemName(item), figure.Date(slices.Min(dates)), figure.Date(sum.Date))))
	}
	return sum
}

func dropped(item string, before, last *statement) []figure.Finding {
	for _, code := range slices.Sorted(maps.Keys(before.accounts)) {
		if _, kept := last.accounts[code]; !kept {
			return []figure.Finding{figure.Warning("balance-dropped",
				figure.Say("books.balance_dropped", ItemName(item), figure.Text(code), figure.Date(before.date), figure.Date(last.date)))}
		}
	}
	return nil
}

func (b *Balances) selectors(s *statement, line string) []figure.Selector {
	var selectors []figure.Selector
	index := map[mapping]int{}
	for _, code := range slices.Sorted(maps.Keys(s.accounts)) {
		to := s.accounts[code]
		if _, known := index[to]; !known {
			index[to] = len(selectors)
			selector := figure.Selector{Set: b.set.Name, From: s.date, To: s.date, Where: []figure.Match{{Column: "account"}}, Add: []string{"amount"}}
			if to.sign < 0 {
				selector.Add, selector.Subtract = nil, selector.Add
			}
			if b.set.Column("business_line") >= 0 {
				selector.Where = append(selector.Where, figure.Match{Column: "business_line", Values: ownLines([]string{line}, to.line)})
			}
			selectors = append(selectors, selector)
		}
		codes := &selectors[index[to]].Where[0].Values
		*codes = append(*codes, code)
	}
	return selectors
}
