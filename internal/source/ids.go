package source

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/scratch"
	"regcap/internal/snapshot"
)

const (
	idBucketBits = 8
	idBlockBytes = 8 << 10
	// idHead is an id's length and position, which go before it.
	idHead = 4 + 8
)

// The seed only spreads ids over buckets and slots; no result depends on it.
var idSeed = maphash.MakeSeed()

// idRegister finds repeated ids without holding them all. Ids are dealt by hash
// into buckets on disk, and each bucket is then searched alone.
type idRegister struct {
	file    scratch.File
	buckets [1 << idBucketBits]idBucket
}

type idBucket struct {
	count   int
	blocks  []scratch.Block
	pending []byte
}

type repeatedID struct {
	id           string
	first, again snapshot.Position
}

func (r *idRegister) add(id []byte, at snapshot.Position) error {
	b := &r.buckets[maphash.Bytes(idSeed, id)>>(64-idBucketBits)]
	b.pending = binary.LittleEndian.AppendUint32(b.pending, uint32(len(id)))
	b.pending = binary.LittleEndian.AppendUint64(b.pending, uint64(at))
	b.pending = append(b.pending, id...)
	if b.count++; len(b.pending) < idBlockBytes {
		return nil
	}
	block, err := r.file.Add(b.pending)
	b.blocks, b.pending = append(b.blocks, block), b.pending[:0]
	return err
}

func idAt(records []byte, offset int) ([]byte, snapshot.Position) {
	size := int(binary.LittleEndian.Uint32(records[offset:]))
	return records[offset+idHead:][:size], snapshot.Position(binary.LittleEndian.Uint64(records[offset+4:]))
}

// repeats returns the earliest repeats in order, and counts the others.
func (r *idRegister) repeats(ctx context.Context) (earliest []repeatedID, more int, err error) {
	trim := func() {
		slices.SortFunc(earliest, func(a, b repeatedID) int { return cmp.Compare(a.again, b.again) })
		kept := min(len(earliest), fault.ShownInFull)
		earliest, more = earliest[:kept], more+len(earliest)-kept
	}
	var records []byte
	var slots []int
	for i := range r.buckets {
		b := &r.buckets[i]
		records = records[:0]
		for _, block := range b.blocks {
			if records, err = r.file.AppendTo(records, block); err != nil {
				return nil, 0, err
			}
		}
		records = append(records, b.pending...)
		size := 2 << bits.Len(uint(b.count))
		slots = slices.Grow(slots[:0], size)[:size]
		clear(slots)
		searchBucket(records, slots, func(repeat repeatedID) {
			if earliest = append(earliest, repeat); len(earliest) > 20*fault.ShownInFull {
				trim()
			}
		})
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
	}
	trim()
	return earliest, more, nil
}

// searchBucket fills an open hash table, whose slots hold a record's offset plus one.
func searchBucket(records []byte, slots []int, found func(repeatedID)) {
	mask := len(slots) - 1
	for offset := 0; offset < len(records); {
		id, at := idAt(records, offset)
		for slot := int(maphash.Bytes(idSeed, id)) & mask; ; slot = (slot + 1) & mask {
			if slots[slot] == 0 {
				slots[slot] = offset + 1
				break
			}
			if other, first := idAt(records, slots[slot]-1); bytes.Equal(id, other) {
				found(repeatedID{string(id), first, at})
				break
			}
		}
		offset += idHead + len(id)
	}
}
