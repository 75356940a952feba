package oprisk

import (
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/basel"
	"regcap/internal/books"
	"regcap/internal/figure"
)

// supervisoryTables adds C 16.00 and C 17.01, and checks the cross-totals of
// these and of Basel III's tables on the figures as they are printed.
func (c *calculation) supervisoryTables() {
	var blocks []figure.Block
	if table := c.formulaTable(); len(table.Rows) > 0 {
		blocks = append(blocks, table.Block())
	}
	if c.Config.UsesAMA() {
		blocks = append(blocks, c.advancedTable().Block())
	}
	if len(blocks) > 0 {
		c.results.Show("requirement_tables", figure.Say("oprisk.c16.section"), blocks...)
	}
	totals := c.crossTotals()
	if c.losses != nil {
		from := c.Config.financialYearEnd(c.Inputs.Period-1) + 1
		totals = append(totals, c.losses.ShowYearToDate(c.results, from.First(), c.Inputs.Period.Last(), c.Places)...)
	}
	c.check(totals)
}

var blank = figure.Text("")

// formulaTable is the part of C 16.00 for BIA, SA and ASA.
func (c *calculation) formulaTable() *figure.Table {
	table := &figure.Table{ID: "c16_00", Sheet: "C 16.00", Title: figure.Say("oprisk.c16"), Note: figure.Say("basel.template_note"), Columns: []figure.Value{figure.Say("oprisk.c16.activities")}}
	for _, year := range c.years {
		table.Columns = append(table.Columns, figure.Say("oprisk.c16.indicator", year.Label()))
	}
	if c.Config.uses(asa) {
		for _, year := range c.years {
			table.Columns = append(table.Columns, figure.Say("oprisk.c16.loans", year.Label()))
		}
	}
	table.Columns = append(table.Columns, figure.Say("oprisk.c16.requirement"))
	for _, approach := range []string{bia, sa, asa} {
		if slices.Contains(c.Config.Approaches, approach) {
			c.addApproach(table, "", approach, figure.Say("approach."+approach))
		}
	}
	if p := c.Config.Partial; p != nil {
		c.addApproach(table, partial+".", p.Rest, figure.Say("basel.partial_title", figure.Say("approach."+p.Rest)))
	}
	return table
}

func (c *calculation) addApproach(table *figure.Table, prefix, approach string, label figure.Value) {
	// cells reads a row's figures by their ids, and leaves blank what has none.
	cells := func(label figure.Value, incomeSuffix, loanSuffix string) ([]figure.Value, bool) {
		row, filled := slices.Repeat([]figure.Value{blank}, len(table.Columns)), false
		row[0] = label
		for i := range c.years {
			if f, found := c.results.Figure(prefix + "loans." + basel.YearID(i) + loanSuffix); found && approach == asa {
				row[1+len(c.years)+i], filled = f.Value, true
			}
			if f, found := c.results.Figure(prefix + "income." + basel.YearID(i) + incomeSuffix); found {
				row[1+i], filled = f.Value, true
			}
		}
		return row, filled
	}
	head, _ := cells(label, "", "")
	head[len(head)-1] = c.results.Value(prefix + approach + ".capital")
	table.AddTotal(head...)
	if approach == bia {
		return
	}
	for _, line := range books.Lines {
		row, filled := cells(figure.Category(line), ".line."+basel.LineID(line), "."+basel.LineID(line))
		if approach == asa && slices.Contains(basel.BankingLines, line) {
			copy(row[1:], slices.Repeat([]figure.Value{blank}, len(c.years))) // loans stand in for their income
		}
		if filled && (line != "" || slices.ContainsFunc(row, isNonZero)) {
			table.Add(row...)
		}
	}
}

func isNonZero(v figure.Value) bool {
	x, isNumber := v.Float()
	return isNumber && x != 0
}

// reliefs are the steps of AMA's bridge that C 16.00 lists.
var reliefs = []string{"ama.step.expected_loss", "ama.step.diversification", "ama.step.insurance"}

