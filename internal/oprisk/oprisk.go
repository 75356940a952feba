package oprisk

import (
	"context"
	"slices"

	"regcap/internal/adjust"
	"regcap/internal/ama"
	"regcap/internal/basel"
	"regcap/internal/books"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
)

// filedID is the id of the figure that a bank files.
const filedID = "oprisk.capital"

// Bank is a bank's settings and data for one period.
type Bank struct {
	Config      *Config
	AMA         ama.Config
	Adjustments adjust.Entries
	Rules       *rules.Set
	Inputs      dataset.Inputs
	// Places is the number of decimals in the currency.
	Places int32
	// Validate adds AMA's validation, and HeadlineOnly leaves out its comparisons.
	Validate, HeadlineOnly bool
}

// calculation is a bank with its books read and its results so far.
type calculation struct {
	Bank
	results  *figure.Results
	ledger   *books.Ledger
	balances *books.Balances
	losses   *basel.Losses
	// years are those of the figures in force.
	years []books.Year
}

func start(ctx context.Context, bank Bank) (*calculation, error) {
	c := &calculation{Bank: bank, results: &figure.Results{Currency: bank.Inputs.Currency}}
	if err := c.readBooks(ctx); err != nil {
		return nil, err
	}
	return c, c.formulas()
}

// Check gives the faults and findings of the books, and runs no model.
func Check(ctx context.Context, bank Bank) ([]figure.Finding, error) {
	c, err := start(ctx, bank)
	if err != nil {
		return nil, err
	}
	if c.ledger != nil {
		c.ledger.Reconcile(c.results, c.Places)
	}
	if c.Config.UsesAMA() {
		findings, err := ama.CheckData(ctx, c.AMA, c.Inputs, c.advancedOptions())
		if err != nil {
			return nil, err
		}
		c.results.Find(findings...)
	}
	return c.results.Findings, nil
}

// Compute runs every approach that the bank asks for.
func Compute(ctx context.Context, bank Bank) (*figure.Results, error) {
	c, err := start(ctx, bank)
	if err != nil {
		return nil, err
	}
	if c.Config.UsesAMA() {
		if err := c.advanced(ctx); err != nil {
			return nil, err
		}
	}
	if c.Config.Partial != nil {
		if err := c.partialUse(); err != nil {
			return nil, err
		}
	}
	working := len(c.results.Sections)
	if err := c.file(); err != nil {
		return nil, err
	}
	c.adequacy()
	// The reader meets the conclusions before the working behind them.
	c.results.Sections = slices.Concat(c.results.Sections[working:], c.results.Sections[:working])
	c.supervisoryTables()
	if c.ledger != nil {
		c.ledger.Reconcile(c.results, c.Places)
	}
	return c.results, nil
}

func (c *calculation) readBooks(ctx context.Context) error {
	last, _ := c.Config.inForce(c.Rules, c.Inputs.Period)
	var faults fault.List
	var err error
	if c.balances, err = books.ReadBalances(c.Inputs, firstMonth(last)); faults.Absorb(err) != nil {
		return err
	}
	postings, err := c.Inputs.LossPostings()
	if faults.Absorb(err) != nil {
		return err
	}
	if c.Inputs.Set(string(dataset.Losses)) != nil {
		c.losses = basel.NewLosses(postings)
		c.results.Find(c.losses.Findings()...)
	}
	if c.Config.usesLedger() {
		if c.ledger, err = books.ReadLedger(ctx, c.Inputs, firstMonth(last)); err == nil {
			err = c.chooseYears(books.Years(last, incomeYears))
		}
		if faults.Absorb(err) != nil {
			return err
		}
	}
	if err := faults.Err(); err != nil {
		return err
	}
	c.results.Find(c.balances.Findings()...)
	return nil
}

func (c *calculation) chooseYears(years []books.Year) error {
	if c.years = books.InBusiness(years, c.Config.BusinessSince); len(c.years) == 0 {
		return fault.AtKey("oprisk.business_since", "the firm has not yet closed a year", `set oprisk.years = "rolling" to scale up the months that it has`)
	}
	if len(c.years) < incomeYears {
		c.results.Find(figure.Note("young-firm", figure.Say("oprisk.young_firm", figure.Date(c.Config.BusinessSince), figure.Count(len(c.years)))))
	}
	c.results.Find(c.ledger.Findings(c.years)...)
	return c.ledger.CheckYears(c.years)
}

// rule picks the version of a part of the rule set for the period's last day.
func rule[T rules.Part](c *calculation, part string, versions []T) T {
	chosen, findings := rules.On(c.Inputs.Period.Last(), part, versions)
	c.results.Find(findings...)
	return chosen
}

// file names the filed figure and sets the approaches side by side.
func (c *calculation) file() error {
	approach, first := c.Config.filed(), len(c.results.Sections)
	name := figure.Say("approach." + approach)
	source, _ := c.results.Figure(approach + ".capital")
	label := figure.Say("oprisk.capital")
	if approach == advanced {
		label = figure.Say("oprisk.capital_on", source.Label.Args...) // its horizon and level
	}
	filed, err := c.Adjustments.Apply(c.results, figure.Figure{
		ID: filedID, Label: label, Value: source.Value,
		Formula: figure.Say("oprisk.formula.filed", name), Rule: source.Rule, Inputs: []string{source.ID},
	}, c.Inputs.Period, c.Places)
	if err != nil {
		return err
	}
	c.results.Headline = []string{c.results.Add(filed), c.results.Add(figure.Figure{ID: "oprisk.approach", Label: figure.Say("oprisk.approach"), Value: name})}
	if filed.Value.IsNull() {
		c.results.Find(figure.Blocking("no-filed-figure", figure.Say("oprisk.no_filed_figure", name)))
	}
	if c.Config.Filed == "" && c.Config.Partial == nil && len(c.Config.Approaches) > 1 {
		c.results.Find(figure.Note("filed-by-default", figure.Say("oprisk.filed_by_default", name)))
	}
	blocks := []figure.Block{figure.Paragraph(figure.Say("oprisk.about", name, figure.Text(c.Rules.Name)))}
	blocks = append(blocks, c.comparison()...)
	blocks = append(blocks, c.projection()...)
	c.results.Sections = slices.Insert(c.results.Sections, first, figure.Section{ID: "oprisk", Title: figure.Say("oprisk.capital"), Blocks: blocks})
	return nil
}

func (c *calculation) comparison() []figure.Block {
	names := slices.Clone(c.Config.Approaches)
	if c.Config.Partial != nil {
		names = append(names, partial)
	}
	var ids []string
	bars := figure.Chart{Kind: figure.ChartBars, Title: figure.Say("oprisk.comparison"), Series: []figure.Series{{}},
		Y: figure.Axis{Label: figure.Say("oprisk.capital_axis"), Kind: figure.KindMoney}}
	for _, name := range names {
		ids = append(ids, name+".capital")
		if capital, known := c.results.Value(name + ".capital").Float(); known {
			bars.Categories, bars.Series[0].Y = append(bars.Categories, figure.Say("approach.short."+name)), append(bars.Series[0].Y, capital)
		}
	}
	blocks := []figure.Block{figure.List(append(ids, filedID)...)}
	if len(bars.Categories) > 1 {
		blocks = append(blocks, bars.Block())
	}
	return blocks
}
