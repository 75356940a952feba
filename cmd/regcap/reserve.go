package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/curve"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/random"
	"regcap/internal/reserve"
	"regcap/internal/source"
)

func init() { register(newReserve) }

type reserveFlags struct {
	settings                       reserve.Settings
	amounts, priceIndex, zeroCurve string
	tailFactor, discount           float64
	seed                           uint64
}

func newReserve(a *app) *cobra.Command {
	var f reserveFlags
	command := &cobra.Command{
		Use:     "reserve FILE",
		GroupID: groupAnalyst,
		Short:   "Estimate a claims reserve and its errors from a triangle",
		Long: `Project a triangle of paid claims by the chain ladder. Beside the reserve stand
Mack's and the one-year standard errors, the over-dispersed Poisson GLM with its
tests, and the bootstrap.

FILE is CSV or xlsx. In long form its columns are origin, development, and
cumulative or incremental. In wide form it has a row for each origin and a
column for each development, and --amounts says which kind they are. A
development named tail holds the oldest origin's outstanding estimate.`,
		Example: `  regcap reserve paid.csv
  regcap reserve paid.xlsx --amounts cumulative --tail-factor 1.03 --plot residuals.pdf
  regcap reserve paid.csv --price-index prices.csv --inflation 0.03 --zero-curve curve.csv`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	flags.StringVar(&f.amounts, "amounts", "", "the `KIND` of a wide triangle's amounts: cumulative or incremental")
	flags.StringVar(&f.settings.Per, "per", "", "the `PERIOD`, year or quarter, where origins are only numbered")
	flags.StringVar((*string)(&f.settings.FirstOrigin), "first-origin", "", "leave out the origins before this `ORIGIN`")
	flags.Float64Var(&f.tailFactor, "tail-factor", 1, "the `FACTOR` from the last development to ultimate")
	flags.BoolVar(&f.settings.ExtrapolateTail, "extrapolate-tail", false, "extrapolate the tail factor from the decay of the others")
	flags.StringVar(&f.priceIndex, "price-index", "", "restate past payments by the index in this `FILE` (date, value)")
	flags.Float64Var(&f.settings.Inflation, "inflation", 0, "inflate future payments at this yearly `RATE`")
	flags.StringVar(&f.zeroCurve, "zero-curve", "", "discount on the curve in this `FILE` (years, rate)")
	flags.Float64Var(&f.discount, "discount", 0, "discount at this one yearly `RATE`")
	f.settings.Replications = flags.Int("replications", reserve.DefaultReplications, "make `N` bootstrap replications")
	flags.Uint64Var(&f.seed, "seed", 1, "the `SEED` of the bootstrap")
	command.MarkFlagsMutuallyExclusive("zero-curve", "discount")
	specOf, plot := readFlags(command), addPlotFlag(command)
	command.RunE = func(c *cobra.Command, args []string) error {
		if flags.Changed("tail-factor") {
			f.settings.TailFactor = &f.tailFactor
		}
		results, err := f.analyse(c.Context(), specOf(args[0]))
		if err != nil {
			return err
		}
		if err := plot.write(results); err != nil {
			return err
		}
		return a.print("", results)
	}
	return command
}

func (f reserveFlags) analyse(ctx context.Context, spec source.Spec) (*figure.Results, error) {
	if err := f.settings.Check(func(name string) string { return "--" + strings.ReplaceAll(name, "_", "-") }); err != nil {
		return nil, err
	}
	zero, err := f.curve(ctx)
	if err != nil {
		return nil, err
	}
	triangle, err := f.triangle(ctx, spec)
	if err != nil {
		return nil, withoutDataKeys(err)
	}
	analysis, err := reserve.Analyse(triangle, f.settings, zero)
	if err != nil {
		return nil, withoutDataKeys(err)
	}
	if err := analysis.Bootstrap(ctx, random.NewKey(f.seed, "reserve")); err != nil {
		return nil, withoutDataKeys(err)
	}
	return analysis.Results(), nil
}

func (f reserveFlags) curve(ctx context.Context) (curve.Curve, error) {
	switch {
	case !curve.IsRate(f.discount):
		return nil, fault.AtKey("--discount", "a rate is a fraction between -0.2 and 1", "write 3% as 0.03")
	case f.discount != 0:
		return curve.Flat(f.discount), nil
	case f.zeroCurve == "":
		return nil, nil
	}
	set, err := source.ReadSet(ctx, dataset.ZeroCurve, source.Spec{File: f.zeroCurve})
	if err != nil {
		return nil, err
	}
	zero, err := curve.Read(set)
	return zero, withoutDataKeys(err)
}

func (f reserveFlags) triangle(ctx context.Context, spec source.Spec) (*reserve.Triangle, error) {
	spec.Amounts = f.amounts
	set, err := source.ReadSet(ctx, dataset.Triangle, spec)
	if err != nil {
		return nil, err
	}
	triangle, err := reserve.Read(set, f.settings, 0)
	if err != nil || f.priceIndex == "" {
		return triangle, err
	}
	index, err := source.ReadSet(ctx, dataset.PriceIndex, source.Spec{File: f.priceIndex})
	if err != nil {
		return nil, err
	}
	return triangle, triangle.Restate(index, 0)
}

// withoutDataKeys drops the model file's keys from faults, since there is none.
func withoutDataKeys(err error) error {
	return fault.Amend(err, func(f *fault.Fault) {
		if strings.HasPrefix(f.Key, "data.") {
			f.Key = ""
		}
	})
}
