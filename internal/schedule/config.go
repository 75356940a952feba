package schedule

import (
	"fmt"
	"maps"
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"regcap/internal/calendar"
	"regcap/internal/fault"
)

const (
	defaultTime   = "06:00"
	defaultRemind = 3
	// mostBusinessDays is what the longest month holds.
	mostBusinessDays = 23
	longestDeadline  = 366
	earliestYear     = 2000
)

// Config is a model file's [schedule].
type Config struct {
	// Cron, or else BusinessDay and At, say when the schedule fires.
	Cron        string `toml:"cron"`
	BusinessDay *int   `toml:"business_day"`
	At          string `toml:"at"`
	Timezone    string `toml:"timezone"`

	Calendar string          `toml:"calendar"`
	Holidays []calendar.Date `toml:"holidays"`
	Weekend  []string        `toml:"weekend"`

	FirstPeriod calendar.Month `toml:"first_period"`
	LastPeriod  calendar.Month `toml:"last_period"`
	// Months are those of the year that are reported; all, if none is listed.
	Months []int `toml:"months"`

	Deadline *Deadline `toml:"deadline"`
	Close    *Close    `toml:"close"`
	// Notify are mail addresses that hear of this entity alone.
	Notify []string `toml:"notify"`
}

// Deadline is the last day for filing, counted from the period's last day.
type Deadline struct {
	Days         int `toml:"days"`
	BusinessDays int `toml:"business_days"`
	// RemindDays is how many days before it the reminders start.
	RemindDays *int `toml:"remind_days"`
}

// Close is a query that returns true once a period's books are closed.
type Close struct {
	Source string `toml:"source"`
	Query  string `toml:"query"`
}

// Check lists all that is wrong with the table.
func (c Config) Check() error {
	_, err := New(c)
	return err
}

type checker struct{ fault.List }

func (k *checker) refuse(key, value, cause, remedy string) {
	k.Add(fault.Fault{Key: strings.TrimSuffix("schedule."+key, "."), Value: value, Cause: cause, Remedy: remedy})
}

// New checks a table and makes its schedule.
func New(c Config) (*Schedule, error) {
	var k checker
	s := &Schedule{Config: c, zone: k.zone(c.Timezone), days: k.businessDays(c)}
	switch {
	case c.Cron == "" && c.BusinessDay == nil:
		k.refuse("cron", "", "the schedule does not say when it fires", `write cron = "0 6 5 * *" for 06:00 on the 5th, or business_day = 3`)
	case c.Cron != "" && c.BusinessDay != nil:
		k.refuse("business_day", "", "the schedule has a cron line too", "keep one of the two")
	case c.BusinessDay != nil:
		s.rule = k.nthDay(c, s.days)
	case c.At != "":
		k.refuse("at", c.At, "the cron line already holds the time", "remove this key, which goes with business_day")
	default:
		s.rule = k.cron(c.Cron)
	}
	k.periods(c)
	k.deadline(c.Deadline)
	if c.Close != nil && (c.Close.Source == "" || strings.TrimSpace(c.Close.Query) == "") {
		k.refuse("close", "", "waiting for the close takes a source and a query", `write close = { source = "core", query = "select ..." }`)
	}
	for _, address := range c.Notify {
		if _, err := mail.ParseAddress(address); err != nil {
			k.refuse("notify", address, "this is not a mail address", "write it as risk@example.com")
		}
	}
	if k.Err() == nil && s.alwaysTooLate() {
		k.refuse("deadline", "", "the deadline always passes before the schedule fires", "fire earlier, or count the deadline from the period's last day")
	}
	if err := k.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func (k *checker) zone(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		k.refuse("timezone", name, "there is no such time zone", "name one as Europe/Madrid")
	}
	return zone
}

