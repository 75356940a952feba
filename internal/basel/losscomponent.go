package basel

import (
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"regcap/internal/books"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

// lossYear is a column of table OR1.
type lossYear struct {
	net, excluded         decimal.Decimal
	count, excludedEvents int
}

// byYear totals the events whose net loss inside the years reaches a
// threshold. An event is counted in the year of its first posting inside them.
func (l *Losses) byYear(years []books.Year, threshold decimal.Decimal) []lossYear {
	totals := make([]lossYear, len(years))
	first := years[0].First()
	from, to := first.First(), years[len(years)-1].Last.Last()
	for _, e := range l.events {
		inside := e.between(from, to)
		if len(inside) == 0 || net(inside...).LessThan(threshold) {
			continue
		}
		for i, p := range inside {
			year, isFirst := &totals[(p.Date.Month()-first)/12], 0
			if i == 0 {
				isFirst = 1
			}
			year.net, year.count = year.net.Add(net(p)), year.count+isFirst
			if e.excluded {
				year.excluded, year.excludedEvents = year.excluded.Add(net(p)), year.excludedEvents+isFirst
			}
		}
	}
	return totals
}

// lossComponent is null where the losses are unknown or too few years old.
// What it lacks is a fault only where it counts towards the capital.
func (w *Worksheet) lossComponent(b Basel3, counts bool) (term, []figure.Block, error) {
	f := figure.Figure{ID: "basel3.lc", Label: figure.Say("basel.lc"), Rule: b.Rule.Citation, Formula: figure.Say("basel.formula.lc", figure.ExactNumber(b.Rule.LossMultiple))}
	threshold := exact.Of(b.Rule.LossThreshold).Mul(b.Rate).Round(w.Places)
	if b.Threshold.IsPositive() {
		threshold = b.Threshold
	}
	years := slices.DeleteFunc(books.Years(w.Years[len(w.Years)-1].Last, b.Rule.LossYears), func(y books.Year) bool {
		return y.First().First() < b.LossesSince
	})
	short := len(years) < b.Rule.LeastLossYears
	if short {
		w.Results.Find(figure.Note("short-loss-history", figure.Say("basel.short_history", figure.Count(len(years)), figure.Count(b.Rule.LeastLossYears))))
	}
	if lack, lacking := b.lacks(threshold); lacking || len(years) == 0 {
		switch {
		case short:
		case !counts:
			w.Results.Find(figure.Note("no-loss-component", figure.Say("basel.no_loss_component", figure.Text(lack.Key))))
		case b.Losses == nil && b.LossesSince == 0:
			w.Results.Find(figure.Blocking("no-loss-component", figure.Say("basel.no_loss_data")))
		default:
			return term{}, nil, lack
		}
		return term{id: w.add(f)}, nil, nil
	}

	totals := b.Losses.byYear(years, threshold)
	kept := make([]term, len(years))
	for i, year := range years {
		kept[i] = w.yearLosses(b, year, "basel3.losses."+YearID(i), totals[i], threshold)
		if counts && !short && !b.Losses.anyIn(year) {
			w.Results.Find(figure.Note("year-without-losses", figure.Say("basel.year_without_losses", year.Name())))
		}
	}
	w.findExclusions(totals, b.Approval)
	blocks := []figure.Block{w.or1(b, years, threshold, totals).Block()}
	if short {
		return term{id: w.add(f)}, blocks, nil
	}
	f.Inputs = ids(kept...)
	return w.amount(mean(kept).Mul(exact.Of(b.Rule.LossMultiple)), f), blocks, nil
}

// yearLosses starts from all the year's postings, so that the source rows add
// up to a figure.
func (w *Worksheet) yearLosses(b Basel3, year books.Year, id string, total lossYear, threshold decimal.Decimal) term {
	kept := exact.Of(total.net.Sub(total.excluded))
	booked := w.amount(exact.Of(b.Losses.bookedIn(year)), figure.Figure{
		ID: id + ".booked", Label: figure.Say("basel.in_year", figure.Say("basel.losses_booked"), year.Name()), Formula: figure.Say("basel.formula.losses_booked"),
		Rows: []figure.Selector{{
			Set: string(dataset.Losses), From: year.First().First(), To: year.Last.Last(),
			Add: []string{"amount"}, Subtract: []string{"recovery", "insurance_recovery"},
		}},
	})
	leftOut := w.amount(booked.Sub(kept), figure.Figure{
		ID: id + ".left_out", Label: figure.Say("basel.in_year", figure.Say("basel.losses_left_out"), year.Name()),
		Formula: figure.Say("basel.formula.losses_left_out", figure.ExactMoney(threshold, w.Places)), Rule: b.Rule.Citation,
	})
	return w.amount(kept, figure.Figure{
		ID: id, Label: figure.Say("basel.in_year", figure.Say("basel.or1.kept"), year.Name()),
		Formula: figure.Say("basel.formula.year_losses"), Rule: b.Rule.Citation, Inputs: ids(booked, leftOut),
	})
}

func (b Basel3) lacks(threshold decimal.Decimal) (fault.Fault, bool) {
	switch {
	case b.Losses == nil:
		return fault.AtKey("data.losses", "the loss component needs the loss data", `add losses = { file = "losses.csv" } under [data]`), true
	case b.LossesSince == 0:
		return fault.AtKey("oprisk.losses_since", "a year with no losses cannot be told from a year with no data", "give the day on which collection began, as losses_since = 2016-01-01"), true
	case !threshold.IsPositive():
		return fault.AtKey("oprisk.loss_threshold", "the rule set has no loss threshold", "give the one that your supervisor sets, in the entity's currency"), true
	}
	return fault.Fault{}, false
}

func (w *Worksheet) findExclusions(totals []lossYear, approval string) {
	events, amount := 0, decimal.Zero
	for _, year := range totals {
		events, amount = events+year.excludedEvents, amount.Add(year.excluded)
	}
	switch count, money := figure.Count(events), figure.ExactMoney(amount, w.Places); {
	case events == 0:
	case approval == "":
		w.Results.Find(figure.Warning("losses-excluded", figure.Say("basel.excluded_unapproved", count, money)))
	default:
		w.Results.Find(figure.Note("losses-excluded", figure.Say("basel.excluded_approved", count, money, figure.Text(approval))))
	}
}

// or1 puts the latest year first, as Pillar 3 does.
func (w *Worksheet) or1(b Basel3, years []books.Year, threshold decimal.Decimal, totals []lossYear) *figure.Table {
	table := &figure.Table{ID: w.Prefix + "or1", Sheet: "OR1", Title: figure.Say("basel.or1"), Note: figure.Say("basel.template_note"), Columns: row(figure.Say("books.item"))}
	for _, year := range slices.Backward(years) {
		table.Columns = append(table.Columns, year.Label())
	}
	table.Columns = append(table.Columns, figure.Say("basel.or1.mean", figure.Text(strconv.Itoa(len(years)))))
	w.or1Part(table, threshold, totals)
	if upper := exact.Of(b.Rule.UpperLossThreshold).Mul(b.Rate).Round(w.Places); upper.GreaterThan(threshold) {
		w.or1Part(table, upper, b.Losses.byYear(years, upper))
	}
	return table
}

func (w *Worksheet) or1Part(table *figure.Table, threshold decimal.Decimal, totals []lossYear) {
	addLast(table, figure.Say("basel.or1.from", figure.ExactMoney(threshold, w.Places)), figure.Text(""))
	count := func(x exact.Number) figure.Value { return figure.ExactNumber(x.Round(1)) }
	for _, line := range []struct {
		label figure.Value
		write func(exact.Number) figure.Value
		of    func(lossYear) exact.Number
	}{
		{figure.Say("basel.or1.net"), w.money, func(y lossYear) exact.Number { return exact.Of(y.net) }},
		{figure.Say("basel.or1.count"), count, func(y lossYear) exact.Number { return exact.Int(y.count) }},
		{figure.Say("basel.or1.excluded"), w.money, func(y lossYear) exact.Number { return exact.Of(y.excluded) }},
		{figure.Say("basel.or1.exclusions"), count, func(y lossYear) exact.Number { return exact.Int(y.excludedEvents) }},
		{figure.Say("basel.or1.kept"), w.money, func(y lossYear) exact.Number { return exact.Of(y.net.Sub(y.excluded)) }},
	} {
		cells := row(line.label)
		var values []exact.Number
		for _, year := range slices.Backward(totals) {
			values, cells = append(values, line.of(year)), append(cells, line.write(line.of(year)))
		}
		table.Add(append(cells, line.write(exact.Mean(values...)))...)
	}
}
