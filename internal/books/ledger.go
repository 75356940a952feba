package books

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// Lines are the eight business lines and, last, none. Income in corporate
// items has no beta of its own, so it counts as having no line.
var Lines = append(slices.Clone(dataset.BusinessLines), "")

func lineIndex(line string) int {
	if i := slices.Index(dataset.BusinessLines, line); i >= 0 {
		return i
	}
	return len(dataset.BusinessLines)
}

// Ledger is the postings from a month on, totalled in the entity's currency.
type Ledger struct {
	set      *dataset.Set
	from, to calendar.Month
	months   map[calendar.Month]*ledgerMonth
	accounts map[string]*account
	// earlier counts the rows before the first month.
	earlier int
}

type ledgerMonth struct {
	// cells holds each item's natural total for each of Lines.
	cells map[string][]exact.Total
	// counted is set where some row is not excluded.
	counted bool
}

type account struct {
	mapping
	rows int
	// total has the ledger's own sign: amounts as written, or credits less debits.
	total exact.Total
}

// ReadLedger totals the ledger from a month to the period. It keeps no row.
func ReadLedger(ctx context.Context, in dataset.Inputs, from calendar.Month) (*Ledger, error) {
	accounts, err := readChart(in)
	if err != nil {
		return nil, err
	}
	rates, err := in.Rates()
	if err != nil {
		return nil, err
	}
	set := in.Set(string(dataset.Ledger))
	l := &Ledger{set: set, from: from, to: in.Period, months: map[calendar.Month]*ledgerMonth{}, accounts: map[string]*account{}}
	date, code, line, currency := set.Column("date"), set.Column("account"), set.Column("business_line"), set.Column("currency")
	amount, debit, credit := set.Column("amount"), set.Column("debit"), set.Column("credit")
	var faults fault.List
	var dayText string
	var day calendar.Date
	var month *ledgerMonth
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		if row.Text(date) != dayText {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			dayText, day = row.Text(date), row.Date(date)
			month = l.month(day.Month())
		}
		if month == nil {
			l.earlier++
			continue
		}
		posted := l.account(accounts, row.Text(code))
		terms, sign := [2]exact.Term{exact.ParseTerm(row.Text(amount))}, posted.sign
		if row.Text(amount) == "" {
			terms, sign = [2]exact.Term{exact.ParseTerm(row.Text(credit)), exact.ParseTerm(row.Text(debit)).Negated()}, posted.creditSign()
		}
		if foreign := row.Text(currency); rates.IsForeign(foreign) {
			rate, found := rates.On(foreign, day)
			if !found {
				faults.Add(dataset.MissingRate(row.Place, foreign, day))
			}
			terms = [2]exact.Term{terms[0].Times(rate), terms[1].Times(rate)}
		}
		posted.rows++
		posted.total.Add(terms[0])
		posted.total.Add(terms[1])
		month.add(posted.item, posted.lineOf(row.Text(line)), terms, sign)
	}
	return l, faults.Err()
}

func (l *Ledger) month(m calendar.Month) *ledgerMonth {
	if l.months[m] == nil && m >= l.from {
		l.months[m] = &ledgerMonth{cells: map[string][]exact.Total{}}
	}
	return l.months[m]
}

func (l *Ledger) account(accounts chart, code string) *account {
	known := l.accounts[code]
	if known == nil {
		known = &account{mapping: accounts.lookUp(code)}
		if slices.Contains(dataset.BalanceItems, known.item) {
			known.item = excludedItem // a balance-sheet posting
		}
		l.accounts[strings.Clone(code)] = known // a copy, so that the chunk can be freed
	}
	return known
}

func (m *ledgerMonth) add(item, line string, terms [2]exact.Term, sign int) {
	if item == excludedItem {
		return
	}
	m.counted = true
	cells := m.cells[item]
	if cells == nil {
		cells = make([]exact.Total, len(Lines))
		m.cells[item] = cells
	}
	cell := &cells[lineIndex(line)]
	for _, term := range terms {
		if sign < 0 {
			term = term.Negated()
		}
		cell.Add(term)
	}
}

