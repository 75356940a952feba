package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/reports"
)

// plotFile is the value of --plot.
type plotFile struct{ path string }

// addPlotFlag gives a command --plot. The command then calls write on the
// result with its results.
func addPlotFlag(command *cobra.Command) *plotFile {
	plot := &plotFile{}
	command.Flags().Var(plot, "plot", "draw the charts in `FILE`, which ends in .pdf or .svg")
	_ = command.MarkFlagFilename("plot", "pdf", "svg") // fails only for a flag that does not exist
	return plot
}

func (p *plotFile) String() string { return p.path }

func (p *plotFile) Type() string { return "file" }

// Set refuses a bad name while the flags are parsed, before any long work.
func (p *plotFile) Set(path string) error {
	p.path = path
	if p.format() != ".pdf" && p.format() != ".svg" {
		return errors.New("the name must end in .pdf or .svg")
	}
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return errors.New("its folder does not exist")
	}
	return nil
}

func (p *plotFile) format() string { return strings.ToLower(filepath.Ext(p.path)) }

// write draws every chart of the results, if --plot was given.
func (p *plotFile) write(results *figure.Results) error {
	if p.path == "" {
		return nil
	}
	var charts []*figure.Chart
	for _, section := range results.Sections {
		for _, block := range section.Blocks {
			if block.Chart != nil {
				charts = append(charts, block.Chart)
			}
		}
	}
	if len(charts) == 0 {
		return fault.New("these results have no chart to draw", "leave out --plot")
	}
	var content []byte
	var err error
	if p.format() == ".svg" {
		content, err = reports.SVG("en", results.Currency, charts...)
	} else {
		content, err = reports.ChartsPDF(results)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(p.path, content, 0o644)
}
