package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"regcap/jobs"
)

// addVersion gives root --version. The text is made only on demand, as it reads
// the whole executable.
func addVersion(root *cobra.Command) {
	cobra.AddTemplateFunc("engine", func() (string, error) {
		e, err := jobs.Engine()
		return fmt.Sprintf("regcap %s\ncommit       %s\ncalculation  %d\nbuilt with   %s for %s\nexecutable   %s\n",
			e.Release, cmp.Or(e.Commit, "unknown"), e.Calculation, e.Go, e.Platform, e.Executable), err
	})
	root.Version = "on demand"
	root.SetVersionTemplate("{{engine}}")
}
