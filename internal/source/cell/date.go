package cell

import (
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"regcap/internal/calendar"
)

// The years that a date may have. Anything else is a slip or a placeholder.
const (
	FirstYear = 1800
	LastYear  = 2199
)

// Dates reads the dates of one source.
type Dates struct {
	Format DateFormat
	// Zone dates a time that states its offset. Nil leaves it as written.
	Zone *time.Location
	// Year is that of the period, or zero. It bounds two-digit years.
	Year int
}

// Date is a written date, under each order in which it is one.
type Date struct {
	Ways Ways
	// ShortYear, NoDay and Zoned say what had to be supplied or converted.
	ShortYear, NoDay, Zoned bool
	days                    [3]calendar.Date
}

func orderIndex(way Ways) int { return bits.TrailingZeros8(uint8(way / DayFirst)) }

// Under is the day if all of these orders, which must be among its Ways, agree on it.
func (d *Date) Under(ways Ways) (calendar.Date, bool) {
	day := d.days[orderIndex(ways.First())]
	for rest := ways; rest != 0; rest &^= rest.First() {
		if d.days[orderIndex(rest.First())] != day {
			return 0, false
		}
	}
	return day, true
}

func (d *Date) set(ways Ways, day calendar.Date) {
	if day == 0 {
		return
	}
	d.Ways |= ways
	for ; ways != 0; ways &^= ways.First() {
		d.days[orderIndex(ways.First())] = day
	}
}

const longestDate = 80

// Parse reads a date, with or without a time. Its Ways are none if it is not one.
func (r Dates) Parse(text string) Date {
	if len(text) > longestDate {
		return Date{}
	}
	date := r.parse(text)
	if date.Ways == 0 && text != "" && isDigit(text[0]) {
		return r.parse(withPlainClock(text))
	}
	return date
}

func (r Dates) parse(text string) Date {
	var date Date
	if r.Format.Epoch != 0 {
		if serial, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil {
			date.set(AnyOrder, r.Format.Epoch.Day(serial))
			return date
		}
	}
	text, clock, ok := cutTime(text)
	if !ok {
		return Date{}
	}
	date = r.parseDay(text)
	if clock.zoned && r.Zone != nil {
		date.Zoned = true
		for i, day := range date.days {
			date.days[i] = calendar.DateOf(day.Time().Add(clock.sinceMidnightUTC).In(r.Zone))
		}
	}
	return date
}

func (r Dates) parseDay(text string) (date Date) {
	var room [3]string
	numbers, month, ok := dateParts(room[:0], text)
	switch {
	case !ok:
	case month > 0 && len(numbers) == 2:
		day, year := numbers[0], numbers[1]
		if len(day) == 4 || len(year) != 4 && r.Format.Order == YearFirst {
			day, year = year, day
		}
		date.ShortYear = len(year) == 2
		date.set(AnyOrder, dayOf(r.year(year), month, small(day)))
	case month > 0 && len(numbers) == 1:
		// Excel's Dec-25 is a month, but 25-Dec and Dec 25 are days with no year.
		year := numbers[0]
		if len(year) == 4 || strings.HasSuffix(text, "-"+year) || strings.HasSuffix(text, "/"+year) {
			date = monthEnd(r.year(year), month)
			date.ShortYear = len(year) == 2
		}
	case month > 0:
	case len(numbers) == 3:
		return r.threeNumbers(numbers[0], numbers[1], numbers[2], strings.Contains(text, "-"))
	case len(numbers) == 2 && len(numbers[0]) == 4 && !strings.ContainsAny(text, "., "):
		return monthEnd(r.year(numbers[0]), small(numbers[1]))
	case len(numbers) == 2 && len(numbers[1]) == 4 && (strings.ContainsAny(text, "/-") || r.Format.NoDay):
		return monthEnd(r.year(numbers[1]), small(numbers[0]))
	case len(numbers) == 1 && IsDigits(text):
		return r.compact(text)
	}
	return date
}

func (r Dates) threeNumbers(a, b, c string, dashed bool) (date Date) {
	if len(a) == 4 {
		date.set(AnyOrder, dayOf(r.year(a), small(b), small(c)))
		return date
	}
	date.ShortYear = len(c) == 2
	date.set(DayFirst, dayOf(r.year(c), small(b), small(a)))
	date.set(MonthFirst, dayOf(r.year(c), small(a), small(b)))
	// 25-12-31 may be an ISO date cut short, unless that puts it years ahead.
	if year := r.year(a); r.Format.Order == YearFirst || dashed && (r.Year == 0 || year <= r.Year+1) {
		date.set(YearFirst, dayOf(year, small(b), small(c)))
	}
	return date
}

func (r Dates) compact(text string) (date Date) {
	switch {
	case len(text) == 8 || len(text) == 14:
		if date = r.threeNumbers(text[:4], text[4:6], text[6:8], false); date.Ways == 0 {
			date = r.threeNumbers(text[:2], text[2:4], text[4:8], false)
		}
	case len(text) != 6 || r.Format.Order == 0:
	case !r.Format.NoDay:
		return r.threeNumbers(text[:2], text[2:4], text[4:], false)
	case r.Format.Order == YearFirst:
		return monthEnd(r.year(text[:4]), small(text[4:]))
	default:
		return monthEnd(r.year(text[2:]), small(text[:2]))
	}
	return date
}

