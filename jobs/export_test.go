package jobs

import (
	"context"
	"database/sql"

	"regcap/internal/audit"
)

// Scheduled and Recording let the tests set the options that are the service's own.

func Scheduled(late bool) Options { return Options{once: true, late: late} }

func (o Options) Recording(recorded func(context.Context, *sql.Tx, audit.Entry) error) Options {
	o.recorded = recorded
	return o
}
