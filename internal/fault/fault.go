// Package fault holds the errors that a user can mend, as opposed to failures
// of the surroundings. The command line maps the two kinds here to exit
// statuses 2 and 1; every other error is status 3 and is safe to retry.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// ShownInFull is how many faults a message spells out; the rest are counted.
const ShownInFull = 50

// Place is a file, or a query's description, and a row in it counted from 1.
type Place struct {
	File string
	Row  int
}

// Fault is one thing wrong with a model file, the data or a command's use.
// Fields that do not apply stay empty.
type Fault struct {
	Place
	// Key is the dotted key of the model file. A fault with a key and no file
	// is given the model file's name and line on its way out.
	Key    string
	Column string
	Value  string
	Cause  string
	Remedy string
}

// AtKey is a fault of one key of the model file.
func AtKey(key, cause, remedy string) Fault {
	return Fault{Key: key, Cause: cause, Remedy: remedy}
}

// New is a fault with no place of its own.
func New(cause, remedy string) Fault {
	return Fault{Cause: cause, Remedy: remedy}
}

func (f Fault) Error() string {
	var where []string
	if f.File != "" {
		where = append(where, f.File)
	}
	if f.Row > 0 {
		where = append(where, fmt.Sprintf("row %d", f.Row))
	}
	if f.Key != "" {
		where = append(where, f.Key)
	}
	if f.Column != "" {
		where = append(where, "column "+f.Column)
	}
	if f.Value != "" {
		where = append(where, fmt.Sprintf("value %.80q", f.Value))
	}
	message := f.Cause
	if len(where) > 0 {
		message = strings.Join(where, ", ") + ": " + message
	}
	if f.Remedy != "" {
		message += "; " + f.Remedy
	}
	return message
}

// List gathers faults so that the user sees them all at once. It keeps the
// first ShownInFull and counts the others. The zero value is ready to use.
type List struct {
	Faults []Fault
	More   int
}

// Add appends faults.
func (l *List) Add(faults ...Fault) {
	room := min(len(faults), ShownInFull-len(l.Faults))
	l.Faults = append(l.Faults, faults[:room]...)
	l.More += len(faults) - room
}

// Absorb takes over the faults in err and returns nil. Any other error is
// returned as it is.
func (l *List) Absorb(err error) error {
	found, ok := In(err)
	if !ok {
		return err
	}
	l.Add(found.Faults...)
	l.More += found.More
	return nil
}

// Err returns the list as an error, or nil if it is empty.
func (l *List) Err() error {
	if len(l.Faults) == 0 {
		return nil
	}
	return l
}

func (l *List) Error() string {
	if len(l.Faults) == 1 {
		return l.Faults[0].Error()
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%d faults:", len(l.Faults)+l.More)
	for _, f := range l.Faults {
		text.WriteString("\n  " + f.Error())
	}
	if l.More > 0 {
		fmt.Fprintf(&text, "\n  and %d more", l.More)
	}
	return text.String()
}

// In returns the faults that err holds, if it is bad input at all.
func In(err error) (*List, bool) {
	if list, ok := errors.AsType[*List](err); ok {
		return list, true
	}
	if one, ok := errors.AsType[Fault](err); ok {
		return &List{Faults: []Fault{one}}, true
	}
	return nil, false
}

// Amend returns err with change applied to each of its faults. Other errors
// pass through.
func Amend(err error, change func(*Fault)) error {
	found, ok := In(err)
	if !ok {
		return err
	}
	amended := &List{More: found.More}
	for _, f := range found.Faults {
		change(&f)
		amended.Add(f)
	}
	return amended
}

// Under blames a key of the model file for those faults in err that have no
// place yet.
func Under(key string, err error) error {
	return Amend(err, func(f *Fault) {
		if f.Key == "" && f.File == "" {
			f.Key = key
		}
	})
}

// Refusal is a check that said no: a failed verification or reproduction, or
// a sign-off step that the rules forbid.
type Refusal struct {
	Reason string
}

func (r Refusal) Error() string { return r.Reason }

// Refuse is a Refusal with a formatted reason.
func Refuse(format string, args ...any) error {
	return Refusal{Reason: fmt.Sprintf(format, args...)}
}
