package basel

import (
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/books"
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/figure"
)

// Losses are the loss postings gathered into events, without the near misses
// and the losses that count as credit risk.
type Losses struct {
	postings []dataset.LossPosting // all of them
	events   []*event
	// partlyFlagged counts the events whose postings disagree on a flag.
	partlyFlagged int
}

type event struct {
	postings []*dataset.LossPosting // by date
	excluded bool
}

// NewLosses gathers postings, which come in order of date. A flag on any of an
// event's postings holds for the whole event.
func NewLosses(postings []dataset.LossPosting) *Losses {
	var all []*event
	named := map[string]*event{}
	for i := range postings {
		p := &postings[i]
		e := named[p.Event]
		if e == nil {
			e = &event{}
			all = append(all, e)
			if p.Event != "" {
				named[p.Event] = e
			}
		}
		e.postings = append(e.postings, p)
	}
	losses := &Losses{postings: postings}
	for _, e := range all {
		first, outside := e.postings[0], false
		for _, p := range e.postings {
			outside, e.excluded = outside || p.CreditRelated || p.NearMiss, e.excluded || p.Excluded
		}
		if slices.ContainsFunc(e.postings, func(p *dataset.LossPosting) bool {
			return p.CreditRelated != first.CreditRelated || p.NearMiss != first.NearMiss || p.Excluded != first.Excluded
		}) {
			losses.partlyFlagged++
		}
		if !outside {
			losses.events = append(losses.events, e)
		}
	}
	return losses
}

// Findings are what is amiss with the events.
func (l *Losses) Findings() []figure.Finding {
	var findings []figure.Finding
	if l.partlyFlagged > 0 {
		findings = append(findings, figure.Warning("event-partly-flagged", figure.Say("basel.partly_flagged", figure.Count(l.partlyFlagged))))
	}
	var gross, direct, insurance decimal.Decimal
	for i := range l.postings {
		p := &l.postings[i]
		gross, direct, insurance = gross.Add(p.Gross), direct.Add(p.Recovery), insurance.Add(p.Insurance)
	}
	// No such event would reach the threshold, and the loss multiplier would fall to its least.
	if gross.IsNegative() {
		findings = append(findings, figure.Blocking("sign-reversed", figure.Say("basel.losses_reversed")))
	}
	if direct.IsNegative() || insurance.IsNegative() {
		findings = append(findings, figure.Warning("sign-reversed", figure.Say("basel.recoveries_reversed")))
	}
	return findings
}

func (l *Losses) anyIn(year books.Year) bool {
	return slices.ContainsFunc(l.postings, func(p dataset.LossPosting) bool { return year.Holds(p.Date) })
}

func (l *Losses) bookedIn(year books.Year) decimal.Decimal {
	var sum decimal.Decimal
	from, to := year.First().First(), year.Last.Last()
	for i := range l.postings {
		if p := &l.postings[i]; from <= p.Date && p.Date <= to {
			sum = sum.Add(net(p))
		}
	}
	return sum
}

// between is the event's postings from one day to another, both included.
func (e *event) between(from, to calendar.Date) []*dataset.LossPosting {
	start, end := 0, len(e.postings)
	for start < end && e.postings[start].Date < from {
		start++
	}
	for end > start && e.postings[end-1].Date > to {
		end--
	}
	return e.postings[start:end]
}

// net is after all recoveries.
func net(postings ...*dataset.LossPosting) decimal.Decimal {
	var sum decimal.Decimal
	for _, p := range postings {
		sum = sum.Add(p.Gross)
		if !p.Recovery.IsZero() || !p.Insurance.IsZero() {
			sum = sum.Sub(p.Recovery).Sub(p.Insurance)
		}
	}
	return sum
}
