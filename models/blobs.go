package models

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"
	"gorm.io/gorm/clause"

	"regcap/internal/audit"
	"regcap/internal/crash"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
)

const (
	// largestBlob keeps a damaged frame from asking for all the memory there is.
	largestBlob = 2 << 30
	bytesAtOnce = 4 << 20
	// rowsAtOnce keeps an insert under either database's limit on parameters.
	rowsAtOnce = 500
)

// The options are constants, so neither constructor can fail.
var (
	compressor = sync.OnceValue(func() *zstd.Encoder {
		encoder, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(2), zstd.WithWindowSize(1<<20), zstd.WithZeroFrames(true))
		return encoder
	})
	expander = sync.OnceValue(func() *zstd.Decoder {
		decoder, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(largestBlob))
		return decoder
	})
)

// Blob returns the uncompressed content with that digest, after checking it.
func (r reader) Blob(ctx context.Context, digest snapshot.Digest) ([]byte, error) {
	var rows []blobRow
	if err := r.db.WithContext(ctx).Where("digest = ?", string(digest)).Find(&rows).Error; err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, audit.Damaged("blob %s is missing from the store", digest)
	}
	content, err := expander().DecodeAll(rows[0].Content, nil)
	if err != nil || snapshot.DigestOf(content) != digest {
		return nil, audit.Damaged("blob %s is damaged: its content has another digest", digest)
	}
	return content, nil
}

// Keep copies blobs from elsewhere, in short transactions of a few megabytes. It
// passes over those that the store has, unless they are damaged there.
func (s *Store) Keep(ctx context.Context, from snapshot.Blobs, digests ...snapshot.Digest) error {
	var batch []blobRow
	var size int
	// In order, so that two writers cannot each wait for a row of the other's.
	for _, digest := range slices.Compact(slices.Sorted(slices.Values(digests))) {
		_, err := s.Blob(ctx, digest)
		if err == nil {
			continue
		}
		if _, lacking := errors.AsType[fault.Refusal](err); !lacking {
			return err
		}
		content, err := from.Blob(ctx, digest)
		if err != nil {
			return err
		}
		if snapshot.DigestOf(content) != digest {
			return audit.Damaged("blob %s changed on its way to the store", digest)
		}
		row := blobRow{Digest: string(digest), Content: compressor().EncodeAll(content, nil)}
		batch, size = append(batch, row), size+len(row.Content)
		if size >= bytesAtOnce || len(batch) == rowsAtOnce {
			if err := s.writeBlobs(ctx, batch); err != nil {
				return err
			}
			batch, size = nil, 0
		}
	}
	return s.writeBlobs(ctx, batch)
}

func (s *Store) writeBlobs(ctx context.Context, batch []blobRow) error {
	if len(batch) == 0 {
		return nil
	}
	defer crash.At("blobs")
	return s.writer.WithContext(ctx).Clauses(clause.OnConflict{UpdateAll: true}).Create(&batch).Error
}
