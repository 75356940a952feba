package models

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"
	"unicode/utf8"

	"golang.org/x/mod/sumdb/tlog"
	"gorm.io/gorm"

	"regcap/internal/audit"
)

// Append adds a record to the log and brings the index of runs up to date. It
// refuses a sign-off step that the run's own history forbids, and signs a
// checkpoint for an approval, which therefore needs the key.
func (tx *Tx) Append(ctx context.Context, record audit.Record) (audit.Entry, error) {
	record.At = record.At.UTC().Truncate(time.Second)
	body, err := json.Marshal(record)
	if err != nil {
		return audit.Entry{}, err
	}
	entry, err := audit.ParseEntry(tx.size, string(body))
	if err != nil {
		return entry, err
	}
	if entry.Run.Number > 0 {
		if err := tx.index(ctx, entry); err != nil {
			return entry, err
		}
	}
	if err := tx.write(ctx, entry); err != nil {
		return entry, err
	}
	if entry.Kind == audit.KindApprove {
		err = tx.keepCheckpoint(ctx)
	}
	return entry, err
}

func (tx *Tx) write(ctx context.Context, entry audit.Entry) error {
	hashes, err := tlog.StoredHashes(entry.Index, []byte(entry.Body), tx.hashes(ctx))
	if err != nil {
		return err
	}
	rows := make([]hashRow, len(hashes))
	for i := range hashes {
		rows[i] = hashRow{Idx: tlog.StoredHashIndex(0, entry.Index) + int64(i), Hash: hashes[i][:]}
	}
	db := tx.db.WithContext(ctx)
	if err := db.Create(&recordRow{entry.Index, string(entry.Kind), entry.Subject(), entry.Body}).Error; err != nil {
		return err
	}
	if err := db.Create(&rows).Error; err != nil {
		return err
	}
	tx.size++
	return db.Model(&headRow{ID: 1}).Update("size", tx.size).Error
}

func (r reader) hashes(ctx context.Context) tlog.HashReader {
	return tlog.HashReaderFunc(func(indexes []int64) ([]tlog.Hash, error) {
		if len(indexes) == 0 {
			return nil, nil
		}
		var rows []hashRow
		if err := r.db.WithContext(ctx).Where("idx IN ?", indexes).Find(&rows).Error; err != nil {
			return nil, err
		}
		hashes := make([]tlog.Hash, len(indexes))
		for i, index := range indexes {
			at := slices.IndexFunc(rows, func(row hashRow) bool { return row.Idx == index })
			if at < 0 || len(rows[at].Hash) != tlog.HashSize {
				return nil, audit.Damaged("hash %d of the log's tree is missing; see 'regcap verify'", index)
			}
			hashes[i] = tlog.Hash(rows[at].Hash)
		}
		return hashes, nil
	})
}

// Leaves returns the hashes of the log's first records.
func (r reader) Leaves(ctx context.Context, size int64) (audit.Leaves, error) {
	leaves := make(audit.Leaves, 0, size)
	for first := int64(0); first < size; first += rowsAtOnce {
		var indexes []int64
		for index := first; index < min(first+rowsAtOnce, size); index++ {
			indexes = append(indexes, tlog.StoredHashIndex(0, index))
		}
		hashes, err := r.hashes(ctx).ReadHashes(indexes)
		if err != nil {
			return nil, err
		}
		leaves = append(leaves, hashes...)
	}
	return leaves, nil
}

func (r reader) logSize(ctx context.Context) (int64, error) {
	var head headRow
	err := r.db.WithContext(ctx).Take(&head).Error
	if errors.Is(err, gorm.ErrRecordNotFound) {
		return 0, audit.Damaged("the log's head is missing; see 'regcap verify'")
	}
	return head.Size, err
}

// LogFilter picks records. Fields that are not set pick everything.
type LogFilter struct {
	Kind audit.Kind
	// Subject is the name of a run, of a period (for failures), of a user, or a token's id.
	Subject string
	// Among keeps the records of these entities' runs and periods.
	Among []string
	// Within keeps the records of a subject and of those under it, as an entity
	// has its periods and they have their runs.
	Within string
	// Before keeps the records with a smaller index, and Last only so many of the newest.
	Before int64
	Last   int
}

