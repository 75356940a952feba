package snapshot

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf8"

	"regcap/internal/dataset"
	"regcap/internal/fault"
)

// Datasets opens the frozen data sets for a calculation. Their rows are read a
// chunk at a time, whenever they are ranged over. A chunk that is not in
// canonical form ends them with a fault.Refusal.
func (s *Snapshot) Datasets(ctx context.Context) []*dataset.Set {
	sets := make([]*dataset.Set, len(s.Inputs.Sets))
	for i, set := range s.Inputs.Sets {
		frozen := frozenSet{Set: set, snapshot: s, source: s.sourceOf(set)}
		sets[i] = &dataset.Set{
			Name: set.Name, Kind: set.Kind, Columns: set.Columns, Origin: frozen.source.Origin(),
			Rows: func(yield func(dataset.Row, error) bool) {
				if err := frozen.each(ctx, yield); err != nil {
					yield(dataset.Row{}, err)
				}
			},
		}
	}
	return sets
}

// sourceOf has places only if they can be those of the set's chunks.
func (s *Snapshot) sourceOf(set Set) Source {
	for _, source := range s.Context.Sources {
		if source.Set == set.Name {
			if len(source.Places) != len(set.Chunks) {
				source.Places = nil
			}
			return source
		}
	}
	return Source{Set: set.Name}
}

// Origin names the files or the query in a fault.
func (s Source) Origin() string {
	switch {
	case len(s.Files) == 1:
		return s.Files[0].Name
	case len(s.Files) > 1:
		return s.Files[0].Name + " to " + s.Files[len(s.Files)-1].Name
	case s.Database != "":
		return "the " + s.Set + " query on " + s.Database
	}
	return s.Set
}

type frozenSet struct {
	Set
	snapshot *Snapshot
	source   Source
}

func (f frozenSet) damaged(cause error) error {
	return fault.Refuse("the frozen data set %.80q is damaged: %v", f.Name, cause)
}

func (f frozenSet) each(ctx context.Context, yield func(dataset.Row, error) bool) error {
	checker, err := newRowChecker(f.Set)
	if err != nil {
		return f.damaged(err)
	}
	for i, chunk := range f.Chunks {
		content, err := f.content(ctx, chunk)
		if err != nil {
			return err
		}
		places, err := f.places(ctx, i)
		if err != nil {
			return err
		}
		rows := 0
		for cells, err := range DecodeChunk(content) {
			if err == nil {
				err = checker.check(cells, chunk.Month)
			}
			if err != nil {
				return f.damaged(err)
			}
			if rows++; !yield(dataset.Row{Place: places.next(), Cells: cells}, nil) {
				return nil
			}
		}
		if rows != chunk.Rows {
			return f.damaged(fmt.Errorf("chunk %s has %d rows, not %d", chunk.Digest, rows, chunk.Rows))
		}
	}
	return nil
}

func (f frozenSet) content(ctx context.Context, chunk Chunk) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if chunk.Month > f.snapshot.Inputs.Period {
		return nil, f.damaged(fmt.Errorf("it has rows of %s, after the period", chunk.Month))
	}
	content, err := f.snapshot.Blobs.Blob(ctx, chunk.Digest)
	if err == nil && !utf8.Valid(content) {
		return nil, f.damaged(errNotCSV)
	}
	return content, err
}

func (f frozenSet) places(ctx context.Context, chunk int) (*placeReader, error) {
	reader := &placeReader{files: f.source.Files, origin: f.source.Origin()}
	if f.source.Places == nil {
		return reader, nil
	}
	var err error
	reader.at = f.source.Places[chunk].First
	reader.steps, err = f.snapshot.Blobs.Blob(ctx, f.source.Places[chunk].Digest)
	return reader, err
}

// placeReader walks a blob of places. They only ever label rows, so where they
// run out it names the origin and no row.
type placeReader struct {
	files  []SourceFile
	origin string
	at     Position
	steps  []byte
}

func (p *placeReader) next() fault.Place {
	step, size := binary.Varint(p.steps)
	if size <= 0 {
		return fault.Place{File: p.origin}
	}
	p.at, p.steps = p.at+Position(step), p.steps[size:]
	if file := p.at.File(); file >= 0 && file < len(p.files) {
		return fault.Place{File: p.files[file].Name, Row: p.at.Row()}
	}
	return fault.Place{File: p.origin, Row: p.at.Row()}
}

// Thaw reads into memory a set that this process has just frozen, and that
// needs no checking.
func Thaw(ctx context.Context, spool *Spool, set Set, source Source) ([]dataset.Row, error) {
	frozen := frozenSet{Set: set, snapshot: &Snapshot{Blobs: spool}, source: source}
	var rows []dataset.Row
	for i, chunk := range set.Chunks {
		content, err := spool.Blob(ctx, chunk.Digest)
		if err != nil {
			return nil, err
		}
		places, err := frozen.places(ctx, i)
		if err != nil {
			return nil, err
		}
		for cells, err := range DecodeChunk(content) {
			if err != nil {
				return nil, err
			}
			rows = append(rows, dataset.Row{Place: places.next(), Cells: slices.Clone(cells)})
		}
	}
	return rows, nil
}
