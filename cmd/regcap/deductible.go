package main

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/ama/joint"
	"regcap/internal/engine"
	"regcap/internal/fault"
)

func init() { register(newDeductible) }

func newDeductible(a *app) *cobra.Command {
	var overrides, deductibles []string
	var policy string
	command := &cobra.Command{
		Use:     "deductible ENTITY PERIOD",
		Short:   "Rerun an insurance policy over a range of deductibles, and store nothing",
		GroupID: groupFiling,
		Long: `Give the VaR, the mean and the unexpected loss at each deductible, the capital
that the policy saves, its break-even premium, and the deductible past which it
saves nothing. The entity's other policies stay in force.

Each flag replaces a key of [ama.deductible_study] in the model file.`,
		Example: `  regcap deductible bank 2025-12 --policy crime --plot deductibles.pdf
  regcap deductible bank 2025-12 --policy crime --deductibles 10000,50000,250000
  regcap deductible bank 2025-12 --policy crime --insured-share 0.5 --cost-of-capital 0.12`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completeEntity,
	}
	flags := command.Flags()
	flags.StringVar(&policy, "policy", "", "the `NAME` of the policy, if there are several")
	flags.StringSliceVar(&deductibles, "deductibles", nil, "the `AMOUNTS` to try; by default a range around the policy's own")
	flags.Float64("cost-of-capital", joint.DefaultCostOfCapital, "the yearly `RATE` that capital costs")
	flags.Float64("insured-share", 0, "set the sum insured to this `SHARE` of the covered units' gross VaR")
	flags.Int("paths", 0, "simulate `N` paths for each deductible, where there is no transform")
	addSetFlag(command, &overrides)
	plot := addPlotFlag(command)
	command.RunE = func(c *cobra.Command, args []string) error {
		const table = "ama.deductible_study."
		overrides = append(overrides, table+"wanted=true")
		if flags.Changed("policy") {
			overrides = append(overrides, table+"policy="+strconv.Quote(policy))
		}
		if flags.Changed("deductibles") {
			overrides = append(overrides, table+"deductibles=["+strings.Join(deductibles, ", ")+"]")
		}
		for _, name := range []string{"cost-of-capital", "insured-share", "paths"} {
			if flag := flags.Lookup(name); flag.Changed {
				overrides = append(overrides, table+strings.ReplaceAll(name, "-", "_")+"="+flag.Value.String())
			}
		}
		pulled, err := a.pull(c.Context(), args, overrides...)
		if err != nil {
			return err
		}
		defer pulled.Close()
		results, err := engine.Compute(c.Context(), pulled.Snapshot, engine.Options{})
		if err != nil {
			return err
		}
		study, found := joint.StudyIn(results)
		if !found {
			return fault.New(args[0]+" does not use the advanced measurement approach", `add "ama" to oprisk.approaches`)
		}
		if err := plot.write(study); err != nil {
			return err
		}
		return a.print("", study)
	}
	return command
}
