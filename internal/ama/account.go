package ama

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/dataset"
	"regcap/internal/figure"
)

const (
	// longestList keeps a listing of losses to about a page.
	longestList = 40
	moneyPlaces = 2
)

// tally is the losses that met one fate.
type tally struct {
	rows, losses int
	net          decimal.Decimal
}

func (t *tally) add(l *loss) {
	t.rows += l.rows
	t.losses++
	t.net = t.net.Add(l.net)
}

func (t tally) cells(label figure.Value) []figure.Value {
	return []figure.Value{label, figure.Count(t.rows), figure.Count(t.losses), figure.ExactMoney(t.net, moneyPlaces)}
}

func (f fate) label() figure.Value { return figure.Say("ama.fate." + fateNames[f]) }

// report accounts for every row of the loss data, and draws the matrix.
func (h *history) report(r *figure.Results, scopes []*scope, threshold float64) {
	var tallies [fateCount]tally
	var total tally
	for i := range h.losses {
		tallies[h.losses[i].fate].add(&h.losses[i])
		total.add(&h.losses[i])
	}
	blocks := []figure.Block{
		figure.Paragraph(figure.Say("ama.data.intro", figure.Date(h.window.from), figure.Date(h.window.to))),
		figure.List(h.windowFigures(r, threshold)...),
		h.account(r, tallies, total),
	}
	if h.prices.given() {
		blocks = slices.Insert(blocks, 1, figure.Paragraph(figure.Say("ama.data.restated")))
	}
	blocks = append(blocks, h.listing("ama.data.largest", figure.Say("ama.data.largest"), 10, fateUsed)...)
	blocks = append(blocks, h.listing("ama.data.left_out", figure.Say("ama.data.left_out"), longestList,
		fateCreditRelated, fateNearMiss, fateExcluded)...)
	blocks = append(blocks, h.listing("ama.data.no_unit", figure.Say("ama.data.no_unit"), longestList, fateNoUnit)...)
	r.Show("ama.data", figure.Say("ama.data.title"), blocks...)
	h.showMatrix(r, scopes)
	r.Find(h.window.findings()...)
	r.Find(h.prices.findings(h.window.to.Month())...)
	r.Find(h.findings(tallies)...)
}

func (h *history) windowFigures(r *figure.Results, threshold float64) []string {
	ids := []string{
		r.Add(figure.Figure{ID: "ama.window.from", Label: figure.Say("ama.window.from"), Value: figure.Date(h.window.from),
			Formula: figure.Say("ama.window.from.formula")}),
		r.Add(figure.Figure{ID: "ama.window.months", Label: figure.Say("ama.window.months"), Value: figure.Count(h.window.months()),
			Rule: rule, Inputs: []string{"ama.window.from"}}),
		r.Add(figure.Figure{ID: "ama.threshold", Label: figure.Say("ama.threshold"), Value: givenMoney(threshold),
			Formula: fromKey("ama.threshold"), Rule: rule}),
	}
	if h.prices.given() {
		ids = append(ids, r.Add(figure.Figure{ID: "ama.price_factor", Label: figure.Say("ama.price_factor"),
			Value: figure.Number(h.thresholdFactor), Formula: figure.Say("ama.price_factor.formula"),
			Rows: []figure.Selector{{Set: string(dataset.PriceIndex), From: h.window.from, To: h.window.to}}}))
	}
	return ids
}

func (h *history) account(r *figure.Results, tallies [fateCount]tally, total tally) figure.Block {
	table := &figure.Table{ID: "ama.data.account", Title: figure.Say("ama.data.account"), Note: figure.Say("ama.data.account.note"),
		Columns: []figure.Value{figure.Say("ama.column.fate"), figure.Say("common.rows"), figure.Say("ama.column.losses"), figure.Say("ama.column.net")}}
	var parts []string
	for f, t := range tallies {
		parts = append(parts, r.Add(figure.Figure{ID: "ama.rows." + fateNames[f], Label: figure.Say("ama.rows", fate(f).label()),
			Value: figure.Count(t.rows), Rule: rule}))
		if t.rows > 0 || fate(f) == fateUsed {
			table.Add(t.cells(fate(f).label())...)
		}
	}
	table.AddTotal(total.cells(figure.Say("common.total"))...)
	r.Add(figure.Figure{ID: "ama.rows.total", Label: figure.Say("ama.rows.total"), Value: figure.Count(total.rows),
		Formula: figure.Say("ama.rows.total.formula"), Inputs: parts, Rows: []figure.Selector{{Set: string(dataset.Losses)}}})
	r.Add(figure.Figure{ID: "ama.losses", Label: figure.Say("ama.losses"), Value: figure.Count(tallies[fateUsed].losses),
		Formula: figure.Say("ama.losses.formula"), Rule: rule, Inputs: []string{"ama.rows.used"}, Rows: []figure.Selector{h.window.selector()}})
	return table.Block()
}

