package source

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/source/cell"
	"regcap/internal/source/names"
	"regcap/internal/source/table"
)

// layout is a header, and where it puts the columns of a data set.
type layout struct {
	header table.Row
	fields []field
	// unfolds names the amounts of a wide triangle, whose open fields are its developments.
	unfolds string
	faults  fault.List
}

// field is a column of the data set in a table.
type field struct {
	dataset.Column
	index int
	// open is set on a column that the source names.
	open bool
}

func (l *layout) complete() bool { return len(l.fields) > 0 && l.faults.Err() == nil }

func (l *layout) betterThan(other layout) bool {
	if l.recognised() != other.recognised() {
		return l.recognised() > other.recognised()
	}
	return l.complete() && !other.complete()
}

func (l *layout) recognised() (count int) {
	for _, f := range l.fields {
		if !f.open {
			count++
		}
	}
	return count
}

func (l *layout) find(name string) int {
	return slices.IndexFunc(l.fields, func(f field) bool { return f.Name == name })
}

func (l *layout) uses(index int) bool {
	return slices.ContainsFunc(l.fields, func(f field) bool { return f.index == index })
}

func (l *layout) refuse(cause, remedy string) {
	l.faults.Add(fault.Fault{Place: fault.Place{Row: l.header.Number}, Cause: cause, Remedy: remedy})
}

// findLayout looks for the header among a table's first rows. If there is none,
// the layout has the faults of the row that came nearest.
func (r *reading) findLayout(sample []table.Row) (layout, bool) {
	if len(sample) == 0 {
		var empty layout
		empty.refuse("there are no rows, not even a header", "export the data again")
		return empty, false
	}
	likely := likelyHeader(sample)
	best := r.layoutOf(sample[likely], sample[likely+1:])
	if r.schema.Open {
		return best, best.complete()
	}
	for i, row := range sample {
		// A title may name a column too, so of two headers the fuller one wins.
		found := r.layoutOf(row, sample[i+1:])
		if found.betterThan(best) || row.Number < best.header.Number && sameCells(row, best.header) {
			best = found
		}
		if best.complete() && i >= likely {
			break
		}
	}
	if !best.complete() && r.schema.Kind == dataset.Triangle && best.find("development") < 0 {
		if wide, found := r.wideLayout(sample); found {
			best = wide
		}
	}
	return best, best.complete()
}

// likelyHeader finds a header by its shape: the first row that is as wide as
// the table, unless that is a title above another such row of words.
func likelyHeader(sample []table.Row) int {
	widths, usual := map[int]int{}, 0
	for _, row := range sample {
		width := filled(row)
		if widths[width]++; widths[width] > widths[usual] || widths[width] == widths[usual] && width > usual {
			usual = width
		}
	}
	// The corner above the labels of the rows is often blank.
	wide := func(row table.Row) bool {
		return filled(row) >= usual || filled(row) == usual-1 && row.At(0).Text == "" && len(row.Cells) >= usual
	}
	first := slices.IndexFunc(sample, wide)
	data := slices.IndexFunc(sample, func(row table.Row) bool { return wide(row) && slices.ContainsFunc(row.Cells, isValue) })
	for i := data - 1; i > first; i-- {
		if wide(sample[i]) && (sample[i].AfterGap || filled(sample[i]) > filled(sample[first]) || isTitle(sample[first]) && !isTitle(sample[i])) {
			return i
		}
	}
	return first
}

// isTitle keeps a bad first value from passing for the header, with the true
// header as its title. A title has a phrase or a digit, and names no amount.
func isTitle(row table.Row) bool {
	return slices.ContainsFunc(row.Cells, func(c table.Cell) bool {
		return names.NewHeader(c.Text).Names("amount") < names.Loose && (strings.ContainsAny(c.Text, " :") || strings.ContainsFunc(c.Text, unicode.IsDigit))
	})
}

func filled(row table.Row) (count int) {
	for _, c := range row.Cells {
		if c.Text != "" {
			count++
		}
	}
	return count
}

func isNumber(c table.Cell) bool { return cell.ParseNumber(c.Text).Ways != 0 }

func isDate(c table.Cell) bool { return cell.Dates{}.Parse(c.Text).Ways != 0 }

