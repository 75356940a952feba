package models

import (
	"context"
	"time"

	"gorm.io/gorm/clause"
)

// Password is a user's salted hash and the state of its throttle. The log holds
// only the hash's digest.
type Password struct {
	Hash        string
	Failures    int
	LockedUntil time.Time
}

// Password returns a user's password, with no hash if there is none.
func (tx *Tx) Password(ctx context.Context, user string) (Password, error) {
	var row passwordRow
	err := tx.db.WithContext(ctx).Where("name = ?", user).Find(&row).Error
	return Password{row.Hash, row.Failures, time.Unix(row.LockedUntil, 0)}, err
}

// SetPassword replaces a user's password.
func (tx *Tx) SetPassword(ctx context.Context, user string, p Password) error {
	row := passwordRow{user, p.Hash, p.Failures, max(p.LockedUntil.Unix(), 0)}
	return tx.db.WithContext(ctx).Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error
}