// listing shows the largest losses that met these fates, if any did.
func (h *history) listing(id string, title figure.Value, most int, fates ...fate) []figure.Block {
	var listed []*loss
	for i := range h.losses {
		if slices.Contains(fates, h.losses[i].fate) {
			listed = append(listed, &h.losses[i])
		}
	}
	if len(listed) == 0 {
		return nil
	}
	slices.SortStableFunc(listed, func(a, b *loss) int { return cmp.Compare(b.booked, a.booked) })
	table := &figure.Table{ID: id, Title: title, Columns: []figure.Value{
		figure.Say("common.date"), figure.Say("ama.column.event"), figure.Say("ama.column.cell"), figure.Say("ama.column.net")}}
	if len(fates) > 1 {
		table.Columns = append(table.Columns, figure.Say("ama.column.fate"))
	}
	for _, l := range listed[:min(most, len(listed))] {
		cells := []figure.Value{figure.Date(l.date), figure.Text(cmp.Or(l.name, l.description)), l.cell.label(),
			figure.ExactMoney(l.net, moneyPlaces), l.fate.label()}
		table.Add(cells[:len(table.Columns)]...)
	}
	if len(listed) > most {
		table.Note = figure.Say("ama.listed", figure.Count(most), figure.Count(len(listed)))
	}
	return []figure.Block{table.Block()}
}

func (h *history) findings(tallies [fateCount]tally) []figure.Finding {
	var findings []figure.Finding
	if t := tallies[fateNoUnit]; t.losses > 0 {
		first := h.losses[slices.IndexFunc(h.losses, func(l loss) bool { return l.fate == fateNoUnit })]
		findings = append(findings, figure.Blocking("losses-in-no-unit", figure.Say("ama.finding.no_unit",
			figure.Count(t.losses), figure.ExactMoney(t.net, moneyPlaces), figure.Text(first.cell.String()))))
	}
	if t := tallies[fateExcluded]; t.losses > 0 {
		findings = append(findings, figure.Warning("losses-excluded", figure.Say("ama.finding.excluded",
			figure.Count(t.losses), figure.ExactMoney(t.net, moneyPlaces))))
	}
	if t := h.unapproved; t.losses > 0 {
		findings = append(findings, figure.Warning("exclusions-not-applied", figure.Say("ama.finding.unapproved",
			figure.Count(t.losses), figure.ExactMoney(t.net, moneyPlaces))))
	}
	if t := tallies[fateNoLoss]; t.net.IsNegative() {
		findings = append(findings, figure.Warning("negative-losses", figure.Say("ama.finding.negative",
			figure.Count(t.losses), figure.ExactMoney(t.net, moneyPlaces))))
	}
	if h.partlyFlagged > 0 {
		findings = append(findings, figure.Warning("event-partly-flagged", figure.Say("ama.finding.partly_flagged", figure.Count(h.partlyFlagged))))
	}
	return append(findings, h.staleFindings()...)
}

// staleFindings catch a feed that has stopped: its empty months would be read
// as months without losses, and lower every frequency.
func (h *history) staleFindings() []figure.Finding {
	const oddsOfChance = 10 // a quiet spell with this many losses expected has a chance of 1 in 22,000
	if len(h.losses) == 0 {
		return nil
	}
	last := h.losses[len(h.losses)-1].date
	quiet, active := int(h.window.to.Month()-last.Month()), int(last.Month()-h.window.firstMonth())+1
	inWindow := 0
	for i := range h.losses {
		if h.losses[i].date >= h.window.from {
			inWindow++
		}
	}
	if quiet == 0 || inWindow*quiet < oddsOfChance*active {
		return nil
	}
	return []figure.Finding{figure.Warning("losses-stop-early", figure.Say("ama.finding.stop_early", figure.Date(last), figure.Count(quiet)))}
}

// givenMoney and givenNumber show a setting as the model file has it.
func givenMoney(x float64) figure.Value {
	if -decimal.NewFromFloat(x).Exponent() > moneyPlaces {
		return figure.Money(x) // restated, so its fraction means nothing
	}
	value := givenNumber(x)
	value.Kind = figure.KindMoney
	return value
}

func givenNumber(x float64) figure.Value { return figure.ExactNumber(decimal.NewFromFloat(x)) }

func givenPercent(x float64) figure.Value { return figure.ExactPercent(decimal.NewFromFloat(x)) }

// fromKey is the formula of a figure that the model file states.
func fromKey(key string) figure.Value { return figure.Say("ama.from_key", figure.Text(key)) }
