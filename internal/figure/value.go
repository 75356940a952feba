package figure

import (
	"math"
	"strconv"

	"github.com/shopspring/decimal"

	"regcap/internal/calendar"
)

// Kind says what a value is, and so how it is written for a reader.
type Kind string

// The kinds of value.
const (
	KindNull    Kind = ""
	KindMoney   Kind = "money"
	KindNumber  Kind = "number"
	KindCount   Kind = "count"
	KindPercent Kind = "percent"
	KindText    Kind = "text"
	KindDate    Kind = "date"
	KindMonth   Kind = "month"
	KindPhrase  Kind = "phrase"

	// kindBroken marks a NaN or an infinity, which Results.Add turns into a
	// null and a blocking finding. Elsewhere it prints as a null.
	kindBroken Kind = "broken"
)

// Digits kept of a modelled value and of its error. The bits beyond them
// differ between processors.
const (
	modelledDigits = 9
	errorDigits    = 3
)

// Value is a figure's value, a table's cell, or a blank filled in a phrase.
// The zero value is null.
type Value struct {
	Kind Kind `json:"kind,omitempty"`
	// Raw is the value in no language: a decimal number, a date or the text.
	Raw string `json:"raw,omitempty"`
	// Modelled is set where floating-point arithmetic gave the number.
	Modelled bool `json:"modelled,omitempty"`
	// Error bounds the distance from the model's true value.
	Error float64 `json:"error,omitempty"`
	// Key names a phrase of the wording, and Args fill its blanks {0}, {1}...
	Key  string  `json:"key,omitempty"`
	Args []Value `json:"args,omitempty"`
}

// Say is the phrase with that key in the report's language.
func Say(key string, args ...Value) Value { return Value{Kind: KindPhrase, Key: key, Args: args} }

// Text is shown as it is in every language: a user's words, or notation.
func Text(text string) Value { return Value{Kind: KindText, Raw: text} }

// Texts is a row of cells that are all Text.
func Texts(texts ...string) []Value {
	cells := make([]Value, len(texts))
	for i, text := range texts {
		cells[i] = Text(text)
	}
	return cells
}

// Fitted is a law or a copula in the notation, whose parameters may differ in
// their last digits on another processor.
func Fitted(notation string) Value { return Value{Kind: KindText, Raw: notation, Modelled: true} }

// Date is a day.
func Date(day calendar.Date) Value { return Value{Kind: KindDate, Raw: day.String()} }

// Month is a month.
func Month(month calendar.Month) Value { return Value{Kind: KindMonth, Raw: month.String()} }

// Count is a whole number of things.
func Count(n int) Value { return Value{Kind: KindCount, Raw: strconv.Itoa(n)} }

// ExactMoney is an amount rounded half up to the given decimal places.
func ExactMoney(amount decimal.Decimal, places int32) Value {
	return Value{Kind: KindMoney, Raw: amount.StringFixed(places)}
}

// ExactNumber is a pure number known exactly.
func ExactNumber(x decimal.Decimal) Value { return Value{Kind: KindNumber, Raw: x.String()} }

// ExactPercent is a fraction known exactly, shown as a percentage.
func ExactPercent(x decimal.Decimal) Value { return Value{Kind: KindPercent, Raw: x.String()} }

// Money is a modelled amount in the entity's currency.
func Money(x float64) Value { return modelled(KindMoney, x) }

// Number is a modelled pure number.
func Number(x float64) Value { return modelled(KindNumber, x) }

// Brief is a statistic, such as a p-value, of which a reader needs only the
// first four digits.
func Brief(x float64) Value { return Number(Round(x, 4)) }

// Percent is a modelled fraction, shown as a percentage.
func Percent(x float64) Value { return modelled(KindPercent, x) }

func modelled(kind Kind, x float64) Value {
	if !IsFinite(x) {
		return Value{Kind: kindBroken}
	}
	x = Round(x, modelledDigits)
	format := byte('f')
	if size := math.Abs(x); size != 0 && (size < 1e-9 || size >= 1e21) {
		format = 'e'
	}
	return Value{Kind: kind, Raw: strconv.FormatFloat(x, format, -1, 64), Modelled: true}
}

// Within gives a number its error. Every simulated, bootstrapped or optimised
// figure needs one, or another processor could not confirm it.
func (v Value) Within(err float64) Value {
	if !v.IsNumber() {
		return v
	}
	if !IsFinite(err) {
		return Value{Kind: kindBroken}
	}
	v.Error = Round(math.Abs(err), errorDigits)
	return v
}

// IsNull reports whether there is no value.
func (v Value) IsNull() bool { return v.Kind == KindNull || v.Kind == kindBroken }

// IsNumber reports whether Float and Decimal apply.
func (v Value) IsNumber() bool {
	return v.Kind == KindMoney || v.Kind == KindNumber || v.Kind == KindCount || v.Kind == KindPercent
}

// Float is the number, if the value is one.
func (v Value) Float() (float64, bool) {
	x, err := strconv.ParseFloat(v.Raw, 64)
	return x, err == nil && v.IsNumber()
}

// Decimal is the number as it is printed, if the value is one.
func (v Value) Decimal() (decimal.Decimal, bool) {
	if !v.IsNumber() {
		return decimal.Zero, false
	}
	x, err := decimal.NewFromString(v.Raw)
	return x, err == nil
}

// Round keeps so many significant digits of x.
func Round(x float64, digits int) float64 {
	if x == 0 {
		return 0 // and not -0
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}

// IsFinite reports whether x is neither infinite nor a NaN.
func IsFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Category is the name of a business line or an event type.
func Category(name string) Value {
	if name == "" {
		name = "none"
	}
	return Say("category." + name)
}
