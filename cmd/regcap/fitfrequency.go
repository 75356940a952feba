package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/fit"
	"regcap/internal/source"
)

func init() { registerFit(newFitFrequency) }

// countFlags say how to get counts from a file.
type countFlags struct {
	column, weights, amounts string
	threshold                float64
	per                      fit.Period
	from, to                 calendar.Date
	// leftOut counts the dates that fell in no whole period.
	leftOut int
}

func newFitFrequency(a *app) *cobra.Command {
	var f countFlags
	command := &cobra.Command{
		Use:   "frequency FILE",
		Short: "Fit and rank distributions of the number of losses",
		Long: `Fit distributions to counts of losses, test the fits and rank them. The file, CSV
or xlsx, holds a date for each loss, or a count in each row, or a table of
counts with their weights. A period with no loss counts as zero, and one that
--from or --to cuts is left out. Weeks start on Monday. Counts that have dates
beside them are added up by period if you give --per, --from or --to.

auto tries poisson, negbin and geometric, or binomial in place of negbin if the
variance is not above the mean. Name binomial or empirical to try those.`,
		Example: `  regcap fit frequency losses.csv --per month --plot counts.pdf
  regcap fit frequency losses.csv --per week --from 2021-01-01 --to 2025-12-31 --threshold 10000
  regcap fit frequency policies.csv --column claims --weights policies`,
		Args: cobra.ExactArgs(1),
	}
	flags := command.Flags()
	flags.StringVar(&f.column, "column", "", "the `NAME` of the column of dates or of counts")
	flags.StringVar(&f.weights, "weights", "", "the `NAME` of the column that says how often each count occurred (default weight)")
	flags.Float64Var(&f.threshold, "threshold", 0, "count only the losses of this `AMOUNT` or more")
	flags.StringVar(&f.amounts, "amounts", "", "the `NAME` of the column that --threshold applies to")
	flags.Func("per", "count by this `PERIOD`: day, week, month, quarter or year (default month)", func(s string) error { return f.per.UnmarshalText([]byte(s)) })
	flags.Func("from", "the first `DATE` observed, as YYYY-MM-DD", func(s string) error { return f.from.UnmarshalText([]byte(s)) })
	flags.Func("to", "the last `DATE` observed, as YYYY-MM-DD", func(s string) error { return f.to.UnmarshalText([]byte(s)) })
	study, specOf, plot := addStudyFlags(command), readFlags(command), addPlotFlag(command)
	command.RunE = func(c *cobra.Command, args []string) error {
		var faults fault.List
		specs, options := study.read(c, fit.CheckFrequency, &faults)
		checkAmountFlag("--threshold", f.threshold, &faults)
		if err := faults.Err(); err != nil {
			return err
		}
		counts, err := f.read(c.Context(), specOf(args[0]))
		if err != nil {
			return inFile(args[0], err)
		}
		found, err := fit.Frequency(c.Context(), counts, options, specs...)
		if err != nil {
			return inFile(args[0], err)
		}
		results := found.Results(f.per, f.leftOut)
		if err := plot.write(results); err != nil {
			return err
		}
		return a.print("", results)
	}
	return command
}

func (f *countFlags) read(ctx context.Context, spec source.Spec) (fit.Counts, error) {
	table, err := source.Open(ctx, spec)
	if err != nil {
		return nil, err
	}
	defer table.Close()
	if f.weights != "" || slices.ContainsFunc(table.Headers, func(h string) bool { return strings.EqualFold(h, "weight") }) {
		if f.weights, err = table.Choose("--weights", cmp.Or(f.weights, "weight"), nil); err != nil {
			return nil, err
		}
	}
	candidates := slices.DeleteFunc(slices.Concat(table.DateColumns, table.NumberColumns), func(h string) bool { return h == f.weights })
	usual := []string{"count", "counts", "date"}
	if len(table.DateColumns) == 1 {
		usual = append(usual, table.DateColumns[0])
	}
	if f.column, err = table.Choose("--column", f.column, candidates, append(usual, "year")...); err != nil {
		return nil, err
	}
	if slices.Contains(table.DateColumns, f.column) || strings.EqualFold(f.column, "year") {
		return f.countDates(ctx, table)
	}
	if len(table.DateColumns) == 1 && f.weights == "" && f.threshold == 0 && (f.per != "" || f.from != 0 || f.to != 0) {
		return f.addUpCounts(ctx, table)
	}
	if f.from != 0 || f.to != 0 || f.threshold > 0 {
		return nil, fault.New("--from, --to and --threshold need dates, and "+f.column+" holds counts", "leave them out, or name a column of dates with --column")
	}
	return f.readCounts(ctx, table)
}

