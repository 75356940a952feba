package snapshot

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"regcap/internal/scratch"
)

const (
	// batchBytes of rows are sorted in memory, and then written out as a run.
	batchBytes = 4 << 20
	// blockBytes of each run are in memory while the runs are merged.
	blockBytes = 16 << 10
	// recordHead is a row's length and position, which go before it.
	recordHead = 4 + 8
)

// sorter is an external merge sort of rows by their bytes, and of equal rows
// by position. One batch is sorted and written while the next is filled.
type sorter struct {
	dated          bool
	limit          int
	filling, spare *batch
	// writing has the outcome of the run being written, if there is one.
	writing chan error
	file    scratch.File
	runs    [][]scratch.Block
}

type batch struct {
	records []byte
	entries []entry
}

type entry struct {
	key    sortKey
	offset int
}

// sortKey orders rows as their first bytes do, and settles most comparisons.
type sortKey struct{ high, low uint64 }

func newSorter(dated bool) *sorter {
	return &sorter{dated: dated, limit: batchBytes, filling: &batch{}, spare: &batch{}}
}

// keyOf packs a leading date's eight digits into four bytes, to reach further
// into the row.
func (s *sorter) keyOf(row []byte) sortKey {
	var date uint64
	if s.dated && hasDate(row) {
		for _, digit := range [...]byte{row[0], row[1], row[2], row[3], row[5], row[6], row[8], row[9]} {
			date = date<<4 | uint64(digit&15)
		}
		row = row[min(len("2025-12-31,"), len(row)):]
	}
	if len(row) < 12 {
		var padded [12]byte
		copy(padded[:], row)
		row = padded[:]
	}
	return sortKey{date<<32 | uint64(binary.BigEndian.Uint32(row)), binary.BigEndian.Uint64(row[4:])}
}

func recordSize(records []byte) int { return recordHead + int(binary.LittleEndian.Uint32(records)) }

func firstRecord(records []byte) ([]byte, Position) {
	return records[recordHead:recordSize(records)], Position(binary.LittleEndian.Uint64(records[4:]))
}

func compareRecords(a, b []byte) int {
	rowA, atA := firstRecord(a)
	rowB, atB := firstRecord(b)
	return cmp.Or(bytes.Compare(rowA, rowB), cmp.Compare(atA, atB))
}

func (a sortKey) less(b sortKey) bool { return a.high < b.high || a.high == b.high && a.low < b.low }

func (s *sorter) add(row []byte, at Position) error {
	b := s.filling
	b.entries = append(b.entries, entry{s.keyOf(row), len(b.records)})
	b.records = binary.LittleEndian.AppendUint32(b.records, uint32(len(row)))
	b.records = binary.LittleEndian.AppendUint64(b.records, uint64(at))
	b.records = append(b.records, row...)
	if len(b.records) < s.limit {
		return nil
	}
	if err := s.wait(); err != nil {
		return err
	}
	done := make(chan error, 1)
	s.filling, s.spare, s.writing = s.spare, b, done
	go func() { done <- s.writeRun(b) }()
	return nil
}

func (s *sorter) wait() error {
	done := s.writing
	if done == nil {
		return nil
	}
	s.writing = nil
	return <-done
}

func (b *batch) sort() {
	slices.SortFunc(b.entries, func(x, y entry) int {
		switch {
		case x.key == y.key:
			return compareRecords(b.records[x.offset:], b.records[y.offset:])
		case x.key.less(y.key):
			return -1
		}
		return 1
	})
}

func (s *sorter) writeRun(b *batch) error {
	b.sort()
	var run []scratch.Block
	var pending []byte
	for i, e := range b.entries {
		record := b.records[e.offset:]
		pending = append(pending, record[:recordSize(record)]...)
		if len(pending) >= blockBytes || i == len(b.entries)-1 {
			block, err := s.file.Add(pending)
			if err != nil {
				return err
			}
			run, pending = append(run, block), pending[:0]
		}
	}
	s.runs, b.records, b.entries = append(s.runs, run), b.records[:0], b.entries[:0]
	return nil
}

// each visits all rows in order. No row may be added afterwards.
func (s *sorter) each(ctx context.Context, visit func([]byte, Position) error) error {
	if err := s.wait(); err != nil {
		return err
	}
	last := s.filling
	if len(s.runs) > 0 {
		if err := s.writeRun(last); err != nil {
			return err
		}
		s.filling, s.spare = nil, nil
		return s.merge(ctx, visit)
	}
	last.sort()
	for _, e := range last.entries {
		if err := visit(firstRecord(last.records[e.offset:])); err != nil {
			return err
		}
	}
	return nil
}

// cursor is the unread part of a run.
type cursor struct {
	key             sortKey
	records, buffer []byte
	blocks          []scratch.Block
}

func (c *cursor) before(other *cursor) bool {
	if c.key == other.key {
		return compareRecords(c.records, other.records) < 0
	}
	return c.key.less(other.key)
}

// load readies the cursor's next record, and reports whether there is one.
func (s *sorter) load(ctx context.Context, c *cursor) (more bool, err error) {
	if len(c.records) == 0 {
		if err := ctx.Err(); err != nil || len(c.blocks) == 0 {
			return false, err
		}
		if c.buffer, err = s.file.AppendTo(c.buffer[:0], c.blocks[0]); err != nil {
			return false, err
		}
		c.records, c.blocks = c.buffer, c.blocks[1:]
	}
	row, _ := firstRecord(c.records)
	c.key = s.keyOf(row)
	return true, nil
}

func (s *sorter) merge(ctx context.Context, visit func([]byte, Position) error) error {
	var heap []*cursor
	for _, run := range s.runs {
		c := &cursor{blocks: run}
		more, err := s.load(ctx, c)
		if err != nil {
			return err
		}
		if more {
			heap = append(heap, c)
		}
	}
	for i := len(heap) / 2; i >= 0; i-- {
		siftDown(heap, i)
	}
	for len(heap) > 0 {
		least := heap[0]
		if err := visit(firstRecord(least.records)); err != nil {
			return err
		}
		least.records = least.records[recordSize(least.records):]
		more, err := s.load(ctx, least)
		if err != nil {
			return err
		}
		if !more {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return nil
}

// siftDown stands in for container/heap, whose calls through an interface
// would be made several times for every row of a ledger.
func siftDown(heap []*cursor, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

func (s *sorter) close() error { return cmp.Or(s.wait(), s.file.Close()) }
