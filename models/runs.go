package models

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/snapshot"
)

// Run is a sealed run, as a list shows it.
type Run struct {
	ID          audit.RunID
	State       audit.State
	SealedAt    time.Time
	Manifest    snapshot.Digest
	Inputs      snapshot.Digest
	Calculation int
	Late        bool
	// Blocked is set while a blocking finding is not waived.
	Blocked bool
	// Replaces is the run that this one restates, if any.
	Replaces audit.RunID
	// Figure is the id of the filed figure, and Filed its value.
	Figure   string
	Filed    figure.Value
	Currency string
}

// RunFilter picks runs. Fields that are not set pick everything.
type RunFilter struct {
	Entity string
	// Among keeps the runs of these entities.
	Among  []string
	Period calendar.Month
	// Through keeps this period and those before it.
	Through calendar.Month
	States  []audit.State
	Limit   int
}

// Runs lists runs by entity, and the newest period and version first.
func (r reader) Runs(ctx context.Context, filter RunFilter) ([]Run, error) {
	return listRuns(r.runsMatching(ctx, filter).Order("entity, period DESC, number DESC"))
}

// RunPage lists runs with the newest period first, whatever their entity, after
// skipping some. It also counts all that the filter picks, whatever its limit.
func (r reader) RunPage(ctx context.Context, filter RunFilter, skip int) (runs []Run, total int, err error) {
	var count int64
	if err := r.runsMatching(ctx, filter).Model(&runRow{}).Count(&count).Error; err != nil {
		return nil, 0, err
	}
	runs, err = listRuns(r.runsMatching(ctx, filter).Order("period DESC, entity, number DESC").Offset(skip))
	return runs, int(count), err
}

func (r reader) runsMatching(ctx context.Context, filter RunFilter) *gorm.DB {
	query := where(r.db.WithContext(ctx), "entity = ?", filter.Entity)
	if len(filter.Among) > 0 {
		query = query.Where("entity IN ?", filter.Among)
	}
	query = where(query, "period = ?", filter.Period.String())
	query = where(query, "period <= ?", filter.Through.String())
	if len(filter.States) > 0 {
		query = query.Where("state IN ?", filter.States)
	}
	if filter.Limit > 0 {
		query = query.Limit(filter.Limit)
	}
	return query
}

// listRuns scans by hand, which takes half the time of reflection on long lists.
func listRuns(query *gorm.DB) ([]Run, error) {
	rows, err := query.Model(&runRow{}).
		Select("entity, period, number, state, sealed_at, manifest, inputs, calculation, late, blocked, replaces, figure, filed, currency").Rows()
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var runs []Run
	var r runRow
	for rows.Next() {
		err := rows.Scan(&r.Entity, &r.Period, &r.Number, &r.State, &r.SealedAt, &r.Manifest, &r.Inputs,
			&r.Calculation, &r.Late, &r.Blocked, &r.Replaces, &r.Figure, &r.Filed, &r.Currency)
		if err != nil {
			return nil, err
		}
		run, err := r.run()
		if err != nil {
			return nil, audit.Damaged("the index row of %s cannot be read; see 'regcap verify'", r.name())
		}
		if len(runs) == cap(runs) { // append's own small steps would copy a long list five times over
			runs = slices.Grow(runs, len(runs))
		}
		runs = append(runs, run)
	}
	return runs, rows.Err()
}

// Find returns the run with that name, or the period's latest if the name has no number.
func (r reader) Find(ctx context.Context, id audit.RunID) (Run, error) {
	versions, err := r.Runs(ctx, RunFilter{Entity: id.Entity, Period: id.Period})
	if err != nil {
		return Run{}, err
	}
	for _, run := range versions {
		if id.Number == 0 || id == run.ID {
			return run, nil
		}
	}
	remedy := "'regcap runs' lists those that exist"
	if len(versions) > 0 {
		remedy = "the latest is " + versions[0].ID.String()
	}
	return Run{}, fault.New(fmt.Sprintf("there is no run %s", id), remedy)
}

// Status derives a run's state from the log, and not from the index. The name
// must have its number.
func (r reader) Status(ctx context.Context, id audit.RunID) (*audit.Status, error) {
	entries, err := r.Log(ctx, LogFilter{Subject: id.String()})
	if err != nil {
		return nil, err
	}
	return audit.StatusOf(entries)
}

func (tx *Tx) index(ctx context.Context, entry audit.Entry) error {
	if entry.Kind == audit.KindSeal {
		row := rowOf(&audit.Status{State: audit.Draft, Sealed: entry})
		return tx.db.WithContext(ctx).Create(&row).Error
	}
	status, err := tx.Status(ctx, entry.Run)
	if err != nil {
		return err
	}
	if err := status.Apply(entry); err != nil {
		return err
	}
	row := rowOf(status)
	return tx.db.WithContext(ctx).Save(&row).Error
}

// rowOf is the one definition of the index, for appending and for verifying.
func rowOf(status *audit.Status) runRow {
	sealed := status.Sealed
	filed, _ := json.Marshal(sealed.Seal.Filed) // it was read from JSON
	return runRow{
		Entity: sealed.Run.Entity, Period: sealed.Run.Period.String(), Number: sealed.Run.Number,
		State: string(status.State), SealedAt: sealed.At.Unix(), Manifest: string(sealed.Manifest),
		Inputs: string(sealed.Seal.Inputs), Calculation: sealed.Seal.Calculation,
		Late: sealed.Seal.Late, Blocked: len(status.Unwaived()) > 0, Replaces: status.Replaces().Number,
		Figure: sealed.Seal.Figure, Filed: string(filed), Currency: sealed.Seal.Currency,
	}
}

func (r runRow) name() string { return fmt.Sprintf("%s/%s/%d", r.Entity, r.Period, r.Number) }

func (r runRow) run() (Run, error) {
	period, err := calendar.ParseMonth(r.Period)
	if err != nil {
		return Run{}, err
	}
	run := Run{
		ID: audit.RunID{Entity: r.Entity, Period: period, Number: r.Number}, State: audit.State(r.State),
		SealedAt: time.Unix(r.SealedAt, 0).UTC(), Manifest: snapshot.Digest(r.Manifest), Inputs: snapshot.Digest(r.Inputs),
		Calculation: r.Calculation, Late: r.Late, Blocked: r.Blocked, Figure: r.Figure, Currency: r.Currency,
	}
	if r.Replaces > 0 {
		run.Replaces = audit.RunID{Entity: r.Entity, Period: period, Number: r.Replaces}
	}
	err = json.Unmarshal([]byte(r.Filed), &run.Filed)
	return run, err
}
