package ama

import (
	"sort"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
)

const (
	// oldestUsableIndex lets a yearly index serve, but not one that nobody
	// keeps up.
	oldestUsableIndex = 366
	// printedDigits is how finely laws are printed, so that the model is run
	// as it is printed.
	printedDigits = 8
)

// priceIndex restates amounts to the period's prices. The zero value, for a
// model with no index, leaves them alone.
type priceIndex struct {
	set    *dataset.Set
	dates  []calendar.Date
	values []float64
	// current is the last value, which stands for the period's prices.
	current float64
}

func readPriceIndex(in dataset.Inputs) (priceIndex, error) {
	index := priceIndex{set: in.Set(string(dataset.PriceIndex))}
	if index.set == nil {
		return index, nil
	}
	date, value := index.set.Column("date"), index.set.Column("value")
	var faults fault.List
	for row, err := range index.set.Rows {
		if err != nil {
			return index, err
		}
		day := row.Date(date)
		level, _ := row.Float(value)
		bad := fault.Fault{Place: row.Place, Column: "value", Value: row.Text(value)}
		switch last := len(index.dates) - 1; {
		case level <= 0:
			bad.Cause, bad.Remedy = "a price index must be above zero", "give its level, not its rate of change"
			faults.Add(bad)
		case last >= 0 && index.dates[last] == day && index.values[last] != level:
			bad.Cause, bad.Remedy = "the price index has two values on "+day.String(), "keep one"
			faults.Add(bad)
		}
		index.dates, index.values = append(index.dates, day), append(index.values, level)
	}
	if err := faults.Err(); err != nil {
		return index, err
	}
	var err error
	index.current, err = index.on(in.Period.Last())
	return index, err
}

func (p priceIndex) given() bool { return p.set != nil }

// on is the level on a day. A value dated in the day's own month comes before
// an earlier one, so a monthly index may be dated at either end of its months.
func (p priceIndex) on(day calendar.Date) (float64, error) {
	after := sort.Search(len(p.dates), func(i int) bool { return p.dates[i] > day })
	month := day.Month()
	switch {
	case after > 0 && p.dates[after-1].Month() == month:
		return p.values[after-1], nil
	case after < len(p.dates) && p.dates[after].Month() == month:
		return p.values[after], nil
	case after > 0 && day-p.dates[after-1] <= oldestUsableIndex:
		return p.values[after-1], nil
	}
	return 0, p.set.Fault("the price index has no value in "+month.String()+" or in the year before it",
		"extend it to cover every loss, the whole window and the period")
}

// factor takes an amount of that day to the period's prices.
func (p priceIndex) factor(day calendar.Date) (float64, error) {
	if !p.given() {
		return 1, nil
	}
	level, err := p.on(day)
	return p.current / level, err
}

// largestFactor is the factor of the day when prices were lowest.
func (p priceIndex) largestFactor(from, to calendar.Date) (float64, error) {
	if !p.given() {
		return 1, nil
	}
	largest := 0.0
	for day := from; day <= to; day++ {
		factor, err := p.factor(day)
		if err != nil {
			return 0, err
		}
		largest = max(largest, factor)
	}
	return largest, nil
}

// findings say if the period's prices are those of an earlier month.
func (p priceIndex) findings(period calendar.Month) []figure.Finding {
	if !p.given() {
		return nil
	}
	last := p.dates[len(p.dates)-1].Month()
	if last == period {
		return nil
	}
	return []figure.Finding{figure.Note("price-index-lags", figure.Say("ama.finding.index_lags", figure.Month(last)))}
}

// restate rounds losses and thresholds alike, so that a loss on the threshold
// stays on it.
func restate(amount, factor float64) float64 {
	if factor == 1 {
		return amount
	}
	return figure.Round(amount*factor, printedDigits)
}
