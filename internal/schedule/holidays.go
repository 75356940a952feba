package schedule

import (
	"slices"
	"time"

	"github.com/rickar/cal/v2"
	"github.com/rickar/cal/v2/ar"
	"github.com/rickar/cal/v2/at"
	"github.com/rickar/cal/v2/be"
	"github.com/rickar/cal/v2/bg"
	"github.com/rickar/cal/v2/br"
	"github.com/rickar/cal/v2/ca"
	"github.com/rickar/cal/v2/ch"
	"github.com/rickar/cal/v2/cy"
	"github.com/rickar/cal/v2/cz"
	"github.com/rickar/cal/v2/de"
	"github.com/rickar/cal/v2/dk"
	"github.com/rickar/cal/v2/ecb"
	"github.com/rickar/cal/v2/ee"
	"github.com/rickar/cal/v2/es"
	"github.com/rickar/cal/v2/fi"
	"github.com/rickar/cal/v2/fr"
	"github.com/rickar/cal/v2/gb"
	"github.com/rickar/cal/v2/gr"
	"github.com/rickar/cal/v2/hr"
	"github.com/rickar/cal/v2/hu"
	"github.com/rickar/cal/v2/ie"
	"github.com/rickar/cal/v2/is"
	"github.com/rickar/cal/v2/it"
	"github.com/rickar/cal/v2/jp"
	"github.com/rickar/cal/v2/ke"
	"github.com/rickar/cal/v2/lt"
	"github.com/rickar/cal/v2/lu"
	"github.com/rickar/cal/v2/lv"
	"github.com/rickar/cal/v2/mt"
	"github.com/rickar/cal/v2/mx"
	"github.com/rickar/cal/v2/nl"
	"github.com/rickar/cal/v2/no"
	"github.com/rickar/cal/v2/nz"
	"github.com/rickar/cal/v2/pl"
	"github.com/rickar/cal/v2/pt"
	"github.com/rickar/cal/v2/ro"
	"github.com/rickar/cal/v2/rs"
	"github.com/rickar/cal/v2/se"
	"github.com/rickar/cal/v2/si"
	"github.com/rickar/cal/v2/sk"
	"github.com/rickar/cal/v2/us"
	"github.com/rickar/cal/v2/za"

	"regcap/internal/calendar"
)

// Brazil's banks close on both days of Carnival, and the library has only the Tuesday.
var carnivalMonday = &cal.Holiday{Offset: -48, Func: cal.CalcEasterOffset}

// calendars are national holidays by country code, and the ECB's closing days.
var calendars = map[string][]*cal.Holiday{
	"br": append(slices.Clone(br.Holidays), carnivalMonday),

	"ar": ar.Holidays, "at": at.Holidays, "be": be.Holidays, "bg": bg.Holidays, "ca": ca.Holidays, "ch": ch.Holidays,
	"cy": cy.Holidays, "cz": cz.Holidays, "de": de.Holidays, "dk": dk.Holidays, "ecb": ecb.Holidays, "ee": ee.Holidays,
	"es": es.Holidays, "fi": fi.Holidays, "fr": fr.Holidays, "gb": gb.Holidays, "gr": gr.Holidays, "hr": hr.Holidays,
	"hu": hu.Holidays, "ie": ie.Holidays, "is": is.Holidays, "it": it.Holidays, "jp": jp.Holidays, "ke": ke.Holidays,
	"lt": lt.Holidays, "lu": lu.Holidays, "lv": lv.Holidays, "mt": mt.Holidays, "mx": mx.Holidays, "nl": nl.Holidays,
	"no": no.Holidays, "nz": nz.Holidays, "pl": pl.Holidays, "pt": pt.Holidays, "ro": ro.Holidays, "rs": rs.Holidays,
	"se": se.Holidays, "si": si.Holidays, "sk": sk.Holidays, "us": us.Holidays, "za": za.Holidays,
}

type businessDays struct {
	weekend  [7]bool
	holidays []*cal.Holiday
	extra    []calendar.Date
}

func (b businessDays) has(day calendar.Date) bool {
	if b.weekend[day.Time().Weekday()] || slices.Contains(b.extra, day) {
		return false
	}
	// Noon in the library's own zone, whose midnight a clock change may skip.
	year, month, date := day.Time().Date()
	actual, observed, _ := (&cal.Calendar{Holidays: b.holidays}).IsHoliday(time.Date(year, month, date, 12, 0, 0, 0, cal.DefaultLoc))
	return !actual && !observed
}

// after is the nth business day after a day.
func (b businessDays) after(day calendar.Date, n int) calendar.Date {
	for n > 0 {
		if day++; b.has(day) {
			n--
		}
	}
	return day
}

// nthDay fires on a month's nth business day, or on its last if it has fewer.
type nthDay struct {
	days businessDays
	n    int
	at   time.Duration
}

func (r nthDay) Next(wall time.Time) time.Time {
	for month := calendar.DateOf(wall).Month(); ; month++ {
		day := r.days.after(month.First()-1, 1)
		for range r.n - 1 {
			if next := r.days.after(day, 1); next <= month.Last() {
				day = next
			}
		}
		if firing := day.Time().Add(r.at); firing.After(wall) {
			return firing
		}
	}
}
