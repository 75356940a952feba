package rules

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// YearChoices are the ways to choose the three years of income.
var YearChoices = []string{"financial", "semester", "rolling"}

// mostLossYears keeps a mistyped window from making a table of no end.
const mostLossYears = 30

type checker struct{ fault.List }

func (s *Set) check() error {
	var c checker
	if s.Name == "" {
		c.Add(fault.AtKey("name", "the rule set has no name", `write name = "..." at the top of the file`))
	}
	if !slices.Contains(YearChoices, s.Years) {
		c.Add(fault.Fault{Key: "years", Value: s.Years, Cause: "this is no choice of years", Remedy: fault.Suggest(s.Years, YearChoices)})
	}
	checkPart(&c, "bia", s.BIA, func(v BIA) { c.fraction("bia.alpha", v.Alpha) })
	checkPart(&c, "sa", s.SA, c.betas)
	checkPart(&c, "asa", s.ASA, func(v ASA) {
		c.fraction("asa.loan_factor", v.LoanFactor)
		c.fraction("asa.banking_beta", v.BankingBeta)
		c.fraction("asa.others_beta", v.OthersBeta)
	})
	checkPart(&c, "synthetic", s.Synthetic, func(v Synthetic) { c.fraction("synthetic.unclassified_beta", v.UnclassifiedBeta) })
	checkPart(&c, "ama", s.AMA, func(v AMA) {
		c.fraction("ama.insurance_cap", v.InsuranceCap)
		if v.HaircutFromDays <= 0 || v.HaircutFullDays <= v.HaircutFromDays {
			c.Add(fault.AtKey("ama.haircut_full_days", "the haircut's two ends are missing or out of order", "write haircut_from_days = 90 and haircut_full_days = 365"))
		}
	})
	checkPart(&c, "basel3", s.Basel3, c.basel3)
	checkPart(&c, "adequacy", s.Adequacy, func(v Adequacy) { c.fraction("adequacy.minimum_ratio", v.MinimumRatio) })
	return c.Err()
}

func checkPart[T Part](c *checker, part string, versions []T, values func(T)) {
	if len(versions) == 0 {
		c.Add(fault.AtKey(part, "the rule set lacks this part", "copy [["+part+"]] from the output of regcap rules basel"))
	}
	for i, version := range versions {
		v := version.version()
		if v.From == 0 || v.Until != 0 && v.Until < v.From {
			c.Add(fault.AtKey(part+".from", "a version needs a first day, no later than its last", "write from = 2025-01-01"))
		}
		if v.Citation == "" {
			c.Add(fault.AtKey(part+".citation", "a version does not say where its values come from", "cite the rule and paragraph"))
		}
		if i > 0 {
			if before := versions[i-1].version(); before.Until == 0 || before.Until >= v.From {
				c.Add(fault.AtKey(part+".until", "two versions overlap or are out of order", "list them oldest first, and end each before the next begins"))
			}
		}
		values(version)
	}
}

func (c *checker) fraction(key string, x decimal.Decimal) {
	if !x.IsPositive() || x.GreaterThan(decimal.NewFromInt(1)) {
		c.Add(fault.Fault{Key: key, Value: x.String(), Cause: "this must be above 0 and at most 1", Remedy: "write a fraction, as 0.15 for 15%"})
	}
}

func (c *checker) betas(v SA) {
	for _, line := range dataset.BusinessLines {
		c.fraction("sa.betas."+line, v.Betas[line])
	}
	for _, line := range slices.Sorted(maps.Keys(v.Betas)) {
		if !slices.Contains(dataset.BusinessLines, line) {
			c.Add(fault.AtKey("sa.betas."+line, "there is no such business line", fault.Suggest(line, dataset.BusinessLines)))
		}
	}
}

func (c *checker) basel3(v Basel3) {
	c.fraction("basel3.asset_cap", v.AssetCap)
	c.fraction("basel3.ilm_exponent", v.ILMExponent)
	for _, rate := range v.BucketRates {
		c.fraction("basel3.bucket_rates", rate)
	}
	if len(v.Currency) != 3 {
		c.Add(fault.AtKey("basel3.currency", "the bucket limits have no currency", `write currency = "EUR"`))
	}
	limits := v.BucketLimits
	if len(limits) == 0 || len(v.BucketRates) != len(limits)+1 || !limits[0].IsPositive() || !slices.IsSortedFunc(limits, decimal.Decimal.Cmp) {
		c.Add(fault.AtKey("basel3.bucket_limits", "the buckets do not fit their rates", "give rising limits above zero, and one rate more than limits"))
	}
	if !v.LossMultiple.IsPositive() {
		c.Add(fault.AtKey("basel3.loss_multiple", "this must be above zero", "write loss_multiple = 15"))
	}
	if v.LeastLossYears < 1 || v.LossYears < v.LeastLossYears || v.LossYears > mostLossYears {
		c.Add(fault.AtKey("basel3.loss_years", "the years of losses are missing, out of order or over the limit of 30", "write loss_years = 10 and least_loss_years = 5"))
	}
	if v.LossThreshold.IsNegative() || v.UpperLossThreshold.IsNegative() {
		c.Add(fault.AtKey("basel3.loss_threshold", "a threshold is below zero", "write an amount, or leave it to the model file"))
	}
}
