package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/copula"
	"regcap/internal/fault"
	"regcap/internal/source"
)

func init() { registerFit(newFitCopula) }

func newFitCopula(a *app) *cobra.Command {
	var columns []string
	var family, method, rank string
	command := &cobra.Command{
		Use:   "copula FILE",
		Short: "Measure the dependence between columns, and fit and rank copulas",
		Long: `Give Pearson's, Kendall's and Spearman's correlations of the columns of a CSV or
xlsx file, with their tests. Then fit the gaussian, t, clayton, gumbel, frank and
amh copulas, and rank them. Each row is one joint observation.

Beyond two columns each rho comes from Kendall's tau, and df or theta from the
likelihood summed over pairs.`,
		Example: `  regcap fit copula claims.csv --columns loss,expense --plot copula.pdf
  regcap fit copula monthly.csv --method ifm --rank rmse
  regcap fit copula monthly.csv --family 't(df=4)'`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	flags.StringSliceVar(&columns, "columns", nil, "the `NAMES` of two or more columns; by default all that hold numbers")
	flags.StringVar(&family, "family", string(copula.Auto), "fit only this `COPULA`; a parameter that you write is held fixed")
	flags.StringVar(&method, "method", string(copula.ByRanks), "the `METHOD`: cml (by ranks), ifm (after the margins) or ml (jointly with them)")
	flags.StringVar(&rank, "rank", string(copula.ByAIC), "the `MEASURE` that ranks: aic, or the distance to the empirical copula, mad or rmse")
	specOf, plot := readFlags(command), addPlotFlag(command)
	command.RunE = func(c *cobra.Command, args []string) error {
		options, err := copulaOptions(family, method, rank)
		if err != nil {
			return err
		}
		sample, err := readJointSample(c.Context(), specOf(args[0]), columns)
		if err != nil {
			return err
		}
		study, err := copula.Fit(c.Context(), sample, options)
		if err != nil {
			return inFile(args[0], err)
		}
		results := study.Results()
		if err := plot.write(results); err != nil {
			return err
		}
		return a.print("", results)
	}
	return command
}

func copulaOptions(family, method, rank string) (options copula.Options, err error) {
	var faults fault.List
	for _, err := range []error{
		fault.Under("--family", options.Given.UnmarshalText([]byte(family))),
		fault.Under("--method", options.Method.UnmarshalText([]byte(method))),
		fault.Under("--rank", options.RankBy.UnmarshalText([]byte(rank))),
	} {
		if err := faults.Absorb(err); err != nil {
			return options, err
		}
	}
	options.Only = !options.Given.IsZero() && options.Given.Family != copula.Auto
	if options.Only && !options.Given.Family.Fittable() {
		faults.Add(fault.Fault{Key: "--family", Value: family, Cause: "this copula has no parameter to fit", Remedy: "leave the flag out: its distances are always shown"})
	}
	return options, faults.Err()
}

func readJointSample(ctx context.Context, spec source.Spec, asked []string) (*copula.Sample, error) {
	table, err := source.Open(ctx, spec)
	if err != nil {
		return nil, err
	}
	defer table.Close()
	var headers []string
	for _, name := range asked {
		header, found := table.Find(strings.TrimSpace(name))
		switch {
		case !found:
			return nil, fault.Fault{Place: fault.Place{File: spec.File}, Key: "--columns", Value: name, Cause: "there is no such column", Remedy: fault.Suggest(name, table.Headers)}
		case slices.Contains(headers, header):
			return nil, fault.AtKey("--columns", header+" is named twice", "name each column once")
		}
		headers = append(headers, header)
	}
	if asked == nil {
		headers = table.NumberColumns
	}
	if len(headers) < 2 {
		return nil, fault.Fault{
			Place: fault.Place{File: spec.File}, Cause: fmt.Sprintf("a copula needs two or more columns of numbers, not %d", len(headers)),
			Remedy: "name them with --columns, out of " + strings.Join(table.Headers, ", "),
		}
	}
	columns, err := table.Numbers(ctx, headers...)
	if err != nil {
		return nil, err
	}
	sample, err := copula.NewSample(headers, columns)
	return sample, inFile(spec.File, err)
}
