package main

import (
	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"regcap/internal/source"
)

// readFlags adds the flags that say how an analyst's file is written. The
// function that it returns gives their settings for a file.
func readFlags(command *cobra.Command) func(file string) source.Spec {
	var spec source.Spec
	flags := command.Flags()
	flags.StringVar(&spec.Decimal, "decimal", "", "the decimal `MARK`, . or , where the file does not show it")
	flags.StringVar(&spec.DateFormat, "date-format", "", "the `ORDER` of dates, such as DD/MM/YYYY, where the file does not show it")
	flags.StringVar(&spec.Encoding, "encoding", "", "the file's `ENCODING`, if it is not UTF-8, UTF-16 or Windows-1252")
	flags.StringVar(&spec.Sheet, "sheet", "", "the `NAME` of the workbook's sheet")
	flags.Func("scale", "multiply amounts by this `FACTOR`: 1000 for thousands, 0.01 for percent", func(text string) error {
		scale, err := decimal.NewFromString(text)
		spec.Scale = &scale
		return err
	})
	return func(file string) source.Spec {
		spec.File = file
		return spec
	}
}
