// Package engine turns a snapshot into results. It is the one way to the
// calculations, for a run, a what-if, a reproduction and a bridge alike.
package engine

import (
	"context"

	"regcap/internal/dataset"
	"regcap/internal/entity"
	"regcap/internal/figure"
	"regcap/internal/oprisk"
	"regcap/internal/rules"
	"regcap/internal/snapshot"
	"regcap/internal/solvency"
)

// Calculation goes up whenever the same inputs would give other figures.
const Calculation = 1

// Options choose how much is computed.
type Options struct {
	// Validate adds the checks of a sealed run. It changes no other figure.
	Validate bool
	// HeadlineOnly may leave out whatever no headline figure depends on.
	HeadlineOnly bool
}

// job is a snapshot opened for calculation.
type job struct {
	model  *entity.Model
	rules  *rules.Set
	needs  []dataset.Need
	inputs dataset.Inputs
	sets   []snapshot.Set
}

func open(ctx context.Context, frozen *snapshot.Snapshot) (job, error) {
	model, err := entity.ParseFrozen(frozen.Inputs.Entity, frozen.Inputs.Model, frozen.Context.ModelFile)
	if err != nil {
		return job{}, err
	}
	j := job{model: model, sets: frozen.Inputs.Sets, inputs: dataset.Inputs{
		Period: frozen.Inputs.Period, Currency: model.Currency, Seed: model.Seed, Sets: frozen.Datasets(ctx),
		Stale: &dataset.StaleRates{},
	}}
	if model.Oprisk != nil {
		if j.rules, err = rules.Parse(model.Oprisk.RuleSet(), frozen.Inputs.Rules); err != nil {
			return job{}, err
		}
	}
	if j.needs, err = Needs(model, j.rules, j.inputs.Period); err != nil {
		return job{}, err
	}
	return j, j.checkFrozen()
}

func (j job) bank(options Options) oprisk.Bank {
	return oprisk.Bank{
		Config: j.model.Oprisk, AMA: j.model.AMA, Adjustments: j.model.Adjustments, Rules: j.rules,
		Inputs: j.inputs, Places: j.model.MinorUnit(), Validate: options.Validate, HeadlineOnly: options.HeadlineOnly,
	}
}

func (j job) insurer() solvency.Config {
	config := *j.model.Solvency
	config.Adjustments = j.model.Adjustments
	return config
}

// Check gives the faults and findings that need no model to be run.
func Check(ctx context.Context, frozen *snapshot.Snapshot) ([]figure.Finding, error) {
	j, err := open(ctx, frozen)
	if err != nil {
		return nil, err
	}
	var findings []figure.Finding
	if j.model.Solvency != nil {
		err = solvency.CheckData(ctx, j.insurer(), j.inputs)
	} else {
		findings, err = oprisk.Check(ctx, j.bank(Options{}))
	}
	return append(findings, j.dataFindings()...), j.model.Locate(err)
}

// Compute does every calculation that the snapshot's model asks for.
func Compute(ctx context.Context, frozen *snapshot.Snapshot, options Options) (*figure.Results, error) {
	j, err := open(ctx, frozen)
	if err != nil {
		return nil, err
	}
	var results *figure.Results
	if j.model.Solvency != nil {
		results, err = solvency.Compute(ctx, j.insurer(), j.inputs)
	} else {
		results, err = oprisk.Compute(ctx, j.bank(options))
	}
	if err != nil {
		return nil, j.model.Locate(err)
	}
	results.Find(j.dataFindings()...)
	return results, nil
}
