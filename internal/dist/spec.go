package dist

import (
	"fmt"
	"slices"
	"strings"

	"regcap/internal/fault"
)

// Spec is a law or a copula as it was written, whether fully, in part or by
// name alone. The zero value stands for none.
type Spec struct {
	// Name is in lower case.
	Name string
	Args []Arg
	// Column counts characters from 1.
	Column int
}

// Arg is `name=value`, `weight: value` or a bare value.
type Arg struct {
	// Name is empty unless the argument was named.
	Name string
	// Keyed is set for `Key: value`.
	Keyed bool
	Key   float64
	// The value is Law or Matrix if one is not nil, and else Number.
	Law    *Spec
	Matrix [][]float64
	Number float64
	Column int
}

// IsNumber reports whether the value is a number.
func (a Arg) IsNumber() bool { return a.Law == nil && a.Matrix == nil }

// Fault blames the argument.
func (a Arg) Fault(cause, remedy string) fault.Fault { return faultAt(a.Column, cause, remedy) }

// Fault blames the law.
func (s Spec) Fault(cause, remedy string) fault.Fault { return faultAt(s.Column, cause, remedy) }

func faultAt(column int, cause, remedy string) fault.Fault {
	if column > 0 {
		cause = fmt.Sprintf("at column %d, %s", column, cause)
	}
	return fault.New(cause, remedy)
}

// IsZero reports whether nothing was written.
func (s Spec) IsZero() bool { return s.Name == "" }

// Arg is the argument of that name, if it was given.
func (s Spec) Arg(name string) (Arg, bool) {
	i := slices.IndexFunc(s.Args, func(a Arg) bool { return a.Name == name })
	if i < 0 {
		return Arg{}, false
	}
	return s.Args[i], true
}

// Number is the argument of that name, if it was given as a number.
func (s Spec) Number(name string) (float64, bool) {
	arg, ok := s.Arg(name)
	return arg.Number, ok && arg.IsNumber()
}

// Only checks that every argument has one of these names.
func (s Spec) Only(names ...string) error {
	usage := "write " + s.Name + "(" + strings.Join(names, "=..., ") + "=...)"
	if len(names) == 0 {
		usage = "write " + s.Name + " with no parameters"
	}
	for _, arg := range s.Args {
		if arg.Name == "" {
			return arg.Fault("parameters must be named, because textbooks disagree on their order", usage)
		}
		if !slices.Contains(names, arg.Name) {
			return arg.Fault(fmt.Sprintf("%s has no parameter %.40s", s.Name, arg.Name), usage)
		}
	}
	return nil
}

// String writes the spec in one canonical way.
func (s Spec) String() string {
	if len(s.Args) == 0 {
		return s.Name
	}
	args := make([]string, len(s.Args))
	for i, arg := range s.Args {
		args[i] = arg.String()
	}
	return s.Name + "(" + strings.Join(args, ", ") + ")"
}

func (a Arg) String() string {
	value := exactNumber(a.Number)
	if a.Law != nil {
		value = a.Law.String()
	}
	if a.Matrix != nil {
		rows := make([]string, len(a.Matrix))
		for i, row := range a.Matrix {
			cells := make([]string, len(row))
			for j, x := range row {
				cells[j] = exactNumber(x)
			}
			rows[i] = "[" + strings.Join(cells, ", ") + "]"
		}
		value = "[" + strings.Join(rows, ", ") + "]"
	}
	switch {
	case a.Keyed:
		return exactNumber(a.Key) + ": " + value
	case a.Name != "":
		return a.Name + "=" + value
	}
	return value
}

// UnmarshalText lets a model file's setting be a Spec.
func (s *Spec) UnmarshalText(text []byte) (err error) {
	*s, err = Parse(string(text))
	return err
}

// MarshalText is the inverse of UnmarshalText.
func (s Spec) MarshalText() ([]byte, error) { return []byte(s.String()), nil }