// year reads two digits as 1950 to 2049. One that would fall long after the
// period gives 0: it may be of the other century, and its row would be dropped
// without a word.
func (r Dates) year(text string) int {
	const firstOfLastCentury, yearsAhead = 50, 5
	year, _ := strconv.Atoi(text)
	switch {
	case len(text) == 4:
		return year
	case len(text) != 2:
		return 0
	case year >= firstOfLastCentury:
		return 1900 + year
	case r.Year > 0 && 2000+year > r.Year+yearsAhead:
		return 0
	}
	return 2000 + year
}

func small(text string) int {
	if len(text) > 2 {
		return 0
	}
	number, _ := strconv.Atoi(text)
	return number
}

// dayOf is zero if there is no such day.
func dayOf(year, month, day int) calendar.Date {
	if year < FirstYear || year > LastYear || month < 1 || month > 12 || day < 1 {
		return 0
	}
	date := calendar.Day(year, time.Month(month), day)
	if day > 28 && date >= calendar.Day(year, time.Month(month+1), 1) {
		return 0
	}
	return date
}

func monthEnd(year, month int) Date {
	date := Date{NoDay: true}
	if first := dayOf(year, month, 1); first != 0 {
		date.set(AnyOrder, first.Month().Last())
	}
	return date
}

// dateParts finds up to three numbers and a month's name.
func dateParts(numbers []string, text string) (_ []string, month int, ok bool) {
	const separators = " /.-,'"
	for {
		if text = strings.TrimLeft(text, separators); text == "" {
			return numbers, month, true
		}
		size := leadingDigits(text)
		if size > 0 {
			if len(numbers) == 3 {
				return nil, 0, false
			}
			numbers, text = append(numbers, text[:size]), text[size:]
			continue
		}
		if size = strings.IndexAny(text, separators+"0123456789"); size < 0 {
			size = len(text)
		}
		word := Fold(text[:size])
		switch named := monthNames[word]; {
		case named > 0 && month == 0:
			month = named
		case !dateFillers[word] && text[:size] != "\u00a0":
			return nil, 0, false
		}
		text = text[size:]
	}
}

var monthNames = func() map[string]int {
	names := map[string]int{}
	for i, spellings := range []string{
		"january jan janeiro enero ene", "february feb fevereiro fev febrero", "march mar marco marzo",
		"april apr abril abr", "may maio mai mayo", "june jun junho junio", "july jul julho julio",
		"august aug agosto ago", "september sep sept setembro set septiembre setiembre",
		"october oct outubro out octubre", "november nov novembro noviembre", "december dec dezembro dez diciembre dic",
	} {
		for name := range strings.FieldsSeq(spellings) {
			names[name] = i + 1
		}
	}
	return names
}()

var dateFillers = wordSet(`de del of st nd rd th o
	monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun
	segunda terca quarta quinta sexta feira sabado domingo lunes martes miercoles jueves viernes`)

// Epoch is a spreadsheet's date system: 1900 or 1904.
type Epoch int

// Day is the date of a serial number, or zero if it has none.
func (e Epoch) Day(serial float64) calendar.Date {
	const halfMillisecond, beyondLastYear = 0.0005 / 86400, 120_000
	// Excel counts a 29 February 1900, so its days up to 60 are out by one.
	origin, least := calendar.Day(1899, time.December, 30), 61.0
	if e == 1904 {
		origin, least = calendar.Day(1904, time.January, 1), 1
	}
	if !(serial >= least && serial < beyondLastYear) {
		return 0
	}
	if day := origin + calendar.Date(math.Floor(serial+halfMillisecond)); day.Month().Year() <= LastYear {
		return day
	}
	return 0
}

// DateFormat is what the date_format setting declares.
type DateFormat struct {
	Order Ways
	NoDay bool
	// Epoch is set where dates are a spreadsheet's serial numbers.
	Epoch Epoch
}

// ParseDateFormat reads a pattern such as DD/MM/YYYY or %m/%d/%Y, of which
// only the order counts, or the name of a date system.
func ParseDateFormat(text string) (DateFormat, bool) {
	folded := Fold(text)
	switch folded {
	case "":
		return DateFormat{}, text == ""
	case "excel", "excel1900":
		return DateFormat{Epoch: 1900}, true
	case "excel1904":
		return DateFormat{Epoch: 1904}, true
	case "dayfirst":
		folded = "dmy"
	case "monthfirst":
		folded = "mdy"
	case "iso", "iso8601":
		folded = "ymd"
	}
	folded, _, _ = strings.Cut(folded, "h")
	var order string
	for _, letter := range strings.NewReplacer("a", "y", "b", "m", "t", "").Replace(folded) {
		if !strings.HasSuffix(order, string(letter)) {
			order += string(letter)
		}
	}
	format, known := map[string]DateFormat{
		"dmy": {Order: DayFirst}, "mdy": {Order: MonthFirst}, "ymd": {Order: YearFirst},
		"ym": {Order: YearFirst, NoDay: true}, "my": {Order: MonthFirst, NoDay: true},
	}[order]
	return format, known
}
