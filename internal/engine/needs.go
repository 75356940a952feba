package engine

import (
	"context"
	"maps"
	"slices"

	"regcap/internal/ama"
	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/entity"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/rules"
	"regcap/internal/snapshot"
	"regcap/internal/solvency"
)

// Needs lists, by name, the model's data sets that its calculations read. With
// them comes a fault for each that is needed and missing, or misspelt.
func Needs(model *entity.Model, set *rules.Set, period calendar.Month) ([]dataset.Need, error) {
	var asked []dataset.Need
	if model.Solvency != nil {
		asked = solvency.Needs(*model.Solvency, period)
	} else if asked = model.Oprisk.Needs(set, period); model.Oprisk.UsesAMA() {
		asked = append(asked, ama.Needs(model.AMA, period)...)
	}
	var faults fault.List
	merged := map[string]dataset.Need{}
	for _, need := range asked {
		if known, twice := merged[need.Name]; twice {
			if known.Kind != need.Kind {
				faults.Add(fault.AtKey(need.By, "data."+need.Name+" cannot be both "+string(known.Kind)+" and "+string(need.Kind), "give each data set a name of its own"))
			}
			if need.From = min(need.From, known.From); !known.Optional {
				need.Optional, need.By = false, known.By
			}
		}
		merged[need.Name] = need
	}
	names := slices.Sorted(maps.Keys(merged))
	var needs []dataset.Need
	var absent []string
	for _, name := range names {
		if _, given := model.Data[name]; given {
			needs = append(needs, merged[name])
			continue
		}
		if absent = append(absent, name); !merged[name].Optional {
			faults.Add(fault.AtKey(merged[name].By, "this needs the data set data."+name, "add "+name+` = { file = "`+name+`.csv" } under [data]`))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(model.Data)) {
		_, isKind := dataset.SchemaOf(dataset.Kind(name))
		if _, isRead := merged[name]; !isKind && !isRead && fault.Nearest(name, absent) != "" {
			faults.Add(fault.AtKey("data."+name, "nothing reads a data set of this name", fault.Suggest(name, absent)))
		}
	}
	return needs, model.Locate(faults.Err())
}

// NeedsOf is Needs for the model in a snapshot.
func NeedsOf(ctx context.Context, frozen *snapshot.Snapshot) ([]dataset.Need, error) {
	j, err := open(ctx, frozen)
	return j.needs, err
}

// checkFrozen keeps a snapshot that does not fit its model, as one from a
// damaged bundle, away from calculations that trust it.
func (j job) checkFrozen() error {
	for _, need := range j.needs {
		if set := j.inputs.Set(need.Name); set == nil || set.Kind != need.Kind {
			return fault.Refusal{Reason: "the snapshot lacks the data set " + need.Name + ", which its model reads"}
		}
	}
	return nil
}

// dataFindings name the data sets that nothing read, the doubts about the others,
// and the old exchange rates that the calculation used.
func (j job) dataFindings() []figure.Finding {
	var findings []figure.Finding
	for _, name := range slices.Sorted(maps.Keys(j.model.Data)) {
		key := figure.Text("data." + name)
		i := slices.IndexFunc(j.sets, func(set snapshot.Set) bool { return set.Name == name })
		if i < 0 {
			findings = append(findings, figure.Note("data-not-used", figure.Say("engine.data_not_used", key)))
			continue
		}
		for _, doubt := range j.sets[i].Doubts {
			findings = append(findings, figure.Warning(string(doubt.About), j.word(doubt, key)))
		}
	}
	for _, rate := range j.inputs.Stale.Worst() {
		findings = append(findings, figure.Warning("stale-rate",
			figure.Say("engine.stale_rate", figure.Text(rate.Currency), figure.Date(rate.Dated), figure.Date(rate.UsedOn))))
	}
	return findings
}

func (j job) word(doubt snapshot.Doubt, key figure.Value) figure.Value {
	text := figure.Text(doubt.Text)
	switch doubt.About {
	case snapshot.OtherCurrency:
		return figure.Say("engine.other_currency", key, text, figure.Text(j.model.Currency))
	case snapshot.StatedScale:
		return figure.Say("engine.stated_scale", key, text)
	case snapshot.UnreadSide:
		return figure.Say("engine.unread_side", key, text)
	}
	return figure.Say("engine.unread_column", key, text)
}
