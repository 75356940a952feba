package joint

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/cover"
	"regcap/internal/figure"
	"regcap/internal/setting"
)

const (
	formLayer   = "layer"
	formEroding = "eroding"
	daysInYear  = 365
)

// Policy is one contract of insurance as the model file has it.
type Policy struct {
	Units []string `toml:"units"`
	// Scenarios names scenarios, and shocks that have their own severity.
	Scenarios []string `toml:"scenarios"`

	Form                string   `toml:"form"`
	Deductible          float64  `toml:"deductible"`
	Limit               *float64 `toml:"limit"`
	AggregateDeductible float64  `toml:"aggregate_deductible"`
	AggregateLimit      *float64 `toml:"aggregate_limit"`

	DefaultProbability *float64 `toml:"default_probability"`
	CreditSpread       *float64 `toml:"credit_spread"`
	RecoveryRate       *float64 `toml:"recovery_rate"`
	PaymentProbability *float64 `toml:"payment_probability"`
	PaymentShare       *float64 `toml:"payment_share"`
	PaymentDelayDays   *float64 `toml:"payment_delay_days"`
	DiscountRate       *float64 `toml:"discount_rate"`

	// Policies that name the same insurer default together.
	Insurer       string        `toml:"insurer"`
	InsurerRating string        `toml:"insurer_rating"`
	ThirdParty    *bool         `toml:"third_party"`
	Start         calendar.Date `toml:"start"`
	End           calendar.Date `toml:"end"`
	NoticeDays    *int          `toml:"notice_days"`
	Exclusions    []string      `toml:"exclusions"`
}

func (p Policy) check(check checker) {
	const longestDelay = 100 * daysInYear
	check.oneOf("form", p.Form, formLayer, formEroding)
	check.between("deductible", &p.Deductible, 0, math.Inf(1))
	check.between("aggregate_deductible", &p.AggregateDeductible, 0, math.Inf(1))
	check.positive("limit", p.Limit)
	check.positive("aggregate_limit", p.AggregateLimit)
	check.between("default_probability", p.DefaultProbability, 0, 1)
	check.between("credit_spread", p.CreditSpread, 0, 1)
	check.between("recovery_rate", p.RecoveryRate, 0, 0.99)
	check.between("payment_probability", p.PaymentProbability, 0, 1)
	check.between("payment_share", p.PaymentShare, 0, 1)
	check.between("payment_delay_days", p.PaymentDelayDays, 0, longestDelay)
	check.between("discount_rate", p.DiscountRate, 0, 1)
	check.between("notice_days", new(float64(setting.Or(p.NoticeDays, 0))), 0, math.Inf(1))
	for _, exclusion := range p.Exclusions {
		check.oneOf("exclusions", exclusion, "supervisory_action", "liquidation", "other")
	}
	if _, known := ratingGrade(p.InsurerRating); !known && p.InsurerRating != "" {
		check.refuse("insurer_rating", fmt.Sprintf("%.20q is not a rating", p.InsurerRating), "write it on the scale of S&P or Fitch (AA-) or of Moody's (Aa3), or as NR")
	}
	if p.Start != 0 && p.End != 0 && p.End < p.Start {
		check.refuse("end", "the policy ends before it starts", "correct the dates")
	}
	p.checkTogether(check)
}

// checkTogether refuses keys that need, or exclude, each other.
func (p Policy) checkTogether(check checker) {
	if p.Form == formEroding && p.AggregateLimit == nil {
		check.refuse("aggregate_limit", "an eroding policy needs its sum insured", "give aggregate_limit")
	}
	if p.Form == formEroding && (p.Limit != nil || p.AggregateDeductible > 0) {
		check.refuse("form", "an eroding policy has no limit for each loss and no aggregate deductible", `leave them out, or use form = "layer"`)
	}
	if p.DefaultProbability != nil && p.CreditSpread != nil {
		check.refuse("credit_spread", "default_probability is given too", "keep one of the two")
	}
	if (p.CreditSpread == nil) != (p.RecoveryRate == nil) {
		check.refuse("credit_spread", "credit_spread and recovery_rate imply the chance of default only together", "give both, or neither")
	}
	if (p.PaymentDelayDays == nil) != (p.DiscountRate == nil) {
		check.refuse("payment_delay_days", "payment_delay_days and discount_rate give the discount only together", "give both, or neither")
	}
}

// checkInsurers refuses an insurer whose policies disagree on its default.
func (c Config) checkInsurers(check checker) {
	first := map[string]string{}
	for _, name := range setting.Names(c.Policies) {
		p := c.Policies[name]
		other, seen := first[p.Insurer]
		switch {
		case p.Insurer == "":
		case !seen:
			first[p.Insurer] = name
		case p.terms(1).DefaultProbability != c.Policies[other].terms(1).DefaultProbability:
			check.refuse("policies."+name+".insurer", fmt.Sprintf("policy %s gives %s another chance of default", other, p.Insurer), "give one insurer one chance of default")
		}
	}
}

