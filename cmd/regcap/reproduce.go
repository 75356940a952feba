package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/bundle"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/jobs"
)

func init() { register(newReproduce) }

func newReproduce(a *app) *cobra.Command {
	var kept keptFiles
	command := &cobra.Command{
		Use:     "reproduce RUN|BUNDLE",
		GroupID: groupAudit,
		Short:   "Compute and render a run again, and compare it with what was sealed",
		Long: `Compute and render a run again, from the store alone or from a bundle alone.

  identical   every figure and every byte of the PDF
  equivalent  exact figures are equal, and modelled ones within their errors
  different   anything else, with exit status 1`,
		Example: `  regcap reproduce bank/2025-12/1
  regcap reproduce december.zip --key firm.pub`,
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			expected, err := kept.read()
			if err != nil {
				return err
			}
			if info, err := os.Stat(args[0]); err == nil && !info.IsDir() || strings.HasSuffix(strings.ToLower(args[0]), ".zip") {
				return a.reproduceBundle(c.Context(), args[0], expected)
			}
			if expected.Key != "" {
				return fault.New("--key is for a bundle", "check the store's key with 'regcap verify --key'")
			}
			return a.readingRun(c.Context(), args[0], func(_ *jobs.Runner, sealed *audit.Sealed, _ *audit.Status) error {
				return a.reproduce(c.Context(), sealed, nil)
			})
		},
	}
	kept.keyFlag(command)
	return command
}

func (a *app) reproduceBundle(ctx context.Context, path string, expected audit.Expected) error {
	opened, err := bundle.Open(ctx, path, expected)
	if err != nil {
		return err
	}
	defer opened.Close()
	if err := opened.Report.Err(); err != nil {
		return err
	}
	return a.reproduce(ctx, opened.Sealed, func(results *figure.Results) {
		results.Add(textFigure("run.state", "State", string(opened.Status.State)))
		results.Add(textFigure("reproduce.key", "Key", opened.Report.Key.Fingerprint()))
		blocks := &results.Sections[0].Blocks
		*blocks = append(*blocks, figure.Paragraph(figure.Text("The bundle is whole, and signed by the key "+opened.Report.Key.Fingerprint()+".")))
		results.Find(cautions(&opened.Report, expected, true)...)
	})
}

func (a *app) reproduce(ctx context.Context, sealed *audit.Sealed, amend func(*figure.Results)) error {
	comparison, err := jobs.Reproduce(ctx, sealed)
	if err != nil {
		return err
	}
	engine, err := jobs.Engine()
	if err != nil {
		return err
	}
	results := comparison.Results(sealed, engine)
	if amend != nil {
		amend(results)
	}
	if err := a.print(sealed.Manifest.Run.String(), results); err != nil || comparison.Verdict() != audit.Different {
		return err
	}
	return fault.Refuse("the reproduction of %s is different", sealed.Manifest.Run)
}
