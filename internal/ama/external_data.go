package ama

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// fenceWidth is Tukey's: an outlier lies this many interquartile ranges above
// the upper quartile.
const fenceWidth = 1.5

// externalLoss is another firm's loss, in the entity's currency and the
// period's prices.
type externalLoss struct {
	place        fault.Place
	date         calendar.Date
	cell         cell
	region, size string
	amount       float64
	// factor scales the amount to the entity's own region and size.
	factor   float64
	setAside bool
	// unit is nil where no unit holds the loss's cell.
	unit *scope
}

func (l *externalLoss) scaled() float64 { return l.amount * l.factor }

// externalData is the external losses, mapped, filtered and scaled.
type externalData struct {
	settings External
	// threshold is the provider's, in the period's prices.
	threshold float64
	losses    []*externalLoss
	rows      int
	// notPositive, belowRestated and unmappedRows count rows left out.
	notPositive, belowRestated, unmappedRows int
	// unmapped counts the rows of each category that nothing maps.
	unmapped map[providerCategory]int
	scaling  scaling
}

// providerCategory is a value of the provider's, and the column that holds it.
type providerCategory struct{ column, name string }

func readExternal(settings External, in dataset.Inputs, scopes []*scope, h *history) (*externalData, error) {
	set := in.Set(string(dataset.ExternalLosses))
	if set == nil {
		return nil, fault.AtKey("ama.external", "the model has no external losses", "add [data.external_losses], or remove [ama.external]")
	}
	data := &externalData{settings: settings, unmapped: map[providerCategory]int{}}
	if err := data.read(set, in, h.prices); err != nil {
		return nil, err
	}
	owner := owners(scopes)
	for _, l := range data.losses {
		l.unit = owner[l.cell]
	}
	data.filter(scopes)
	return data, data.scale(set, scopes)
}

func (d *externalData) read(set *dataset.Set, in dataset.Inputs, prices priceIndex) error {
	rates, err := in.Rates()
	if err != nil {
		return err
	}
	date, amount, currency := set.Column("date"), set.Column("amount"), set.Column("currency")
	line, eventType, region, size := set.Column("business_line"), set.Column("event_type"), set.Column("region"), set.Column("size")
	var faults fault.List
	largestFactor := 0.0
	for row, err := range set.Rows {
		if err != nil {
			return err
		}
		d.rows++
		l := &externalLoss{place: row.Place, date: row.Date(date), region: row.Text(region), size: row.Text(size), factor: 1}
		day := cmp.Or(l.date, in.Period.Last())
		rate, found := rates.On(row.Text(currency), day)
		if !found {
			faults.Add(dataset.MissingRate(row.Place, row.Text(currency), day))
			continue
		}
		factor, err := prices.factor(day)
		if err != nil {
			return err
		}
		largestFactor = max(largestFactor, factor)
		l.amount = restate(row.Decimal(amount).Mul(rate).InexactFloat64(), factor)
		switch {
		case l.amount > largestAmount:
			faults.Add(amountTooLarge(row.Place))
		case l.amount <= 0:
			d.notPositive++
		case d.place(l, row.Text(line), row.Text(eventType)):
			d.losses = append(d.losses, l)
		default:
			d.unmappedRows++
		}
	}
	if d.rows == 0 {
		faults.Add(set.Fault("there is no external loss up to "+in.Period.String(), "check the source, or remove [ama.external]"))
	}
	d.restateThreshold(largestFactor)
	return faults.Err()
}

// restateThreshold moves the provider's threshold as the entity's own moves.
func (d *externalData) restateThreshold(factor float64) {
	if d.threshold = restate(d.settings.Threshold, factor); d.threshold > d.settings.Threshold {
		before := len(d.losses)
		d.losses = slices.DeleteFunc(d.losses, func(l *externalLoss) bool { return l.amount < d.threshold })
		d.belowRestated = before - len(d.losses)
	}
}

// place maps the provider's categories to a cell.
func (d *externalData) place(l *externalLoss, line, eventType string) bool {
	ownLine, lineKnown := d.translate("business_line", line, d.settings.BusinessLines, matrixLines)
	ownType, typeKnown := d.translate("event_type", eventType, d.settings.EventTypes, matrixTypes)
	l.cell, _ = cellOf(ownLine, ownType)
	return lineKnown && typeKnown
}

func (d *externalData) translate(column, name string, table map[string]string, own []string) (string, bool) {
	if mapped, found := table[name]; found {
		return unspelled(mapped), true
	}
	if slices.Contains(own, name) {
		return name, true
	}
	d.unmapped[providerCategory{column, name}]++
	return "", false
}

func (d *externalData) unmappedCategories() []providerCategory {
	return slices.SortedFunc(maps.Keys(d.unmapped), func(a, b providerCategory) int {
		return cmp.Or(strings.Compare(a.column, b.column), strings.Compare(a.name, b.name))
	})
}

// filter sets outliers aside, on the amounts before scaling.
func (d *externalData) filter(scopes []*scope) {
	switch d.settings.Filter {
	case filterAll:
		setAsideOutliers(d.losses)
	case filterUnit:
		for _, s := range scopes {
			setAsideOutliers(d.where(func(l *externalLoss) bool { return l.unit == s }))
		}
	}
}

func (d *externalData) where(test func(*externalLoss) bool) []*externalLoss {
	var found []*externalLoss
	for _, l := range d.losses {
		if test(l) {
			found = append(found, l)
		}
	}
	return found
}

func setAsideOutliers(losses []*externalLoss) {
	if len(losses) == 0 {
		return
	}
	sorted := unscaledAmounts(losses)
	slices.Sort(sorted)
	lower, upper := quantileOf(sorted, 0.25), quantileOf(sorted, 0.75)
	for _, l := range losses {
		l.setAside = l.amount > upper+float64(fenceWidth*(upper-lower))
	}
}

func unscaledAmounts(losses []*externalLoss) []float64 {
	amounts := make([]float64, len(losses))
	for i, l := range losses {
		amounts[i] = l.amount
	}
	return amounts
}

// quantileOf interpolates between order statistics, as R does by default.
func quantileOf(sorted []float64, p float64) float64 {
	position := p * float64(len(sorted)-1)
	below := int(position)
	above := min(below+1, len(sorted)-1)
	return sorted[below] + float64((position-float64(below))*(sorted[above]-sorted[below]))
}