// terms are the economic terms over a horizon of so many years.
func (p Policy) terms(years float64) cover.Terms {
	t := cover.Layer(p.Deductible, setting.Or(p.Limit, math.Inf(1)))
	t.AggregateDeductible, t.AggregateLimit = p.AggregateDeductible, setting.Or(p.AggregateLimit, math.Inf(1))
	if p.Form == formEroding {
		t = cover.Eroding(p.Deductible, t.AggregateLimit)
	}
	t.DefaultProbability = setting.Or(p.DefaultProbability, cover.ImpliedDefault(setting.Or(p.CreditSpread, 0), setting.Or(p.RecoveryRate, 0), years))
	t.PaymentProbability, t.Share = setting.Or(p.PaymentProbability, 1), setting.Or(p.PaymentShare, 1)
	t.Worth = cover.Discount(setting.Or(p.PaymentDelayDays, 0)/daysInYear, setting.Or(p.DiscountRate, 0))
	return t
}

// Ratings from the best down. The first singleA of each scale are A or better.
var (
	letterScale = strings.Fields("AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C RD SD D NR")
	moodysScale = strings.Fields("AAA AA1 AA2 AA3 A1 A2 A3 BAA1 BAA2 BAA3 BA1 BA2 BA3 B1 B2 B3 CAA1 CAA2 CAA3 CA BAA BA CAA WR")
)

const singleA = 7

// ratingGrade is a rating's place on its scale, from 0 for the best.
func ratingGrade(rating string) (grade int, known bool) {
	rating = strings.NewReplacer("−", "-", "–", "-", " ", "").Replace(strings.ToUpper(rating))
	grade = max(slices.Index(letterScale, rating), slices.Index(moodysScale, rating))
	return grade, grade >= 0
}

// test is one condition of regulatory recognition.
type test struct {
	name    figure.Value
	passed  bool
	failure figure.Value
}

func (p Policy) tests(s Settings) []test {
	missing := func(isMissing bool, key string, otherwise figure.Value) figure.Value {
		if isMissing {
			return figure.Say("insurance.fail.missing", figure.Text(key))
		}
		return otherwise
	}
	grade, rated := ratingGrade(p.InsurerRating)
	notice, undated := setting.Or(p.NoticeDays, 0), p.Start == 0 || p.End == 0
	// The end is the last day of cover, so 1 January to 31 December is a year.
	anniversary := calendar.DateOf(p.Start.Time().AddDate(1, 0, 0))
	barred := slices.ContainsFunc(p.Exclusions, func(e string) bool { return e != "other" })
	return []test{
		{figure.Say("insurance.test.rating"), rated && grade < singleA,
			missing(p.InsurerRating == "", "insurer_rating", figure.Say("insurance.fail.rating", figure.Text(p.InsurerRating)))},
		{figure.Say("insurance.test.third_party"), setting.Or(p.ThirdParty, false),
			missing(p.ThirdParty == nil, "third_party", figure.Say("insurance.fail.third_party"))},
		{figure.Say("insurance.test.term"), !undated && p.End+1 >= anniversary,
			missing(p.Start == 0, "start", missing(p.End == 0, "end", figure.Say("insurance.fail.term", figure.Date(p.Start), figure.Date(p.End))))},
		{figure.Say("insurance.test.started"), p.Start <= s.PeriodEnd+1, figure.Say("insurance.fail.started", figure.Date(p.Start))},
		{figure.Say("insurance.test.notice", figure.Count(s.Rules.NoticeDays)), p.NoticeDays != nil && notice >= s.Rules.NoticeDays,
			missing(p.NoticeDays == nil, "notice_days", figure.Say("insurance.fail.notice", figure.Count(notice), figure.Count(s.Rules.NoticeDays)))},
		{figure.Say("insurance.test.exclusions"), !barred, figure.Say("insurance.fail.exclusions")},
		{figure.Say("insurance.test.mapped"), len(p.Units)+len(p.Scenarios) > 0, figure.Say("insurance.fail.mapped")},
	}
}

func (p Policy) eligible(s Settings) bool {
	return !slices.ContainsFunc(p.tests(s), func(t test) bool { return !t.passed })
}

// termShare is the share of recoveries that counts with so many days left.
func (r Rules) termShare(days int) float64 {
	return max(0, min(float64(days-r.NoCreditDays)/float64(max(r.FullCreditDays-r.NoCreditDays, 1)), 1))
}

// contract is a policy ready to be applied.
type contract struct {
	name, insurer    string
	units, scenarios []string
	// within, if set, confines the contract to that unit.
	within string
	terms  cover.Terms
	// recognised is the share of each payment that the rules count.
	recognised float64
}

func (p Policy) contract(name string, s Settings) contract {
	c := contract{name: name, insurer: cmp.Or(p.Insurer, "of "+name), units: p.Units, scenarios: p.Scenarios, terms: p.terms(s.Years)}
	if p.eligible(s) {
		c.recognised = s.Rules.termShare(int(p.End - s.PeriodEnd))
	}
	return c
}
