package ama

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// largestAmount is beyond any loss in any currency, and keeps sums of squares
// finite.
const largestAmount = 1e30

// fate is what became of a loss and of its rows. The first that applies, in
// this order, is the one reported.
type fate int

const (
	fateUsed fate = iota
	fateBeforeWindow
	fateBeforeCollection
	fateOtherLine
	fateNearMiss
	fateCreditRelated
	fateExcluded
	fateNoLoss
	fateBelowThreshold
	fateBelowRestated
	fateNoUnit
	fateCount
)

// fateNames end the ids of the figures that count rows.
var fateNames = [fateCount]string{
	"used", "before_window", "before_collection", "other_lines", "near_miss", "credit_related",
	"excluded", "no_loss", "below_threshold", "below_restated_threshold", "no_unit",
}

// loss is the postings of one event.
type loss struct {
	// name is the event, or else the row's id.
	name, description string
	date              calendar.Date
	cell              cell
	rows              int
	// net is gross less recoveries other than insurance, as booked.
	net decimal.Decimal
	// booked is net, and amount is net in the period's prices.
	booked, amount float64
	fate           fate
}

// event is a loss while its postings are being gathered.
type event struct {
	loss
	place                  fault.Place
	largest                decimal.Decimal
	nearMiss               bool
	creditRows, exemptRows int
}

// gatherEvents joins the postings that share an event. They come in order of
// date, and so do the events. A near miss moved no money, so it stays apart
// from whatever was later booked under its name.
func gatherEvents(postings []dataset.LossPosting, rates dataset.Rates, w window) ([]event, error) {
	type identity struct {
		event    string
		nearMiss bool
	}
	events := make([]event, 0, len(postings))
	seen := map[identity]int{}
	var faults fault.List
	for i := range postings {
		p := &postings[i]
		place, known := cellOf(p.BusinessLine, p.EventType)
		if !known {
			faults.Add(fault.Fault{Place: p.Place, Value: p.BusinessLine + "/" + p.EventType,
				Cause: "this is no business line and event type", Remedy: "map it under data.losses.values"})
			continue
		}
		at, found := seen[identity{p.Event, p.NearMiss}]
		if !found {
			at = len(events)
			events = append(events, event{loss: loss{name: p.ID, date: p.Date}, nearMiss: p.NearMiss})
			if p.Event != "" {
				events[at].name = p.Event
				seen[identity{p.Event, p.NearMiss}] = at
			}
		}
		if day := events[at].date; day >= w.from && !convertOn(day, p, rates) {
			faults.Add(dataset.MissingRate(p.Place, p.Currency, day))
		}
		events[at].add(p, place)
	}
	return events, faults.Err()
}

// convertOn gives a later posting the exchange rate of its loss's date, so that
// a full recovery leaves nothing, and prices are restated from one day.
func convertOn(day calendar.Date, p *dataset.LossPosting, rates dataset.Rates) bool {
	if p.Currency == "" || p.Date == day {
		return true
	}
	rate, found := rates.On(p.Currency, day)
	p.Gross, p.Recovery = p.Gross.Div(p.Rate).Mul(rate), p.Recovery.Div(p.Rate).Mul(rate)
	return found
}

func (e *event) add(p *dataset.LossPosting, place cell) {
	net := p.Gross
	if !p.Recovery.IsZero() {
		net = net.Sub(p.Recovery)
	}
	if e.rows > 0 {
		net = net.Add(e.net)
	}
	if e.rows == 0 || p.Gross.GreaterThan(e.largest) {
		e.largest, e.cell, e.description, e.place = p.Gross, place, p.Description, p.Place
	}
	e.net = net
	e.rows++
	if p.CreditRelated {
		e.creditRows++
	}
	if p.Excluded {
		e.exemptRows++
	}
}

// partlyFlagged reports whether the event's postings disagree on a flag.
func (e *event) partlyFlagged() bool {
	return e.fate == fateCreditRelated && e.creditRows < e.rows || e.fate == fateExcluded && e.exemptRows < e.rows
}

// judge settles what does not depend on the units.
func (e *event) judge(w window, opts Options) fate {
	switch {
	case e.date < w.opens:
		return fateBeforeWindow
	case e.date < w.from:
		return fateBeforeCollection
	case !underAMA(e.cell, opts.Lines):
		return fateOtherLine
	case e.nearMiss:
		return fateNearMiss
	case e.creditRows > 0:
		return fateCreditRelated
	case e.exemptRows > 0 && opts.ExclusionsApproved:
		return fateExcluded
	case !e.net.IsPositive():
		return fateNoLoss
	}
	return fateUsed
}

// underAMA applies partial use. A loss with no line is not known to be another
// approach's, so it stays.
func underAMA(c cell, lines []string) bool {
	return len(lines) == 0 || slices.Contains(lines, c.line()) || c.line() == ""
}

// history is the entity's own losses, whether used or not.
type history struct {
	window window
	prices priceIndex
	// thresholdFactor restates a collection threshold.
	thresholdFactor float64
	losses          []loss
	partlyFlagged   int
	// unapproved are flagged as excluded, but stay for want of approval.
	unapproved tally
}

func readHistory(years int, in dataset.Inputs, opts Options) (*history, error) {
	postings, err := in.LossPostings()
	if err != nil {
		return nil, err
	}
	var firstRow calendar.Date
	if len(postings) > 0 {
		firstRow = postings[0].Date
	}
	h := &history{window: newWindow(years, in.Period, opts.LossesSince, firstRow)}
	if h.window.months() == 0 {
		return nil, fault.AtKey("oprisk.losses_since", "the loss history holds no whole month up to "+in.Period.String(),
			"give the day on which the collection of losses began")
	}
	if h.prices, err = readPriceIndex(in); err != nil {
		return nil, err
	}
	if h.thresholdFactor, err = h.prices.largestFactor(h.window.from, h.window.to); err != nil {
		return nil, err
	}
	rates, err := in.Rates()
	if err != nil {
		return nil, err
	}
	events, err := gatherEvents(postings, rates, h.window)
	if err != nil {
		return nil, err
	}
	return h, h.take(events, opts)
}

func (h *history) take(events []event, opts Options) error {
	var faults fault.List
	h.losses = make([]loss, len(events))
	for i := range events {
		e := &events[i]
		e.fate = e.judge(h.window, opts)
		e.booked = e.net.InexactFloat64()
		if e.partlyFlagged() {
			h.partlyFlagged++
		}
		if e.fate == fateUsed {
			factor, err := h.prices.factor(e.date)
			if err != nil {
				return err
			}
			if e.amount = restate(e.booked, factor); e.exemptRows > 0 {
				h.unapproved.add(&e.loss)
			}
		}
		if math.Max(math.Abs(e.booked), e.amount) > largestAmount {
			faults.Add(amountTooLarge(e.place))
		}
		h.losses[i] = e.loss
	}
	return faults.Err()
}

func amountTooLarge(place fault.Place) fault.Fault {
	return fault.Fault{Place: place, Column: "amount", Cause: "the loss is above the limit of 1e30", Remedy: "check the amount and the source's scale"}
}

// screen gives the fate of a loss under a collection threshold as booked, and
// the same threshold restated.
func screen(l *loss, threshold, restated float64) fate {
	switch {
	case l.fate != fateUsed:
		return l.fate
	case l.booked < threshold:
		return fateBelowThreshold
	case l.amount < restated:
		return fateBelowRestated
	}
	return fateUsed
}
