package source

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
)

// reading is the pull of one data set, from all of its files or its query.
type reading struct {
	schema dataset.Schema
	spec   Spec
	// key is the set's key in the model file. It is empty for an analyst's
	// file, whose settings are flags.
	key string
	// period is zero where no row is too late.
	period   calendar.Month
	zone     *time.Location
	currency string
	brazil   bool
	// inOrder keeps the order of the source even for dated rows.
	inOrder bool

	spool   *snapshot.Spool
	set     snapshot.Set
	source  snapshot.Source
	freezer *snapshot.Freezer
	cells   []triangleCell
	ids     idRegister
	totals  []exact.Total
	faults  fault.List
}

func newReading(name string, schema dataset.Schema, spec Spec, spool *snapshot.Spool) *reading {
	return &reading{
		schema: schema, spec: spec, spool: spool,
		set: snapshot.Set{Name: name, Kind: schema.Kind}, source: snapshot.Source{Set: name},
	}
}

// setting words the remedy of giving a setting, as a key or as a flag.
func (r *reading) setting(name, value string) string {
	if r.key == "" {
		return "--" + strings.ReplaceAll(name, "_", "-") + " " + value
	}
	return fmt.Sprintf("%s.%s = %q", r.key, name, value)
}

// note records how something was read, once.
func (r *reading) note(reading figure.Value) {
	const mostNoted = 100
	noted := r.source.Readings
	if len(noted) < mostNoted && !slices.ContainsFunc(noted, func(v figure.Value) bool { return reflect.DeepEqual(v, reading) }) {
		r.source.Readings = append(noted, reading)
	}
}

// freeze calls read, which feeds the rows in, and then closes the books.
func (r *reading) freeze(ctx context.Context, read func() error) (set snapshot.Set, source snapshot.Source, err error) {
	defer func() {
		closing := r.ids.file.Close()
		if r.freezer != nil {
			closing = errors.Join(closing, r.freezer.Close())
		}
		if err == nil {
			err = closing
		}
	}()
	if err := r.checkNames(); err != nil {
		return set, source, err
	}
	if err := r.faults.Absorb(read()); err != nil {
		return set, source, err
	}
	if err := r.finish(ctx); err != nil {
		return set, source, err
	}
	return r.set, r.source, r.faults.Err()
}

// finish looks for repeated ids while the chunks are being written.
func (r *reading) finish(ctx context.Context) error {
	if len(r.cells) > 0 && r.faults.Err() == nil {
		if err := r.freezeDiagonals(); err != nil {
			return err
		}
	}
	written := make(chan error, 1)
	if r.faults.Err() == nil {
		go func() {
			var err error
			r.set.Chunks, r.source.Places, err = r.freezer.Finish(ctx)
			written <- err
		}()
	} else {
		written <- nil
	}
	repeats, more, err := r.ids.repeats(ctx)
	if err := errors.Join(err, <-written); err != nil {
		return err
	}
	for _, repeat := range repeats {
		first := r.placeOf(repeat.first)
		where := fmt.Sprintf("row %d", first.Row)
		if repeat.first.File() != repeat.again.File() {
			where += " of " + first.File
		}
		r.faults.Add(fault.Fault{
			Place: r.placeOf(repeat.again), Column: "id", Value: repeat.id,
			Cause: "this id is also on " + where, Remedy: "remove the row that is there twice, or if rows may share an id give " + r.setting("columns.id", ""),
		})
	}
	r.faults.More += more
	for i := range r.totals {
		if r.totals[i].Used() {
			r.source.Totals = append(r.source.Totals, snapshot.Total{Column: r.set.Columns[i], Sum: r.totals[i].Value().String()})
		}
	}
	return nil
}

func (r *reading) placeOf(at snapshot.Position) fault.Place {
	if at.File() < len(r.source.Files) {
		return fault.Place{File: r.source.Files[at.File()].Name, Row: at.Row()}
	}
	return fault.Place{File: r.source.Origin(), Row: at.Row()}
}

// start fixes the set's columns by its first table, and holds later ones to them.
func (r *reading) start(columns []string) error {
	if r.freezer != nil {
		if !slices.Equal(columns, r.set.Columns) {
			return fault.New(
				fmt.Sprintf("it has the columns %s, but the files before it have %s", listed(columns), listed(r.set.Columns)),
				"give all files of a pattern the same columns")
		}
		return nil
	}
	first, _ := r.column(columns[0])
	r.set.Columns, r.totals = columns, make([]exact.Total, len(columns))
	r.freezer = snapshot.NewFreezer(r.spool, first.Type == dataset.TypeDate && !r.inOrder, r.schema.KeepsOrder || r.inOrder)
	return nil
}

func (r *reading) column(name string) (dataset.Column, bool) {
	for _, column := range r.schema.Columns {
		if column.Name == name {
			return column, true
		}
	}
	return dataset.Column{}, false
}

// checkNames checks the settings that depend on the kind of data set.
func (r *reading) checkNames() error {
	var faults fault.List
	var known []string
	for _, column := range r.schema.Columns {
		known = append(known, column.Name)
	}
	noColumn := fmt.Sprintf("%s has no column of this name", r.schema.Kind)
	for _, name := range slices.Sorted(maps.Keys(r.spec.Columns)) {
		switch column, own := r.column(name); {
		case column.Required && r.spec.Columns[name] == "":
			faults.Add(fault.AtKey(r.key+".columns."+name, "this column cannot be left unread", "give its header as the source has it"))
		case !own && (!r.schema.Open || name == "" || name != cell.Text(name)):
			faults.Add(fault.AtKey(r.key+".columns."+name, noColumn, "the product's name goes first and yours second; "+fault.Suggest(name, known)))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.spec.Values)) {
		key := r.key + ".values." + name
		switch column, found := r.column(name); {
		case !found:
			faults.Add(fault.AtKey(key, noColumn, fault.Suggest(name, known)))
		case column.Type == dataset.TypeDate || column.Type == dataset.TypeScaled:
			faults.Add(fault.AtKey(key, "dates and amounts cannot be mapped", "remove it, and correct the source"))
		default:
			faults.Add(r.checkValues(column, key)...)
		}
	}
	if r.spec.Amounts != "" && r.schema.Kind != dataset.Triangle {
		faults.Add(fault.AtKey(r.key+".amounts", "this applies only to a triangle", "remove it"))
	}
	return faults.Err()
}

// listed joins names for a message, and stops before it gets long.
func listed(names []string) string {
	const mostListed = 20
	shown := make([]string, 0, mostListed+1)
	for i, name := range names {
		if i == mostListed {
			shown = append(shown, "...")
			break
		}
		shown = append(shown, fmt.Sprintf("%.60s", strings.Join(strings.Fields(name), " ")))
	}
	return strings.Join(shown, ", ")
}
