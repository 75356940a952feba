package snapshot

import (
	"context"
	"encoding/binary"

	"regcap/internal/calendar"
)

// chunkBytes is the size at which a month goes on in another chunk. It is part
// of the format: another size would give other digests.
const chunkBytes = 4 << 20

// Freezer turns canonical rows, given in any order, into chunks in a spool.
// Its memory does not grow with their number.
type Freezer struct {
	spool *Spool
	// sorter is nil where rows keep their order.
	sorter *sorter
	dated  bool

	chunks []Chunk
	places []Places
	// The chunk being filled.
	open           Chunk
	content, steps []byte
	first, last    Position
	monthText      string
}

// NewFreezer starts a data set. The rows of a dated one begin with their date,
// which may be blank. An undated one may keep its order.
func NewFreezer(spool *Spool, dated, keepsOrder bool) *Freezer {
	f := &Freezer{spool: spool, dated: dated}
	if dated || !keepsOrder {
		f.sorter = newSorter(dated)
	}
	return f
}

// Add takes a row as a chunk spells it, without the line's end.
func (f *Freezer) Add(row []byte, at Position) error {
	if f.sorter == nil {
		return f.write(row, at)
	}
	return f.sorter.add(row, at)
}

// AddUnder takes a row that has no date of its own, and files it under a month.
// Such rows come in their canonical order, and are not mixed with Add's.
func (f *Freezer) AddUnder(month calendar.Month, row []byte, at Position) error {
	if month != f.open.Month {
		if err := f.flush(); err != nil {
			return err
		}
		f.open.Month = month
	}
	return f.write(row, at)
}

// Finish returns the chunks, and the places of their rows.
func (f *Freezer) Finish(ctx context.Context) ([]Chunk, []Places, error) {
	if f.sorter != nil {
		if err := f.sorter.each(ctx, f.write); err != nil {
			return nil, nil, err
		}
	}
	err := f.flush()
	return f.chunks, f.places, err
}

// Close gives back the temporary space. The chunks stay in the spool.
func (f *Freezer) Close() error {
	if f.sorter == nil {
		return nil
	}
	return f.sorter.close()
}

func (f *Freezer) write(row []byte, at Position) error {
	var monthText []byte
	if f.dated && hasDate(row) {
		monthText = row[:len("2025-12")]
	}
	if string(monthText) != f.monthText {
		month, err := calendar.ParseMonth(string(monthText))
		if err == nil {
			err = f.flush()
		}
		if err != nil {
			return err
		}
		f.open.Month, f.monthText = month, string(monthText)
	}
	if f.open.Rows == 0 {
		f.first, f.last = at, at
	}
	f.content = append(append(f.content, row...), '\n')
	f.steps, f.last = binary.AppendVarint(f.steps, int64(at-f.last)), at
	if f.open.Rows++; len(f.content) >= chunkBytes {
		return f.flush()
	}
	return nil
}

func hasDate(row []byte) bool { return len(row) >= len("2025-12-31") && row[0] != ',' }

func (f *Freezer) flush() (err error) {
	if f.open.Rows == 0 {
		return nil
	}
	places := Places{First: f.first}
	if f.open.Digest, err = f.spool.Put(f.content); err != nil {
		return err
	}
	if places.Digest, err = f.spool.Put(f.steps); err != nil {
		return err
	}
	f.chunks, f.places = append(f.chunks, f.open), append(f.places, places)
	f.open.Rows, f.content, f.steps = 0, f.content[:0], f.steps[:0]
	return nil
}
