// Package schedule says when an entity's periods fall due and must be filed.
// It reads no clock: every answer follows from the model file and a given time.
package schedule

import (
	"slices"
	"time"

	"regcap/internal/calendar"
)

// Schedule is a checked [schedule].
type Schedule struct {
	Config
	zone *time.Location
	days businessDays
	rule rule
}

// rule gives the first firing after a reading of the wall clock. Readings are
// held as times in UTC, where no hour is lost or repeated.
type rule interface {
	Next(wall time.Time) time.Time
}

// Next is the first firing after a time.
func (s *Schedule) Next(after time.Time) time.Time {
	_, offset := after.In(s.zone).Zone()
	wall := after.UTC().Add(time.Duration(offset) * time.Second)
	for {
		wall = s.nextReading(wall)
		if firing := s.instant(wall); firing.After(after) {
			return firing
		}
	}
}

// Firing is the first one after a period's end, from which the period is due.
func (s *Schedule) Firing(period calendar.Month) time.Time {
	return s.instant(s.nextReading((period + 1).First().Time().Add(-time.Second)))
}

// nextReading looks past the five years at which cron gives up, as it does
// for 29 February around the year 2100.
func (s *Schedule) nextReading(wall time.Time) time.Time {
	for ; ; wall = wall.AddDate(4, 0, 0) {
		if next := s.rule.Next(wall); !next.IsZero() {
			return next
		}
	}
}

// instant is the first moment at which the zone's clocks show a reading or a
// later one. So a time that a clock change skips comes with the change, and one
// that it repeats comes once.
func (s *Schedule) instant(wall time.Time) time.Time {
	for from := wall.Add(-24 * time.Hour).In(s.zone); ; {
		_, offset := from.Zone()
		_, until := from.ZoneBounds()
		moment := wall.Add(-time.Duration(offset) * time.Second).In(s.zone)
		switch {
		case moment.Before(from):
			return from
		case !until.After(from) || moment.Before(until):
			return moment
		}
		from = until
	}
}

// Day is the date of a time in the schedule's zone.
func (s *Schedule) Day(t time.Time) calendar.Date { return calendar.DateOf(t.In(s.zone)) }

// Reports says whether the schedule covers a period.
func (s *Schedule) Reports(period calendar.Month) bool {
	return period >= s.FirstPeriod && (s.LastPeriod == 0 || period <= s.LastPeriod) && s.inSeason(period)
}

func (s *Schedule) inSeason(period calendar.Month) bool {
	return len(s.Months) == 0 || slices.Contains(s.Months, int(period.OfYear()))
}

// LastFired is the newest period whose firing has come, or 0.
func (s *Schedule) LastFired(now time.Time) calendar.Month {
	period := s.Day(now).Month() - 1
	if s.LastPeriod != 0 {
		period = min(period, s.LastPeriod)
	}
	for ; period >= s.FirstPeriod && period.Year() >= earliestYear; period-- {
		if s.inSeason(period) && !s.Firing(period).After(now) {
			return period
		}
	}
	return 0
}

// Coming lists up to n periods whose firings are still to come.
func (s *Schedule) Coming(now time.Time, n int) []calendar.Month {
	var periods []calendar.Month
	period := max(s.LastFired(now)+1, s.FirstPeriod, calendar.MonthOf(earliestYear, time.January))
	for ; len(periods) < n && (s.LastPeriod == 0 || period <= s.LastPeriod); period++ {
		if s.inSeason(period) {
			periods = append(periods, period)
		}
	}
	return periods
}

// DeadlineOf is the last day for filing a period, or 0 if there is none.
func (s *Schedule) DeadlineOf(period calendar.Month) calendar.Date {
	if s.Deadline == nil {
		return 0
	}
	return s.days.after(period.Last()+calendar.Date(s.Deadline.Days), s.Deadline.BusinessDays)
}

// RemindFrom is the first day on which a deadline is near.
func (s *Schedule) RemindFrom(deadline calendar.Date) calendar.Date {
	if s.Deadline == nil || s.Deadline.RemindDays == nil {
		return deadline - defaultRemind
	}
	return deadline - calendar.Date(*s.Deadline.RemindDays)
}
