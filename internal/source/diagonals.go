package source

import (
	"bytes"
	"cmp"
	"slices"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/exact"
	"regcap/internal/fault"
	"regcap/internal/reserve"
	"regcap/internal/snapshot"
)

// mostTriangleCells is far more than the largest triangle that can be projected.
const mostTriangleCells = 1_000_000

// triangleCell is a row of a triangle in long form. It is held back until the
// whole triangle shows when its diagonal ends.
type triangleCell struct {
	line []byte
	at   snapshot.Position
	ends calendar.Month
}

func (r *reading) holdCell(line []byte, at snapshot.Position) error {
	if len(r.cells) == mostTriangleCells {
		return fault.Fault{Place: r.placeOf(at), Cause: "the triangle has over a million cells", Remedy: "add the payments up by origin and development"}
	}
	r.cells = append(r.cells, triangleCell{line: slices.Clone(line), at: at})
	return nil
}

// freezeDiagonals files each cell under the month in which its diagonal ends,
// and leaves out the later ones, like any other row dated after the period.
func (r *reading) freezeDiagonals() error {
	if err := r.dateCells(); err != nil {
		return err
	}
	slices.SortFunc(r.cells, func(a, b triangleCell) int { return cmp.Or(cmp.Compare(a.ends, b.ends), bytes.Compare(a.line, b.line)) })
	kept := map[snapshot.Position]bool{}
	for _, c := range r.cells {
		if c.ends > r.period {
			break
		}
		if amount := c.amount(); len(amount) > 0 {
			r.totals[len(r.totals)-1].Add(exact.ParseTerm(amount))
		}
		kept[c.at] = true
		if err := r.freezer.AddUnder(c.ends, c.line, c.at); err != nil {
			return err
		}
	}
	r.source.Kept = len(kept)
	return nil
}

func (c triangleCell) amount() []byte { return c.line[bytes.LastIndexByte(c.line, ',')+1:] }

// dateCells leaves a triangle undated if the period would keep none of it, so
// that the calculation can say why.
func (r *reading) dateCells() error {
	rows := make([][]string, 0, len(r.cells))
	for _, c := range r.cells {
		for cells, err := range snapshot.DecodeChunk(append(c.line, '\n')) {
			if err != nil {
				return err
			}
			rows = append(rows, slices.Clone(cells))
		}
	}
	ends := reserve.DiagonalEnds(dataset.InMemory(r.set.Name, dataset.Triangle, r.set.Columns, rows...))
	if !slices.ContainsFunc(ends, func(month calendar.Month) bool { return month != 0 && month <= r.period }) {
		return nil
	}
	for i, month := range ends {
		r.cells[i].ends = cmp.Or(month, r.period+1)
	}
	return nil
}