// Log returns records, oldest first.
func (r reader) Log(ctx context.Context, filter LogFilter) ([]audit.Entry, error) {
	query := r.db.WithContext(ctx).Order("idx DESC")
	query = where(query, "kind = ?", string(filter.Kind))
	query = where(query, "subject = ?", filter.Subject)
	if under := filter.Within + "/"; filter.Within != "" {
		query = query.Where("subject = ? OR substr(subject, 1, ?) = ?", filter.Within, utf8.RuneCountInString(under), under)
	}
	query = where(query, "idx < ?", filter.Before)
	if len(filter.Among) > 0 {
		query = query.Where(r.aboutAny(filter.Among))
	}
	if filter.Last > 0 {
		query = query.Limit(filter.Last)
	}
	var rows []recordRow
	if err := query.Find(&rows).Error; err != nil {
		return nil, err
	}
	entries := make([]audit.Entry, 0, len(rows))
	for _, row := range slices.Backward(rows) {
		entry, err := audit.ParseEntry(row.Idx, row.Body)
		if err != nil {
			return nil, err
		}
		if string(entry.Kind) != row.Kind || entry.Subject() != row.Subject {
			return nil, audit.Damaged("%s is indexed as something else; see 'regcap verify'", entry.Describe())
		}
		entries = append(entries, entry)
	}
	return entries, nil
}

// aboutAny avoids LIKE, for which an underscore is a wildcard and SQLite ignores case.
func (r reader) aboutAny(entities []string) *gorm.DB {
	about := r.db
	for _, entity := range entities {
		about = about.Or("substr(subject, 1, ?) = ?", utf8.RuneCountInString(entity)+1, entity+"/")
	}
	return about
}

// where adds a condition unless its value is zero.
func where[T comparable](query *gorm.DB, condition string, value T) *gorm.DB {
	var zero T
	if value == zero {
		return query
	}
	return query.Where(condition, value)
}

// Prove signs a checkpoint of the log as it is now, and proves the entries against it.
func (s *Store) Prove(ctx context.Context, entries ...audit.Entry) (evidence audit.Evidence, err error) {
	err = s.view(ctx, func(r reader) error {
		size, err := r.logSize(ctx)
		if err != nil {
			return err
		}
		checkpoint, err := r.sign(ctx, s.dir, size)
		if err != nil {
			return err
		}
		evidence, err = r.prove(ctx, checkpoint, entries)
		return err
	})
	return evidence, err
}

// Receipt proves an approval against the checkpoint that was signed for it.
func (r reader) Receipt(ctx context.Context, approval audit.Entry) (audit.Evidence, error) {
	var rows []checkpointRow
	if err := r.db.WithContext(ctx).Where("size = ?", approval.Index+1).Find(&rows).Error; err != nil {
		return audit.Evidence{}, err
	}
	if len(rows) == 0 {
		return audit.Evidence{}, audit.Damaged("%s has no signed checkpoint", approval.Describe())
	}
	return r.prove(ctx, audit.Checkpoint(rows[0].Note), []audit.Entry{approval})
}

func (r reader) prove(ctx context.Context, checkpoint audit.Checkpoint, entries []audit.Entry) (audit.Evidence, error) {
	evidence := audit.Evidence{Checkpoint: checkpoint}
	_, tree, err := checkpoint.Claim()
	if err != nil {
		return evidence, err
	}
	for _, entry := range entries {
		proved := audit.Proved{Index: entry.Index, Record: entry.Body}
		if proved.Proof, err = tlog.ProveRecord(tree.N, entry.Index, r.hashes(ctx)); err != nil {
			return evidence, err
		}
		if _, err := proved.Check(tree); err != nil {
			return evidence, err
		}
		evidence.Records = append(evidence.Records, proved)
	}
	return evidence, nil
}

func (r reader) sign(ctx context.Context, dir string, size int64) (audit.Checkpoint, error) {
	keys, err := r.Keys(ctx)
	if err != nil {
		return "", err
	}
	key, err := loadKey(dir, keys.Current())
	if err != nil {
		return "", err
	}
	hash, err := tlog.TreeHash(size, r.hashes(ctx))
	if err != nil {
		return "", err
	}
	return key.SignCheckpoint(keys.Origin(), tlog.Tree{N: size, Hash: hash})
}

func (tx *Tx) keepCheckpoint(ctx context.Context) error {
	checkpoint, err := tx.sign(ctx, tx.store.dir, tx.size)
	if err != nil {
		return err
	}
	return tx.db.WithContext(ctx).Create(&checkpointRow{tx.size, string(checkpoint)}).Error
}