// advancedTable is the part of C 16.00 for AMA.
func (c *calculation) advancedTable() *figure.Table {
	before := figure.Figure{
		ID: "oprisk.before_relief", Label: figure.Say("oprisk.c16.before_relief"), Formula: figure.Say("oprisk.formula.before_relief"),
		Inputs: []string{"ama.step.internal", "ama.step.external", "ama.step.scenarios", "ama.step.controls"},
	}
	sum, _ := c.sum(before.Inputs...)
	before.Value = figure.Money(sum.InexactFloat64()).Within(c.results.Value("ama.sum.var").Error)
	table := &figure.Table{ID: "c16_00.ama", Sheet: "C 16.00 AMA", Title: figure.Say("oprisk.c16.ama"), Note: figure.Say("basel.template_note"),
		Columns: []figure.Value{figure.Say("books.item"), figure.Say("common.amount")}}
	table.Add(before.Label, c.results.Value(c.results.Add(before)))
	for i, label := range []figure.Value{figure.Say("oprisk.c16.expected_loss"), figure.Say("oprisk.c16.diversification"), figure.Say("oprisk.c16.insurance")} {
		table.Add(label, c.results.Value(reliefs[i]))
	}
	table.AddTotal(figure.Say("oprisk.c16.requirement"), c.results.Value("ama.capital"))
	return table
}

// sum adds figures as they are printed, and says how far their rounding may
// have moved the sum.
func (c *calculation) sum(ids ...string) (sum, slack decimal.Decimal) {
	for _, id := range ids {
		value := c.results.Value(id)
		x, _ := value.Decimal()
		sum, slack = sum.Add(x), slack.Add(decimal.New(5, -c.Places-1))
		if value.Modelled {
			slack = slack.Add(x.Abs().Shift(-8))
		}
	}
	return sum, slack
}

func (c *calculation) crossTotals() []basel.CrossTotal {
	var totals []basel.CrossTotal
	add := func(name figure.Value, totalID string, factor decimal.Decimal, partIDs ...string) {
		if !c.results.Value(totalID).IsNull() {
			total, slack := c.sum(totalID)
			parts, more := c.sum(partIDs...)
			totals = append(totals, basel.CrossTotal{
				Name: name, Total: total, Parts: parts.Mul(factor), Slack: slack.Add(more.Mul(factor)), Reported: c.results.Value(totalID),
			})
		}
	}
	one := decimal.NewFromInt(1)
	if slices.Contains(c.Config.Approaches, sa) {
		for i, year := range c.years {
			income := "income." + basel.YearID(i)
			var lines []string
			for _, line := range books.Lines {
				lines = append(lines, income+".line."+basel.LineID(line))
			}
			add(figure.Say("oprisk.check.c16_lines", year.Name()), income, one, lines...)
		}
	}
	add(figure.Say("oprisk.check.c16_ama"), "ama.capital", one, append([]string{"oprisk.before_relief"}, reliefs...)...)
	if c.Config.uses(basel3) {
		if lc, _ := c.results.Figure("basel3.lc"); len(lc.Inputs) > 0 {
			multiple := rule(c, basel3, c.Rules.Basel3).LossMultiple
			add(figure.Say("oprisk.check.or1"), lc.ID, multiple.DivRound(decimal.NewFromInt(int64(len(lc.Inputs))), 30), lc.Inputs...)
		}
		add(figure.Say("oprisk.check.or2"), "basel3.bi", one, "basel3.ildc", "basel3.sc", "basel3.fc")
		add(figure.Say("oprisk.check.or3"), "basel3.capital", rule(c, "adequacy", c.Rules.Adequacy).MinimumRatio, "basel3.rwa")
	}
	return totals
}

func (c *calculation) check(totals []basel.CrossTotal) {
	if len(totals) == 0 {
		return
	}
	table := &figure.Table{ID: "cross_totals", Columns: []figure.Value{
		figure.Say("oprisk.check"), figure.Say("oprisk.check.parts"), figure.Say("common.total"), figure.Say("oprisk.check.agrees"),
	}, Note: figure.Say("oprisk.check.note")}
	for _, t := range totals {
		parts, total, agrees := figure.ExactMoney(t.Parts, c.Places), figure.ExactMoney(t.Total, c.Places), figure.Say("common.yes")
		if t.Reported.Modelled {
			parts, total = figure.Money(t.Parts.InexactFloat64()).Within(t.Reported.Error), t.Reported
		}
		if t.Parts.Sub(t.Total).Abs().GreaterThan(t.Slack) {
			agrees = figure.Say("common.no")
			c.results.Find(figure.Blocking("cross-total", figure.Say("oprisk.check.failed", t.Name, parts, total)))
		}
		table.Add(t.Name, parts, total, agrees)
	}
	c.results.Show("cross_totals", figure.Say("oprisk.check.section"), table.Block())
}
