package source

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// ReadSet reads an analyst's file, spec.File, as a kind of data set. Its faults
// name flags where those of a pull name keys.
func ReadSet(ctx context.Context, kind dataset.Kind, spec Spec) (*dataset.Set, error) {
	schema, _ := dataset.SchemaOf(kind)
	if err := checkFlags(spec); err != nil {
		return nil, err
	}
	return readAlone(ctx, schema, spec, func(r *reading) error { return r.readFile(ctx, spec.File, spec.File) })
}

func checkFlags(spec Spec) error {
	var faults fault.List
	faults.Add(spec.checkReading(func(setting string) string { return "--" + strings.ReplaceAll(setting, "_", "-") })...)
	return faults.Err()
}

// readAlone freezes a data set as a pull does, and thaws it into memory.
func readAlone(ctx context.Context, schema dataset.Schema, spec Spec, read func(*reading) error) (*dataset.Set, error) {
	spool, err := snapshot.NewSpool()
	if err != nil {
		return nil, err
	}
	defer spool.Close()
	r := newReading(cmp.Or(string(schema.Kind), filepath.Base(spec.File)), schema, spec, spool)
	frozen, source, err := r.freeze(ctx, func() error { return read(r) })
	if err != nil {
		return nil, err
	}
	rows, err := snapshot.Thaw(ctx, spool, frozen, source)
	if err != nil {
		return nil, err
	}
	return &dataset.Set{Name: frozen.Name, Kind: schema.Kind, Columns: frozen.Columns, Origin: spec.File, Rows: func(yield func(dataset.Row, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}}, nil
}

// Table is an analyst's file of any columns. Close it after use.
type Table struct {
	// Headers name all columns. In a file with no header they are 1, 2, 3...
	Headers []string
	// NumberColumns and DateColumns are those whose first rows mostly hold such.
	NumberColumns, DateColumns []string

	spec   Spec
	file   *table.File
	view   table.View
	header table.Row
}

// Open finds the header of spec.File and looks at its first rows.
func Open(ctx context.Context, spec Spec) (*Table, error) {
	if err := checkFlags(spec); err != nil {
		return nil, err
	}
	named := func(f *fault.Fault) { f.File = spec.File }
	file, err := table.Open(ctx, spec.File, table.Options{Encoding: spec.Encoding, Sheet: spec.Sheet})
	if err != nil {
		return nil, fault.Amend(err, named)
	}
	t := &Table{spec: spec, file: file}
	if err := t.findTable(); err != nil {
		t.Close()
		return nil, fault.Amend(err, named)
	}
	return t, nil
}

// Close closes the file.
func (t *Table) Close() { _ = t.file.Close() }

func (t *Table) findTable() error {
	var sheets []string
	var failure error
	for _, view := range t.file.Views {
		sample, err := view.Sample()
		failure = cmp.Or(failure, err)
		candidate := Table{spec: t.spec, file: t.file, view: view}
		if len(sample) > 0 && candidate.describe(sample) {
			*t, sheets = candidate, append(sheets, view.Sheet)
			if view.Sheet == "" {
				break
			}
		}
	}
	switch len(sheets) {
	case 0:
		return cmp.Or(failure, error(fault.New("there is no column of numbers or dates", "give a table with a header and a row for each observation")))
	case 1:
		return nil
	}
	return fault.New("the sheets "+listed(sheets)+" could each be the table", "choose one with --sheet")
}

// describe finds the header and what the columns hold, and reports whether any is of use.
func (t *Table) describe(sample []table.Row) bool {
	at := likelyHeader(sample)
	t.header = sample[at]
	below := sample[at+1:]
	if lacksHeader(sample[at:]) {
		t.header, below = table.Row{Number: t.header.Number - 1}, sample[at:]
		for i := range sample[at].Cells {
			t.header.Cells = append(t.header.Cells, table.Cell{Text: strconv.Itoa(i + 1)})
		}
	}
	t.Headers = headings(t.header)
	for i, heading := range t.header.Cells {
		var numbers, dates, others int
		for _, row := range below {
			switch value := row.At(i); {
			case value.Text == "" || cell.IsMissing(value.Text):
			case isDate(value) && (!isNumber(value) || namesDate(heading.Text)), isNumber(value) && looksSerial(value.Text) && namesDate(heading.Text):
				dates++
			case isNumber(value):
				numbers++
			default:
				others++
			}
		}
		switch name := cell.Text(heading.Text); {
		case name == "":
		case dates > 0 && dates >= max(numbers, others):
			t.DateColumns = append(t.DateColumns, name)
		case numbers > 0 && numbers >= others:
			t.NumberColumns = append(t.NumberColumns, name)
		}
	}
	return len(t.NumberColumns)+len(t.DateColumns) > 0
}

func namesDate(heading string) bool { return names.NewHeader(heading).Names("date") >= names.Loose }

// lacksHeader reports whether the first row has values wherever the second has.
func lacksHeader(rows []table.Row) bool {
	first, second := rows[0], rows[min(1, len(rows)-1)]
	for i, c := range second.Cells {
		if isValue(c) && !isValue(first.At(i)) {
			return false
		}
	}
	return slices.ContainsFunc(first.Cells, isValue)
}

// Find looks for a column by its header, in any case or spacing. A name of the
// product's, such as amount or date, is also found in its usual translations.
func (t *Table) Find(name string) (header string, found bool) {
	if indexes := headerIndexes(t.header, name); len(indexes) > 0 {
		return cell.Text(t.header.At(indexes[0]).Text), true
	}
	for _, likeness := range []names.Likeness{names.Synonym, names.Loose} {
		alike := slices.DeleteFunc(slices.Clone(t.Headers), func(h string) bool { return names.NewHeader(h).Names(name) != likeness })
		if len(alike) > 0 {
			return alike[0], len(alike) == 1
		}
	}
	return "", false
}

// Choose settles which column to read: the one asked for with the flag, or else
// the first of the usual names that is among the candidates, or else the only candidate.
func (t *Table) Choose(flag, asked string, candidates []string, usual ...string) (string, error) {
	place := fault.Place{File: t.spec.File}
	if asked != "" {
		if header, found := t.Find(asked); found {
			return header, nil
		}
		return "", fault.Fault{Place: place, Key: flag, Value: asked, Cause: "there is no such column", Remedy: fault.Suggest(asked, t.Headers)}
	}
	for _, name := range usual {
		if header, found := t.Find(name); found && slices.Contains(candidates, header) {
			return header, nil
		}
	}
	// Years and ids are numbers too, but not what anybody means unasked.
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(header string) bool {
		return slices.Contains([]string{"year", "ano", "id"}, cell.Fold(header))
	})
	switch len(candidates) {
	case 1:
		return candidates[0], nil
	case 0:
		return "", fault.Fault{Place: place, Cause: "none of the columns " + listed(t.Headers) + " holds what is needed", Remedy: "name one with " + flag}
	}
	return "", fault.Fault{Place: place, Cause: "the columns " + listed(candidates) + " could each be meant", Remedy: "choose with " + flag}
}

