//go:build !crashpoints

// Package crash names the steps of a run at which tests kill the process. The
// steps do nothing unless the build has the tag crashpoints.
package crash

// At marks a step.
func At(string) {}
