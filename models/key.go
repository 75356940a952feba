package models

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"regcap/internal/audit"
	"regcap/internal/crash"
	"regcap/internal/fault"
	"regcap/internal/safefile"
)

const (
	keyFile = "regcap.key"
	// nextKeyFile holds a new key until the log has recorded it.
	nextKeyFile = "regcap.key.next"
)

// Keys returns the log's key records, with their handovers checked.
func (r reader) Keys(ctx context.Context) (audit.Keys, error) {
	entries, err := r.Log(ctx, LogFilter{Kind: audit.KindKey})
	if err != nil {
		return nil, err
	}
	return entries, audit.Keys(entries).Check()
}

// Key is the private key in force. A missing or different one is refused.
func (s *Store) Key(ctx context.Context) (*audit.Key, error) {
	keys, err := s.Keys(ctx)
	if err != nil {
		return nil, err
	}
	return loadKey(s.dir, keys.Current())
}

func loadKey(dir string, public audit.PublicKey) (*audit.Key, error) {
	// A rotation may have stopped, or still be, between the log and the rename.
	if next, err := readKey(filepath.Join(dir, nextKeyFile)); err == nil && next.Public == public {
		return next, nil
	}
	const remedy = "restore it from a backup, or replace it with 'regcap key rotate --lost'"
	path := filepath.Join(dir, keyFile)
	key, err := readKey(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return nil, fault.Refuse("the signing key %s is missing; %s", path, remedy)
	case err == nil && key.Public != public:
		return nil, fault.Refuse("%s is a different key from the log's, %s; %s", path, public.Fingerprint(), remedy)
	}
	return key, err
}

func readKey(path string) (*audit.Key, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	key, err := audit.ParseKey(content)
	if err != nil {
		return nil, audit.Damaged("the signing key %s is damaged (%v); restore it from a backup", path, err)
	}
	return key, nil
}

func makeKey(path string) (*audit.Key, error) {
	content, err := audit.GenerateKey()
	if err != nil {
		return nil, err
	}
	if err := safefile.Write(path, content, 0o600); err != nil {
		return nil, err
	}
	return audit.ParseKey(content)
}

// startLog writes record 0. The log's lock also guards the key file, so
// processes that start together agree on one key.
func (s *Store) startLog(ctx context.Context) error {
	if size, err := s.logSize(ctx); err != nil || size > 0 {
		return err
	}
	return s.Update(ctx, func(tx *Tx) error {
		if tx.size > 0 {
			return nil
		}
		path := filepath.Join(s.dir, keyFile)
		key, err := readKey(path)
		if errors.Is(err, os.ErrNotExist) {
			key, err = makeKey(path)
		}
		if err != nil {
			return err
		}
		_, err = tx.Append(ctx, audit.Record{Kind: audit.KindKey, At: time.Now(), Key: &audit.KeyChange{Public: key.Public}})
		return err
	})
}

// RotateKey brings a new key into force. The old one signs the handover,
// unless it is lost.
func (s *Store) RotateKey(ctx context.Context, by string, lost bool) error {
	err := s.Update(ctx, func(tx *Tx) error {
		current, err := tx.settleKey(ctx)
		if err != nil {
			return err
		}
		old, err := loadKey(s.dir, current)
		if err != nil && !lost {
			return err
		}
		next, err := makeKey(filepath.Join(s.dir, nextKeyFile))
		if err != nil {
			return err
		}
		change := &audit.KeyChange{Public: next.Public}
		if old != nil {
			if change, err = old.HandOver(next.Public); err != nil {
				return err
			}
		}
		_, err = tx.Append(ctx, audit.Record{Kind: audit.KindKey, At: time.Now(), By: by, Key: change})
		return err
	})
	if err != nil {
		return err
	}
	crash.At("rotated")
	return s.Update(ctx, func(tx *Tx) error {
		_, err := tx.settleKey(ctx)
		return err
	})
}

// settleKey moves the next key into place if the log has it in force.
func (tx *Tx) settleKey(ctx context.Context) (audit.PublicKey, error) {
	keys, err := tx.Keys(ctx)
	if err != nil {
		return "", err
	}
	path := filepath.Join(tx.store.dir, nextKeyFile)
	if next, unread := readKey(path); unread == nil && next.Public == keys.Current() {
		err = safefile.Rename(path, filepath.Join(tx.store.dir, keyFile))
	}
	return keys.Current(), err
}
