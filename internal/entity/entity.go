// Package entity reads a reporting entity's model file.
package entity

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"regcap/internal/adjust"
	"regcap/internal/ama"
	"regcap/internal/fault"
	"regcap/internal/oprisk"
	"regcap/internal/schedule"
	"regcap/internal/solvency"
	"regcap/internal/source"
	"regcap/internal/strict"
)

// defaultSeed is the same every month, so that noise is not mistaken for risk.
const defaultSeed = 1

var languages = []string{"en", "pt", "es"}

// Model is a model file.
type Model struct {
	Name     string `toml:"name"`
	Currency string `toml:"currency"`
	Language string `toml:"language"`
	// Timezone dates the timestamps in the entity's data.
	Timezone string                 `toml:"timezone"`
	Seed     uint64                 `toml:"seed"`
	Data     map[string]source.Spec `toml:"data"`
	SignOff  SignOff                `toml:"signoff"`
	Schedule *schedule.Config       `toml:"schedule"`

	Oprisk      *oprisk.Config   `toml:"oprisk"`
	AMA         ama.Config       `toml:"ama"`
	Solvency    *solvency.Config `toml:"solvency"`
	Adjustments adjust.Entries   `toml:"adjustments"`

	document *strict.Document
}

// SignOff is what the entity asks of those who sign its runs.
type SignOff struct {
	Approvers int `toml:"approvers"`
	// CommentAbove is the move in the filed figure, as a fraction of the last
	// approved one, past which a comment is needed. Zero asks for none.
	CommentAbove float64 `toml:"comment_above"`
}

// Parse reads and checks a model file, after replacing keys by the overrides,
// each KEY=VALUE. The file's name is for faults.
func Parse(file string, text []byte, overrides ...string) (*Model, error) {
	document, err := strict.Parse(file, text)
	if err != nil {
		return nil, err
	}
	for _, override := range overrides {
		if err := document.Set(override); err != nil {
			return nil, err
		}
	}
	model := &Model{Language: "en", Seed: defaultSeed, SignOff: SignOff{Approvers: 1}, document: document}
	var faults fault.List
	if err := faults.Absorb(strict.Decode(document, model)); err != nil {
		return nil, err
	}
	checked, _ := fault.In(model.Locate(model.check()))
	if checked != nil {
		// A key that could not be read would only be reported again as missing.
		faults.Add(slices.DeleteFunc(checked.Faults, func(f fault.Fault) bool { return overlaps(f.Key, faults.Faults) })...)
		faults.More += checked.More
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	if model.Schedule != nil { // each zone stands in for the other
		model.Timezone = cmp.Or(model.Timezone, model.Schedule.Timezone)
		model.Schedule.Timezone = cmp.Or(model.Schedule.Timezone, model.Timezone)
	}
	return model, nil
}

// File is the name of an entity's model file in its workspace.
func File(entity string) string { return "entities/" + entity + ".toml" }

// ParseFrozen reads the canonical text in a snapshot. Faults point at lines of
// the file as it was written, and at none if that is not at hand.
func ParseFrozen(entity, canonical, written string) (*Model, error) {
	model, err := Parse(File(entity), []byte(canonical))
	if err == nil {
		model.document.TakeRows([]byte(written))
	}
	return model, err
}

func overlaps(key string, earlier []fault.Fault) bool {
	return slices.ContainsFunc(earlier, func(f fault.Fault) bool {
		return strings.HasPrefix(key+".", f.Key+".") || strings.HasPrefix(f.Key, key+".")
	})
}

// Locate gives the model file's name and line to the faults in err that name
// only a key.
func (m *Model) Locate(err error) error { return m.document.Locate(err) }

// Canonical is the part of the file that a run depends on: no comments, no
// order of keys and no schedule.
func (m *Model) Canonical() (string, error) { return m.document.Canonical("schedule") }

// Zone is the entity's time zone.
func (m *Model) Zone() (*time.Location, error) {
	zone, err := time.LoadLocation(m.Timezone)
	if err != nil || m.Timezone == "Local" {
		return nil, fault.Fault{Key: "timezone", Value: m.Timezone, Cause: "there is no such time zone", Remedy: "name one as Europe/Madrid"}
	}
	return zone, nil
}

// MinorUnit is the number of decimal places in the entity's currency, by ISO
// 4217. The tables of x/text follow daily use instead, and drop the cents of
// the Colombian peso among others.
func (m *Model) MinorUnit() int32 {
	switch m.Currency {
	case "BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG", "RWF", "UGX", "UYI", "VND", "VUV", "XAF", "XOF", "XPF":
		return 0
	case "BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND":
		return 3
	case "CLF", "UYW":
		return 4
	}
	return 2
}

func (m *Model) check() error {
	var faults fault.List
	if strings.TrimSpace(m.Name) == "" {
		faults.Add(fault.AtKey("name", "the entity has no name", `write name = "..." at the top of the file`))
	}
	if len(m.Currency) != 3 || strings.Trim(m.Currency, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		faults.Add(fault.Fault{Key: "currency", Value: m.Currency, Cause: "the reporting currency must be a code of three capitals", Remedy: `write currency = "EUR"`})
	}
	if !slices.Contains(languages, m.Language) {
		faults.Add(fault.Fault{Key: "language", Value: m.Language, Cause: "reports are not written in this language", Remedy: "use one of " + strings.Join(languages, ", ")})
	}
	if m.SignOff.Approvers < 1 || m.SignOff.Approvers > 2 {
		faults.Add(fault.AtKey("signoff.approvers", "a run takes one approver or two", "write 1 or 2"))
	}
	if m.SignOff.CommentAbove < 0 {
		faults.Add(fault.AtKey("signoff.comment_above", "the threshold is below zero", "write a fraction, as 0.1 for a move of 10%"))
	}
	_, badZone := m.Zone()
	parts := []error{badZone}
	if m.Schedule != nil {
		parts = append(parts, m.Schedule.Check())
	}
	for _, name := range slices.Sorted(maps.Keys(m.Data)) {
		parts = append(parts, m.Data[name].Check("data."+name))
	}
	for _, err := range append(parts, m.checkCalculations()...) {
		if err := faults.Absorb(err); err != nil {
			return err
		}
	}
	return faults.Err()
}

func (m *Model) checkCalculations() []error {
	errs := []error{m.Adjustments.Check()}
	switch {
	case m.Oprisk == nil && m.Solvency == nil:
		return append(errs, fault.AtKey("oprisk", "the model file asks for no calculation", "add [oprisk] for a bank, or [solvency] for an insurer"))
	case m.Oprisk != nil && m.Solvency != nil:
		return append(errs, fault.AtKey("solvency", "an entity files one figure, and this one has [oprisk] too", "give each a model file of its own"))
	case m.Solvency != nil:
		return append(errs, m.Solvency.Check())
	case m.Oprisk.UsesAMA():
		errs = append(errs, m.AMA.Check())
	}
	return append(errs, m.Oprisk.Check())
}