// Read reads the columns with these headers, in the order of the file. Only
// those of type TypeScaled are multiplied by the scale and checked against a total row.
func (t *Table) Read(ctx context.Context, columns ...dataset.Column) (*dataset.Set, error) {
	return readAlone(ctx, dataset.Schema{Columns: columns}, t.spec, func(r *reading) error {
		r.inOrder, r.source.Files = true, []snapshot.SourceFile{{Name: t.spec.File}}
		s, l := &sheet{reading: r, name: t.spec.File, view: t.view}, layout{header: t.header}
		for _, column := range columns {
			r.bindDeclared(&l, column.Name, column.Name)
		}
		if !l.complete() {
			return s.place(cmp.Or(l.faults.Err(), error(fault.New("no column was chosen", "name one"))))
		}
		if err := s.place(s.read(l)); err != nil || r.source.Read > 0 {
			return err
		}
		return s.place(fault.New("there are no rows under the header", "export the data again"))
	})
}

// Numbers reads columns that have a number in every row, times the scale.
func (t *Table) Numbers(ctx context.Context, headers ...string) ([][]float64, error) {
	columns := make([]dataset.Column, len(headers))
	for i, header := range headers {
		columns[i] = dataset.Column{Name: header, Type: dataset.TypeScaled, Required: true}
	}
	set, err := t.Read(ctx, columns...)
	if err != nil {
		return nil, err
	}
	numbers := make([][]float64, len(headers))
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		for i := range numbers {
			x, _ := row.Float(i)
			numbers[i] = append(numbers[i], x)
		}
	}
	return numbers, nil
}

// Dates reads a column that has a date in every row.
func (t *Table) Dates(ctx context.Context, header string) ([]calendar.Date, error) {
	set, err := t.Read(ctx, dataset.Column{Name: header, Type: dataset.TypeDate, Required: true})
	if err != nil {
		return nil, err
	}
	var dates []calendar.Date
	for row, err := range set.Rows {
		if err != nil {
			return nil, err
		}
		dates = append(dates, row.Date(0))
	}
	return dates, nil
}
