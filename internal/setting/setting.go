// Package setting holds what the calculations share in reading their tables of
// the model file: defaults, an order for named tables, and checks that word a
// fault the same way wherever it is found.
package setting

import (
	"maps"
	"slices"
)

// Or is the value that was given, or else the default.
func Or[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

// Names are the names in a table, sorted so that no result depends on the
// order of a map.
func Names[T any](table map[string]T) []string { return slices.Sorted(maps.Keys(table)) }
