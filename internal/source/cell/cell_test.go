package cell

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"
)

// readings spells a number under a decimal point and under a decimal comma.
func readings(text string) string {
	var both []string
	for _, way := range []Ways{DecimalPoint, DecimalComma} {
		reading := []byte("no")
		if number := ParseNumber(text); number.Ways&way != 0 {
			reading, _ = number.Append(nil, way, 0)
		}
		both = append(both, string(reading))
	}
	return strings.Join(both, " ")
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"007": "7 7", "-0.00": "0 no", "+1.50": "1.5 no", ".5": "0.5 no", "5,": "no 5", "0.325": "0.325 no", "0,325": "no 0.325",
		"1.234": "1.234 1234", "1,234": "1234 1.234", "1234.567": "1234.567 no", "1.234.567": "no 1234567", "1,234.5": "1234.5 no",
		"1 234,5": "no 1234.5", "1\u202f234.5": "1234.5 no", "1’234’567.89": "1234567.89 no", "12,34,567.8": "1234567.8 no",
		"(1.5)": "-1.5 no", "$(1.5)": "-1.5 no", "1,5-": "no -1.5", "−R$ 1,5": "no -1.5", "R$ -1,5": "no -1.5", "1,5 EUR": "no 1.5",
		"2.5%": "0.025 no", "(2,5 %)": "no -0.025", "1.234E+3": "1234 no", "1,5e-3": "no 0.0015", "-1e2": "-100 -100",
	} {
		if got := readings(text); got != want {
			t.Errorf("%q reads as %s, want %s", text, got, want)
		}
	}
	for _, text := range []string{
		"", "-", ".", "NaN", "Inf", "#N/A", "0x10", "1_000", "1e", "1,23,4", "1.2.3", "1 23", "1,234 567", "1,234,56", "31.12.2025", "2025-12-31",
		"--1", "(-1)", "(1", "1)", "5k", "5 M€", "M$5", "5 CR", "5 MIL", "<5", "1/2", "5%%", "€5%", "1 2", "1.234,567.8",
	} {
		if got := readings(text); got != "no no" {
			t.Errorf("%q reads as %s", text, got)
		}
	}
}

func TestDates(t *testing.T) {
	// Each date is given under day first, month first and year first.
	for text, want := range map[string]string{
		"2024-02-29": "2024-02-29 2024-02-29 2024-02-29", "2025/3/1 0:00": "2025-03-01 2025-03-01 2025-03-01",
		"1/2/2025": "2025-02-01 2025-01-02 no", "31.12.99": "1999-12-31 no no", "12/31/2025 11:59 PM": "no 2025-12-31 no",
		"25-12-15": "2015-12-25 no 2025-12-15", "31-12-25": "2025-12-31 no no", "31122025": "2025-12-31 no no",
		"1º de março de 2025": "2025-03-01 2025-03-01 2025-03-01", "Wednesday, Dec 31st, 2025": "2025-12-31 2025-12-31 2025-12-31",
		"31DEC2025": "2025-12-31 2025-12-31 2025-12-31", "fev/24": "2024-02-29 2024-02-29 2024-02-29", "2025-11": "2025-11-30 2025-11-30 2025-11-30",
	} {
		date := Dates{Year: 2025}.Parse(text)
		got := []string{"no", "no", "no"}
		for i, way := range []Ways{DayFirst, MonthFirst, YearFirst} {
			if date.Ways&way != 0 {
				day, _ := date.Under(way)
				got[i] = day.String()
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q reads as %v, want %s", text, got, want)
		}
	}
	for _, text := range []string{
		"2025-02-29", "2025-13-01", "9999-12-31", "0000-00-00", "2025", "2025.5", "15-Dec", "Dec 15", "1/2", "1/2/3", "45657", "251231",
		"31/12/45", "2025-12-31 25:00", "2025-12-31 10:00 CST", "2025-12-31 soon", "1/2/2025/4", "Q4 2025",
	} {
		if date := (Dates{Year: 2025}).Parse(text); date.Ways != 0 {
			t.Errorf("%q was read as a date", text)
		}
	}
}

func TestDateFormats(t *testing.T) {
	for text, want := range map[string]DateFormat{
		"DD/MM/YYYY": {Order: DayFirst}, "dd/mm/aaaa": {Order: DayFirst}, "%m/%d/%Y %H:%M": {Order: MonthFirst}, "%d-%b-%y": {Order: DayFirst},
		"mdy": {Order: MonthFirst}, "YYYY-MM-DDTHH:MM": {Order: YearFirst}, "YYYYMM": {Order: YearFirst, NoDay: true}, "excel1904": {Epoch: 1904},
	} {
		if got, known := ParseDateFormat(text); !known || got != want {
			t.Errorf("%q is %v, want %v", text, got, want)
		}
	}
}

// FuzzCell holds plain numbers to the decimal package, and wants no text to be
// a date that is not a day.
func FuzzCell(f *testing.F) {
	for _, seed := range []string{"-001.500e-2", "(R$ 1.234,5)", "31 de dez. de 25 11:59:59 p.m. GMT-03:00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if number := ParseNumber(text); number.Ways&DecimalPoint != 0 {
			got, fits := number.Append(nil, DecimalPoint, 0)
			if want, err := decimal.NewFromString(text); err == nil && fits && !want.IsZero() && want.String() != string(got) {
				t.Errorf("%q reads as %s, want %s", text, got, want)
			}
		}
		if date := (Dates{}).Parse(text); date.Ways != 0 {
			if day, _ := date.Under(date.Ways.First()); day.Month().Year() < FirstYear || day.Month().Year() > LastYear {
				t.Errorf("%q reads as %s", text, day)
			}
		}
		if canonical := Text(text); Text(canonical) != canonical {
			t.Errorf("%q is not canonical", canonical)
		}
	})
}
