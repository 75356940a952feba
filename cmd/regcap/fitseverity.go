package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/fit"
	"regcap/internal/source"
)

func init() { registerFit(newFitSeverity) }

func newFitSeverity(a *app) *cobra.Command {
	var column, tailFrom string
	var threshold, level float64
	command := &cobra.Command{
		Use:   "severity FILE",
		Short: "Fit and rank distributions of the amounts of losses",
		Long: `Describe the losses in a CSV or xlsx file, fit distributions to them, test the
fits and rank them. If losses were recorded only from some amount upwards, give
it as --threshold: without it every fit is biased.

auto tries exponential, pareto, rayleigh, lognormal, gamma, weibull, lomax,
loglogistic and burr. Name logweibull, gpd, mix2, mix3, splice or empirical to
try those. A parameter that you write, as in 'gamma(shape=2)', is held fixed.`,
		Example: `  regcap fit severity losses.csv --threshold 10000 --plot fit.pdf
  regcap fit severity losses.csv --family lognormal,burr,mix2 --rank ad_upper
  regcap fit severity losses.csv --family gpd --tail-from 250000
  regcap fit severity losses.csv --family 'splice(body=lognormal, tail=gpd)'`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	flags.StringVar(&column, "column", "", "the `NAME` of the column of amounts")
	flags.Float64Var(&threshold, "threshold", 0, "the `AMOUNT` from which losses were recorded")
	flags.StringVar(&tailFrom, "tail-from", "", "fit gpd, or a splice's tail, to the losses above this `AMOUNT`, or auto")
	flags.Float64Var(&level, "level", 0.999, "the `LEVEL` of the quantile of one loss, given for a fitted tail")
	study, specOf, plot := addStudyFlags(command), readFlags(command), addPlotFlag(command)
	command.RunE = func(c *cobra.Command, args []string) error {
		var faults fault.List
		specs, options := study.read(c, fit.CheckSeverity, &faults)
		checkAmountFlag("--threshold", threshold, &faults)
		if !(level > 0 && level < 1) {
			faults.Add(fault.AtKey("--level", fmt.Sprintf("%v is not between 0 and 1", level), "write 99.9% as 0.999"))
		}
		if options.Peaks = flags.Changed("tail-from"); options.Peaks {
			specs, options.TailFrom = readTailFrom(tailFrom, specs, &faults)
		}
		if err := faults.Err(); err != nil {
			return err
		}
		amounts, err := readAmounts(c.Context(), specOf(args[0]), column)
		if err != nil {
			return err
		}
		found, err := fit.Severity(c.Context(), fit.Sample{Amounts: amounts, Threshold: threshold}, options, specs...)
		if err != nil {
			return inFile(args[0], err)
		}
		results := found.Results(level, plot.path != "")
		if err := plot.write(results); err != nil {
			return err
		}
		return a.print("", results)
	}
	return command
}

// readTailFrom gives 0 for auto, and gpd if no family was named.
func readTailFrom(text string, specs []dist.Spec, faults *fault.List) ([]dist.Spec, float64) {
	from, err := strconv.ParseFloat(text, 64)
	if text != "auto" && (err != nil || !(from > 0 && from <= 1e100)) {
		faults.Add(fault.Fault{Key: "--tail-from", Value: text, Cause: "this is not a positive amount", Remedy: "give one, or auto"})
	}
	if len(specs) == 0 {
		specs = []dist.Spec{{Name: "gpd"}}
	}
	if !slices.ContainsFunc(specs, func(s dist.Spec) bool { return s.Name == "gpd" || s.Name == "splice" }) {
		faults.Add(fault.AtKey("--tail-from", "only gpd and splice use it", "add one of them to --family, or use --threshold"))
	}
	return specs, from
}

func readAmounts(ctx context.Context, spec source.Spec, column string) ([]float64, error) {
	table, err := source.Open(ctx, spec)
	if err != nil {
		return nil, err
	}
	defer table.Close()
	if weights, found := table.Find("weight"); found && column == "" {
		return nil, inFile(spec.File, fault.New("amounts take no weights, and the file has a column "+weights, "give each loss a row of its own, or name the amounts with --column to ignore it"))
	}
	if column, err = table.Choose("--column", column, table.NumberColumns, "amount", "loss"); err != nil {
		return nil, err
	}
	set, err := table.Read(ctx, dataset.Column{Name: column, Type: dataset.TypeScaled, Required: true})
	if err != nil {
		return nil, err
	}
	var amounts []float64
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		amount, _ := row.Float(0)
		if amounts = append(amounts, amount); amount < 0 {
			faults.Add(fault.Fault{Place: row.Place, Column: column, Value: row.Text(0), Cause: "a loss cannot be negative", Remedy: "correct or remove the row"})
		}
	}
	return amounts, faults.Err()
}