func isValue(c table.Cell) bool {
	return c.Text != "" && (isNumber(c) || isDate(c) || cell.IsMissing(c.Text) || c.Text[0] == '#' && !strings.Contains(c.Text, " "))
}

func sameCells(a, b table.Row) bool {
	for i := range max(len(a.Cells), len(b.Cells)) {
		if a.At(i).Text != b.At(i).Text {
			return false
		}
	}
	return true
}

func headings(header table.Row) (texts []string) {
	for _, c := range header.Cells {
		if c.Text != "" {
			texts = append(texts, cell.Text(c.Text))
		}
	}
	return texts
}

// layoutOf takes a row as the header.
func (r *reading) layoutOf(header table.Row, below []table.Row) layout {
	l := layout{header: header}
	for _, name := range slices.Sorted(maps.Keys(r.spec.Columns)) {
		if heading := r.spec.Columns[name]; heading != "" {
			r.bindDeclared(&l, name, heading)
		}
	}
	prepared := make([]names.Header, len(header.Cells))
	for i, c := range header.Cells {
		prepared[i] = names.NewHeader(c.Text)
	}
	for _, likeness := range []names.Likeness{names.Same, names.Synonym, names.Loose, names.Vague} {
		for _, column := range r.schema.Columns {
			// A loss has several dates and amounts, so a vague header could be the wrong one.
			mayBeVague := column.Required && r.schema.Kind != dataset.Losses
			if (likeness != names.Vague || mayBeVague) && r.wanted(&l, column.Name, likeness) {
				r.bindAlike(&l, column, func(i int) bool { return prepared[i].Names(column.Name) == likeness })
			}
		}
	}
	if r.schema.Kind == dataset.Triangle {
		r.bindAmounts(&l, prepared)
	}
	if r.schema.Open {
		r.bindOpen(&l, below)
	}
	r.checkRequired(&l)
	slices.SortStableFunc(l.fields, func(a, b field) int { return cmp.Or(r.rank(a)-r.rank(b), a.index-b.index) })
	return l
}

func (r *reading) rank(f field) int {
	if f.open {
		return len(r.schema.Columns)
	}
	return slices.IndexFunc(r.schema.Columns, func(c dataset.Column) bool { return c.Name == f.Name })
}

// wanted reports whether to look for a column by its usual names. Of groups
// that exclude each other, one that the user named shuts out the others.
func (r *reading) wanted(l *layout, name string, likeness names.Likeness) bool {
	if _, declared := r.spec.Columns[name]; declared || l.find(name) >= 0 {
		return false
	}
	if !r.inEither(name) {
		return true
	}
	for _, group := range r.schema.Either {
		chosen := func(other string) bool {
			return r.spec.Columns[other] != "" || other == r.spec.Amounts && l.find(other) >= 0 || likeness == names.Loose && l.find(other) >= 0
		}
		if !slices.Contains(group, name) && slices.ContainsFunc(group, chosen) {
			return false
		}
	}
	return true
}

func (r *reading) inEither(name string) bool {
	return slices.ContainsFunc(r.schema.Either, func(group []string) bool { return slices.Contains(group, name) })
}

// headerIndexes finds a header as it is written, or failing that, as it folds.
func headerIndexes(header table.Row, wanted string) (indexes []int) {
	for _, form := range []func(string) string{cell.Text, cell.Fold} {
		name := form(wanted)
		for i, c := range header.Cells {
			if name != "" && form(c.Text) == name {
				indexes = append(indexes, i)
			}
		}
		if len(indexes) > 0 {
			break
		}
	}
	return indexes
}

func (r *reading) bindDeclared(l *layout, name, heading string) {
	column, own := r.column(name)
	if !own {
		column = dataset.Column{Name: name, Type: dataset.TypeScaled}
	}
	switch indexes := headerIndexes(l.header, heading); len(indexes) {
	case 0:
		l.refuse(fmt.Sprintf("no column is headed %.60q", heading), fault.Suggest(heading, headings(l.header)))
	case 1:
		l.fields = append(l.fields, field{column, indexes[0], !own})
	default:
		l.fields = append(l.fields, field{column, indexes[0], !own})
		l.refuse(fmt.Sprintf("two columns are headed %.60q", heading), "rename one of them")
	}
}