func (f *countFlags) readCounts(ctx context.Context, table *source.Table) (fit.Counts, error) {
	columns := []dataset.Column{{Name: f.column, Type: dataset.TypeNumber, Required: true}}
	if f.weights != "" {
		columns = append(columns, dataset.Column{Name: f.weights, Type: dataset.TypeNumber, Required: true})
	}
	set, err := table.Read(ctx, columns...)
	if err != nil {
		return nil, err
	}
	var counts fit.Counts
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		entry := dist.Atom{P: 1}
		if entry.X, _ = row.Float(0); entry.X < 0 || entry.X != math.Trunc(entry.X) {
			faults.Add(fault.Fault{Place: row.Place, Column: f.column, Value: row.Text(0), Cause: "this is not a count", Remedy: "use whole numbers from 0, or choose another column with --column"})
		}
		if f.weights != "" {
			entry.P, _ = row.Float(1)
		}
		if entry.P < 0 {
			faults.Add(fault.Fault{Place: row.Place, Column: f.weights, Value: row.Text(1), Cause: "a weight cannot be negative", Remedy: "correct or remove the row"})
		}
		counts = append(counts, entry)
	}
	return counts, faults.Err()
}

// addUpCounts gathers dated counts into periods: a row need not be one.
func (f *countFlags) addUpCounts(ctx context.Context, table *source.Table) (fit.Counts, error) {
	rows, err := f.readCounts(ctx, table)
	if err != nil {
		return nil, err
	}
	dates, err := table.Dates(ctx, table.DateColumns[0])
	if err != nil {
		return nil, err
	}
	if len(dates) != len(rows) {
		return nil, fault.New("some rows have a date and no count, or a count and no date", "complete or remove them")
	}
	losses := make([]int, len(rows))
	for i, row := range rows {
		if row.X > 1e12 {
			return nil, fault.New(fmt.Sprintf("a count of %g is over the limit of 1e12", row.X), "choose another column with --column")
		}
		losses[i] = int(row.X)
		f.leftOut += losses[i]
	}
	f.per = cmp.Or(f.per, fit.Month)
	counts, err := fit.BinCounts(dates, losses, f.per, f.from, f.to)
	for _, count := range counts {
		f.leftOut -= count
	}
	return fit.Tally(counts), err
}

func (f *countFlags) countDates(ctx context.Context, table *source.Table) (fit.Counts, error) {
	if f.weights != "" {
		return nil, fault.New("the weights in "+f.weights+" go with counts, and "+f.column+" holds dates", "name a column of counts with --column")
	}
	dates, err := f.readDates(ctx, table)
	if err != nil {
		return nil, err
	}
	// The window is the file's, whichever losses reach the threshold.
	from, to := f.per.Window(dates, f.from, f.to)
	if f.threshold > 0 {
		if dates, err = f.reaching(ctx, table, dates); err != nil {
			return nil, err
		}
	}
	counts, err := fit.Bin(dates, f.per, from, to)
	f.leftOut = len(dates)
	for _, count := range counts {
		f.leftOut -= count
	}
	return fit.Tally(counts), err
}

// readDates also takes a column of years, which can be counted only by year.
func (f *countFlags) readDates(ctx context.Context, table *source.Table) ([]calendar.Date, error) {
	if slices.Contains(table.DateColumns, f.column) {
		f.per = cmp.Or(f.per, fit.Month)
		return table.Dates(ctx, f.column)
	}
	if f.per = cmp.Or(f.per, fit.Year); f.per != fit.Year {
		return nil, fault.AtKey("--per", "the column "+f.column+" holds only years", "use --per year, or name a column of dates with --column")
	}
	set, err := table.Read(ctx, dataset.Column{Name: f.column, Type: dataset.TypeNumber, Required: true})
	if err != nil {
		return nil, err
	}
	var dates []calendar.Date
	var faults fault.List
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		day, err := calendar.ParseDate(row.Text(0) + "-01-01")
		if dates = append(dates, day); err != nil {
			faults.Add(fault.Fault{Place: row.Place, Column: f.column, Value: row.Text(0), Cause: "this is not a year", Remedy: "write it with four digits"})
		}
	}
	return dates, faults.Err()
}

// reaching keeps the dates of the losses at or above the threshold.
func (f *countFlags) reaching(ctx context.Context, table *source.Table, dates []calendar.Date) ([]calendar.Date, error) {
	column, err := table.Choose("--amounts", f.amounts, table.NumberColumns, "amount", "loss")
	if err != nil {
		return nil, err
	}
	amounts, err := table.Numbers(ctx, column)
	if err != nil {
		return nil, err
	}
	if len(amounts[0]) != len(dates) {
		return nil, fault.New("some rows have a date and no amount, or an amount and no date", "complete or remove them")
	}
	var kept []calendar.Date
	for i, amount := range amounts[0] {
		if amount >= f.threshold {
			kept = append(kept, dates[i])
		}
	}
	return kept, nil
}
