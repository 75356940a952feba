package diff

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/explain"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// mostPaired bounds memory when a whole ledger is replaced: past so many
// differing rows, one that changed counts as one removed and one added.
const mostPaired = 200_000

// separator joins cells into a key. Text has no such character.
const separator = "\x00"

// row has its cells in the order of a comparison's columns.
type row struct {
	place fault.Place
	cells []string
	// database is empty for a row of a file.
	database string
}

// source words a query's row afresh, since its place names the query in English.
func (r row) source() figure.Value {
	if r.database == "" || r.place.Row == 0 {
		return explain.Place(r.place)
	}
	return figure.Say("diff.query_row", figure.Text(r.database), figure.Text(strconv.Itoa(r.place.Row)))
}

// comparison is the rows of a data set that only one of two runs has.
type comparison struct {
	pair
	columns        []string
	removed, added []row
	// moreRemoved and moreAdded are only counted.
	moreRemoved, moreAdded int
}

func changedRows(ctx context.Context, results *figure.Results, from, to *snapshot.Snapshot, limit int) ([]figure.Block, error) {
	counts := &figure.Table{ID: "bridge.rows", Title: figure.Say("diff.rows"), Columns: []figure.Value{
		figure.Say("check.set"), figure.Say("diff.added"), figure.Say("diff.late"), figure.Say("diff.changed"), figure.Say("diff.removed"), figure.Say("diff.new_period"),
	}, Note: figure.Say("diff.rows_note")}
	var blocks []figure.Block
	for _, p := range pairSets(ctx, from, to) {
		c := &comparison{pair: p, columns: slices.Clone(p.new.Columns)}
		for _, column := range p.old.Columns {
			if !slices.Contains(c.columns, column) {
				c.columns = append(c.columns, column)
			}
		}
		for _, month := range c.differingMonths() {
			if err := c.compareMonth(ctx, from, to, month); err != nil {
				return nil, err
			}
		}
		listing, changed := c.list(limit)
		added, removed, late := len(c.added)+c.moreAdded-changed, len(c.removed)+c.moreRemoved-changed, 0
		if c.isPostings() {
			late = added
		}
		cells, differs := []figure.Value{figure.Text(p.name)}, false
		for i, n := range []int{added, late, changed, removed, c.rowsOfLaterMonths()} {
			cells, differs = append(cells, figure.Count(n)), differs || n > 0
			results.Add(figure.Figure{ID: "diff.rows." + p.name + "." + []string{"added", "late", "changed", "removed", "new"}[i], Label: counts.Columns[i+1], Value: figure.Count(n)})
		}
		if differs {
			counts.Add(cells...)
		}
		if late > 0 {
			results.Find(figure.Warning("late-posting", figure.Say("diff.late_postings", figure.Text(p.name), figure.Count(late), figure.Month(p.last))))
		}
		if hidden := added + changed + removed - min(limit, added+changed+removed); hidden > 0 {
			listing.Note = figure.Say("diff.more_rows", figure.Count(hidden))
		}
		if len(listing.Rows) > 0 {
			blocks = append(blocks, listing.Block())
		}
	}
	if len(counts.Rows) == 0 {
		return nil, nil
	}
	return append([]figure.Block{counts.Block()}, blocks...), nil
}

// isPostings reports whether an added row is a late posting to a closed period.
func (p pair) isPostings() bool {
	return p.old.Name != "" && (p.new.Kind == dataset.Ledger || p.new.Kind == dataset.Losses)
}

func (p pair) rowsOfLaterMonths() int {
	rows := 0
	for _, chunk := range p.new.Chunks {
		if chunk.Month > p.last {
			rows += chunk.Rows
		}
	}
	return rows
}

func (p pair) differingMonths() []calendar.Month {
	sameColumns := slices.Equal(p.old.Columns, p.new.Columns)
	var months []calendar.Month
	for _, chunk := range slices.Concat(p.old.Chunks, p.new.Chunks) {
		if same := sameColumns && slices.Contains(p.old.Chunks, chunk) && slices.Contains(p.new.Chunks, chunk); !same && p.shares(chunk.Month) {
			months = append(months, chunk.Month)
		}
	}
	slices.Sort(months)
	return slices.Compact(months)
}