func (r *reading) bindAlike(l *layout, column dataset.Column, alike func(index int) bool) {
	var rivals []string
	for i, c := range l.header.Cells {
		if c.Text != "" && alike(i) && !l.uses(i) {
			if rivals = append(rivals, cell.Text(c.Text)); len(rivals) == 1 {
				l.fields = append(l.fields, field{Column: column, index: i})
			}
		}
	}
	switch {
	case len(rivals) < 2:
	case rivals[0] == rivals[1] || r.key == "":
		l.refuse(fmt.Sprintf("the columns %s could each be %s", listed(rivals), column.Name), "rename all but one of them")
	default:
		l.refuse(fmt.Sprintf("the columns %s could each be %s", listed(rivals), column.Name), "choose one with "+r.setting("columns."+column.Name, rivals[0]))
	}
}

// bindOpen takes every other headed column as data. The labels or dates of the
// rows may stand first under any heading, or none.
func (r *reading) bindOpen(l *layout, below []table.Row) {
	if label := r.schema.Columns[0]; r.wanted(l, label.Name, names.Loose) {
		first := l.header
		if len(below) > 0 {
			first = below[0]
		}
		index := slices.IndexFunc(first.Cells, func(c table.Cell) bool { return c.Text != "" })
		if index >= 0 && !l.uses(index) && !isNumber(first.At(index)) && isDate(first.At(index)) == (label.Type == dataset.TypeDate) {
			l.fields = append(l.fields, field{Column: label, index: index})
		}
	}
	taken, used := map[string]bool{}, map[int]bool{}
	for _, f := range l.fields {
		taken[f.Name], used[f.index] = true, true
	}
	for i, c := range l.header.Cells {
		name := cell.Text(c.Text)
		if heading, declared := r.spec.Columns[name]; name != "" && !used[i] && (!declared || heading != "") {
			if _, own := r.column(name); taken[name] || own {
				l.refuse(fmt.Sprintf("two columns are headed %.60q", name), "rename one of them")
			}
			taken[name] = true
			l.fields = append(l.fields, field{dataset.Column{Name: name, Type: dataset.TypeScaled}, i, true})
		}
	}
	switch {
	case l.recognised() == len(l.fields):
		l.refuse("there is no column of figures", "add one for each name")
	case r.schema.KeepsOrder && !slices.ContainsFunc(l.header.Cells, func(c table.Cell) bool { return c.Text != "" && !isValue(c) }):
		l.refuse("the table has no header", "add a first row that names each column")
	}
}

func (r *reading) checkRequired(l *layout) {
	var missing []string
	for _, column := range r.schema.Columns {
		if column.Required && l.find(column.Name) < 0 && r.spec.Columns[column.Name] == "" {
			missing = append(missing, column.Name)
		}
	}
	var present, choices []string
	for _, group := range r.schema.Either {
		choices = append(choices, strings.Join(group, " and "))
		absent := slices.DeleteFunc(slices.Clone(group), func(name string) bool { return l.find(name) >= 0 || r.spec.Columns[name] != "" })
		if len(absent) < len(group) {
			present, missing = append(present, group[0]), append(missing, absent...)
		}
	}
	wanted := missing
	switch {
	case len(present) > 1 && r.schema.Kind == dataset.Triangle:
		l.refuse("there are both cumulative and incremental amounts", "choose with "+r.setting("amounts", cumulative))
	case len(present) > 1:
		l.refuse("there is both "+strings.Join(choices, ", and "), "choose with "+r.setting("columns."+present[0], "HEADER"))
	case len(present) == 0 && len(choices) > 0:
		wanted, missing = append(slices.Clone(missing), strings.Join(choices, ", or ")), append(missing, r.schema.Either[0][0])
	}
	for i, name := range missing {
		remedy := "head one " + name
		if r.key != "" {
			remedy += ", or give its header as " + r.setting("columns."+name, "HEADER")
		}
		l.refuse(fmt.Sprintf("no column holds %s (the headers are %s)", wanted[i], listed(headings(l.header))), remedy)
	}
}
