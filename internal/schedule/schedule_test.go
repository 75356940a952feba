package schedule

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"regcap/internal/calendar"
	"regcap/internal/strict"
)

func parse(t *testing.T, text string) (*Schedule, error) {
	t.Helper()
	var config Config
	document, err := strict.Parse("test.toml", []byte(strings.ReplaceAll(text, ";", "\n")))
	if err == nil {
		err = strict.Decode(document, &config)
	}
	if err != nil {
		t.Fatal(err)
	}
	return New(config)
}

func made(t *testing.T, text string) *Schedule {
	t.Helper()
	s, err := parse(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func month(text string) calendar.Month {
	m, _ := calendar.ParseMonth(text)
	return m
}

func moment(text string) time.Time {
	parsed, _ := time.Parse(time.RFC3339, text)
	return parsed
}

func TestAPeriodFallsDueAtTheFirstFiringAfterItsEnd(t *testing.T) {
	for _, c := range []struct{ why, config, period, want string }{
		{"three hours behind UTC", `cron="0 6 5 * *"; timezone="America/Sao_Paulo"`, "2025-12", "2026-01-05T09:00:00Z"},
		{"the first midnight counts", `cron="@monthly"; timezone="Asia/Tokyo"`, "2025-12", "2025-12-31T15:00:00Z"},
		{"Berlin skips 02:30", `cron="30 2 29 * *"; timezone="Europe/Berlin"`, "2026-02", "2026-03-29T01:00:00Z"},
		{"February has no 29th", `cron="30 2 29 * *"; timezone="Europe/Berlin"`, "2026-01", "2026-03-29T01:00:00Z"},
		{"Berlin repeats 02:30", `cron="30 2 25 * *"; timezone="Europe/Berlin"`, "2026-09", "2026-10-25T00:30:00Z"},
		{"São Paulo skipped a midnight", `cron="0 0 4 * *"; timezone="America/Sao_Paulo"`, "2018-10", "2018-11-04T03:00:00Z"},
		{"Samoa skipped a day", `cron="0 6 30 * *"; timezone="Pacific/Apia"`, "2011-11", "2011-12-30T10:00:00Z"},
		{"2100 is no leap year", `cron="0 0 29 2 *"`, "2096-03", "2104-02-29T00:00:00Z"},
		{"New Year and a weekend", `business_day=3; calendar="ecb"`, "2025-12", "2026-01-06T06:00:00Z"},
		{"Spain keeps Epiphany", `business_day=3; calendar="es"; at="07:30"`, "2025-12", "2026-01-07T07:30:00Z"},
		{"Good Friday and Easter Monday", `business_day=3; calendar="ecb"`, "2026-03", "2026-04-07T06:00:00Z"},
		{"Carnival was on 3 and 4 March", `business_day=1; calendar="br"`, "2025-02", "2025-03-05T06:00:00Z"},
		{"4 July is observed on Friday", `business_day=3; calendar="us"`, "2026-06", "2026-07-06T06:00:00Z"},
		{"a day of one's own", `business_day=1; holidays=[2026-06-01]`, "2026-05", "2026-06-02T06:00:00Z"},
		{"Sunday is worked", `business_day=1; weekend=["friday","saturday"]`, "2026-04", "2026-05-03T06:00:00Z"},
		{"February has 20", `business_day=23`, "2026-01", "2026-02-27T06:00:00Z"},
	} {
		s, period, want := made(t, c.config), month(c.period), moment(c.want)
		if got := s.Firing(period); !got.Equal(want) {
			t.Errorf("%s: fires at %s, want %s", c.why, got.UTC(), want)
		}
		if s.LastFired(want) < period || s.LastFired(want.Add(-time.Second)) >= period {
			t.Errorf("%s: %s does not fall due exactly at its firing", c.why, period)
		}
	}
}

func TestADailyScheduleFiresOnceEachDayThroughClockChanges(t *testing.T) {
	for _, zone := range []string{"Europe/Berlin", "America/New_York", "America/Santiago", "Australia/Lord_Howe", "Africa/Casablanca", "UTC"} {
		for _, line := range []string{"30 2 * * *", "0 0 * * *", "30 1 * * *", "30 23 * * *"} {
			s := made(t, `cron="`+line+`"; timezone="`+zone+`"`)
			// Zone files list changes up to 2037 at most, and give a rule for later ones.
			for _, start := range []string{"2026-01-01T12:00:00Z", "2040-01-01T12:00:00Z"} {
				last := s.Next(moment(start))
				for range 400 {
					next := s.Next(last)
					if s.Day(next) != s.Day(last)+1 || !s.Next(last.Add(61*time.Minute)).Equal(next) {
						t.Fatalf("%s in %s: %s follows %s", line, zone, next, last)
					}
					last = next
				}
			}
		}
	}
}

func TestOnlyTheChosenPeriodsAreReported(t *testing.T) {
	s := made(t, `cron="0 6 5 * *"; months=[3,6,9,12]; first_period="2025-05"; last_period="2026-07"`)
	if got := s.LastFired(moment("2025-07-01T00:00:00Z")); got != 0 {
		t.Errorf("%s fired before the first quarter's firing", got)
	}
	now := moment("2025-12-31T00:00:00Z")
	coming := s.Coming(now, 9)
	if s.LastFired(now) != month("2025-09") || len(coming) != 3 || coming[0] != month("2025-12") || coming[2] != month("2026-06") {
		t.Errorf("last %s, coming %v", s.LastFired(now), coming)
	}
	if got := s.LastFired(moment("2030-01-01T00:00:00Z")); got != month("2026-06") {
		t.Errorf("the last period is %s", got)
	}
}

func TestDeadlinesCountFromThePeriodsLastDay(t *testing.T) {
	for config, want := range map[string]string{
		`deadline={days=20}`:                         "2026-01-20",
		`deadline={days=45}`:                         "2026-02-14",
		`deadline={business_days=10}; calendar="es"`: "2026-01-16",
	} {
		if got := made(t, `cron="@monthly";`+config).DeadlineOf(month("2025-12")); got.String() != want {
			t.Errorf("%s: %s, want %s", config, got, want)
		}
	}
}

func TestMistakesAreRefusedByKey(t *testing.T) {
	const daily = `cron="@daily";`
	for config, want := range map[string]string{
		``:                                      "schedule.cron: the schedule does not say",
		`cron="0 6 30 2 *"`:                     "never comes",
		`cron="0 6 31 4,6 *"`:                   "never comes",
		`cron="CRON_TZ=UTC"`:                    "schedule.timezone",
		`cron="@every 1h"`:                      "interval",
		`cron="0 0 6 5 * *"`:                    "cannot be read",
		`cron=" "`:                              "cannot be read",
		`business_day=0`:                        "never comes",
		`business_day=24`:                       "never comes",
		`business_day=1; at="6pm"`:              "schedule.at",
		daily + `business_day=1`:                "keep one",
		daily + `at="06:00"`:                    "schedule.at",
		daily + `timezone="Local"`:              "schedule.timezone",
		daily + `calendar="mars"`:               "schedule.calendar",
		daily + `weekend=["sundy"]`:             "sunday",
		daily + `months=[13]`:                   "schedule.months",
		daily + `first_period="1025-01"`:        "schedule.first_period",
		daily + `deadline={}`:                   "either days or business_days",
		daily + `deadline={days=-1}`:            "out of range",
		daily + `close={source="core"}`:         "schedule.close",
		daily + `notify=["nobody"]`:             "schedule.notify",
		`cron="0 6 25 * *"; deadline={days=20}`: "always passes before",
		daily + `first_period="2026-02"; last_period="2026-01"`:                                            "schedule.last_period",
		`business_day=1; weekend=["monday","tuesday","wednesday","thursday","friday","saturday","sunday"]`: "no business day",
	} {
		if _, err := parse(t, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", config, err, want)
		}
	}
}
