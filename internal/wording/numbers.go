package wording

import (
	"strings"

	"github.com/shopspring/decimal"

	"regcap/internal/figure"
)

// Outside these powers of ten a number is written with an exponent.
const (
	smallestPlain = -6
	largestPlain  = 20
)

var one = decimal.NewFromInt(1)

func (b *Book) number(v figure.Value) string {
	x, ok := shown(v)
	if !ok {
		return v.Raw
	}
	if IsYear(v) {
		return v.Raw
	}
	return b.digits(v.Kind, x, Places(v))
}

// IsYear reports whether a count may be a year, which is never grouped.
func IsYear(v figure.Value) bool {
	return v.Kind == figure.KindCount && len(v.Raw) == 4 && v.Raw >= "1900" && v.Raw < "2100"
}

// Error writes a number's error, rounded up to the last digit that Write
// shows of the number. It is empty where there is none.
func (b *Book) Error(v figure.Value) string {
	if v.Error <= 0 || !v.IsNumber() {
		return ""
	}
	places := Places(v)
	return "± " + b.digits(v.Kind, shownError(v).RoundCeil(places), places)
}

// Fixed writes x, already in the unit shown, to so many decimal places.
func (b *Book) Fixed(x decimal.Decimal, places int32) string {
	text, negative := strings.CutPrefix(x.Round(places).StringFixed(max(places, 0)), "-")
	whole, fraction, _ := strings.Cut(text, ".")
	var out strings.Builder
	if negative {
		out.WriteByte('-')
	}
	for i := range len(whole) {
		if i > 0 && (len(whole)-i)%3 == 0 {
			out.WriteString(b.phrases["format.group"])
		}
		out.WriteByte(whole[i])
	}
	if fraction != "" {
		out.WriteString(b.DecimalMark() + fraction)
	}
	return out.String()
}

// DecimalMark parts a number's whole from its fraction.
func (b *Book) DecimalMark() string { return b.phrases["format.decimal"] }

func (b *Book) digits(kind figure.Kind, x decimal.Decimal, places int32) string {
	var text string
	if power := magnitude(x); power < smallestPlain || power > largestPlain {
		mantissa := x.Shift(-power).Round(max(0, min(places+power, 2)))
		text = strings.Replace(mantissa.String(), ".", b.DecimalMark(), 1) + "e" + decimal.NewFromInt32(power).String()
	} else {
		text = b.Fixed(x, places)
	}
	if kind == figure.KindPercent {
		return b.fill("format.percent", text)
	}
	return text
}

// Places is how many decimal places of a number are shown, counted in percent
// for a percentage. It is negative where the error swamps whole units. As is usual
// for a measurement, the number stops at the second digit of its error.
func Places(v figure.Value) int32 {
	x, ok := shown(v)
	if !ok {
		return 0
	}
	given := max(-x.Exponent(), 0)
	if v.Kind == figure.KindCount || v.Kind == figure.KindMoney && !v.Modelled && v.Error == 0 {
		return given
	}
	useful := usefulPlaces(v, x)
	switch {
	case v.Error > 0 && x.IsZero():
		return min(useful, significant(shownError(v), 2))
	case v.Error > 0:
		return min(useful, max(significant(shownError(v), 2), significant(x, 1)))
	case v.Kind == figure.KindMoney && given > 0:
		return min(useful, max(given, 2))
	case !v.Modelled && v.Kind == figure.KindNumber && given <= 8, v.Kind == figure.KindPercent && given <= 3:
		return given // a setting, such as 99.975%, is shown as it was given
	}
	return min(useful, given)
}

// usefulPlaces is the most that a reader has any use for.
func usefulPlaces(v figure.Value, x decimal.Decimal) int32 {
	switch {
	case v.Kind == figure.KindMoney && magnitude(x) >= 4:
		return 0
	case v.Kind == figure.KindMoney:
		return max(2, significant(x, 4))
	case v.Kind == figure.KindPercent:
		return max(2, significant(x, 3), shortOf(one.Shift(2), x))
	}
	return max(0, significant(x, 5), shortOf(one, x))
}

// shortOf keeps a probability just under certainty from being rounded to it.
func shortOf(whole, x decimal.Decimal) int32 {
	if gap := whole.Sub(x); gap.IsPositive() {
		return significant(gap, 1)
	}
	return 0
}

// significant is the decimal places that show so many digits of x.
func significant(x decimal.Decimal, digits int32) int32 { return digits - 1 - magnitude(x) }

// magnitude is the power of ten of the leading digit, and 0 for zero.
func magnitude(x decimal.Decimal) int32 {
	if x.IsZero() {
		return 0
	}
	return int32(len(x.Abs().Coefficient().String())) + x.Exponent() - 1
}

// shown is the number in the unit that a reader sees.
func shown(v figure.Value) (decimal.Decimal, bool) {
	const widestExponent = 400 // beyond any float, so only a damaged file has it
	x, ok := v.Decimal()
	if v.Kind == figure.KindPercent {
		x = x.Shift(2)
	}
	return x, ok && max(x.Exponent(), -x.Exponent()) < widestExponent
}

func shownError(v figure.Value) decimal.Decimal {
	if v.Kind == figure.KindPercent {
		return decimal.NewFromFloat(v.Error).Shift(2)
	}
	return decimal.NewFromFloat(v.Error)
}
