package oprisk

import (
	"context"

	"regcap/internal/ama"
)

func (c *calculation) advancedOptions() ama.Options {
	limits := rule(c, advanced, c.Rules.AMA)
	options := ama.Options{
		Validate: c.Validate, CapitalOnly: c.HeadlineOnly, LossesSince: c.Config.LossesSince, ExclusionsApproved: c.Config.ExclusionsApproval != "",
		InsuranceCap: limits.InsuranceCap.InexactFloat64(), HaircutFromDays: limits.HaircutFromDays, HaircutFullDays: limits.HaircutFullDays,
	}
	if c.Config.Partial != nil {
		options.Lines = c.Config.Partial.AMALines
	}
	for _, approach := range c.Config.Approaches {
		if capital, isFormula := c.results.Figure(approach + ".capital"); isFormula {
			options.Benchmarks = append(options.Benchmarks, capital)
		}
	}
	return options
}

func (c *calculation) advanced(ctx context.Context) error {
	results, err := ama.Compute(ctx, c.AMA, c.Inputs, c.advancedOptions())
	if err != nil {
		return err
	}
	c.results.Merge(results)
	return nil
}
