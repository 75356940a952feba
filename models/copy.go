package models

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"gorm.io/gorm"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/safefile"
)

// CopyTo copies the store, as it is at one moment, into an empty store of
// either kind, in one transaction, and verifies the copy. Others may go on
// writing meanwhile. The key is not copied.
func (s *Store) CopyTo(ctx context.Context, url string) (report *audit.Report, err error) {
	target, err := openMigrated(ctx, s.dir, url)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	err = target.Update(ctx, func(to *Tx) error {
		if to.size > 0 {
			return fault.New(fmt.Sprintf("the store %s is already in use", target.place), "copy into a new file or an empty database")
		}
		return s.view(ctx, func(from reader) error { return copyTables(ctx, from, to) })
	})
	if err != nil {
		return nil, err
	}
	return target.verify(ctx, audit.Expected{}, "")
}

func copyTables(ctx context.Context, from reader, to *Tx) error {
	source, target := from.db.WithContext(ctx), to.db.WithContext(ctx)
	for _, copyOne := range []func(source, target *gorm.DB) error{
		copyTable[recordRow](rowsAtOnce), copyTable[hashRow](rowsAtOnce), copyTable[checkpointRow](rowsAtOnce),
		copyTable[runRow](rowsAtOnce), copyTable[passwordRow](rowsAtOnce), copyTable[blobRow](1),
	} {
		if err := copyOne(source, target); err != nil {
			return err
		}
	}
	size, err := from.logSize(ctx)
	if err != nil {
		return err
	}
	return target.Model(&headRow{ID: 1}).Update("size", size).Error
}

func copyTable[Row any](batchSize int) func(source, target *gorm.DB) error {
	return func(source, target *gorm.DB) error {
		rows, err := source.Model(new(Row)).Rows()
		if err != nil {
			return err
		}
		defer rows.Close()
		var batch []Row
		for rows.Next() {
			var row Row
			if err := source.ScanRows(rows, &row); err != nil {
				return err
			}
			if batch = append(batch, row); len(batch) == batchSize {
				if err := target.Create(&batch).Error; err != nil {
					return err
				}
				batch = batch[:0]
			}
		}
		if err := rows.Err(); err != nil || len(batch) == 0 {
			return err
		}
		return target.Create(&batch).Error
	}
}

// Backup copies a store of either kind to a new SQLite file, which appears only
// once it is complete.
func (s *Store) Backup(ctx context.Context, path string) (*audit.Report, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	if _, err := os.Lstat(path); err == nil {
		return nil, fault.Fault{Place: fault.Place{File: path}, Cause: "this file exists", Remedy: "give each backup a name of its own"}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp(filepath.Dir(path), ".regcap-backup-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	partial := filepath.Join(folder, defaultFile)
	report, err := s.CopyTo(ctx, "sqlite:"+partial)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(partial, 0o600); err != nil {
		return nil, err
	}
	return report, safefile.Rename(partial, path)
}