// compareMonth takes equal rows off one for one, as equal rows may be many.
func (c *comparison) compareMonth(ctx context.Context, from, to *snapshot.Snapshot, month calendar.Month) error {
	unmatched := map[string]int{}
	err := c.each(ctx, from, month, func(key string, _ row) { unmatched[key]++ })
	if err != nil {
		return err
	}
	err = c.each(ctx, to, month, func(key string, r row) {
		if unmatched[key] > 0 {
			unmatched[key]--
		} else {
			keep(&c.added, &c.moreAdded, r)
		}
	})
	if err != nil {
		return err
	}
	return c.each(ctx, from, month, func(key string, r row) {
		if unmatched[key] > 0 {
			unmatched[key]--
			keep(&c.removed, &c.moreRemoved, r)
		}
	})
}

func keep(rows *[]row, more *int, r row) {
	if len(*rows) == mostPaired {
		*more++
		return
	}
	// Split from a joined copy, so that the row does not pin its whole chunk.
	r.cells = strings.SplitN(strings.Join(r.cells, separator), separator, len(r.cells))
	*rows = append(*rows, r)
}

func (c *comparison) each(ctx context.Context, frozen *snapshot.Snapshot, month calendar.Month, visit func(key string, r row)) error {
	set := frozen.Months(ctx, c.name, func(m calendar.Month) bool { return m == month })
	if set == nil {
		return nil
	}
	at := make([]int, len(c.columns))
	for i, column := range c.columns {
		at[i] = set.Column(column)
	}
	cells, database := make([]string, len(at)), ""
	for _, source := range frozen.Context.Sources {
		if source.Set == c.name {
			database = source.Database
		}
	}
	for r, err := range set.Rows {
		if err != nil {
			return err
		}
		for i := range cells {
			cells[i] = r.Text(at[i])
		}
		visit(strings.Join(cells, separator), row{r.Place, cells, database})
	}
	return nil
}

// identity is what stays the same when a row is changed: its id or name if it
// has one, or else all but its amounts.
func (c *comparison) identity(r row) string {
	schema, _ := dataset.SchemaOf(c.new.Kind)
	var parts []string
	for _, column := range schema.Columns {
		i := slices.Index(c.columns, column.Name)
		switch {
		case i < 0 || column.Type == dataset.TypeScaled || column.Type == dataset.TypeNumber:
		case r.cells[i] != "" && (column.Name == "id" || column.Name == "name" || c.new.Kind == dataset.Accounts):
			return r.cells[i]
		default:
			parts = append(parts, r.cells[i])
		}
	}
	return separator + strings.Join(parts, separator)
}

// list tabulates the first rows that differ, and counts the changed ones.
func (c *comparison) list(limit int) (table *figure.Table, changed int) {
	table = &figure.Table{ID: "bridge.rows." + c.name, Title: figure.Say("diff.rows_of", figure.Text(c.name))}
	table.Columns = append([]figure.Value{figure.Say("diff.change"), figure.Say("explain.source")}, figure.Texts(c.columns...)...)
	show := func(change figure.Value, r row) {
		if len(table.Rows) < limit {
			table.Add(append([]figure.Value{change, r.source()}, figure.Texts(r.cells...)...)...)
		}
	}
	earlier := map[string][]int{}
	for i, r := range c.removed {
		earlier[c.identity(r)] = append(earlier[c.identity(r)], i)
	}
	paired := make([]bool, len(c.removed))
	for _, r := range c.added {
		switch identity := c.identity(r); {
		case len(earlier[identity]) > 0:
			i := earlier[identity][0]
			earlier[identity], paired[i] = earlier[identity][1:], true
			changed++
			show(figure.Say("diff.changed"), withChanges(c.removed[i], r))
		case c.isPostings():
			show(figure.Say("diff.added_late"), r)
		default:
			show(figure.Say("diff.added"), r)
		}
	}
	for i, r := range c.removed {
		if !paired[i] {
			show(figure.Say("diff.removed"), r)
		}
	}
	dropEmptyColumns(table)
	return table, changed
}

// dropEmptyColumns keeps a listing narrow enough for an upright page.
func dropEmptyColumns(table *figure.Table) {
	for j := len(table.Columns) - 1; j > 0; j-- {
		if slices.ContainsFunc(table.Rows, func(r figure.Row) bool { return r.Cells[j].Raw != "" || r.Cells[j].Key != "" }) {
			continue
		}
		table.Columns = slices.Delete(table.Columns, j, j+1)
		for i, r := range table.Rows {
			table.Rows[i].Cells = slices.Delete(r.Cells, j, j+1)
		}
	}
}

func withChanges(before, after row) row {
	cells := slices.Clone(after.cells)
	for i, was := range before.cells {
		if was != cells[i] {
			cells[i] = was + " → " + cells[i]
		}
	}
	return row{after.place, cells, after.database}
}
