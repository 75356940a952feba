package basel

import (
	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/exact"
	"regcap/internal/figure"
	"regcap/internal/rules"
)

// ilmPlaces is far more than any amount needs. The logarithm is taken in
// decimals, so that every processor gives the same cents.
const ilmPlaces = 24

// Basel3 is what the standardised approach of Basel III needs beyond the books.
type Basel3 struct {
	Rule     rules.Basel3
	Adequacy rules.Adequacy
	// Rate is the price of the rule's currency in the entity's, and RateID its
	// figure where the two differ.
	Rate   exact.Number
	RateID string
	// Losses is nil where the model has no loss data.
	Losses      *Losses
	LossesSince calendar.Date
	// Threshold, in the entity's currency, replaces the rule's if it is set.
	Threshold decimal.Decimal
	// Approval is the supervisor's reference for the excluded losses.
	Approval string
}

// Basel3 is the standardised approach of Basel III, with its tables OR1 to
// OR3. It returns the id of its capital.
func (w *Worksheet) Basel3(b Basel3) (string, error) {
	bi, or2, err := w.businessIndicator(b.Rule)
	if err != nil {
		return "", err
	}
	bic, buckets := w.component(b, bi)
	addLast(or2, figure.Say("basel.bic"), w.money(bic.Number))
	small := bi.Cmp(exact.Of(b.Rule.BucketLimits[0]).Mul(b.Rate)) <= 0
	lc, or1, err := w.lossComponent(b, !small && !b.Rule.ILMIsOne)
	if err != nil {
		return "", err
	}
	ilm, err := w.multiplier(b.Rule, small, bic, lc)
	if err != nil {
		return "", err
	}
	f := capitalFigure("basel3", b.Rule.Citation, figure.Say("basel.formula.basel3"))
	f.Inputs = ids(bic, ilm)
	capital := w.amount(bic.Mul(ilm.Number), f)
	rwa := w.amount(capital.Div(exact.Of(b.Adequacy.MinimumRatio)), figure.Figure{
		ID: "basel3.rwa", Label: figure.Say("basel.rwa"), Rule: b.Adequacy.Citation, Inputs: ids(capital),
		Formula: figure.Say("basel.formula.rwa", figure.ExactPercent(b.Adequacy.MinimumRatio)),
	})
	or3 := &figure.Table{ID: w.Prefix + "or3", Sheet: "OR3", Title: figure.Say("basel.or3"), Note: figure.Say("basel.template_note"),
		Columns: []figure.Value{figure.Say("books.item"), figure.Say("common.amount")}}
	for _, id := range ids(bic, ilm, capital, rwa) {
		shown, _ := w.Results.Figure(id)
		or3.Add(shown.Label, shown.Value)
	}
	blocks := []figure.Block{figure.Paragraph(figure.Say("basel.basel3.about")), figure.List(bi.id, bic.id, lc.id, ilm.id, capital.id, rwa.id)}
	if why, _ := w.Results.Figure(ilm.id); why.Formula.Key != "basel.formula.ilm" {
		blocks = append(blocks, figure.Paragraph(why.Formula)) // why the multiplier is 1
	}
	blocks = append(blocks, buckets.Block(), or3.Block(), or2.Block())
	w.show("basel3", append(blocks, or1...)...)
	return capital.id, nil
}

// component applies each bucket's rate to the part of the indicator in it.
func (w *Worksheet) component(b Basel3, bi term) (term, *figure.Table) {
	table := &figure.Table{ID: w.Prefix + "basel3.buckets", Title: figure.Say("basel.bic"), Columns: []figure.Value{
		figure.Say("basel.bucket"), figure.Say("basel.bucket_from"), figure.Say("basel.bucket_part"), figure.Say("basel.rate"), figure.Say("basel.charge"),
	}}
	var sum, floor exact.Number
	for i, rate := range b.Rule.BucketRates {
		top := exact.Max(bi.Number, floor)
		if i < len(b.Rule.BucketLimits) {
			top = exact.Of(b.Rule.BucketLimits[i]).Mul(b.Rate)
		}
		part := exact.Max(exact.Min(bi.Number, top).Sub(floor), exact.Number{})
		table.Add(figure.Count(i+1), w.money(floor), w.money(part), figure.ExactPercent(rate), w.money(part.Mul(exact.Of(rate))))
		sum, floor = sum.Add(part.Mul(exact.Of(rate))), top
	}
	table.AddTotal(figure.Say("common.total"), figure.Text(""), w.money(bi.Number), figure.Text(""), w.money(sum))
	f := figure.Figure{ID: "basel3.bic", Label: figure.Say("basel.bic"), Formula: figure.Say("basel.formula.bic"), Rule: b.Rule.Citation, Inputs: ids(bi)}
	if b.RateID != "" {
		f.Inputs = append(f.Inputs, b.RateID)
		table.Note = figure.Say("basel.limits_converted", figure.Text(b.Rule.Currency), b.Rate.Plain())
	}
	return w.amount(sum, f), table
}

// multiplier is ln(e - 1 + (LC/BIC)^exponent), or 1 where losses do not count.
func (w *Worksheet) multiplier(rule rules.Basel3, small bool, bic, lc term) (term, error) {
	f := figure.Figure{ID: "basel3.ilm", Label: figure.Say("basel.ilm"), Rule: rule.Citation}
	ilm := exact.Int(1)
	switch {
	case rule.ILMIsOne:
		f.Formula = figure.Say("basel.formula.ilm_by_rule")
	case small:
		f.Formula = figure.Say("basel.formula.ilm_small")
	case w.Results.Value(lc.id).IsNull():
		f.Formula = figure.Say("basel.formula.ilm_no_history", figure.Count(rule.LeastLossYears))
	default:
		value, err := lossMultiplier(lc.Div(bic.Number).Round(2*ilmPlaces), rule.ILMExponent)
		if err != nil {
			return term{}, err
		}
		ilm, f.Formula, f.Inputs = exact.Of(value), figure.Say("basel.formula.ilm", figure.ExactNumber(rule.ILMExponent)), ids(lc, bic)
	}
	f.Value = ilm.Plain()
	return term{ilm, w.add(f)}, nil
}

func lossMultiplier(ratio, exponent decimal.Decimal) (decimal.Decimal, error) {
	eLessOne := decimal.RequireFromString("1.718281828459045235360287471353")
	power := decimal.Zero
	if ratio.IsPositive() {
		log, err := ratio.Ln(ilmPlaces)
		if err != nil {
			return power, err
		}
		if power, err = log.Mul(exponent).ExpTaylor(ilmPlaces); err != nil {
			return power, err
		}
	}
	return eLessOne.Add(power).Ln(ilmPlaces)
}
