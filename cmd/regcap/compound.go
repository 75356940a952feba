package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"regcap/internal/compound"
	"regcap/internal/dist"
	"regcap/internal/fault"
)

func init() { register(newCompound) }

type compoundFlags struct {
	frequencies, severities []string
	periods                 float64
	method                  string
	study                   compound.Study
}

func newCompound(a *app) *cobra.Command {
	var f compoundFlags
	command := &cobra.Command{
		Use:     "compound --frequency LAW --severity LAW",
		GroupID: groupAnalyst,
		Short:   "Compute the VaR and TCE of a random number of losses",
		Long: `Compute the mean, VaR, TCE and unexpected loss of a total of losses, each with
its error. The grid is chosen for you. Give --frequency and --severity several
times to add independent totals.

Methods:
  fft     Fourier transform, refined until the tolerance is met
  panjer  Panjer's recursion, as a second opinion
  mc      simulation of every loss; errors are 95% intervals
  sla     the single-loss approximation, as a benchmark only`,
		Example: `  regcap compound --frequency 'poisson(mean=100)' --severity 'lognormal(mu=0, sigma=2)'
  regcap compound --frequency 'negbin(size=0.6, p=0.02)' --periods 30 \
    --severity 'gamma(shape=0.97, scale=570)' --level 0.95,0.999 --plot month.pdf
  regcap compound --frequency 'poisson(mean=5)' --severity 'pareto(alpha=2.5, min=1)' --method mc`,
		Args: cobra.NoArgs,
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.frequencies, "frequency", nil, "the `LAW` of the number of losses in a period")
	flags.StringArrayVar(&f.severities, "severity", nil, "the `LAW` of one loss")
	flags.Float64Var(&f.periods, "periods", 1, "add up `N` independent periods")
	flags.Float64SliceVar(&f.study.Levels, "level", []float64{0.999}, "one or more `LEVELS`, as fractions")
	flags.Lookup("level").DefValue = "0.999"
	flags.StringVar(&f.method, "method", string(compound.FFT), "the `METHOD`: fft, panjer, mc or sla")
	flags.Float64Var(&f.study.Options.Tolerance, "tolerance", compound.DefaultTolerance, "the error allowed to fft and panjer, as a `FRACTION` of each figure")
	flags.IntVar(&f.study.Options.Paths, "paths", compound.DefaultPaths, "simulate `N` paths with mc")
	flags.Uint64Var(&f.study.Options.Seed, "seed", 1, "the `SEED` of mc")
	plot := addPlotFlag(command)
	command.RunE = func(c *cobra.Command, _ []string) error {
		if err := f.read(flags.Changed); err != nil {
			return err
		}
		f.study.Charts = plot.path != ""
		results, err := f.study.Results(c.Context())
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

// read completes the study from the flags, or lists all that is wrong with them.
func (f *compoundFlags) read(given func(flag string) bool) error {
	var faults fault.List
	options := &f.study.Options
	options.Method, options.Risk = compound.Method(f.method), "compound"
	for _, flag := range []string{"paths", "seed"} {
		if given(flag) && options.Method != compound.MC {
			faults.Add(fault.AtKey("--"+flag, "only a simulation uses it", "add --method mc, or leave it out"))
		}
	}
	if given("tolerance") && options.Method == compound.MC {
		faults.Add(fault.AtKey("--tolerance", "a simulation does not use it", "set --paths instead"))
	}
	for _, number := range []struct {
		flag  string
		value float64
	}{{"--periods", f.periods}, {"--tolerance", options.Tolerance}, {"--paths", float64(options.Paths)}} {
		if !(number.value > 0) || math.IsInf(number.value, 1) {
			faults.Add(fault.AtKey(number.flag, fmt.Sprintf("%v is not a positive number", number.value), "give one, or leave it out"))
			f.periods = 1
		}
	}
	if len(f.frequencies) == 0 || len(f.frequencies) != len(f.severities) {
		faults.Add(fault.New("--frequency and --severity are both needed, and equally often",
			"for example --frequency 'poisson(mean=100)' --severity 'lognormal(mu=0, sigma=2)'"))
	}
	for i := range min(len(f.frequencies), len(f.severities)) {
		frequency, err := dist.ParseFrequency(f.frequencies[i])
		if err == nil && f.periods != 1 {
			frequency, err = frequency.Over(f.periods)
			err = fault.Under("--periods", err)
		}
		if err := faults.Absorb(fault.Under("--frequency", err)); err != nil {
			return err
		}
		severity, err := dist.ParseSeverity(f.severities[i])
		if err := faults.Absorb(fault.Under("--severity", err)); err != nil {
			return err
		}
		f.study.Parts = append(f.study.Parts, compound.Part{Frequency: frequency, Severity: severity})
	}
	return faults.Err()
}
