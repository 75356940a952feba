package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/jobs"
)

func init() { register(newReport) }

var reportFormats = []string{"pdf", "xlsx", "csv"}

type reportRequest struct {
	format, output string
	approved       bool
}

func newReport(a *app) *cobra.Command {
	var request reportRequest
	command := &cobra.Command{
		Use:     "report RUN -o FILE",
		GroupID: groupFiling,
		Short:   "Copy a run's sealed PDF, workbook or CSV out of the store",
		Example: `  regcap report bank/2025-12 -o december.pdf
  regcap report bank/2025-12 --format xlsx -o december.xlsx
  regcap report bank/2025-12 --approved -o signed.pdf`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completeRun,
		RunE:              func(c *cobra.Command, args []string) error { return a.copyReport(c.Context(), args[0], request) },
	}
	command.Flags().StringVar(&request.format, "format", "", "the `FORMAT`: pdf, xlsx or csv (by default the file's extension, or else pdf)")
	command.Flags().StringVarP(&request.output, "output", "o", "", "the `FILE` to write, or - for standard output")
	command.Flags().BoolVar(&request.approved, "approved", false, "the PDF with a certificate of its sign-off")
	_ = command.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(reportFormats, cobra.ShellCompDirectiveNoFileComp))
	return command
}

func (r *reportRequest) settle() error {
	if r.format == "" {
		r.format = strings.ToLower(strings.TrimPrefix(filepath.Ext(r.output), "."))
		if !slices.Contains(reportFormats, r.format) {
			r.format = "pdf"
		}
	}
	if r.output == "" && r.format == "csv" {
		r.output = "-"
	}
	switch {
	case !slices.Contains(reportFormats, r.format):
		return fault.Fault{Value: r.format, Cause: "there is no such format", Remedy: "use pdf, xlsx or csv"}
	case r.approved && r.format != "pdf":
		return fault.New("the approved copy is a PDF", "leave out --format or --approved")
	case r.output == "":
		return fault.New("no file is named", "give -o FILE, or -o - for standard output")
	}
	return nil
}

func (a *app) copyReport(ctx context.Context, name string, request reportRequest) error {
	if err := request.settle(); err != nil {
		return err
	}
	return a.readingRun(ctx, name, func(runner *jobs.Runner, sealed *audit.Sealed, status *audit.Status) error {
		content, err := sealed.Document(ctx, "report."+request.format)
		if err == nil && request.approved {
			content, err = runner.ApprovedCopy(ctx, sealed, status)
		}
		if err != nil {
			return err
		}
		err = a.save(request.output, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
		if err != nil || request.output == "-" {
			return err
		}
		run := sealed.Manifest.Run.String()
		return a.confirm(run, fmt.Sprintf("Wrote %s from %s.", request.output, run), textFigure("report.file", "File", request.output))
	})
}
