// Package oprisk runs the approaches to operational risk that a bank asks for,
// picks the figure that it files, and sets that against its own funds.
package oprisk

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/rules"
	"regcap/internal/setting"
)

// The approaches. Partial use is never listed, only filed.
const (
	bia       = "bia"
	sa        = "sa"
	asa       = "asa"
	synthetic = "synthetic"
	basel3    = "basel3"
	advanced  = "ama"
	partial   = "partial"
)

var approaches = []string{bia, sa, asa, synthetic, basel3, advanced}

// Config is the model file's [oprisk].
type Config struct {
	Approaches []string `toml:"approaches"`
	Filed      string   `toml:"filed"`
	// Rules names an embedded rule set, or a file in the workspace.
	Rules string `toml:"rules"`
	// RulesRate is the price of the rule set's currency in the entity's.
	RulesRate     *decimal.Decimal `toml:"rules_rate"`
	Years         string           `toml:"years"`
	YearEnd       *int             `toml:"year_end"`
	BusinessSince calendar.Date    `toml:"business_since"`
	Offsetting    *bool            `toml:"offsetting"`
	ASAPool       []string         `toml:"asa_pool"`
	LossesSince   calendar.Date    `toml:"losses_since"`
	LossThreshold *decimal.Decimal `toml:"loss_threshold"`
	// ExclusionsApproval is the supervisor's reference for losses flagged as excluded.
	ExclusionsApproval string   `toml:"exclusions_approval"`
	Partial            *Partial `toml:"partial"`
}

// Partial puts some business lines under AMA and the rest under a formula.
type Partial struct {
	AMALines []string `toml:"ama_lines"`
	Rest     string   `toml:"rest"`
}

// RuleSet is the name of the rule set, or of its file.
func (c *Config) RuleSet() string { return cmp.Or(c.Rules, "basel") }

// UsesAMA reports whether the advanced approach is asked for.
func (c *Config) UsesAMA() bool { return c.uses(advanced) }

func (c *Config) uses(approach string) bool {
	return slices.Contains(c.Approaches, approach) || c.Partial != nil && c.Partial.Rest == approach
}

func (c *Config) usesLedger() bool {
	return slices.ContainsFunc(approaches, func(a string) bool { return a != advanced && c.uses(a) })
}

func (c *Config) filed() string {
	switch {
	case c.Filed != "":
		return c.Filed
	case c.Partial != nil:
		return partial
	}
	return c.Approaches[0]
}

// Check lists the faults of the settings.
func (c *Config) Check() error {
	var faults fault.List
	oneOf := func(key, value, cause string, known []string) {
		if !slices.Contains(known, value) {
			faults.Add(fault.Fault{Key: "oprisk." + key, Value: value, Cause: cause, Remedy: fault.Suggest(value, known)})
		}
	}
	listOf := func(key string, values []string, cause string, known []string) {
		for i, value := range values {
			if oneOf(key, value, cause, known); slices.Index(values, value) < i {
				faults.Add(fault.Fault{Key: "oprisk." + key, Value: value, Cause: "this is listed twice", Remedy: "list it once"})
			}
		}
	}
	if len(c.Approaches) == 0 {
		faults.Add(fault.AtKey("oprisk.approaches", "no approach is asked for", `write approaches = ["bia"]`))
	}
	listOf("approaches", c.Approaches, "there is no such approach", approaches)
	listOf("asa_pool", c.ASAPool, "there is no such pool", []string{"banking", "others"})
	fileable := slices.Clone(c.Approaches)
	if p := c.Partial; p != nil {
		if !slices.Contains(c.Approaches, advanced) || len(p.AMALines) == 0 {
			faults.Add(fault.AtKey("oprisk.partial", "partial use has no part under AMA", `add "ama" to oprisk.approaches, and its business lines to oprisk.partial.ama_lines`))
		}
		listOf("partial.ama_lines", p.AMALines, "there is no such business line", append(slices.Clone(dataset.BusinessLines), dataset.CorporateItems))
		oneOf("partial.rest", p.Rest, "the other lines need a formula of Basel II", []string{bia, sa, asa})
		// AMA alone would leave the other lines without capital.
		fileable = append(slices.DeleteFunc(fileable, func(a string) bool { return a == advanced }), partial)
	}
	if c.Filed != "" && len(c.Approaches) > 0 {
		oneOf("filed", c.Filed, "this is not among the approaches that cover the whole bank", fileable)
	}
	if c.Years != "" {
		oneOf("years", c.Years, "this is no choice of years", rules.YearChoices)
	}
	if c.YearEnd != nil && (*c.YearEnd < 1 || *c.YearEnd > 12) {
		faults.Add(fault.AtKey("oprisk.year_end", "this is no month", "write its number, from 1 to 12"))
	}
	if c.RulesRate != nil && !c.RulesRate.IsPositive() {
		faults.Add(fault.AtKey("oprisk.rules_rate", "an exchange rate must be above zero", "give the price of one unit of the rule set's currency"))
	}
	if c.LossThreshold != nil && !c.LossThreshold.IsPositive() {
		faults.Add(fault.AtKey("oprisk.loss_threshold", "the threshold must be above zero", "give an amount in the entity's currency"))
	}
	return faults.Err()
}

// financialYearEnd is the last month, up to the period, that closed a financial year.
func (c *Config) financialYearEnd(period calendar.Month) calendar.Month {
	end := setting.Or(c.YearEnd, 12)
	return period - calendar.Month((int(period.OfYear())-end+12)%12)
}

// inForce is the last month of the three years that give the figure in force,
// and the number of months until they move on.
func (c *Config) inForce(set *rules.Set, period calendar.Month) (last, step calendar.Month) {
	switch cmp.Or(c.Years, set.Years) {
	case "rolling":
		return period, 1
	case "semester":
		return period - calendar.Month(period.OfYear()%6), 6
	}
	return c.financialYearEnd(period), 12
}

// incomeYears is how many years of income every formula takes.
const incomeYears = 3

func firstMonth(last calendar.Month) calendar.Month { return last - incomeYears*12 + 1 }

// Needs lists the data sets that the formulas, the tables and the capital
// ratio read. Those of AMA are its own.
func (c *Config) Needs(set *rules.Set, period calendar.Month) []dataset.Need {
	last, _ := c.inForce(set, period)
	from := firstMonth(last).First()
	need := func(kind dataset.Kind, required bool, from calendar.Date) dataset.Need {
		return dataset.Need{Name: string(kind), Kind: kind, Optional: !required, From: from, By: "oprisk.approaches"}
	}
	needs := []dataset.Need{
		need(dataset.Balances, c.uses(asa) || c.uses(synthetic), from), need(dataset.Accounts, false, 0),
		// Only its earlier postings tell an adjustment from a new event.
		need(dataset.Losses, false, 0), need(dataset.FXRates, false, 0),
	}
	if c.usesLedger() {
		needs = append(needs, need(dataset.Ledger, true, from))
	}
	return needs
}
