package models

import (
	"context"
	"sync"

	"github.com/klauspost/compress/zstd"
	"gorm.io/gorm/clause"

	"regcap/internal/audit"
	"regcap/internal/crash"
	"regcap/internal/snapshot"
)

// largestBlob keeps a damaged frame from asking for all the memory there is.
const largestBlob = 2 << 30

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

// Keep copies blobs from elsewhere, one at a time and each in a transaction of
// its own. It fetches none that the store already has.
func (s *Store) Keep(ctx context.Context, from snapshot.Blobs, digests ...snapshot.Digest) error {
	for _, digest := range digests {
		var held int64
		if err := s.db.WithContext(ctx).Model(&blobRow{}).Where("digest = ?", string(digest)).Count(&held).Error; err != nil {
			return err
		}
		if held > 0 {
			continue
		}
		content, err := from.Blob(ctx, digest)
		if err != nil {
			return err
		}
		if snapshot.DigestOf(content) != digest {
			return audit.Damaged("blob %s changed on its way to the store", digest)
		}
		row := blobRow{Digest: string(digest), Content: compressor().EncodeAll(content, nil)}
		if err := s.writer.WithContext(ctx).Clauses(clause.OnConflict{DoNothing: true}).Create(&row).Error; err != nil {
			return err
		}
		crash.At("blob")
	}
	return nil
}