func (k *checker) cron(line string) rule {
	const form = `write minute, hour, day of the month, month and day of the week, as "0 6 5 * *"`
	line = strings.TrimSpace(line)
	if strings.Contains(line, "TZ=") { // on which the parser can panic
		k.refuse("cron", line, "a cron line takes no time zone here", "put the zone in schedule.timezone")
		return nil
	}
	parsed, err := cron.ParseStandard(line)
	if err != nil {
		k.refuse("cron", line, fmt.Sprintf("the cron line cannot be read (%v)", err), form)
		return nil
	}
	spec, onTheClock := parsed.(*cron.SpecSchedule)
	if !onTheClock {
		k.refuse("cron", line, "an interval would count from each restart", form)
		return nil
	}
	spec.Location = time.UTC
	if spec.Next(calendar.Day(earliestYear, time.January, 1).Time()).IsZero() {
		k.refuse("cron", line, "this date never comes", "choose a day that the month has")
	}
	return spec
}

func (k *checker) nthDay(c Config, days businessDays) rule {
	if *c.BusinessDay < 1 || *c.BusinessDay > mostBusinessDays {
		k.refuse("business_day", fmt.Sprint(*c.BusinessDay), "this day never comes", fmt.Sprintf("write a number from 1 to %d", mostBusinessDays))
	}
	if c.At == "" {
		c.At = defaultTime
	}
	at, err := time.Parse("15:04", c.At)
	if err != nil {
		k.refuse("at", c.At, "this is not a time of day", `write it as "06:00"`)
	}
	return nthDay{days, *c.BusinessDay, time.Duration(at.Hour())*time.Hour + time.Duration(at.Minute())*time.Minute}
}

func (k *checker) businessDays(c Config) businessDays {
	days := businessDays{extra: c.Holidays}
	var known bool
	if days.holidays, known = calendars[strings.ToLower(c.Calendar)]; !known && c.Calendar != "" {
		k.refuse("calendar", c.Calendar, "there is no such holiday calendar",
			"use one of "+strings.Join(slices.Sorted(maps.Keys(calendars)), ", ")+", or list the days in schedule.holidays")
	}
	if c.Weekend == nil {
		c.Weekend = []string{"saturday", "sunday"}
	}
	weekdays := []string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"}
	for _, name := range c.Weekend {
		if day := slices.Index(weekdays, strings.ToLower(name)); day >= 0 {
			days.weekend[day] = true
		} else {
			k.refuse("weekend", name, "this is not a day of the week", fault.Suggest(name, weekdays))
		}
	}
	if !slices.Contains(days.weekend[:], false) {
		k.refuse("weekend", "", "no business day is left", "list only the days of rest")
	}
	return days
}

func (k *checker) periods(c Config) {
	if c.FirstPeriod != 0 && c.FirstPeriod.Year() < earliestYear {
		k.refuse("first_period", c.FirstPeriod.String(), fmt.Sprintf("every month since then would be due, and the limit is the year %d", earliestYear), "name the first month to report")
	}
	if c.LastPeriod != 0 && c.LastPeriod < c.FirstPeriod {
		k.refuse("last_period", c.LastPeriod.String(), "this is before first_period", "name a later month, or remove the key")
	}
	for _, month := range c.Months {
		if month < 1 || month > 12 {
			k.refuse("months", fmt.Sprint(month), "there is no such month", "write [3, 6, 9, 12] for the quarters' ends")
		}
	}
}

func (k *checker) deadline(d *Deadline) {
	if d == nil {
		return
	}
	if (d.Days == 0) == (d.BusinessDays == 0) {
		k.refuse("deadline", "", "a deadline takes either days or business_days", "write deadline = { days = 20 }, counted from the period's last day")
	} else if count := d.Days + d.BusinessDays; count < 1 || count > longestDeadline {
		k.refuse("deadline", fmt.Sprint(count), "the count of days is out of range", fmt.Sprintf("write a number from 1 to %d", longestDeadline))
	}
	if d.RemindDays != nil && (*d.RemindDays < 0 || *d.RemindDays > longestDeadline) {
		k.refuse("deadline.remind_days", fmt.Sprint(*d.RemindDays), "the count of days is out of range", fmt.Sprintf("write a number from 0 to %d", longestDeadline))
	}
}

// alwaysTooLate tries a year's periods.
func (s *Schedule) alwaysTooLate() bool {
	if s.Deadline == nil {
		return false
	}
	first := max(s.FirstPeriod, calendar.MonthOf(earliestYear, time.January))
	for period := first; period < first+12; period++ {
		if s.inSeason(period) && s.Day(s.Firing(period)) <= s.DeadlineOf(period) {
			return false
		}
	}
	return true
}
