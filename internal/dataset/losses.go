package dataset

import (
	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

// LossPosting is a row of the loss data, with its amounts in the entity's
// currency at the rate of its accounting date.
type LossPosting struct {
	Place                             fault.Place
	Date                              calendar.Date
	ID, Event                         string
	BusinessLine, EventType           string
	Gross, Recovery, Insurance        decimal.Decimal
	CreditRelated, NearMiss, Excluded bool
	Description                       string
	// Currency and Rate are those that converted the amounts, if any did.
	Currency string
	Rate     decimal.Decimal
}

// LossPostings reads the loss data in order of date. It returns none if the
// model has no such data set.
func (in Inputs) LossPostings() ([]LossPosting, error) {
	set := in.Set(string(Losses))
	if set == nil {
		return nil, nil
	}
	rates, err := in.Rates()
	if err != nil {
		return nil, err
	}
	date, id, event := set.Column("date"), set.Column("id"), set.Column("event")
	line, eventType := set.Column("business_line"), set.Column("event_type")
	amount, recovery, insurance := set.Column("amount"), set.Column("recovery"), set.Column("insurance_recovery")
	credit, nearMiss, excluded := set.Column("credit_related"), set.Column("near_miss"), set.Column("excluded")
	currency, description := set.Column("currency"), set.Column("description")
	var postings []LossPosting
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		p := LossPosting{
			Place: row.Place, Date: row.Date(date), ID: row.Text(id), Event: row.Text(event),
			BusinessLine: row.Text(line), EventType: row.Text(eventType),
			Gross: row.Decimal(amount), Recovery: row.Decimal(recovery), Insurance: row.Decimal(insurance),
			CreditRelated: row.Flag(credit), NearMiss: row.Flag(nearMiss), Excluded: row.Flag(excluded),
			Description: row.Text(description),
		}
		if code := row.Text(currency); rates.IsForeign(code) {
			rate, found := rates.On(code, p.Date)
			if !found {
				faults.Add(MissingRate(row.Place, code, p.Date))
			}
			p.Gross, p.Recovery, p.Insurance = p.Gross.Mul(rate), p.Recovery.Mul(rate), p.Insurance.Mul(rate)
			p.Currency, p.Rate = code, rate
		}
		postings = append(postings, p)
	}
	return postings, faults.Err()
}
