// Package rules holds a supervisor's rates, buckets and factors as dated data.
package rules

import (
	"embed"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
	"regcap/internal/figure"
	"regcap/internal/strict"
)

//go:embed sets/*.toml
var sets embed.FS

// Names are those of the rule sets that come with the program.
var Names = []string{"basel", "eu", "brazil"}

// Embedded is the text of the rule set with that name, if there is one.
func Embedded(name string) (string, bool) {
	if !slices.Contains(Names, name) {
		return "", false
	}
	text, err := sets.ReadFile("sets/" + name + ".toml")
	return string(text), err == nil
}

// Set is a rule set. Each of its parts is a list of versions.
type Set struct {
	Name string `toml:"name"`
	// Years is the choice of three years for a model file that makes none.
	Years string `toml:"years"`
	// SeparateITFailures keeps IT failures as an event type of their own.
	SeparateITFailures bool `toml:"separate_it_failures"`

	BIA       []BIA       `toml:"bia"`
	SA        []SA        `toml:"sa"`
	ASA       []ASA       `toml:"asa"`
	Synthetic []Synthetic `toml:"synthetic"`
	AMA       []AMA       `toml:"ama"`
	Basel3    []Basel3    `toml:"basel3"`
	Adequacy  []Adequacy  `toml:"adequacy"`
}

// Version is what every part of a rule set says of itself.
type Version struct {
	From calendar.Date `toml:"from"`
	// Until is the last day in force, or zero for no end.
	Until    calendar.Date `toml:"until"`
	Citation string        `toml:"citation"`
	// Unconfirmed lists the keys whose values were not checked against the rule's text.
	Unconfirmed []string `toml:"unconfirmed"`
}

// BIA is the basic indicator approach.
type BIA struct {
	Version
	Alpha decimal.Decimal `toml:"alpha"`
}

// SA is Basel II's standardised approach.
type SA struct {
	Version
	Betas map[string]decimal.Decimal `toml:"betas"`
}

// ASA is what the alternative standardised approach adds to SA.
type ASA struct {
	Version
	LoanFactor  decimal.Decimal `toml:"loan_factor"`
	BankingBeta decimal.Decimal `toml:"banking_beta"`
	OthersBeta  decimal.Decimal `toml:"others_beta"`
}

// Synthetic is what the asset-weighted beta adds to SA.
type Synthetic struct {
	Version
	UnclassifiedBeta decimal.Decimal `toml:"unclassified_beta"`
}

// AMA limits the recognition of insurance.
type AMA struct {
	Version
	InsuranceCap    decimal.Decimal `toml:"insurance_cap"`
	HaircutFromDays int             `toml:"haircut_from_days"`
	HaircutFullDays int             `toml:"haircut_full_days"`
}

// Basel3 is Basel III's standardised approach. Its amounts are in Currency.
type Basel3 struct {
	Version
	Currency string          `toml:"currency"`
	AssetCap decimal.Decimal `toml:"asset_cap"`
	// BucketLimits are the tops of all buckets but the last.
	BucketLimits []decimal.Decimal `toml:"bucket_limits"`
	BucketRates  []decimal.Decimal `toml:"bucket_rates"`
	// ILMIsOne is set where the supervisor disregards the losses.
	ILMIsOne       bool            `toml:"ilm_is_one"`
	ILMExponent    decimal.Decimal `toml:"ilm_exponent"`
	LossMultiple   decimal.Decimal `toml:"loss_multiple"`
	LossYears      int             `toml:"loss_years"`
	LeastLossYears int             `toml:"least_loss_years"`
	// LossThreshold and UpperLossThreshold are zero where the rule set has none.
	LossThreshold      decimal.Decimal `toml:"loss_threshold"`
	UpperLossThreshold decimal.Decimal `toml:"upper_loss_threshold"`
}

// Adequacy sets own funds against risk-weighted assets, which are the
// requirements divided by MinimumRatio.
type Adequacy struct {
	Version
	MinimumRatio decimal.Decimal `toml:"minimum_ratio"`
}

// Parse reads and checks a rule set. The file's name is for faults.
func Parse(file, text string) (*Set, error) {
	document, err := strict.Parse(file, []byte(text))
	if err != nil {
		return nil, err
	}
	set := &Set{}
	if err := strict.Decode(document, set); err != nil {
		return nil, err
	}
	if err := set.check(); err != nil {
		return nil, document.Locate(err)
	}
	return set, nil
}

// Part is any one version of any part of a rule set.
type Part interface{ version() Version }

func (v Version) version() Version { return v }

// distance is the number of days by which day misses the version's dates.
func (v Version) distance(day calendar.Date) calendar.Date {
	if v.Until != 0 && day > v.Until {
		return day - v.Until
	}
	return max(v.From-day, 0)
}

// On picks the version in force on a day, or else the nearest, with findings
// that say so and name its unconfirmed values. There must be a version.
func On[T Part](day calendar.Date, part string, versions []T) (T, []figure.Finding) {
	chosen := slices.MinFunc(versions, func(a, b T) int {
		return int(a.version().distance(day) - b.version().distance(day))
	})
	v, name := chosen.version(), figure.Say("approach."+part)
	var findings []figure.Finding
	switch {
	case day < v.From:
		findings = append(findings, figure.Note("rule-out-of-date", figure.Say("rules.not_yet", name, figure.Date(v.From))))
	case v.distance(day) > 0:
		findings = append(findings, figure.Note("rule-out-of-date", figure.Say("rules.no_longer", name, figure.Date(v.Until))))
	}
	if len(v.Unconfirmed) > 0 {
		findings = append(findings, figure.Warning("rule-unconfirmed", figure.Say("rules.unconfirmed", name, figure.Text(strings.Join(v.Unconfirmed, ", ")))))
	}
	return chosen, findings
}
