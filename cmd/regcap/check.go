package main

import (
	"github.com/spf13/cobra"

	"regcap/internal/engine"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/reports"
)

func init() { register(newCheck) }

func newCheck(a *app) *cobra.Command {
	return &cobra.Command{
		Use:               "check ENTITY PERIOD",
		Short:             "Pull the data and list every fault, without running a model",
		GroupID:           groupFiling,
		Example:           "  regcap check bank 2025-12",
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeEntity,
		RunE: func(c *cobra.Command, args []string) error {
			pulled, err := a.pull(c.Context(), args)
			if err != nil {
				return err
			}
			defer pulled.Close()
			var faults fault.List
			findings, err := engine.Check(c.Context(), pulled.Snapshot)
			for _, err := range []error{err, reports.CheckTemplates(c.Context(), pulled.Snapshot)} {
				if faults.Absorb(err) != nil {
					return err
				}
			}
			if err := faults.Err(); err != nil {
				return err
			}
			results := describePull(pulled.Snapshot)
			results.Find(findings...)
			return a.print("", results)
		},
	}
}

func describePull(frozen *snapshot.Snapshot) *figure.Results {
	results := &figure.Results{}
	table := &figure.Table{Columns: []figure.Value{
		figure.Say("check.set"), figure.Say("check.origin"), figure.Say("common.rows"), figure.Say("check.later"),
	}}
	blocks := []figure.Block{table.Block()}
	for _, source := range frozen.Context.Sources {
		name := figure.Text(source.Set)
		results.Add(figure.Figure{ID: "data." + source.Set + ".rows", Label: figure.Say("check.rows", name), Value: figure.Count(source.Kept)})
		table.Add(name, figure.Text(source.Origin()), figure.Count(source.Kept), figure.Count(source.Read-source.Kept))
		readings := &figure.Table{Title: figure.Say("check.readings", name)}
		for _, reading := range source.Readings {
			readings.Add(reading)
		}
		if len(readings.Rows) > 0 {
			blocks = append(blocks, readings.Block())
		}
	}
	results.Show("check", figure.Say("check.title", figure.Text(frozen.Inputs.Entity), figure.Month(frozen.Inputs.Period)), blocks...)
	return results
}
