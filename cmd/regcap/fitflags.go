package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"regcap/internal/dist"
	"regcap/internal/fault"
	"regcap/internal/fit"
)

// studyFlags are those that fit severity and fit frequency share.
type studyFlags struct {
	families     []string
	rank, method string
	pValues      bool
	seed         uint64
}

func addStudyFlags(command *cobra.Command) *studyFlags {
	f, flags := &studyFlags{}, command.Flags()
	flags.StringArrayVar(&f.families, "family", nil, "the `LAWS` to try, with commas between them (default auto)")
	flags.StringVar(&f.rank, "rank", string(fit.BIC), "rank by this `MEASURE`: bic, aic, loglik, ks, ad, ad_upper, chi2 or msd")
	flags.StringVar(&f.method, "method", "ml", "the `METHOD`: ml (maximum likelihood) or moments")
	flags.BoolVar(&f.pValues, "p-values", false, fmt.Sprintf("bootstrap p-values even above %d losses; --p-values=false skips them", fit.TestedUpTo))
	flags.Uint64Var(&f.seed, "seed", 1, "the `SEED` of the bootstrap")
	return f
}

// read adds whatever is wrong with the flags to faults.
func (f *studyFlags) read(command *cobra.Command, check func(dist.Spec) error, faults *fault.List) (specs []dist.Spec, options fit.Options) {
	options = fit.Options{Moments: f.method == "moments", Tests: fit.TestAll, TestLarge: f.pValues, Seed: f.seed}
	if command.Flags().Changed("p-values") && !f.pValues {
		options.Tests = fit.TestNone
	}
	if f.method != "ml" && !options.Moments {
		faults.Add(fault.Fault{Key: "--method", Value: f.method, Cause: "there is no such method", Remedy: "use ml or moments"})
	}
	// These calls give nothing but faults.
	_ = faults.Absorb(fault.Under("--rank", options.Rank.UnmarshalText([]byte(f.rank))))
	for _, text := range f.families {
		list, err := dist.ParseList(text)
		_ = faults.Absorb(fault.Under("--family", err))
		for _, spec := range list {
			_ = faults.Absorb(fault.Under("--family", check(spec)))
		}
		specs = append(specs, list...)
	}
	return specs, options
}

func checkAmountFlag(flag string, amount float64, faults *fault.List) {
	if !(amount >= 0 && amount <= 1e100) {
		faults.Add(fault.AtKey(flag, fmt.Sprintf("%v is not an amount", amount), "make it zero or positive"))
	}
}

// inFile blames the file for the faults that have no place.
func inFile(file string, err error) error {
	return fault.Amend(err, func(f *fault.Fault) {
		if f.File == "" && f.Key == "" {
			f.File = file
		}
	})
}