// Total is a year's weighted items over some of Lines. A firm's first, short
// year is scaled up to twelve months.
func (l *Ledger) Total(year Year, weights Weights, lines ...string) exact.Number {
	var sum decimal.Decimal
	for m := year.First(); m <= year.Last; m++ {
		if l.months[m] == nil {
			continue
		}
		for item, cells := range l.months[m].cells { // exact sums do not depend on the order
			for _, line := range lines {
				sum = sum.Add(cells[lineIndex(line)].Value().Mul(decimal.NewFromInt(int64(weights[item]))))
			}
		}
	}
	return exact.Of(sum).Mul(exact.Int(monthsInYear)).Div(exact.Int(monthsInYear - year.Idle))
}

// Uses reports whether an item has any posting in a year.
func (l *Ledger) Uses(year Year, item string) bool {
	for m := year.First(); m <= year.Last; m++ {
		if l.months[m] != nil && l.months[m].cells[item] != nil {
			return true
		}
	}
	return false
}

// Fault blames the ledger as a whole.
func (l *Ledger) Fault(cause, remedy string) fault.Fault { return l.set.Fault(cause, remedy) }

// Rows selects the postings behind Total, for one line or for all of them.
func (l *Ledger) Rows(year Year, weights Weights, lines ...string) []figure.Selector {
	var selectors []figure.Selector
	for _, group := range l.groups(weights) {
		selector := l.selector(year.First(), year.Last, group.codes)
		if len(lines) < len(Lines) {
			own := ownLines(lines, group.line)
			if l.set.Column("business_line") >= 0 {
				selector.Where = append(selector.Where, figure.Match{Column: "business_line", Values: own})
			} else if !slices.Contains(own, "") {
				continue
			}
		}
		if year.Idle == 0 {
			l.sum(&selector, group.amountSign, group.creditSign)
		}
		selectors = append(selectors, selector)
	}
	return selectors
}

// ownLines lists what a row's own cell may hold for the row to fall in the
// lines, given the line of its account.
func ownLines(lines []string, mapped string) []string {
	var own []string
	for _, line := range lines {
		if line == "" {
			own = append(own, dataset.CorporateItems)
		} else {
			own = append(own, line)
		}
		if lineIndex(line) == lineIndex(mapped) {
			own = append(own, "")
		}
	}
	return own
}

// accountGroup is accounts that one selector can pick and add up.
type accountGroup struct {
	line                   string
	amountSign, creditSign int
	codes                  []string
}

func (l *Ledger) groups(weights Weights) []accountGroup {
	var groups []accountGroup
	for _, code := range slices.Sorted(maps.Keys(l.accounts)) {
		a := l.accounts[code]
		weight := weights[a.item]
		if weight == 0 {
			continue
		}
		own := accountGroup{line: a.line, amountSign: weight * a.sign, creditSign: weight * a.creditSign()}
		i := slices.IndexFunc(groups, func(g accountGroup) bool {
			return g.line == own.line && g.amountSign == own.amountSign && g.creditSign == own.creditSign
		})
		if i < 0 {
			i, groups = len(groups), append(groups, own)
		}
		groups[i].codes = append(groups[i].codes, code)
	}
	return groups
}

func (l *Ledger) selector(first, last calendar.Month, codes []string) figure.Selector {
	return figure.Selector{Set: l.set.Name, From: first.First(), To: last.Last(), Where: []figure.Match{{Column: "account", Values: codes}}}
}

func (l *Ledger) sum(selector *figure.Selector, amountSign, creditSign int) {
	for _, term := range []struct {
		column string
		sign   int
	}{{"amount", amountSign}, {"credit", creditSign}, {"debit", -creditSign}} {
		switch {
		case l.set.Column(term.column) < 0:
		case term.sign > 0:
			selector.Add = append(selector.Add, term.column)
		default:
			selector.Subtract = append(selector.Subtract, term.column)
		}
	}
}
