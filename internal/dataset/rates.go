package dataset

import (
	"sort"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

// oldestUsableRate lets a table of year-end rates serve, and stops a table
// that nobody keeps up from serving for ever.
const oldestUsableRate = 366

// Rates are the prices of foreign currencies in the entity's own.
type Rates struct {
	home       string
	byCurrency map[string][]datedRate
	stale      *StaleRates
}

type datedRate struct {
	date calendar.Date
	rate decimal.Decimal
}

// Rates reads the exchange rates. A model without any gets an empty table.
func (in Inputs) Rates() (Rates, error) {
	rates := Rates{home: in.Currency, byCurrency: map[string][]datedRate{}, stale: in.Stale}
	set := in.Set(string(FXRates))
	if set == nil {
		return rates, nil
	}
	date, currency, rate := set.Column("date"), set.Column("currency"), set.Column("rate")
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return rates, err
		}
		next, known := datedRate{row.Date(date), row.Decimal(rate)}, rates.byCurrency[row.Text(currency)]
		bad := fault.Fault{Place: row.Place, Column: "rate", Value: row.Text(rate)}
		switch last := len(known) - 1; {
		case !next.rate.IsPositive():
			bad.Cause, bad.Remedy = "an exchange rate must be above zero", "give the price of one unit in "+in.Currency
			faults.Add(bad)
		case last >= 0 && known[last].date == next.date && !known[last].rate.Equal(next.rate):
			bad.Cause, bad.Remedy = row.Text(currency)+" has two rates on "+next.date.String(), "keep one"
			faults.Add(bad)
		}
		rates.byCurrency[row.Text(currency)] = append(known, next)
	}
	return rates, faults.Err()
}

// IsForeign reports whether a row's currency needs converting.
func (r Rates) IsForeign(currency string) bool { return currency != "" && currency != r.home }

// On is the last rate dated on that day or in the year before it.
func (r Rates) On(currency string, day calendar.Date) (decimal.Decimal, bool) {
	if !r.IsForeign(currency) {
		return decimal.NewFromInt(1), true
	}
	known := r.byCurrency[currency]
	after := sort.Search(len(known), func(i int) bool { return known[i].date > day })
	if after == 0 || day-known[after-1].date > oldestUsableRate {
		return decimal.Zero, false
	}
	r.stale.note(StaleRate{Currency: currency, Dated: known[after-1].date, UsedOn: day})
	return known[after-1].rate, true
}

// MissingRate is the fault of a row for which On found nothing.
func MissingRate(place fault.Place, currency string, day calendar.Date) fault.Fault {
	return fault.Fault{
		Place: place, Column: "currency", Value: currency,
		Cause:  "there is no exchange rate on " + day.String() + " or in the year before it",
		Remedy: "add one to data.fx_rates",
	}
}
